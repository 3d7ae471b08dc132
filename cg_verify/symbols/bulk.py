"""Computes many correctly rounded Clebsch-Gordan coefficients in the cheapest way: by block, by family, or singly."""

import numpy as np
from gmpy2 import mpq

from cg_verify.reference.blocks import doubled_block
from cg_verify.reference.coupling import doubled_cg
from cg_verify.reference.families import doubled_family
from cg_verify.reference.signed_root import root_of
from cg_verify.symbols import arrays
from cg_verify.symbols.arrays import Cases, Floats, Integers

BLOCK_GAIN = 20
"""One value alone costs about as much as this many entries of a block."""
FAMILY_GAIN = 10
"""One value alone costs about as much as this many members of a family."""
MIN_GROUP_LENGTH = 4
"""Fewer values do not repay the start of a recurrence."""


def _worthwhile_groups(keys: Integers, lengths: Integers, gain: int) -> list[Integers]:
    """Groups rows by their block or family, and keeps the groups for which computing all of it is cheaper."""
    _, group, counts = np.unique(keys, return_inverse=True, return_counts=True)
    worthwhile = np.flatnonzero((counts[group] >= MIN_GROUP_LENGTH) & (counts[group] * gain >= lengths))
    return [worthwhile[rows] for rows in arrays.rows_by_value(group[worthwhile])]


def _square_of_factor(two_j3: int, power: int, divisor: int) -> mpq:
    return mpq(two_j3 + 1) ** power / divisor


def _from_blocks(cases: Cases, power: int, divisor: int) -> Floats:
    """Computes the values whose whole block is worth computing. The others are NaN."""
    values = np.full(len(cases), np.nan)
    j1, j2, j3, m1, m2, _ = cases.T
    # Exchanging the two factors and negating each m changes no value, so one block serves two.
    exchanged = j1 < j2
    triangles = np.stack([np.maximum(j1, j2), np.minimum(j1, j2), j3], axis=1)
    first, second = np.where(exchanged, j2 - m2, j1 + m1) // 2, np.where(exchanged, j1 - m1, j2 + m2) // 2
    for rows in _worthwhile_groups(arrays.keys(triangles), (j1 + 1) * (j2 + 1), BLOCK_GAIN):
        larger, smaller, two_j3 = triangles[rows[0]].tolist()
        block = np.array(doubled_block(larger, smaller, two_j3, _square_of_factor(two_j3, power, divisor)))
        values[rows] = block[first[rows], second[rows]]
    return values


def _from_families(cases: Cases, power: int, running: int) -> Floats:
    """Computes the values whose whole family is worth computing. The others are NaN."""
    values = np.full(len(cases), np.nan)
    least, most = arrays.span(cases, running)
    positions, first_members = (cases[:, running] - least) // 2, arrays.moved_to(cases, running, least)
    for rows in _worthwhile_groups(arrays.keys(first_members), (most - least) // 2 + 1, FAMILY_GAIN):
        family = np.array(doubled_family(arrays.at(cases, rows[0]), running, power))
        values[rows] = family[positions[rows]]
    return values


def _single_value(labels: list[int], power: int, divisor: int) -> float:
    value = doubled_cg(*labels)
    if power or divisor != 1:
        square = _square_of_factor(labels[2], power, divisor)
        value *= root_of(square.numerator, square.denominator)
    return float(value)


def floats(cases: Cases, power: int, running: int | None = None, divisor: int = 1) -> Floats:
    """Returns ⟨j1 m1, j2 m2 | j3 m3⟩ √((2·j3+1)^power / divisor) for valid cases.

    If the cases lie in families, `running` is the column that those run over.
    """
    values = _from_blocks(cases, power, divisor)
    if running is not None and divisor == 1:
        missing = np.isnan(values)
        values[missing] = _from_families(cases[missing], power, running)
    missing = np.isnan(values)
    values[missing] = [_single_value(labels, power, divisor) for labels in cases[missing].tolist()]
    return values
