"""Finding labels beside a value in tokenized code: in one bracket, across a comparison, or through a variable."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from cg_verify.tables.cells import read_heading, read_label
from cg_verify.tables.layout import to_float, value_in
from cg_verify.tables.literals import number_in
from cg_verify.tables.quantities import MAX_LABELS, MIN_LABELS, USUAL_LABELS, symbol_suggested_by
from cg_verify.tables.source import Item, Node

MAX_SCAN = 100
"""The most tokens that are searched for the end of an expression."""
MAX_RECORD_CELLS = 24
"""A bracket with more is a list, not a record."""
MAX_VALUE_TOKENS = 9
"""A larger bracket inside a cell may be a record of its own."""
MAX_RECORD_TOKENS = 40 * MAX_RECORD_CELLS
MAX_KEY_TOKENS = 6
MAX_TUPLE_ITEMS = 4
"""A call may stand beside its value in a nameless bracket of at most so many items."""
MAX_BINDING_DISTANCE = 600
"""Characters within which a variable that holds a result may be compared with a value."""
THREE_J_NAME = re.compile(r"3_?j|three_?j", re.IGNORECASE)
CG_NAME = re.compile(r"(?i:clebsch|cleb|(?<![a-z])cgc?(?![a-z])|cgcoef)|CG")

_ASSIGNING = frozenset(("=", ":", "=>", "->", ":=", ":>"))
_EQUAL = _ASSIGNING | {"==", "===", "≈", ".eq.", "is"}
_UNEQUAL = frozenset(("<", "<=", ">", ">=", "!=", "/=", "≤", ".lt.", ".le.", ".gt.", ".ge.", ".ne."))
_RELATIONS = _EQUAL | _UNEQUAL | {"&&", "||", "and", "or", ".and.", ".or."}
_APPROXIMATELY = re.compile(r"approx|within|close|near|eq|^\.?(?:to_?be|some|ok)$", re.IGNORECASE)
_PRESERVES_VALUE = re.compile(
    r"\.?(?:\w+::)*(?:|n|s|round|float\d*|double|dble|real|big|\w*simplify|doit|evalf|unwrap|value|item|to_?f\w+|into|"
    r"expect|assert\w*|chop|approx|should|to|be|as|f64|f32)!?",
    re.IGNORECASE,
)
_NO_EQUALITY = re.compile(
    r"(?:^|[_.])(?:ne|[gl][te]|max|min|pow|round|n)!?$|not_?[ae]|greater|less|print|format|raises|throw|death",
    re.IGNORECASE,
)
_CHECKS = re.compile(r"check|assert|expect|verify|require|compare|test", re.IGNORECASE)
_ARROWS = (":", "=>", "->")
_ABSOLUTE = re.compile(r"\.?(?:\w+::)*[fd]?abs[fl]?", re.IGNORECASE)
_TYPE = re.compile(r"double|float|real|precision|dimension|int|integer", re.IGNORECASE)
_TOLERANCE_NAME = re.compile(r"tol|eps|places|digits|delta|decimal|^(?:rel|abs|max_relative|prec|id|n)$")
_LABELS_IN_A_STRING = re.compile(r"[-+\d./]++(?:[ ,;|_]++[-+\d./][-+\d./e]*+){4,9}")


class Cell(NamedTuple):
    """One argument or entry in code, with the offset at which it starts and its keyword, if it has one."""

    number: str | None
    """None if it is no literal number."""
    start: int
    key: str = ""
    word: str = ""
    """Its text, if it is a bare name."""
    followers: tuple[str | None, ...] = ()
    """If it is the argument after a call, the numbers in the arguments after it."""

    @property
    def is_label(self) -> bool:
        return self.number is not None and read_label(self.number) is not None

    @property
    def magnitude(self) -> float:
        return abs(to_float(value_in(self.number or "", False), False))

    @property
    def is_tolerance(self) -> bool:
        """Tells whether the number is small and round, or could be a count of digits."""
        size = self.magnitude
        return size >= 2 or (0 < size <= 0.01 and float(f"{size:.{int(size < 1e-6)}e}") == size)

    @property
    def looks_like_coefficient(self) -> bool:
        """Tells whether it looks like a coefficient even with no labels beside it."""
        text = self.number or ""
        return (
            not self.is_label
            and ("sqrt" in text or len(text.strip("-0.")) > 3)
            and 0 < self.magnitude < 1
            and not self.is_tolerance
        )


class Site(NamedTuple):
    """Where a record's labels stand, and the code around them. The records of one table have the same `frame`."""

    start: int = -1
    frame: tuple[str, ...] = ()


