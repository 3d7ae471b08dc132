"""The algorithm of Theorem 6.1. Arguments are unchecked."""

from fractions import Fraction
from itertools import accumulate

from cg_verify.reference.formulas import PAPER


def coordinate_matrix(m: int, n: int, k: int) -> list[list[int]]:
    """Entry [i][i+j−k] is c(i, j).

    Pascal's recurrence makes each row the running sum of the row above it, starting from the highest
    weight vector's coordinate. Row i ends at j = n, and the corner beyond that is zero.
    """
    width = m + n - 2 * k + 1
    rows: list[list[int]] = []
    above = [0] * width
    for i in range(m + 1):
        start = PAPER.highest_weight_coordinate(m, n, k, i)
        above = list(accumulate(above[: min(n - k + i, width - 1)], initial=start))
        above += [0] * (width - len(above))
        rows.append(above)
    return rows


def rational_cg_matrix(m: int, n: int, k: int) -> list[list[Fraction]]:
    """Entry [i][i+j−k] is C(i, j): the coordinate matrix rotated, over (−1)^k D."""
    factor = PAPER.sign(k) * PAPER.D(m, n, k)
    return [[Fraction(entry, factor) for entry in reversed(row)] for row in reversed(coordinate_matrix(m, n, k))]
