"""How much each round may ask, and what a call costs.

Effort is counted in microseconds of a nominal compiled library and of our reference together. It is never
measured, so the cases of a round do not depend on the machine.
"""

from typing import NamedTuple

import numpy as np

from cg_verify.audit.cases.first import SLOWDOWN
from cg_verify.symbols.arrays import Cases, Floats
from cg_verify.targets import calls
from cg_verify.targets.route import USUAL_BLOCK_ENTRIES, Route

SECOND = 1e6
TASK = 0.25 * SECOND
"""Work is cut into tasks of about this size, which bounds its memory."""

FAMILY = 150.0
BLOCK, BLOCK_ZERO = 400.0, 0.01


class Growth(NamedTuple):
    """An amount that grows from the second round on, up to a limit. Later rounds are then all alike."""

    start: float
    factor: float
    limit: float

    def at(self, depth: int) -> float:
        rounds_to_the_limit = np.log(self.limit / self.start) / np.log(self.factor)
        return self.limit if depth - 2 > rounds_to_the_limit else round(self.start * self.factor ** (depth - 2))


EXHAUSTION = Growth(0.35 * SECOND, 1.9, 4.5 * SECOND)
SEARCH = Growth(0.6 * SECOND, 1.3, 1.4 * SECOND)
"""Early rounds are small, so that a slow library gets some. Late ones stay short, to leave little budget over."""
BESIDE_THE_MAIN = 1 / 8
"""The share of these that another symbol's route gets, if coefficients are audited too."""
AT_A_FRONTIER = 1 / 2
"""Its share just below a wrong value, where the stated reach is most likely to be too high."""
BLOCK_ENTRIES = Growth(220_000, 1.3, 2_000_000)
"""A block of the last size still fits in one reply."""


def largest_full_block(route: Route, depth: int) -> int:
    """The size up to which every block may be asked for."""
    entries = BLOCK_ENTRIES.at(depth) if route.block_entries == USUAL_BLOCK_ENTRIES else route.block_entries
    size = 0
    while (size + route.step + 1) ** 3 <= entries:
        size += route.step
    return size


def of_block_calls(triangles: Cases) -> Floats:
    """What a call that gives a block costs besides its values."""
    return BLOCK + BLOCK_ZERO * calls.dense_lengths(triangles)


def of_calls(route: Route, cases: Cases, slow_above: int | None) -> Floats:
    symbol = route.symbol
    if route.running_column is not None:
        least, most = symbol.span(cases, route.running_column)
        costs = FAMILY + symbol.costs_in_families(cases) * abs(most - least) / 2
    elif route.shape == "block":
        costs = (route.coupling.costs_of_blocks(abs(cases)) + of_block_calls(abs(cases))).clip(BLOCK)
    else:
        costs = symbol.costs(cases)
    sizes = symbol.two_js(cases)
    return costs if slow_above is None else costs * np.maximum(sizes / (2 * slow_above), 1) ** SLOWDOWN
