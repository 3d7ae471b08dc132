"""Section 9: normalization."""

from copy import copy
from functools import lru_cache
from typing import Any

from gmpy2 import mpz

from cg_verify.claims.claim import Claim, Statement, identity
from cg_verify.claims.domains import BASIS, INDICES, WEIGHT_VECTORS
from cg_verify.claims.section03 import oracle_unitary
from cg_verify.claims.section04 import against_oracle
from cg_verify.claims.section09_hermitian import HERMITIAN_FORM, hermitian
from cg_verify.claims.theory import Theory

AGREEMENT = "Fewest agreeing digits"
ROUNDING_DIGITS = 1
"""Each formula is rounded three times. mpmath carries about one digit more than asked, so this is ample."""


@lru_cache(maxsize=4)
def _context(digits: int) -> Any:
    import mpmath

    context = mpmath.MPContext()
    context.dps = digits
    return context


def in_mpmath(v: Theory) -> Theory:
    """The same theory with quotients and roots in mpmath. Integer sums stay exact, so they cannot cancel."""
    from mpmath.libmp import from_rational

    context, rounded = _context(v.digits), copy(v)
    del vars(rounded)["wigner_formula"], vars(rounded)["racah_formula"]  # these remember exact values
    vars(rounded).update(
        ratio=lambda top, bottom: context.make_mpf(from_rational(top, bottom, context.prec, "n")),
        root=context.sqrt,
    )
    return rounded


def agreeing_digits(v: Theory, *t: int) -> tuple[Any, Any]:
    rounded = v.derived(in_mpmath)
    wigner, racah = rounded.wigner_formula(*t), rounded.racah_formula(*t)
    digits = v.digits
    if wigner != racah:
        closeness = max(abs(wigner), abs(racah)) / abs(wigner - racah)
        digits = min(digits, len(str(mpz(int(closeness)))) - 1)
    v.observe(AGREEMENT, digits)
    return (wigner, wigner) if digits >= v.digits - ROUNDING_DIGITS else (wigner, racah)


def basis_norm(v: Theory, n: int, i: int) -> Any:
    """The right side of (9.4)."""
    return v.ratio(v.factorial(i), v.factorial(n - i))


def summand_norm(v: Theory, m: int, n: int, k: int, p: int) -> Any:
    """The right side of (9.5)."""
    return v.ratio(v.factorial(p - k) * v.D(m, n, k), v.factorial(m + n - p - k))


def hermitian_basis(v: Theory, n: int, i: int) -> tuple[Any, Any]:
    V = v.module(n)
    return V.form(V.basis(i), V.w(V.basis(i))), basis_norm(v, n, i)


def hermitian_summand(v: Theory, m: int, n: int, k: int, p: int) -> tuple[Any, Any]:
    V, vector = v.module(m, n), v.oracle(m, n).vector(k, p)
    return V.form(vector, V.w(vector)), summand_norm(v, m, n, k, p)


def norm_from_coordinates(v: Theory, m: int, n: int, k: int, p: int) -> tuple[Any, Any]:
    def term(i: int) -> Any:
        c = v.c(m, n, k, i, p - i)
        return c * c * basis_norm(v, m, i) * basis_norm(v, n, p - i)

    return v.sum(max(0, p - n), min(m, p), term), summand_norm(v, m, n, k, p)


def normalized(v: Theory, m: int, n: int, k: int, i: int, j: int) -> Any:
    """The right side of (9.6)."""
    square = v.ratio(summand_norm(v, m, n, k, i + j), basis_norm(v, m, i) * basis_norm(v, n, j))
    return v.root(square) * v.C(m, n, k, i, j)


def oracle_check(formula: Any) -> Statement:
    return Statement(
        "oracle",
        "The right side against the oracle",
        INDICES,
        lambda v, *t: (formula(v, *t), oracle_unitary(v, *t)),
        sample_bound=200,
    )


