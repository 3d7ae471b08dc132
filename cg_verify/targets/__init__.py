"""The programs under audit (targets), and the ways to call them. This package gets answers and judges none.

route.py declares how a library is called; adapters/ has the declarations for known libraries. For an unknown
function, detection.py works the route out.

target.py is the base of python.py, session.py (a function in a notebook), command.py and native/ (C, C++, Fortran).

A call goes from caller.py through client.py to a child process, which is worker.py unless the target is a command.
replies.py reads what comes back into the `Answers` of answers.py.
"""
