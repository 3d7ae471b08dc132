"""6j and 9j symbols, computed quickly. Arguments are doubled, unchecked, and must keep every selection rule.

Write T(a, b, c) = (a+b+c+1)! / ((a+b−c)! (a−b+c)! (−a+b+c)!), an integer. Racah's sum for {a b c; d e f}, divided
by T(a, b, c), is the integer

    S = Σ (−1)^z binom(z+1, a+b+c+1) binom(a+b−c, z−c−d−e) binom(a−b+c, z−b−d−f) binom(−a+b+c, z−a−e−f),

and the symbol is S·√(T(a, b, c) / (T(a, e, f) T(d, b, f) T(d, e, c))).
"""

from functools import cache
from itertools import accumulate
from operator import mul
from typing import Any

from gmpy2 import comb, divexact, mpz

from cg_verify.reference.kernel import TABULATED, cubic, pascal_row, split


@cache
def _pascal_column(k: int) -> tuple[Any, ...]:
    """binom(n, k) from n = k up to the last tabulated row."""
    return tuple(accumulate(range(k + 1, TABULATED + 1), lambda entry, n: entry * n // (n - k), initial=mpz(1)))


def _triangle(a: int, b: int, c: int) -> Any:
    """T."""
    s, k = (a + b + c) >> 1, (a + b - c) >> 1
    if s <= TABULATED:
        return (s + 1) * pascal_row(s)[k] * pascal_row(c)[s - b]
    return (s + 1) * comb(s, k) * comb(c, s - b)


def _sum(a: int, b: int, c: int, d: int, e: int, f: int) -> Any:
    """S. It is zero if (a, b, c) is a triangle and another triad is not."""
    s, p, q, r = (a + b + c) >> 1, (c + d + e) >> 1, (b + d + f) >> 1, (a + e + f) >> 1
    u, v, w = s - c, s - b, s - a
    z = max(s, p, q, r)
    count = min(u + p, v + q, w + r) - z
    if count < 0:
        return mpz(0)
    if z + count < TABULATED:
        factors = map(mul, map(mul, pascal_row(u)[z - p :], pascal_row(v)[z - q :]), pascal_row(w)[z - r :])
        terms = list(map(mul, factors, _pascal_column(s + 1)[z - s : z - s + count + 1]))
        total = sum(terms[::2]) - sum(terms[1::2])
    else:
        tops = list(map(mul, cubic(z - u - p, z - v - q, z - w - r, count), range(z + 2, z + 2 + count)))
        bottoms = list(map(mul, cubic(z + 1 - p, z + 1 - q, z + 1 - r, count), range(z + 1 - s, z + 1 - s + count)))
        _, bottom, partial_sums = split(tops, bottoms, 0, count)
        first_term = comb(z + 1, s + 1) * comb(u, z - p) * comb(v, z - q) * comb(w, z - r)
        total = divexact(first_term * (bottom + partial_sums), bottom)
    return -total if z & 1 else total


def six_j_square(a: int, b: int, c: int, d: int, e: int, f: int) -> tuple[Any, Any]:
    """The signed square of {a b c; d e f}, as an unreduced quotient."""
    total = _sum(a, b, c, d, e, f)
    return total * abs(total) * _triangle(a, b, c), _triangle(a, e, f) * _triangle(d, b, f) * _triangle(d, e, c)


def _sums(descending: range, b: int, c: int, d: int, e: int, f: int) -> list[Any]:
    """S of {x b c; d e f} for each x, by the three-term recurrence of Schulten and Gordon, cleared of its roots."""
    top = descending[0]
    current, above = _sum(top, b, c, d, e, f), _sum(top + 2, b, c, d, e, f) if top < b + c else 0
    B, C, D, E, F = b * (b + 2), c * (c + 2), d * (d + 2), e * (e + 2), f * (f + 2)
    linear, constant = B + C + E + F - 2 * D, (B - C) * (E - F)
    inner_bc, outer_bc, inner_ef, outer_ef = (b - c) ** 2, (b + c + 2) ** 2, (e - f) ** 2, (e + f + 2) ** 2
    found, square_above = [current], (top + 2) ** 2
    for x in descending[:-1]:
        square, X = x * x, x * (x + 2)
        total = 2 * (x + 1) * (X * (X - linear) - constant) * current
        total -= x * (square_above - inner_ef) * (outer_bc - square_above) * above
        above, current = current, divexact(total, (x + 2) * (square - inner_bc) * (outer_ef - square))
        found.append(current)
        square_above = square
    return found


def nine_j_square(a: int, b: int, c: int, d: int, e: int, f: int, g: int, h: int, i: int) -> tuple[Any, Any]:
    """The signed square of the 9j symbol Σ (−1)^2x (2x+1) {x a i; c f b} {x f b; e h d} {x d h; g i a}, unreduced.

    Each T that has x in it is once above and once below, so the sum is one of integers.
    """
    xs = range(min(a + i, b + f, d + h), max(abs(a - i), abs(b - f), abs(d - h)) - 1, -2)
    if not xs:
        return 0, 1
    products = map(mul, map(mul, _sums(xs, a, i, c, f, b), _sums(xs, f, b, e, h, d)), _sums(xs, d, h, g, i, a))
    total = sum(map(mul, products, range(xs[0] + 1, 0, -2)))
    rows = _triangle(a, b, c) * _triangle(d, e, f) * _triangle(g, h, i)
    columns = _triangle(a, d, g) * _triangle(b, e, h) * _triangle(c, f, i)
    return total * abs(total) * (-1 if (a + i) & 1 else 1), rows * columns
