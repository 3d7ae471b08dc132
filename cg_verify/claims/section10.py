"""Section 10: projection operator methods."""

from fractions import Fraction
from functools import reduce
from operator import mul
from typing import Any

from cg_verify.claims.claim import Claim, Condition, Statement, identity
from cg_verify.claims.domains import (
    BASIS,
    INDICES,
    ONCE,
    PRODUCT_BASIS,
    WEIGHT_SPACES,
    WEIGHT_VECTOR_PAIRS,
    WEIGHT_VECTORS,
    Domain,
)
from cg_verify.claims.theory import Theory
from cg_verify.oracle import Module, Vector
from cg_verify.oracle.decomposition import plain_number
from cg_verify.reference import projector
from cg_verify.reference.formulas import PAPER
from cg_verify.reference.projectors import ef_matrix, product, summands_at, weight_basis
from cg_verify.report.model import Figure, MatrixView

# The figures that Example 10.2 prints. Projectors and components are listed by k.
M = [[7, 3, 0, 0], [6, 10, 4, 0], [0, 6, 9, 3], [0, 0, 4, 4]]
EIGENVALUES = (16, 9, 4, 1)
PROJECTORS = (
    (35, [[4, 6, 4, 1], [12, 18, 12, 3], [12, 18, 12, 3], [4, 6, 4, 1]]),
    (70, [[27, 9, -15, -9], [18, 6, -10, -6], [-45, -15, 25, 15], [-36, -12, 20, 12]]),
    (5, [[2, -1, 0, 1], [-2, 1, 0, -1], [0, 0, 0, 0], [4, -2, 0, 2]]),
    (10, [[1, -1, 1, -1], [-2, 2, -2, 2], [3, -3, 3, -3], [-4, 4, -4, 4]]),
)
COMPONENTS = ("4/35 12/35 12/35 4/35", "-3/14 -1/7 5/14 2/7", "0 0 0 0", "1/10 -1/5 3/10 -2/5")
FACTORS = ((3, 2, -5, -4), (9, 3, -5, -3))

TYPES = ONCE.extended(r"m=3,\ n=4,\ p=3,\ 0\le k\le 3", k=lambda: ([0], [3]))
MATRICES: dict[str, Any] = {"bound": 8, "sample_bound": 20}
ENTRIES: dict[str, Any] = {"bound": 5, "sample_bound": 20}


def with_entries(domain: Domain) -> Domain:
    """And a row a and a column b of a matrix on B_p."""

    def basis(m: int, n: int, *others: int) -> tuple[list[int], list[int]]:
        p = others[domain.names.index("p") - 2]
        return [0, p - n], [m, p]

    return domain.extended(r"\max(0,p-n)\le a,b\le\min(m,p)", a=basis, b=basis)


def casimir(V: Module, x: Vector) -> Vector:
    """8Ω x, in its first form."""
    return V.e(V.f(x)) * 2 + V.f(V.e(x)) * 2 + V.h(V.h(x))


def both_forms(v: Theory, m: int, n: int, i: int, j: int) -> tuple[Any, Any]:
    V = v.module(m, n)
    x = V.basis(i, j)
    return casimir(V, x), V.e(V.f(x)) * 4 + V.h(V.h(x)) - V.h(x) * 2


def central(v: Theory, m: int, n: int, i: int, j: int) -> tuple[Any, Any]:
    V = v.module(m, n)
    x, operators = V.basis(i, j), (V.e, V.f, V.h)
    return tuple(casimir(V, X(x)) for X in operators), tuple(X(casimir(V, x)) for X in operators)


def scalar(v: Theory, n: int, i: int) -> tuple[Any, Any]:
    V = v.module(n)
    return casimir(V, V.basis(i)), V.basis(i) * (n * (n + 2))


def orthogonal_idempotents(v: Theory, m: int, n: int, k: int, p: int, k2: int) -> tuple[Any, Any]:
    P = v.P(m, n, k, p)
    return product(P, v.P(m, n, k2, p)), [[entry * v.delta(k, k2) for entry in row] for row in P]


def complete(v: Theory, m: int, n: int, p: int) -> tuple[Any, Any]:
    size = range(len(weight_basis(m, n, p)))
    return (
        [[sum(v.P(m, n, k, p)[a][b] for k in summands_at(m, n, p)) for b in size] for a in size],
        [[v.delta(a, b) for b in size] for a in size],
    )


def factored(v: Theory, m: int, n: int, k: int, p: int) -> tuple[Any, Any]:
    basis = weight_basis(m, n, p)
    return [[v.c(m, n, k, a, p - a) * v.C(m, n, k, b, p - b) for b in basis] for a in basis], v.P(m, n, k, p)


