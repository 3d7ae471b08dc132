"""The symmetries of the 6j symbol, and its sums."""

from bisect import bisect_left
from collections.abc import Callable
from typing import Any

from cg_verify.claims.claim import Claim, Statement, identity
from cg_verify.claims.domains import ONCE, Domain, Point
from cg_verify.claims.recoupling.domains import DEPTHS, SIX_J, coupled, couplings, labels_of_sums, sums_at
from cg_verify.claims.recoupling.notation import NESTED_SUMS, braces
from cg_verify.claims.recoupling.six_j import SYMBOL, six_j_at
from cg_verify.claims.recoupling.theory import SIX_J_GROUP, Recoupling

GENERIC = (1000, 2300, 3700, 130, 170, 410)
"""A point of DEPTHS whose seven sums all differ, so that no symmetry leaves it in place."""
ELEMENTS = range(len(SIX_J_GROUP))
TWO_COUPLINGS = Domain(
    r"f=b+d-2l,\ g=b+d-2n,\ e=a+b+d-2q,\ f\le g,\ "
    r"\Delta(b\,d\,f),\ \Delta(b\,d\,g),\ \Delta(a\,f\,e),\ \Delta(a\,g\,e)",
    ("a", "b", "d"),
    {
        "l": lambda a, b, d: ([0], [b, d]),
        "n": lambda a, b, d, l: ([0], [l]),
        "q": lambda a, b, d, l, n: ([l], [a + n, b + d - l]),
    },
)
THREE_COUPLINGS = Domain(
    r"f=b+d-2l,\ e=a+b+d-2q,\ g=b+e-2n,\ "
    r"\Delta(b\,d\,f),\ \Delta(a\,f\,e),\ \Delta(b\,e\,g),\ \Delta(a\,d\,g)",
    ("a", "b", "d"),
    {
        "l": lambda a, b, d: ([0], [b, d]),
        "q": lambda a, b, d, l: ([l], [a + l, b + d - l]),
        "n": lambda a, b, d, l, q: ([0, b - q], [b, a + b + d - 2 * q, b + d - q, a + b - q]),
    },
)


def _regge(a: int, b: int, c: int, d: int, e: int, f: int) -> Point:
    s = (b + c + e + f) // 2
    return a, s - b, s - c, d, s - e, s - f


GENERATORS: tuple[Callable[..., Point], ...] = (
    lambda a, b, c, d, e, f: (b, a, c, e, d, f),
    lambda a, b, c, d, e, f: (a, c, b, d, f, e),
    lambda a, b, c, d, e, f: (d, e, c, a, b, f),
    _regge,
)


def _permuted(element: tuple[Point, Point], point: Point) -> list[Any]:
    return [sums[place] for sums, order in zip(sums_at(*point), element, strict=True) for place in order]


def symmetry(v: Recoupling, *point: Any) -> tuple[Any, Any]:
    """The element is found by comparisons, since a symbol is no index."""
    element, depths = SIX_J_GROUP[bisect_left(ELEMENTS, point[-1])], point[:-1]
    return v.six_j(*_permuted(element, depths)), six_j_at(v, *depths)


def generators(v: Recoupling, a: int, b: int, d: int, c: int, f: int, e: int) -> tuple[Any, Any]:
    labels = a, b, c, d, e, f
    return [v.wigner_6j(*move(*labels)) for move in GENERATORS], [v.wigner_6j(*labels)] * len(GENERATORS)


def group_structure(v: Recoupling) -> tuple[Any, Any]:
    images = {labels_of_sums(*_permuted(element, GENERIC)) for element in v.six_j_group}
    reached = [min(images)]
    for labels in reached:
        reached += {move(*labels) for move in GENERATORS}.difference(reached)
    return (len(images), len(reached), len(images.union(reached))), (144, 144, 144)


def _over_couplings(v: Recoupling, a: Any, b: Any, d: Any, q: Any, term: Callable[[Any], Any]) -> Any:
    """Σ (2x+1) term(k), over each weight x = a+b−2k that lies in a triad with a, b and in one with d, e."""
    return v.sum(max(0, q - d), min(a, b, q, a + b - q), lambda k: v.summable(term(k) * (a + b - 2 * k + 1)))


def zero_label(v: Recoupling, a: Any, b: Any, k: Any) -> tuple[Any, Any]:
    return six_j_at(v, a, b, b, k, b, b), v.root(v.ratio(1, (a + 1) * (b + 1))) * v.sign(a + b - k)


def orthogonality(v: Recoupling, a: Any, b: Any, d: Any, l: Any, n: Any, q: Any) -> tuple[Any, Any]:
    def term(k: Any) -> Any:
        return six_j_at(v, a, b, d, k, l, q) * six_j_at(v, a, b, d, k, n, q) * (b + d - 2 * l + 1)

    return _over_couplings(v, a, b, d, q, term), v.delta(l, n)


