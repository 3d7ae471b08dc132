"""The 9j symbol: its meaning, its symmetries and its reductions."""

from itertools import combinations, product
from typing import Any

from cg_verify.claims.claim import Claim, Statement, identity
from cg_verify.claims.domains import ONCE, Domain, Point
from cg_verify.claims.recoupling.domains import NINE_DEPTHS, NINE_J, projections
from cg_verify.claims.recoupling.notation import ABOUT_THE_ORACLE, NESTED_SUMS, braces, parentheses
from cg_verify.claims.recoupling.six_j import six_j_at
from cg_verify.claims.recoupling.theory import NINE_J_GROUP, Recoupling

SYMBOL = braces("a b c; d e f; g h i")
WITH_A_ZERO = Domain(
    r"c=a+b-2k,\ g=a+d-2m,\ e=c-d+2l,\ \Delta(a\,b\,c),\ \Delta(a\,d\,g),\ \Delta(d\,e\,c),\ \Delta(b\,e\,g)",
    ("a", "b", "d"),
    {
        "k": lambda a, b, d: ([0], [a, b]),
        "m": lambda a, b, d, k: ([0], [a, d]),
        "l": lambda a, b, d, k, m: ([0, d + 2 * k - a - b, d + k - b - m, k + m - a], [d, d + k - m]),
    },
)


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


def zero_label(v: Recoupling, a: Any, b: Any, d: Any, k: Any, m: Any, l: Any) -> tuple[Any, Any]:
    c, g = a + b - 2 * k, a + d - 2 * m
    e, n = c - d + 2 * l, b - d - k + l + m
    scale = v.root(v.ratio(1, (c + 1) * (g + 1))) * v.sign(a + b + d - k - m)
    return v.nine_j(a, b, d, e, k, l, m, n, a + b - k + l), scale * six_j_at(v, a, b, e, k, n, a + b - d - k + l)


def three_six_j(v: Recoupling, *point: Any) -> tuple[Any, Any]:
    a, b, d, e, k, l, m, n, q = point
    f, h = d + e - 2 * l, b + e - 2 * n

    def term(t: Any) -> Any:
        """That of x = b+f−2t."""
        symbols = six_j_at(v, a, b, f, k, t, q - l) * six_j_at(v, d, e, b, l, n, l + t)
        symbols *= six_j_at(v, a, d, h, m, l + t - n, q - n)
        return v.summable(symbols * v.sign(b + d + e) * (b + f - 2 * t + 1))

    first, last = max(0, q - l - a, n - l), min(b, f, q - l, b + f + l - q, d + n - l, h + n - l)
    return v.nine_j(*point), v.sum(first, last, term)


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
        unproved="they take the defining sum to other sums, and no certificate for that has been written",
    ),
    Claim(
        "9j-zero",
        "A 9j symbol with a zero is a 6j symbol",
        "",
        (braces("a b c; d e c; g g 0") + r"=\frac{(-1)^{b+c+d+g}}{\sqrt{(2c+1)(2g+1)}}" + braces("a b c; e d g"),),
        "The symmetries move the zero to any other place.",
        identity(WITH_A_ZERO, zero_label, sample_bound=200),
    ),
    Claim(
        "9j-by-6j",
        "The 9j symbol as a sum over three 6j symbols",
        "",
        (SYMBOL + r"=\sum_x(-1)^{2x}(2x+1)" + braces("a b c; f i x", "d e f; b x h", "a d g; h i x"),),
        "The proofs take this sum as the definition of the 9j symbol. What is proved here is only that the kernel's "
        "spelling of it agrees with this one. The cases tie it to the reference, which gets the terms from a "
        "recurrence, in integers.",
        identity(NINE_DEPTHS, three_six_j, bound=3, sample_bound=100),
        nature="definition",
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
        unproved=NESTED_SUMS,
    ),
)
