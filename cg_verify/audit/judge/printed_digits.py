"""Judging a cell at the precision with which its column was printed."""

import math
from statistics import median_high
from typing import NamedTuple

from gmpy2 import mpq
from numpy import float32

from cg_verify.audit.judge.tolerance import Tolerance
from cg_verify.reference.pi_root import PiRoot
from cg_verify.reference.pi_root import Value as Exact
from cg_verify.reference.signed_root import SignedRoot, root_of
from cg_verify.tables.cells import Decimal, Value

DOUBLE_DIGITS = 12
"""A column with this many digits is taken for doubles, whose noise does not shrink with the value."""
BEYOND_DOUBLE = 22
"""A decimal this long is held to all its digits, unless it spells out a double."""
EXACT_DIGITS = 3
"""A radical or a fraction counts as this long, so that "0.5" among them earns no slack and "0.707" does."""
SINGLE_DIGITS = 7
"""Any decimal that is no longer than this spells out some float32."""
SHARE_OF_SINGLES = 0.9


def spells_a_single(value: Decimal) -> bool:
    """Tells whether the decimal is a float32 that was rounded for printing."""
    if abs(number := float(value)) > 2:
        return False
    slack = max(10.0 ** min(value.exponent, 0) / 2, math.ulp(number))
    return abs(number - float(float32(number))) <= slack


class Column(NamedTuple):
    """The usual length of a column's rounded entries. Both lengths are None if it has no such entry."""

    significant: int | None
    decimals: int | None
    fixed: bool = False
    """Whether most have the same number of decimals, and not of significant digits."""
    most_decimals: int = 0
    is_exact: bool = False
    """Whether radicals and fractions outnumber the rounded entries. An integer among them is not rounded either."""
    holds_singles: bool = False
    """Whether nearly all rounded entries spell out a float32, and are too long to do so by chance."""

    @classmethod
    def of(cls, entries: list[tuple[Value | None, Exact]]) -> "Column":
        """Measures a column from pairs of a typed and an exact value.

        A value that needs no rounding, such as 0.5, says nothing about the format.
        """
        rounded = [
            value
            for value, exact in entries
            if isinstance(value, Decimal) and value.exponent < 0 and value.significant and exact != value.exact()
        ]
        radicals = sum(isinstance(value, SignedRoot | PiRoot) for value, _ in entries)
        lengths = [(value.significant, -value.exponent) for value in rounded]
        lengths += [(EXACT_DIGITS, EXACT_DIGITS)] * radicals
        if not lengths:
            return cls(None, None)
        digits, places = zip(*lengths, strict=True)
        significant, decimals = median_high(digits), median_high(places)
        singles = sum(map(spells_a_single, rounded)) if significant > SINGLE_DIGITS else 0
        return cls(
            significant,
            decimals,
            fixed=places.count(decimals) >= digits.count(significant),
            most_decimals=max(places),
            is_exact=radicals > len(rounded),
            holds_singles=singles > max(1, SHARE_OF_SINGLES * len(rounded)),
        )

    def half_unit(self, value: Decimal, exact: float) -> mpq:
        """Half a unit in the last place: the cell's own, or the column's if that is finer.

        A column has a fixed number either of decimals or of significant digits, so the looser of the two counts.
        """
        if self.is_exact and value.exponent >= 0:
            return mpq(0)
        if self.significant is None or self.decimals is None:
            return mpq(10) ** value.exponent / 2 if value.exponent < 0 else mpq(0)
        leading = math.floor(math.log10(abs(exact))) + 1 if exact else 0
        return mpq(10) ** min(value.exponent, max(-self.decimals, min(leading, 0) - self.significant)) / 2


def within(value: mpq, exact: Exact, slack: mpq) -> bool:
    """Decides exactly whether |value − exact| ≤ slack. It compares signed squares, since x·|x| is increasing."""
    low, high = value - slack, value + slack
    if isinstance(exact, PiRoot):
        least, most = (root_of(end.numerator * abs(end.numerator), end.denominator**2) for end in (low, high))
        return bool(exact >= least and exact <= most)
    square = mpq(exact._numerator, exact._denominator)
    return bool(low * abs(low) <= square <= high * abs(high))


def is_right(value: Value, exact: Exact, column: Column, tolerance: Tolerance, strict: bool, unit: float) -> bool:
    """Decides whether a typed value is right at the precision of its column.

    `strict` means that the tolerance is the default, which is meant for doubles only. `unit` is the natural size.
    """
    if not isinstance(value, Decimal):
        return value == exact
    nearest, typed = float(exact), value.exact()
    slack = column.half_unit(value, nearest)
    if strict and value.significant >= BEYOND_DOUBLE and abs(typed) < 2 and abs(typed - mpq(float(value))) > slack:
        return within(typed, exact, slack)
    noisy = not strict or not exact or max(value.significant, column.significant or 0) >= DOUBLE_DIGITS
    absolute = tolerance.atol * unit if noisy else 0.0
    return within(typed, exact, slack + mpq(tolerance.rtol * abs(nearest) + absolute))
