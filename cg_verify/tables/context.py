"""Rows whose labels stand elsewhere: in a heading, on the edges of a grid, or on the left of an expansion."""

import re
from collections.abc import Iterable, Iterator
from itertools import dropwhile
from typing import Generic, NamedTuple, TypeVar

from cg_verify.tables import grids, kets
from cg_verify.tables.cells import read_heading, read_label, read_value
from cg_verify.tables.grids import Cell, Grid
from cg_verify.tables.headings import MAX_HEADING_LENGTH, KnownLabels, Label, assignments, labels_in, plain, roles_in
from cg_verify.tables.roles import Entry, damaged, is_complete, labelled
from cg_verify.tables.rows import NUMBER, Place, Row, Section, TextPosition, label_count

MAX_HELD_LINES = 500
"""At most so many lines are held back while they may turn out to be a grid."""
MAX_LINE_LENGTH = 20_000
_MAY_BE_HEADING = re.compile(r"[=:x×⊗>⟩〉〉mMjJ]|rangle|[kK]et|begin")
_COMMENT = re.compile(r"\s*(?:#|//|%|!)+")
_RULE = re.compile(
    r"(?:[\s|:+=_─━┼├┤-]|\\\w+rule|\\hline|\\\\|\\(?:begin|end)\{[^&]*$|\\c(?:line|midrule)\S*|\\centering|```\w*)*+"
)
_ASIDE = re.compile(
    r"(?:table|tab\.|block|case|section|sheet|eq\.|no\.|page|dim\w*) ?=? ?\d[\d.]*|^\W*\d+[.)] |[369]-?j|s[uo]\([23]\)"
    r"|(?<![\d./])\d+ [a-z]{4,}|[⊕=][\d /+⊕]*$",
    re.I,
)
"""Numbers in a heading that are neither labels nor values."""
_BRACKETED = re.compile(r"[^\d<⟨(]{0,20}[<⟨(]([^=]*)[>⟩)]\s*=(.*)")
_CORNER = re.compile(r"\W*(?:\d[\d/.]* ?[x×⊗]|m[_{]*1\W+m[_{]*2|J[\s$]*[\t&|,])")
_PLAIN = re.compile(r"[\d\s+.,eE/-]*")
_FIELD = re.compile(r"[^\s,]+")
_WORD = re.compile(r"(?<![\\\w])(?!sqrt)[^\W\d_]{3,}", re.I)
_ORDER = ("j1", "j2", "j3", "m3", "m1", "m2")
_DISTANT = "a heading above other text"

T = TypeVar("T")
Line = tuple[int, str]


class _HeldLine(NamedTuple, Generic[T]):
    """A line that is held back. `spaced` tells whether only spaces separate its cells."""

    source: T
    cells: list[Cell]
    spaced: bool
    text: str


class _RowPattern(NamedTuple):
    """How the previous line of a list was read, so that the next can be read quickly.

    `section` is None if the line had all its labels and needed no heading.
    """

    width: int
    labels: list[str]
    column: int
    section: Section | None


def _words(cells: list[Cell], text: str) -> list[str]:
    """Returns the texts of a line's cells, without a comment mark or empty cells at the end."""
    words = [cell.text for cell in cells]
    if words and _COMMENT.match(text):
        words = [word for word in [_COMMENT.sub("", words[0], count=1).strip()] if word] + words[1:]
    while words and not words[-1]:
        words.pop()
    return words


def _is_prose(text: str) -> bool:
    return len(_WORD.findall(text)) > len(NUMBER.findall(text)) + len(roles_in(text))


