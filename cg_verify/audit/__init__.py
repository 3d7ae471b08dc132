"""Auditing someone's code or table. `runner.py` goes from the settings to the report, and `run.py` is its main loop.

One batch of calls passes through the folders in this order: `plans` chooses the labels, `execute.py` asks the target,
`judge` compares the answers with exact values, `evidence` keeps what was seen, and `present` puts it into the report.
Labels are doubled throughout, so that halves are integers: `two_j` is twice the largest j of a case.
"""
