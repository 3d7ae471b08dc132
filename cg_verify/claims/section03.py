"""Section 3: tensor products."""

from typing import Any

from cg_verify.claims.claim import Claim, Statement, identity
from cg_verify.claims.domains import (
    BASIS_PAIRS,
    INDICES,
    PRODUCT_BASIS,
    PRODUCTS,
    SUMMANDS,
    WEIGHT_SPACES,
    WEIGHT_VECTOR_PAIRS,
    WEIGHT_VECTORS,
)
from cg_verify.claims.section03_group import GROUP_ACTION
from cg_verify.claims.section04 import over_the_basis, over_the_summands
from cg_verify.claims.theory import Theory
from cg_verify.oracle.decomposition import exact_matrix
from cg_verify.reference.projectors import summands_at


def basis_of_weight_space(v: Theory, m: int, n: int, p: int) -> tuple[Any, Any]:
    vectors = [v.weight_vector(m, n, k, p) for k in summands_at(m, n, p)]
    basis = v.oracle(m, n).weight_space(p)
    return (len(vectors), exact_matrix(vectors, basis).rank()), (len(basis), len(basis))


def square(v: Theory, m: int, n: int, p: int) -> tuple[Any, Any]:
    return v.sum(0, min(m, n, p, m + n - p), lambda k: 1), min(m, p) - max(0, p - n) + 1


def dimension_count(v: Theory, m: int, n: int) -> tuple[Any, Any]:
    m, n = min(m, n), max(m, n)
    return v.sum(0, m, lambda s: n - m + 2 * s + 1), (m + 1) * (n + 1)


def chain_ends(v: Theory, m: int, n: int, k: int) -> tuple[Any, Any]:
    vector = v.oracle(m, n).vector
    return (bool(vector(k, m + n - k)), bool(vector(k, m + n - k + 1))), (True, False)


def basis_weight(v: Theory, m: int, n: int, i: int, j: int) -> tuple[Any, Any]:
    V = v.module(m, n)
    return V.h(V.basis(i, j)), V.basis(i, j) * (m - 2 * i + n - 2 * j)


def summand_weight(v: Theory, m: int, n: int, k: int, p: int) -> tuple[Any, Any]:
    vector = v.oracle(m, n).vector(k, p)
    return v.module(m, n).h(vector), vector * (m + n - 2 * p)


def component_weight(v: Theory, m: int, n: int, k: int, i: int, j: int) -> tuple[Any, Any]:
    V = v.module(m, n)
    component = V.basis(i, j) * v.lowered(m, n, k, i, j)
    return V.h(component), component * (m + n - 2 * (i + j))


def unitary_by_i(v: Theory, m: int, n: int, k: int, p: int, i: int) -> Any:
    return v.summable(v.unitary(m, n, k, i, p - i))


def unitary_by_k(v: Theory, m: int, n: int, i: int, j: int, k: int) -> Any:
    return v.summable(v.unitary(m, n, k, i, j))


def orthonormal_rows(v: Theory, m: int, n: int, k: int, p: int, k2: int) -> tuple[Any, Any]:
    return v.dot(max(0, p - n), min(m, p), (unitary_by_i, m, n, k, p), (unitary_by_i, m, n, k2, p)), v.delta(k, k2)


def orthonormal_columns(v: Theory, m: int, n: int, i: int, j: int, i2: int) -> tuple[Any, Any]:
    last = min(m, n, i + j, m + n - i - j)
    return v.dot(0, last, (unitary_by_k, m, n, i, j), (unitary_by_k, m, n, i2, i + j - i2)), v.delta(i, i2)


def oracle_unitary(v: Theory, m: int, n: int, k: int, i: int, j: int) -> Any:
    return v.root(v.oracle(m, n).unitary_square(k, i, j))


AGAIN: dict[str, Any] = {"bound": 6, "sample_bound": 60}
"""For sums whose like another claim checks further."""

