"""Proposes simpler labels for a failing Clebsch-Gordan coefficient, so that a report can show a small example."""

from collections.abc import Iterator, Sequence
from itertools import product

from cg_verify.reference.indices import Labels

SCALES = (0.5, 0.7, 0.8, 0.9, 0.95, 0.98)
"""The factors by which all labels are scaled down together."""
STRIDES = (8, 2)
"""The amounts by which some of the doubled j are lowered."""


def _nearest_projection(m: float, j: int) -> int:
    """Rounds m to one of −j, −j + 2, ..., j."""
    rounded = round((m - j) / 2) * 2 + j
    return min(max(rounded, -j), j)


def _nearest_valid(values: Sequence[float], step: int) -> Labels:
    """Rounds j1, j2, j3, m1 and m2 to labels that keep the selection rules, except perhaps |m3| <= j3."""
    j1, j2, j3 = (max(0, round(value / step) * step) for value in values[:3])
    j3 -= (j1 + j2 + j3) % 2
    j3 = min(max(j3, abs(j1 - j2)), j1 + j2)
    m1, m2 = _nearest_projection(values[3], j1), _nearest_projection(values[4], j2)
    return Labels(j1, j2, j3, m1, m2, m1 + m2)


def smaller(labels: Labels, step: int) -> Iterator[Labels]:
    """Yields the labels scaled down, then with smaller m, then with some j lowered. A few may be invalid."""
    for scale in SCALES:
        yield _nearest_valid([twice * scale for twice in labels], step)
        yield _nearest_valid([*(twice * scale for twice in labels[:3]), 0, 0], step)
    for keep1, keep2 in product((0, 0.5, 1), repeat=2):
        yield _nearest_valid([*labels[:3], labels[3] * keep1, labels[4] * keep2], step)
    for stride in (*STRIDES, step):
        for by1, by2, by3 in product((0, stride), repeat=3):
            yield _nearest_valid([labels.two_j1 - by1, labels.two_j2 - by2, labels.two_j3 - by3, *labels[3:]], step)
