"""Section 4, from Theorem 4.10 on: C from c, by the invariant form."""

from collections.abc import Callable
from typing import Any

from cg_verify.claims.claim import Claim, Remark, Statement, identity
from cg_verify.claims.domains import BASIS_PAIRS, INDICES, SUMMANDS, WEIGHT_VECTOR_PAIRS, WEIGHT_VECTORS
from cg_verify.claims.section04 import C_by_k, c_by_i
from cg_verify.claims.theory import Theory


def dual(v: Theory, c: Callable[..., Any], m: int, n: int, k: int, i: int, j: int) -> Any:
    """The right side of (4.12)."""
    return v.ratio(v.sign(k), v.D(m, n, k)) * c(m, n, k, m - i, n - j)


def second_form_of_D(v: Theory, m: int, n: int, k: int) -> Any:
    return v.ratio(m + n - k + 1, m + n - 2 * k + 1) * v.multinomial(m + n - k, m - k, n - k)


def oracle_D(v: Theory, m: int, n: int, k: int) -> Any:
    vector = v.oracle(m, n).vector
    return v.module(m, n).form(vector(k, k), vector(k, m + n - k))


def reversed_c(v: Theory, m: int, n: int, k: int, p: int, i: int) -> Any:
    return v.c(m, n, k, m - i, n - p + i)


def reversed_C(v: Theory, m: int, n: int, i: int, j: int, k: int) -> Any:
    return v.sign(k) * v.D(m, n, k) * v.C(m, n, k, m - i, n - j)


def reversed_product(v: Theory, m: int, n: int, k: int, p: int, k2: int) -> Any:
    return v.dot(max(0, p - n), min(m, p), (c_by_i, m, n, k, p), (reversed_c, m, n, k2, p))


def middle_of_chain(v: Theory, m: int, n: int, k: int, i: int, j: int) -> Any:
    V = v.module(m, n)
    return V.form(V.basis(i, j), v.oracle(m, n).vector(k, m + n - i - j))


def corrected_chain(v: Theory, m: int, n: int, k: int, i: int, j: int) -> tuple[Any, Any]:
    return (
        (middle_of_chain(v, m, n, k, i, j), v.sign(i + j) * v.c(m, n, k, i, j)),
        (
            v.sign(i + j) * v.c(m, n, k, m - i, n - j),
            v.sign(i + j - k) * v.D(m, n, k) * v.C(m, n, k, m - i, n - j),
        ),
    )


NOTES = (
    Remark(
        r"In the proof's displayed chain, the pairing in the middle equals $(-1)^{i+j}c(m-i,n-j)$ rather "
        r"than $(-1)^{i+j}c(i,j)$. The two ends of the chain are equal, and the proof uses only those.",
        Statement(
            "chain-as-printed",
            "The chain as printed",
            INDICES,
            lambda v, m, n, k, i, j: (middle_of_chain(v, m, n, k, i, j), v.sign(i + j) * v.c(m, n, k, i, j)),
            bound=5,
        ),
        Statement("chain", "The pairing, and the two ends", INDICES, corrected_chain, bound=5),
    ),
    Remark(
        "The substitution that gives (4.13) is into (4.4), the sum over $i+j=p$, where the text says (4.5).",
        corrected=Statement(
            "substitution",
            "(4.13) is a multiple of (4.4)",
            WEIGHT_VECTORS,
            lambda v, m, n, k, p: (
                reversed_product(v, m, n, k, p, k),
                v.sign(k) * v.D(m, n, k) * v.sum(0, m, lambda i: v.c(m, n, k, i, p - i) * v.C(m, n, k, i, p - i)),
            ),
        ),
    ),
)

CLAIMS = (
    Claim(
        "thm-4.10",
        "C from c",
        "Theorem 4.10",
        (
            r"C_{m,n,k}(i,j)=\frac{(-1)^k}{D(m,n,k)}\,c_{m,n,k}(m-i,n-j)",
            r"D(m,n,k)=\binom{m+n-k+1}{k}\binom{m+n-2k}{m-k}=\frac{m+n-k+1}{m+n-2k+1}\binom{m+n-k}{m-k,\ n-k,\ k}",
        ),
        "The right side is compared with $C$, and with the oracle's solution of the linear system. The reference makes "
        "$c$ and $C$ from one sum, so for the first comparison its $c$ is the plain sum of Proposition 4.7. $D$ is "
        "compared with the oracle's pairing of the highest and the lowest weight vector.",
        (
            Statement("identity", "$C$ from $c$", INDICES, lambda v, *t: (v.C(*t), dual(v, v.c_afresh, *t))),
            Statement("forms", "Both forms of $D$", SUMMANDS, lambda v, *t: (v.D(*t), second_form_of_D(v, *t))),
        ),
        (
            Statement(
                "oracle",
                "The right side against the oracle",
                INDICES,
                lambda v, m, n, k, i, j: (dual(v, v.c, m, n, k, i, j), v.oracle(m, n).C(k, i, j)),
                bound=20,
                sample_bound=36,
            ),
            Statement(
                "pairing",
                "$D$ against the oracle's form",
                SUMMANDS,
                lambda v, *t: (v.D(*t), oracle_D(v, *t)),
                sample_bound=120,
            ),
        ),
        notes=NOTES,
    ),
    Claim(
        "eq-4.13",
        "The pairing is the same at every weight",
        "(4.13)",
        (r"\sum_{i+j=p}c_{m,n,k}(i,j)\,c_{m,n,k}(m-i,n-j)=(-1)^kD(m,n,k)",),
        "The sum is formed at every weight of every summand.",
        identity(
            WEIGHT_VECTORS,
            lambda v, m, n, k, p: (reversed_product(v, m, n, k, p, k), v.sign(k) * v.D(m, n, k)),
        ),
    ),
    Claim(
        "eq-4.14",
        "Orthogonality 2: sum over the basis",
        "Corollary 4.11, (4.14)",
        (r"\sum_{i+j=p}c_{m,n,k}(i,j)\,c_{m,n,k'}(m-i,n-j)=(-1)^k\,\delta_{k,k'}\,D(m,n,k)",),
        "The sum is formed for every pair of summands that share a weight.",
        identity(
            WEIGHT_VECTOR_PAIRS,
            lambda v, m, n, k, p, k2: (
                reversed_product(v, m, n, k, p, k2),
                v.sign(k) * v.delta(k, k2) * v.D(m, n, k),
            ),
        ),
    ),
    Claim(
        "eq-4.15",
        "Orthogonality 2: sum over the summands",
        "Corollary 4.11, (4.15)",
        (r"\sum_{k=0}^{m}(-1)^k\,C_{m,n,k}(m-i,n-j)\,C_{m,n,k}(i',j')\,D(m,n,k)=\delta_{i,i'}\,\delta_{j,j'}",),
        "The sum is formed for every pair of basis vectors of one weight, over the summands that have it.",
        identity(
            BASIS_PAIRS,
            lambda v, m, n, i, j, i2: (
                v.dot(0, min(m, n, i + j, m + n - i - j), (reversed_C, m, n, i, j), (C_by_k, m, n, i2, i + j - i2)),
                v.delta(i, i2),
            ),
        ),
    ),
)
