"""Targets are tried on the audit's fixtures."""

import runpy
from pathlib import Path

shared = runpy.run_path(str(Path(__file__).parent.parent / "audit/conftest.py"))
library, audit, reproduce = shared["library"], shared["audit"], shared["reproduce"]
