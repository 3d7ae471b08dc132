"""Every valid case, size by size, a stretch of them in each round."""

from typing import NamedTuple

import numpy as np

from cg_verify.audit.cases import effort
from cg_verify.audit.cases.task import Task, cut
from cg_verify.report.model import EVERY_SIZE
from cg_verify.symbols import arrays
from cg_verify.symbols.arrays import Cases
from cg_verify.targets import calls
from cg_verify.targets.route import Route


class Cursor(NamedTuple):
    """Where the exhaustion stands. The size of a call is the largest j that it names."""

    size: int
    parts_done: int = 0


def start(route: Route) -> Cursor:
    """A family over j that names only small j can still lie wholly beyond the first round's cases."""
    return Cursor((route.exhaustive_two_j // route.step + 1) * route.step if _free_side(route) is None else 0)


def _free_side(route: Route) -> int | None:
    """The j that a family runs over."""
    return route.running_column if route.running_column in range(route.symbol.spins) else None


def _has_fixed_m(route: Route) -> bool:
    return {"m1", "m2"} <= dict(route.fixed).keys()


def cases_of(route: Route, parts: Cases) -> Cases:
    cases = parts if _has_fixed_m(route) else route.symbol.members(parts, route.step, _free_side(route))
    if not route.fixed:
        return cases
    cases = calls.askable(route, cases)
    return cases[arrays.first_rows(arrays.keys(cases))]


def advance(route: Route, cursor: Cursor, top: int, allowance: float) -> tuple[list[Task], Cursor]:
    """The next tasks, and where they end. No family is cut in two."""
    fixed = {route.symbol.names.index(name): round(2 * value) for name, value in route.fixed}
    free, tasks = _free_side(route), []
    while cursor.size <= top and allowance > 0:
        parts, costs = route.symbol.parts(cursor.size, route.step, fixed, free)
        parts, costs = parts[cursor.parts_done :], costs[cursor.parts_done :]
        if route.shape == "block":
            costs = costs + effort.of_block_calls(parts)
        if _has_fixed_m(route):
            costs = effort.of_calls(route, parts, None)
        starts = arrays.first_rows(
            arrays.keys(np.delete(parts[:, : route.symbol.spins], [] if free is None else [free], axis=1))
        )
        too_late = starts[(np.cumsum(costs) - costs)[starts] >= allowance]
        count = int(too_late[0]) if len(too_late) else len(parts)
        tasks += cut(EVERY_SIZE, "", parts[:count], costs[:count], starts[starts < count])
        allowance -= costs[:count].sum()
        cursor = Cursor(cursor.size, cursor.parts_done + count) if len(too_late) else Cursor(cursor.size + route.step)
    return tasks, cursor
