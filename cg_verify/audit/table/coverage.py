"""Which entries a table has: for remarks on blocks with gaps, and on repeated rows."""

from array import array
from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from cg_verify.reference.coupling import doubled_cg
from cg_verify.reference.indices import Labels
from cg_verify.symbols import arrays
from cg_verify.symbols.arrays import Cases

NEARLY_FULL = 0.75
"""A block with fewer of its entries is taken for a selection, unless most other blocks are full."""


class Occurrences(NamedTuple):
    """The number of blocks or rows that a remark is about, with one example."""

    cases: int
    example: Labels


def _position_in_block(j1: Any, j2: Any, m1: Any, m2: Any) -> Any:
    """Numbers the (m1, m2) of a block from 0. It takes doubled labels, as integers or as arrays."""
    return (j1 + m1) // 2 * (j2 + 1) + (j2 + m2) // 2


class Coverage:
    """Records which (m1, m2) the rows have in each block. A row takes two bytes, unless its block is large."""

    def __init__(self) -> None:
        self._blocks: dict[tuple[int, ...], array[int]] = {}

    def _places(self, block: tuple[int, ...]) -> "array[int]":
        if block not in self._blocks:
            self._blocks[block] = array("H" if (block[0] + 1) * (block[1] + 1) <= 1 << 16 else "q")
        return self._blocks[block]

    def add(self, labels: tuple[int, ...]) -> None:
        j1, j2, _, m1, m2, _ = labels
        self._places(labels[:3]).append(_position_in_block(j1, j2, m1, m2))

    def add_all(self, cases: Cases) -> None:
        j1, j2, _, m1, m2, _ = cases.T
        places = _position_in_block(j1, j2, m1, m2)
        for rows in arrays.rows_by_value(arrays.keys(cases[:, :3])):
            self._places(tuple(cases[rows[0], :3].tolist())).fromlist(places[rows].tolist())

    def repeats(self) -> Occurrences | None:
        """Finds the rows whose labels an earlier row has."""
        count, example = 0, None
        for (j1, j2, j3), places in self._blocks.items():
            if again := len(places) - len(set(places)):
                first, second = divmod(Counter(places).most_common(1)[0][0], j2 + 1)
                m1, m2 = 2 * first - j1, 2 * second - j2
                count, example = count + again, example or Labels(j1, j2, j3, m1, m2, m1 + m2)
        return Occurrences(count, example) if example else None

    def gaps(self) -> Occurrences | None:
        """Finds the blocks that look meant to be full, and lack an entry that is not zero."""
        full = sparse = 0
        lacking: list[tuple[Labels, bool]] = []
        for (j1, j2, j3), places in self._blocks.items():
            k = (j1 + j2 - j3) // 2
            length, present = (j1 + 1) * (j2 + 1) - k * (k + 1), len(set(places))
            if 2 * present < length:
                sparse += 1
            elif present < length and (entry := _first_absent(j1, j2, j3, places)):
                lacking.append((entry, present >= NEARLY_FULL * length))
            else:
                full += length > 1
        meant = [entry for entry, nearly in lacking if nearly or full > sparse + len(lacking)]
        return Occurrences(len(meant), meant[0]) if meant else None


def _first_absent(j1: int, j2: int, j3: int, places: "array[int]") -> Labels | None:
    """Returns the block's first entry that has no row and is not zero."""
    entries = arrays.blocks(arrays.coupled(j1, j2, j3, 0, 0))
    present = np.zeros((j1 + 1) * (j2 + 1), bool)
    present[places] = True
    absent = entries[~present[_position_in_block(j1, j2, entries[:, 3], entries[:, 4])]]
    return next((Labels(*labels) for labels in absent.tolist() if doubled_cg(*labels)), None)
