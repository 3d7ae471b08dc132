"""Decides whether an answer is right: tolerances, expected values, and the editions of the rules."""
