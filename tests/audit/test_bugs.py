"""Different bugs are told apart, and one bug is shown once."""

import sys

import pytest

from cg_verify.report.bugs import bugs, leading


def test_the_worst_example_stands_beside_the_smallest(altered, reproduce):
    (bug,) = bugs(altered("if value and j: value += 10.0 ** (j - 10)", max_j=3).findings)
    assert (bug.first.smallest_j, bug.first.example.error) == (1, pytest.approx(1e-9, rel=1e-6))
    assert bug.worst.error == pytest.approx(1e-7, rel=1e-6)
    assert reproduce(bug.worst) == bug.worst.got


def test_by_the_type_and_the_text_of_the_exception_but_not_by_its_numbers(altered):
    report = altered(
        "if value and j == 1: raise ValueError(f'no row {j1 + 10}')",
        "if value and j == 2: raise ValueError('the table is full')",
        "if value and j == 3: raise OverflowError('the table is full')",
        max_j=3,
    )
    assert [(finding.smallest_j, finding.cause) for finding in leading(report.findings)] == [
        (1, "ValueError: no row #"),
        (2, "ValueError: the table is full"),
        (3, "OverflowError: the table is full"),
    ]


def test_by_the_size_of_the_error_and_shrinking_keeps_to_it(altered):
    report = altered("if not forbidden and j >= 4: value += 3 if j >= 18 else 1e-9", max_j=25)
    found = [(finding.kind, finding.smallest_j, finding.gross) for finding in leading(report.findings)]
    assert found == [("wrong-value", 4, False), ("wrong-value", 18, True)]
    assert report.routes[0].trusted_j == 3
    assert 15 <= report.routes[0].usable_j < 18


@pytest.mark.slow
def test_by_a_wide_gap_between_their_sizes(altered):
    report = altered("if labels == (2, 1, 2, 1, 0, 1) or j >= 28: value = -value", max_j=40)
    assert [(f.kind, f.smallest_j) for f in leading(report.findings)] == [("wrong-sign", 2), ("wrong-sign", 28)]


@pytest.mark.slow
def test_by_region(altered):
    report = altered("if (j2 == 1 and j >= 9) or min(j1, j2, j3) >= 35: value = -value", max_j=60, samples=60)
    thin, general = leading(report.findings)
    assert (thin.kind, thin.region, thin.example.input["j2"]) == ("wrong-sign", "a spin up to 2", "1")
    assert 9 <= thin.smallest_j <= 10
    assert (general.kind, general.region) == ("wrong-sign", "")
    assert min(int(general.example.input[name]) for name in ("j1", "j2", "j3")) >= 35


def test_minus_the_value_plus_noise_is_one_wrong_sign(altered):
    report = altered("if value and (j1, m1) == (3, 1): value = -value + 1e-8 * chance(labels)", max_j=3)
    assert [finding.kind for finding in leading(report.findings)] == ["wrong-sign"]


@pytest.mark.parametrize(
    ("in_blocks", "routes"), [("wrong_sign", [["all", "one"]]), ("false_zero", [["all"], ["one"]])]
)
def test_routes_share_a_bug_only_if_they_fail_alike(audit, in_blocks, routes):
    report = audit(command=f"'{sys.executable}' server.py wrong_sign {in_blocks}")
    assert sorted(sorted(bug.routes) for bug in bugs(report.findings)) == routes
