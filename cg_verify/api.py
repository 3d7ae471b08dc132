"""Running checks and audits from Python, and declaring adapters. docs/api.md describes what is public."""

from cg_verify.audit.route import Adapter, Route

__all__ = ["Adapter", "Route"]
