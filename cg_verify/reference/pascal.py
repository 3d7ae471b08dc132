"""The algorithm of Theorem 6.1. Arguments are unchecked."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import accumulate

from cg_verify.reference.formulas import PAPER


def coordinate_rows(m: int, n: int, k: int) -> Iterator[list[int]]:
    """Entry [i][i+j−k] is c(i, j).

    Pascal's recurrence makes each row the running sum of the row above it, starting from the highest
    weight vector's coordinate. Row i ends at j = n, and the corner beyond that is zero.
    """
    width = m + n - 2 * k + 1
    above, start = [0] * width, PAPER.binom(m, k)
    for i in range(m + 1):
        stop = n - k + i if i < m - k else width - 1
        if i <= k:
            above = list(accumulate(above[:stop], initial=start))
        else:  # the lower left corner is zero
            above = [0] * (i - k) + list(accumulate(above[i - k - 1 : stop]))
        above += [0] * (width - 1 - stop)
        yield above
        start = start * (i - k) * (n - k + i + 1) // ((m - i) * (i + 1)) if i < k else 0  # Proposition 4.1


def coordinate_matrix(m: int, n: int, k: int) -> list[list[int]]:
    return list(coordinate_rows(m, n, k))


def rational_cg_matrix(m: int, n: int, k: int) -> list[list[Fraction]]:
    """Entry [i][i+j−k] is C(i, j): the coordinate matrix rotated, over (−1)^k D."""
    factor = PAPER.sign(k) * PAPER.D(m, n, k)
    return [[Fraction(entry, factor) for entry in reversed(row)] for row in reversed(coordinate_matrix(m, n, k))]
