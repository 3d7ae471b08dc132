"""The likely cause of a wrong entry, where one is evident."""

import math
from collections.abc import Callable, Iterator
from itertools import combinations, product

from gmpy2 import mpq
from numpy import float32

from cg_verify.audit.table.precision import within
from cg_verify.reference.labels import halved
from cg_verify.reference.pi_root import Value as Exact
from cg_verify.symbols.symbol import Case, Symbol
from cg_verify.tables.cells import Decimal, Value
from cg_verify.tables.companions import signed_square_of
from cg_verify.tables.layout import Layout

SINGLE = "right to single precision only; --precision single allows that"
DOUBLE_SHOWS = 16
"""The digits that an exact value is usually shown with."""


def _allowance(value: Decimal, exact: Exact, natural_size: float) -> str:
    """The least power of ten that covers the error."""
    power = min(value.exponent, 0)
    while not within(value.exact(), exact, mpq(10) ** power):
        power += max(1, -power // 100)
    allowing = power + max(0, math.ceil(-math.log10(natural_size)))
    return f"the error is at most 1e{power}" + f", which --atol 1e{allowing} allows" * (allowing < 0)


def _neighbours(symbol: Symbol, labels: Case) -> Iterator[tuple[str, Case]]:
    """Labels that one slip of the pen would turn into these."""
    passed, names = symbol.as_passed(labels), symbol.names
    for place, shift in product(range(len(names)), (-2, 2, -1, 1, None)):
        meant = -passed[place] if shift is None else passed[place] + shift
        yield (
            f"one label off: it is the value for {names[place]} = {halved(meant)}",
            (*passed[:place], meant, *passed[place + 1 :]),
        )
    for a, b in combinations(range(len(names)), 2):
        swapped = list(passed)
        swapped[a], swapped[b] = swapped[b], swapped[a]
        yield f"{names[a]} and {names[b]} exchanged", tuple(swapped)


def likely_cause(
    value: Value,
    labels: Case,
    layout: Layout,
    natural_size: float,
    expected: Callable[[Case], Exact],
    fits: Callable[[Exact], bool],
) -> str:
    """`fits` tells whether the entry would be right for a given exact value."""
    exact, square = expected(labels), signed_square_of(expected(labels))
    if exact and fits(-exact):
        return "sign only"
    if exact and (fits(square) or fits(abs(square))):
        return "the square instead of the root"
    if isinstance(value, Decimal) and value.significant and exact:
        typed, unit, magnitude = value.exact(), mpq(10) ** min(value.exponent, 0), abs(float(exact))
        for slack, cause in (
            (unit / 2, "fewer digits than the rest of its column"),
            (unit * 3 / 2 * (value.significant > 2), "the last digit is not correctly rounded"),
            (mpq(1e-15 * magnitude), "right to double precision only"),
            (mpq(2e-7 * magnitude), SINGLE),
        ):
            if within(typed, exact, slack):
                is_float32 = value.significant > 7 and abs(abs(typed) - mpq(float(float32(magnitude)))) <= unit / 2
                if cause == SINGLE or (is_float32 and value.significant < DOUBLE_SHOWS):
                    return SINGLE
                return cause if "fewer" in cause else f"{cause}; {_allowance(value, exact, natural_size)}"
    symbol = layout.symbol
    if symbol.two_j(labels) <= layout.writing.quick // 2:
        for cause, passed in _neighbours(symbol, labels):
            if (other := expected(symbol.as_passed(passed))) and fits(other):
                return cause
    rule = layout.quantity != "real" and symbol.broken_rule(labels)
    return f"the labels break a selection rule ({rule})" if rule else ""
