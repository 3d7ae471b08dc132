"""Section 2: definitions and notation."""

from typing import Any

from cg_verify.claims.claim import Claim, Statement
from cg_verify.claims.domains import BASIS, BASIS_SQUARED, MODULES, PRODUCT_BASIS, PRODUCTS
from cg_verify.claims.theory import Theory
from cg_verify.oracle import Module, Vector
from cg_verify.oracle.polynomials import Derivations

PRODUCT_BASIS_SQUARED = PRODUCT_BASIS.extended(
    r"0\le i'\le m,\ 0\le j'\le n", i2=lambda m, *_: ([0], [m]), j2=lambda m, n, *_: ([0], [n])
)


def brackets(V: Module, *exponents: int) -> tuple[Any, Any]:
    x, e, f, h = V.basis(*exponents), V.e, V.f, V.h
    return (e(f(x)) - f(e(x)), h(e(x)) - e(h(x)), h(f(x)) - f(h(x))), (h(x), e(x) * 2, f(x) * -2)


def ends(V: Module) -> tuple[Any, Any]:
    return (V.e(V.basis(*[0] * len(V.weights))), V.f(V.basis(*V.weights))), (Vector(), Vector())


def pairing(v: Theory, V: Module, left: Vector, right: Vector) -> Any:
    """(2.9) in each factor, multiplied as in (2.5)."""
    total = 0
    for a, x in left.items():
        for b, y in right.items():
            term = x * y
            for n, i, i2 in zip(V.weights, a, b, strict=True):
                term = term * v.form(n, i, i2)
            total = total + term
    return total


def invariance(v: Theory, V: Module, a: tuple[int, ...], b: tuple[int, ...]) -> tuple[Any, Any]:
    x, y = V.basis(*a), V.basis(*b)
    return (
        tuple(pairing(v, V, X(x), y) for X in (V.e, V.f, V.h)),
        tuple(-pairing(v, V, x, X(y)) for X in (V.e, V.f, V.h)),
    )


def derived_form(v: Theory, n: int, i: int, i2: int) -> tuple[Any, Any]:
    V = v.module(n)
    return v.form(n, i, i2), V.form(V.basis(i), V.basis(i2))


def monomial_scale(v: Theory, n: int, i: int) -> Any:
    """f^i φ_n is this multiple of x^(n−i) y^i. It is never zero."""
    return v.ratio(v.factorial(n), v.factorial(n - i))


def intertwined(v: Theory, n: int, i: int) -> tuple[Any, Any]:
    V, S = v.module(n), v.module(n, action=Derivations())

    def image(vector: Vector) -> Vector:
        total = S.vector.of([])
        for (a,), value in vector.items():
            total += S.basis(a) * (value * monomial_scale(v, n, a)) if 0 <= a <= n else S.vector.of([])
        return total

    x = V.basis(i)
    return tuple(X(image(x)) for X in (S.e, S.f, S.h)), tuple(image(X(x)) for X in (V.e, V.f, V.h))


def determinant_form(v: Theory, n: int, i: int, i2: int) -> tuple[Any, Any]:
    scale = monomial_scale(v, n, i) * monomial_scale(v, n, i2)
    return scale * v.permanent(n, i, i2), v.factorial(n) * v.factorial(n) * v.form(n, i, i2)


def in_tensor_power(v: Theory, n: int, i: int, i2: int) -> tuple[Any, Any]:
    V = v.module(*[1] * n)
    chain = [V.basis(*[0] * n)]
    for _ in range(n):
        chain.append(V.f(chain[-1]))
    lower, multiple = v.sl2.e(n, i)
    return (V.e(chain[i]), V.form(chain[i], chain[i2])), (chain[lower] * multiple, v.factorial(n) * v.form(n, i, i2))


