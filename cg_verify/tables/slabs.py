"""Many lines of bare numbers, handed on as one row so that they need not be split one by one."""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import overload

from cg_verify.tables.rows import Row, Section, label_count

LINES = 2048
_BARE = b"0123456789 \t\n+-.,;/eEdD"
_LOOSE_SLASHES = ("//", " /", "/ ")
_DELIMITERS = ("\t", ";", ",", None)
_END = "|"


class Slab(list[str]):
    """It stands where a row has its cells, and holds lines. The row's place is that of the first."""

    def __init__(self, lines: list[str], split: Callable[[str], list[str]]) -> None:
        super().__init__(lines)
        self.split = split


class Slabs:
    """Numbers the lines. Where a reader has just met a plain row, it sets those that follow aside as a slab."""

    def __init__(self, lines: Iterator[str], split: Callable[[str], list[str]]) -> None:
        self._lines, self._split = lines, split
        self.latest: Row = (0, [], Section())
        """The reader's latest row of bare numbers."""
        self.ready: list[Row] = []

    def __iter__(self) -> Iterator[tuple[int, str]]:
        done = 0
        while chunk := list(islice(self._lines, LINES)):
            place, cells, section = self.latest
            if place == done and label_count(cells) >= 5 and len(chunk) > 1 and _are_bare("".join(chunk)):
                self.ready.append((done + 1, Slab(chunk[:-1], self._split), section))
                yield done + len(chunk), chunk[-1]  # so that the reader gets its turn
            else:
                yield from enumerate(chunk, done + 1)
            done += len(chunk)


def _are_bare(text: str) -> bool:
    if not text.isascii() or text.encode().translate(None, _BARE) or "-- " in text:
        return False
    return "/" not in text or not any(mark in text for mark in _LOOSE_SLASHES)


class SlabRows(Sequence[Row]):
    """The rows of a slab, each split when it is asked for."""

    def __init__(self, first: int, slab: Slab, section: Section) -> None:
        self._first, self._slab, self._section = first, slab, section

    def __len__(self) -> int:
        return len(self._slab)

    @overload
    def __getitem__(self, index: int) -> Row: ...
    @overload
    def __getitem__(self, index: slice) -> list[Row]: ...
    def __getitem__(self, index: int | slice) -> Row | list[Row]:
        if isinstance(index, slice):
            return [self[n] for n in range(len(self))[index]]
        return self._first + index % len(self), self._slab.split(self._slab[index].strip(" \n")), self._section

    def columns(self) -> list[list[str]] | None:
        """None if the rows differ in width."""
        line, cells = self._slab[0].strip(" \n"), self[0][1]
        for delimiter in _DELIMITERS:
            if line.split(delimiter) == cells:
                gap, step = delimiter or " ", len(cells) + 1
                flat = "".join(self._slab).replace("\n", f"{gap}{_END}{gap}").split(delimiter)
                end = step * len(self)
                if flat[step - 1 : end : step].count(_END) == len(self):
                    return [flat[n:end:step] for n in range(len(cells))]
        return None


def columns_of(run: Sequence[Row]) -> Sequence[Sequence[str]] | None:
    """For a slab, or for rows of one width."""
    if isinstance(run, SlabRows):
        return run.columns()
    widths = {len(cells) for _, cells, _ in run}
    return list(zip(*[cells for _, cells, _ in run], strict=True)) if len(widths) == 1 else None
