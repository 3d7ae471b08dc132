import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

from cg_verify.audit.runner import run_audit
from cg_verify.audit.settings import AuditSettings

FIXTURES = Path(__file__).parent / "fixtures"
DECLARED = {"order": "j1,j2,j3,m1,m2,m3", "labels": "plain", "quantity": "cg", "spins": "integers", "samples": 5}
ALTERED = """
import math, os
from fast import cg, chance

def f(*labels):
    j1, j2, j3, m1, m2, m3 = labels
    j, value = max(labels[:3]), cg(*labels)
    forbidden = m1 + m2 != m3 or not abs(j1 - j2) <= j3 <= j1 + j2 or abs(m1) > j1 or abs(m2) > j2 or abs(m3) > j3
{}
    return value
"""


@pytest.fixture
def library(cli, monkeypatch):
    """The fixtures as a user's files, in the current folder."""
    for name in ("sound.py", "broken.py", "fast.py", "server.py"):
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
def altered(library, audit):
    """Audits a correct function for integers, with these lines put in before it returns `value`."""

    def run(*lines, **settings):
        library.write("altered.py", ALTERED.format(textwrap.indent("\n".join(lines), "    ")))
        return audit("altered.py:f", **DECLARED | settings)

    return run


@pytest.fixture
def reproduce():
    """Runs a Python reproducer, and gives the last line that it prints."""

    def run(example):
        assert "cg_verify" not in example.reproduce
        done = subprocess.run([sys.executable, "-c", example.reproduce], capture_output=True, text=True, check=True)
        return done.stdout.splitlines()[-1]

    return run
