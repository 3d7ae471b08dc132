"""The few labels at which an unknown function is tried, and what it may give in place of the symbol."""

import math
from collections.abc import Callable, Sequence
from functools import cache
from itertools import product
from typing import NamedTuple

from cg_verify.reference.indices import Labels
from cg_verify.symbols.registry import COUPLINGS, SYMBOLS
from cg_verify.symbols.symbol import Case, Symbol
from cg_verify.symbols.triads import Recoupling

NOUNS = {
    "cg": "the coefficient",
    "3j": "the 3j symbol",
    "real": "the real-basis coefficient",
    "6j": "the 6j symbol",
    "racah-w": "Racah's W",
    "9j": "the 9j symbol",
    "gaunt": "the Gaunt coefficient",
    "real-gaunt": "the real Gaunt coefficient",
}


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

# Each label's two triads take turns at setting its least value, so that a family shows where it starts.
SIX_J: Sequence[Case] = (
    (4, 2, 4, 2, 6, 2), (4, 6, 6, 6, 2, 2), (6, 2, 8, 6, 2, 4), (8, 6, 2, 4, 2, 6), (8, 4, 6, 2, 4, 6),
    (4, 4, 6, 2, 8, 6), (2, 2, 4, 8, 6, 8), (4, 6, 6, 8, 2, 4), (4, 8, 6, 2, 6, 8), (8, 2, 8, 4, 6, 6),
)  # fmt: skip
SIX_J_HALVES: Sequence[Case] = (
    (2, 3, 1, 2, 1, 3), (2, 1, 3, 3, 4, 4), (5, 3, 4, 4, 2, 5), (3, 4, 5, 4, 3, 4), (5, 2, 3, 5, 4, 3),
    (4, 4, 2, 3, 5, 1), (3, 5, 2, 3, 5, 4),
)  # fmt: skip
NINE_J: Sequence[Case] = (
    (6, 2, 4, 2, 2, 4, 8, 4, 6), (4, 4, 2, 2, 4, 6, 4, 8, 4), (2, 2, 4, 6, 6, 2, 4, 8, 6), (6, 2, 8, 6, 2, 8, 4, 2, 2),
    (6, 4, 8, 8, 4, 6, 4, 2, 6), (8, 6, 6, 4, 4, 2, 4, 8, 8), (8, 8, 4, 6, 2, 6, 4, 8, 6), (8, 4, 6, 4, 8, 4, 8, 6, 8),
    (6, 8, 4, 2, 8, 8, 8, 8, 4), (8, 4, 4, 8, 6, 8, 6, 8, 6),
)  # fmt: skip
NINE_J_HALVES: Sequence[Case] = (
    (4, 3, 3, 5, 4, 3, 1, 1, 2), (5, 4, 3, 3, 4, 1, 2, 2, 2), (3, 3, 2, 2, 5, 3, 1, 2, 3), (3, 2, 5, 2, 4, 4, 3, 2, 3),
    (3, 4, 1, 5, 1, 4, 4, 3, 5), (3, 3, 4, 5, 5, 2, 2, 4, 4), (2, 3, 3, 1, 5, 4, 3, 2, 1),
)  # fmt: skip
# No m is zero, so the integrals of complex and of real harmonics differ in size at each.
GAUNT: Sequence[Case] = (
    (4, 6, 2, 2, -4, 2), (4, 6, 2, -4, 6, -2), (2, 6, 4, 2, 2, -4), (2, 8, 6, -2, 8, -6), (8, 2, 6, 4, 2, -6),
    (2, 6, 8, 2, 4, -6), (8, 6, 2, 4, -2, -2), (8, 2, 6, -2, -2, 4), (8, 10, 6, -8, 4, 4), (10, 6, 8, -6, 2, 4),
)  # fmt: skip
REAL_GAUNT: Sequence[Case] = (
    (4, 2, 6, 4, 2, 6), (6, 4, 2, -2, -4, 2), (4, 6, 2, -2, 4, -2), (6, 8, 2, -6, -4, 2), (6, 2, 8, 4, -2, -6),
    (6, 8, 2, -6, -8, 2), (6, 2, 8, 4, 2, 2), (2, 8, 6, 2, 4, 2), (8, 10, 6, -6, 10, -4), (8, 10, 6, -2, -8, 6),
)  # fmt: skip


def _as_w(cases: Sequence[Case]) -> list[Case]:
    return [(a, b, c, d, e, f) for a, b, e, d, c, f in cases]


_WHOLE = {"6j": SIX_J, "racah-w": _as_w(SIX_J), "9j": NINE_J, "gaunt": GAUNT, "real-gaunt": REAL_GAUNT}
WITH_HALVES: dict[str, Sequence[Case]] = {
    "cg": HALVES,
    "3j": HALVES,
    "6j": SIX_J_HALVES,
    "racah-w": _as_w(SIX_J_HALVES),
    "9j": NINE_J_HALVES,
}
"""For each symbol that has a meaning there."""


class Probe(NamedTuple):
    labels: Case
    exact: float


@cache
def probes(quantity: str, zero_m: bool) -> list[Probe]:
    """In the real basis, other signs of the m may be needed for a value that is not zero."""
    if quantity not in COUPLINGS:
        return [Probe(labels, float(SYMBOLS[quantity].exact(labels))) for labels in _WHOLE[quantity]]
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
    """Python for the symbol, from {value} and the dimensions {d1}, {d2} and so on. None if its sign is lost."""


def _scaled(columns: Sequence[int], power: float) -> Lookalike:
    is_root = abs(power) != 1
    words, operator = ("times", "/") if power > 0 else ("over", "*")
    factors = [f"{'sqrt' * is_root}(2 j{column + 1} + 1)" for column in columns]
    undone = [f"{operator} {{d{column + 1}}}{' ** 0.5' * is_root}" for column in columns]
    return Lookalike(
        f"{{}} {words} {' '.join(factors)}",
        lambda probe: probe.exact * math.pow(math.prod(probe.labels[column] + 1 for column in columns), power),
        f"{{value}} {' '.join(undone)}",
    )


SQUARES = (
    Lookalike("the square of {}", lambda probe: probe.exact**2, None),
    Lookalike(
        "the signed square of {}",
        lambda probe: probe.exact * abs(probe.exact),
        "(1 - 2 * ((square := {value}) < 0)) * abs(square) ** 0.5",
    ),
)


@cache
def lookalikes(symbol: Symbol) -> list[Lookalike]:
    """Its squares, and its multiples by one dimension, or by all those that normalise it."""
    alone = [(column,) for column in (symbol.spins - 1, *range(symbol.spins - 1))]
    factors = [*alone, *_arrangements(symbol)]
    return [*SQUARES, *(_scaled(columns, power) for power in (0.5, -0.5, 1, -1) for columns in factors)]


def _arrangements(symbol: Symbol) -> list[tuple[int, ...]]:
    """The normalising labels, wherever a symmetry may put them."""
    if not isinstance(symbol, Recoupling):
        return []
    return sorted({tuple(sorted(order[list(symbol.normalising)].tolist())) for order in symbol.symmetries})
