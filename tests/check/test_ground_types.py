"""SymPy computes with python-flint, gmpy2 or Python's integers, and no verdict depends on which.

`tox -e flint` runs these tests with python-flint installed.
"""

import os
import subprocess
import sys

import pytest
import tomli_w
from sympy import QQ, ZZ
from sympy.external.gmpy import GROUND_TYPES

from cg_verify import api, clebsch_gordan, reference
from cg_verify.check import blocks, proving
from cg_verify.check.settings import CheckSettings
from cg_verify.claims.tally import Tally

WANTED = os.environ.get("SYMPY_GROUND_TYPES")
pytestmark = [] if WANTED else [pytest.mark.slow]  # the other tests cover the usual ground types


def test_sympy_has_the_ground_types_that_were_asked_for():
    """It falls back on others without an error, and these tests would then show nothing."""
    assert GROUND_TYPES in ([WANTED] if WANTED else ["gmpy", "flint"])


@pytest.mark.parametrize("suite", ["paper", "recoupling"])
def test_every_statement_holds(suite):
    settings, total = CheckSettings(suite=suite, max_weight=2, samples=0), Tally()
    for block in blocks.plan(list(settings.catalogue.claims.values()), settings):
        if not isinstance(block, blocks.Remarks):
            for tally in block.run().values():
                total.add(tally)
    assert (total.internal_error, total.smallest) == ("", [])
    assert total.cases > 1000


def test_the_search_finds_a_proof_and_the_kernel_accepts_it(tmp_path):
    halves = {"variables": "n", "left": "sum(1, n, t*(t+1)/2)", "right": "n*(n+1)*(n+2)/6"}
    (path := tmp_path / "mine.toml").write_text(tomli_w.dumps({"halves": halves}))
    assert "halves/own" in proving.Proofs(CheckSettings(claims=str(path)), ("halves/own",)).run().proved


def test_an_implementation_may_return_sympys_numbers(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", [*sys.path])
    (path := tmp_path / "code.py").write_text(
        "from sympy import QQ, ZZ\n"
        "from cg_verify import reference\n"
        "def coordinate(*t): return ZZ(reference.coordinate(*t))\n"
        "def rational_cg(*t): return QQ(*reference.rational_cg(*t).as_integer_ratio())\n"
    )
    v, t = blocks.theory_for(CheckSettings(impl=str(path))), (3, 4, 1, 2, 1)
    assert (v.c(*t), v.C(*t)) == (reference.coordinate(*t), reference.rational_cg(*t))


def test_labels_may_be_sympys_numbers():
    half = QQ(1, 2)
    assert clebsch_gordan(half, half, ZZ(1), half, -half, ZZ(0)) == clebsch_gordan(0.5, 0.5, 1, 0.5, -0.5, 0)


def test_an_audit_judges_the_theorems():
    report = api.audit("cg_verify:clebsch_gordan", max_j=1, depth=1, samples=1, jobs=1)
    assert report.verdict == "pass"
    assert next(result for result in report.results if result.id == "thm-4.10").cases


@pytest.mark.slow
def test_other_ground_types():
    command = [sys.executable, "-m", "pytest", __file__, "-k", "not other_ground_types and not audit"]
    done = subprocess.run(command, env=os.environ | {"SYMPY_GROUND_TYPES": "python"}, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
