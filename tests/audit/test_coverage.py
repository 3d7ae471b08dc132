"""What a report says was judged is what the library was asked, by a count that shares no code with the audit."""

from itertools import product

import pytest

from cg_verify.audit.plans.fixed_cases import FixedCases
from cg_verify.targets.calls import all_arguments
from cg_verify.targets.route import Route, call_in_order

ORDERS = {"cg": "j1,j2,j3,m1,m2,m3", "over_j": "j1,j2,m1,m2", "over_m": "j1,j2,j3,m1", "block": "j1,j2,j3"}
DECLARED = {"labels": "plain", "quantity": "cg", "samples": 3}
TO_THE_END = 30
"""A depth at which nothing is left to try at these sizes."""


def span(j):
    return range(-j, j + 1, 2)


def is_valid(j1, j2, j3, m1, m2, m3):
    triangle = j3 in range(abs(j1 - j2), j1 + j2 + 1, 2)
    return triangle and m1 + m2 == m3 and m1 in span(j1) and m2 in span(j2) and m3 in span(j3)


def answered(function, call):
    """The valid labels, doubled, whose values one call returns."""
    match function, call:
        case "over_j", (j1, j2, m1, m2):
            found = [(j1, j2, j3, m1, m2, m1 + m2) for j3 in range(j1 + j2 + 1)]
        case "over_m", (j1, j2, j3, m1):
            found = [(j1, j2, j3, m1, m2, m1 + m2) for m2 in span(j2)]
        case "block", (j1, j2, j3):
            found = [(j1, j2, j3, m1, m2, m1 + m2) for m1 in span(j1) for m2 in span(j2)]
        case _:
            found = [call]
    return {labels for labels in found if is_valid(*labels)}


def every_case(j, step):
    blocks = product(range(0, int(2 * j) + 1, step), repeat=3)
    return {labels for js in blocks if js[2] <= js[0] + js[1] for labels in answered("block", js)}


@pytest.fixture
def logged(library, audit):
    """Audits a correct function. Gives its route, and the valid labels whose values it returned."""

    def run(function, **settings):
        library.write("mine.py", f"import fast\nf = fast.logged(fast.{function})")
        report = audit("mine:f", order=ORDERS[function], **DECLARED | settings)
        assert report.verdict == "pass"
        calls = set((library.folder / "calls.log").read_text().splitlines())
        return report.routes[0], set().union(*(answered(function, tuple(map(int, c.split()))) for c in calls))

    return run


@pytest.mark.slow
@pytest.mark.parametrize(
    ("function", "spins", "max_j"),
    [("cg", "halves", 7), ("over_j", "integers", 7), ("over_m", "integers", 8), ("block", "integers", 10)],
)
def test_a_complete_exhaustion_counts_each_value_once(logged, function, spins, max_j):
    route, received = logged(function, spins=spins, max_j=max_j, depth=TO_THE_END)
    due = every_case(max_j, 2 if spins == "integers" else 1)
    assert (route.exhaustive_j, route.trusted_j, route.usable_j) == (max_j, max_j, max_j)
    assert due <= received
    assert f"j = {max_j} is right ({len(due):,} values)" in route.answer
    if function == "over_j":  # its families run past the largest j asked for
        due = {labels for labels in received if max(labels[:2]) <= 2 * max_j}
    assert route.values_judged == len(due)


@pytest.mark.slow
@pytest.mark.parametrize("function", ["cg", "block"])
def test_a_search_claims_no_more_than_it_asked(logged, function):
    """At j = 32, no block that is small enough to be asked for has half the entries of the largest."""
    route, received = logged(function, spins="integers", max_j=32, depth=2)
    assert 6 < route.exhaustive_j < route.trusted_j == 32
    assert every_case(route.exhaustive_j, 2) <= received
    assert not every_case(route.exhaustive_j + 1, 2) <= received
    assert route.values_judged == len(received)
    assert f"j = {route.exhaustive_j:g} is right; no failure found up to j = 32 in " in route.answer
    if function == "block":
        assert route.full_blocks_j < 32
        assert f"Above j = {route.full_blocks_j:g}, only blocks with one small j" in route.answer


@pytest.mark.slow
@pytest.mark.parametrize("function", ["over_j", "over_m", "block"])
def test_every_member_of_a_reply_is_judged(library, audit, function):
    """One call of the first round is wrong throughout, so each of its members is a failure."""
    order, max_j = ORDERS[function], 20
    fixed = FixedCases(
        Route("f", call_in_order("f", order), integers=True), 2 * max_j, DECLARED["samples"], 0, None, False
    )
    calls = set(map(tuple, all_arguments(fixed.route, fixed.bands[2 * max_j].cases).tolist()))
    spoiled = max(sorted(calls), key=lambda call: len(answered(function, call)))
    source = f"""
import fast
def f(*labels):
    off = 5 * (tuple(2 * label for label in labels) == {spoiled})
    return fast.{function}(*labels, value=lambda *member: fast.cg(*member) + off)
"""
    library.write("mine.py", source)
    report = audit("mine:f", order=order, spins="integers", max_j=max_j, depth=2, **DECLARED)
    members = answered(function, spoiled)
    inside = sum(max(labels[:3]) <= 2 * max_j for labels in members)
    assert sum(finding.failures for finding in report.findings if finding.kind == "wrong-value") == inside > 10
    assert sum(remark.cases for remark in report.remarks if remark.kind == "beyond-max-j") == len(members) - inside


@pytest.mark.parametrize(
    ("function", "call"), [("over_m", (5, 4, 3, 2)), ("over_m", (7, 4, 5, -1)), ("over_j", (3, 2, 1, -1))]
)
@pytest.mark.slow_after(1)
def test_an_entry_past_the_end_of_a_family_is_judged(library, audit, function, call):
    library.write("mine.py", f"import fast\ndef f(*x): return fast.{function}(*x) + [0.5] * (x == {call})")
    report = audit("mine:f", order=ORDERS[function], spins="integers", max_j=7, depth=2, **DECLARED)
    assert [(finding.kind, finding.failures) for finding in report.findings] == [("nonzero", 1)]
