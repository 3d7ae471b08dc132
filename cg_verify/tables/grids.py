"""Grids as in textbooks: some labels along the top, the others down the side."""

import csv
import re
from bisect import bisect_right
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from cg_verify.tables.headings import KnownLabels, Label, assignments, braced, labels_in, plain, roles_in
from cg_verify.tables.roles import Entry, Roles, damaged, labelled
from cg_verify.tables.rows import Place, Row, TextPosition

TOP_ROWS = 5
"""The body of a grid starts within so many rows."""
_EDGES = (
    *(("m1", "m2"), ("j3", "m3"), ("j3",), ("m1",), ("m2",), ("m3",), ("m3", "j3"), ("m2", "m1"), ("m1", "m2", "m3")),
    *(("m3", "m1", "m2"), ("j1", "m1", "j2", "m2"), ("j1", "j2", "m1", "m2"), ("j1", "j2", "j3", "m3")),
)
"""The labels that one edge of a grid may have, the likeliest first."""
_EMPTY = re.compile(r"[\s$.·…—–-]*")
_SPAN = re.compile(r"\\multi(column|row)\{(\d{1,2})\}\{[^{}]*\}\{(.*)\}")
_RULE = re.compile(r"\\(?:hline|(?:top|mid|bottom)rule|c(?:line|midrule)(?:\(\w*\))?\{[\d-]*\})|\\\\(?:\[\w*\])?")
_KET = re.compile(r"\\\||\|(?=[^|<>⟩]{1,60}(?:[>⟩]|\\rangle))(?! )(?:(?<!^\|)|(?!.*\|\s*$))")
_WORD = re.compile(r"\|[^|>⟩]{1,40}[>⟩]|(?:\([^()]*\)|, ?| ?= ?|[^\s|])+")


class Cell(NamedTuple):
    text: str
    place: Place


def split(number: int, line: str) -> tuple[list[Cell], bool]:
    """Splits a line into cells, and tells whether only spaces separate them."""
    line = _RULE.sub(lambda found: " " * len(found[0]), line.rstrip("\r\n"))
    masked = _KET.sub(lambda found: " " * len(found[0]), line)
    masked = re.sub(
        r'"[^"]*"|\([^()]*\)|\|[^|>⟩]*[>⟩]' if "|" not in masked else '"[^"]*"',
        lambda found: "x" * len(found[0]),
        masked,
    )
    delimiter = next((mark for mark in "\t&|;" if mark in masked), None)
    if delimiter is None and "," in masked and not re.search(r"[^\s,=] +[^\s,=]", masked.strip()):
        delimiter = ","
    if delimiter is None:
        return [Cell(word[0], TextPosition(number, word.start() + 1)) for word in _WORD.finditer(line)], True
    cells, start = [], 0
    for part in masked.split(delimiter):
        raw = line[start : start + len(part)]
        text, place = raw.strip(), TextPosition(number, start + len(raw) - len(raw.lstrip()) + 1)
        start += len(part) + 1
        if span := _SPAN.fullmatch(text):
            cells += [Cell(span[3], place)] * (int(span[2]) if span[1] == "column" else 1)
        else:
            cells.append(Cell(next(csv.reader([text]))[0] if re.fullmatch('"[^"]+"', text) else text, place))
    if delimiter == "|":
        if masked.lstrip().startswith("|"):
            cells = cells[1:]
        if masked.rstrip().endswith("|"):
            cells = cells[:-1]
    return cells, False


def _span(cell: Cell) -> tuple[int, int]:
    assert isinstance(cell.place, TextPosition)
    return cell.place.column, cell.place.column + len(cell.text)


def _is_number(cell: Cell) -> bool:
    return bool(labels_in(cell.text) or (not roles_in(cell.text) and re.search(r"\d", cell.text)))


def _column_numbers(rows: list[list[Cell]]) -> list[list[int]] | None:
    """Returns the column of each word, or None unless the words stand under those of the top edge's widest row."""
    starts, last_end = [], 0
    for start, end in sorted(_span(cell) for row in rows for cell in row):
        if start >= last_end:
            starts.append(start)
        last_end = max(last_end, end)
    places = [[bisect_right(starts, _span(cell)[0]) - 1 for cell in row] for row in rows]
    top = max((own for own in places if own and own[0] > 0), key=len, default=[])
    if not top or any(len(set(own)) < len(own) for own in places):
        return None
    side = set(range(top[0]))
    return places if all(set(own) <= side | set(top) and (0 not in own or side <= set(own)) for own in places) else None


def aligned(rows: list[list[Cell]]) -> list[list[Cell]]:
    """Puts words into the columns that they stand in. If they stand in none, the top edge is aligned to the right."""
    numbers = [list(filter(_is_number, row)) for row in rows]
    width, places = max(map(len, numbers)), _column_numbers(numbers)
    result: list[list[Cell]] = []
    for n, (row, cells) in enumerate(zip(rows, numbers, strict=True)):
        blank = Cell("", row[0].place)
        if labels_in(row[0].text) and len(cells) < len(row):  # a word among the values
            cells = row
        elif places:
            found = dict(zip(places[n], cells, strict=True))
            cells = [found.get(column, blank) for column in range(max(found, default=-1) + 1)]
        elif not labels_in(row[0].text) or (not result and len(cells) < width):
            cells = [blank] * (width - len(cells)) + cells
        if words := " ".join(cell.text for cell in row if cell not in cells):
            cells = [Cell(f"{words} {cells[0].text if cells else ''}", row[0].place), *cells[1:]]
        result.append(cells)
    return result


def _is_empty(cell: Cell) -> bool:
    return bool(_EMPTY.fullmatch(cell.text))


