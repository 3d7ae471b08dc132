"""Section 8: all 72 Regge symmetries, each with its own index map and factor."""

from collections import Counter
from collections.abc import Callable, Sequence
from operator import eq, itemgetter
from typing import Any

from cg_verify.claims.claim import Claim, Relation, Statement
from cg_verify.claims.domains import INDICES, ONCE, Point
from cg_verify.claims.section08 import GENERATORS, GENERIC, reached
from cg_verify.claims.theory import Theory
from cg_verify.reference.regge import ReggeSymmetry, regge_group, symbol

GROUP = regge_group()
WORDS = reached({number: generator.image for number, generator in GENERATORS.items()})
UNITS = [tuple(int(a == b) for a in range(5)) for b in range(5)]


def symmetry(g: ReggeSymmetry) -> Relation:
    move, odd = itemgetter(*g._places), g.odd

    def relation(v: Theory, m: int, n: int, k: int, i: int, j: int) -> tuple[Any, Any]:
        R, signed = v.regge_point(m, n, k, i, j)
        return v.I(move(R)), signed[odd]

    return relation


def symmetry_at_all(g: ReggeSymmetry) -> Callable[..., bool]:
    """The same relation, with the loop over the points left to the interpreter's built-ins."""
    move, odd = itemgetter(*g._places), g.odd

    def holds(v: Theory, points: tuple[Point, ...]) -> bool:
        symbols, signed = v.regge_points(points)
        return all(map(eq, map(v.I, map(move, symbols)), signed[odd]))

    return holds


def composed(v: Theory, m: int, n: int, k: int, i: int, j: int, number: int) -> tuple[Any, Any]:
    g, factor = GROUP[number], 1
    t: tuple[int, ...] = (m, n, k, i, j)
    for step in WORDS[g(*GENERIC)]:
        left, right = GENERATORS[step].factors(v, *t)
        t, factor = GENERATORS[step].image(*t), factor * v.ratio(right, left)
    return (t, factor), (tuple(g(m, n, k, i, j)), g.factor(m, n, k, i, j))


def group_structure(v: Theory) -> tuple[Any, Any]:
    images = {g(*GENERIC) for g in v.group}
    products = {g(*t) for g in v.group for t in images}
    return (len(images), len(products), len(images | set(WORDS))), (72, 72, 72)


def _linear(coefficients: Sequence[int]) -> str:
    """A linear form in m, n, k, i, j, with its positive terms first."""
    terms = [(value < 0, value, name) for value, name in zip(coefficients, "mnkij", strict=True) if value]
    terms.sort(key=lambda term: term[0])
    return "".join(f"{value:+}{name}".replace("1", "") for _, value, name in terms).lstrip("+")


def _factorials(entries: Counter[str]) -> str:
    return r"\,".join(f"{entry}!" if len(entry) == 1 else f"({entry})!" for entry in entries.elements())


def describe(g: ReggeSymmetry) -> dict[str, str]:
    """The index map and the factor in LaTeX. All is linear, so the unit vectors determine it."""
    images = [g(*unit) for unit in UNITS]
    before, after = (
        [_linear(entry) for entry in zip(*[symbol(*t) for t in points], strict=True)] for points in (UNITS, images)
    )
    parity = [
        (m - i - j + image.m - image.i - image.j + g.odd * (m + n - k)) % 2
        for (m, n, k, i, j), image in zip(UNITS, images, strict=True)
    ]
    top, bottom = Counter(after[6:]), Counter(before[6:])
    sign = f"(-1)^{{{_linear(parity)}}}" if any(parity) else ""
    size = rf"\frac{{{_factorials(top - bottom)}}}{{{_factorials(bottom - top)}}}" if top != bottom else ""
    return {
        "Image of (m, n, k, i, j)": "(" + r",\ ".join(map(_linear, zip(*images, strict=True))) + ")",
        "Factor": sign + size or "1",
    }


def statement(g: ReggeSymmetry) -> Statement:
    rows, columns, *transposed = g.name.split("-")
    title = f"Rows {rows[1:]}, columns {columns[1:]}" + (", transposed" if transposed else "")
    return Statement(g.name, title, INDICES, symmetry(g), by_orbit=symmetry_at_all(g), facts=describe(g))


CLAIMS = (
    Claim(
        "regge-72",
        "All 72 Regge symmetries",
        "Section 8",
        (
            r"I(gR)=\operatorname{sgn}(g)^{m+n-k}\,I(R)",
            r"I(R)=(-1)^{m-i-j}\binom{m+n-k}{m-i,\ n-j,\ i+j-k}\,c_{m,n,k}(i,j)",
        ),
        r"The group is generated from the moves of Table 1. The paper gives factors for generators only; "
        r"the invariant $I$ gives one for each element, where $\operatorname{sgn}(g)$ is the sign of its row "
        "permutation times that of its column permutation. Each element is checked by itself, and its "
        "factor is compared with the product of those of Propositions 8.1 to 8.4 along a word for it.",
        tuple(map(statement, GROUP)),
        (
            Statement("order", "The group is closed and has order 72", ONCE, group_structure),
            Statement(
                "composed",
                "Composing Propositions 8.1 to 8.4 gives the same maps and factors",
                INDICES.extended(r"0\le g<72", g=lambda *_: ([0], [len(GROUP) - 1])),
                composed,
                bound=3,
            ),
        ),
    ),
)
