"""The CI gate, which accepts known failures and rejects new ones: settings, baselines and diffs of reports."""
