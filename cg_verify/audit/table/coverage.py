"""Which entries a table has: for remarks on blocks with gaps, and on repeated rows."""

from array import array
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cg_verify.reference.coupling import doubled_cg
from cg_verify.reference.indices import Labels
from cg_verify.symbols import arrays
from cg_verify.symbols.arrays import Cases, Integers

_BITS = 18
"""Enough for j + m of any label that a table may have."""
NEARLY_FULL = 0.75
"""A block with fewer of its entries is taken for a selection, unless most other blocks are full."""


class Found(NamedTuple):
    cases: int
    example: Labels


class Coverage:
    """Eight bytes for each valid row: the number of its block, then j1 + m1 and j2 + m2."""

    def __init__(self) -> None:
        self._blocks: dict[tuple[int, ...], int] = {}
        self._keys = array("q")

    def _number(self, block: tuple[int, ...]) -> int:
        return self._blocks.setdefault(block, len(self._blocks))

    def add(self, labels: Labels) -> None:
        j1, j2, _, m1, m2, _ = labels
        self._keys.append((self._number(labels[:3]) << _BITS | (j1 + m1) >> 1) << _BITS | (j2 + m2) >> 1)

    def add_all(self, cases: Cases) -> None:
        _, firsts, block = np.unique(arrays.keys(cases[:, :3]), return_index=True, return_inverse=True)
        numbers = np.array([self._number(tuple(each)) for each in cases[firsts, :3].tolist()], dtype=np.int64)
        j1, j2, _, m1, m2, _ = cases.T
        self._keys.frombytes(((numbers[block] << _BITS | (j1 + m1) >> 1) << _BITS | (j2 + m2) >> 1).tobytes())

    def _by_block(self) -> Iterator[tuple[tuple[int, ...], Integers]]:
        keys = np.frombuffer(self._keys, np.int64)
        keys.sort()
        edges = np.searchsorted(keys, np.arange(len(self._blocks) + 1) << 2 * _BITS).tolist()
        for block, number in self._blocks.items():
            yield block, keys[edges[number] : edges[number + 1]] & ((1 << 2 * _BITS) - 1)

    def repeats(self) -> Found | None:
        """The rows whose labels an earlier row has."""
        count, example = 0, None
        for (j1, j2, j3), keys in self._by_block():
            if len(keys) > 1 and len(again := keys[1:][keys[1:] == keys[:-1]]):
                m1, m2 = (2 * place - j for place, j in zip(divmod(int(again[0]), 1 << _BITS), (j1, j2), strict=True))
                count, example = count + len(again), example or Labels(j1, j2, j3, m1, m2, m1 + m2)
        return Found(count, example) if example else None

    def gaps(self) -> Found | None:
        """The blocks that look meant to be full, and lack an entry that is not zero."""
        full = sparse = 0
        lacking: list[tuple[Labels, bool]] = []
        for (j1, j2, j3), keys in self._by_block():
            k = (j1 + j2 - j3) // 2
            length, present = (j1 + 1) * (j2 + 1) - k * (k + 1), len(set(keys.tolist()))
            if 2 * present < length:
                sparse += 1
            elif present < length and (entry := _first_absent(j1, j2, j3, keys)):
                lacking.append((entry, present >= NEARLY_FULL * length))
            else:
                full += length > 1
        meant = [entry for entry, nearly in lacking if nearly or full > sparse + len(lacking)]
        return Found(len(meant), meant[0]) if meant else None


def _first_absent(j1: int, j2: int, j3: int, keys: Integers) -> Labels | None:
    entries = arrays.blocks(arrays.coupled(j1, j2, j3, 0, 0))
    wanted = (j1 + entries[:, 3]) >> 1 << _BITS | (j2 + entries[:, 4]) >> 1
    absent = entries[keys[np.searchsorted(keys, wanted).clip(max=len(keys) - 1)] != wanted]
    return next((Labels(*labels) for labels in absent.tolist() if doubled_cg(*labels)), None)