def _verify_distant_heading(rows: list[Row]) -> Iterator[Row]:
    """Yields rows that other text separates from their heading, as damaged if their values contradict it.

    That text may be another heading, in words that are not known here.
    """
    roles = [read_heading(name).role for name in rows[0][2].header]
    columns, value = [n for n, role in enumerate(roles) if role in _ORDER], _value_column(rows[0][2].header)
    if all(len(cells) == len(roles) for _, cells, _ in rows):
        entries = [
            Entry(place, {}, [Label(section.header[n], cells[n]) for n in columns], cells[value])
            for place, cells, section in rows
        ]
        guesses = list(labelled(entries, [tuple(roles[n] for n in columns)], _DISTANT))
        rows = guesses if guesses[0][2].quantity == "damaged" else rows
    yield from rows


def _value_column(header: tuple[str, ...]) -> int:
    return next((n for n, name in enumerate(header) if read_heading(name).role == "value"), -1)


class Context(Generic[T]):
    """Tracks the headings and grids of a text or a sheet, and completes the rows that rely on them.

    Lines that it does not turn into rows come back as their `source`.
    """

    def __init__(self, title: str = "") -> None:
        self.known: KnownLabels = assignments(title.replace("_", " "))[0] or assignments(title)[0]
        self._header: tuple[str, ...] = ()
        self._held: list[_HeldLine[T]] = []
        self._grid: Grid | None = None
        self._pattern: _RowPattern | None = None
        self._after_heading = self._is_listing = self._is_distant = False

    @property
    def is_idle(self) -> bool:
        """Tells whether no heading or grid is in force."""
        return not (self.known or self._held or self._grid)

    def read_like_previous(self, source: T, number: int, text: str) -> Row | T | None:
        """Reads a line of bare numbers in the same way as the one before, or returns None. This is the fast path."""
        if self._pattern is None or not _PLAIN.fullmatch(text):
            return None
        width, labels, column, section = self._pattern
        if len(words := _FIELD.findall(text)) != width:
            return None
        if section is None:
            return source
        start = text.rfind(words[-1]) if column in (-1, width - 1) else list(_FIELD.finditer(text))[column].start()
        return TextPosition(number, start + 1), labels + words, section

    def feed(self, source: T, cells: list[Cell], spaced: bool, text: str) -> Iterator[Row | T]:
        """Takes one line, and yields whatever rows and other lines are settled by it."""
        self._pattern = None
        if not text.strip(" \t\n,;"):
            yield from self._flush()
            return
        if _RULE.fullmatch(text):
            if not self._held:
                yield source
            return
        stated, rest = assignments(text)
        is_edge = not spaced and sum(bool(cell.text) for cell in cells) > 1 and "m1" in roles_in(rest)
        if stated and not is_edge and not is_complete(stated) and not NUMBER.search(_ASIDE.sub("", rest)):
            yield from self.finish()
            self._enter_heading(stated)
            self._keep_header(rest.strip("#/%! ,:;").split())  # it may name the columns too
            return
        self._after_heading = False
        corner = assignments(cells[0].text)[0] if stated and cells and not spaced else {}
        if set(corner) == {"j1", "j2"} and all(labels_in(c.text) or not NUMBER.search(c.text) for c in cells[1:]):
            yield from self.finish()
            self.known = corner
        if self.is_idle and not grids.names_its_edges(cells):
            self._keep_header(_words(cells, text))
            yield source
            return
        self._held.append(_HeldLine(source, cells, spaced, text))
        is_list = len(self._held) == grids.TOP_ROWS and _PLAIN.fullmatch(self._held[-3].text) and not self._as_grid()[0]
        if is_list or len(self._held) == MAX_HELD_LINES:
            yield from self._flush()

    def _enter_heading(self, stated: KnownLabels) -> None:
        """Adopts a heading's labels. It ends the scope of headings of lower rank, unless it follows them directly."""
        rank = min(map(_ORDER.index, stated))
        outer = _ORDER if self._after_heading or rank > _ORDER.index("m3") else _ORDER[: max(rank, 2)]
        self.known = {role: label for role, label in self.known.items() if role in outer} | stated
        self._after_heading, self._is_listing = True, False
        self._is_distant &= rank > 1

    def _keep_header(self, words: list[str]) -> bool:
        """Keeps these words as the header if they name columns of labels, and tells whether they do."""
        roles = [read_heading(plain(word)).role for word in words]
        labels = {role for role in roles if role in _ORDER}
        if not labels or len(labels) + ("value" in roles) < 2 or len(words) > 3 * len(labels) + 1 or label_count(words):
            return False
        self._header = tuple(map(plain, words))
        return True

    def _as_grid(self) -> tuple[list[_HeldLine[T]], list[list[Cell]]]:
        """Returns the held lines that belong to a grid, and their cells in columns."""
        lines = [line for line in self._held if line.cells and not _COMMENT.match(line.text)]
        lines = list(dropwhile(lambda line: line.spaced and _is_prose(line.text), lines))
        if not lines:
            return [], []
        matrix, first = [line.cells for line in lines], lines[0]
        if all(line.spaced for line in lines):
            matrix = grids.aligned(matrix)
        names_values = _value_column(tuple(cell.text for cell in first.cells)) > 0 and not NUMBER.search(first.text)
        has_all_labels = is_complete(role for cell in first.cells for role in roles_in(cell.text)[:1])
        is_list = has_all_labels or (names_values and not grids.has_top_edge(matrix[1:]))
        return (lines, matrix) if not is_list and (self._grid or grids.has_top_edge(matrix)) else ([], [])

    def _flush(self) -> Iterator[Row | T]:
        """Reads the held lines, as a grid or else as a list."""
        lines, matrix = self._as_grid()
        held, self._held = self._held, []
        if lines:
            claimed = set(map(id, lines))
            yield from (line.source for line in held if id(line) not in claimed)
            self._grid = self._grid or Grid(self.known)
            yield from self._grid.read(matrix)
            return
        if held and self._grid and not all(_is_prose(line.text) or _COMMENT.match(line.text) for line in held):
            yield from self._grid.finish()
            self._grid = None
        distant: dict[Section, list[Row]] = {}
        for line in held:
            row = self._list_row(line)
            if row and self._is_distant and row[2].header:
                distant.setdefault(row[2], []).append(row)
            else:
                yield row or line.source
        for rows in distant.values():
            yield from _verify_distant_heading(rows)

    def _labels_on_line(self, line: _HeldLine[T], words: list[str]) -> tuple[tuple[str, ...], list[str]]:
        """Returns a header and cells for a line, which may name its labels or have them in a bra and a ket."""
        stated, rest = assignments(line.text)
        value = re.sub(r"^[\s,;:|=>-]*\s|^\W*[A-Za-z]\w*\s*[=:]", "", f" {rest}").strip(" ,;|")
        if stated and not is_complete(stated) and is_complete(self.known | stated) and read_value(value) is not None:
            names, texts = zip(*stated.values(), strict=True)
            return (*names, "value"), [*texts, value]
        if (found := _BRACKETED.fullmatch(line.text.strip())) and (inside := labels_in(found[1])):
            return (), [*(label.text for label in inside), found[2].strip(" ,;")]
        return self._header, words

    def _list_row(self, line: _HeldLine[T]) -> Row | None:
        """Reads one line of a list as a row: the labels of the heading, and then its own."""
        self._pattern, cells = None, _words(line.cells, line.text)
        if self._keep_header(cells) or not cells:
            return None
        self._is_distant |= self._is_listing and bool(_WORD.search(line.text)) and label_count(cells) < 3
        if _COMMENT.match(line.text) or not self.known:
            return None
        header, words = self._labels_on_line(line, cells)
        own = [read_heading(name).role for name in header]
        outer = [role for role in _ORDER if role in self.known and role not in own]
        texts, column = [self.known[role].text for role in outer], min(_value_column(header), len(cells) - 1)
        place = line.cells[column if column >= 0 and words is cells else len(cells) - 1].place
        section = Section(note=f"({', '.join(outer)}) from {_DISTANT if self._is_distant else 'a heading'}")
        is_plain = words == _FIELD.findall(line.text) and not (self._is_distant and header)
        is_headed = is_complete([*outer, *own]) and 0 < len(words) <= len(header) + 1
        if is_complete(own) or (label_count(words) >= 5 and len(words) > 5 and not is_headed):
            self._pattern = _RowPattern(len(words), [], -1, None) if is_plain else None
            return None
        if header and is_headed and label_count(words) + len(outer) >= 5:
            section = section._replace(header=(*(self.known[role].name for role in outer), *header))
        elif is_headed or not 6 <= len(outer) + len(words) <= 7 or None in map(read_label, words[:-1]):
            return self._unlabelled_row(line, words, place)
        elif outer[-1:] == ["m3"] and "j3" not in outer:  # M goes with J
            texts, words, is_plain = texts[:-1], [*words[:-1], texts[-1], words[-1]], False
        self._is_listing = True
        self._pattern = _RowPattern(len(words), texts, column, section) if is_plain else None
        return place, texts + words, section

    def _unlabelled_row(self, line: _HeldLine[T], words: list[str], place: Place) -> Row | None:
        """Reports a line of numbers under a heading as damaged, though it is too short to pass for a row elsewhere."""
        numbers = [word for word in words[: len(_ORDER) + 2] if read_value(word) is not None]
        is_data = self._is_listing or (len(numbers) > 1 and label_count(numbers) < len(numbers))
        spare_words = 2 if len(numbers) > 1 else 0
        if is_data and 2 * len(numbers) > len(words) - spare_words and label_count(words) < 5:
            return damaged(place, line.text.strip(), "a row does not hold the labels that its heading leaves out")
        return None

    def finish(self) -> Iterator[Row | T]:
        """Yields what is still held back, and closes any grid."""
        yield from self._flush()
        if self._grid:
            yield from self._grid.finish()
        self._grid = self._pattern = None


