"""What the 6j symbol and Racah's W are."""

import math
from itertools import product
from typing import Any

from cg_verify.claims.claim import Claim, Statement, identity
from cg_verify.claims.domains import Domain
from cg_verify.claims.recoupling.domains import DEPTHS, SIX_J, projections, sums_at
from cg_verify.claims.recoupling.notation import ABOUT_THE_ORACLE, NESTED_SUMS, braces, parentheses
from cg_verify.claims.recoupling.theory import Recoupling

SYMBOL = braces("a b c; d e f")
OVERLAP = r"\langle (a\,b)c,\,d;\,e\,|\,a,\,(b\,d)f;\,e\rangle"
SCALED = rf"(-1)^{{a+b+d+e}}\sqrt{{(2c+1)(2f+1)}}{SYMBOL}"
WITH_PROJECTION = SIX_J.extended(r"M=2p-e,\ 0\le p\le e", p=lambda a, b, d, c, f, e: ([0], [e]))


def six_j_at(v: Recoupling, *depths: Any) -> Any:
    """At a point of DEPTHS, in the form that a proof can follow."""
    triads, columns = sums_at(*depths)
    return v.six_j(*triads, *columns)


def meaning(v: Recoupling, a: int, b: int, d: int, c: int, f: int, e: int) -> tuple[Any, Any]:
    return v.wigner_6j(a, b, c, d, e, f), v.oracle_6j(a, b, c, d, e, f)


def four_cg(v: Recoupling, a: int, b: int, c: int, d: int, e: int, f: int, M: int) -> Any:
    return v.total(
        v.cg(a, b, c, x, y) * v.cg(c, d, e, x + y, z) * v.cg(b, d, f, y, z) * v.cg(a, f, e, x, y + z)
        for x, y in product(projections(a), projections(b))
        if abs(z := M - x - y) <= d and abs(x + y) <= c and abs(y + z) <= f
    )


def cg_contraction(v: Recoupling, a: int, b: int, d: int, c: int, f: int, e: int, p: int) -> tuple[Any, Any]:
    scale = v.root((c + 1) * (f + 1)) * v.phase(a, b, d, e)
    return four_cg(v, a, b, c, d, e, f, 2 * p - e), scale * v.wigner_6j(a, b, c, d, e, f)


def cg_overlap(v: Recoupling, a: int, b: int, d: int, c: int, f: int, e: int) -> tuple[Any, Any]:
    return four_cg(v, a, b, c, d, e, f, e), v.overlap(a, b, c, d, e, f)


def three_j_contraction(v: Recoupling, a: int, b: int, d: int, c: int, f: int, e: int) -> tuple[Any, Any]:
    def term(ma: int, mb: int, md: int) -> Any:
        mc, mf, me = -ma - mb, md + mb, ma + mb + md
        if abs(mc) > c or abs(mf) > f or abs(me) > e:
            return 0
        return (
            v.wigner_3j(a, b, c, -ma, -mb, -mc)
            * v.wigner_3j(a, e, f, ma, -me, mf)
            * v.wigner_3j(d, b, f, md, mb, -mf)
            * v.wigner_3j(d, e, c, -md, me, mc)
            * v.phase(a - ma, b - mb, c - mc, d - md, e - me, f - mf)
        )

    terms = (term(*ms) for ms in product(projections(a), projections(b), projections(d)))
    return v.total(terms), v.wigner_6j(a, b, c, d, e, f)


def racah(v: Recoupling, *point: Any) -> tuple[Any, Any]:
    (triads, columns), factorial = sums_at(*point), v.factorial

    def term(z: Any) -> Any:
        below = math.prod([factorial(z - A) for A in triads] + [factorial(B - z) for B in columns])
        return v.ratio(v.sign(z) * factorial(z + 1), below)

    above = math.prod(factorial(B - A) for A in triads for B in columns)
    scale = v.root(v.ratio(above, math.prod(factorial(A + 1) for A in triads)))
    return v.six_j(*triads, *columns), scale * v.sum(max(triads), min(columns), term)


def by_sums(v: Recoupling, a: int, b: int, d: int, k: int, l: int, q: int) -> tuple[Any, Any]:
    return six_j_at(v, a, b, d, k, l, q), v.oracle_6j(a, b, a + b - 2 * k, d, a + b + d - 2 * q, b + d - 2 * l)


