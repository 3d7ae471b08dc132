"""Single coefficients, computed quickly. Arguments are unchecked and must satisfy (3.1).

Everything comes from the sum S = Σ (−1)^l binom(u, l) binom(v, b+l) binom(w, d+l), of which Propositions 9.1 and
9.2 are instances. For small weights its terms are read off rows of Pascal's triangle. For large ones it is
evaluated from the ratio of consecutive terms, which is a quotient of two cubics in l.
"""

import math
from functools import cache
from itertools import accumulate
from operator import mul
from typing import Any

from gmpy2 import comb, divexact, mpz

TABULATED = 800
"""Rows of Pascal's triangle up to this one are kept once made. All of them together take under 25 MB."""
LEAF = 20
"""A sum of more terms is split in halves, so that big factors meet only at the end."""


@cache
def pascal_row(n: int) -> tuple[Any, ...]:
    half = tuple(accumulate(range(n // 2), lambda entry, l: entry * (n - l) // (l + 1), initial=mpz(1)))
    return half + half[: (n + 1) // 2][::-1]


def _tabulated_sum(u: int, v: int, b: int, w: int, d: int) -> Any:
    first = 0 if b >= 0 <= d else -b if b < d else -d
    terms = list(map(mul, map(mul, pascal_row(u)[first:], pascal_row(v)[b + first :]), pascal_row(w)[d + first :]))
    total = sum(terms[::2]) - sum(terms[1::2])
    return -total if first & 1 else total


def cubic(a: int, b: int, c: int, count: int) -> list[int]:
    """(a+l)(b+l)(c+l) for 0 ≤ l < count, by adding up its differences."""
    start = 2 * (a + b + c) + 6
    steps = accumulate(range(start, start + 6 * (count - 2), 6), initial=a * b + b * c + c * a + a + b + c + 1)
    return list(accumulate(steps, initial=a * b * c))[:count]


def split(tops: list[int], bottoms: list[int], first: int, stop: int) -> tuple[Any, Any, Any]:
    """P, Q and T: P/Q is the product of the ratios from `first` to `stop`, and T/Q the sum of the partial products."""
    if stop - first <= LEAF:
        q, t = 1, 0
        part = tops[first:stop]
        for top, bottom in zip(reversed(part), reversed(bottoms[first:stop])):  # noqa: B905
            t = top * (q + t)
            q *= bottom
        return mpz(math.prod(part)), mpz(q), mpz(t)
    middle = (first + stop) >> 1
    p, q, t = split(tops, bottoms, first, middle)
    p2, q2, t2 = split(tops, bottoms, middle, stop)
    return p * p2 if stop < len(tops) else 0, q * q2, t * q2 + p * t2  # the last product is never needed


def _long_sum(u: int, v: int, b: int, w: int, d: int) -> Any:
    l = max(0, -b, -d)
    count = min(u, v - b, w - d) - l
    tops, bottoms = cubic(l - u, b + l - v, d + l - w, count), cubic(l + 1, b + l + 1, d + l + 1, count)
    _, q, t = split(tops, bottoms, 0, count)
    total = divexact(comb(u, l) * comb(v, b + l) * comb(w, d + l) * (q + t), q)
    return -total if l & 1 else total


def _sum(u: int, v: int, b: int, w: int, d: int) -> Any:
    return (_tabulated_sum if u <= TABULATED >= v and w <= TABULATED else _long_sum)(u, v, b, w, d)


def coordinate(m: int, n: int, k: int, i: int, j: int) -> int:
    """c, by Proposition 9.2."""
    return int(_sum(n - j, i + j - k, j - k, m - i, m - i - k))


def unitary_square(m: int, n: int, k: int, i: int, j: int) -> tuple[Any, Any]:
    """The signed square of C' as an unreduced quotient, by Proposition 9.1."""
    if m + n < TABULATED:
        total, left, right = _tabulated_sum(k, m - k, m - k - i, n - k, j - k), pascal_row(m), pascal_row(n)
        return (
            total * abs(total) * left[k] * right[k],
            pascal_row(m + n - k + 1)[k] * left[i] * right[j] * pascal_row(m + n - 2 * k)[i + j - k],
        )
    total = _sum(k, m - k, m - k - i, n - k, j - k)
    return (
        total * abs(total) * comb(m, k) * comb(n, k),
        comb(m + n - k + 1, k) * comb(m, i) * comb(n, j) * comb(m + n - 2 * k, i + j - k),
    )