CLAIMS = (
    GROUP_ACTION,
    Claim(
        "prop-3.1",
        "The Clebsch-Gordan decomposition",
        "Proposition 3.1",
        (
            r"V(m)\otimes V(n)\cong V(n-m)\oplus V(n-m+2)\oplus\cdots\oplus V(m+n)",
            r"\sum_{s=0}^{m}(n-m+2s+1)=(m+1)(n+1)",
        ),
        r"In each weight space, the matrix of the vectors $f^{p-k}\phi_{m,n,k}$ is square, and $C$ is its inverse on "
        "both sides. Its exact rank is computed too. For $m>n$ the two weights change places in (3.5).",
        (
            Statement("square", "There are as many of the summands' vectors as basis vectors", WEIGHT_SPACES, square),
            Statement("independent", "They are independent: (4.4)", WEIGHT_VECTOR_PAIRS, over_the_basis, **AGAIN),
            Statement("spanning", "They span the weight space: (4.5)", BASIS_PAIRS, over_the_summands, **AGAIN),
            Statement("dimensions", "The dimension count (3.5)", PRODUCTS, dimension_count),
        ),
        (
            Statement(
                "basis",
                "Their exact rank is the dimension",
                WEIGHT_SPACES,
                basis_of_weight_space,
                bound=16,
                exact_only=True,
                sample_bound=40,
            ),
            Statement(
                "oracle",
                "The oracle's summand has dimension $m+n-2k+1$",
                SUMMANDS,
                chain_ends,
                sample_bound=120,
            ),
        ),
    ),
    Claim(
        "eq-3.6",
        "Weights in the tensor product",
        "(3.6)",
        (
            r"h\,(f^i\phi_m\otimes f^j\phi_n)=(m-2i+n-2j)\,f^i\phi_m\otimes f^j\phi_n",
            r"h\,f^{p-k}\phi_{m,n,k}=(m+n-2p)\,f^{p-k}\phi_{m,n,k}",
        ),
        "The oracle's $h$ is applied to each vector of the product basis, and of each summand.",
        (
            Statement("basis", "The product basis", PRODUCT_BASIS, basis_weight),
            Statement("components", "Each component of a summand's vector", INDICES, component_weight, **AGAIN),
        ),
        (
            Statement(
                "summands",
                "The oracle's vectors of each summand",
                WEIGHT_VECTORS,
                summand_weight,
                sample_bound=200,
            ),
        ),
    ),
    Claim(
        "eq-3.10",
        "C′ is an orthogonal matrix",
        "(3.9), (3.10)",
        (
            r"\sum_{i+j=p}C'_{m,n,k}(i,j)\,C'_{m,n,k'}(i,j)=\delta_{k,k'}",
            r"\sum_kC'_{m,n,k}(i,j)\,C'_{m,n,k}(i',j')=\delta_{i,i'}\qquad(i+j=i'+j')",
        ),
        "Both bases are orthonormal, so the real matrix between them is orthogonal at each weight. The products of "
        "square roots are added exactly.",
        (
            Statement("rows", "Sums over the basis", WEIGHT_VECTOR_PAIRS, orthonormal_rows, bound=6, sample_bound=200),
            Statement("columns", "Sums over the summands", BASIS_PAIRS, orthonormal_columns, bound=6, sample_bound=200),
        ),
    ),
    Claim(
        "prop-3.2",
        "Wigner's formula",
        "Proposition 3.2",
        (
            r"C'_{m,n,k}(i,j)=\sqrt{\frac{(m+n-2k+1)\binom{m+n-k}{m-i,\ n-j,\ *}}"
            r"{(m+n-k+1)\binom{m+n-k}{m-k,\ n-k,\ k}\binom{m+n-k}{i,\ j,\ *}}}\cdot S",
            r"S=\sum_{s=0}^{k}(-1)^s\binom{i+j-k}{i-s}\binom{m-s}{k-s}\binom{n-k+s}{s}",
        ),
        "The formula is evaluated as an exact signed root. It is compared with the Condon-Shortley "
        "coefficient, and with the oracle's vectors scaled to length 1.",
        identity(INDICES, lambda v, *t: (v.unitary(*t), v.wigner_formula(*t))),
        (
            Statement(
                "oracle",
                "The formula against the oracle",
                INDICES,
                lambda v, *t: (v.wigner_formula(*t), oracle_unitary(v, *t)),
                sample_bound=200,
            ),
        ),
    ),
)