def _captions_first(lines: Iterator[Line]) -> list[Line]:
    """Takes the rest of a LaTeX float and moves its caption to the front, since that may stand below the grid."""
    held = []
    for line in lines:
        held.append(line)
        if "\\end{table" in line[1] or len(held) == MAX_HELD_LINES:
            break
    return sorted(held, key=lambda line: "\\caption" not in line[1])


def _cannot_be_heading(text: str) -> bool:
    """Tells whether a line is too long, or has too many numbers, to be a heading."""
    return len(text) > MAX_HEADING_LENGTH or (len(NUMBER.findall(text)) > len(_ORDER) and not _CORNER.match(text))


def rows_from_context(lines: Iterable[Line]) -> Iterator[Row | Line]:
    """Yields rows for the lines that take labels from their context. The other lines come back as they are."""
    context: Context[Line] = Context()
    expansions, statement = kets.Expansions(), list[Line]()
    stream, idle = iter(lines), True
    for first in stream:
        if idle and not _MAY_BE_HEADING.search(first[1]):
            yield first
            continue
        if not statement and (quick := context.read_like_previous(first, *first)):
            yield quick
            continue
        for line in [first, *_captions_first(stream)] if "\\begin{table" in first[1] else [first]:
            number, text = line
            if statement and kets.continues_expansion(statement[-1][1], text):
                statement.append(line)
                continue
            if statement:
                expansions.add(statement, context.known)
                statement = []
            if len(text) <= MAX_LINE_LENGTH and kets.starts_expansion(text):
                statement = [line]
            elif len(text) > MAX_LINE_LENGTH or (context.is_idle and _cannot_be_heading(text)):
                yield line
            else:
                yield from context.feed(line, *grids.split(number, text), text)
        idle = context.is_idle and not statement
    if statement:
        expansions.add(statement, context.known)
    yield from context.finish()
    yield from expansions.rows()
