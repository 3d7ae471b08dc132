"""Users' own identities: `check --claims FILE`."""
