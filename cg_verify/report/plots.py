"""The geometry of the error plot. The template turns it into SVG."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from cg_verify.report import groups
from cg_verify.report.model import RouteResult

WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM = 520, 280, 58, 14, 12, 40
LOWEST, HIGHEST = -18, 2


class Mark(NamedTuple):
    x: float
    y: float
    failed: bool
    label: str


class Plot(NamedTuple):
    marks: list[Mark]
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    band: tuple[float, float, float]
    """The top of the tolerance, atol + rtol·1, and its bottom at either end: atol times the least natural size."""


def _y(error: float) -> float:
    exponent = min(max(math.log10(error), LOWEST), HIGHEST) if error else LOWEST
    return round(TOP + (HIGHEST - exponent) / (HIGHEST - LOWEST) * (HEIGHT - TOP - BOTTOM), 1)


def error_plot(route: RouteResult, largest_j: float) -> Plot:
    """Worst absolute error against j, both logarithmic. Errors off the scale sit on its edge."""
    span, group = math.log10(max(largest_j, 10)), groups.of_route(route)

    def tightest(j: float) -> float:
        return route.atol * group.least_size(j)

    def x(j: float) -> float:
        return round(LEFT + 8 + math.log10(max(j, 1)) / span * (WIDTH - LEFT - RIGHT - 16), 1)

    marks = []
    for row in route.accuracy:
        if row.cases:
            # A size that failed with no number to show, by a crash for instance, is marked at the top.
            measured = row.worst_absolute is not None and (not row.failures or row.worst_absolute > tightest(row.j))
            error = row.worst_absolute if measured and row.worst_absolute is not None else math.inf
            label = f"j = {row.j:g}: " + (f"worst error {error:.2g}" if measured else "no value")
            marks.append(Mark(x(row.j), _y(error), bool(row.failures), label))
    ticks: Sequence[int] = [j for j in (1, 3, 10, 30, 100, 300, 1000, 3000, 10000) if j <= max(largest_j, 10)]
    names = {HIGHEST: "100", 0: "1"}
    return Plot(
        marks,
        [(x(j), str(j)) for j in ticks],
        [
            (_y(10.0**exponent), names.get(exponent, f"1e{exponent}"))
            for exponent in (LOWEST, -15, -12, -9, -6, -3, 0, HIGHEST)
        ],
        (_y(route.atol + route.rtol), _y(tightest(1)), _y(tightest(max(largest_j, 10)))),
    )
