"""What the steps of a user's formula cost, in microseconds of a usual machine.

Work is counted and not timed, so that the same file is refused, or checked at the same points, everywhere. Each
estimate is made before its step is taken, and is meant to be right within a small factor.
"""

import math
from collections.abc import Callable
from typing import Any

from cg_verify.reference.surds import Surd

SECOND = 1_000_000
STEP, CHARACTER = 0.8, 0.03
"""Any one operation, call or term of a sum; and each character in the formula of such a term."""
PAIR_OF_ROOTS = 0.3
"""To see whether two roots are rational multiples of each other."""
LONG_PRODUCT = 6e-5
"""Times the bits of the longer number and the root of those of the shorter, as in Karatsuba's method."""


def bits(value: Any) -> int:
    """The length of a rational number, or of the longest term in a sum of roots."""
    if type(value) is int:
        return value.bit_length()
    if type(value) is Surd:
        return max((radicand.bit_length() + bits(multiple) for radicand, multiple in value.terms.items()), default=0)
    return int(value.numerator.bit_length() + value.denominator.bit_length())


def of_digits(one: int, other: int) -> float:
    """An operation on numbers of so many bits. Adding fractions takes products too."""
    return LONG_PRODUCT * (one * math.sqrt(other) if one > other else other * math.sqrt(one))


def _roots(value: Any) -> int:
    return max(1, len(value.terms)) if type(value) is Surd else 1


def of_operation(left: Any, right: Any, is_product: bool) -> float:
    """A sum, difference or product. Where there are roots, each new one is compared with all before it."""
    digits = of_digits(bits(left), bits(right))
    if type(left) is not Surd and type(right) is not Surd:
        return STEP + digits
    new = _roots(left) * _roots(right) if is_product else _roots(right)
    kept = 0 if is_product else _roots(left)
    return STEP * (2 + kept + new) + new * (kept + new / 2) * (PAIR_OF_ROOTS + digits)


def _binom(a: int, b: int) -> float:
    factors = max(0, min(b, a - b))
    return STEP + factors * (1 / 20 + a / 30_000)


def _coefficient(*t: int) -> float:
    return 5 * STEP + max(0, *t) / 5


def _sum_of_binomials(m: int, n: int, k: int, i: int, j: int) -> float:
    top = max(m, n, k, i + j - k, m - i, n - j)
    return STEP + max(0, k + 1) * (STEP + _binom(top, min(k, top // 2)))


def _series(m: int, n: int, k: int, i: int, j: int) -> float:
    return 5 * STEP + ((i + j - k) ** 2 + (m + n - 2 * k + 2) * abs(k)) / 40


OF_CALL: dict[str, Callable[..., float]] = {
    "binom": _binom,
    "factorial": lambda a: _binom(a, a // 2),
    "multinomial": lambda total, a, b: _binom(total, a) + _binom(total - a, b),
    "D": lambda m, n, k: _binom(m + n - k + 1, k) + _binom(m + n - 2 * k, m - k),
    **dict.fromkeys(("c", "C", "unitary"), _coefficient),
    **dict.fromkeys(("first_sum", "second_sum", "racah_sum"), _sum_of_binomials),
    "series": _series,
}