def sum_rule(v: Recoupling, a: Any, b: Any, d: Any, l: Any, q: Any, n: Any) -> tuple[Any, Any]:
    def term(k: Any) -> Any:
        symbols = six_j_at(v, a, b, d, k, l, q) * six_j_at(v, a, b, a + b + d - 2 * q, k, n, a + b - q)
        return symbols * v.sign(a + 2 * b + d - q - l - n - k)

    return _over_couplings(v, a, b, d, q, term), six_j_at(v, a, d, b, q - b + n, l, q)


def sum_rule_by_labels(v: Recoupling, a: int, b: int, d: int, f: int, e: int, g: int) -> tuple[Any, Any]:
    terms = (
        v.wigner_6j(a, b, x, d, e, f) * v.wigner_6j(a, b, x, e, d, g) * (v.phase(f, g, x) * (x + 1))
        for x in coupled((a, b), (d, e))
    )
    return v.total(terms), v.wigner_6j(a, d, g, b, e, f)


def biedenharn_elliott(v: Recoupling, *point: int) -> tuple[Any, Any]:
    (a, b, d, e, p, q, r, c, f), six_j = point, v.wigner_6j
    terms = (
        six_j(a, b, x, c, d, p) * six_j(c, d, x, e, f, q) * six_j(e, f, x, b, a, r) * (v.phase(*point, x) * (x + 1))
        for x in coupled((a, b), (c, d), (e, f))
    )
    return v.total(terms), six_j(p, q, r, e, a, d) * six_j(p, q, r, f, b, c)


CLAIMS = (
    Claim(
        "6j-symmetries",
        "All 144 symmetries of the 6j symbol",
        "",
        (
            "=".join([SYMBOL, braces("b a c; e d f"), braces("a c b; d f e"), braces("d e c; a b f")]),
            "=" + braces("a s-b s-c; d s-e s-f") + r",\quad s=\frac{b+c+e+f}{2}",
        ),
        "A symbol is determined by the four sums $A$ and the three sums $B$ of Racah's formula. The symmetries are "
        "the 24 orders of the first times the 6 of the second, numbered by $g$, and each is checked and proved. A "
        "cross-check shows that they are the group that the four moves above generate.",
        (
            Statement(
                "identity",
                "Every order of the sums gives the same value",
                DEPTHS.extended(r"0\le g<144", g=lambda *_: ([0], [ELEMENTS[-1]])),
                symmetry,
                bound=3,
            ),
        ),
        (
            Statement("generators", "The four moves keep the value", SIX_J, generators),
            Statement("order", "The four moves generate these 144 maps, and no others", ONCE, group_structure),
        ),
    ),
    Claim(
        "6j-zero",
        "A 6j symbol with a zero",
        "",
        (braces("a b c; b a 0") + r"=\frac{(-1)^{a+b+c}}{\sqrt{(2a+1)(2b+1)}}",),
        "The symmetries move the zero to any other place.",
        identity(Domain(r"c=a+b-2k,\ \Delta(a\,b\,c)", ("a", "b"), {"k": lambda a, b: ([0], [a, b])}), zero_label),
    ),
    Claim(
        "6j-orthogonality",
        "Orthogonality of 6j symbols",
        "",
        (r"\sum_x(2x+1)(2f+1)" + braces("a b x; d e f", "a b x; d e g") + r"=\delta_{f,g}",),
        "The change of basis is orthogonal. The square roots are added exactly. The sum is symmetric in $f$ and "
        r"$g$, so $f\le g$ is enough.",
        identity(TWO_COUPLINGS, orthogonality, sample_bound=100),
    ),
    Claim(
        "6j-sum-rule",
        "Racah's sum rule",
        "",
        (r"\sum_x(-1)^{f+g+x}(2x+1)" + braces("a b x; d e f", "a b x; e d g") + "=" + braces("a d g; b e f"),),
        "Three modules have three couplings. Going from one to another directly, or by way of the third, is the same.",
        identity(THREE_COUPLINGS, sum_rule, sample_bound=100),
        (
            Statement(
                "labels",
                "The same, with the symbols given by their labels",
                couplings("abd", f="bd", e="af", g="ad be"),
                sum_rule_by_labels,
                bound=4,
                sample_bound=100,
            ),
        ),
    ),
    Claim(
        "6j-pentagon",
        "The Biedenharn-Elliott identity",
        "",
        (
            r"\sum_x(-1)^{S+x}(2x+1)" + braces("a b x; c d p", "c d x; e f q", "e f x; b a r"),
            "=" + braces("p q r; e a d", "p q r; f b c"),
        ),
        "Four modules are recoupled in three steps, or in two. $S$ is the sum of the nine spins. The range includes "
        "the cases where $p$, $q$ and $r$ are no triad, so that the sum must cancel.",
        identity(
            couplings("abde", p="ad", q="de", r="ae", c="bp", f="cq br"), biedenharn_elliott, bound=3, sample_bound=60
        ),
        unproved=NESTED_SUMS,
    ),
)
