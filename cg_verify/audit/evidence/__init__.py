"""Keeps what an audit has seen of a route: failures, bugs, accuracy, remarks, and how far it can be trusted."""
