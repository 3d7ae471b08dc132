"""Functions for 6j, 9j, Racah and Gaunt coefficients, written in many ways, and wrong ones that resemble them."""

import os
from fractions import Fraction
from functools import lru_cache
from itertools import product
from math import factorial, pi, prod, sqrt

from sound import three_j


def is_triad(a, b, c):
    return abs(a - b) <= c <= a + b and (a + b + c) % 1 == 0


def steps(least, most):
    return [least + n for n in range(int(most - least) + 1)]


def span(a, b, c, d):
    return steps(max(abs(a - b), abs(c - d)), min(a + b, c + d))


def factorials(numbers):
    return prod(factorial(int(number)) for number in numbers)


@lru_cache(None)
def plain(a, b, c, d, e, f):
    triads = (a, b, c), (a, e, f), (d, b, f), (d, e, c)
    if not all(is_triad(*triad) for triad in triads):
        return 0.0
    lows, highs = [int(sum(triad)) for triad in triads], [a + b + d + e, a + c + d + f, b + c + e + f]
    square = prod(
        Fraction(factorials(low - 2 * j for j in triad), factorial(low + 1))
        for low, triad in zip(lows, triads, strict=True)
    )
    total = sum(
        Fraction((-1) ** z * factorial(z + 1), factorials([*(z - low for low in lows), *(high - z for high in highs)]))
        for z in range(max(lows), int(min(highs)) + 1)
    )
    return float(total) * sqrt(square)


def sixj_doubled(*labels):
    return plain(*(twice / 2 for twice in labels))


def keywords(*, two_j6, two_j1, two_j3, two_j2, two_j5, two_j4):
    return sixj_doubled(two_j1, two_j2, two_j3, two_j4, two_j5, two_j6)


def any_keywords(**labels):
    return plain(*(labels[f"j{n}"] for n in range(1, 7)))


def last_optional(j1, j2, j12, j3, j, j23=0, cache=None):
    return plain(j1, j2, j12, j3, j, j23)


def rows(upper, lower):
    return plain(*upper, *lower)


def sixj_of_columns(first, second, third):
    return rows(*zip(first, second, third, strict=True))


def sixj_of_list(labels):
    return plain(*labels)


def whole_only(j1, j2, j3, l1, l2, l3):
    if any(label % 1 for label in (j1, j2, j3, l1, l2, l3)):
        raise ValueError("integers only")
    return plain(j1, j2, j3, l1, l2, l3)


def aborts(a, b, c, d, e, f):
    if min(a, b, c, d, e, f) < 0 or not is_triad(a, b, c):
        os._exit(1)
    return plain(a, b, c, d, e, f)


def with_bounds(l2, l3, l4, l5, l6):
    labels = span(l2, l3, l5, l6)
    return labels[0], labels[-1], [plain(l1, l2, l3, l4, l5, l6) for l1 in labels]


def sixj_over_last(a, b, c, d, e):
    return [plain(a, b, c, d, e, f) for f in span(a, e, d, b)]


def sixj_padded(a, b, d, e, f):
    return [plain(a, b, c, d, e, f) for c in steps(abs(d - e), d + e)]


def phased(j1, j2, j3, j4, j5, j6):
    return (-1) ** int(j1 + j2 + j4 + j5) * plain(j1, j2, j3, j4, j5, j6)


def racah(a, b, c, d, e, f):
    return phased(a, b, e, d, c, f)


def sixj_that_is_w(*labels):
    return racah(*labels)


def jahn(a, b, c, d, e, f):
    value = racah(a, b, c, d, e, f)
    return value and value * sqrt((2 * e + 1) * (2 * f + 1))


def nine(a, b, c, d, e, f, g, h, i):
    return sum(
        (-1) ** int(2 * x) * (2 * x + 1) * plain(a, b, c, f, i, x) * plain(d, e, f, b, x, h) * plain(g, h, i, x, a, d)
        for x in span(a, i, d, h)
    )


def ninej_of_rows(top, middle, bottom):
    return nine(*top, *middle, *bottom)


def ninej_of_matrix(matrix):
    return nine(*matrix.reshape(9).tolist())


def pairs_first(j1, j2, j3, j4, j12, j34, j13, j24, j):
    return nine(j1, j2, j12, j3, j4, j34, j13, j24, j)


def normalised(l1, s1, j1, l2, s2, j2, L, S, J):
    value = nine(l1, s1, j1, l2, s2, j2, L, S, J)
    return value and value * sqrt(prod(2 * j + 1 for j in (j1, j2, L, S)))


def harmonics(l1, l2, l3, m1, m2, m3):
    value = three_j(l1, l2, l3, 0, 0, 0) * three_j(l1, l2, l3, m1, m2, m3)
    return value and value * sqrt((2 * l1 + 1) * (2 * l2 + 1) * (2 * l3 + 1) / (4 * pi))


def gaunt_in_pairs(a, b, c, d, e, f):
    return harmonics(a, c, e, b, d, f)


def _complex_parts(m):
    sign = (-1) ** abs(m)
    if m == 0:
        return [(0, 1)]
    return [(-m, 0.5**0.5), (m, sign * 0.5**0.5)] if m > 0 else [(m, 1j * 0.5**0.5), (-m, -1j * sign * 0.5**0.5)]


def real_harmonics(l1, m1, l2, m2, l3, m3):
    terms = product(*map(_complex_parts, (m1, m2, m3)))
    return sum(x * y * z * harmonics(l1, l2, l3, a, b, c) for (a, x), (b, y), (c, z) in terms).real


def lopsided(j1, j2, j3, j4, j5, j6):
    return plain(j1, j2, j3, j4, j5, j6) * (1.5 if j1 == 1 < j2 else 1)


def sixj_unsigned(a, b, c, d, e, f):
    return abs(plain(a, b, c, d, e, f))


def weighted(j1, j2, j3, j4, j5, j6):
    return plain(j1, j2, j3, j4, j5, j6) * sqrt((2 * j1 + 1) * (2 * j4 + 1))


def gaunt_without_pi(l1, l2, l3, m1, m2, m3):
    return harmonics(l1, l2, l3, m1, m2, m3) * sqrt(4 * pi)


def constant(j1, j2, j3, j4, j5, j6):
    return 0.25


def mostly_wrong(a, b, c, d, e, f):
    return plain(a, b, c, d, e, f) * (a == 4)
