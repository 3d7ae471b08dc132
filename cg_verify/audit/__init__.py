"""How a target is judged. `runner.py` has the whole audit, top to bottom."""
