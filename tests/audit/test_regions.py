"""`--where`: nothing is asked outside the region, and nothing wrong inside it is missed."""

from fractions import Fraction
from pathlib import Path

import pytest

from cg_verify import api
from cg_verify.errors import InputError

RYDBERG = "valid and j3 == 1/2 and j6 <= 2 and j1 >= 90"
LIBRARY = """
import fast, wignernj
def noted(*labels):
    with open("calls.log", "a") as file:
        print(*(float(label) for label in labels), file=file)
def value(*labels):
    j1, j2, j3, m1, m2, m3 = labels
    return fast.cg(*labels) + 0.25 * bool({wrong})
def cg(j1, j2, j3, m1, m2, m3):
    noted(j1, j2, j3, m1, m2, m3)
    return value(j1, j2, j3, m1, m2, m3)
def over_j(j1, j2, m1, m2):
    noted(j1, j2, m1, m2)
    return fast.over_j(j1, j2, m1, m2, value)
def over_m(j1, j2, j3, m1):
    noted(j1, j2, j3, m1)
    return fast.over_m(j1, j2, j3, m1, value)
def block(j1, j2, j3):
    noted(j1, j2, j3)
    return fast.block(j1, j2, j3, value)
def three_j(j1, j2, j3, m1, m2, m3):
    noted(j1, j2, j3, m1, m2, m3)
    return wignernj.wigner3j(j1, j2, j3, m1, m2, m3)
def spin_two(l1, l2, l3, m2):
    return wignernj.wigner3j(l1, l2, l3, 0, m2, -m2)
def six_j(j1, j2, j3, j4, j5, j6):
    noted(j1, j2, j3, j4, j5, j6)
    labels = j1, j2, j3, j4, j5, j6
    return wignernj.wigner6j(*labels) + 1e-9 * bool({wrong})
def fine_structure(j1, j2, j4, j5, j6):
    return wignernj.wigner6j(j1, j2, 0.5, j4, j5, j6)
"""


@pytest.fixture
def regional(library, audit):
    def run(function, where, wrong="False", **settings):
        library.write("mine.py", LIBRARY.format(wrong=wrong))
        return audit(f"mine:{function}", where=where, **{"samples": 10} | settings)

    return run


def calls():
    return [tuple(map(float, line.split())) for line in Path("calls.log").read_text().splitlines()]


def is_triad(a, b, c):
    return abs(a - b) <= c <= a + b and (a + b + c) % 1 == 0


def rydberg_cases():
    """By plain loops."""
    halves, half = [Fraction(n, 2) for n in range(221)], Fraction(1, 2)
    return {
        (j1, j2, half, j4, j5, j6)
        for j1 in halves[180:]
        for j2 in halves[178:]
        for j6 in halves[:5]
        if is_triad(j1, j2, half)
        for j5 in halves[170:]
        if is_triad(j1, j5, j6)
        for j4 in halves[170:]
        if is_triad(j4, j2, j6) and is_triad(j4, j5, half)
    }


def test_a_small_region_at_large_j_is_exhausted(regional):
    report, expected = regional("six_j", RYDBERG, max_j=110, budget=100), rydberg_cases()
    counted = f"Those are the {len(expected):,} values up to j = 110 where {RYDBERG}."
    assert report.summary == f"Every value that you asked about is right. {counted}"
    assert set(calls()) == expected
    assert (report.verdict, report.routes[0].where, report.batches) == ("pass", RYDBERG, None)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("place", [777, 0, -1])
def test_one_wrong_value_in_such_a_region_is_found(regional, place):
    spoiled = tuple(map(float, sorted(rydberg_cases())[place]))
    report = regional("six_j", RYDBERG, f"labels == {spoiled}", max_j=110, budget=100)
    (finding,) = report.findings
    assert (report.verdict, tuple(float(Fraction(x)) for x in finding.example.input.values())) == ("fail", spoiled)
    assert "you asked about" not in report.summary
    assert RYDBERG in report.summary


INSIDE = {
    "cg": lambda j1, j2, j3, m1, m2, m3: j1 == j2 + 1 and m1 == 0 and abs(m2) == 2,
    "over_j": lambda j1, j2, m1, m2: j1 == j2 + 1 and m1 == 0 and abs(m2) == 2,
    "over_m": lambda j1, j2, j3, m1: j1 == j2 + 1 and m1 == 0,
    "block": lambda j1, j2, j3: j1 == j2 + 1,
}
THIN = "j1 == j2 + 1 and m1 == 0 and abs(m2) == 2"


@pytest.mark.slow
@pytest.mark.parametrize("function", INSIDE)
def test_no_call_is_made_outside_and_no_member_outside_counts(regional, function):
    """The function is wrong everywhere else, and inside from j = 9, so that climbing and shrinking run too."""
    wrong = f"not ({THIN}) or (max(j1, j2, j3) >= 9 and fast.cg(*labels))"
    max_j = 12 if function == "block" else 200
    report = regional(function, THIN, wrong, max_j=max_j, depth=2, spins="integers")
    assert [labels for labels in calls() if not INSIDE[function](*labels)] == []
    valid = [finding for finding in report.findings if finding.smallest_j is not None]
    assert (report.routes[0].trusted_j, min(finding.smallest_j for finding in valid)) == (8, 9)
    assert report.routes[0].tried_j == max_j
    for text in (report.summary, report.routes[0].answer, report.routes[0].coverage):
        assert THIN in text


