"""Section 6: the algorithm with Pascal's recurrence."""

from typing import Any

from cg_verify.claims.claim import Claim, Statement
from cg_verify.claims.domains import SUMMANDS, WEIGHT_VECTORS
from cg_verify.claims.section05 import matrices
from cg_verify.claims.theory import Theory

ENTRIES = SUMMANDS.extended(
    r"0\le i\le m,\ 0\le q=i+j-k\le m+n-2k",
    i=lambda m, n, k: ([0], [m]),
    q=lambda m, n, k, i: ([0], [m + n - 2 * k]),
)


def dot_product(v: Theory, m: int, n: int, k: int, p: int) -> tuple[Any, Any]:
    return v.sum(0, m, lambda i: v.ratio(v.pascal_entry(m, n, k, i, p - k), 1) * v.rotated_entry(m, n, k, i, p - k)), 1


def shape(v: Theory, m: int, n: int, k: int) -> tuple[Any, Any]:
    return [len(row) for row in v.pascal(m, n, k)], [m + n - 2 * k + 1] * (m + 1)


CLAIMS = (
    Claim(
        "thm-6.1",
        "The algorithm with Pascal's recurrence",
        "Theorem 6.1",
        (
            r"A_{i+1,\ i+j-k+1}=c_{m,n,k}(i,j)",
            r"\left(\frac{\operatorname{rotate}(A)}{(-1)^kD(m,n,k)}\right)_{i+1,\ i+j-k+1}=C_{m,n,k}(i,j)",
        ),
        "The matrix $A$ is filled from its left column by additions alone. Every entry of it and of its "
        "rotation, corners included, is compared with the single coefficient, which is computed by a sum.",
        (
            Statement(
                "coordinates",
                "The matrix of $c$",
                ENTRIES,
                lambda v, m, n, k, i, q: (v.pascal_entry(m, n, k, i, q), v.c(m, n, k, i, q + k - i)),
            ),
            Statement(
                "coefficients",
                "The matrix of $C$",
                ENTRIES,
                lambda v, m, n, k, i, q: (v.rotated_entry(m, n, k, i, q), v.C(m, n, k, i, q + k - i)),
                sample_bound=100,
            ),
            Statement(
                "columns",
                "Matching columns have dot product 1",
                WEIGHT_VECTORS,
                dot_product,
                sample_bound=100,
            ),
        ),
        (Statement("shape", "The size of the matrix", SUMMANDS, shape),),
        figures=lambda: [matrices(3, 4, 1)],
    ),
)