def product_entry(v: Theory, m: int, n: int, k: int, p: int, k2: int, a: int, b: int) -> tuple[Any, Any]:
    P = v.projector_entry
    found = v.sum(max(0, p - n), min(m, p), lambda i: P(m, n, k, p, a, i) * P(m, n, k2, p, i, b))
    return found, v.delta(k, k2) * P(m, n, k, p, a, b)


def sum_entry(v: Theory, m: int, n: int, p: int, a: int, b: int) -> tuple[Any, Any]:
    return v.sum(0, min(m, n, p, m + n - p), lambda k: v.projector_entry(m, n, k, p, a, b)), v.delta(a, b)


def factored_entry(v: Theory, m: int, n: int, k: int, p: int, a: int, b: int) -> tuple[Any, Any]:
    return v.projector_entry(m, n, k, p, a, b), v.c(m, n, k, a, p - a) * v.C(m, n, k, b, p - b)


def eigenvector(v: Theory, m: int, n: int, k: int, i: int, j: int) -> tuple[Any, Any]:
    """The coordinate at (i, j), to which only the vector's terms at and beside (i, j) contribute."""
    V = v.module(m, n)
    left, middle, right = (V.basis(i + d, j - d) * v.c(m, n, k, i + d, j - d) for d in (-1, 0, 1))
    return V.e(V.f(left + middle + right))[i, j], v.eigenvalue(m, n, k, i + j) * v.c(m, n, k, i, j)


def gap(v: Theory, m: int, n: int, k: int, p: int, k2: int) -> tuple[Any, Any]:
    """A quotient that is 1 has a numerator other than zero."""
    return v.ratio(v.eigenvalue(m, n, k, p) - v.eigenvalue(m, n, k2, p), (k2 - k) * (m + n + 1 - k - k2)), 1


def spectrum(v: Theory, m: int, n: int, p: int) -> tuple[Any, Any]:
    from sympy import Poly, Symbol

    V, x = v.module(m, n), Symbol("x")
    found = v.oracle(m, n).operator_matrix(lambda vector: V.e(V.f(vector)), p, p).charpoly()
    roots = {v.eigenvalue(m, n, k, p) for k in summands_at(m, n, p)}
    stated = reduce(mul, [Poly([1, -root], x) for root in roots]).all_coeffs()
    return list(map(plain_number, found)), list(map(int, stated))


def tridiagonal(v: Theory, m: int, n: int, i: int, j: int) -> tuple[Any, Any]:
    V = v.module(m, n)
    before, same, after = v.tridiagonal(m, n, i, j)
    return (
        V.e(V.f(V.basis(i, j))),
        V.basis(i - 1, j + 1) * before + V.basis(i, j) * same + V.basis(i + 1, j - 1) * after,
    )


def printed_projector(k: int) -> list[list[Fraction]]:
    denominator, rows = PROJECTORS[k]
    return [[Fraction(entry, denominator) for entry in row] for row in rows]


def printed_factorisation(v: Theory) -> tuple[Any, Any]:
    c, C = ([f(3, 4, 1, i, 3 - i) for i in range(4)] for f in (v.c, v.C))
    return (
        (c, C, [[a * b for b in C] for a in c]),
        (list(FACTORS[0]), [Fraction(entry, 70) for entry in FACTORS[1]], printed_projector(1)),
    )


def figures() -> list[Figure]:
    views = [
        MatrixView.of(f"P_{{V({7 - 2 * k})}}", [[x * d for x in row] for row in projector(3, 4, k, 3)], Fraction(1, d))
        for k, (d, _) in enumerate(PROJECTORS)
    ]
    return [
        Figure("The matrix of $ef$ on $B_3$", [MatrixView.of("M", ef_matrix(PAPER, 3, 4, 3))]),
        Figure("Its four projectors", views),
    ]