CLAIMS = (
    Claim(
        "sl2-action",
        "The action of sl(2)",
        "LA.1-6",
        (
            r"h\,f^i\phi_n=(n-2i)\,f^i\phi_n,\qquad e\,f^i\phi_n=i(n-i+1)\,f^{i-1}\phi_n",
            r"[e,f]=h,\qquad [h,e]=2e,\qquad [h,f]=-2f",
            r"e\,\phi_n=0,\qquad f\,f^n\phi_n=0",
        ),
        "The oracle's operators are applied to each basis vector, and the three commutators are formed.",
        (
            Statement("brackets", "The brackets on $V(n)$", BASIS, lambda v, n, i: brackets(v.module(n), i)),
            Statement(
                "tensor-brackets",
                r"The brackets on $V(m)\otimes V(n)$",
                PRODUCT_BASIS,
                lambda v, m, n, i, j: brackets(v.module(m, n), i, j),
            ),
            Statement("ends", "The end vectors of $V(n)$ are killed", MODULES, lambda v, n: ends(v.module(n))),
            Statement(
                "tensor-ends",
                r"The end vectors of $V(m)\otimes V(n)$ are killed",
                PRODUCTS,
                lambda v, m, n: ends(v.module(m, n)),
            ),
        ),
    ),
    Claim(
        "eq-2.3",
        "V(n) is a symmetric power",
        "(2.3)-(2.5)",
        (
            r"V(n)\cong\operatorname{Sym}^n(V(1)),\qquad f^i\phi_n\mapsto\frac{n!}{(n-i)!}\,x^{n-i}y^i",
            r"\sum_{\sigma}\prod_{s=1}^n\det(v_s,v'_{\sigma(s)})=n!^2\,\langle v_1\cdots v_n,\ v'_1\cdots v'_n\rangle",
        ),
        "$e$, $f$ and $h$ act on polynomials in $x$ and $y$ by the product rule, and the map must commute with each. "
        r"The determinants are multiplied over every pairing $\sigma$ of the factors, and compared with (2.9).",
        (
            Statement("isomorphism", "The map commutes with $e$, $f$ and $h$", BASIS, intertwined),
            Statement(
                "form", "The determinant gives a multiple of (2.9)", BASIS_SQUARED, determinant_form, sample_bound=200
            ),
        ),
        (
            Statement(
                "tensor-power",
                "The same action and form inside the $n$-fold tensor power of $V(1)$",
                BASIS_SQUARED,
                in_tensor_power,
                bound=6,
                sample_bound=6,
            ),
        ),
    ),
    Claim(
        "invariant-form",
        "The invariant bilinear form",
        "(2.5)-(2.9)",
        (
            r"\langle f^i\phi_n,\,f^{i'}\phi_n\rangle=(-1)^i\,\delta_{i+i',\,n}",
            r"\langle Xv,\,w\rangle=\langle v,\,-Xw\rangle,\qquad\langle v,\,w\rangle=(-1)^n\langle w,\,v\rangle",
        ),
        "The values (2.9) are tested against the oracle's $e$, $f$ and $h$. The paper derives them from "
        "$f$; the oracle derives them again from $e$, and the two are compared.",
        (
            Statement(
                "invariance",
                "Invariance on $V(n)$",
                BASIS_SQUARED,
                lambda v, n, i, i2: invariance(v, v.module(n), (i,), (i2,)),
            ),
            Statement(
                "tensor-invariance",
                r"Invariance on $V(m)\otimes V(n)$",
                PRODUCT_BASIS_SQUARED,
                lambda v, m, n, i, j, i2, j2: invariance(v, v.module(m, n), (i, j), (i2, j2)),
                bound=5,
            ),
            Statement(
                "symmetry",
                "Symmetric for even $n$, alternating for odd $n$",
                BASIS_SQUARED,
                lambda v, n, i, i2: (v.form(n, i, i2), v.sign(n) * v.form(n, i2, i)),
            ),
        ),
        (
            Statement("oracle", "(2.9) is the oracle's form", BASIS_SQUARED, derived_form),
            Statement(
                "near-partners",
                r"Invariance at larger weights, against $i'=m-i+a$, $j'=n-j+b$ (other pairs give $0=0$)",
                PRODUCT_BASIS.extended(r"|a|\le 1,\ |b|\le 1", a=lambda *_: ([-1], [1]), b=lambda *_: ([-1], [1])),
                lambda v, m, n, i, j, a, b: invariance(v, v.module(m, n), (i, j), (m - i + a, n - j + b)),
                bound=8,
            ),
        ),
    ),
)
