"""Many cases at once: arrays with one row of doubled labels for each, and the geometry of six such labels."""

from collections.abc import Iterable, Mapping
from itertools import chain
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cg_verify.reference.indices import Labels

Integers: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
Cases: TypeAlias = Integers

MOST_LABELS = 9
M2 = 4
"""The column of m2. A family runs over this one, or over one of the three j."""

_MULTIPLIERS = np.random.RandomState(0).randint(2**63 - 1, size=MOST_LABELS, dtype=np.int64) | 1


def of(labels: Iterable[tuple[int, ...]]) -> Cases:
    return np.fromiter(chain.from_iterable(labels), np.int64).reshape(-1, 6)


def at(cases: Cases, row: Any) -> Labels:
    return Labels(*cases[row].tolist())


def coupled(j1: Any, j2: Any, j3: Any, m1: Any, m2: Any) -> Cases:
    """Cases from columns, with m3 = m1 + m2."""
    return np.stack(np.broadcast_arrays(j1, j2, j3, m1, m2, m1 + m2), axis=-1).reshape(-1, 6).astype(np.int64)


def keys(columns: Integers) -> Integers:
    """A 64-bit hash of each row."""
    return columns @ _MULTIPLIERS[: columns.shape[1]]


def first_rows(numbers: Integers) -> Integers:
    """The row where each number first occurs, in ascending order."""
    return np.sort(np.unique(numbers, return_index=True)[1])


def rows_by_value(numbers: Integers) -> list[Integers]:
    """The rows that hold each number, in order of their first occurrence."""
    order = np.argsort(numbers, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(numbers[order])) + 1) if len(order) else []
    return sorted(groups, key=lambda rows: rows[0])


def ranges(least: Integers, most: Integers, stride: int = 2) -> tuple[Integers, Integers]:
    """Every value in each of these ranges, ascending, and before them the row that each belongs to."""
    counts = np.maximum((most - least) // stride + 1, 0)
    values = np.repeat(least - stride * (np.cumsum(counts) - counts), counts) + stride * np.arange(counts.sum())
    return np.repeat(np.arange(len(counts)), counts), values


def are_valid(cases: Cases) -> Mask:
    j1, j2, j3, m1, m2, m3 = cases.T
    whole = (j1 + j2 + j3 | j1 - m1 | j2 - m2) & 1 == 0
    inside = (abs(m1) <= j1) & (abs(m2) <= j2) & (abs(m3) <= j3)
    valid: Mask = whole & inside & (m1 + m2 == m3) & (abs(j1 - j2) <= j3) & (j3 <= j1 + j2)
    return valid


def span(cases: Cases, running: int) -> tuple[Integers, Integers]:
    """The least and the largest value that the rules allow one label, given the others."""
    if running == M2:
        _, j2, j3, m1, _, _ = cases.T
        return np.maximum(-j2, -j3 - m1), np.minimum(j2, j3 - m1)
    a, b = (cases[:, other] for other in range(3) if other != running)
    return np.maximum(abs(a - b), abs(cases[:, running + 3])), a + b


def moved_to(cases: Cases, running: int, values: Integers) -> Cases:
    """Other members of the same families."""
    moved = cases.copy()
    moved[:, running] = values
    moved[:, 5] = moved[:, 3] + moved[:, 4]
    return moved


def _spread(cases: Cases, column: int, least: Integers, most: Integers) -> Cases:
    rows, values = ranges(least, most)
    return moved_to(cases[rows], column, values)


def families(cases: Cases, running: int) -> Cases:
    """Every member of each case's family, ascending."""
    return _spread(cases, running, *span(cases, running))


def blocks(cases: Cases) -> Cases:
    """Every valid case that shares its three j with one of these."""
    return families(_spread(cases, 3, -cases[:, 0], cases[:, 0]), M2)


def block_lengths(cases: Cases) -> Integers:
    j1, j2, j3 = cases.T[:3]
    k = (j1 + j2 - j3) // 2
    lengths: Integers = (j1 + 1) * (j2 + 1) - k * (k + 1)
    return lengths


def one_of_each_block(cases: Cases) -> Cases:
    """Valid cases with the same three j."""
    j1, j2, j3 = cases.T[:3]
    return coupled(j1, j2, j3, j1, j3 - j1)


def triangles(size: int, step: int, fixed: Mapping[int, int], free: int | None) -> Cases:
    """One case for each triangle whose largest side is `size`. The side `free` does not count, and may be longer.

    Triangles that differ only in that side are adjacent. With no such side, those with j1 and j2 exchanged are.
    """
    counted = [side for side in range(3) if side != free]
    found = []
    for largest in counted:
        ranges = []
        for side in range(3):
            values = np.arange(0, (2 * size if side == free else size) + 1, step)
            if side == largest:
                values = values[values == size]
            elif side in counted and side < largest:
                values = values[values < size]
            ranges.append(values[values == fixed[side]] if side in fixed else values)
        j1, j2, j3 = np.meshgrid(*ranges, indexing="ij")
        found.append(coupled(j1, j2, j3, j1, j3 - j1))
    cases = np.concatenate(found)
    cases = cases[are_valid(cases)]
    order = cases[:, counted]
    if free is None:
        order[:, :2].sort(axis=1)
    return cases[np.lexsort(order.T)]


def with_m3_negated(cases: Cases) -> Cases:
    """The labels of 3j symbols from those of coefficients, and back."""
    negated = cases.copy()
    negated[:, 5] *= -1
    return negated
