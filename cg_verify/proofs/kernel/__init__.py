"""All that a proof has to trust. Only `theorems.py` can make a theorem.

From the bottom up: `forms`, `regions`, `terms` and `zero` compute; `symbols` and `symbolic` run a declaration on
symbols; `language`, `certificate` and `definitions` say what can be written; `rules` applies a certificate's steps.
"""
