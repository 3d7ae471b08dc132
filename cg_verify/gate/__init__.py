"""Keeping a project green on what is known and red on what is new: settings, baselines and diffs."""
