"""The fast path for long tables: lines of bare numbers travel in batches, so that they need not be split one by one."""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import overload

from cg_verify.tables.rows import Row, Section, label_count

LINES = 2048
_NUMERIC_BYTES = b"0123456789 \t\n+-.,;/eEdD"
_LOOSE_SLASHES = ("//", " /", "/ ")
_DELIMITERS = ("\t", ";", ",", None)
_ROW_END = "|"


class LineBatch(list[str]):
    """Lines that have not been split yet. A batch takes the place of a row's cells, at the number of its first line."""

    def __init__(self, lines: list[str], split: Callable[[str], list[str]]) -> None:
        super().__init__(lines)
        self.split = split


class LineBatcher:
    """Numbers the lines of a file, and sets batches of them aside in `ready`.

    It does so only for lines of bare numbers that directly follow a row which the reader took for data.
    """

    def __init__(self, lines: Iterator[str], split: Callable[[str], list[str]]) -> None:
        self._lines, self._split = lines, split
        self.latest: Row = (0, [], Section())
        """The reader's latest row of bare numbers."""
        self.ready: list[Row] = []

    def __iter__(self) -> Iterator[tuple[int, str]]:
        done = 0
        while chunk := list(islice(self._lines, LINES)):
            place, cells, section = self.latest
            if place == done and label_count(cells) >= 5 and len(chunk) > 1 and _is_numeric("".join(chunk)):
                self.ready.append((done + 1, LineBatch(chunk[:-1], self._split), section))
                yield done + len(chunk), chunk[-1]  # so that the reader gets its turn
            else:
                yield from enumerate(chunk, done + 1)
            done += len(chunk)


def _is_numeric(text: str) -> bool:
    """Tells whether the text has only numbers and delimiters, and nothing that could start a comment."""
    if not text.isascii() or text.encode().translate(None, _NUMERIC_BYTES) or "-- " in text:
        return False
    return "/" not in text or not any(mark in text for mark in _LOOSE_SLASHES)


class BatchRows(Sequence[Row]):
    """The rows of a batch, each split when it is asked for."""

    def __init__(self, first: int, batch: LineBatch, section: Section) -> None:
        self._first, self._batch, self._section = first, batch, section

    def __len__(self) -> int:
        return len(self._batch)

    @overload
    def __getitem__(self, index: int) -> Row: ...
    @overload
    def __getitem__(self, index: slice) -> list[Row]: ...
    def __getitem__(self, index: int | slice) -> Row | list[Row]:
        if isinstance(index, slice):
            return [self[n] for n in range(len(self))[index]]
        return self._first + index % len(self), self._batch.split(self._batch[index].strip(" \n")), self._section

    def columns(self) -> list[list[str]] | None:
        """Splits the whole batch into columns at once. Returns None if its rows differ in width."""
        line, cells = self._batch[0].strip(" \n"), self[0][1]
        for delimiter in _DELIMITERS:
            if line.split(delimiter) == cells:
                gap, step = delimiter or " ", len(cells) + 1
                flat = "".join(self._batch).replace("\n", f"{gap}{_ROW_END}{gap}").split(delimiter)
                end = step * len(self)
                if flat[step - 1 : end : step].count(_ROW_END) == len(self):
                    return [flat[n:end:step] for n in range(len(cells))]
        return None


def columns_of(run: Sequence[Row]) -> Sequence[Sequence[str]] | None:
    """Returns the columns of a run of rows, or None if the rows differ in width."""
    if isinstance(run, BatchRows):
        return run.columns()
    widths = {len(cells) for _, cells, _ in run}
    return list(zip(*[cells for _, cells, _ in run], strict=True)) if len(widths) == 1 else None
