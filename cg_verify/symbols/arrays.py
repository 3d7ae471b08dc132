"""Arrays of cases, with one row of doubled labels for each.

`keys`, `first_rows`, `rows_by_value` and `ranges` serve every symbol. The other functions are for Clebsch-Gordan
coefficients, whose columns are j1, j2, j3, m1, m2 and m3.
"""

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
"""The most labels that any symbol has."""
M2 = 4
"""The column of m2. A family runs over this one, or over one of the three j."""

_MULTIPLIERS = np.random.RandomState(0).randint(2**63 - 1, size=MOST_LABELS, dtype=np.int64) | 1


def of(labels: Iterable[tuple[int, ...]]) -> Cases:
    """Converts cases of six labels to an array."""
    return np.fromiter(chain.from_iterable(labels), np.int64).reshape(-1, 6)


def at(cases: Cases, row: Any) -> Labels:
    """Returns one row as named labels."""
    return Labels(*cases[row].tolist())


def coupled(j1: Any, j2: Any, j3: Any, m1: Any, m2: Any) -> Cases:
    """Builds cases from columns or single numbers, with m3 = m1 + m2."""
    return np.stack(np.broadcast_arrays(j1, j2, j3, m1, m2, m1 + m2), axis=-1).reshape(-1, 6).astype(np.int64)


def keys(columns: Integers) -> Integers:
    """Returns a 64-bit hash of each row. Released plans depend on it."""
    return columns @ _MULTIPLIERS[: columns.shape[1]]


def first_rows(numbers: Integers) -> Integers:
    """Returns the row where each distinct number first occurs, in ascending order."""
    return np.sort(np.unique(numbers, return_index=True)[1])


def rows_by_value(numbers: Integers) -> list[Integers]:
    """Groups the rows that hold the same number. The groups are in order of their first row."""
    order = np.argsort(numbers, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(numbers[order])) + 1) if len(order) else []
    return sorted(groups, key=lambda rows: rows[0])


def ranges(least: Integers, most: Integers, stride: int = 2) -> tuple[Integers, Integers]:
    """Expands inclusive ranges, and returns for each value the index of its range, and the value itself.

    >>> ranges(np.array([0, 5]), np.array([4, 7]))
    (array([0, 0, 0, 1, 1]), array([0, 2, 4, 5, 7]))
    """
    counts = np.maximum((most - least) // stride + 1, 0)
    starts = np.cumsum(counts) - counts
    values = np.repeat(least - stride * starts, counts) + stride * np.arange(counts.sum())
    return np.repeat(np.arange(len(counts)), counts), values


def are_valid(cases: Cases) -> Mask:
    """Tells which cases keep every selection rule."""
    j1, j2, j3, m1, m2, m3 = cases.T
    parities_agree = ((j1 + j2 + j3) | (j1 - m1) | (j2 - m2)) & 1 == 0
    m_in_range = (abs(m1) <= j1) & (abs(m2) <= j2) & (abs(m3) <= j3)
    is_triangle = (abs(j1 - j2) <= j3) & (j3 <= j1 + j2)
    valid: Mask = parities_agree & m_in_range & is_triangle & (m1 + m2 == m3)
    return valid


def span(cases: Cases, running: int) -> tuple[Integers, Integers]:
    """Returns the least and the largest value that the rules allow the running label, given the others."""
    if running == M2:
        _, j2, j3, m1, _, _ = cases.T
        return np.maximum(-j2, -j3 - m1), np.minimum(j2, j3 - m1)
    a, b = (cases[:, other] for other in range(3) if other != running)
    return np.maximum(abs(a - b), abs(cases[:, running + 3])), a + b


def moved_to(cases: Cases, running: int, values: Integers) -> Cases:
    """Returns copies of the cases with the running label set to `values`, and m3 = m1 + m2."""
    moved = cases.copy()
    moved[:, running] = values
    moved[:, 5] = moved[:, 3] + moved[:, 4]
    return moved


def _expanded(cases: Cases, column: int, least: Integers, most: Integers) -> Cases:
    """Repeats each case with one label at every value from `least` to `most`."""
    rows, values = ranges(least, most)
    return moved_to(cases[rows], column, values)


def families(cases: Cases, running: int) -> Cases:
    """Returns every member of each case's family, in ascending order."""
    return _expanded(cases, running, *span(cases, running))


def blocks(cases: Cases) -> Cases:
    """Returns every valid case that shares its three j with one of these."""
    return families(_expanded(cases, 3, -cases[:, 0], cases[:, 0]), M2)


def block_lengths(cases: Cases) -> Integers:
    """Counts the valid cases in each case's block."""
    j1, j2, j3 = cases.T[:3]
    k = (j1 + j2 - j3) // 2
    lengths: Integers = (j1 + 1) * (j2 + 1) - k * (k + 1)
    return lengths


def one_of_each_block(cases: Cases) -> Cases:
    """Returns for each case the one with the same three j, m1 = j1 and m3 = j3. It is valid if the triangle is."""
    j1, j2, j3 = cases.T[:3]
    return coupled(j1, j2, j3, j1, j3 - j1)


def triangles(two_j: int, step: int, fixed: Mapping[int, int], free: int | None) -> Cases:
    """Returns one case for each triangle (j1, j2, j3) whose largest side is `two_j`.

    `fixed` prescribes sides by column. The side `free` may be longer than `two_j`, and triangles that differ only in
    it are adjacent. If no side is free, triangles with j1 and j2 exchanged are adjacent.
    """
    counted = [side for side in range(3) if side != free]
    found = []
    for largest in counted:
        candidates = []
        for side in range(3):
            values = np.arange(0, (2 * two_j if side == free else two_j) + 1, step)
            if side == largest:
                values = values[values == two_j]
            elif side in counted and side < largest:
                values = values[values < two_j]  # a tie was found when that side was the largest
            candidates.append(values[values == fixed[side]] if side in fixed else values)
        j1, j2, j3 = np.meshgrid(*candidates, indexing="ij")
        found.append(coupled(j1, j2, j3, j1, j3 - j1))
    cases = np.concatenate(found)
    cases = cases[are_valid(cases)]
    order = cases[:, counted]
    if free is None:
        order[:, :2].sort(axis=1)
    return cases[np.lexsort(order.T)]


def with_m3_negated(cases: Cases) -> Cases:
    """Converts the labels of Clebsch-Gordan coefficients to those of 3j symbols, or back."""
    negated = cases.copy()
    negated[:, 5] *= -1
    return negated


def coarse_to_fine(count: int) -> Integers:
    """Orders the numbers below `count` so that any first part is spread evenly: each halves one of the widest gaps.

    >>> coarse_to_fine(8).tolist()
    [0, 4, 2, 6, 1, 5, 3, 7]
    """
    reversed_bits = np.zeros(1, np.int64)
    while len(reversed_bits) < count:
        reversed_bits = np.concatenate([2 * reversed_bits, 2 * reversed_bits + 1])
    scaled = reversed_bits * count // len(reversed_bits)
    return scaled[first_rows(scaled)] if count else scaled[:0]
