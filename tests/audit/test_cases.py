import hashlib

import pytest

from cg_verify.audit.cases import exhaustion
from cg_verify.audit.cases.first import make_plan
from cg_verify.audit.settings import CASE_SET
from cg_verify.symbols.registry import SYMBOLS
from cg_verify.symbols.rules import broken_rule, size
from cg_verify.symbols.sampling import exhaustive
from cg_verify.targets import calls
from cg_verify.targets.route import Route, call_in_order

ROUTE = Route("f", "f({j1}, {j2}, {j3}, {m1}, {m2}, {m3})")


@pytest.fixture(scope="module")
def plan():
    return make_plan(ROUTE, 2000, 500, 0, None, False)


def test_every_rung_is_dense_and_has_every_hard_family(plan):
    assert list(plan.rungs)[-1] == 2000
    for top, group in plan.rungs.items():
        assert not any(broken_rule(case.labels) for case in group)
        assert sum(size(case.labels) == top for case in group) >= 460  # 0.99^460 < 1%
        assert len({case.why for case in group if case.check == "hard-cases"}) == 8, top
        assert not any(SYMBOLS["cg"].exact(case.labels) for case in group if case.why == "non-trivial zero")


def test_every_rule_is_broken(plan):
    assert len(plan.forbidden) == 6
    for rule, group in plan.forbidden.items():
        assert len(group) > 60
        assert {broken_rule(case.labels) for case in group} == {rule}


def test_a_route_for_integers_sees_no_half():
    plan = make_plan(Route("f", ROUTE.call, integers=True), 60, 50, 0, None, False)
    groups = [plan.exhaustive, *plan.rungs.values(), *plan.forbidden.values()]
    assert not any(twice & 1 for group in groups for case in group for twice in case.labels)


def test_the_case_set_is_frozen(plan):
    """Baselines refer to cases by number. If this changes, the old case set must stay available."""
    text = repr([plan.exhaustive, plan.rungs, plan.forbidden, plan.again, plan.retyped])
    assert (CASE_SET, hashlib.sha256(text.encode()).hexdigest()[:16]) == (1, "ad68beab8c9deea9")
    assert make_plan(ROUTE, 16, 500, 1, None, False).rungs[14] != plan.rungs[14]


def test_planning_stops_drawing_at_the_deadline():
    late = make_plan(Route("f", ROUTE.call, integers=True), 60, 100_000, 0, None, False, deadline=0)
    assert max(map(len, late.rungs.values())) < 5_000


@pytest.mark.parametrize("order", ["j1,j2,j3,m1,m2,m3", "j1,j2,j3,m1", "j1,j2,j3", "j1,j2,m1,m2", "j2,j3,m2,m3"])
def test_exhaustion_in_small_stretches_leaves_nothing_out_and_repeats_no_call(order):
    route, top = Route("f", call_in_order("f", order)), 7
    cursor, tasks = exhaustion.Cursor(0), []
    while cursor.size <= top:
        stretch, cursor = exhaustion.advance(route, cursor, top, allowance=500)
        tasks += [exhaustion.cases_of(route, task.cases) for task in stretch]
    named = [side for side in range(3) if side != route.running_column]
    due = [labels for labels in exhaustive(2 * top, 1) if max(labels[side] for side in named) <= top]
    assert sorted(tuple(row) for cases in tasks for row in cases.tolist()) == sorted(due)
    asked = [key for cases in tasks for key in set(calls.keys(route, cases).tolist())]
    assert len(asked) == len(set(asked))
