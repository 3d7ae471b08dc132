import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from cg_verify.audit.runner import run_audit
from cg_verify.audit.settings import AuditSettings

FIXTURES = Path(__file__).parent / "fixtures"


@pytest.fixture
def library(cli, monkeypatch):
    """The fixtures as a user's files, in the current folder."""
    for name in ("sound.py", "broken.py"):
        shutil.copy(FIXTURES / name, cli.folder)
    monkeypatch.chdir(cli.folder)
    return cli


@pytest.fixture
def audit(library):
    """Runs an audit in this process. Unless told otherwise, it has one round and stays at small j."""

    def run(target=None, max_j=2, jobs=1, **settings):
        depth = {} if "budget" in settings else {"depth": 1}
        return run_audit(AuditSettings(target, max_j=max_j, **depth | settings), jobs=jobs)

    return run


@pytest.fixture
def reproduce():
    """Runs a Python reproducer, and gives the last line that it prints."""

    def run(example):
        assert "cg_verify" not in example.reproduce
        done = subprocess.run([sys.executable, "-c", example.reproduce], capture_output=True, text=True, check=True)
        return done.stdout.splitlines()[-1]

    return run
