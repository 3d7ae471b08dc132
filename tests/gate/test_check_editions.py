"""Baselines and reports of `check` from before claims were added."""

from pathlib import Path

import pytest

from cg_verify import api
from cg_verify.gate.diff import diff

FIRST_EDITION = Path(__file__).with_name("first_edition_check.toml")
SETTINGS = {"only": ["eq-3.*,prop-3.*,eq-7.*,eq-10.*,thm-*"], "max_weight": 2, "samples": 2, "jobs": 1}
CODE = """
from cg_verify.reference import coordinate as right

def coordinate(*t):
    return 0 if max(t) > 3 or t[2] == 2 or t == {} else right(*t)
"""


def check(folder, also_wrong=None, **more):
    (file := folder / "mine.py").write_text(CODE.format(also_wrong))
    return api.check(impl=str(file), **SETTINGS, **more)


@pytest.fixture(scope="module")
def old(tmp_path_factory):
    return check(tmp_path_factory.mktemp("old"), baseline=FIRST_EDITION)


def test_the_baseline_keeps_its_verdict(old):
    assert (old.verdict, old.baseline.new, old.baseline.fixed) == ("pass", [], [])
    assert "eq-3.2" not in [result.id for result in old.results]
    assert "only that release's claims" in old.baseline.hint


def test_the_baseline_still_catches_a_new_fault(tmp_path):
    assert check(tmp_path, (1, 1, 0, 1, 0), baseline=FIRST_EDITION).verdict == "fail"


@pytest.mark.slow
def test_added_claims_alone_are_no_regression(old, tmp_path):
    verdict, sections = diff(old, new := check(tmp_path))
    assert (verdict, sections["Regressed"], sections["Fixed"]) == ("pass", [], [])
    assert "eq-7.2" in sections["Not compared"][0]
    assert diff(old, check(tmp_path, (1, 1, 0, 1, 0)))[0] == "fail"
    new.findings = [finding for finding in new.findings if finding.check == "eq-7.2"]
    assert diff(old, new)[0] == "incomplete"
