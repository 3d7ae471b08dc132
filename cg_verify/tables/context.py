"""Rows whose labels stand elsewhere: in a heading, on the edges of a grid, or on the left of an expansion."""

import re
from collections.abc import Iterable, Iterator
from typing import Generic, NamedTuple, TypeVar

from cg_verify.tables import grids, kets
from cg_verify.tables.cells import read_heading, read_label, read_value
from cg_verify.tables.grids import Cell, Grid
from cg_verify.tables.headings import LONGEST, Known, assignments, labels_in, plain, roles_in
from cg_verify.tables.roles import damaged, is_complete
from cg_verify.tables.rows import NUMBER, Row, Section, label_count

PARAGRAPH = 500
"""Lines that are held back until it is clear whether they are a grid."""
LONGEST_LINE = 20_000
_MAY_STATE = re.compile(r"[=:x×⊗>⟩〉〉mMjJ]|times|rangle|[kK]et|begin")
_COMMENT = re.compile(r"\s*(?:#|//|%|!)+")
_RULE = re.compile(
    r"(?:[\s|:+=_─━┼├┤-]|\\\w+rule|\\hline|\\\\|\\(?:begin|end)\{.*|\\c(?:line|midrule)\S*|\\centering|```\w*)*"
)
_NUMBERING = re.compile(
    r"(?i)(?:table|tab\.|block|case|section|sheet|eq\.|no\.|page) ?\d[\d.]*|^\W*\d+[.)] |[369]-?j|SU\(2\)|SO\(3\)|[⊕=][\d /+⊕]*$"
)
_BRACKETED = re.compile(r"[^\d<⟨(]{0,20}[<⟨(]([^=]*)[>⟩)]\s*=(.*)")
_PRODUCT_FIRST = re.compile(r"\W*\d[\d/.]* ?[x×⊗]")
_ORDER = ("j1", "j2", "j3", "m3", "m1", "m2")

T = TypeVar("T")
Line = tuple[int, str]


class _Held(NamedTuple, Generic[T]):
    source: T
    cells: list[Cell]
    spaced: bool
    text: str


