"""Single coefficients, computed quickly. Arguments are unchecked and must satisfy (3.1).

The sums of Propositions 9.1 and 9.2 have the same ratio of consecutive terms. Each is its first
term times one hypergeometric sum, which is evaluated from that ratio alone.
"""

from typing import Any

from gmpy2 import comb, mpz

HORNER_TERMS = 24
"""Sums with more terms than this are split in halves, so that big factors meet only at the end."""


def _split(a: int, b: int, c: int, d: int, e: int, first: int, stop: int) -> tuple[Any, Any, Any]:
    """For r(l) = −(a−l)(b−l)(c−l) / ((l+1)(d+l)(e+l)) on first ≤ l < stop, integers P, Q and T such
    that P/Q is the product of all r(l), and T/Q the sum of the partial products."""
    if stop - first <= HORNER_TERMS:
        p, q, t = 1, 1, 0
        for l in range(first, stop):
            below = (l + 1) * (d + l) * (e + l)
            p *= (l - a) * (b - l) * (c - l)
            q *= below
            t = t * below + p
        return mpz(p), mpz(q), mpz(t)
    middle = (first + stop) >> 1
    p, q, t = _split(a, b, c, d, e, first, middle)
    p2, q2, t2 = _split(a, b, c, d, e, middle, stop)
    return p * p2, q * q2, t * q2 + p * t2


def _relative_sum(m: int, n: int, k: int, i: int, j: int) -> tuple[int, Any, Any]:
    """The index of the first term that is not zero, and the sum over that term as a quotient."""
    first = max(0, k - j, k - m + i)
    _, q, t = _split(i, k, n - j, j - k + 1, m - i - k + 1, first, min(i, k, n - j))
    return first, (-q - t if first & 1 else q + t), q


def coordinate(m: int, n: int, k: int, i: int, j: int) -> int:
    """c, by Proposition 9.2."""
    l, top, bottom = _relative_sum(m, n, k, i, j)
    return int(comb(i + j - k, i - l) * comb(m - i, k - l) * comb(n - j, l) * top // bottom)


def unitary_square(m: int, n: int, k: int, i: int, j: int) -> tuple[Any, Any]:
    """The signed square of C' as an unreduced quotient, by Proposition 9.1."""
    s, top, bottom = _relative_sum(m, n, k, i, j)
    total = comb(k, s) * comb(m - k, i - s) * comb(n - k, j - k + s) * top // bottom
    return (
        total * abs(total) * comb(m, k) * comb(n, k),
        comb(m + n - k + 1, k) * comb(m, i) * comb(n, j) * comb(m + n - 2 * k, i + j - k),
    )