def w_by_phase(v: Recoupling, a: int, b: int, d: int, c: int, f: int, e: int) -> tuple[Any, Any]:
    return v.racah_w(a, b, e, d, c, f), v.wigner_6j(a, b, c, d, e, f) * v.phase(a, b, d, e)


def w_by_overlap(v: Recoupling, a: int, b: int, d: int, c: int, f: int, e: int) -> tuple[Any, Any]:
    return v.racah_w(a, b, e, d, c, f) * v.root((c + 1) * (f + 1)), v.overlap(a, b, c, d, e, f)


CLAIMS = (
    Claim(
        "6j-recoupling",
        "The 6j symbol changes the order of coupling",
        "",
        (f"{OVERLAP}={SCALED}",),
        "The oracle builds the highest weight vector of each of the two couplings inside the product of three modules, "
        "from the action of sl(2) and in rational arithmetic. Their inner product, once both have length 1, is "
        "compared with the reference. The oracle uses neither Racah's sum nor a formula for any coefficient.",
        (
            Statement("identity", "The identity", SIX_J, meaning, bound=5, sample_bound=24),
            Statement(
                "any-labels",
                "For any six labels: the symbol is zero where a coupling does not exist",
                Domain("", tuple("abcdef")),
                lambda v, *labels: (v.wigner_6j(*labels), v.oracle_6j(*labels)),
                bound=4,
                sample_bound=4,
            ),
        ),
        unproved=ABOUT_THE_ORACLE,
    ),
    Claim(
        "6j-contraction",
        "The contraction of four coefficients",
        "",
        (
            r"\sum_{x+y+z=M}\langle a\,x,\,b\,y|c\rangle\langle c\,(x+y),\,d\,z|e\rangle"
            r"\langle b\,y,\,d\,z|f\rangle\langle a\,x,\,f\,(y+z)|e\rangle",
            f"={SCALED}",
            rf"{SYMBOL}=\sum_m(-1)^{{\sum(j-m_j)}}" + parentheses("a b c; -m_a -m_b -m_c", "a e f; m_a -m_e m_f"),
            r"\times" + parentheses("d b f; m_d m_b -m_f", "d e c; -m_d m_e m_c"),
        ),
        "The reference's Clebsch-Gordan coefficients and 3j symbols are multiplied, and the square roots are added "
        "exactly. The first sum is checked for every $M$.",
        (
            Statement("cg", "Four Clebsch-Gordan coefficients", WITH_PROJECTION, cg_contraction, None, 3, 30),
            Statement("3j", "Four 3j symbols", SIX_J, three_j_contraction, bound=3, sample_bound=12),
        ),
        (Statement("oracle", "The contraction is the oracle's inner product", SIX_J, cg_overlap, None, 4, 16),),
        unproved=NESTED_SUMS,
    ),
    Claim(
        "6j-racah",
        "Racah's formula",
        "",
        (
            rf"{SYMBOL}=\sqrt{{\frac{{\prod_{{i,j}}(B_j-A_i)!}}{{\prod_i(A_i+1)!}}}}"
            r"\sum_z\frac{(-1)^z(z+1)!}{\prod_i(z-A_i)!\prod_j(B_j-z)!}",
            r"A=(a+b+c,\ a+e+f,\ d+b+f,\ d+e+c)",
            r"B=(a+b+d+e,\ b+c+e+f,\ a+c+d+f)",
        ),
        "The proofs take this formula, written with binomials, as the definition of the 6j symbol. What is proved here "
        "is only that the two spellings agree. The cases then tie that definition to the reference, which adds up "
        "another sum by another method, and the cross-check ties it to the oracle.",
        identity(DEPTHS, racah, sample_bound=200),
        (Statement("oracle", "The symbol with these sums is the oracle's", DEPTHS, by_sums, bound=4, sample_bound=16),),
        nature="definition",
    ),
    Claim(
        "racah-w",
        "Racah's W",
        "",
        (rf"W(a\,b\,e\,d;\,c\,f)=(-1)^{{a+b+d+e}}{SYMBOL}", rf"{OVERLAP}=\sqrt{{(2c+1)(2f+1)}}\,W(a\,b\,e\,d;\,c\,f)"),
        "The first line defines $W$. The second, which has no phase, is checked against the oracle.",
        identity(SIX_J, w_by_phase),
        (Statement("oracle", "$W$ is the oracle's inner product, scaled", SIX_J, w_by_overlap, None, 4, 16),),
        nature="definition",
    ),
)
