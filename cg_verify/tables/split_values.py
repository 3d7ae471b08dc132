"""Recognises values that are spread over several columns, such as a sign, a numerator and a denominator.

Such tables are not read. A part must then not be judged as if it were the whole value.
"""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from cg_verify.tables.cells import normalize_text, read_label
from cg_verify.tables.layout import is_number, to_float, value_in

MOST = 0.8
"""The share of the rows in which another column must supply what the values lack."""
ROUGHLY = 1e-3
_PART = re.compile(
    r"(?<![a-z])(?:sign|sgn|phase|neg(?:ative)?|num(?:er|erator)?|den(?:om|ominator)?|radicand|root|sqrt|exp(?:onent)?"
    r"|mantissa|significand|prefactor)(?![a-z])"
)
_NEVER_WHOLE = re.compile(r"radicand|mantissa|significand|prefactor")
_SIGN_MARKS = ({"-", "-1", "-1.0"}, {"1", "true"})
"""The two ways to mark a negative value: by its sign, or by a flag."""


class Column(NamedTuple):
    """A column that holds no labels, with its cells in the sampled rows."""

    number: int
    name: str
    is_named_as_values: bool
    cells: list[str]

    @property
    def numbers(self) -> list[float]:
        return [to_float(value_in(cell, False), False) for cell in self.cells]

    @property
    def holds_numbers(self) -> bool:
        return 2 * sum(map(is_number, self.cells)) > len(self.cells)

    @property
    def holds_integers(self) -> bool:
        """Tells whether all cells are whole numbers, and not all are zero."""
        twice = [read_label(cell) for cell in self.cells if cell]
        return any(twice) and all(each is not None and each % 2 == 0 for each in twice)

    @property
    def has_negatives(self) -> bool:
        return any(normalize_text(cell).startswith("-") for cell in self.cells)


def names_a_part(name: str) -> bool:
    """Tells whether a column's name is that of a part of a number.

    >>> [names_a_part(name) for name in ("cg_sign", "Denominator", "signed_square", "numeric")]
    [True, True, False, False]
    """
    return bool(_PART.search(name.lower()))


def _gives_signs(column: Column, exact: Sequence[float]) -> bool:
    """Tells whether the column marks the rows whose exact value is negative."""
    cells = [normalize_text(cell).lower() for cell in column.cells]
    negative = [cell for cell, value in zip(cells, exact, strict=True) if value < 0]
    positive = [cell for cell, value in zip(cells, exact, strict=True) if value > 0]
    return bool(negative) and any(
        sum(cell in marks for cell in negative) >= MOST * len(negative)
        and sum(cell not in marks for cell in positive) >= MOST * len(positive)
        for marks in _SIGN_MARKS
    )


def _gives_radicands(column: Column, factors: Column, exact: Sequence[float]) -> bool:
    """Tells whether the values are the factors times the roots of this column's numbers."""
    hits = [
        radicand
        for factor, radicand, value in zip(factors.numbers, column.numbers, exact, strict=True)
        if value and math.isclose(factor * factor * radicand, value * value, rel_tol=ROUGHLY)
    ]
    return len(hits) >= MOST * sum(map(bool, exact)) and any(radicand != 1 for radicand in hits)


def is_a_part(
    column: Column, others: list[Column], exact: Sequence[float], has_misses: bool, is_explained: bool
) -> bool:
    """Tells whether the column that was taken for values needs one of the others to make a value.

    `has_misses` tells whether any of its cells is wrong, and `is_explained` whether most rows have a right magnitude.
    """
    numeric = [other for other in others if other.holds_numbers]
    is_whole_decimal = column.is_named_as_values and any("." in cell for cell in column.cells)
    names_a_factor = any(_NEVER_WHOLE.search(each.name.lower()) for each in (column, *numeric))
    is_named_as_part = (column.holds_integers and names_a_part(column.name)) or (
        names_a_factor and not is_whole_decimal
    )
    if numeric and is_named_as_part:
        return True
    has_named_signs = any(names_a_part(other.name) and other.has_negatives for other in others)
    if has_named_signs and not column.has_negatives:
        return True
    if not has_misses:
        return False
    if not column.has_negatives and any(_gives_signs(other, exact) for other in others):
        return True
    if any(_gives_radicands(other, column, exact) for other in numeric):
        return True
    neighbours = [other for other in numeric if abs(other.number - column.number) == 1]
    if column.holds_integers and any(not other.is_named_as_values or other.holds_integers for other in neighbours):
        return True
    if is_explained or is_whole_decimal or not numeric:
        return False
    return not column.is_named_as_values or any(names_a_part(other.name) for other in numeric)
