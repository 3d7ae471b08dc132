"""The 9j symbol: its meaning, its symmetries and its reductions."""

from itertools import combinations, product
from typing import Any

from cg_verify.claims.claim import Claim, Statement, identity
from cg_verify.claims.domains import ONCE, Domain, Point
from cg_verify.claims.recoupling.domains import NINE_J, coupled, couplings, projections
from cg_verify.claims.recoupling.notation import ABOUT_THE_ORACLE, NO_NINE_J, braces, parentheses
from cg_verify.claims.recoupling.theory import NINE_J_GROUP, Recoupling

SYMBOL = braces("a b c; d e f; g h i")


def _by_rows(point: Point) -> Point:
    a, b, d, e, c, f, g, h, i = point
    return a, b, c, d, e, f, g, h, i


def _moved(labels: Point, transposed: bool, rows: Point, columns: Point) -> Point:
    down, across = (1, 3) if transposed else (3, 1)
    return tuple([labels[down * row + across * column] for row in rows for column in columns])


def meaning(v: Recoupling, *labels: int) -> tuple[Any, Any]:
    return v.wigner_9j(*labels), v.oracle_9j(*labels)


def symmetry(v: Recoupling, *point: int) -> tuple[Any, Any]:
    labels, (transposed, rows, columns) = _by_rows(point[:-1]), v.nine_j_group[point[-1]]
    inversions = sum(x > y for order in (rows, columns) for x, y in combinations(order, 2))
    sign = v.phase(*labels) if inversions % 2 else 1
    return v.wigner_9j(*_moved(labels, transposed, rows, columns)), v.wigner_9j(*labels) * sign


def group_structure(v: Recoupling) -> tuple[Any, Any]:
    images = {_moved(tuple(range(9)), *element) for element in v.nine_j_group}
    return (len(images), len({_moved(labels, *element) for labels in images for element in v.nine_j_group})), (72, 72)


def zero_label(v: Recoupling, a: int, b: int, d: int, c: int, g: int, e: int) -> tuple[Any, Any]:
    scale = v.root(v.ratio(1, (c + 1) * (g + 1))) * v.phase(b, c, d, g)
    return v.wigner_9j(a, b, c, d, e, c, g, g, 0), scale * v.wigner_6j(a, b, c, e, d, g)


def three_six_j(v: Recoupling, *point: int) -> tuple[Any, Any]:
    a, b, c, d, e, f, g, h, i = labels = _by_rows(point)
    six_j = v.wigner_6j
    terms = (
        six_j(a, b, c, f, i, x) * six_j(d, e, f, b, x, h) * six_j(g, h, i, x, a, d) * (v.sign(x) * (x + 1))
        for x in coupled((a, i), (b, f), (d, h))
    )
    return v.wigner_9j(*labels), v.total(terms)


def six_three_j(v: Recoupling, *point: int) -> tuple[Any, Any]:
    a, b, c, d, e, f, g, h, i = labels = _by_rows(point)
    three_j = v.wigner_3j

    def term(ma: int, mb: int, md: int, me: int) -> Any:
        mc, mf, mg, mh, mi = -ma - mb, -md - me, -ma - md, -mb - me, ma + mb + md + me
        if abs(mc) > c or abs(mf) > f or abs(mg) > g or abs(mh) > h or abs(mi) > i:
            return 0
        rows = three_j(a, b, c, ma, mb, mc) * three_j(d, e, f, md, me, mf) * three_j(g, h, i, mg, mh, mi)
        return rows * three_j(a, d, g, ma, md, mg) * three_j(b, e, h, mb, me, mh) * three_j(c, f, i, mc, mf, mi)

    return v.wigner_9j(*labels), v.total(term(*ms) for ms in product(*map(projections, (a, b, d, e))))


CLAIMS = (
    Claim(
        "9j-recoupling",
        "The 9j symbol changes the pairing of four modules",
        "",
        (
            r"\langle (a\,b)c,\,(d\,e)f;\,i\,|\,(a\,d)g,\,(b\,e)h;\,i\rangle",
            rf"=\sqrt{{(2c+1)(2f+1)(2g+1)(2h+1)}}{SYMBOL}",
        ),
        "The oracle builds both highest weight vectors inside the product of four modules, from the action of sl(2), "
        "and takes their inner product. It uses no 6j symbol.",
        (
            Statement("identity", "The identity", NINE_J, lambda v, *t: meaning(v, *_by_rows(t)), None, 3, 10),
            Statement(
                "any-labels",
                "For any nine labels: the symbol is zero where a coupling does not exist",
                Domain("", tuple("abcdefghi")),
                meaning,
                bound=2,
                sample_bound=2,
            ),
        ),
        unproved=ABOUT_THE_ORACLE,
    ),
    Claim(
        "9j-symmetries",
        "All 72 symmetries of the 9j symbol",
        "",
        (f"{SYMBOL}={braces('a d g; b e h; c f i')}=(-1)^S{braces('d e f; a b c; g h i')}",),
        "Rows and columns are permuted, and the symbol may be transposed. An odd permutation brings the sign $(-1)^S$, "
        "where $S$ is the sum of the nine spins. The elements are numbered by $n$, and each is checked.",
        identity(
            NINE_J.extended(r"0\le n<72", n=lambda *_: ([0], [len(NINE_J_GROUP) - 1])),
            symmetry,
            bound=2,
            sample_bound=100,
        ),
        (Statement("order", "The group is closed and has order 72", ONCE, group_structure),),
        unproved=NO_NINE_J,
    ),
    Claim(
        "9j-zero",
        "A 9j symbol with a zero is a 6j symbol",
        "",
        (braces("a b c; d e c; g g 0") + r"=\frac{(-1)^{b+c+d+g}}{\sqrt{(2c+1)(2g+1)}}" + braces("a b c; e d g"),),
        "The symmetries move the zero to any other place.",
        identity(couplings("abd", c="ab", g="ad", e="cd bg"), zero_label, sample_bound=200),
        unproved=NO_NINE_J,
    ),
    Claim(
        "9j-by-6j",
        "The 9j symbol as a sum over three 6j symbols",
        "",
        (SYMBOL + r"=\sum_x(-1)^{2x}(2x+1)" + braces("a b c; f i x", "d e f; b x h", "g h i; x a d"),),
        "The reference gets the terms of this sum from a recurrence, in integers. Here each 6j symbol is computed by "
        "itself, and the square roots are added exactly.",
        identity(NINE_J, three_six_j, bound=3, sample_bound=100),
        unproved=NO_NINE_J,
    ),
    Claim(
        "9j-by-3j",
        "The 9j symbol as a contraction of six 3j symbols",
        "",
        (
            SYMBOL + r"=\sum_m" + parentheses("a b c; m_a m_b m_c", "d e f; m_d m_e m_f", "g h i; m_g m_h m_i"),
            r"\times" + parentheses("a d g; m_a m_d m_g", "b e h; m_b m_e m_h", "c f i; m_c m_f m_i"),
        ),
        "There is one 3j symbol for each row and each column, and the sum is over all nine projections.",
        identity(NINE_J, six_three_j, bound=2, sample_bound=7),
        unproved=NO_NINE_J,
    ),
)
