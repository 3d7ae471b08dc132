import hashlib
from collections import namedtuple

import pytest

from cg_verify.audit.plans.exhaustion import Exhaustion
from cg_verify.audit.plans.fixed_cases import FixedCases
from cg_verify.audit.settings import CASE_SET
from cg_verify.reference.indices import Labels
from cg_verify.symbols.registry import SYMBOLS
from cg_verify.symbols.rules import broken_rule, size
from cg_verify.symbols.sampling import exhaustive
from cg_verify.targets import calls
from cg_verify.targets.route import Route, call_in_order

ROUTE = Route("f", "f({j1}, {j2}, {j3}, {m1}, {m2}, {m3})")
Case = namedtuple("Case", "number labels check why")


def listed(group, rule=None):
    """The cases as the first release held them, which is what their digest was taken of."""
    found = []
    for number, labels, kind in zip(group.numbers().tolist(), group.cases.tolist(), group.hard_kinds, strict=True):
        valid_check = "exhaustive" if size(labels) <= 12 else "hard-cases" if kind else "ladder"
        found.append(Case(number, Labels(*labels), "forbidden" if rule else valid_check, rule or kind))
    return found


@pytest.fixture(scope="module")
def fixed():
    return FixedCases(ROUTE, 2000, 500, 0, None, False)


def test_every_band_is_dense_and_has_every_hard_kind(fixed):
    assert list(fixed.bands)[-1] == 2000
    for end, band in fixed.bands.items():
        group = listed(band)
        assert not any(broken_rule(case.labels) for case in group)
        assert sum(size(case.labels) == end for case in group) >= 460  # 0.99^460 < 1%
        assert len({case.why for case in group if case.check == "hard-cases"}) == 8, end
        assert not any(SYMBOLS["cg"].exact(case.labels) for case in group if case.why == "non-trivial zero")


def test_every_rule_is_broken(fixed):
    assert len(fixed.forbidden) == 6
    for rule, group in fixed.forbidden.items():
        assert len(group.cases) > 60
        assert set(map(broken_rule, group.cases.tolist())) == {rule}


def test_a_route_for_integers_sees_no_half():
    fixed = FixedCases(Route("f", ROUTE.call, integers=True), 60, 50, 0, None, False)
    groups = [fixed.exhaustive, *fixed.bands.values(), *fixed.forbidden.values()]
    assert not any((group.cases & 1).any() for group in groups)


def test_the_case_set_is_frozen(fixed):
    """Baselines refer to cases by number. If this changes, the old case set must stay available."""
    bands = {end: listed(band) for end, band in fixed.bands.items()}
    forbidden = {rule: listed(group, rule) for rule, group in fixed.forbidden.items()}
    text = repr([listed(fixed.exhaustive), bands, forbidden, *map(listed, fixed.repeats)])
    assert (CASE_SET, hashlib.sha256(text.encode()).hexdigest()[:16]) == (1, "ad68beab8c9deea9")
    assert listed(FixedCases(ROUTE, 16, 500, 1, None, False).bands[14]) != bands[14]


def test_planning_stops_drawing_at_the_deadline():
    late = FixedCases(Route("f", ROUTE.call, integers=True), 60, 100_000, 0, None, False, deadline=0)
    assert max(len(band.cases) for band in late.bands.values()) < 5_000


@pytest.mark.parametrize("order", ["j1,j2,j3,m1,m2,m3", "j1,j2,j3,m1", "j1,j2,j3", "j1,j2,m1,m2", "j2,j3,m2,m3"])
def test_exhaustion_in_small_stretches_leaves_nothing_out_and_repeats_no_call(order):
    route, max_two_j = Route("f", call_in_order("f", order)), 7
    exhaustion, tasks = Exhaustion(route, 0), []
    while exhaustion.exhausted_two_j < max_two_j:
        tasks += [stretch.cases() for stretch in exhaustion.advance(max_two_j, allowance=500, piece_effort=200)]
    named = [side for side in range(3) if side != route.running_column]
    due = [labels for labels in exhaustive(2 * max_two_j, 1) if max(labels[side] for side in named) <= max_two_j]
    assert sorted(tuple(row) for cases in tasks for row in cases.tolist()) == sorted(due)
    asked = [key for cases in tasks for key in set(calls.keys(route, cases).tolist())]
    assert len(asked) == len(set(asked))
