"""Which entries a table has: for remarks on blocks with gaps, and on repeated rows."""

from array import array
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from cg_verify.reference.coupling import doubled_cg
from cg_verify.reference.indices import Labels
from cg_verify.symbols import arrays
from cg_verify.symbols.arrays import Cases, Mask

NEARLY_FULL = 0.75
"""A block with fewer of its entries is taken for a selection, unless most other blocks are full."""
MAX_LISTED_BLOCK, MAX_LISTED_IN_ALL = 2_000_000, 50_000_000
"""To find gaps in a region, each block's entries are listed. These limit their number, in one block and in all."""
MIN_BLOCK_COST = 2000
"""A small block takes as long to list as this many entries."""

InRegion = Callable[[Cases], Mask]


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

    def _lengths(self, in_region: InRegion | None) -> Iterator[tuple[tuple[int, ...], int]]:
        """Yields each block with its number of entries in the region. Large blocks may be left out of a region."""
        if in_region is None:
            yield from ((block, _length(block)) for block in self._blocks)
            return
        cost = 0
        for block in sorted(self._blocks, key=_length):
            cost += max(_length(block), MIN_BLOCK_COST)
            if _length(block) > MAX_LISTED_BLOCK or cost > MAX_LISTED_IN_ALL:
                return
            yield block, len(_entries(block, in_region))

    def gaps(self, in_region: InRegion | None) -> Occurrences | None:
        """Finds the blocks that look meant to be full, and lack an entry that is not zero.

        With a region, a block consists only of its entries inside that.
        """
        full = sparse = 0
        lacking: list[tuple[Labels, bool]] = []
        for block, length in self._lengths(in_region):
            places = self._blocks[block]
            present = len(set(places))
            if 2 * present < length:
                sparse += 1
            elif present < length and (entry := _first_absent(block, places, in_region)):
                lacking.append((entry, present >= NEARLY_FULL * length))
            else:
                full += length > 1
        meant = [entry for entry, nearly in lacking if nearly or full > sparse + len(lacking)]
        return Occurrences(len(meant), meant[0]) if meant else None


def _length(block: tuple[int, ...]) -> int:
    """Counts the (m1, m2) of a block that have |m1 + m2| ≤ J."""
    j1, j2, j3 = block
    k = (j1 + j2 - j3) // 2
    return (j1 + 1) * (j2 + 1) - k * (k + 1)


def _entries(block: tuple[int, ...], in_region: InRegion | None) -> Cases:
    j1, j2, j3 = block
    entries = arrays.blocks(arrays.coupled(j1, j2, j3, 0, 0))
    return entries[in_region(entries)] if in_region else entries


def _first_absent(block: tuple[int, ...], places: "array[int]", in_region: InRegion | None) -> Labels | None:
    """Returns the block's first entry in the region that has no row and is not zero."""
    (j1, j2, _), entries = block, _entries(block, in_region)
    absent = entries[~np.isin(_position_in_block(j1, j2, entries[:, 3], entries[:, 4]), places)]
    return next((Labels(*labels) for labels in absent.tolist() if doubled_cg(*labels)), None)
