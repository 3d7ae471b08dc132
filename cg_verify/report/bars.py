"""The geometry of the survey's picture: a bar along j for each row. Lengths are percentages of its width."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from cg_verify.report.reach import Reach

MEANINGS = {
    "certain": "certain: every value is right",
    "accurate": "accurate: no failure found",
    "usable": "usable: only small errors found",
    "wrong": "wrong: gross failures found",
    "ungraded": "failures found, not graded",
    "untried": "not tried",
}
TICKS = (0, 1, 3, 10, 30, 100, 300, 1000, 3000, 10000)
LEAST_WIDTH = 1.0
"""The least width of a stretch with failures, so that one at the very last size is still visible."""
LARGEST_STEP = 1
"""The largest difference in j between neighbouring sizes of a route."""


class Stretch(NamedTuple):
    """A range of j with one outcome. Its kind is a key of MEANINGS."""

    kind: str
    start: float
    end: float
    thin: bool = False
    """Whether only blocks with one small j, such as (j, j, 0), were tested in it."""


class Piece(NamedTuple):
    """A stretch with its place in the picture."""

    stretch: Stretch
    x: float
    width: float


def _stretch_ends(reach: Reach) -> Iterator[tuple[str, float | None]]:
    """Yield each kind of stretch, from left to right, with the j at which it ends."""
    yield "certain", reach.certain
    yield "accurate", reach.accurate.j
    if reach.usable is None:
        yield "ungraded", reach.tried if reach.accurate.failed else None
        return
    if reach.accurate.failed:
        yield "usable", reach.usable.j
    if reach.gross:
        first = min(finding.smallest_j or 0 for finding in reach.gross)
        if reach.usable.unfinished and first > reach.usable.height + LARGEST_STEP:
            yield "untried", first
        yield "wrong", reach.tried


def stretches(reach: Reach, largest_j: float) -> list[Stretch]:
    """Divide the whole axis into stretches. One with no gross failure is split where the full blocks end."""
    found, start = [], 0.0
    for kind, end in (*_stretch_ends(reach), ("untried", largest_j)):
        if end is None or (end <= start and kind != "wrong"):
            continue
        cut = end
        if reach.thin_above is not None and kind in ("accurate", "usable"):
            cut = min(max(reach.thin_above, start), end)
        if cut > start or kind == "wrong":
            found.append(Stretch(kind, start, cut))
        if cut < end:
            found.append(Stretch(kind, cut, end, thin=True))
        start = end
    return found


def _x(j: float, largest_j: float) -> float:
    return round(100 * math.log1p(j) / math.log1p(largest_j), 2)


def pieces(reach: Reach | None, largest_j: float) -> list[Piece]:
    """Lay out the bar of one row. A library that was not run has no reach."""
    found = []
    for stretch in stretches(reach, largest_j) if reach else [Stretch("untried", 0, largest_j)]:
        left, right = _x(stretch.start, largest_j), _x(stretch.end, largest_j)
        if stretch.kind in ("usable", "wrong", "ungraded"):
            left = max(0, min(left, right - LEAST_WIDTH))
        found.append(Piece(stretch, round(left, 2), round(right - left, 2)))
    return found


def ticks(largest_j: float) -> list[tuple[float, str]]:
    """Return the position and the label of each tick. The last one marks the end of the axis."""
    clear_of_the_end = [j for j in TICKS if j <= largest_j / 2]
    return [(_x(j, largest_j), f"{j:g}") for j in (*clear_of_the_end, largest_j)]
