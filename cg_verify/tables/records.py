"""Finding labels beside a value in tokenized code: in one bracket, across a comparison, or through a variable."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from cg_verify.tables.cells import read_heading, read_label
from cg_verify.tables.layout import rough, value_in
from cg_verify.tables.quantities import MOST_LABELS, suggested_by
from cg_verify.tables.source import Item, Piece
from cg_verify.tables.spelling import number_in

MOST_CELLS = 24
"""A bracket with more is a list, not a record."""
BINDING_REACH = 600
"""Characters within which a variable that holds a result may be compared with a value."""
THREE_J_NAME = re.compile(r"3_?j|three_?j", re.IGNORECASE)
CG_NAME = re.compile(r"(?i:clebsch|cleb|(?<![a-z])cgc?(?![a-z])|cgcoef)|CG")

_ASSIGNING = frozenset(("=", ":", "=>", "->", ":=", ":>"))
_EQUAL = _ASSIGNING | {"==", "===", "≈", ".eq.", "is"}
_UNEQUAL = frozenset(("<", "<=", ">", ">=", "!=", "/=", "≤", ".lt.", ".le.", ".gt.", ".ge.", ".ne."))
_RELATIONS = _EQUAL | _UNEQUAL | {"&&", "||", "and", "or", ".and.", ".or."}
_APPROXIMATELY = re.compile(r"approx|within|close|near|eq|^\.?(?:to_?be|some|ok)$", re.IGNORECASE)
_KEEPING = re.compile(
    r"\.?(?:\w+::)*(?:|n|s|round|float\d*|double|dble|real|big|\w*simplify|doit|evalf|unwrap|value|item|to_?f\w+|into|"
    r"expect|assert\w*|chop|approx|should|to|be|as|f64|f32)!?",
    re.IGNORECASE,
)
_NO_EQUALITY = re.compile(
    r"(?:^|[_.])(?:ne|[gl][te]|max|min|pow|round|n)!?$|not_?[ae]|greater|less|print|format|raises", re.IGNORECASE
)
_ABSOLUTE = re.compile(r"\.?(?:\w+::)*[fd]?abs[fl]?", re.IGNORECASE)
_TYPE = re.compile(r"double|float|real|precision|dimension|int|integer", re.IGNORECASE)
_TOLERANCE_NAME = re.compile(r"tol|eps|places|digits|delta|decimal|^(?:rel|abs|max_relative|prec|id|n)$")
_LABELS_IN_A_STRING = re.compile(r"[-+\d./]++(?:[ ,;|_]++[-+\d./][-+\d./e]*+){4,9}")


class Cell(NamedTuple):
    number: str | None
    """None if it is no literal number."""
    start: int
    key: str = ""
    word: str = ""
    """If it is a bare name."""

    @property
    def is_label(self) -> bool:
        return self.number is not None and read_label(self.number) is not None

    @property
    def magnitude(self) -> float:
        return abs(rough(value_in(self.number or "", False), False))

    @property
    def is_tolerance(self) -> bool:
        """A small round number, or a count of digits."""
        size = self.magnitude
        return size >= 2 or (0 < size <= 0.01 and float(f"{size:.{int(size < 1e-6)}e}") == size)

    @property
    def is_telling(self) -> bool:
        """Whether it looks like a coefficient even with no labels beside it."""
        text = self.number or ""
        return (
            not self.is_label
            and ("sqrt" in text or len(text.strip("-0.")) > 3)
            and 0 < self.magnitude < 1
            and not self.is_tolerance
        )


class Record(NamedTuple):
    name: str
    """The function or the type, if any."""
    owner: str
    """The variable or the statement that it is listed in."""
    cells: list[Cell]
    start: int
    end: int
    compared: bool = False
    """Whether the last cell is what the others were compared with."""


class _Step(NamedTuple):
    """One level on the way from the root to a bracket: pieces `first` to `last` of an item of a group."""

    group: Piece
    place: int
    first: int
    last: int


def is_named(name: str) -> bool:
    return bool(CG_NAME.search(name) or THREE_J_NAME.search(name) or (len(name) > 1 and suggested_by(name)))


def _is_relation(piece: Piece) -> bool:
    return piece.kind in ("operator", "word") and piece.text.lower() in _RELATIONS


def _keyed(item: Sequence[Piece]) -> tuple[str, Sequence[Piece]]:
    if len(item) > 2 and item[0].kind in ("word", "string") and item[1].text in _ASSIGNING:
        return item[0].text.strip("\"'."), item[2:]
    return "", item


def chains(item: Sequence[Piece]) -> Iterator[tuple[str, int, int]]:
    """Each bracket or run of subscripts, with the name before it: the name, the first piece and the last."""
    n = 0
    while n < len(item):
        if item[n].kind == "group":
            named = n > 0 and item[n - 1].kind == "word" and item[n - 1].text not in ("in", "return", "assert")
            first = n - named
            while item[n].text == "[" and n + 1 < len(item) and item[n + 1].text == "[":
                n += 1
            yield item[first].text if named else "", first, n
        n += 1


class Finder:
    """Walks the tree once. Whether a record is about coefficients at all is decided later, among its kind."""

    def __init__(self, root: Piece, language: str, taken: set[int]) -> None:
        """`taken` has the starts of the brackets that were read as arrays."""
        self.records: list[Record] = []
        self._language, self._taken = language, taken
        self._path: list[_Step] = []
        self._bound: dict[str, Record] = {}
        self._keys: list[Cell] = []
        self._walk(root, "")

    def _value(self, pieces: Sequence[Piece], key: str = "") -> Cell:
        """A number, also inside `approx(...)` or before `atol=...`."""
        start = pieces[0].start
        if (number := number_in(pieces, self._language)) is not None:
            return Cell(number, start, key)
        last = pieces[-1]
        if (
            last.kind == "word"
            and len(pieces) > 1
            and _TOLERANCE_NAME.search(last.text)
            and pieces[-2].kind != "operator"
        ):
            return self._value(pieces[:-1], key) if len(pieces) < 100 else Cell(None, start, key)
        called = next((n for n, piece in enumerate(pieces) if piece.kind != "word"), 0)
        if called and pieces[called].items and _APPROXIMATELY.search(pieces[called - 1].text):
            holds_call = any(piece.size > 9 for item in pieces[called].items[1:] for piece in item)
            if not holds_call and all(piece.kind == "group" or piece.text[0] == "." for piece in pieces[called:]):
                return self._value(pieces[called].items[0], key)
        if len(pieces) == 1 and last.text == "/" and len(last.items) == 1:
            return self._value(last.items[0], key)
        return Cell(None, start, key, last.text if all(piece.kind == "word" for piece in pieces) else "")

    def _cells(self, groups: Sequence[Piece]) -> list[Cell] | None:
        """What is in the brackets and in nameless ones inside. None if that is more than one record."""
        cells: list[Cell] = []
        lists = 0
        for group in groups:
            if len(group.items) > MOST_CELLS or group.start in self._taken or group.size > 40 * MOST_CELLS:
                return None
            if group.text == "{" and not all(item.after_comma for item in group.items[1:]):
                return None
            for item in group.items:
                key, rest = _keyed(item)
                if key and _LABELS_IN_A_STRING.search(key):
                    return None
                cell = self._value(rest, key)
                if cell.number is None and len(rest) == 1 and rest[0].kind == "group":
                    inner = self._cells(rest)
                    if inner is None or not self._may_be_labels(inner):
                        return None
                    lists += len(inner) > 3
                    cells += inner
                elif cell.number is None and any(piece.kind == "group" and piece.size > 9 for piece in rest):
                    return None
                elif not (key and _TOLERANCE_NAME.search(key.lower())):
                    cells.append(cell)
        return cells if len(cells) <= MOST_CELLS and lists < 2 else None

    @staticmethod
    def _may_be_labels(cells: list[Cell]) -> bool:
        numbers = [cell for cell in cells if cell.number]
        return len(numbers) <= 6 or (len(numbers) == MOST_LABELS and all(cell.is_label for cell in numbers))

    def _walk(self, group: Piece, owner: str) -> None:
        for index, item in enumerate(group.items):
            own = owner or self._owner(item)
            if len(item) > 2 and self._under_keys(item, own):
                continue
            for name, first, last in chains(item):
                self._path.append(_Step(group, index, first, last))
                groups = item[first + bool(name) : last + 1]
                declared = first > 0 and _TYPE.fullmatch(item[first - 1].text) and last > first + 1
                if not declared and not self._record(name, own, groups):
                    for inner in groups:
                        if inner.start not in self._taken:
                            self._walk(inner, own)
                self._path.pop()
            for n, piece in enumerate(item):
                if piece.kind == "string" or piece.text in self._bound:
                    self._path.append(_Step(group, index, n, n))
                    self._mention(piece, own)
                    self._path.pop()

    @staticmethod
    def _owner(item: Item) -> str:
        """The variable that a statement fills, or the place of a decorator that lists cases."""
        if item[0].text[0] == "@" and any("parametrize" in piece.text for piece in item[:4]):
            return f"@{item[0].start}"
        equals = next((n for n, piece in enumerate(item[:40]) if piece.text == "="), 0)
        colon = next((n for n, piece in enumerate(item[:equals]) if piece.text == ":"), equals)
        words = [piece.text for piece in item[: colon or equals] if piece.kind == "word"]
        return words[-1] if words and item[-1].kind == "group" and item[equals - 1].text != "(" else ""

    def _mention(self, piece: Piece, owner: str) -> None:
        """A string of labels, or a variable that holds a result."""
        if piece.kind == "string":
            if found := _LABELS_IN_A_STRING.fullmatch(piece.text[1:-1].strip("()[]<> ")):
                cells = [
                    Cell(text if value_in(text, False) is not None else None, piece.start)
                    for text in re.split("[ ,;|_]+", found[0])
                ]
                record = Record("", owner, cells, piece.start, piece.end)
                if len(cells) > 6 and not sum(cell.is_label for cell in cells) == len(cells) == MOST_LABELS:
                    self.records.append(record)
                else:
                    self._compare(record)
            return
        record, (group, index, n, _) = self._bound[piece.text], self._path[-1]
        after = group.items[index][n + 1 : n + 2]
        if piece.start < record.end:
            return
        if piece.start > record.end + BINDING_REACH or (after and after[0].text == "="):
            del self._bound[piece.text]
        else:
            self._compare(record)

    def _record(self, name: str, owner: str, groups: Sequence[Piece]) -> bool:
        """Whether these brackets hold labels, so that there is nothing to look for inside."""
        cells = self._cells(groups)
        if not cells:
            return False
        name = next((cell.word for cell in cells if is_named(cell.word) and not is_named(name)), name)
        labels, numbers = sum(cell.is_label for cell in cells), sum(cell.number is not None for cell in cells)
        telling = labels > 1 and any(cell.is_telling for cell in cells)
        if not (labels > 2 or telling or (labels and is_named(name))):
            return False
        record = Record(name, owner, cells, groups[0].start, groups[-1].end)
        complete = telling or (numbers > 6 and not suggested_by(name) and not labels == numbers == MOST_LABELS)
        output = next((cell.word[1:] for cell in cells if cell.word[:1] == "&"), "")
        step = self._path[-1]
        called = step.first and step.group.items[step.place][0].text.lower() == "call"
        if not complete and (output or (called and cells[-1].word)):
            inputs = [cell for cell in cells if cell.word[:1] != "&"] if output else cells[:-1]
            self._bound[output or cells[-1].word] = record._replace(cells=inputs)
            self.records += [record] if output and not cells[-1].number and cells[-1].word[:1] != "&" else []
        elif complete or not ((labels > 3 or name) and self._compare(record)):
            self.records.append(record)
        return True

    def _compare(self, record: Record) -> bool:
        """Looks outwards from the labels for their value, and keeps the record if there is one, readable or not."""
        intact, absolute = True, False
        for depth in range(len(self._path) - 1, -1, -1):
            group, index, first, last = self._path[depth]
            item = group.items[index]
            low, high = first, last + 1
            while low and not _is_relation(item[low - 1]) and first - low < 100:
                low -= 1
            while high < len(item) and not _is_relation(item[high]) and high - last < 100:
                high += 1
            before = [piece for piece in item[low:first] if piece.kind != "word" and not self._is_cast(piece)]
            after = item[last + 1 : high]
            is_sum = record.name and (depth or high < len(item))
            if after and not is_sum and (printed := self._value(after)).number:
                return self._keep(record, [printed._replace(number=None if before else printed.number)])
            value, kept = self._in_term(before, after)
            intact &= kept and not (absolute and value)
            value = value or self._across(record, item, low, high, absolute, intact and not absolute)
            if value and absolute and value.word != "<":
                intact = False
            caller = self._caller(depth)
            if not value and (high < len(item) or (low and item[low - 1].text not in _ASSIGNING)):
                return False
            value = value or self._beside(group, index, caller)
            if value:
                values = (
                    [value, *self._further(item[high : high + MOST_CELLS])] if intact else [value._replace(number=None)]
                )
                return self._keep(record, values)
            if group.text == "{" or (len(group.items) > 1 and not (caller and is_named(record.name))):
                return False
            absolute |= bool(_ABSOLUTE.fullmatch(caller))
            intact &= bool(_ABSOLUTE.fullmatch(caller) or _KEEPING.fullmatch(caller))
        return False

    def _keep(self, record: Record, values: list[Cell]) -> bool:
        cells = [*record.cells, *(Cell(value.number, value.start, "value") for value in values)]
        start, end = min(record.start, values[0].start), max(record.end, values[-1].start + 1)
        self.records.append(Record(record.name, record.owner, cells, start, end, True))
        return True

    def _further(self, rest: Sequence[Piece]) -> list[Cell]:
        """The values after the first in `f = sqrt(1/2) = 0.7071`."""
        signs = [n for n, piece in enumerate(rest) if piece.text in ("=", "==", "≈")]
        if len(signs) < 2 or any(_is_relation(piece) and piece.text not in _EQUAL for piece in rest):
            return []
        spans = [
            (a, b)
            for a, b in pairwise([*signs[1:4], *(signs[4:5] or [len(rest)])])
            if rest[a - 1].kind != "word" and b > a + 1
        ]
        return [self._value(rest[a + 1 : b], "value") for a, b in spans]

    def _under_keys(self, item: Item, owner: str) -> bool:
        """Whether this is an entry of dictionaries inside each other, whose keys are the labels."""
        arrow = next((n for n, piece in enumerate(item[:6]) if piece.text in (":", "=>", "->")), 0)
        if not 0 < arrow < len(item) - 1:
            return False
        key = self._value(item[:arrow])
        keys = (self._cells(item[:1]) if arrow == 1 and not key.number else None) or [key]
        last, outer = item[-1], self._keys
        if outer and len(outer) + len(keys) in (5, 6) and last.text != "{" and last.size < MOST_CELLS:
            cells = [*outer, *keys, self._value(item[arrow + 1 :], "value")]
            self.records.append(Record("", owner, cells, item[0].start, last.end, True))
            return True
        if len(outer) + len(keys) > 5 or not all(cell.is_label for cell in keys) or not last.items:
            return False
        if not any(piece.text in (":", "=>", "->") for piece in last.items[0][:6]):
            return False
        self._keys = [*outer, *keys]
        self._path.append(_Step(Piece("group", "{", 0, 0, [item]), 0, len(item) - 1, len(item) - 1))
        self._walk(last, owner)
        self._path.pop()
        self._keys = outer
        return True

    def _caller(self, depth: int) -> str:
        if not depth:
            return ""
        group, index, first, _ = self._path[depth - 1]
        piece = group.items[index][first]
        return piece.text if piece.kind == "word" else ""

    @staticmethod
    def _is_cast(piece: Piece) -> bool:
        return len(piece.items) == 1 and bool(_TYPE.fullmatch(piece.items[0][-1].text))

    def _in_term(self, before: list[Piece], after: Sequence[Piece]) -> tuple[Cell | None, bool]:
        """The value in `f - v`, `v - f`, `f + v` or `f.equals(v)`, and whether nothing else is done to f."""
        while after and after[0].kind == "word" and not _TOLERANCE_NAME.search(after[0].text):
            method, *after = after
            arguments = after.pop(0).items if after and after[0].kind == "group" else ()
            if arguments and _APPROXIMATELY.search(method.text):
                return self._value(arguments[0]), not before
            if not _KEEPING.fullmatch(method.text):
                return None, False
        if after and after[0].text in ("-", "+") and len(after) > 1:
            value = self._value(after[1:])
            if value.number and after[0].text == "+":
                value = value._replace(number=f"-{value.number.lstrip('+')}".removeprefix("--"))
            return value, not before
        if len(before) > 1 and before[-1].text == "-":
            return self._value(before[:-1]), not after
        return None, not before and all(piece.kind == "word" for piece in after)

    def _across(self, record: Record, item: Item, low: int, high: int, absolute: bool, intact: bool) -> Cell | None:
        """The value on the other side of an equals sign or an arrow."""
        if high < len(item) - 1 and not (item[high].text == "=" and _TOLERANCE_NAME.search(item[high - 1].text)):
            end = high + 1
            while end < len(item) and not _is_relation(item[end]) and end - high < 100:
                end += 1
            value = self._value(item[high + 1 : end]) if end > high + 1 else None
            if item[high].text.lower() in _EQUAL:
                return value
            if absolute and value and item[high].text in ("<", "<=") and value.magnitude < 1e-3:
                return Cell("0", value.start, word="<")
        if low > 1 and item[low - 1].text.lower() in _EQUAL:
            if item[low - 1].text in _ASSIGNING and item[low - 2].kind == "word":
                self._bound |= {item[low - 2].text: record} if record.name and intact else {}
                return None
            begin = low - 2
            while begin and not _is_relation(item[begin - 1]) and low - begin < 100:
                begin -= 1
            left = item[begin : low - 1]
            left = left[left[0].text in ("assert", "@test", "@assert", "if") and len(left) > 1 :]
            value = self._value(left)
            return value if value.number or item[low - 1].text not in _ASSIGNING else None
        return None

    def _beside(self, group: Piece, index: int, caller: str) -> Cell | None:
        """The value as the argument before or after."""
        items, near = group.items, []
        if group.text == "" or _NO_EQUALITY.search(caller) or (not caller and len(items) > 4):
            return None
        for other, comma in ((index - 1, index), (index + 1, index + 1)):
            if 0 <= other < len(items) and items[comma].after_comma:
                key, rest = _keyed(items[other])
                cell = self._value(rest, key)
                skipped = key and (_TOLERANCE_NAME.search(key.lower()) or read_heading(key).role == "skip")
                if not skipped and (cell.number or (rest[0].kind != "string" and (caller or len(rest) > 1))):
                    near.append(cell)
        if not _APPROXIMATELY.search(caller) and not any(cell.number for cell in near):
            return None
        return min(near, key=lambda cell: (cell.is_tolerance, not cell.number, cell.is_label), default=None)


def spaced_rows(group: Piece, language: str) -> list[list[Cell]]:
    """The rows of a matrix whose entries have only blanks between them."""
    rows = []
    for item in group.items:
        cuts = [
            n
            for n, (a, b) in enumerate(pairwise(item), 1)
            if a.end < b.start and a.kind != "operator" and (b.kind != "operator" or b.text in "+-√")
        ]
        if not 5 < len(cuts) < MOST_CELLS:
            return []
        rows.append([Cell(number_in(item[a:b], language), item[a].start) for a, b in pairwise([0, *cuts, len(item)])])
    return rows
