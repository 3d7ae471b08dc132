"""Why a coefficient is zero, in words."""

from cg_verify.reference.indices import Labels
from cg_verify.reference.labels import halved
from cg_verify.reference.regge import regge_group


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
    return [
        f"by {symmetry}" if symmetry else "by accident: no selection rule or symmetry forces it, but the sum cancels"
    ]
