"""Section 2: definitions and notation."""

from typing import Any

from cg_verify.claims.claim import Claim, Statement
from cg_verify.claims.domains import BASIS, MODULES, PRODUCT_BASIS, PRODUCTS
from cg_verify.claims.theory import Theory
from cg_verify.oracle import Module, Vector

BASIS_SQUARED = BASIS.extended(r"0\le i'\le n", i2=lambda n, i: ([0], [n]))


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
                r"Invariance on $V(m)\otimes V(n)$, against $i'=m-i+a$, $j'=n-j+b$ (other pairs give $0=0$)",
                PRODUCT_BASIS.extended(r"|a|\le 1,\ |b|\le 1", a=lambda *_: ([-1], [1]), b=lambda *_: ([-1], [1])),
                lambda v, m, n, i, j, a, b: invariance(v, v.module(m, n), (i, j), (m - i + a, n - j + b)),
                bound=8,
            ),
            Statement(
                "symmetry",
                "Symmetric for even $n$, alternating for odd $n$",
                BASIS,
                lambda v, n, i: (v.form(n, i, n - i), v.sign(n) * v.form(n, n - i, i)),
            ),
        ),
        (Statement("oracle", "(2.9) is the oracle's form", BASIS_SQUARED, derived_form),),
    ),
)
