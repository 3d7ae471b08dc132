"""Auditing a table: working out its layout, then judging every row."""
