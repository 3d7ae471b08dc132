"""Section 3: tensor products."""

from typing import Any

from cg_verify.claims.claim import Claim, Statement, identity
from cg_verify.claims.domains import INDICES, PRODUCT_BASIS, PRODUCTS, SUMMANDS, WEIGHT_SPACES, WEIGHT_VECTORS
from cg_verify.claims.theory import Theory
from cg_verify.oracle.decomposition import exact_matrix
from cg_verify.reference.projectors import summands_at


def basis_of_weight_space(v: Theory, m: int, n: int, p: int) -> tuple[Any, Any]:
    vectors = [v.weight_vector(m, n, k, p) for k in summands_at(m, n, p)]
    basis = v.oracle(m, n).weight_space(p)
    return (len(vectors), exact_matrix(vectors, basis).rank()), (len(basis), len(basis))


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


def oracle_unitary(v: Theory, m: int, n: int, k: int, i: int, j: int) -> Any:
    return v.root(v.oracle(m, n).unitary_square(k, i, j))


CLAIMS = (
    Claim(
        "prop-3.1",
        "The Clebsch-Gordan decomposition",
        "Proposition 3.1",
        (
            r"V(m)\otimes V(n)\cong V(n-m)\oplus V(n-m+2)\oplus\cdots\oplus V(m+n)",
            r"\sum_{s=0}^{m}(n-m+2s+1)=(m+1)(n+1)",
        ),
        r"In each weight space, the vectors $f^{p-k}\phi_{m,n,k}$ are counted and their exact rank is "
        "computed. Both must equal the dimension. For $m>n$ the two weights change places in (3.5).",
        (
            Statement(
                "basis",
                "The summands' vectors are a basis",
                WEIGHT_SPACES,
                basis_of_weight_space,
                bound=16,
                exact_only=True,
                sample_bound=40,
            ),
            Statement("dimensions", "The dimension count (3.5)", PRODUCTS, dimension_count),
        ),
        (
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
        (Statement("basis", "The product basis", PRODUCT_BASIS, basis_weight),),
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
