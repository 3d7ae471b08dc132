"""Decides what to ask next. A plan depends on the seed and on earlier answers, and never on the clock."""
