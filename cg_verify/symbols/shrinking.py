"""Simpler labels that resemble given ones."""

from collections.abc import Iterator, Sequence
from itertools import product

from cg_verify.reference.indices import Labels

SCALES = (0.5, 0.7, 0.8, 0.9, 0.95, 0.98)
STRIDES = (8, 2)


def _nearest_valid(values: Sequence[float], step: int) -> Labels:
    j1, j2, j3 = (max(0, round(value / step) * step) for value in values[:3])
    j3 = min(max(j3 - ((j1 + j2 + j3) & 1), abs(j1 - j2)), j1 + j2)
    m1, m2 = (min(max(round((m - j) / 2) * 2 + j, -j), j) for j, m in ((j1, values[3]), (j2, values[4])))
    return Labels(j1, j2, j3, m1, m2, m1 + m2)


def smaller(labels: Labels, step: int) -> Iterator[Labels]:
    """Valid labels of the same proportions at smaller sizes, and near neighbours."""
    for scale in SCALES:
        yield _nearest_valid([twice * scale for twice in labels], step)
        yield _nearest_valid([*(twice * scale for twice in labels[:3]), 0, 0], step)
    for keep1, keep2 in product((0, 0.5, 1), repeat=2):
        yield _nearest_valid([*labels[:3], labels[3] * keep1, labels[4] * keep2], step)
    for amount, lowered in product((*STRIDES, step), product((0, 1), repeat=3)):
        yield _nearest_valid([*(j - amount * low for j, low in zip(labels, lowered, strict=False)), *labels[3:]], step)