class Record(NamedTuple):
    """Labels and a value that stand together in code, and may be a row."""

    name: str
    """The function or the type, if any."""
    owner: str
    """The variable or the statement that it is listed in."""
    cells: list[Cell]
    start: int
    end: int
    compared: bool = False
    """Whether the last cell is what the others were compared with."""
    site: Site = Site()


class _Step(NamedTuple):
    """One level on the way from the root to a bracket: nodes `first` to `last` of an item of a group."""

    group: Node
    place: int
    first: int
    last: int


def is_named(name: str) -> bool:
    """Tells whether a function or a variable is named after a symbol."""
    return bool(CG_NAME.search(name) or THREE_J_NAME.search(name) or (len(name) > 1 and symbol_suggested_by(name)))


def _is_relation(node: Node) -> bool:
    return node.kind in ("operator", "word") and node.text.lower() in _RELATIONS


def _holds_a_long_bracket(nodes: Sequence[Node]) -> bool:
    return any(node.size > MAX_VALUE_TOKENS for node in nodes)


def _is_one_record(group: Node) -> bool:
    """Tells whether a bracket is short enough for one record, and is no block of statements."""
    is_block = group.text == "{" and not all(item.after_comma for item in group.items[1:])
    return len(group.items) <= MAX_RECORD_CELLS and group.size <= MAX_RECORD_TOKENS and not is_block


def _may_hold_labels(name: str, cells: list[Cell]) -> bool:
    """Tells whether a bracket has several labels, or fewer and some other sign of being a record."""
    labels = sum(cell.is_label for cell in cells)
    return labels > 2 or has_coefficient(cells) or (labels > 0 and is_named(name))


def has_coefficient(cells: list[Cell]) -> bool:
    """Tells whether something that looks like a coefficient stands beside at least two labels."""
    return sum(cell.is_label for cell in cells) > 1 and any(cell.looks_like_coefficient for cell in cells)


def _holds_its_value(name: str, cells: list[Cell]) -> bool:
    """Tells whether the value stands in the bracket with the labels, so that it need not be sought outside."""
    labels, numbers = sum(cell.is_label for cell in cells), sum(cell.number is not None for cell in cells)
    may_be_all_labels = bool(symbol_suggested_by(name)) or labels == numbers == MAX_LABELS
    return has_coefficient(cells) or (numbers > USUAL_LABELS and not may_be_all_labels)


def _split_key(item: Sequence[Node]) -> tuple[str, Sequence[Node]]:
    """Splits `key = value` into its key, which is empty if there is none, and the rest."""
    if len(item) > 2 and item[0].kind in ("word", "string") and item[1].text in _ASSIGNING:
        return item[0].text.strip("\"'."), item[2:]
    return "", item


def bracket_chains(item: Sequence[Node]) -> Iterator[tuple[str, int, int]]:
    """Yields each bracket or run of subscripts: the name before it, and the indices of its first and last node."""
    n = 0
    while n < len(item):
        if item[n].kind == "group":
            named = n > 0 and item[n - 1].kind == "word" and item[n - 1].text not in ("in", "return", "assert")
            first = n - 1 if named else n
            while item[n].text == "[" and n + 1 < len(item) and item[n + 1].text == "[":
                n += 1
            yield item[first].text if named else "", first, n
        n += 1


