"""The likely cause of a wrong entry, where one is evident."""

from collections.abc import Callable, Iterator
from itertools import combinations, product
from typing import NamedTuple

from gmpy2 import mpq

from cg_verify.audit.judge.printed_digits import DOUBLE_DIGITS, Column, is_right, spells_a_single, within
from cg_verify.audit.judge.tolerance import DEFAULTS, Tolerance
from cg_verify.reference.labels import halved
from cg_verify.reference.pi_root import Value as Exact
from cg_verify.symbols.symbol import Case, Symbol
from cg_verify.tables.cells import Decimal, Value
from cg_verify.tables.extra_columns import signed_square_of
from cg_verify.tables.layout import Layout

MIN_TELLING_DIGITS = 3
"""A shorter decimal is near too many numbers for that to show a cause."""
SINGLE_ERROR, DOUBLE_ERROR = 2e-7, 1e-15
"""The relative errors that each precision explains."""
LEAST_HINTED_POWER = -300
"""A flag cannot hold a smaller power of ten."""
MAX_FINER_PLACES = 2
"""If other entries go on for more places than this, an absolute tolerance would excuse their leading digits."""


class Comparison(NamedTuple):
    """A decimal, and what it is judged by. In a column of squares, `exact` and `natural_size` are squared too."""

    value: Decimal
    exact: Exact
    column: Column
    natural_size: float

    def is_within(self, slack: float | mpq) -> bool:
        return within(self.value.exact(), self.exact, mpq(slack))

    def passes_with(self, tolerance: Tolerance) -> bool:
        return is_right(self.value, self.exact, self.column, tolerance, False, self.natural_size)


def _hint(tolerance: Tolerance, is_scaled: bool) -> str:
    """Names the flags for a tolerance, and says what they allow. One flag alone would bring the other's default."""
    error = f"a relative error of {tolerance.rtol:g}" if tolerance.rtol else f"an error of {tolerance.atol:g}"
    unit = " times the symbol's natural size" if is_scaled and tolerance.atol else ""
    return f"--atol {tolerance.atol:g} --rtol {tolerance.rtol:g} allows {error}{unit} on top of the rounding"


def _least_tolerance(wrong: Comparison) -> Tolerance | None:
    """Finds the least power of ten, from a unit in the last place upwards, that would let the value pass."""
    value, column = wrong.value, wrong.column
    is_relative = not column.fixed and column.most_decimals > MAX_FINER_PLACES - value.exponent
    least = -value.significant if is_relative else value.exponent
    powers = (float(f"1e{power}") for power in range(max(least, LEAST_HINTED_POWER), 0))
    tolerances = (Tolerance(0, power) if is_relative else Tolerance(power, 0) for power in powers)
    return next(filter(wrong.passes_with, tolerances), None)


def _is_single(wrong: Comparison) -> bool:
    """Tells whether the value is a float32 that is about right. Its own digits or its column must show that."""
    is_evident = wrong.column.holds_singles or wrong.value.significant >= DOUBLE_DIGITS
    return is_evident and spells_a_single(wrong.value) and wrong.passes_with(Tolerance(0, SINGLE_ERROR))


def precision_cause(wrong: Comparison, in_force: Tolerance, is_scaled: bool) -> str:
    """Says how a decimal that is nearly right lost its precision. The text is empty if it is not nearly right.

    `is_scaled` tells whether the symbol has a natural size.
    """
    value, magnitude = wrong.value, abs(float(wrong.exact))
    if not (value.significant and wrong.exact):
        return ""
    if _is_single(wrong):
        cause = f"right to single precision only; {_hint(Tolerance(0, SINGLE_ERROR), is_scaled)}"
        if in_force != Tolerance(*DEFAULTS["double"]):
            return cause  # --atol and --rtol overrule --precision
        return f"{cause}, and --precision single allows as much as {Tolerance(*DEFAULTS['single'])}"
    unit = mpq(10) ** min(value.exponent, 0)
    if wrong.is_within(unit / 2):
        return "fewer digits than the rest of its column"
    if value.significant >= MIN_TELLING_DIGITS and wrong.is_within(unit * 3 / 2):
        cause = "the last digit is not correctly rounded"
    elif wrong.is_within(DOUBLE_ERROR * magnitude):
        cause = "right to double precision only"
    elif wrong.is_within(SINGLE_ERROR * magnitude):
        cause = "only the leading digits are right"
    else:
        return ""
    tolerance = _least_tolerance(wrong)
    return f"{cause}; {_hint(tolerance, is_scaled)}" if tolerance else cause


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


def _is_telling(value: Value, column: Column) -> bool:
    """Tells whether a value that fits some other number is unlikely to do so by chance."""
    if not isinstance(value, Decimal):
        return bool(value)
    if not value.significant or column.significant is None or column.decimals is None:
        return value.significant > 0
    dropped_zeros = max(0, column.decimals + value.exponent)
    return value.significant + dropped_zeros >= MIN_TELLING_DIGITS


def likely_cause(
    value: Value,
    labels: Case,
    layout: Layout,
    column: Column,
    lost_precision: str,
    expected: Callable[[Case], Exact],
    fits: Callable[[Exact], bool],
) -> str:
    """Names the likely cause of a wrong value. The text is empty if none is evident.

    `fits` tells whether the entry would be right for a given exact value. `lost_precision` is from `precision_cause`.
    """
    exact, square = expected(labels), signed_square_of(expected(labels))
    is_telling = _is_telling(value, column)
    if exact and fits(-exact):
        return "sign only"
    if is_telling and exact and (fits(square) or fits(abs(square))):
        return "the square instead of the root"
    if lost_precision:
        return lost_precision
    symbol = layout.symbol
    if is_telling and symbol.two_j(labels) <= layout.table_format.max_quick_two_j // 2:
        for cause, passed in _mistyped_labels(symbol, labels):
            if (other := expected(symbol.as_passed(passed))) and fits(other):
                return cause
    rule = layout.quantity != "real" and symbol.broken_rule(labels)
    return f"the labels break a selection rule ({rule})" if rule else ""
