"""Integrals of three spherical harmonics."""

from typing import Any

from cg_verify.claims.claim import Claim, Condition, Relation, Statement
from cg_verify.claims.domains import Domain
from cg_verify.claims.recoupling.domains import Couplings
from cg_verify.claims.recoupling.notation import NO_INTEGRALS, parentheses
from cg_verify.claims.recoupling.theory import Recoupling
from cg_verify.reference.pi_root import PiRoot

ANY_LABELS = Domain("", ("l1", "l2", "l3")).extended(
    r"|m_i|\le l_i",
    m1=lambda l1, *_: ([-l1], [l1]),
    m2=lambda l1, l2, *_: ([-l2], [l2]),
    m3=lambda l1, l2, l3, *_: ([-l3], [l3]),
)
EVEN_TRIANGLES = Couplings(
    r"|l_1-l_2|\le l_3\le l_1+l_2,\ l_1+l_2+l_3\text{ even}",
    ("l1", "l2"),
    {"l3": lambda l1, l2: ([abs(l1 - l2)], [l1 + l2])},
).extended(ANY_LABELS.latex, **ANY_LABELS.bounds)
BALANCED = EVEN_TRIANGLES.extended("m_1+m_2+m_3=0", m3=lambda l1, l2, l3, m1, m2: ([-l3, -m1 - m2], [l3, -m1 - m2]))
AZIMUTHS_MATCH = Condition(
    r"|m_3|=|m_1\pm m_2|", lambda l1, l2, l3, m1, m2, m3: abs(m3) in (abs(m1 + m2), abs(m1 - m2))
)


def complex_integral(v: Recoupling, *labels: int) -> tuple[Any, Any]:
    return v.gaunt(*labels), v.integral(*labels)


def real_integral(v: Recoupling, *labels: int) -> tuple[Any, Any]:
    return v.real_gaunt(*labels), v.real_integral(*labels)


def formula(v: Recoupling, *labels: int) -> tuple[Any, Any]:
    a, b, c, *ms = (2 * label for label in labels)
    scale = v.root(v.ratio((a + 1) * (b + 1) * (c + 1), 4))
    return PiRoot(scale * v.wigner_3j(a, b, c, 0, 0, 0) * v.wigner_3j(a, b, c, *ms)), v.integral(*labels)


def _any_labels(relation: Relation) -> Statement:
    title = "For any labels, also where a selection rule makes it zero"
    return Statement("any-labels", title, ANY_LABELS, relation, bound=3, sample_bound=3)


CLAIMS = (
    Claim(
        "gaunt-integral",
        "Gaunt's integral",
        "",
        (
            r"\int Y_{l_1}^{m_1}Y_{l_2}^{m_2}Y_{l_3}^{m_3}\,d\Omega",
            r"=\sqrt{\frac{(2l_1+1)(2l_2+1)(2l_3+1)}{4\pi}}"
            + parentheses("l_1 l_2 l_3; 0 0 0", "l_1 l_2 l_3; m_1 m_2 m_3"),
        ),
        r"The oracle makes each harmonic as a polynomial, by lowering $(-x-iy)^l$, and integrates monomials over the "
        "sphere exactly. That also gives the harmonics' lengths. It uses no 3j symbol.",
        (
            Statement("identity", "The Gaunt coefficient is the integral", BALANCED, complex_integral, None, 5, 30),
            Statement("3j", "So is the product of two 3j symbols", BALANCED, formula, bound=4, sample_bound=30),
            _any_labels(complex_integral),
        ),
        unproved=NO_INTEGRALS,
    ),
    Claim(
        "gaunt-real",
        "The integral of three real harmonics",
        "",
        (
            r"G_{\text{real}}=\int S_{l_1}^{m_1}S_{l_2}^{m_2}S_{l_3}^{m_3}\,d\Omega",
            r"S_l^0=Y_l^0,\quad S_l^m+i\,S_l^{-m}=\sqrt{2}\,(-1)^m\,Y_l^m\quad(m>0)",
        ),
        "The oracle takes the real and imaginary parts of its polynomials, and integrates their product exactly.",
        (
            Statement("identity", "The identity", EVEN_TRIANGLES, real_integral, AZIMUTHS_MATCH, 4, 16),
            _any_labels(real_integral),
        ),
        unproved=NO_INTEGRALS,
    ),
)