@pytest.mark.slow
def test_a_large_region_is_searched_up_to_the_largest_j(regional):
    where = "valid and m1 == 0 and abs(m2) == 2"
    report = regional("three_j", where, max_j=2000, depth=2)
    assert report.summary.startswith(f"Where {where}, every value up to j = ")
    assert (report.verdict, report.routes[0].trusted_j) == ("pass", 2000)
    assert all(m1 == 0 and abs(m2) == 2 and m3 == -m2 and is_triad(*js) for *js, m1, m2, m3 in calls())
    certain = int(report.routes[0].exhaustive_j)
    due = {(a, b, c) for a in range(certain + 1) for b in range(2, certain + 1) for c in range(2, certain + 1)}
    assert {js for js in due if is_triad(*js)} <= {labels[:3] for labels in calls() if labels[4] == 2}


@pytest.mark.slow
def test_a_bug_beyond_the_listed_cases_is_shrunk_inside_the_region(regional):
    where = "m1 == j1 and j3 == j1 + j2 and j2 >= 40"
    report = regional("cg", where, "j1 >= 70 and j3 >= 333 and m2 > j2 / 2", max_j=600, depth=2)
    assert (report.verdict, min(finding.smallest_j or 600 for finding in report.findings)) == ("fail", 333)
    assert all(m1 == j1 and j3 == j1 + j2 and j2 >= 40 for j1, j2, j3, m1, _, _ in calls())


def test_forbidden_labels_inside_are_judged_unless_the_word_valid_excludes_them(regional):
    nonzero = "abs(m2) > j2"
    assert {f.kind for f in regional("cg", "m1 == 0", nonzero, max_j=3).findings} == {"nonzero"}
    assert regional("cg", "valid and m1 == 0", nonzero, max_j=3).verdict == "pass"


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("function", "where", "settings"),
    [
        ("spin_two", "m1 == 0 and abs(m2) == 2", {"max_j": 6, "order": "j1,j2,j3,m2"}),
        ("spin_two", "m1 == 0 and abs(m2) == 2", {"max_j": 6}),
        ("fine_structure", RYDBERG, {"max_j": 92, "order": "j1,j2,j4,j5,j6"}),
    ],
)
def test_a_label_that_the_region_fixes_may_be_left_out(regional, function, where, settings):
    report = regional(function, where, **settings)
    assert report.summary.startswith("Every value that you asked about is right.")
    assert report.routes[0].shape == "value"


@pytest.mark.parametrize(
    ("where", "words"),
    [
        ("m1 = 0", "cannot be read"),
        ("l1 > 2", "'l1' is no label"),
        ("j6 == 1", "--where names j6, but the labels of Clebsch-Gordan coefficients are"),
        ("j1 > 5 and j1 < 5", "no valid labels"),
        ("j3 > j1 + j2", "no valid labels"),
        ("not valid", "no valid labels"),
        ("j1 == 30", "up to j = 20 (which --max-j sets)"),
    ],
)
def test_a_bad_region_gets_one_message_and_no_call(library, where, words):
    library.write("mine.py", LIBRARY.format(wrong="False"))
    assert words in library.refused("audit", "mine:cg", "--where", where, "--max-j", 20)
    assert not Path("calls.log").exists()


def test_a_region_of_halves_is_empty_for_a_route_of_integers(regional):
    with pytest.raises(InputError, match="no valid integer labels"):
        regional("cg", "j1 == 1/2", spins="integers")


def test_a_librarys_other_symbols_are_skipped_with_the_reason(library):
    report = api.audit("wignernj", where="j6 == 0 and j1 == 1", max_j=1, route=["wigner3j", "wigner6j"], jobs=1)
    by_name = {route.name: route for route in report.routes}
    assert (report.verdict, by_name["wigner6j"].status, by_name["wigner3j"].status) == ("pass", "pass", "skipped")
    assert "--where names j6" in by_name["wigner3j"].answer


@pytest.mark.slow
def test_the_region_is_a_setting_of_the_project_and_of_its_baseline(library):
    library.write("mine.py", LIBRARY.format(wrong="j1 == 3 and fast.cg(*labels)"))
    library.write("pyproject.toml", '[tool.cg-verify]\ntarget = "mine:cg"\nmax-j = 4\nwhere = "valid and m1 == 0"')
    library("audit", "--write-baseline", "known.toml")
    library("audit", "--baseline", "known.toml", "--where", "valid and m1==0")
    assert "where was" in library.refused("audit", "--baseline", "known.toml", "--where", "valid and m1 == 1")
    library.write("mine.py", LIBRARY.format(wrong="j1 in (3, 4) and fast.cg(*labels)"))
    library("audit", "--baseline", "known.toml", code=1)


@pytest.mark.slow
def test_native_code_and_commands_keep_to_the_region(library, checkout):
    where = "valid and j2 == 1/2 and j1 >= 8"
    for target in (
        [f"{checkout}/examples/racah.c:clebsch_gordan"],
        ["--command", f"node {checkout}/examples/racah.js"],
    ):
        done = library("audit", *target, "--where", where, "--max-j", 10)
        assert "Every value that you asked about is right." in done.stdout
        members = [two_j3 + 1 for two_j1 in range(16, 21) for two_j3 in (two_j1 - 1, two_j1 + 1) if two_j3 <= 20]
        # Each m3 has two values of m2, except for the two stretched states of j3 = j1 + 1/2.
        assert library.report()["routes"][0]["values_judged"] == 2 * sum(members) - 2 * len(range(16, 20))
