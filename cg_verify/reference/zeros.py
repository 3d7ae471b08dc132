"""Why a coefficient is zero, in words."""

from collections.abc import Sequence
from itertools import combinations, permutations, product

from cg_verify.reference.indices import Labels
from cg_verify.reference.labels import halved
from cg_verify.reference.regge import regge_group

ACCIDENT = "by accident: no selection rule or symmetry forces it, but the sum cancels"
SIX_J_TRIADS = (0, 1, 2), (0, 4, 5), (3, 1, 5), (3, 4, 2)
W_TRIADS = (0, 1, 4), (0, 2, 5), (1, 3, 5), (2, 3, 4)
NINE_J_TRIADS = (0, 1, 2), (3, 4, 5), (6, 7, 8), (0, 3, 6), (1, 4, 7), (2, 5, 8)


def _broken_rules(labels: Labels, three_j: bool) -> list[str]:
    j1, j2, j3, m1, m2, m3 = labels
    broken = []
    if three_j and m1 + m2 + m3:
        broken.append(f"the m sum rule: m1 + m2 + m3 = {halved(m1 + m2 + m3)}, not 0")
    if not three_j and m1 + m2 != m3:
        broken.append(f"the m sum rule: m1 + m2 = {halved(m1 + m2)}, but m3 = {halved(m3)}")
    if not abs(j1 - j2) <= j3 <= j1 + j2:
        ends = f"|j1 - j2| = {halved(abs(j1 - j2))} and j1 + j2 = {halved(j1 + j2)}"
        broken.append(f"the triangle rule: j3 = {halved(j3)} is not between {ends}")
    if (j1 + j2 + j3) & 1:
        broken.append(f"the parity rule: j1 + j2 + j3 = {halved(j1 + j2 + j3)} is not an integer")
    for n, (j, m) in enumerate(zip(labels[:3], labels[3:], strict=True), 1):
        if abs(m) > j:
            broken.append(f"the rule |m| <= j: |m{n}| = {halved(abs(m))} exceeds j{n} = {halved(j)}")
        if (j - m) & 1:
            broken.append(f"the parity rule: j{n} - m{n} = {halved(j - m)} is not an integer")
    return broken


def _symmetry(labels: Labels) -> str | None:
    """If j1 + j2 + j3 is odd, an odd symmetry changes the sign. So one that keeps the labels forces a zero."""
    j1, j2, j3, m1, m2, m3 = labels
    total, indices = (j1 + j2 + j3) // 2, labels.indices()
    if indices is None or total % 2 == 0:
        return None
    is_odd = f"and j1 + j2 + j3 = {total} is odd"
    if m1 == m2 == 0:
        return f"the parity rule: every m is 0, {is_odd}"
    if len({(j1, m1), (j2, m2), (j3, -m3)}) < 3:
        return f"exchange symmetry: two columns of the 3j symbol are equal, {is_odd}"
    if any(g.odd and g(*indices) == indices for g in regge_group()):
        return f"Regge symmetry: an odd one leaves the labels as they are, {is_odd}"
    return None


def reasons_for_zero(labels: Labels, three_j: bool = False) -> list[str]:
    """For labels at which the value is zero: each rule that they break, or else what else makes it so.

    >>> reasons_for_zero(Labels(2, 2, 2, 0, 0, 0))
    ['by the parity rule: every m is 0, and j1 + j2 + j3 = 3 is odd']
    """
    if broken := _broken_rules(labels, three_j):
        return [f"by {rule}" for rule in broken]
    symmetry = _symmetry(labels._replace(two_m3=-labels.two_m3) if three_j else labels)
    return [f"by {symmetry}" if symmetry else ACCIDENT]


def _broken_triad(labels: Sequence[int], triad: Sequence[int], letter: str = "j") -> list[str]:
    (a, b, c), (first, second, third) = (labels[n] for n in triad), (f"{letter}{n + 1}" for n in triad)
    broken = []
    if not abs(a - b) <= c <= a + b:
        ends = f"|{first} - {second}| = {halved(abs(a - b))} and {first} + {second} = {halved(a + b)}"
        broken.append(f"by the triangle rule: {third} = {halved(c)} is not between {ends}")
    if (a + b + c) & 1:
        broken.append(f"by the parity rule: {first} + {second} + {third} = {halved(a + b + c)} is not an integer")
    return broken


def _broken_triads(labels: Sequence[int], triads: Sequence[Sequence[int]]) -> list[str]:
    return [reason for triad in triads for reason in _broken_triad(labels, triad)]


def reasons_for_zero_6j(labels: Sequence[int], triads: Sequence[Sequence[int]] = SIX_J_TRIADS) -> list[str]:
    """No symmetry of a 6j symbol changes its sign."""
    return _broken_triads(labels, triads) or [ACCIDENT]


def _has_odd_symmetry(labels: Sequence[int]) -> bool:
    """Whether an odd permutation of a 9j symbol's rows and columns, transposed or not, leaves it as it is."""
    for rows, columns, (down, across) in product(permutations(range(3)), permutations(range(3)), ((3, 1), (1, 3))):
        is_odd = sum(a > b for order in (rows, columns) for a, b in combinations(order, 2)) & 1
        if is_odd and [labels[down * row + across * column] for row in rows for column in columns] == list(labels):
            return True
    return False


def reasons_for_zero_9j(labels: Sequence[int]) -> list[str]:
    if broken := _broken_triads(labels, NINE_J_TRIADS):
        return broken
    if (total := sum(labels) // 2) & 1 and _has_odd_symmetry(labels):
        kept = "an odd permutation of the rows and columns leaves the labels as they are"
        return [f"by exchange symmetry: {kept}, and their sum {total} is odd"]
    return [ACCIDENT]


def _broken_azimuth(ms: Sequence[int], real: bool) -> list[str]:
    if not real:
        return [f"by the m sum rule: m1 + m2 + m3 = {halved(sum(ms))}, not 0"] if sum(ms) else []
    rules = {
        "by the |m| sum rule: no |m| is the sum of the other two": 2 * max(map(abs, ms)) != sum(map(abs, ms)),
        "by reflection: an odd number of the harmonics are sines, with m < 0": sum(m < 0 for m in ms) & 1,
    }
    return [rule for rule, is_broken in rules.items() if is_broken]


def reasons_for_zero_gaunt(labels: Sequence[int], real: bool = False) -> list[str]:
    ls, ms = labels[:3], labels[3:]
    broken = _broken_azimuth(ms, real) + _broken_triad(ls, range(3), "l")
    if sum(ls) & 2:
        broken.append(f"by the parity rule: l1 + l2 + l3 = {halved(sum(ls))} is odd")
    for n, (l, m) in enumerate(zip(ls, ms, strict=True), 1):
        if abs(m) > l:
            broken.append(f"by the rule |m| <= l: |m{n}| = {halved(abs(m))} exceeds l{n} = {halved(l)}")
    return broken or [ACCIDENT]
