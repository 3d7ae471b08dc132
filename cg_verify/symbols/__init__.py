"""Describes each symbol that can be audited: its labels, selection rules, exact values, hard cases and conventions.

Start with `symbol.py`, which defines the interface, and `six_j.py`, a short example. `registry.py` lists all symbols.
"""
