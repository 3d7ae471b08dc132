"""The symbols that views show together. Reaches and errors of different groups are never mixed."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from cg_verify.report.model import RouteResult


class Group(NamedTuple):
    """Symbols that share a table and an axis, such as 6j symbols and Racah's W."""

    id: str
    name: str
    title: str
    quantities: tuple[str, ...] = ()
    size: float = 1.0
    decay: int = 0
    """Up to j, the natural size of a value is at least size / (2j+1)^decay."""

    def least_size(self, j: float) -> float:
        """Return a lower bound on the natural size of the values up to j."""
        return self.size / math.pow(2 * j + 1, self.decay)

    @property
    def is_main(self) -> bool:
        return self == MAIN

    @property
    def is_scaled(self) -> bool:
        """Whether the absolute tolerance is multiplied by a natural size."""
        return self.least_size(1) != 1


MAIN = Group("cg", "CG and 3j", "Clebsch-Gordan coefficients and 3j symbols", ("", "cg", "3j", "real"))
GROUPS = (
    MAIN,
    Group("6j", "6j and W", "6j symbols and Racah's W", ("6j", "racah-w"), decay=1),
    Group("9j", "9j", "9j symbols", ("9j",), decay=2),
    Group("gaunt", "Gaunt", "Gaunt coefficients", ("gaunt", "real-gaunt"), size=1 / math.sqrt(4 * math.pi)),
)
OTHER = Group("other", "Other", "Other symbols")
"""Takes the symbols that only a later release knows."""
SKIPPED = Group("skipped", "Skipped", "Skipped routes")


def of_route(route: RouteResult) -> Group:
    if route.status == "skipped":
        return SKIPPED
    return next((group for group in GROUPS if route.quantity in group.quantities), OTHER)


def grouped(routes: Iterable[RouteResult]) -> dict[Group, list[RouteResult]]:
    """Sort routes into their groups, in the order that views show them. Empty groups are left out."""
    found: dict[Group, list[RouteResult]] = {group: [] for group in (*GROUPS, OTHER, SKIPPED)}
    for route in routes:
        found[of_route(route)].append(route)
    return {group: members for group, members in found.items() if members}


def need_headings(routes: Iterable[RouteResult]) -> bool:
    """Whether the routes that ran belong to more than one group."""
    return len(grouped(routes).keys() - {SKIPPED}) > 1