CLAIMS = (
    HERMITIAN_FORM,
    Claim(
        "eq-9.4",
        "Norms of the basis vectors",
        "(9.4)",
        (
            r"\langle\langle f^i\phi_n,f^i\phi_n\rangle\rangle"
            r"=\langle f^i\phi_n,\overline{w\,f^i\phi_n}\rangle=\frac{i!}{(n-i)!}",
        ),
        "The Hermitian form (9.3) is built from the bilinear form (2.9) and the oracle's Weyl element.",
        identity(BASIS, lambda v, n, i: (hermitian(v, n, i, i), basis_norm(v, n, i)), sample_bound=50),
        (Statement("oracle", "With the oracle's bilinear form", BASIS, hermitian_basis, sample_bound=30),),
    ),
    Claim(
        "eq-9.5",
        "Norms of the summands' vectors",
        "(9.5)",
        (
            r"\langle\langle f^{p-k}\phi_{m,n,k},f^{p-k}\phi_{m,n,k}\rangle\rangle"
            r"=\frac{(p-k)!\,D(m,n,k)}{(m+n-p-k)!}\qquad(p=i+j)",
        ),
        "The squared coordinates are summed with the norms (9.4). The oracle also applies (9.3) directly "
        "in the tensor product.",
        identity(WEIGHT_VECTORS, norm_from_coordinates),
        (
            Statement(
                "oracle",
                "By the oracle's Weyl element",
                WEIGHT_VECTORS,
                hermitian_summand,
                bound=5,
                sample_bound=9,
            ),
        ),
    ),
    Claim(
        "eq-9.6",
        "C′ from C",
        "(9.6)",
        (r"C'_{m,n,k}(i,j)=\frac{\|f^{i+j-k}\phi_{m,n,k}\|}{\|f^i\phi_m\|\,\|f^j\phi_n\|}\,C_{m,n,k}(i,j)",),
        "The right side is formed as an exact signed root from (9.4), (9.5) and $C$.",
        identity(INDICES, lambda v, *t: (v.unitary(*t), normalized(v, *t))),
        (oracle_check(normalized),),
        nature="definition",
    ),
    Claim(
        "prop-9.1",
        "Racah's formula",
        "Proposition 9.1",
        (
            r"C'_{m,n,k}(i,j)=\sqrt{\frac{(m+n-2k+1)\binom{m+n-k}{m-k,\ n-k,\ k}}"
            r"{(m+n-k+1)\binom{m+n-k}{m-i,\ n-j,\ *}\binom{m+n-k}{i,\ j,\ *}}}\cdot S'",
            r"S'=\sum_{s=0}^{k}(-1)^s\binom{k}{s}\binom{m-k}{i-s}\binom{n-k}{j-k+s}",
        ),
        "The formula is evaluated as an exact signed root. It is compared with the Condon-Shortley "
        "coefficient, and with the oracle's vectors scaled to length 1.",
        identity(INDICES, lambda v, *t: (v.unitary(*t), v.racah_formula(*t))),
        (oracle_check(lambda v, *t: v.racah_formula(*t)),),
    ),
    Claim(
        "prop-9.2",
        "The second triple-binomial sum",
        "Proposition 9.2",
        (r"c_{m,n,k}(i,j)=\sum_{l=0}^{k}(-1)^l\binom{i+j-k}{i-l}\binom{m-i}{k-l}\binom{n-j}{l}",),
        "The sum is evaluated term by term, and compared with the coordinates and with the oracle.",
        identity(INDICES, lambda v, *t: (v.c(*t), v.second_sum(*t))),
        (against_oracle("second_sum"),),
    ),
    Claim(
        "wigner-racah",
        "Wigner's and Racah's formulas agree",
        "Section 9",
        (
            r"\sqrt{\frac{(m+n-2k+1)\binom{m+n-k}{m-i,\ n-j,\ *}}"
            r"{(m+n-k+1)\binom{m+n-k}{m-k,\ n-k,\ k}\binom{m+n-k}{i,\ j,\ *}}}\cdot S",
            r"=\sqrt{\frac{(m+n-2k+1)\binom{m+n-k}{m-k,\ n-k,\ k}}"
            r"{(m+n-k+1)\binom{m+n-k}{m-i,\ n-j,\ *}\binom{m+n-k}{i,\ j,\ *}}}\cdot S'",
        ),
        "$S$ and $S'$ are the sums of Propositions 3.2 and 9.1. The two sides are compared exactly, as signed "
        "squares. Each is also evaluated by itself in mpmath: the integer sum exactly, then the quotient, "
        "the root and the product at the working precision. All digits but the last must agree.",
        (
            Statement(
                "exact",
                "Exactly, as signed squares",
                INDICES,
                lambda v, *t: (v.wigner_formula(*t), v.racah_formula(*t)),
            ),
        ),
        (Statement("mpmath", "In mpmath, at the working precision", INDICES, agreeing_digits),),
    ),
)
