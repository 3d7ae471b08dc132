"""(9.2) and (9.3): the Hermitian form."""

from functools import lru_cache
from typing import Any

from cg_verify.claims.claim import Claim, Condition, Statement
from cg_verify.claims.domains import BASIS_SQUARED, MODULES
from cg_verify.claims.theory import Theory
from cg_verify.oracle import Vector
from cg_verify.oracle.decomposition import plain_number
from cg_verify.oracle.polynomials import Matrix, group_action

ENTRIES = MODULES.extended(r"|a|,|b|,|r|,|s|\le n", **dict.fromkeys("abrs", lambda n, *_: ([-n], [n])))
QUATERNIONS = ((1, 2, 2, 4), (2, -3, 6, 0), (3, 4, 0, 0))
LENGTHS = (5, 7, 5)
"""Each quaternion over its length is a matrix of SU(2) with rational parts."""


def hermitian(v: Theory, n: int, i: int, i2: int) -> Any:
    """(9.3) on two basis vectors, which are real. The form pairs f^i φ_n with f^(n−i) φ_n alone."""
    return v.form(n, i, n - i) * v.weyl(n, n - i, i2)


def _times(left: Matrix, right: Matrix) -> list[list[Any]]:
    return [[row[0] * right[0][column] + row[1] * right[1][column] for column in (0, 1)] for row in left]


def _transposed(g: Matrix) -> Matrix:
    return list(zip(*g, strict=True))


def conjugation(v: Theory, n: int, a: int, b: int, r: int, s: int) -> tuple[Any, Any]:
    """gᵀ w g = (det g) w, which for determinant 1 is (9.2)."""
    g, w = ((a, b), (r, s)), v.weyl_matrix
    return _times(_times(_transposed(g), w), g), [[(a * s - b * r) * entry for entry in row] for row in w]


def adjoints(v: Theory, n: int, i: int, i2: int) -> tuple[Any, Any]:
    def form(left: Vector, right: Vector) -> Any:
        pairs = [(a, b, x * y) for (a,), x in left.items() for (b,), y in right.items() if 0 <= a <= n and 0 <= b <= n]
        return sum(multiple * hermitian(v, n, a, b) for a, b, multiple in pairs)

    V = v.module(n)
    x, y = V.basis(i), V.basis(i2)
    return tuple(form(X(x), y) for X in (V.e, V.f, V.h)), tuple(form(x, X(y)) for X in (V.f, V.e, V.h))


@lru_cache(maxsize=64)
def _unitary_action(number: int, n: int) -> list[list[tuple[Any, Any]]]:
    """The action of one of the matrices on V(n). Each entry is a real and an imaginary part."""
    from sympy import QQ_I

    a, b, c, d = QUATERNIONS[number]
    g = ((QQ_I(a, b), QQ_I(-c, d)), (QQ_I(c, d), QQ_I(a, -b)))
    action = group_action([[entry / LENGTHS[number] for entry in row] for row in g], n)
    return [[(plain_number(entry.x), plain_number(entry.y)) for entry in row] for row in action]


def under_su2(v: Theory, n: int, i: int, i2: int, g: int) -> tuple[Any, Any]:
    """The real and the imaginary part."""
    action = _unitary_action(g, n)
    pairs = [(x, y, hermitian(v, n, a, b)) for a, x in enumerate(action[i]) for b, y in enumerate(action[i2])]
    real = sum((p * r + q * s) * value for (p, q), (r, s), value in pairs if value)
    imaginary = sum((q * r - p * s) * value for (p, q), (r, s), value in pairs if value)
    return (real, imaginary), (hermitian(v, n, i, i2), 0)


HERMITIAN_FORM = Claim(
    "eq-9.3",
    "The Hermitian form",
    "(9.2), (9.3)",
    (
        r"wgw^{-1}=(g^{-1})^T,\qquad\langle\langle v_1,v_2\rangle\rangle=\langle v_1,\overline{w\,v_2}\rangle",
        r"\langle\langle Xv_1,v_2\rangle\rangle=\langle\langle v_1,X^*v_2\rangle\rangle,\qquad e^*=f,\quad h^*=h",
        r"\langle\langle f^i\phi_n,f^{i'}\phi_n\rangle\rangle=0\qquad(i\ne i')",
    ),
    r"(9.2) is checked in the form $g^Twg=(\det g)\,w$, which is an identity of polynomials in the entries of $g$. The "
    "second line is invariance under the Lie algebra of $SU(2)$. Three matrices of $SU(2)$ with rational parts are "
    "also applied directly.",
    (
        Statement("conjugation", "$w$ conjugates $g$ to its inverse transpose", ENTRIES, conjugation, bound=2),
        Statement("invariance", "The form is invariant", BASIS_SQUARED, adjoints, sample_bound=40),
        Statement(
            "orthogonal",
            "The weight basis is orthogonal",
            BASIS_SQUARED,
            lambda v, n, i, i2: (hermitian(v, n, i, i2), 0),
            Condition(r"i\ne i'", lambda n, i, i2: i != i2),
            sample_bound=40,
        ),
    ),
    (
        Statement(
            "matrices",
            "Invariance under matrices of $SU(2)$",
            BASIS_SQUARED.extended(r"0\le g<3", g=lambda *_: ([0], [len(QUATERNIONS) - 1])),
            under_su2,
            bound=6,
            sample_bound=16,
        ),
    ),
)