CLAIMS = (
    Claim(
        "eq-10.1",
        "The Casimir element",
        "(10.1)",
        (r"8\Omega=2ef+2fe+h^2=4ef+h^2-2h,\qquad 8\Omega\,|_{V(n)}=n(n+2)",),
        r"Both forms are applied to each basis vector of $V(m)\otimes V(n)$, where $\Omega$ is no scalar, "
        "and commuted with $e$, $f$ and $h$ there.",
        (
            Statement("forms", "Both forms agree", PRODUCT_BASIS, both_forms, bound=16),
            Statement("central", "It commutes with $e$, $f$ and $h$", PRODUCT_BASIS, central, bound=8),
            Statement("scalar", "Its value on $V(n)$", BASIS, scalar),
        ),
    ),
    Claim(
        "eq-10.4",
        "The projectors",
        "(10.2)-(10.4)",
        (
            r"P_k=\prod_{k'\ne k}\frac{M-\lambda_{k'}I}{\lambda_k-\lambda_{k'}},\qquad M=[ef]_{B_p}",
            r"P_kP_{k'}=\delta_{k,k'}P_k,\qquad\sum_kP_k=I,\qquad(P_k)_{i,i'}=c(i,p-i)\,C(i',p-i')",
        ),
        "The product is multiplied out exactly, from the tridiagonal formula and the eigenvalues (10.6).",
        (
            Statement(
                "products",
                "Idempotent and mutually orthogonal",
                with_entries(WEIGHT_VECTOR_PAIRS),
                product_entry,
                **ENTRIES,
            ),
            Statement("sum", "They sum to $I$", with_entries(WEIGHT_SPACES), sum_entry, **ENTRIES),
            Statement(
                "entries", "Each factors as $c$ times $C$", with_entries(WEIGHT_VECTORS), factored_entry, **ENTRIES
            ),
        ),
        (
            Statement(
                "orthogonal",
                "The products, as whole matrices",
                WEIGHT_VECTOR_PAIRS,
                orthogonal_idempotents,
                **MATRICES,
            ),
            Statement("complete", "The sum, as a whole matrix", WEIGHT_SPACES, complete, **MATRICES),
            Statement("factored", "The factors, as whole matrices", WEIGHT_VECTORS, factored, **MATRICES),
        ),
    ),
    Claim(
        "eq-10.6",
        "The eigenvalues of ef",
        "(10.6)",
        (
            r"ef\,f^{p-k}\phi_{m,n,k}=\lambda_k\,f^{p-k}\phi_{m,n,k},\qquad\lambda_k=(m+n-p-k)(p-k+1)",
            r"\frac{\lambda_k-\lambda_{k'}}{(k'-k)(m+n+1-k-k')}=1\qquad(k\ne k')",
        ),
        "The oracle's $ef$ is applied to the coordinates. The eigenvalues are simple because their "
        "difference, over a divisor that is not zero, is 1; the oracle's characteristic polynomial confirms it.",
        (
            Statement("eigenvector", "Each summand's vector is an eigenvector", INDICES, eigenvector, bound=20),
            Statement(
                "simple",
                "Different summands have different eigenvalues",
                WEIGHT_VECTOR_PAIRS,
                gap,
                Condition(r"k\ne k'", lambda m, n, k, p, k2: k != k2),
            ),
        ),
        (
            Statement(
                "oracle",
                "The characteristic polynomial has these roots, each once",
                WEIGHT_SPACES,
                spectrum,
                bound=12,
                sample_bound=40,
            ),
        ),
    ),
    Claim(
        "prop-10.1",
        "The tridiagonal formula",
        "Proposition 10.1",
        (
            r"ef\,(f^i\phi_m\otimes f^j\phi_n)=[(i+1)(m-i)+(j+1)(n-j)]\,f^i\phi_m\otimes f^j\phi_n",
            r"+\,i(m-i+1)\,f^{i-1}\phi_m\otimes f^{j+1}\phi_n+j(n-j+1)\,f^{i+1}\phi_m\otimes f^{j-1}\phi_n",
        ),
        "The oracle applies $f$ and then $e$ to each basis vector.",
        identity(PRODUCT_BASIS, tridiagonal),
    ),
    Claim(
        "ex-10.2",
        "The worked projectors",
        "Example 10.2",
        (r"M=[ef]_{B_3}\text{ in }V(3)\otimes V(4),\qquad\lambda\in\{16,9,4,1\}",),
        "Every printed figure is compared with the computed one.",
        (
            Statement("matrix", "The matrix $M$", ONCE, lambda v: (ef_matrix(v, 3, 4, 3), M)),
            Statement(
                "eigenvalues",
                "Its eigenvalues",
                TYPES,
                lambda v, k: (v.eigenvalue(3, 4, k, 3), EIGENVALUES[k]),
            ),
            Statement(
                "projectors",
                "The four projectors",
                TYPES,
                lambda v, k: (v.P(3, 4, k, 3), printed_projector(k)),
            ),
            Statement(
                "decomposition",
                r"The components of $f^2\phi_3\otimes f\phi_4$",
                TYPES,
                lambda v, k: (
                    [row[2] for row in v.P(3, 4, k, 3)],
                    list(map(Fraction, COMPONENTS[k].split())),
                ),
            ),
            Statement("factorisation", "The factorisation of $P_{V(5)}$", ONCE, printed_factorisation),
        ),
        figures=figures,
        nature="example",
    ),
)