def _corner_width(row: list[Cell]) -> int | None:
    """Counts the cells before the labels in a row of the top edge. Returns None for any other row."""
    first = next((n for n, cell in enumerate(row) if labels_in(cell.text)), 0)
    are_labels = all(labels_in(cell.text) or _is_empty(cell) for cell in row[first:])
    return first if first and are_labels else None


def names_its_edges(row: list[Cell]) -> bool:
    """Tells whether this is the top of a grid of coefficients, even with no heading above it."""
    width = _corner_width(row) or 0
    roles = {role for cell in row[:width] for role in roles_in(cell.text)}
    return roles >= {"m1", "m2"} or (
        roles == {"j3"} and len(row) > width + 1 and "=" not in row[width - 1].text + row[width].text
    )


def has_top_edge(rows: list[list[Cell]]) -> bool:
    """Tells whether labels along the top are followed by some down the side, or have their names beside them."""
    width = next(filter(None, map(_corner_width, rows[:2])), 0)
    if not width or labels_in(rows[0][0].text):
        return False
    corner = [cell.text for row in rows[:TOP_ROWS] for cell in row[:width]]
    return any(map(labels_in, corner)) or (len(rows) < TOP_ROWS and any(map(roles_in, corner)))


class Grid:
    """Collects the values of a grid with the labels on its edges. It keeps its top edge across blank lines."""

    def __init__(self, known: KnownLabels) -> None:
        self._known = known
        self._top: list[list[Cell]] = []
        self._names: list[str] = []
        self._side: list[list[Label]] = []
        self._entries: list[tuple[int, Entry]] = []
        self._in_body = False

    @property
    def _width(self) -> int:
        return min(_corner_width(row) or 0 for row in self._top)

    def _above(self, column: int) -> list[Label]:
        """Returns the labels of the top edge above a column."""
        labels = []
        for row in self._top:  # an empty cell continues a merged one to its left
            spanned = row[self._width : column + 1] if row is not self._top[-1] else row[column : column + 1]
            own = next((found for cell in spanned[::-1] if (found := labels_in(cell.text))), [])
            if not own:
                return []
            labels += own
        return labels

    def read(self, rows: list[list[Cell]]) -> Iterator[Row]:
        """Takes further lines of the grid. Yields damaged rows, and the rows of a grid that a new top edge ends."""
        for row in rows:
            corner = _corner_width(row)
            if corner and (not self._top or corner >= self._width):
                if self._in_body:
                    yield from self.finish()
                    self._top, self._names, self._side, self._in_body = [], [], [], False
                self._top.append(row)
                self._names += [cell.text for cell in row[:corner]]
                self._known = self._known | assignments(row[0].text)[0]
            elif self._top and any(labels_in(cell.text) for cell in row[: self._width]):
                self._in_body = True
                yield from self._body(row)
            elif sum(bool(re.match(r"\W*(\d|sqrt|t?frac)", cell.text)) for cell in row) > (0 if self._in_body else 1):
                yield self._unlabelled_row(row[0], row)
            elif not self._in_body:
                self._names += [cell.text for cell in row]

    @staticmethod
    def _unlabelled_row(cell: Cell, row: list[Cell]) -> Row:
        note = "a number in a grid lacks the labels of its row or its column; complete both edges"
        return damaged(cell.place, " | ".join(each.text for each in row), note)

    def _body(self, row: list[Cell]) -> Iterator[Row]:
        """Collects the values on one line, and yields a damaged row for each that lacks labels."""
        edge = row[: self._width]
        side = [labels_in(cell.text) for cell in edge]
        if self._side and _is_empty(edge[0]):  # a merged cell above
            side[0] = self._side[0]
        self._side = side
        beside = [label for labels in side for label in labels]
        has_all_labels = all(labels or _is_empty(cell) for labels, cell in zip(side, edge, strict=True))
        for column, cell in enumerate(row[self._width :], self._width):
            if _is_empty(cell):
                continue
            if has_all_labels and (above := self._above(column)):
                self._entries.append((len(beside), Entry(cell.place, self._known, beside + above, braced(cell.text))))
            else:
                yield self._unlabelled_row(cell, row)

    def _candidates(self, beside: int) -> Iterator[Roles]:
        """Yields the roles that the labels may have, when `beside` of them stand down the side.

        m2 comes before m1 only where the corner says so, since exchanging them would hide a wrong phase.
        """
        corner = " ".join(self._names)
        named = [role for role in roles_in(corner) if role in ("m1", "m2")]
        swapped = named[:2] == ["m2", "m1"]
        for side, top in product(_EDGES, repeat=2):
            roles = side + top
            if len(side) != beside or len(set(roles)) < len(roles):
                continue
            if {"m1", "m2"} <= set(roles):
                facing = ("m1" in side) != ("m2" in side)
                is_open = facing and not (len(named) == 2 and re.search(r"[\\/]", plain(corner)))
                is_open |= any(label.name for label in self._entries[0][1].labels)
                if not is_open and (roles.index("m2") < roles.index("m1")) != swapped:
                    continue
            yield roles

    def finish(self) -> Iterator[Row]:
        """Yields the collected values as rows, under the roles that explain them best."""
        forms: dict[tuple[int, int], list[Entry]] = {}
        for beside, entry in self._entries:
            forms.setdefault((beside, len(entry.labels)), []).append(entry)
        for (beside, _), entries in forms.items():
            yield from labelled(entries, self._candidates(beside), "the edges of a grid")
        if self._top and not self._in_body:
            yield self._unlabelled_row(self._top[-1][0], self._top[-1])
        self._entries = []
