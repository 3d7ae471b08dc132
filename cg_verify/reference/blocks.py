"""All the coefficients of one (j1, j2, j3), as correctly rounded floats."""

from itertools import accumulate, repeat
from operator import mul

import gmpy2

from cg_verify.errors import MATRIX_WEIGHT
from cg_verify.reference import kernel, pascal
from cg_verify.reference.coupling import read_labels
from cg_verify.reference.formulas import PAPER
from cg_verify.reference.labels import Label
from cg_verify.reference.signed_root import nearest_float

PRECISION = 126
MARGIN_BITS = 100
"""With labels up to a million, fewer than 2^24 roundings go into a value, so it is known to more bits than these."""


def _roots(weight: int, scale: object = 1) -> list[gmpy2.mpfr]:
    """√(scale · i!/(weight−i)!) for each i, over its value at i = 0: the lengths (9.4) of the basis vectors."""
    squares = accumulate((i * (weight - i + 1) for i in range(1, weight + 1)), mul, initial=gmpy2.mpfr(scale))
    return list(map(gmpy2.sqrt, squares))


def _exact_entry(m: int, n: int, k: int, i: int, j: int, scale: gmpy2.mpq) -> float:
    numerator, denominator = kernel.unitary_square(m, n, k, i, j)
    return nearest_float(numerator * scale.numerator, denominator * scale.denominator)


def doubled_block(m: int, n: int, top: int, scale: int | gmpy2.mpq = 1) -> list[list[float]]:
    """`clebsch_gordan_block` times √scale, correctly rounded. Unchecked: the doubled j must form a triangle.

    The coordinates come from Pascal's recurrence, and half of the block from its symmetry under m → −m.
    """
    k = (m + n - top) // 2
    rows = []
    with gmpy2.context(precision=PRECISION):
        above, below = 1 + gmpy2.exp2(-MARGIN_BITS), 1 - gmpy2.exp2(-MARGIN_BITS)
        norm = gmpy2.mpq(PAPER.factorial(top), PAPER.factorial(m) * PAPER.factorial(n) * PAPER.D(m, n, k))
        left, right, summand = _roots(m, norm * scale), _roots(n), [1 / root for root in _roots(top)]
        for i, coordinates in zip(range(m // 2 + 1), pascal.coordinate_rows(m, n, k), strict=False):
            first, stop = max(0, k - i), min(n, m + n - k - i) + 1
            values = list(map(mul, map(mul, right[first:stop], summand[i + first - k :]), coordinates[i + first - k :]))
            row = list(map(float, map(mul, values, repeat(left[i] * above))))
            if row != list(map(float, map(mul, values, repeat(left[i] * below)))):  # too near a tie to call
                row = [_exact_entry(m, n, k, i, j, gmpy2.mpq(scale)) for j in range(first, stop)]
            rows.append([0.0] * first + row + [0.0] * (n + 1 - stop))
    # Row i and column j are m1 = j1−i and m2 = j2−j. So by symmetry these are the rows of ascending m1, times (−1)^k.
    lower = [[0.0 - value for value in row] for row in rows] if k & 1 else rows
    return lower + [row[::-1] for row in reversed(rows[: (m + 1) // 2])]


def clebsch_gordan_block(j1: Label, j2: Label, j3: Label) -> list[list[float]]:
    """Entry [j1+m1][j2+m2] is ⟨j1 m1, j2 m2 | j3 m1+m2⟩, correctly rounded. It is zero where a rule is broken.

    >>> clebsch_gordan_block(0.5, 0.5, 0)
    [[0.0, -0.7071067811865476], [0.7071067811865476, 0.0]]
    """
    m, n, top, *_ = read_labels(j1, j2, j3, 0, 0, 0)
    MATRIX_WEIGHT.enforce("2*j1", m)
    MATRIX_WEIGHT.enforce("2*j2", n)
    k, odd = divmod(m + n - top, 2)
    if odd or not 0 <= k <= min(m, n):
        return [[0.0] * (n + 1) for _ in range(m + 1)]
    return doubled_block(m, n, top)
