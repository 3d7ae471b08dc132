"""Exact interval arithmetic on arrays, for deciding whether a range of labels can meet a condition.

A number is a `Ratio` of two integer intervals, so nothing is ever rounded. Where every label is a single value, each
result is a single value too, and the answer is exact.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

INT64_LIMIT = 2**62


class Interval(NamedTuple):
    """The integers from `least` to `most`. Each end is an array with one entry for each row, or a constant."""

    least: Any
    most: Any
    bound: int
    """No end is larger than this in magnitude. It shows when 64 bits could overflow."""

    @classmethod
    def constant(cls, value: int) -> "Interval":
        return cls(value, value, abs(value))

    @property
    def is_constant(self) -> bool:
        return isinstance(self.least, int)


ONE = Interval.constant(1)


def _ends(interval: Interval, bound: int) -> tuple[Any, Any]:
    """The two ends, as Python's unlimited integers if a result as large as `bound` is to come."""
    if bound < INT64_LIMIT or interval.is_constant:
        return interval.least, interval.most
    return interval.least.astype(object), interval.most.astype(object)


def _add(a: Interval, b: Interval) -> Interval:
    bound = a.bound + b.bound
    (a_least, a_most), (b_least, b_most) = _ends(a, bound), _ends(b, bound)
    return Interval(a_least + b_least, a_most + b_most, bound)


def _negate(a: Interval) -> Interval:
    return Interval(-a.most, -a.least, a.bound)


def _multiply(a: Interval, b: Interval) -> Interval:
    if a.is_constant and not b.is_constant:
        a, b = b, a
    bound = max(a.bound, 1) * max(b.bound, 1)
    (a_least, a_most), (b_least, b_most) = _ends(a, bound), _ends(b, bound)
    if not b.is_constant:
        products = [x * y for x in (a_least, a_most) for y in (b_least, b_most)]
        return Interval(np.minimum.reduce(products), np.maximum.reduce(products), bound)
    if b_least == 1:
        return a
    ends = a_least * b_least, a_most * b_least
    return Interval(ends[0], ends[1], bound) if b_least >= 0 else Interval(ends[1], ends[0], bound)


def _extreme(of_arrays: np.ufunc, of_constants: Callable[[int, int], int], a: Interval, b: Interval) -> Interval:
    if a.is_constant and b.is_constant:
        return Interval.constant(of_constants(a.least, b.least))
    bound = max(a.bound, b.bound)
    (a_least, a_most), (b_least, b_most) = _ends(a, bound), _ends(b, bound)
    return Interval(of_arrays(a_least, b_least), of_arrays(a_most, b_most), bound)


def _magnitude(a: Interval) -> Interval:
    if a.is_constant:
        return Interval.constant(abs(a.least))
    return Interval(np.maximum(np.maximum(a.least, -a.most), 0), np.maximum(-a.least, a.most), a.bound)


def _sign(a: Interval) -> Interval:
    if a.is_constant:
        return Interval.constant((a.least > 0) - (a.least < 0))
    return Interval(np.sign(a.least), np.sign(a.most), 1)


def _remainder(a: Interval, b: Interval) -> Interval:
    """As Python's %, with any value where the divisor is zero."""
    if a.is_constant and b.is_constant:
        return Interval.constant(a.least % (b.least or 1))
    bound = a.bound + b.bound + 1
    (a_least, a_most), (b_least, b_most) = _ends(a, bound), _ends(b, bound)
    if b.is_constant:
        b_least = b_most = np.full(len(a_least), b_least, a_least.dtype)
    divisor = np.where(b_least == 0, 1, b_least)
    stays_in_one_period = (b_least == b_most) & (a_least // divisor == a_most // divisor)
    least = np.where(stays_in_one_period, a_least % divisor, np.minimum(b_least + 1, 0))
    most = np.where(stays_in_one_period, a_most % divisor, np.maximum(b_most - 1, 0))
    return Interval(least, most, bound)


class Ratio(NamedTuple):
    """A numerator over a denominator that is never negative. A denominator of zero means a division by zero."""

    numerator: Interval
    denominator: Interval


def _over_one_denominator(a: Ratio, b: Ratio) -> tuple[Interval, Interval, Interval]:
    """Both numerators, and the denominator that they then share."""
    for_a, for_b = b.denominator, a.denominator
    if for_a.is_constant and for_b.is_constant and (shared := math.gcd(for_a.least, for_b.least)):
        for_a, for_b = Interval.constant(for_a.least // shared), Interval.constant(for_b.least // shared)
    return _multiply(a.numerator, for_a), _multiply(b.numerator, for_b), _multiply(a.denominator, for_a)


def add(a: Ratio, b: Ratio) -> Ratio:
    x, y, denominator = _over_one_denominator(a, b)
    return Ratio(_add(x, y), denominator)


def negate(a: Ratio) -> Ratio:
    return Ratio(_negate(a.numerator), a.denominator)


def subtract(a: Ratio, b: Ratio) -> Ratio:
    return add(a, negate(b))


def multiply(a: Ratio, b: Ratio) -> Ratio:
    return Ratio(_multiply(a.numerator, b.numerator), _multiply(a.denominator, b.denominator))


def divide(a: Ratio, b: Ratio) -> Ratio:
    signed_denominator = _multiply(b.denominator, _sign(b.numerator))
    zero_if_undefined = _multiply(_magnitude(b.numerator), _sign(b.denominator))
    return multiply(a, Ratio(signed_denominator, zero_if_undefined))


def remainder(a: Ratio, b: Ratio) -> Ratio:
    x, y, denominator = _over_one_denominator(a, b)
    return Ratio(_remainder(x, y), _multiply(denominator, _magnitude(_sign(y))))


def magnitude(a: Ratio) -> Ratio:
    return Ratio(_magnitude(a.numerator), a.denominator)


def minimum(a: Ratio, b: Ratio) -> Ratio:
    x, y, denominator = _over_one_denominator(a, b)
    return Ratio(_extreme(np.minimum, min, x, y), denominator)


def maximum(a: Ratio, b: Ratio) -> Ratio:
    x, y, denominator = _over_one_denominator(a, b)
    return Ratio(_extreme(np.maximum, max, x, y), denominator)


def may_compare(a: Ratio, operator: str, b: Ratio) -> Any:
    """For each row, whether `a operator b` may hold. It never does after a division by zero."""
    difference, denominator = subtract(a, b)
    least, most = difference.least, difference.most
    match operator:
        case "<":
            holds = least < 0
        case "<=":
            holds = least <= 0
        case ">":
            holds = most > 0
        case ">=":
            holds = most >= 0
        case "==":
            holds = (least <= 0) & (most >= 0)
        case _:
            holds = (least != 0) | (most != 0)
    return holds & (denominator.most > 0)
