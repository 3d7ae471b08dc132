"""The comparison by failing labels, on simulated errors: noise that moves is green, and no regression hides in it."""

import math
import random
from collections import defaultdict

import pytest

from cg_verify.gate.changes import compare
from cg_verify.gate.state import Known, State
from cg_verify.report import failing_labels
from cg_verify.report.failing_labels import FailureList, Group
from cg_verify.report.model import ErrorRecord
from cg_verify.report.numbering import Size

TOLERANCE, GROSS, CASES, BANDS = 1e-11, 1e-5, 2_000, (10, 20, 30, 40, 50, 60)


def j_of(case):
    return 1 + case % 60


def amplitudes(seed, steepness):
    """Noise that grows with j, and differs by many decades between the cases of one j, as cancellation does."""
    draw = random.Random(seed)
    return [1e-16 * 10 ** (steepness * j_of(case) * draw.random() ** 0.5) for case in range(CASES)]


def rounded(sizes, platform):
    draw = random.Random(f"platform {platform}")
    return {case: abs(draw.gauss(0, size)) for case, size in enumerate(sizes)}


def state(errors, most_listed=CASES, steering="120 120 120 120", check="ladder"):
    """A run in which each case has this error. NaN stands for an answer that is no number."""
    groups, passing = defaultdict(list), dict.fromkeys(BANDS, 1e-16)
    for case, error in errors.items():
        band = next(end for end in BANDS if j_of(case) <= end)
        if error <= TOLERANCE:
            passing[band] = max(passing[band], error)
            continue
        kind, level = ("not-finite", 0) if math.isnan(error) else ("wrong-value", Size.of(error, False).level)
        group = Group(check, "valid", 0, band, kind, not error <= GROSS, "planned")
        groups[group].append((level, 0, 1, 9, 1, 2 * j_of(case), 0, 0, case, 0, 0))
    lists = [
        FailureList(group, len(rows), list(map(list, zip(*sorted(rows)[::-1][:most_listed], strict=True))))
        for group, rows in groups.items()
    ]
    passing = {str(band): error for band, error in passing.items()}
    return State(
        kind="audit",
        settings={"depth": 1, "rules": 3, "plan": 2},
        routes={"f": "read so"},
        known=[Known(route="f", check=check, kind=kind, failures=1, reason="") for kind in {g.kind for g in groups}],
        errors={"f": ErrorRecord("cg", 60, passing, [steering], failing_labels.pack(lists))},
    )


def is_red(old, new, **how):
    return bool(compare(state(old, **how), state(new, **how)).regressions)


def a_right_case(errors, seed):
    return random.Random(seed).choice([case for case, error in errors.items() if error < 1e-14 and j_of(case) > 40])


@pytest.mark.parametrize("seed", range(40))
def test_noise_that_only_moves_is_green_and_mends_nothing(seed):
    sizes = amplitudes(seed, steepness=(0.085, 0.1, 0.2, 0.5)[seed % 4])  # the first barely reaches the tolerance
    old, new = (state(rounded(sizes, (seed, platform)), most_listed=(CASES, 30)[seed % 3 == 0]) for platform in "ab")
    changes = compare(old, new)
    assert (changes.regressions, changes.fixes) == ({}, [])


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("error", [0.01, math.nan])
def test_one_new_gross_failure_is_red_among_far_larger_noise(seed, error):
    sizes = amplitudes(seed, steepness=0.4)
    old, new = rounded(sizes, "a"), rounded(sizes, "b")
    assert max(old.values()) > 1e5
    right = [case for case in old if old[case] < TOLERANCE and j_of(case) > 40]
    assert is_red(old, new | {random.Random(seed).choice(right): error})


@pytest.mark.parametrize("seed", range(20))
def test_noise_that_grows_thirtyfold_is_red(seed):
    sizes = amplitudes(seed, steepness=0.15)
    assert is_red(rounded(sizes, "a"), rounded([30 * size for size in sizes], "b"))


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("change", ["none", "larger", "smaller", "half mended", "all mended"])
def test_no_change_in_a_known_bug_excuses_a_new_one(seed, change):
    draw = random.Random(seed)
    old = {case: draw.uniform(0.01, 1) if j_of(case) > 30 and draw.random() < 0.3 else 1e-16 for case in range(CASES)}
    factor = {"none": 1, "larger": 3, "smaller": 0.3, "half mended": 1, "all mended": 0}[change]
    new = {case: error * factor * (change != "half mended" or case % 2) for case, error in old.items()}
    assert not is_red(old, new)
    assert is_red(old, new | {a_right_case(old, seed): draw.choice([1e-9, 1e-4, 0.005])})


@pytest.mark.parametrize("seed", range(10))
def test_a_new_failure_is_counted_where_the_lists_are_cut(seed):
    old = {case: 0.5 + case / CASES if case % 7 < 3 else 1e-16 for case in range(CASES)}
    assert not is_red(old, old, most_listed=5)
    assert is_red(old, old | {a_right_case(old, seed): 0.01}, most_listed=5)


def test_a_search_that_went_elsewhere_is_held_against_the_errors_at_such_labels():
    known = {case: 0.1 for case in range(0, CASES, 2) if j_of(case) > 50}
    old = state(known, check="search")

    def regressions(errors):
        return compare(old, state(errors, steering="120 104 104 120", check="search")).regressions

    others = {case + 1: error for case, error in known.items()}
    assert not regressions(others)
    assert regressions(others | {44: 0.05})
    assert regressions(others | {57: math.nan})
    assert compare(old, state(others, check="search")).regressions
