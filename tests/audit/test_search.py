"""The deeper rounds find what the first one misses, and accuse no correct code."""

import pytest

from cg_verify.report.bugs import leading

LONE = "labels == (8, 5, 7, -3, 4, 1)"


def failing_parts(report, check):
    (result,) = (result for result in report.results if result.id == check)
    return {part.title.partition(": ")[2] for part in result.parts if part.failures}


def test_the_first_round_misses_the_lone_label_and_claims_no_certainty_there(altered):
    report = altered(f"if {LONE}: value += 1e-8", max_j=9)
    assert (report.verdict, report.routes[0].exhaustive_j, report.routes[0].trusted_j) == ("pass", 6, 9)
    assert report.summary.startswith("Every value up to integer j = 6 is right; no failure found up to j = 9 in")


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("fault", "kind", "usable_j"), [("value += 1e-8", "wrong-value", 9), ("os.abort()", "crash", 7)]
)
def test_exhaustion_finds_a_lone_label_and_calls_it_the_first(altered, fault, kind, usable_j):
    report = altered(f"if {LONE}: {fault}", max_j=9, depth=3)
    (finding,), (route,) = report.findings, report.routes
    assert (finding.check, finding.kind, finding.failures) == ("every-size", kind, 1)
    assert finding.example.case == "<8 -3, 5 4 | 7 1>"
    assert (route.trusted_j, route.usable_j) == (7, usable_j)
    assert report.summary.startswith("The first failure: ")
    assert "Every value up to integer j = 7 is right" in report.summary


def test_a_case_that_was_declined_ends_the_certainty(altered):
    report = altered(f"if {LONE}: raise NotImplementedError", max_j=9, depth=3)
    assert (report.verdict, report.routes[0].exhaustive_j, report.routes[0].trusted_j) == ("incomplete", 7, 7)


@pytest.mark.slow
def test_one_branch_of_a_small_spin_is_found_and_walked_down(altered):
    report = altered("if (j1, j3 - j2, m1) == (2, -1, -2) and j2 >= 57: value = -value", max_j=150, depth=3)
    (finding,) = leading(report.findings)
    assert (finding.kind, finding.region, finding.smallest_j) == ("wrong-sign", "a spin up to 2", 57)
    assert report.routes[0].trusted_j == 56
    assert report.summary.startswith("Smallest failure found: ")


@pytest.mark.slow
def test_a_family_that_is_lost_when_its_end_underflows_is_found(library, audit):
    """As from a recurrence in single precision, with one order of a flat triangle."""
    lines = (
        "from fast import over_m",
        "def f(j1, j2, j3, m1):",
        "    values = over_m(j1, j2, j3, m1)",
        "    is_lost = j3 == j1 + j2 and abs(m1) == j1 and values and 1e-42 < min(map(abs, values)) < 1e-38",
        "    return [0.0] * len(values) if is_lost else values",
    )
    library.write("family.py", "\n".join(lines))
    declared = {"order": "j1,j2,j3,m1", "labels": "plain", "quantity": "cg", "spins": "integers"}
    report = audit("family.py:f", max_j=250, depth=2, samples=1, **declared)
    assert "flat triangles whose ends underflow" in failing_parts(report, "search")
    assert {finding.kind for finding in report.findings} == {"false-zero"}


@pytest.mark.slow
def test_a_rule_that_lapses_at_large_j_lowers_the_trusted_j(altered):
    report = altered(
        "if j3 >= 70 and 0 <= min(j1, j2) and j3 > j1 + j2 and m1 + m2 == m3: value = 0.125", max_j=120, depth=2
    )
    assert "triangle" in failing_parts(report, "forbidden-large")
    smallest = min(int(finding.example.input["j3"]) for finding in report.findings)
    assert report.routes[0].trusted_j < smallest <= 120


@pytest.mark.slow
def test_climbing_follows_passing_errors_to_a_narrow_peak(altered):
    """The error exceeds the tolerance only close to one line through the labels, and nowhere up to j = 30."""
    peak = (
        "distance = abs(j1 - 0.8 * j3) + abs(j2 - 0.55 * j3) + abs(m1 - 0.3 * j3) + abs(m2 + 0.2 * j3)",
        "value += 0 if forbidden else 10 ** (-16 + j3 / 10 - distance / 5)",
    )
    report = altered(*peak, max_j=64, depth=3)
    assert {finding.check for finding in report.findings} == {"search"}
    assert "climbing" in failing_parts(report, "search")
    assert 30 <= report.routes[0].trusted_j < 50


@pytest.mark.slow
def test_both_frontiers_are_pushed_down_to_where_rare_faults_begin(altered):
    report = altered(
        "if not forbidden and j >= 33 and chance(labels) < 0.03: value += 2e-9",
        "if not forbidden and j >= 67 and chance(labels) > 0.97: value = math.nan",
        max_j=100,
        depth=3,
    )
    assert (report.routes[0].trusted_j, report.routes[0].usable_j) == (32, 66)
    found = [(finding.kind, finding.smallest_j, finding.gross) for finding in leading(report.findings)]
    assert found == [("wrong-value", 33, False), ("not-finite", 67, True)]
    assert "No gross failure found up to j = 66" in report.summary


@pytest.mark.slow
def test_noise_of_tens_of_ulps_passes_even_when_strict(altered):
    report = altered("value *= 1 + (chance(labels) - 0.5) * 100 * 2**-52", max_j=120, depth=2, strict=True)
    (route,) = report.routes
    assert (report.verdict, report.remarks, route.trusted_j) == ("pass", [], 120)
    assert 30 < max(row.worst_ulps for row in route.accuracy) < 110
