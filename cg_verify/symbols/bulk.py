"""Correctly rounded values for many cases, each by the cheapest way: as a block, in a family, or alone."""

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
"""The same for the members of a family."""
FEWEST = 4
"""Fewer values do not repay the start of a recurrence."""


def _groups(numbers: Integers, lengths: Integers, gain: int) -> list[Integers]:
    """The groups of rows that ask for enough of their block or family to make all of it."""
    _, group, counts = np.unique(numbers, return_inverse=True, return_counts=True)
    worthwhile = np.flatnonzero((counts[group] >= FEWEST) & (counts[group] * gain >= lengths))
    return [worthwhile[rows] for rows in arrays.rows_by_value(group[worthwhile])]


def _square_of_factor(two_j3: int, power: int, divisor: int) -> mpq:
    return mpq(two_j3 + 1) ** power / divisor


def floats(cases: Cases, power: int, running: int | None = None, divisor: int = 1) -> Floats:
    """⟨j1 m1, j2 m2 | j3 m3⟩ √((2·j3+1)^power / divisor), for valid cases. They may lie in families over `running`."""
    found = np.full(len(cases), np.nan)
    j1, j2, j3, m1, m2, _ = cases.T
    # Exchanging the two factors and negating each m changes no value, so one block serves two.
    exchanged = j1 < j2
    triangles = np.stack([np.maximum(j1, j2), np.minimum(j1, j2), j3], axis=1)
    first, second = np.where(exchanged, j2 - m2, j1 + m1) // 2, np.where(exchanged, j1 - m1, j2 + m2) // 2
    for rows in _groups(arrays.keys(triangles), (j1 + 1) * (j2 + 1), BLOCK_GAIN):
        m, n, top = triangles[rows[0]].tolist()
        block = np.array(doubled_block(m, n, top, _square_of_factor(top, power, divisor)))
        found[rows] = block[first[rows], second[rows]]
    if running is not None and divisor == 1:
        left = np.flatnonzero(np.isnan(found))
        rest = cases[left]
        least, most = arrays.span(rest, running)
        places, starts = (rest[:, running] - least) // 2, arrays.moved_to(rest, running, least)
        for rows in _groups(arrays.keys(starts), (most - least) // 2 + 1, FAMILY_GAIN):
            found[left[rows]] = np.array(doubled_family(arrays.at(rest, rows[0]), running, power))[places[rows]]
    left = np.flatnonzero(np.isnan(found))
    for row, labels in zip(left.tolist(), cases[left].tolist(), strict=True):
        value = doubled_cg(*labels)
        if power or divisor != 1:
            square = _square_of_factor(labels[2], power, divisor)
            value *= root_of(square.numerator, square.denominator)
        found[row] = float(value)
    return found
