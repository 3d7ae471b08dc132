"""Turns the evidence into the result model of the report, and into sentences."""
