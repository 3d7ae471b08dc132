"""The few labels at which an unknown function is tried, and what it may give in place of the symbol."""

import math
from collections.abc import Callable
from functools import cache
from itertools import product
from typing import NamedTuple

from cg_verify.reference.indices import Labels
from cg_verify.symbols.registry import COUPLINGS


def _coupled(*rows: tuple[int, int, int, int, int]) -> list[Labels]:
    return [Labels(*row, row[3] + row[4]) for row in rows]


# Doubled labels with no symmetry among them, and values far from zero.
WHOLE = _coupled(
    (4, 2, 6, -2, 0), (2, 4, 4, 2, -4), (6, 4, 2, 4, -2), (4, 6, 8, 2, 4), (6, 2, 4, -4, 2), (4, 6, 6, -4, 2),
    (2, 6, 8, 0, 4), (8, 4, 6, 2, -4), (6, 4, 8, 6, -2), (4, 2, 2, 4, -2),
)  # fmt: skip
HALVES = _coupled(
    (1, 1, 2, 1, -1), (1, 2, 3, -1, 2), (3, 2, 1, 1, 0), (3, 1, 2, 3, -1), (4, 3, 5, 2, 1), (5, 3, 4, -3, 1)
)
ZERO_M = _coupled(
    (4, 2, 6, 0, 0), (2, 6, 4, 0, 0), (6, 4, 2, 0, 0), (4, 6, 6, 0, 0), (8, 4, 4, 0, 0), (2, 6, 8, 0, 0),
    (8, 6, 6, 0, 0), (4, 8, 8, 0, 0), (6, 2, 4, 0, 0), (4, 4, 4, 0, 0),
)  # fmt: skip


class Probe(NamedTuple):
    labels: Labels
    exact: float


@cache
def probes(quantity: str, zero_m: bool) -> list[Probe]:
    """In the real basis, other signs of the m may be needed for a value that is not zero."""
    found = []
    for labels in ZERO_M if zero_m else WHOLE:
        signs = product((labels.two_m2, -labels.two_m2), (labels.two_m3, -labels.two_m3))
        tried = [labels._replace(two_m2=two_m2, two_m3=two_m3) for two_m2, two_m3 in signs]
        found.append(next(Probe(each, exact) for each in tried if (exact := float(COUPLINGS[quantity].exact(each)))))
    return found


class Lookalike(NamedTuple):
    words: str
    """With {} for the symbol."""
    value: Callable[[Probe], float]
    undoing: str | None
    """Python for the symbol, from {value} and the dimensions {d1} to {d3}. None if its sign is lost."""


def _scaled(column: int, power: float) -> Lookalike:
    is_root = abs(power) != 1
    words, operator = ("times", "/") if power > 0 else ("over", "*")
    return Lookalike(
        f"{{}} {words} {'sqrt' * is_root}(2 j{column} + 1)",
        lambda probe: probe.exact * math.pow(probe.labels[column - 1] + 1, power),
        f"{{value}} {operator} {{d{column}}}{' ** 0.5' * is_root}",
    )


LOOKALIKES = (
    Lookalike("the square of {}", lambda probe: probe.exact**2, None),
    Lookalike(
        "the signed square of {}",
        lambda probe: probe.exact * abs(probe.exact),
        "(1 - 2 * ((square := {value}) < 0)) * abs(square) ** 0.5",
    ),
    *(_scaled(column, power) for power in (0.5, -0.5, 1, -1) for column in (3, 1, 2)),
)
