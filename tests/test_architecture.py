"""Imports point one way, and the oracle stands alone."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import cg_verify

PACKAGE = Path(cg_verify.__file__).parent
BASICS = {"errors", "text", "running", "__version__"}
ALLOWED = {
    "oracle": set(),
    "reference": {"errors"},
    "report": BASICS,
    "claims": BASICS | {"oracle", "reference", "report"},
    "symbols": {"errors", "reference"},
    "targets": BASICS | {"reference", "symbols"},
    "tables": BASICS | {"reference", "symbols"},
    "gate": BASICS | {"audit", "check", "report"},
    "audit": BASICS | {"claims", "reference", "report", "symbols", "tables", "targets"},
    "proofs": {"claims", "reference", "report"},
    "check": BASICS | {"claims", "proofs", "oracle", "reference", "report"},
}


def imported_by(folder):
    for path in (PACKAGE / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                assert not node.level, f"{path} has a relative import"
                yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("folder", ALLOWED)
def test_imports_point_one_way(folder):
    names = list(imported_by(folder))
    assert names
    assert {f"{name}.".split(".")[1] for name in names if name.startswith("cg_verify")} <= ALLOWED[folder] | {folder}


def test_starting_up_loads_nothing_heavy():
    script = (
        "import sys, cg_verify.cli.app; print(*{'sympy', 'hypothesis', 'mpmath', 'jinja2', 'numpy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == []
