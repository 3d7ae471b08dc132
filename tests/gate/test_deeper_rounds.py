"""The gate on failures that only the deeper rounds find. Each release of the library is audited once."""

import copy
from functools import cache

import pytest

from cg_verify import api
from cg_verify.gate import baseline
from cg_verify.gate.diff import diff
from cg_verify.report.model import DEEPER_CHECKS

LIBRARY = """
from wignernj import clebsch_gordan

def cg(j1, j2, j3, m1, m2, m3):
    value, j = clebsch_gordan(j1, m1, j2, m2, j3, m3), max(j1, j2, j3)
    dipole = j1 > 30 and j2 == 1 and j3 == j1 + 1
    return {}
"""
ROUNDED = "value * (1 + 5e-7 * dipole)"
SMALL = "value * (1 + 1e-8 * ((j1, j2, j3, m1) == (7, 3, 5, 2)))"
WRONG_FROM_20 = "value * (1 + 0.01 * (j >= 20))"
IGNORES_M3 = "clebsch_gordan(j1, m1, j2, m2, j3, m1 + m2)"


@pytest.fixture(scope="module")
def audit(tmp_path_factory):
    @cache
    def run(expression, depth):
        path = tmp_path_factory.mktemp("release") / "mylib.py"
        path.write_text(LIBRARY.format(expression))
        return api.audit(f"{path}:cg", max_j=50, samples=5, spins="integers", depth=depth, jobs=1)

    return lambda expression, depth=2: copy.deepcopy(run(expression, depth))


@pytest.fixture
def gate(audit, tmp_path):
    """The outcome under the old release's baseline. `diff` must agree with it."""

    def run(before, after):
        old, new, path = audit(before), audit(after), tmp_path / "known.toml"
        verdict, sections = diff(old, new)
        baseline.write(old, path, None)
        baseline.apply(new, baseline.load(path), path)
        assert (verdict, sections["Regressed"], sections["Fixed"]) == (
            new.verdict,
            new.baseline.new,
            new.baseline.fixed,
        )
        return new

    return run


@pytest.mark.slow
@pytest.mark.parametrize("release", [ROUNDED, SMALL, WRONG_FROM_20])
def test_an_unchanged_library_stays_green(gate, release):
    report = gate(release, release)
    assert {finding.check for finding in report.findings} & set(DEEPER_CHECKS)
    assert (report.verdict, report.baseline.fixed, report.baseline.hint) == ("pass", [], "")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("before", "after"),
    [
        (ROUNDED, "value * (1 + 999 * dipole)"),
        ("value * (1 + 5e-8 * dipole)", ROUNDED),
        (SMALL, SMALL.replace("1e-8", "1e-7")),
    ],
)
def test_growth_is_a_regression_and_shrinking_is_not(gate, before, after):
    report = gate(before, after)
    assert {finding.check for finding in report.findings} <= set(DEEPER_CHECKS)
    assert (report.verdict, report.baseline.fixed) == ("fail", [])
    assert "grew" in report.baseline.new[0]
    assert gate(after, before).verdict == "pass"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("before", "after"),
    [
        (WRONG_FROM_20, "value * (1 + 0.01 * (j >= 35))"),
        (WRONG_FROM_20, "value * (1 + 0.01 * (j >= 20 and m1 > 0))"),
        (ROUNDED, "value * (1 + 5e-7 * (dipole and j1 > 40))"),
    ],
)
def test_a_partial_fix_stays_green_and_undoing_it_does_not(gate, before, after):
    report = gate(before, after)
    assert (report.verdict, bool(report.findings)) == ("pass", True)
    assert gate(after, before).verdict == "fail"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("before", "after"),
    [
        (WRONG_FROM_20, f"-value if dipole else {WRONG_FROM_20}"),
        (SMALL, f"{SMALL} * (1 + 1e-8 * dipole)"),
        (ROUNDED, f"{ROUNDED} * (1 + 1e-7 * (j2 > 35 and j1 == 1 and j3 == j2 + 1))"),
        (IGNORES_M3, f"1.0 if j3 > max(j1 + j2, 40) and m1 + m2 == m3 else {IGNORES_M3}"),
    ],
)
def test_a_new_bug_beside_a_known_one_is_a_regression(gate, before, after):
    report = gate(before, after)
    assert report.verdict == "fail"
    assert {finding.check for finding in report.findings if not finding.known} <= set(DEEPER_CHECKS)


@pytest.mark.slow
@pytest.mark.parametrize("release", [ROUNDED, WRONG_FROM_20])
@pytest.mark.parametrize("depths", [(1, 2), (2, 1), (2, 3), (3, 2)])
def test_depth_alone_is_no_change(audit, release, depths):
    verdict, sections = diff(*(audit(release, depth) for depth in depths))
    assert (verdict, sections["Fixed"], sections["Accuracy"]) == ("pass", [], [])
    assert f"rounds up to {min(depths)}" in sections["Not compared"][0]


@pytest.mark.slow
def test_two_depths_are_compared_on_the_rounds_that_they_share(audit):
    worse = audit("value * (1 + 999 * dipole)")
    assert diff(audit(ROUNDED, 3), worse)[0] == "fail"
    assert diff(worse, audit(ROUNDED, 3))[0] == "pass"
    assert diff(audit(ROUNDED, 1), worse)[0] == "fail"
    unseen_at_depth_1 = audit(SMALL)
    assert (audit(SMALL, 1).verdict, unseen_at_depth_1.verdict) == ("pass", "fail")
    assert diff(audit("value", 1), unseen_at_depth_1)[0] == "pass"
