"""Section 5: the example V(3) ⊗ V(4)."""

from fractions import Fraction
from typing import Any

from cg_verify.claims.claim import Claim, Statement
from cg_verify.claims.domains import ONCE
from cg_verify.claims.theory import Theory
from cg_verify.reference import coordinate_matrix, normalizer, rational_cg_matrix
from cg_verify.report.model import Figure, MatrixView

# The figures that the paper prints, by k.
COORDINATES = (
    [
        [1, 1, 1, 1, 1, 0, 0, 0],
        [0, 1, 2, 3, 4, 5, 0, 0],
        [0, 0, 1, 3, 6, 10, 15, 0],
        [0, 0, 0, 1, 4, 10, 20, 35],
    ],
    [[3, 3, 3, 3, 0, 0], [-4, -1, 2, 5, 8, 0], [0, -4, -5, -3, 2, 10], [0, 0, -4, -9, -12, -10]],
    [[3, 3, 3, 0], [-6, -3, 0, 3], [6, 0, -3, -3], [0, 6, 6, 3]],
    [[1, 1], [-2, -1], [3, 1], [-4, -1]],
)
DENOMINATORS = (35, -70, 45, -10)
NUMERATORS = (
    [
        [35, 20, 10, 4, 1, 0, 0, 0],
        [0, 15, 10, 6, 3, 1, 0, 0],
        [0, 0, 5, 4, 3, 2, 1, 0],
        [0, 0, 0, 1, 1, 1, 1, 1],
    ],
    [[-10, -12, -9, -4, 0, 0], [10, 2, -3, -5, -4, 0], [0, 8, 5, 2, -1, -4], [0, 0, 3, 3, 3, 3]],
    [[3, 6, 6, 0], [-3, -3, 0, 6], [3, 0, -3, -6], [0, 3, 3, 3]],
    [[-1, -4], [1, 3], [-1, -2], [1, 1]],
)

ENTRIES = ONCE.extended(
    r"m=3,\ n=4,\ 0\le k\le 3,\ 0\le i\le 3,\ 0\le q=i+j-k\le 7-2k",
    k=lambda: ([0], [3]),
    i=lambda k: ([0], [3]),
    q=lambda k, i: ([0], [7 - 2 * k]),
)
COLUMN = ONCE.extended(r"m=3,\ n=4,\ k=1,\ 0\le i\le 3,\ j=3-i", i=lambda: ([0], [3]))


def worked_column(v: Theory, i: int) -> tuple[Any, Any]:
    return (
        (v.c(3, 4, 1, i, 3 - i), v.C(3, 4, 1, i, 3 - i)),
        ((3, 2, -5, -4)[i], v.ratio((-9, -3, 5, 3)[i], -70)),
    )


def matrices(m: int, n: int, k: int) -> Figure:
    """The two matrices of one summand, laid out as in Example 5.1."""
    factor = (-1) ** k * normalizer(m, n, k)
    scaled = [[entry * factor for entry in row] for row in rational_cg_matrix(m, n, k)]
    return Figure(
        rf"$k={k}$: $V({m + n - 2 * k})\subset V({m})\otimes V({n})$",
        [MatrixView.of("c", coordinate_matrix(m, n, k)), MatrixView.of("C", scaled, Fraction(1, factor))],
    )


CLAIMS = (
    Claim(
        "ex-5.1",
        "The worked example",
        "Example 5.1",
        (r"V(3)\otimes V(4)\cong V(7)\oplus V(5)\oplus V(3)\oplus V(1)",),
        "Every entry of the eight printed matrices, the zeros in the corners included, is compared with "
        "the computed value. So is the column that the text works through.",
        (
            Statement(
                "coordinates",
                "The four matrices of $c$",
                ENTRIES,
                lambda v, k, i, q: (v.c(3, 4, k, i, q + k - i), COORDINATES[k][i][q]),
            ),
            Statement(
                "coefficients",
                "The four matrices of $C$",
                ENTRIES,
                lambda v, k, i, q: (
                    v.C(3, 4, k, i, q + k - i),
                    v.ratio(NUMERATORS[k][i][q], DENOMINATORS[k]),
                ),
            ),
            Statement("column", "The worked column of $V(5)$", COLUMN, worked_column),
        ),
        figures=lambda: [matrices(3, 4, k) for k in range(4)],
        nature="example",
    ),
)
