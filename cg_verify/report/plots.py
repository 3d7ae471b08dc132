"""The geometry of the error plot. The template turns it into SVG."""

import math
from typing import NamedTuple

from cg_verify.report import groups
from cg_verify.report.model import Accuracy, RouteResult

# The size and the margins in pixels, which the macro `plot` in audit_parts.html repeats.
WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM = 520, 280, 58, 14, 12, 40
X_PADDING = 8
LOWEST_EXPONENT, HIGHEST_EXPONENT = -18, 2
SHORTEST_AXIS = 10
J_TICKS = (1, 3, 10, 30, 100, 300, 1000, 3000, 10000)
ERROR_TICKS = {exponent: f"1e{exponent}" for exponent in range(LOWEST_EXPONENT, 0, 3)} | {0: "1", 2: "100"}


class Mark(NamedTuple):
    """The point for the worst error at one size."""

    x: float
    y: float
    failed: bool
    label: str
    is_in_doubt: bool = False


class Plot(NamedTuple):
    """The contents of one plot, in pixels. Each tick is a position and a label."""

    marks: list[Mark]
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    band: tuple[float, float, float]
    """The top of the tolerance, atol + rtol·1, and its bottom at either end: atol times the least natural size."""


def _y(error: float) -> float:
    exponent = min(max(math.log10(error), LOWEST_EXPONENT), HIGHEST_EXPONENT) if error else LOWEST_EXPONENT
    return round(
        TOP + (HIGHEST_EXPONENT - exponent) / (HIGHEST_EXPONENT - LOWEST_EXPONENT) * (HEIGHT - TOP - BOTTOM), 1
    )


def _x(j: float, axis_end: float) -> float:
    share = math.log10(max(j, 1)) / math.log10(axis_end)
    return round(LEFT + X_PADDING + share * (WIDTH - LEFT - RIGHT - 2 * X_PADDING), 1)


def _mark(row: Accuracy, x: float, least_tolerance: float) -> Mark:
    """Place the mark of one size. One that failed with no error to show, as in a crash, goes at the top."""
    error = row.worst_absolute
    if error is not None and (not row.failures or error > least_tolerance):
        return Mark(x, _y(error), bool(row.failures), f"j = {row.j:g}: worst error {error:.2g}")
    return Mark(x, _y(math.inf), bool(row.failures), f"j = {row.j:g}: no value")


def is_in_doubt(route: RouteResult, row: Accuracy) -> bool:
    """Whether a band shows no failure only in a sample, above a band that does show one."""
    is_sampled = route.shape != "table" and row.j > (route.exhaustive_j or 0)
    return is_sampled and not row.failures and any(other.failures for other in route.accuracy if other.j < row.j)


def error_plot(route: RouteResult, largest_j: float) -> Plot:
    """Lay out the worst absolute error against j, both logarithmic. Errors off the scale sit on its edge."""
    axis_end, group = max(largest_j, SHORTEST_AXIS), groups.of_route(route)

    def least_tolerance(j: float) -> float:
        return route.atol * group.least_size(j)

    def mark(row: Accuracy) -> Mark:
        return _mark(row, _x(row.j, axis_end), least_tolerance(row.j))._replace(is_in_doubt=is_in_doubt(route, row))

    return Plot(
        marks=[mark(row) for row in route.accuracy if row.cases],
        x_ticks=[(_x(j, axis_end), str(j)) for j in J_TICKS if j <= axis_end],
        y_ticks=[(_y(10.0**exponent), label) for exponent, label in ERROR_TICKS.items()],
        band=(_y(route.atol + route.rtol), _y(least_tolerance(1)), _y(least_tolerance(axis_end))),
    )
