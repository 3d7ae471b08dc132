"""The few cases at which an unknown function is tried, to detect which symbol it computes and how to call it.

A *lookalike* is a related quantity, such as the square, that a function may return in place of the symbol.
"""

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
"""What messages call each quantity."""


def _coupled(*rows: tuple[int, int, int, int, int]) -> list[Labels]:
    """Completes rows (j1, j2, j3, m1, m2) with m3 = m1 + m2."""
    return [Labels(*row, row[3] + row[4]) for row in rows]


# Doubled labels with no symmetry among them, and values far from zero.
INTEGERS = _coupled(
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
    """Reorders the labels of 6j symbols into those of Racah's W."""
    return [(a, b, c, d, e, f) for a, b, e, d, c, f in cases]


_INTEGER_CASES = {"6j": SIX_J, "racah-w": _as_w(SIX_J), "9j": NINE_J, "gaunt": GAUNT, "real-gaunt": REAL_GAUNT}
WITH_HALVES: dict[str, Sequence[Case]] = {
    "cg": HALVES,
    "3j": HALVES,
    "6j": SIX_J_HALVES,
    "racah-w": _as_w(SIX_J_HALVES),
    "9j": NINE_J_HALVES,
}
"""Cases with half-integer labels, for each symbol that is defined there."""


class Probe(NamedTuple):
    """A case to try, with its right value."""

    labels: Case
    exact: float


def _nonzero_probe(symbol: Symbol, labels: Labels) -> Probe:
    """Makes a probe whose value is not zero. In the real basis, that may need other signs of m2 and m3."""
    signs = product((labels.two_m2, -labels.two_m2), (labels.two_m3, -labels.two_m3))
    candidates = [labels._replace(two_m2=two_m2, two_m3=two_m3) for two_m2, two_m3 in signs]
    return next(Probe(case, exact) for case in candidates if (exact := float(symbol.exact(case))))


@cache
def probes(quantity: str, zero_m: bool) -> list[Probe]:
    """Returns the integer probes for a quantity. `zero_m` asks for coefficients whose m are all zero."""
    if quantity not in COUPLINGS:
        return [Probe(labels, float(SYMBOLS[quantity].exact(labels))) for labels in _INTEGER_CASES[quantity]]
    return [_nonzero_probe(COUPLINGS[quantity], labels) for labels in (ZERO_M if zero_m else INTEGERS)]


class Lookalike(NamedTuple):
    """A quantity that a function may return in place of the symbol."""

    words: str
    """A description for messages, with {} in place of the symbol's name."""
    value: Callable[[Probe], float]
    """Computes the lookalike at a probe."""
    undoing: str | None
    """Python that recovers the symbol from {value} and the dimensions {d1}, {d2}, ...; None if the sign is lost."""


def _scaled(columns: Sequence[int], power: float) -> Lookalike:
    """Returns the lookalike that is the symbol times (2j+1)^power for these columns. The power is ±1 or ±1/2."""
    root, exponent = ("", "") if abs(power) == 1 else ("sqrt", " ** 0.5")
    words, operator = ("times", "/") if power > 0 else ("over", "*")
    factors = [f"{root}(2 j{column + 1} + 1)" for column in columns]
    undone = [f"{operator} {{d{column + 1}}}{exponent}" for column in columns]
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
    """Lists the symbol's squares, and its multiples by powers of one 2j+1, or of all those that normalise it."""
    alone = [(column,) for column in (symbol.spins - 1, *range(symbol.spins - 1))]
    factors = [*alone, *_normalising_columns(symbol)]
    return [*SQUARES, *(_scaled(columns, power) for power in (0.5, -0.5, 1, -1) for columns in factors)]


def _normalising_columns(symbol: Symbol) -> list[tuple[int, ...]]:
    """Returns each set of columns to which a symmetry may move the normalising labels."""
    if not isinstance(symbol, Recoupling):
        return []
    return sorted({tuple(sorted(order[list(symbol.normalising)].tolist())) for order in symbol.symmetries})