class Context(Generic[T]):
    """Takes the lines of a text or a sheet. What it does not turn into rows comes back, as the `source` it was given."""

    def __init__(self, title: str = "") -> None:
        self.known: Known = assignments(title.replace("_", " "))[0] or assignments(title)[0]
        self._header: tuple[str, ...] = ()
        self._held: list[_Held[T]] = []
        self._grid: Grid | None = None
        self._after_heading = False
        self._is_listing = False

    @property
    def is_idle(self) -> bool:
        return not self.known and not self._held

    def feed(self, source: T, cells: list[Cell], spaced: bool, text: str) -> Iterator[Row | T]:
        if not text.strip(" \t\n,;"):
            yield from self._flush()
            return
        if _RULE.fullmatch(text):
            if not self._held:
                yield source
            return
        stated, rest = assignments(text)
        is_edge = not spaced and sum(bool(cell.text) for cell in cells) > 1 and "m1" in roles_in(rest)
        if stated and not is_edge and not is_complete(stated) and not NUMBER.search(_NUMBERING.sub("", rest)):
            yield from self.finish()
            self._inherit(stated)
            if _COMMENT.match(text) or len(roles_in(rest)) > 1:  # it may name the columns too
                self._keep_header(rest.strip("#/%! ,:;").split())
            return
        self._after_heading = False
        if not self._held and cells and set(corner := assignments(cells[0].text)[0]) == {"j1", "j2"} and not spaced:
            if all(labels_in(cell.text) or not NUMBER.search(cell.text) for cell in cells[1:]):
                yield from self.finish()
                self.known = corner
        if self.known:
            self._held.append(_Held(source, cells, spaced, text))
            if len(self._held) == PARAGRAPH:
                yield from self._flush()
        else:
            self._keep_header(self._words(cells, text))
            yield source

    def _inherit(self, stated: Known) -> None:
        """A heading ends the scope of those below it in rank, unless it follows them directly."""
        rank = min(map(_ORDER.index, stated))
        outer = _ORDER if self._after_heading else _ORDER[: max(rank, 2)]
        if rank > _ORDER.index("m3"):
            outer = _ORDER
        self.known = {role: label for role, label in self.known.items() if role in outer} | stated
        self._after_heading = True

    @staticmethod
    def _words(cells: list[Cell], text: str) -> list[str]:
        words = [cell.text for cell in cells]
        if words and _COMMENT.match(text):
            words = [word for word in [_COMMENT.sub("", words[0], 1).strip()] if word] + words[1:]
        return words

    def _keep_header(self, words: list[str]) -> bool:
        """Whether these name some columns of labels, and leave the others to a heading."""
        roles = [read_heading(plain(word)).role for word in words]
        labels = {role for role in roles if role[:1] in ("j", "m")}
        if label_count(words) or len(labels) + ("value" in roles) < 2 or len(words) > 3 * len(labels) + 1:
            return False
        self._header = tuple(map(plain, words))
        return not is_complete(labels)

    def _flush(self) -> Iterator[Row | T]:
        held, self._held = self._held, []
        rows = [line for line in held if line.cells and not _COMMENT.match(line.text)]
        start = next((n for n, line in enumerate(rows) if not self._is_prose(line)), len(rows))
        rows = rows[start:]
        matrix = [line.cells for line in rows]
        if rows and all(line.spaced for line in rows):
            matrix = grids.aligned(matrix)
        is_list = any(self._is_list_header(line) for line in rows[:1]) and not grids.has_top_edge(
            [[Cell("", 0)], *matrix[1:2]]
        )
        if matrix and not is_list and not self._are_whole(rows) and (self._grid or grids.has_top_edge(matrix)):
            self._grid = self._grid or Grid(self.known)
            yield from self._grid.read(matrix)
            claimed = set(map(id, rows))
            yield from (line.source for line in held if id(line) not in claimed)
            return
        for line in held:
            yield self._listed(line)

    @staticmethod
    def _is_prose(line: _Held[T]) -> bool:
        words = len(re.findall(r"(?<![\\\w])(?!sqrt)[^\W\d_]{3,}", line.text))
        return line.spaced and words > len(NUMBER.findall(line.text)) + len(roles_in(line.text))

    @staticmethod
    def _is_list_header(line: _Held[T]) -> bool:
        return any(read_heading(cell.text).role == "value" for cell in line.cells) and not NUMBER.search(line.text)

    @staticmethod
    def _are_whole(rows: list[_Held[T]]) -> bool:
        """Whether these are rows that need no heading."""
        return is_complete(role for cell in rows[0].cells for role in roles_in(cell.text)[:1])

    def _listed(self, line: _Held[T]) -> Row | T:
        """One line of a list: the labels of the heading, and then its own."""
        words = self._words(line.cells, line.text)
        if self._keep_header(words) or _COMMENT.match(line.text) or not line.cells:
            return line.source
        header, place = self._header, line.cells[-1].place
        while words and not words[-1]:
            words.pop()
        stated, rest = assignments(line.text)
        value = re.sub(r"^[\s,;:|=>-]*\s|^\W*[A-Za-z]\w*\s*[=:]", "", f" {rest}").strip(" ,;|")
        if stated and not is_complete(stated) and is_complete(self.known | stated) and read_value(value) is not None:
            header, words = (
                (*(label.name for label in stated.values()), "value"),
                [*(label.text for label in stated.values()), value],
            )
        elif (found := _BRACKETED.fullmatch(line.text.strip())) and (inside := labels_in(found[1])):
            header, words = (), [*(label.text for label in inside), found[2].strip(" ,;")]
        own = [read_heading(name).role for name in header]
        outer = [role for role in _ORDER if role in self.known and role not in own]
        texts = [self.known[role].text for role in outer]
        note = f"({', '.join(outer)}) from a heading"
        if is_complete(own):
            return line.source
        if header and is_complete([*outer, *own]) and len(words) <= len(header) + 1:
            if label_count(words) + len(outer) >= 5:
                self._is_listing = True
                return place, texts + words, Section((*(self.known[role].name for role in outer), *header), note=note)
        elif 6 <= len(outer) + len(words) <= 7 and len(words) < 6 and None not in map(read_label, words[:-1]):
            self._is_listing = True
            if outer[-1] == "m3" and "j3" not in outer:  # M goes with J
                texts, words = texts[:-1], [*words[:-1], texts[-1], words[-1]]
            return place, texts + words, Section(note=note)
        numbers = sum(read_value(word) is not None for word in words[: len(_ORDER) + 2])
        if 2 * numbers >= len(words) and numbers > (not self._is_listing) and label_count(words) < 5:
            if self._is_listing or any(read_label(word) is None and read_value(word) for word in words):
                return damaged(place, line.text.strip(), "a row does not hold the labels that its heading leaves out")
        return line.source

    def finish(self) -> Iterator[Row | T]:
        yield from self._flush()
        if self._grid:
            yield from self._grid.finish()
        self._grid = None


def _captions_first(lines: Iterator[Line]) -> list[Line]:
    """The rest of a LaTeX float, whose caption may stand below its grid."""
    held = []
    for line in lines:
        held.append(line)
        if "\\end{table" in line[1] or len(held) == PARAGRAPH:
            break
    return sorted(held, key=lambda line: "\\caption" not in line[1])


def inherit(lines: Iterable[Line]) -> Iterator[Row | Line]:
    """Rows for the lines that take labels from their context. The other lines come back as they are."""
    context: Context[Line] = Context()
    expansions, statement = kets.Expansions(), list[Line]()
    stream, idle = iter(lines), True
    for first in stream:
        if idle and not _MAY_STATE.search(first[1]):
            yield first
            continue
        for line in [first, *_captions_first(stream)] if "\\begin{table" in first[1] else [first]:
            number, text = line
            if statement and kets.continues(statement[-1][1], text):
                statement.append(line)
                continue
            if statement:
                expansions.add(statement, context.known)
                statement = []
            if len(text) > LONGEST_LINE:
                yield line
            elif kets.starts(text) and (
                "=" in text or not context.known or len(kets.KET.findall(text)) == 1 == len(text.split())
            ):
                statement = [line]
            elif context.is_idle and (
                len(text) > LONGEST or len(NUMBER.findall(text)) > 6 and not _PRODUCT_FIRST.match(text)
            ):
                yield line
            else:
                yield from context.feed(line, *grids.split(number, text), text)
        idle = context.is_idle and not statement
    if statement:
        expansions.add(statement, context.known)
    yield from context.finish()
    yield from expansions.rows()
