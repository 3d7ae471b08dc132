"""The first look: a call or two for each check, so that even the slowest function meets them all, and large j."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from cg_verify.audit.execute import Executor, Request
from cg_verify.audit.plans import fixed_checks
from cg_verify.audit.plans.first_round import FirstRound, Step
from cg_verify.audit.plans.fixed_cases import NumberedCases
from cg_verify.audit.route_audit import SIDE_LANE, Task
from cg_verify.symbols.arrays import Mask
from cg_verify.targets import calls

FIRST_LOOK_BATCHES = 5
TINY_TWO_J = 2


def execute_or_put_off(request: Request, executor: Executor) -> None:
    """Executes a request whose cases will be asked later if they are not run now."""
    executor.execute(request._replace(may_skip=True))


def _one_call(plan: FirstRound, fixed: NumberedCases, wanted: Mask, place: float) -> NumberedCases | None:
    """The cases of one call, which lies this share of the way through the wanted ones."""
    rows = np.flatnonzero(wanted)
    if not len(rows):
        return None
    keys = calls.keys(plan.route, fixed.cases)
    return fixed.select(keys == keys[rows[round(place * (len(rows) - 1))]])


def _valid_cases(plan: FirstRound) -> Step:
    """Asks for one sample at the largest j, the smallest case, and one hard case, in that order."""
    fixed, lanes, requests = plan.fixed, plan.audit.main_lanes, list[Request | None]([None] * 3)
    bands = (fixed.band(place) for place in reversed(range(len(fixed.band_limits))))
    if top := next((band for band in bands if len(band.cases)), None):
        two_js, is_hard = plan.route.symbol.two_js(top.cases), top.hard_kinds != ""
        largest = two_js == two_js.max()
        sample = _one_call(plan, top, largest & ~is_hard, 1 / 2) or _one_call(plan, top, largest, 1 / 2)
        assert sample
        hard = _one_call(plan, top, is_hard & ~np.isin(top.offsets, sample.offsets), 1 / 2)
        requests[0], requests[2] = (
            fixed_checks.sampled_request(sample, 1),
            hard and fixed_checks.sampled_request(hard, 1),
        )
    elif len(fixed.exhaustive.cases):  # there are no bands, so the largest j is among the exhaustive cases
        are_later = calls.keys(plan.route, fixed.exhaustive.cases) != calls.keys(plan.route, fixed.exhaustive.cases[:1])
        last = _one_call(plan, fixed.exhaustive, are_later, 1)
        requests[0] = last and fixed_checks.exhaustive_request(last, 1)
    tiny = fixed.smallest(TINY_TWO_J)
    if smallest := _one_call(plan, tiny, np.ones(len(tiny.cases), bool), 0):
        requests[1] = fixed_checks.exhaustive_request(smallest, 1)
    return [
        Task(place + 1, lanes[place % len(lanes)], partial(execute_or_put_off, request), 0)
        for place, request in enumerate(requests)
        if request
    ]


def _other_checks(plan: FirstRound) -> Step:
    """Asks for the smallest case again, with other types and in another way, and for one forbidden case."""
    audit, most, tasks = plan.audit, plan.max_restarts, []
    right = fixed_checks.that_were_right(plan.fixed.smallest(TINY_TWO_J), plan.log).select(slice(1))
    if len(right.cases):
        lane = next(entry.lane for entry in plan.log if len(fixed_checks.that_were_right(right, [entry]).cases))
        tasks.append(Task(4, lane, partial(fixed_checks.check_repeats, right, most), 0))
        if audit.callers[SIDE_LANE].styled:
            tasks.append(Task(4, SIDE_LANE, partial(fixed_checks.check_label_type, "mixed", right, most), 0))
    for rule, group in [(rule, group) for rule, group in plan.fixed.forbidden.items() if len(group.cases)][:1]:
        request = fixed_checks.forbidden_request(rule, group.select(slice(1)), 1)
        tasks.append(Task(FIRST_LOOK_BATCHES, SIDE_LANE, partial(execute_or_put_off, request), 0))

    def finish(executor: Executor) -> None:
        if check := plan.calling_check(executor):
            check.run_one_probe()
        plan.record_exhausted(plan.fixed.smallest(TINY_TWO_J), TINY_TWO_J, executor)
        plan.check_theorems(0, False, executor)
        executor.evidence.convention_checked = any(entry.judged.right.any() for entry in plan.log)

    return [*tasks, Task(FIRST_LOOK_BATCHES, SIDE_LANE, finish, 0)]


def steps(plan: FirstRound) -> Iterator[Step]:
    yield _valid_cases(plan)
    yield _other_checks(plan)
