"""The likely cause of a wrong entry, where one is evident."""

import math
from collections.abc import Callable, Iterator
from itertools import combinations, product

from gmpy2 import mpq
from numpy import float32

from cg_verify.audit.judge.printed_digits import within
from cg_verify.reference.labels import halved
from cg_verify.reference.pi_root import Value as Exact
from cg_verify.symbols.symbol import Case, Symbol
from cg_verify.tables.cells import Decimal, Value
from cg_verify.tables.extra_columns import signed_square_of
from cg_verify.tables.layout import Layout

MIN_DIGITS_FOR_ROUNDING = 3
"""In a shorter decimal, a wrong last digit is not blamed on rounding."""
SINGLE_DIGITS = 7
SINGLE_ERROR, DOUBLE_ERROR = 2e-7, 1e-15
"""The relative errors that each precision explains."""
FEWER_DIGITS = "fewer digits than the rest of its column"
SINGLE_PRECISION = "right to single precision only; --precision single allows that"
DOUBLE_SHOWN_DIGITS = 16
"""The digits that an exact value is usually shown with."""


def _allowance(value: Decimal, exact: Exact, natural_size: float) -> str:
    """Names the least power of ten that covers the error, and the --atol that would allow it."""
    power = min(value.exponent, 0)
    while not within(value.exact(), exact, mpq(10) ** power):
        power += max(1, -power // 100)
    allowing = power + max(0, math.ceil(-math.log10(natural_size)))
    bound = f"the error is at most 1e{power}"
    return f"{bound}, which --atol 1e{allowing} allows" if allowing < 0 else bound


def _precision_cause(value: Decimal, exact: Exact, natural_size: float) -> str:
    """Says how a decimal that is nearly right lost its precision. The text is empty if it is not nearly right."""
    if not (value.significant and exact):
        return ""
    typed, unit, magnitude = value.exact(), mpq(10) ** min(value.exponent, 0), abs(float(exact))
    if within(typed, exact, unit / 2):
        cause = FEWER_DIGITS
    elif value.significant >= MIN_DIGITS_FOR_ROUNDING and within(typed, exact, unit * 3 / 2):
        cause = "the last digit is not correctly rounded"
    elif within(typed, exact, mpq(DOUBLE_ERROR * magnitude)):
        cause = "right to double precision only"
    else:
        return SINGLE_PRECISION if within(typed, exact, mpq(SINGLE_ERROR * magnitude)) else ""
    is_float32 = abs(abs(typed) - mpq(float(float32(magnitude)))) <= unit / 2
    if is_float32 and SINGLE_DIGITS < value.significant < DOUBLE_SHOWN_DIGITS:
        return SINGLE_PRECISION
    return cause if cause == FEWER_DIGITS else f"{cause}; {_allowance(value, exact, natural_size)}"


def _mistyped_labels(symbol: Symbol, labels: Case) -> Iterator[tuple[str, Case]]:
    """Yields the labels that one typing error would turn into these, each with a description of that error."""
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
    """Names the likely cause of a wrong value. The text is empty if none is evident.

    `fits` tells whether the entry would be right for a given exact value.
    """
    exact, square = expected(labels), signed_square_of(expected(labels))
    if exact and fits(-exact):
        return "sign only"
    if exact and (fits(square) or fits(abs(square))):
        return "the square instead of the root"
    if isinstance(value, Decimal) and (cause := _precision_cause(value, exact, natural_size)):
        return cause
    symbol = layout.symbol
    if symbol.two_j(labels) <= layout.table_format.max_quick_two_j // 2:
        for cause, passed in _mistyped_labels(symbol, labels):
            if (other := expected(symbol.as_passed(passed))) and fits(other):
                return cause
    rule = layout.quantity != "real" and symbol.broken_rule(labels)
    return f"the labels break a selection rule ({rule})" if rule else ""
