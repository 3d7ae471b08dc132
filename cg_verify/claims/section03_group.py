"""(3.2): the action of the group on a tensor product."""

from functools import lru_cache
from typing import Any

from gmpy2 import mpq

from cg_verify.claims.claim import Claim, Statement
from cg_verify.claims.domains import INDICES
from cg_verify.claims.theory import Theory
from cg_verify.oracle.polynomials import group_action

MATRICES = tuple(
    ((a, b), (c, (1 + b * c) / a))
    for a, b, c in (map(mpq, each.split()) for each in ("2 1/3 -5", "-3/7 4 1/2", "5/2 0 0"))
)
"""Of determinant 1."""

LOWERINGS = INDICES.extended(r"0\le r\le i+j-k", r=lambda m, n, k, i, j: ([0], [i + j - k]))
RAISINGS = INDICES.extended(r"0\le r\le m+n-k-i-j", r=lambda m, n, k, i, j: ([0], [m + n - k - i - j]))


def lowering(v: Theory, m: int, n: int, k: int, i: int, j: int, r: int) -> tuple[Any, Any]:
    """The coordinate at (i, j) of the coefficient of t^r/r!, for g = exp(tf)."""
    return v.sum(0, r, lambda s: v.binom(r, s) * v.c(m, n, k, i - s, j - r + s)), v.c(m, n, k, i, j)


def raising(v: Theory, m: int, n: int, k: int, i: int, j: int, r: int) -> tuple[Any, Any]:
    """The same for g = exp(te)."""

    def term(s: int) -> Any:
        factors = v.raised(m, i, i + s) * v.raised(n, j, j + r - s)
        return v.binom(r, s) * factors * v.c(m, n, k, i + s, j + r - s)

    q = i + j - k
    return v.sum(max(0, j + r - n), min(r, m - i), term), v.raised(m + n - 2 * k, q, q + r) * v.c(m, n, k, i, j)


@lru_cache(maxsize=256)
def _action(number: int, n: int) -> list[list[Any]]:
    return group_action(MATRICES[number], n)


def whole_matrix(v: Theory, m: int, n: int, k: int, i: int, j: int, g: int) -> tuple[Any, Any]:
    """The coordinate at (i, j) of g applied to each vector of the summand: in the product, and in V(m+n−2k)."""
    left, right, summand = (_action(g, weight) for weight in (m, n, m + n - 2 * k))
    vectors = [v.weight_vector(m, n, k, k + q) for q in range(len(summand))]
    return (
        [sum(left[a][i] * right[b][j] * value for (a, b), value in vector.items()) for vector in vectors],
        [image[i + j - k] * v.c(m, n, k, i, j) for image in summand],
    )


GROUP_ACTION = Claim(
    "eq-3.2",
    "The coordinates intertwine the group",
    "(3.2)",
    (
        r"\iota:f^q\phi_{m+n-2k}\mapsto\sum_{i+j=k+q}c_{m,n,k}(i,j)\,f^i\phi_m\otimes f^j\phi_n",
        r"(g\otimes g)\,\iota=\iota\,g\qquad\text{for }g=\exp(te)\text{ and }g=\exp(tf)",
    ),
    "Both sides are polynomials in $t$, and are compared power by power at each index in (3.1). That no other index "
    "is reached is Propositions 4.1 and 4.9. These matrices generate $SL(2)$. Three "
    "rational matrices $g$ are also applied directly, by substituting into polynomials.",
    (
        Statement("lowering", r"The power $t^r$ for $\exp(tf)$", LOWERINGS, lowering, bound=6, sample_bound=100),
        Statement("raising", r"The power $t^r$ for $\exp(te)$", RAISINGS, raising, bound=6, sample_bound=100),
    ),
    (
        Statement(
            "matrices",
            "Rational matrices of determinant 1",
            INDICES.extended(r"0\le g<3", g=lambda *_: ([0], [len(MATRICES) - 1])),
            whole_matrix,
            bound=5,
            sample_bound=20,
        ),
    ),
)
