"""Shares the fixtures of the audit's tests with the tests of targets."""

import runpy
from pathlib import Path

shared = runpy.run_path(str(Path(__file__).parent.parent / "audit/conftest.py"))
library, audit, reproduce = shared["library"], shared["audit"], shared["reproduce"]
