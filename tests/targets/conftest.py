"""Targets are tried on the audit's fixtures."""

import runpy
from pathlib import Path

shared = runpy.run_path(str(Path(__file__).parent.parent / "audit/conftest.py"))
library, audit = shared["library"], shared["audit"]
