"""Spherical harmonics as polynomials, and the exact integrals of their products. No 3j symbol is used.

The key (p, q, r) stands for u^p ū^q z^r, where u = x + iy. Here l and m are not doubled.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from gmpy2 import mpq

from cg_verify.oracle.module import Vector

REMEMBERED = 4096


def _product(left: Vector, right: Vector) -> Vector:
    return Vector.of(((p + a, q + b, r + c), x * y) for (p, q, r), x in left.items() for (a, b, c), y in right.items())


def _conjugate(polynomial: Vector) -> Vector:
    return Vector({(q, p, r): value for (p, q, r), value in polynomial.items()})


@lru_cache(REMEMBERED)
def _moment(p: int, r: int) -> Any:
    """The mean of (1 − z²)^p z^r over −1 ≤ z ≤ 1."""
    return 0 if r % 2 else sum(mpq((-1) ** s * math.comb(p, s), 2 * s + r + 1) for s in range(p + 1))


def mean(polynomial: Vector) -> Any:
    """Over the unit sphere, where uū = 1 − z². The azimuth leaves only the terms with p = q, and z is uniform."""
    return sum(value * _moment(p, r) for (p, q, r), value in polynomial.items() if p == q)


@lru_cache(REMEMBERED)
def harmonic(l: int, m: int) -> Vector:
    """A positive multiple of Y(l, m): (−u)^l, lowered by L₋, the derivation that takes u to −2z, z to ū and ū to 0.

    >>> harmonic(2, 0) == {(0, 0, 2): 8, (1, 1, 0): -4}
    True
    """
    found = Vector({(l, 0, 0): (-1) ** l})
    for _ in range(l - m):
        from_u = [((p - 1, q, r + 1), -2 * p * value) for (p, q, r), value in found.items()]
        from_z = [((p, q + 1, r - 1), r * value) for (p, q, r), value in found.items()]
        found = Vector.of(from_u + from_z)
    return found


def _real_harmonic(l: int, m: int) -> Vector:
    """A positive multiple of the real part of (−1)^m Y(l, |m|), or for m < 0 of i times its imaginary part."""
    whole: Vector = harmonic(l, abs(m)) * (-1) ** abs(m)
    return whole - _conjugate(whole) if m < 0 else whole + _conjugate(whole)


def _integral_square(polynomials: Sequence[Vector]) -> Any:
    """The signed square of √π ∫ of the product of three, each scaled so that ∫ |P|² = 1."""
    first, second, third = polynomials
    if not (value := mean(_product(_product(first, second), third))):
        return mpq(0)
    return value * abs(value) / (4 * math.prod(mean(_product(each, _conjugate(each))) for each in polynomials))


def gaunt_square(l1: int, l2: int, l3: int, m1: int, m2: int, m3: int) -> Any:
    """The signed square of √π ∫ Y(l1, m1) Y(l2, m2) Y(l3, m3) dΩ.

    >>> print(gaunt_square(1, 0, 1, 1, 0, -1))
    -1/4
    """
    return _integral_square([harmonic(l1, m1), harmonic(l2, m2), harmonic(l3, m3)])


def real_gaunt_square(l1: int, l2: int, l3: int, m1: int, m2: int, m3: int) -> Any:
    """The same for real harmonics. Two sines bring i² with them; with one or three the mean is zero."""
    sines = sum(m < 0 for m in (m1, m2, m3))
    polynomials = [_real_harmonic(l1, m1), _real_harmonic(l2, m2), _real_harmonic(l3, m3)]
    return (-1) ** (sines // 2) * _integral_square(polynomials)
