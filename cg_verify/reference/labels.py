"""Reading and printing half-integer labels."""

import re
import reprlib
from decimal import Decimal
from fractions import Fraction
from typing import Any, SupportsFloat, TypeAlias

from cg_verify.errors import LABEL, InputError, Limit

Label: TypeAlias = SupportsFloat | str

# Lengths are bounded, so that "1e999999999" is never expanded.
_NUMBER = re.compile(r"[+-]?(\d{1,40}/\d{1,40}|(\d{1,40}\.?\d{0,40}|\.\d{1,40})([eE][+-]?\d{1,3})?)")


def _exact(label: Any) -> Fraction:
    if isinstance(label, str | Decimal):
        text = str(label).strip().replace("−", "-")
        if not _NUMBER.fullmatch(text):
            raise ValueError
        return Fraction(text)
    if isinstance(label, bool):
        raise TypeError
    if hasattr(label, "denominator"):  # not every rational type is registered as a numbers.Rational
        return Fraction(int(label.numerator), int(label.denominator))
    rounded = float(label)
    if label - rounded != 0:  # wider than a double, and only close to this one
        raise ValueError
    return Fraction(rounded)


def doubled(name: str, label: Label, limit: Limit = LABEL) -> int:
    """Twice a label, which must be an integer or a half-integer within the limit.

    >>> doubled("m1", "-1/2"), doubled("j1", 1.5), doubled("j1", 2)
    (-1, 3, 4)
    """
    try:
        twice = 2 * _exact(label)
    except (ArithmeticError, TypeError, ValueError):
        twice = None
    if twice is None or twice.denominator != 1:
        raise InputError(f"{name} must be an integer or a half-integer such as 3/2, not {reprlib.repr(label)}")
    if abs(twice) > 2 * limit.most:
        raise limit.refusal(name)
    return twice.numerator


def halved(twice: int) -> str:
    """A doubled label as people write it.

    >>> halved(-3), halved(4)
    ('-3/2', '2')
    """
    return f"{twice}/2" if twice & 1 else str(twice >> 1)
