"""How much each round may ask, and what a call is taken to cost.

Effort is counted in microseconds of a nominal compiled library and of our reference together. It is never measured,
so the cases of a round do not depend on the machine. Released plans depend on every constant here.
"""

from typing import NamedTuple

import numpy as np

from cg_verify.symbols.arrays import Cases, Floats, Integers
from cg_verify.targets import calls
from cg_verify.targets.route import USUAL_BLOCK_ENTRIES, Route

SECOND = 1e6
LARGEST_PIECE = 0.25 * SECOND
"""Work is cut into pieces of about this effort at most, which bounds its memory."""

FAMILY_CALL, BLOCK_CALL, BLOCK_ENTRY = 150.0, 400.0, 0.01
"""The effort of a call besides that of its values, and of each entry of a block, zeros included."""
SLOWDOWN = 1.75
"""Above its `slow_above`, a library's time per call is taken to grow as this power of j."""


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
BLOCK_ENTRIES = Growth(220_000, 1.3, 2_000_000)
"""The most entries of a full block. The largest still fits in one reply."""


def largest_full_block(route: Route, depth: int) -> int:
    """The doubled j up to which every block may be asked for in this round."""
    entries = BLOCK_ENTRIES.at(depth) if route.block_entries == USUAL_BLOCK_ENTRIES else route.block_entries
    two_j = 0
    while (two_j + route.step + 1) ** 3 <= entries:
        two_j += route.step
    return two_j


def of_block_calls(triangles: Cases) -> Floats:
    """What each call that gives a block costs besides its values."""
    return BLOCK_CALL + BLOCK_ENTRY * calls.dense_lengths(triangles)


def of_calls(route: Route, cases: Cases, slow_above: int | None) -> Floats:
    """The effort of the call that answers each case, with all the values that it gives."""
    symbol = route.symbol
    if route.running_column is not None:
        least, most = symbol.span(cases, route.running_column)
        costs = FAMILY_CALL + symbol.costs_in_families(cases) * abs(most - least) / 2
    elif route.shape == "block":
        costs = (route.coupling.costs_of_blocks(abs(cases)) + of_block_calls(abs(cases))).clip(BLOCK_CALL)
    else:
        costs = symbol.costs(cases)
    if slow_above is None:
        return costs
    return costs * np.maximum(symbol.two_js(cases) / (2 * slow_above), 1) ** SLOWDOWN


def cut(cases: Cases, costs: Floats, most: float, may_start: Integers | None = None) -> list[tuple[Cases, float]]:
    """Cuts cases into pieces of about the effort `most`, each with its own. Only rows in `may_start` begin a piece."""
    spent_before = np.cumsum(costs) - costs
    rows = np.arange(len(cases)) if may_start is None else may_start
    starts = rows[np.unique(spent_before[rows] // most, return_index=True)[1]]
    pieces = zip(np.split(cases, starts[1:]), np.split(costs, starts[1:]), strict=True)
    return [(piece, float(cost.sum())) for piece, cost in pieces if len(piece)]
