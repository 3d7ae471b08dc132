"""All the coefficients along one j or one m, as correctly rounded floats.

By Proposition 9.1 a coefficient is S·√W, where S is an integer and W a positive quotient of factorials. Schulten and
Gordon's three-term recurrences, divided by √W, give each S exactly from the two before it. Only W is rounded, and it
is a plain product, so that nothing cancels and its error is bounded by the number of roundings.
"""

from collections.abc import Iterable, Sequence
from itertools import accumulate, repeat
from operator import mul
from typing import Any, NamedTuple

import gmpy2
from gmpy2 import comb, divexact, sqrt

from cg_verify.errors import FORMULA_WEIGHT, InputError
from cg_verify.reference.blocks import MARGIN_BITS, PRECISION
from cg_verify.reference.coupling import NAMES, read_labels
from cg_verify.reference.indices import indices_of
from cg_verify.reference.kernel import unitary_square
from cg_verify.reference.labels import Label
from cg_verify.reference.signed_root import nearest_float

J3, M2, M3 = map(NAMES.index, ("j3", "m2", "m3"))

with gmpy2.context(precision=PRECISION):
    _SQUARE_ABOVE = 1 + gmpy2.exp2(1 - MARGIN_BITS)
    """On W, this puts a computed value beyond the true one."""
    _BELOW = 1 - gmpy2.exp2(1 - MARGIN_BITS)
    """On such a value, this puts it short of the true one again."""

Step = tuple[int, int, int, int, int]
"""(a, b, c, p, q): the next S is (a·S − b·the S before)/c, and the next W is W·p/q."""


class _Family(NamedTuple):
    """Doubled labels of a Clebsch-Gordan coefficient, of which one runs, and the factor on each value."""

    labels: Sequence[int]
    running: int
    power: int
    """Of √(2·j3+1)."""
    phased: bool
    """Whether the values carry the 3j symbol's phase, (−1)^(j1−j2+m3)."""

    def member(self, twice: int) -> list[int]:
        labels = list(self.labels)
        labels[self.running] = twice
        labels[M3] = labels[3] + labels[M2]
        return labels

    def signed_square(self, twice: int) -> tuple[Any, Any]:
        j1, j2, j3, m1, m2, m3 = self.member(twice)
        top, bottom = unitary_square(j1, j2, (j1 + j2 - j3) >> 1, (j1 - m1) >> 1, (j2 - m2) >> 1)
        if self.phased and (j1 - j2 + m3) & 2:
            top = -top
        if self.power < 0:
            return top, bottom * (j3 + 1) ** -self.power
        return top * (j3 + 1) ** self.power, bottom


def doubled_span(labels: Sequence[int], running: int) -> range:
    """The doubled values of the running label that the triangle and |m| ≤ j allow. Its own entry is not read."""
    if running == M2:
        _, j2, j3, m1, *_ = labels
        return range(max(-j2, -j3 - m1), min(j2, j3 - m1) + 1, 2)
    a, b = labels[(running + 1) % 3], labels[(running + 2) % 3]
    return range(max(abs(a - b), abs(labels[running + 3])), a + b + 1, 2)


def _products(x: int, dx: int, y: int, dy: int, count: int) -> list[int]:
    """(x + l·dx)(y + l·dy) for 0 ≤ l ≤ count, by adding up its differences."""
    first, second = x * dy + y * dx + dx * dy, 2 * dx * dy
    return list(accumulate(range(first, first + count * second, second), initial=x * y))


