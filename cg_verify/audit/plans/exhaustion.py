"""Goes through every valid case in order of j, a stretch of them in each round."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from cg_verify.audit.plans import effort
from cg_verify.symbols import arrays
from cg_verify.symbols.arrays import Cases, Mask
from cg_verify.targets import calls
from cg_verify.targets.route import Route


class Stretch(NamedTuple):
    """Some consecutive cases of an exhaustion."""

    cases: Callable[[], Cases]
    """They are listed only when they are asked, since a round has millions."""
    effort: float
    exhausted_two_j: int
    """Once it and those before it are done, every call up to here has been made."""


class Exhaustion:
    """Where the exhaustion of a route stands. Calls are ordered by the largest j that they name.

    The symbol divides the cases of each j into parts, such as blocks, whose number and cost are known beforehand.
    """

    def __init__(self, route: Route, two_j: int | None = None) -> None:
        """Starts at `two_j`, or else after the first round's cases.

        A family over j starts from zero, because a call that names only small j can lie wholly beyond those.
        """
        self._route, self._parts_done = route, 0
        self._running_j = route.running_column if route.running_column in range(route.symbol.spins) else None
        self._has_fixed_m = {"m1", "m2"} <= dict(route.fixed).keys()
        after_the_first_round = (route.exhaustive_two_j // route.step + 1) * route.step
        self._two_j = (after_the_first_round if self._running_j is None else 0) if two_j is None else two_j

    @property
    def exhausted_two_j(self) -> int:
        """Every call up to here has been planned."""
        return self._two_j - self._route.step

    @property
    def begun_two_j(self) -> int:
        """No call above this has been planned."""
        return self._two_j if self._parts_done else self.exhausted_two_j

    def has_planned(self, cases: Cases) -> Mask:
        """Which of these cases it has planned beyond `begun_two_j`."""
        return np.zeros(len(cases), bool)

    def _cases_of(self, parts: Cases) -> Cases:
        route = self._route
        cases = parts if self._has_fixed_m else route.symbol.members(parts, route.step, self._running_j)
        if not route.fixed:
            return cases
        cases = calls.askable(route, cases)
        return cases[arrays.first_rows(arrays.keys(cases))]

    def advance(self, max_two_j: int, allowance: float, piece_effort: float) -> list[Stretch]:
        """Plans as many further cases as the allowance pays for. No family is cut in two."""
        route, symbol, stretches = self._route, self._route.symbol, []
        fixed = {symbol.names.index(name): round(2 * value) for name, value in route.fixed}
        named_js = [column for column in range(symbol.spins) if column != self._running_j]
        while self._two_j <= max_two_j and allowance > 0:
            parts, costs = symbol.parts(self._two_j, route.step, fixed, self._running_j)
            parts, costs = parts[self._parts_done :], costs[self._parts_done :]
            if route.shape == "block":
                costs = costs + effort.of_block_calls(parts)
            if self._has_fixed_m:
                costs = effort.of_calls(route, parts, None)
            may_start = arrays.first_rows(arrays.keys(parts[:, named_js]))
            too_late = may_start[(np.cumsum(costs) - costs)[may_start] >= allowance]
            count = int(too_late[0]) if len(too_late) else len(parts)
            for piece, cost in effort.cut(parts[:count], costs[:count], piece_effort, may_start[may_start < count]):
                stretches.append(Stretch(partial(self._cases_of, piece), cost, self.exhausted_two_j))
            allowance -= costs[:count].sum()
            if len(too_late):
                self._parts_done += count
            else:
                self._two_j, self._parts_done = self._two_j + route.step, 0
            if stretches:
                stretches[-1] = stretches[-1]._replace(exhausted_two_j=self.exhausted_two_j)
        return stretches
