"""Section 4, up to Proposition 4.9: the weight vectors and their coordinates."""

from typing import Any

from cg_verify.claims.claim import Claim, Condition, Remark, Statement, identity
from cg_verify.claims.domains import (
    BASIS_PAIRS,
    END_COORDINATES,
    INDICES,
    SUMMANDS,
    WEIGHT_VECTOR_PAIRS,
    Domain,
)
from cg_verify.claims.theory import Theory

VANDERMONDE = Domain("", ("r", "s")).extended(r"0\le k\le\min(r,s)", k=lambda r, s: ([0], [r, s]))
NEIGHBOURS = SUMMANDS.extended(r"0\le l<k", l=lambda m, n, k: ([0], [k - 1]))


def against_oracle(formula: str) -> Statement:
    """The cross-check that the theory's method of this name gives the oracle's c."""
    return Statement(
        "oracle",
        "The right side against the oracle",
        INDICES,
        lambda v, m, n, k, i, j: (getattr(v, formula)(m, n, k, i, j), v.oracle(m, n).c(k, i, j)),
        sample_bound=200,
    )


def c_by_i(v: Theory, m: int, n: int, k: int, p: int, i: int) -> Any:
    return v.c(m, n, k, i, p - i)


def C_by_i(v: Theory, m: int, n: int, k: int, p: int, i: int) -> Any:
    return v.C(m, n, k, i, p - i)


def c_by_k(v: Theory, m: int, n: int, i: int, j: int, k: int) -> Any:
    return v.c(m, n, k, i, j)


def C_by_k(v: Theory, m: int, n: int, i: int, j: int, k: int) -> Any:
    return v.C(m, n, k, i, j)


def over_the_basis(v: Theory, m: int, n: int, k: int, p: int, k2: int) -> tuple[Any, Any]:
    """(4.4)."""
    return v.dot(max(0, p - n), min(m, p), (c_by_i, m, n, k, p), (C_by_i, m, n, k2, p)), v.delta(k, k2)


def over_the_summands(v: Theory, m: int, n: int, i: int, j: int, i2: int) -> tuple[Any, Any]:
    """(4.5)."""
    last = min(m, n, i + j, m + n - i - j)
    return v.dot(0, last, (c_by_k, m, n, i, j), (C_by_k, m, n, i2, i + j - i2)), v.delta(i, i2)


def e_kills_highest(v: Theory, m: int, n: int, k: int, l: int) -> tuple[Any, Any]:
    """The coordinate of e φ_mnk at (l, k−1−l), to which two of the vector's terms contribute."""
    V = v.module(m, n)
    first, second = (V.basis(i, k - i) * v.c(m, n, k, i, k - i) for i in (l, l + 1))
    return V.e(first + second)[l, k - 1 - l], 0


def f_kills_lowest(v: Theory, m: int, n: int, k: int, l: int) -> tuple[Any, Any]:
    V, p = v.module(m, n), m + n - k
    first, second = (V.basis(i, p - i) * v.c(m, n, k, i, p - i) for i in (m - k + l, m - k + l + 1))
    return V.f(first + second)[m - k + l + 1, n - l], 0


def lowest_weight_coordinate(v: Theory, m: int, n: int, k: int, l: int) -> Any:
    return v.sign(l) * v.binom(m + n - 2 * k, m - k)


def vandermonde(v: Theory, r: int, s: int, k: int) -> tuple[Any, Any]:
    return (
        v.sum(0, k, lambda l: v.sign(l) * v.binom(k, l) * v.binom(r + s - k + l, s - k + l)),
        v.sign(k) * v.binom(r + s - k, s),
    )