class RecordFinder:
    """Walks the tree once and collects records. Whether they are coefficients is decided later, group by group."""

    def __init__(self, root: Node, language: str, taken: set[int]) -> None:
        """Finds the records. `taken` has the starts of the brackets that were already read as arrays."""
        self.records: list[Record] = []
        self.sightings: list[Record] = []
        """Every bracket of labels, whether or not a value was found for it."""
        self._language, self._taken = language, taken
        self._path: list[_Step] = []
        self._bound: dict[str, Record] = {}
        self._keys: list[Cell] = []
        self._walk(root, "")

    def _value(self, nodes: Sequence[Node], key: str = "") -> Cell:
        """Reads a number, also inside `approx(...)` or before `atol=...`."""
        start = nodes[0].start
        if (number := number_in(nodes, self._language)) is not None:
            return Cell(number, start, key)
        last = nodes[-1]
        ends_in_keyword = len(nodes) > 1 and last.kind == "word" and nodes[-2].kind != "operator"
        if ends_in_keyword and _TOLERANCE_NAME.search(last.text):
            return self._value(nodes[:-1], key) if len(nodes) < MAX_SCAN else Cell(None, start, key)
        called = next((n for n, node in enumerate(nodes) if node.kind != "word"), 0)
        if called and nodes[called].items and _APPROXIMATELY.search(nodes[called - 1].text):
            holds_call = any(map(_holds_a_long_bracket, nodes[called].items[1:]))
            if not holds_call and all(node.kind == "group" or node.text[0] == "." for node in nodes[called:]):
                return self._value(nodes[called].items[0], key)
        if len(nodes) == 1 and last.text == "/" and len(last.items) == 1:
            return self._value(last.items[0], key)
        return Cell(None, start, key, last.text if all(node.kind == "word" for node in nodes) else "")

    def _cells(self, groups: Sequence[Node]) -> list[Cell] | None:
        """Returns the cells in these brackets and in nameless ones inside, or None if they are more than one record."""
        cells: list[Cell] = []
        lists, may_nest_a_record = 0, False
        for group in groups:
            if group.start in self._taken or not _is_one_record(group):
                return None
            for item in group.items:
                key, rest = _split_key(item)
                if key and _LABELS_IN_A_STRING.search(key):
                    return None
                cell = self._value(rest, key)
                if cell.number is None and len(rest) == 1 and rest[0].kind == "group":
                    inner = self._cells(rest)
                    if inner is None or not self._may_be_labels(inner):
                        return None
                    lists += len(inner) > 3
                    cells += inner
                elif not (key and _TOLERANCE_NAME.search(key.lower())):
                    may_nest_a_record |= cell.number is None and _holds_a_long_bracket(rest)
                    cells.append(cell)
        if may_nest_a_record and (lists or sum(cell.is_label for cell in cells) < MIN_LABELS):
            return None
        return cells if len(cells) <= MAX_RECORD_CELLS and lists < 2 else None

    @staticmethod
    def _may_be_labels(cells: list[Cell]) -> bool:
        numbers = [cell for cell in cells if cell.number]
        return len(numbers) <= USUAL_LABELS or (len(numbers) == MAX_LABELS and all(cell.is_label for cell in numbers))

    def _walk(self, group: Node, owner: str) -> None:
        for index, item in enumerate(group.items):
            own = owner or self._owner(item)
            if len(item) > 2 and self._read_nested_keys(item, own):
                continue
            for name, first, last in bracket_chains(item):
                self._path.append(_Step(group, index, first, last))
                groups = item[first + 1 if name else first : last + 1]
                declared = first > 0 and _TYPE.fullmatch(item[first - 1].text) and last > first + 1
                if not declared and not self._record(name, own, groups):
                    for inner in groups:
                        if inner.start not in self._taken:
                            self._walk(inner, own)
                self._path.pop()
            for n, node in enumerate(item):
                if node.kind == "string" or node.text in self._bound:
                    self._path.append(_Step(group, index, n, n))
                    self._follow_mention(node, own)
                    self._path.pop()

    @staticmethod
    def _owner(item: Item) -> str:
        """Names the list that a statement fills: its variable, or the place of a decorator that lists cases."""
        if item[0].text[0] == "@" and any("parametrize" in node.text for node in item[:4]):
            return f"@{item[0].start}"
        equals = next((n for n, node in enumerate(item[:40]) if node.text == "="), 0)
        colon = next((n for n, node in enumerate(item[:equals]) if node.text == ":"), equals)
        words = [node.text for node in item[: colon or equals] if node.kind == "word"]
        return words[-1] if words and item[-1].kind == "group" and item[equals - 1].text != "(" else ""

    def _follow_mention(self, node: Node, owner: str) -> None:
        """Looks for the value that goes with a string of labels, or with a variable that holds a result."""
        if node.kind == "string":
            if found := _LABELS_IN_A_STRING.fullmatch(node.text[1:-1].strip("()[]<> ")):
                cells = [
                    Cell(text if value_in(text, False) is not None else None, node.start)
                    for text in re.split("[ ,;|_]+", found[0])
                ]
                record = Record("", owner, cells, node.start, node.end)
                are_nine_labels = sum(cell.is_label for cell in cells) == len(cells) == MAX_LABELS
                if len(cells) > USUAL_LABELS and not are_nine_labels:
                    self.records.append(record)
                else:
                    self._compare(record)
            return
        record, (group, index, n, _) = self._bound[node.text], self._path[-1]
        after = group.items[index][n + 1 : n + 2]
        if node.start < record.end:
            return
        if node.start > record.end + MAX_BINDING_DISTANCE or (after and after[0].text == "="):
            del self._bound[node.text]
        else:
            self._compare(record)

    def _record(self, name: str, owner: str, groups: Sequence[Node]) -> bool:
        """Keeps these brackets as a record if they hold labels, and tells whether they do."""
        cells = self._cells(groups)
        if not cells:
            return False
        name = next((cell.word for cell in cells if is_named(cell.word) and not is_named(name)), name)
        if not _may_hold_labels(name, cells):
            return False
        record = Record(name, owner, cells, groups[0].start, groups[-1].end, site=self._site())
        self.sightings.append(record)
        may_be_compared = bool(name) or sum(cell.is_label for cell in cells) > 3
        if _holds_its_value(name, cells) or not (
            self._bind_output(record) or (may_be_compared and self._compare(record))
        ):
            self.records.append(record)
        return True

    def _site(self) -> Site:
        """Describes the current bracket by the calls and the bracket around it, and the tokens on either side."""
        group, index, first, last = self._path[-1]
        item = group.items[index]
        callers = filter(None, map(self._caller, range(len(self._path))))
        before = item[first - 1].text if first else ""
        after = item[last + 1].text if last + 1 < len(item) else ""
        return Site(item[first].start, (*callers, group.text, before, after))

    def _bind_output(self, record: Record) -> bool:
        """Remembers the variable that a call writes its result to, and tells whether there is one.

        That is `&x` in C, or the last argument of a Fortran subroutine.
        """
        cells, (group, index, first, _) = record.cells, self._path[-1]
        last = cells[-1]
        if output := next((cell.word[1:] for cell in cells if cell.word[:1] == "&"), ""):
            self._bound[output] = record._replace(cells=[cell for cell in cells if cell.word[:1] != "&"])
            if not last.number and last.word[:1] != "&":  # the value may stand after the output
                self.records.append(record)
            return True
        is_subroutine = first > 0 and group.items[index][0].text.lower() == "call"
        if is_subroutine and last.word:
            self._bound[last.word] = record._replace(cells=cells[:-1])
            return True
        return False

    def _compare(self, record: Record) -> bool:
        """Looks outwards from the labels for their value, and keeps the record if there is one, readable or not."""
        intact, absolute = True, False
        for depth in range(len(self._path) - 1, -1, -1):
            group, index, first, last = self._path[depth]
            item = group.items[index]
            low, high = first, last + 1
            while low and not _is_relation(item[low - 1]) and first - low < MAX_SCAN:
                low -= 1
            while high < len(item) and not _is_relation(item[high]) and high - last < MAX_SCAN:
                high += 1
            before = [node for node in item[low:first] if node.kind != "word" and not self._is_cast(node)]
            after = item[last + 1 : high]
            is_sum = record.name and (depth or high < len(item))
            if after and not is_sum and (printed := self._value(after)).number:
                return self._keep(record, [printed._replace(number=None if before else printed.number)])
            value, kept = self._value_in_term(before, after)
            intact &= kept and not (absolute and value)
            value = value or self._value_across_relation(record, item, low, high, absolute, intact and not absolute)
            if value and absolute and value.word != "<":
                intact = False
            caller = self._caller(depth)
            is_in_relation = high < len(item) or (low > 0 and item[low - 1].text not in _ASSIGNING)
            if not value and is_in_relation:
                return False
            value = value or self._value_in_argument(record, group, index, caller)
            if value:
                values = (
                    [value, *self._further_values(item[high : high + MAX_RECORD_CELLS])]
                    if intact
                    else [value._replace(number=None)]
                )
                return self._keep(record, values)
            is_wrapped = len(group.items) == 1 or (bool(caller) and is_named(record.name))
            if group.text == "{" or not is_wrapped:
                return False
            absolute |= bool(_ABSOLUTE.fullmatch(caller))
            intact &= bool(_ABSOLUTE.fullmatch(caller) or _PRESERVES_VALUE.fullmatch(caller))
        return False

    def _keep(self, record: Record, values: list[Cell]) -> bool:
        cells = [*record.cells, *(value._replace(key="value", word="") for value in values)]
        start, end = min(record.start, values[0].start), max(record.end, values[-1].start + 1)
        self.records.append(record._replace(cells=cells, start=start, end=end, compared=True))
        return True

    def _further_values(self, rest: Sequence[Node]) -> list[Cell]:
        """Returns the values after the first in `f = sqrt(1/2) = 0.7071`."""
        signs = [n for n, node in enumerate(rest) if node.text in ("=", "==", "≈")]
        if len(signs) < 2 or any(_is_relation(node) and node.text not in _EQUAL for node in rest):
            return []
        spans = [
            (a, b)
            for a, b in pairwise([*signs[1:4], *(signs[4:5] or [len(rest)])])
            if rest[a - 1].kind != "word" and b > a + 1
        ]
        return [self._value(rest[a + 1 : b], "value") for a, b in spans]

    def _read_nested_keys(self, item: Item, owner: str) -> bool:
        """Reads an entry of nested dictionaries whose keys are the labels, and tells whether the item is one."""
        arrow = next((n for n, node in enumerate(item[:MAX_KEY_TOKENS]) if node.text in _ARROWS), 0)
        if not 0 < arrow < len(item) - 1:
            return False
        key = self._value(item[:arrow])
        keys = (self._cells(item[:1]) if arrow == 1 and not key.number else None) or [key]
        last, outer = item[-1], self._keys
        has_all_labels = bool(outer) and len(outer) + len(keys) in (MIN_LABELS, USUAL_LABELS)
        holds_more_keys = bool(last.items) and any(node.text in _ARROWS for node in last.items[0][:MAX_KEY_TOKENS])
        if has_all_labels and not holds_more_keys:
            cells = [*outer, *keys, self._value(item[arrow + 1 :], "value")]
            self.records.append(Record("", owner, cells, item[0].start, last.end, True))
            return True
        if not holds_more_keys or len(outer) + len(keys) > MIN_LABELS or not all(cell.is_label for cell in keys):
            return False
        self._keys = [*outer, *keys]
        self._path.append(_Step(Node("group", "{", 0, 0, [item]), 0, len(item) - 1, len(item) - 1))
        self._walk(last, owner)
        self._path.pop()
        self._keys = outer
        return True

    def _caller(self, depth: int) -> str:
        """Returns the name of the function whose brackets are at this depth of the path."""
        if not depth:
            return ""
        group, index, first, _ = self._path[depth - 1]
        node = group.items[index][first]
        return node.text if node.kind == "word" else ""

    @staticmethod
    def _is_cast(node: Node) -> bool:
        return len(node.items) == 1 and bool(_TYPE.fullmatch(node.items[0][-1].text))

    def _value_in_term(self, before: list[Node], after: Sequence[Node]) -> tuple[Cell | None, bool]:
        """Returns the value in `f - v`, `v - f`, `f + v` or `f.equals(v)`, and whether nothing else is done to f."""
        while after and after[0].kind == "word" and not _TOLERANCE_NAME.search(after[0].text):
            method, *after = after
            arguments = after.pop(0).items if after and after[0].kind == "group" else ()
            if arguments and _APPROXIMATELY.search(method.text):
                return self._value(arguments[0]), not before
            if not _PRESERVES_VALUE.fullmatch(method.text):
                return None, False
        if after and after[0].text in ("-", "+") and len(after) > 1:
            value = self._value(after[1:])
            if value.number and after[0].text == "+":
                value = value._replace(number=f"-{value.number.lstrip('+')}".removeprefix("--"))
            return value, not before
        if len(before) > 1 and before[-1].text == "-":
            return self._value(before[:-1]), not after
        return None, not before and all(node.kind == "word" for node in after)

    def _value_across_relation(
        self, record: Record, item: Item, low: int, high: int, absolute: bool, intact: bool
    ) -> Cell | None:
        """Returns the value on the other side of an equals sign or an arrow."""
        if high < len(item) - 1 and not (item[high].text == "=" and _TOLERANCE_NAME.search(item[high - 1].text)):
            end = high + 1
            while end < len(item) and not _is_relation(item[end]) and end - high < MAX_SCAN:
                end += 1
            value = self._value(item[high + 1 : end]) if end > high + 1 else None
            if item[high].text.lower() in _EQUAL:
                return value
            if absolute and value and item[high].text in ("<", "<=") and value.magnitude < 1e-3:
                return Cell("0", value.start, word="<")
        if low > 1 and item[low - 1].text.lower() in _EQUAL:
            if item[low - 1].text in _ASSIGNING and item[low - 2].kind == "word":
                if record.name and intact:
                    self._bound[item[low - 2].text] = record
                return None
            begin = low - 2
            while begin and not _is_relation(item[begin - 1]) and low - begin < MAX_SCAN:
                begin -= 1
            left = item[begin : low - 1]
            if left[0].text in ("assert", "@test", "@assert", "if") and len(left) > 1:
                left = left[1:]
            is_branch = begin > 0 and item[begin - 1].text == ":" and any(node.text == "?" for node in item[:begin])
            value = Cell(None, left[0].start) if is_branch else self._value(left)
            return value if value.number or item[low - 1].text not in _ASSIGNING else None
        return None

    def _value_in_argument(self, record: Record, group: Node, index: int, caller: str) -> Cell | None:
        """Returns the value that is the argument before or after the call."""
        items, near = group.items, []
        if group.text == "" or _NO_EQUALITY.search(caller) or (not caller and len(items) > MAX_TUPLE_ITEMS):
            return None
        for other, comma in ((index - 1, index), (index + 1, index + 1)):
            if 0 <= other < len(items) and items[comma].after_comma:
                key, rest = _split_key(items[other])
                cell = self._value(rest, key)
                is_option = key and (_TOLERANCE_NAME.search(key.lower()) or read_heading(key).role == "skip")
                may_be_expression = rest[0].kind != "string" and (caller or len(rest) > 1)
                if not is_option and (cell.number or may_be_expression):
                    later = items[other + 1 : other + MAX_TUPLE_ITEMS] if other > index and cell.is_label else ()
                    near.append(cell._replace(followers=tuple(number_in(item, self._language) for item in later)))
        expects_a_value = _APPROXIMATELY.search(caller) or (is_named(record.name) and _CHECKS.search(caller))
        if not expects_a_value and not any(cell.number for cell in near):
            return None
        return min(near, key=lambda cell: (cell.is_tolerance, not cell.number, cell.is_label), default=None)


def spaced_rows(group: Node, language: str) -> list[list[Cell]]:
    """Returns the rows of a matrix whose entries have only blanks between them."""
    rows = []
    for item in group.items:
        cuts = [
            n
            for n, (a, b) in enumerate(pairwise(item), 1)
            if a.end < b.start and a.kind != "operator" and (b.kind != "operator" or b.text in "+-√")
        ]
        if not USUAL_LABELS <= len(cuts) < MAX_RECORD_CELLS:
            return []
        rows.append([Cell(number_in(item[a:b], language), item[a].start) for a, b in pairwise([0, *cuts, len(item)])])
    return rows
