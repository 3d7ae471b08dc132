"""Checks that need more than plain calls: the theorems on a library's values, and other ways of calling."""