CLAIMS = (
    Claim(
        "prop-4.1",
        "The highest weight vector",
        "Proposition 4.1",
        (r"c_{m,n,k}(l,k-l)=(-1)^l\binom{m-l}{k-l}\binom{n-k+l}{l},\qquad e\,\phi_{m,n,k}=0",),
        "The coordinates are compared with the formula, and the formula with the kernel of $e$ that the "
        "oracle solves for. Each coordinate of $e\\,\\phi_{m,n,k}$ must vanish.",
        (
            Statement(
                "coordinates",
                "Its coordinates",
                END_COORDINATES,
                lambda v, m, n, k, l: (v.c(m, n, k, l, k - l), v.highest_weight_coordinate(m, n, k, l)),
            ),
            Statement("killed", "$e$ kills it", NEIGHBOURS, e_kills_highest),
        ),
        (
            Statement(
                "oracle",
                "The formula against the kernel of $e$",
                END_COORDINATES,
                lambda v, m, n, k, l: (
                    v.highest_weight_coordinate(m, n, k, l),
                    v.oracle(m, n).c(k, l, k - l),
                ),
                sample_bound=200,
            ),
        ),
    ),
    Claim(
        "def-4.2",
        "The coordinates c",
        "Definition 4.2",
        (r"f^{p-k}\phi_{m,n,k}=\sum_{i+j=p}c_{m,n,k}(i,j)\,f^i\phi_m\otimes f^j\phi_n",),
        "The oracle finds the highest weight vector as the kernel of $e$ and applies $f$ to it. Every "
        "coordinate is compared with the result.",
        identity(INDICES, lambda v, *t: (v.c(*t), v.lowered(*t))),
    ),
    Claim(
        "def-4.3",
        "The rational coefficients C",
        "Definition 4.3",
        (r"f^i\phi_m\otimes f^j\phi_n=\sum_{k=0}^{m}C_{m,n,k}(i,j)\,f^{i+j-k}\phi_{m,n,k}",),
        "The oracle solves this linear system exactly in each weight space.",
        identity(
            INDICES,
            lambda v, m, n, k, i, j: (v.C(m, n, k, i, j), v.oracle(m, n).C(k, i, j)),
            bound=20,
            sample_bound=36,
        ),
        nature="definition",
    ),
    Claim(
        "eq-4.4",
        "Orthogonality 1: sum over the basis",
        "Proposition 4.4, (4.4)",
        (r"\sum_{i+j=p}c_{m,n,k}(i,j)\,C_{m,n,k'}(i,j)=\delta_{k,k'}",),
        "The sum is formed for every pair of summands that share a weight.",
        identity(WEIGHT_VECTOR_PAIRS, over_the_basis),
    ),
    Claim(
        "eq-4.5",
        "Orthogonality 1: sum over the summands",
        "Proposition 4.4, (4.5)",
        (r"\sum_{k=0}^{m}c_{m,n,k}(i,j)\,C_{m,n,k}(i',j')=\delta_{i,i'}\,\delta_{j,j'}\qquad(i+j=i'+j')",),
        "The sum is formed for every pair of basis vectors of one weight, over the summands that have it.",
        identity(BASIS_PAIRS, over_the_summands),
    ),
    Claim(
        "def-4.5",
        "Generating function of the highest weight vector",
        "Definition 4.5",
        (r"c_{m,n,k}(i,k-i)=[x^{k-i}y^i]\ \frac{1}{(1-x)^{m-k+1}(1+y)^{n-k+1}}",),
        "Each factor is expanded by dividing a power series again and again, with no binomial formula.",
        identity(END_COORDINATES, lambda v, m, n, k, l: (v.c(m, n, k, l, k - l), v.series(m, n, k, l, k - l))),
    ),
    Claim(
        "def-4.6",
        "Generating function of every weight vector",
        "Definition 4.6",
        (r"c_{m,n,k}(i,j)=[x^jy^i]\ \frac{(x+y)^{i+j-k}}{(1-x)^{m-k+1}(1+y)^{n-k+1}}",),
        "The three factors are expanded as power series, with no binomial formula, and multiplied.",
        identity(INDICES, lambda v, *t: (v.c(*t), v.series(*t))),
        (against_oracle("series"),),
    ),
    Claim(
        "prop-4.7",
        "The triple-binomial sum",
        "Proposition 4.7",
        (r"c_{m,n,k}(i,j)=\sum_{l=0}^{k}(-1)^l\binom{i+j-k}{i-l}\binom{m-l}{k-l}\binom{n-k+l}{l}",),
        "The sum is evaluated term by term, and compared with the coordinates and with the oracle.",
        identity(INDICES, lambda v, *t: (v.c(*t), v.first_sum(*t))),
        (against_oracle("first_sum"),),
        nature="definition",
    ),
    Claim(
        "prop-4.8",
        "A variant of the Chu-Vandermonde identity",
        "Proposition 4.8",
        (r"\sum_{l=0}^{k}(-1)^l\binom{k}{l}\binom{r+s-k+l}{s-k+l}=(-1)^k\binom{r+s-k}{s}",),
        "The sum is evaluated term by term.",
        identity(VANDERMONDE, vandermonde),
    ),
    Claim(
        "prop-4.9",
        "The lowest weight vector",
        "Proposition 4.9",
        (r"c_{m,n,k}(m-k+l,\,n-l)=(-1)^l\binom{m+n-2k}{m-k},\qquad f\,f^{m+n-2k}\phi_{m,n,k}=0",),
        "The coordinates are compared with the formula, and the formula with the last vector that the "
        "oracle reaches. Applying $f$ once more must give zero in each coordinate.",
        (
            Statement(
                "coordinates",
                "Its coordinates",
                END_COORDINATES,
                lambda v, m, n, k, l: (
                    v.c(m, n, k, m - k + l, n - l),
                    lowest_weight_coordinate(v, m, n, k, l),
                ),
            ),
            Statement("killed", "$f$ kills it", NEIGHBOURS, f_kills_lowest),
        ),
        (
            Statement(
                "oracle",
                "The formula against the oracle",
                END_COORDINATES,
                lambda v, m, n, k, l: (
                    lowest_weight_coordinate(v, m, n, k, l),
                    v.oracle(m, n).c(k, m - k + l, n - l),
                ),
                sample_bound=120,
            ),
        ),
        notes=(
            Remark(
                r"The proof uses (4.11) with $r=k$ and $s=n-k$. When $2k>n$ that lies outside the "
                r"hypothesis $k\le s$ of Proposition 4.8. The identity holds there too.",
                corrected=Statement(
                    "beyond-hypothesis",
                    "(4.11) where $2k>n$",
                    SUMMANDS,
                    lambda v, m, n, k: vandermonde(v, k, n - k, k),
                    Condition("2k>n", lambda m, n, k: 2 * k > n),
                ),
            ),
        ),
    ),
)