def _along_m(family: _Family, span: range) -> tuple[Any, Iterable[Step]]:
    """|S| at the least m2, where the sum has one term, and the steps up from there.

    With U = (j2+m2)(j3+m3) and V = (j2−m2+1)(j3−m3+1), W(m2)/W(m2−1) is U/V, and

        U(m2+1) S(m2+1) = [j2(j2+1) + j3(j3+1) − j1(j1+1) − 2·m2·m3] S(m2) − V(m2) S(m2−1).
    """
    j1, j2, j3, m1, m2, m3 = family.member(span[0])
    k, i, count = (j1 + j2 - j3) >> 1, (j1 - m1) >> 1, len(span) - 1
    start = comb(j1 - k, i) if i <= j1 - k else comb(k, j1 - i)
    u = _products((j2 + m2) // 2 + 1, 1, (j3 + m3) // 2 + 1, 1, count)
    v = _products((j2 - m2) // 2 + 1, -1, (j3 - m3) // 2 + 1, -1, count)
    sign = -1 if family.phased else 1
    first = sign * (j2 * (j2 + 2) + j3 * (j3 + 2) - j1 * (j1 + 2) - 2 * m2 * m3) // 4
    difference = -sign * (m2 + m3 + 2)
    middle = accumulate(range(difference, difference - 4 * sign * count, -4 * sign), initial=first)
    return start, zip(middle, v, u, u, v[1:], strict=False)


def _along_j(family: _Family, span: range) -> tuple[Any, Iterable[Step]]:
    """|S| at the largest j, where the sum has one term, and the steps down from there. Upwards, j = 0 is singular.

    Turn the columns of the 3j symbol into (j a b; m α β). With P = (j²−m²)(a+b−j+1) and Q = (j²−(a−b)²)(a+b+j+1),
    W(j−1)/W(j) is Q/P, and

        (j+1) Q(j) S(j−1) = (2j+1) [(a(a+1) − b(b+1)) m − j(j+1)(β−α)] S(j) − j P(j+1) S(j+1).
    """
    j1, j2, j3, m1, m2, m3 = family.labels
    columns = [(j1, m1), (j2, m2), (j3, -m3)]
    (_, m), (a, alpha), (b, beta) = columns[family.running :] + columns[: family.running]
    top, count, descending = a + b, len(span) - 1, span[:0:-1]
    p = list(map(mul, _products((top - m) // 2 + 1, -1, (top + m) // 2 + 1, -1, count), range(count + 1)))
    q = list(map(mul, _products(a, -1, b, -1, count), range(top + 1, top + 1 - count, -1)))
    sign = 1 if family.phased or family.running == J3 else -1
    constant, slope = sign * (a * (a + 2) - b * (b + 2)) * m, sign * (beta - alpha)
    middle = [(j + 1) * ((constant - j * (j + 2) * slope) >> 2) for j in descending]
    tops: Iterable[int] = q
    bottoms: Iterable[int] = p[1:]
    exponent = family.power + 1
    if family.running == J3 and exponent:  # the factor on the 3j symbol runs too
        sizes = list(map(pow, range(top + 1, span[0], -2), repeat(abs(exponent))))
        above, below = (sizes[1:], sizes) if exponent > 0 else (sizes, sizes[1:])
        tops, bottoms = map(mul, tops, above), map(mul, bottoms, below)
    before, divisors = map(mul, descending, p), map(mul, range(top + 2, 0, -2), q)
    start = comb(a, (a - alpha) >> 1) * comb(b, (b - beta) >> 1)
    return start, zip(middle, before, divisors, tops, bottoms, strict=False)


def _rounded(family: _Family, order: range, start: Any, steps: Iterable[Step]) -> list[float]:
    """The values in this order of the running label. Each is enclosed, and found exactly if the ends round apart."""
    top, bottom = family.signed_square(order[0])
    values = [nearest_float(top, bottom)]
    before, total = 0, start if top > 0 else -start
    with gmpy2.context(precision=PRECISION):
        weight = _SQUARE_ABOVE * abs(top) / bottom / start / start
        for a, b, c, p, q in steps:
            before, total = total, divexact(a * total - b * before, c)
            weight = weight * p / q
            beyond = sqrt(weight) * total
            value = float(beyond)
            if value != float(beyond * _BELOW):
                value = nearest_float(*family.signed_square(order[len(values)]))
            values.append(value)
    return values


def doubled_family(labels: tuple[int, ...], running: int, power: int = 0, *, phased: bool = False) -> list[float]:
    """⟨j1 m1, j2 m2 | j3 m3⟩·√(2·j3+1)^power, correctly rounded, as `labels[running]` ascends over `doubled_span`.

    Unchecked: the labels are the doubled ones of any valid member, and a j or m2 runs. With m2, m3 runs too.
    `phased` multiplies by (−1)^(j1−j2+m3), which with a power of −1 gives 3j symbols.
    """
    family, span = _Family(labels, running, power, phased), doubled_span(labels, running)
    if running == M2:
        return _rounded(family, span, *_along_m(family, span))
    return _rounded(family, span[::-1], *_along_j(family, span))[::-1]


def _checked_family(given: Sequence[Label | None], *, three_j: bool) -> dict[float, float]:
    missing = [place for place, label in enumerate(given) if label is None]
    if missing not in ([0], [1], [J3], [M2, M3]):
        found = ", ".join(NAMES[place] for place in missing) or "no label"
        raise InputError(f"a family needs None for one j, or for both m2 and m3, but has it for {found}")
    labels, running = list(read_labels(*(0 if label is None else label for label in given))), missing[0]
    for name, twice in zip(NAMES[:3], labels, strict=False):
        FORMULA_WEIGHT.enforce(f"2*{name}", twice)
    if three_j:
        labels[M3] = -labels[M3]
    span = doubled_span(labels, running)
    if not span:
        return {}
    labels[running] = span[0]
    if running == M2:
        labels[M3] = labels[3] + labels[M2]
    if indices_of(*labels) is None:
        return {}
    values = doubled_family(tuple(labels), running, -1 if three_j else 0, phased=three_j)
    return dict(zip(accumulate(repeat(1.0), initial=span[0] / 2), values, strict=False))


def clebsch_gordan_family(
    j1: Label | None, j2: Label | None, j3: Label | None, m1: Label, m2: Label | None, m3: Label | None
) -> dict[float, float]:
    """⟨j1 m1, j2 m2 | j3 m3⟩, correctly rounded, for every value of the label that is given as None.

    That is one of the j, or else m2 together with m3 = m1+m2. The keys are the values of that j, or of m2, that the
    selection rules allow, in ascending order. If the other labels break a rule, there are none.
    Labels are as for `clebsch_gordan`, with each given j at most 10,000.

    >>> clebsch_gordan_family(0.5, 0.5, None, -0.5, 0.5, 0)
    {0.0: -0.7071067811865476, 1.0: 0.7071067811865476}
    >>> clebsch_gordan_family(1, 1, 1, 0, None, None)
    {-1.0: 0.7071067811865476, 0.0: 0.0, 1.0: -0.7071067811865476}
    >>> clebsch_gordan_family(1, 1, None, 1, 1, 0)
    {}
    """
    return _checked_family((j1, j2, j3, m1, m2, m3), three_j=False)


def wigner_3j_family(
    j1: Label | None, j2: Label | None, j3: Label | None, m1: Label, m2: Label | None, m3: Label | None
) -> dict[float, float]:
    """The 3j symbol (j1 j2 j3; m1 m2 m3), correctly rounded, for every value of the label that is given as None.

    That is one of the j, or else m2 together with m3 = −m1−m2. Keys, labels and edge cases are as for
    `clebsch_gordan_family`.

    >>> wigner_3j_family(None, 1, 1, 0, 0, 0)
    {0.0: -0.5773502691896257, 1.0: 0.0, 2.0: 0.3651483716701107}
    """
    return _checked_family((j1, j2, j3, m1, m2, m3), three_j=True)
