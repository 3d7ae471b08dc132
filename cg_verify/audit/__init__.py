"""Auditing other people's code and tables."""
