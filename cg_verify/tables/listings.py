"""Rows from a text that has code in it. Records of one function or list make a section; the rest is no data."""

import re
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise, product

from cg_verify.errors import InputError
from cg_verify.reference.coupling import NAMES
from cg_verify.symbols.signatures import ORDERS, Declared
from cg_verify.tables import arrays, tensors
from cg_verify.tables.cells import is_header, read_heading, read_label
from cg_verify.tables.layout import Layout
from cg_verify.tables.quantities import (
    MAX_LABELS,
    MIN_LABELS,
    USUAL_LABELS,
    label_count_of,
    symbol_named_in,
    symbol_suggested_by,
)
from cg_verify.tables.records import (
    CG_NAME,
    THREE_J_NAME,
    Cell,
    Record,
    RecordFinder,
    has_coefficient,
    is_named,
    spaced_rows,
)
from cg_verify.tables.rows import NUMBER, Commented, Row, Section, TextPosition, looks_like_data
from cg_verify.tables.source import Node, Source

SAMPLE_RECORDS = 20
MAX_TRIED_LABEL = 10_000
NO_LABEL = Section(
    quantity="damaged", note="a label of a record is missing or no literal number, and code is not run; write it out"
)
NO_VALUE = Section(
    quantity="damaged",
    note="the value of a record is missing or no literal number, and code is not run; write it as a decimal or a root",
)
NO_ENTRY = Section(
    quantity="damaged",
    note="an entry of an array is no literal number, and code is not run; write it as a decimal or a root",
)
SPLIT_VALUE = Section(
    quantity="damaged",
    note="the value of a record seems to be spread over several integers; write it as one decimal or root",
)
_USUAL_LAYOUTS = [
    Layout(tuple((name, n) for n, name in enumerate(order)), tuple(order) if doubled else (), quantity)
    for order in (order.split(",") for order in ORDERS)
    for doubled, quantity in product((False, True), ("cg", "3j"))
    if len(order) >= MIN_LABELS and set(order) <= set(NAMES)
]
_PRINTED = re.compile(r"[)\]; ]*+(?:#|//|!|\n) *+(?:=>?|->|≈)? *+(-?\d\.\d+(?:e-?\d+)?) *$", re.MULTILINE)
_FLAT_ROW = re.compile(r"^[ \t&]*+((?:[-+]?[\d./]++, *+){6}[-+]?[\d.]++(?:[eEdD][-+]?\d+)?)[ ,&/]*+$", re.MULTILINE)
_PUNCTUATION = re.compile(r"[=(){}\[\];]")
_SYMBOL = re.compile(r"[<⟨|][-+\d\s.,;/|]{3,80}[>⟩]|\b[369]j ?\([-+\d\s./]{11,80}\)|(?:\d[ \t]++[-+]?[\d./]{0,30}){6}")
_VALUED = re.compile(r"\.\d|(?i:sqrt)|√|\d/\d|[<⟨|]|[=:>] *[-+]?\d")
_WORDS = re.compile(r"[\w*]+")


def _obeys_rules(cells: list[Cell], width: int) -> bool:
    """Tells whether some usual order of this many labels in a row satisfies the selection rules."""
    texts = [cell.number if cell.is_label and cell.magnitude < MAX_TRIED_LABEL else "" for cell in cells if cell.number]
    return any(
        any(labels) and layout.allows(labels)
        for start in range(min(len(texts) - width, 2) + 1)
        for layout in _USUAL_LAYOUTS
        if len(layout.labels) == width and (labels := layout.labels_of([text or "" for text in texts[start:]]))
    )


def _are_coefficients(records: list[Record]) -> bool:
    """Tells whether records of one shape are coefficients, rather than dates, colours or other results."""
    some = records[:: len(records) // SAMPLE_RECORDS + 1]
    if is_named(some[0].name) or is_header([cell.key for cell in some[0].cells]):
        return True
    if any(has_coefficient(record.cells) for record in some):
        return is_named(some[0].owner) or any(_labels_in(record) >= MIN_LABELS for record in some)
    small = [r for r in some if not r.cells[-1].magnitude > 1 or not r.cells[0].magnitude > 1]
    return 2 * sum(_obeys_rules(record.cells, USUAL_LABELS) for record in small) > len(some)


def _labels_in(record: Record) -> int:
    return sum(cell.is_label for cell in record.cells)


def _label_count(name: str, records: list[Record]) -> int:
    """Returns the number of labels in these records: that of the symbol named, or else what the records suggest."""
    if is_named(name):
        return label_count_of(symbol_named_in(name))
    numbers = ([cell for cell in record.cells if cell.number] for record in records)
    has_most = [len(cells) > MAX_LABELS <= sum(cell.is_label for cell in cells[:-1]) for cells in numbers]
    return MAX_LABELS if 2 * sum(has_most) > len(has_most) else label_count_of(None)


def _holds_only_tolerances(column: list[Cell]) -> bool:
    return column[0].key != "value" and all(cell.is_tolerance or not cell.number for cell in column)


def _is_spare(column: list[Cell], previous: list[Cell]) -> bool:
    """Tells whether a column after the first value holds codes or tolerances, some of them by name."""
    numbers = [cell for cell in column if cell.number]
    is_mostly_names = 2 * len(numbers) < len(column) and all(cell.is_label for cell in numbers)
    nonzero = [cell for cell in column if cell.magnitude != 0]
    follows_values = any(cell.looks_like_coefficient for cell in previous)
    return is_mostly_names or (follows_values and bool(nonzero) and _holds_only_tolerances(nonzero))


def _columns(records: list[Record], labels: int) -> list[int]:
    """Returns the columns of the labels and the values, without those of names, output arguments and tolerances."""
    columns = [[record.cells[n] for record in records] for n in range(len(records[0].cells))]
    numeric = [n for n, cells in enumerate(columns) if cells[0].key == "value" or any(cell.number for cell in cells)]
    spare = [n for n in numeric[labels:] if _holds_only_tolerances(columns[n])]
    spare += [n for before, n in pairwise(numeric[labels:]) if _is_spare(columns[n], columns[before])]
    kept = [n for n in numeric if n not in spare]
    return kept if len(kept) > labels or len(numeric) < len(columns) else numeric[: labels + 1]


def _has_split_values(records: list[Record], columns: list[int]) -> bool:
    """Tells whether each value is an integer that further ones follow, such as a numerator and a denominator.

    A count of digits may follow a value too, but it is one number, and the same in every record.
    """
    tails = set()
    for record in records:
        value, *rest = record.cells[columns[-1] :]
        tail = tuple(filter(None, (*value.followers, *(cell.number for cell in rest))))
        if not (tail and all(text.lstrip("+-").isdecimal() for text in (value.number or "", *tail))):
            return False
        tails.add(tail)
    has_nonzero_value = any(record.cells[columns[-1]].magnitude for record in records)
    return has_nonzero_value and (len(tails) > 1 or len(tails.pop()) > 1)


class _Listing:
    """Finds the records and arrays in one source text, and turns them into rows."""

    def __init__(self, text: str, language: str) -> None:
        self.text, self._language = text, language
        self._starts = [0, *(found.end() for found in re.finditer("\n", text))]
        self.used: set[int] = set()
        """The lines that records and arrays stand on."""
        self.tensors: dict[int, tensors.Tensor] = {}
        self._lists: dict[str, int] = {}
        self._value_arrays: dict[int, list[arrays.Array]] = {}
        """By their length, the arrays that may be values for a list of labels."""
        self._sightings: list[Record] = []
        self._unreadable_entries: list[Cell] = []
        source = Source(text, language)
        self._records = self._find(source.root)
        self._commented: set[int] = set()
        for start, comment in self._joined(source.comments):
            if len(NUMBER.findall(comment)) > 3 and max(map(comment.count, "([{")):
                found = RecordFinder(Source(comment, "comment", start).root, language, set()).records
                self._commented |= {record.start for record in found}
                self._records += found
            for row in _FLAT_ROW.finditer(comment) if language else ():
                offset = start + row.start(1)
                cells = [Cell(text.strip(), offset) for text in row[1].split(",")]
                self._commented.add(offset)
                self._records.append(Record("", "", cells, offset, start + row.end(1)))

    def _joined(self, comments: list[tuple[int, str]]) -> Iterator[tuple[int, str]]:
        """Joins the comments on adjacent lines, since a record may run over them."""
        parts: list[str] = []
        first = end = 0
        for start, comment in comments:
            if parts and (start - end > 200 or self.text[end:start].strip()):
                yield first, "".join(parts)
                parts = []
            first = first if parts else start
            parts += [self.text[end:start] if parts else "", comment]
            end = start + len(comment)
        yield first, "".join(parts)

    def position(self, offset: int) -> TextPosition:
        line = bisect_right(self._starts, offset)
        return TextPosition(line, offset - self._starts[line - 1] + 1)

    def _mark_used(self, start: int, end: int) -> None:
        self.used.update(range(self.position(start).line, self.position(end - 1).line + 1))

    def _find(self, root: Node) -> list[Record]:
        """Returns the records in the code, and collects its tensors on the way."""
        found, taken, records = list(arrays.arrays_in(root, self._language)), set(), []
        for columns, rows in arrays.column_records(found):
            records += rows
            for array in columns:
                taken.add(array.start)
                self._mark_used(array.start, array.end)
        for array in found:
            if array.start in taken or arrays.holds_records(array):
                continue
            rows = arrays.flat_records(array)
            if rows or self._take_tensor(array):
                records += rows
                taken.add(array.start)
                self._mark_used(array.start, array.end)
            if not rows and len(array.shape) == 1 and any(cell.looks_like_coefficient for cell in array.cells):
                self._value_arrays.setdefault(len(array.cells), []).append(array)
        for group in self._matrices(root):
            if rows_of_cells := spaced_rows(group, self._language):
                taken.add(group.start)
                records += [Record("", "", row, row[0].start, row[-1].start + 1) for row in rows_of_cells]
        finder = RecordFinder(root, self._language, taken)
        self._sightings = finder.sightings
        return records + finder.records

    def _take_tensor(self, array: arrays.Array) -> bool:
        """Keeps an array of values without labels, or those of its entries that cannot be read. Tells if it is one."""
        texts = [cell.number or "0" for cell in array.cells]
        tensor = tensors.Tensor(array.name, array.shape, texts, self._places(array))
        if not tensors.is_tensor(tensor):
            return False
        if unreadable := [cell for cell in array.cells if not cell.number]:
            self._unreadable_entries += unreadable
        else:
            self.tensors[array.start] = tensor
        return True

    def _places(self, array: arrays.Array) -> Callable[[int], TextPosition]:
        return lambda n: self.position(array.cells[n].start)

    def _matrices(self, group: Node) -> Iterator[Node]:
        for node in (node for item in group.items for node in item if node.size > 6):
            if node.text == "[":
                yield node
            yield from self._matrices(node)

    def _group_records(self) -> dict[tuple[str, str, tuple[str, ...]], list[Record]]:
        """Groups the records by function, list and keywords. One that is commented out joins the list around it."""
        shapes = defaultdict(list)
        sizes = Counter(record.owner for record in self._records)
        owner = next((record.owner for record in self._records if sizes[record.owner] > 1), "")
        for record in sorted(self._records, key=lambda record: record.start):
            printed = _PRINTED.match(self.text, record.end) if is_named(record.name) and not record.compared else None
            if printed and len(record.cells) <= label_count_of(symbol_named_in(record.name)):
                cells = [*record.cells, Cell(printed[1], printed.start(1), "value")]
                record = record._replace(cells=cells, end=printed.end(), compared=True)
                self._commented.add(record.start)
            if is_header([cell.key for cell in record.cells]) and all(cell.key for cell in record.cells):
                record.cells.sort(key=lambda cell: (read_heading(cell.key).role[:1] not in ("j", "m"), cell.key))
            if record.start not in self._commented:
                owner = record.owner if sizes[record.owner] > 1 else ""
            own = "" if is_named(record.name) else owner
            shapes[record.name, own, tuple(cell.key for cell in record.cells)].append(record)
        return shapes

    def _header(self, records: list[Record], columns: list[int]) -> tuple[str, ...]:
        """Returns the records' keywords as a header, or names from a line above if no usual order fits the labels."""
        keys = [records[0].cells[n].key for n in columns]
        if is_header(keys):
            return tuple(keys)
        some = records[:SAMPLE_RECORDS]
        if 2 * sum(_obeys_rules(record.cells, min(USUAL_LABELS, len(columns) - 1)) for record in some) <= len(some):
            for line in self.text[max(0, records[0].start - 500) : records[0].start].splitlines()[::-1]:
                names = [word for word in _WORDS.findall(line) if read_heading(word).role not in ("", "skip")]
                if len(names) == len(columns) and is_header(names) and "struct" not in line:
                    return tuple(names)
        return ()

    def _row(self, record: Record, cells: list[str], start: int, section: Section) -> Row:
        self._mark_used(record.start, record.end)
        position = self.position(start)
        return Commented(*position) if record.start in self._commented else position, cells, section

    def _left_out(self, record: Record, section: Section) -> Row:
        """Makes a damaged row that shows the record's text."""
        start = max(self._starts[self.position(record.start).line - 1], record.start - 30)
        shown = self.text[start : record.start] + self.text[record.start : record.start + 200].partition("\n")[0]
        return self._row(record, [shown.strip()], record.start, section)

    def _section(self, name: str, owner: str, records: list[Record]) -> Iterator[Row]:
        """Yields the rows of one group of records."""
        labels, first = _label_count(name, records), records[0].cells
        columns = _columns(records, labels)
        if len(columns) < labels or (len(columns) == labels < len(first)):
            yield from (self._left_out(r, NO_LABEL if r.cells[-1].number else NO_VALUE) for r in records)
            return
        if len(columns) > labels and _has_split_values(records, columns):
            yield from (self._left_out(record, SPLIT_VALUE) for record in records)
            return
        some = records[:200]
        value = max(columns, key=lambda n: (first[n].key == "value", sum(not r.cells[n].is_label for r in some), n))
        quantity = "3j" if THREE_J_NAME.search(name) else None
        quantity = quantity or ("cg" if CG_NAME.search(name) and records[0].compared else symbol_named_in(name))
        title = name or (owner if owner[:1] != "@" else f"list {self._lists.setdefault(owner, len(self._lists) + 1)}")
        note = f"records {f'of {title[:60]}' if title else 'in brackets'}"
        if len(columns) != labels + 1:
            note += f", of {len(columns)} numbers"
        likely, around = (None, None) if quantity else (symbol_suggested_by(name), symbol_named_in(owner))
        section = Section(self._header(records, columns), quantity, note=note, likely=likely, title=around)
        for record in records:
            if all(record.cells[n].number for n in columns):
                yield self._row(
                    record, [record.cells[n].number or "" for n in columns], record.cells[value].start, section
                )
            else:
                yield self._left_out(record, NO_LABEL if record.cells[value].number else NO_VALUE)

    def rows(self) -> list[Row]:
        """Returns the rows of all records that are coefficients, in the order of the text."""
        rows: list[Row] = []
        read, rest, tabulated = set(), [], list[Record]()
        for (name, owner, _), group in self._group_records().items():
            records = self._with_listed_values(group) if owner and not name else group
            if any(map(_has_labels_and_value, records)) and _are_coefficients(records):
                records = [record for record in records if _has_labels_and_value(record) or not record.compared]
                rows += self._section(name, owner, records)
                read.add((name, owner))
                tabulated += records
            else:
                rest.append((name, owner, records))
        without_value = {record.start: record for record in self._lookalikes(tabulated)}
        for name, owner, records in rest:
            if (name, owner) in read and not is_named(name):
                listed = (r for r in records if r.start not in self._commented and (owner or name or self._is_among(r)))
                without_value |= {record.start: record for record in listed}
            elif not name and _is_list_of_short_records(records):
                valued = (r for r in records if any(cell.looks_like_coefficient for cell in r.cells))
                rows += (self._left_out(record, NO_LABEL) for record in valued)
        rows += (self._left_out(record, NO_VALUE) for record in without_value.values())
        for cell in self._unreadable_entries:
            rows.append(self._left_out(Record("", "", [cell], cell.start, cell.start + 1), NO_ENTRY))
        return sorted(rows, key=lambda row: row[0])

    def _lookalikes(self, tabulated: list[Record]) -> Iterator[Record]:
        """Yields the calls with literal labels that are written like those of the table, and were given no value."""
        calls = [record for record in tabulated if record.name and record.start not in self._commented]
        frames, starts = {(r.name, r.site.frame) for r in calls}, {record.site.start for record in tabulated}
        for record in self._sightings:
            is_unread = (record.name, record.site.frame) in frames and record.site.start not in starts
            if is_unread and _has_literal_labels(record.name, record.cells):
                yield record

    def _with_listed_values(self, records: list[Record]) -> list[Record]:
        """Completes a list of bare labels with the values from the next array of its length."""
        are_bare_labels = len(records[0].cells) == USUAL_LABELS and not any(map(_has_labels_and_value, records))
        if len(records) > 1 and are_bare_labels:
            for array in self._value_arrays.get(len(records), ()):
                if array.start > records[-1].start and _obeys_rules(records[0].cells, USUAL_LABELS):
                    self._mark_used(array.start, array.end)
                    self.tensors.pop(array.start, None)
                    pairs = zip(records, array.cells, strict=True)
                    return [r._replace(cells=[*r.cells, cell._replace(key="value")]) for r, cell in pairs]
        return records

    def _is_among(self, record: Record) -> bool:
        """Tells whether the record stands on a line next to one that was read."""
        line = self.position(record.start).line
        return not self.used.isdisjoint((line - 1, line, line + 1))


def _is_list_of_short_records(records: list[Record]) -> bool:
    return len(records) > 2 and all(_labels_in(record) > 2 for record in records)


def _has_literal_labels(name: str, cells: list[Cell]) -> bool:
    """Tells whether all labels are numbers. One m may be left out, but then no variable may stand in for it."""
    labels, whole = sum(cell.is_label for cell in cells), label_count_of(symbol_named_in(name))
    has_variables = any(cell.word and cell.word[0] != "&" for cell in cells)
    return labels >= whole or (labels == whole - 1 and not has_variables)


def _has_labels_and_value(record: Record) -> bool:
    """Tells whether a record has labels and a place for a value. An identity in variables, or a call alone, has not."""
    cells = record.cells
    labels, last = sum(cell.is_label for cell in cells[: -1 if record.compared else None]), cells[-1]
    if record.compared and not last.number:
        return _has_literal_labels(record.name, cells[:-1])
    if record.compared:
        may_be_value = last.magnitude <= 1 and (len(cells) > MIN_LABELS or not last.is_label)
        return labels > 3 or may_be_value
    valued = any(cell.number and not cell.is_label for cell in cells)
    if is_named(record.name) and not any(cell.looks_like_coefficient for cell in cells):
        further = [cell for cell in cells if cell.number is not None][label_count_of(symbol_named_in(record.name)) :]
        is_precision = symbol_suggested_by(record.name) and all(cell.is_label and cell.is_tolerance for cell in further)
        return bool(further) and not is_precision
    return valued or (len(cells) > USUAL_LABELS and labels >= MIN_LABELS)


def read_code(
    text: str, language: str, declared: Declared, read_lines: Callable[[Iterable[str]], Iterator[Row]]
) -> list[Row] | None:
    """Returns the rows in source code, and in any plain tables on its other lines.

    It returns None if the text has no records or arrays and is in no known language.
    """
    try:
        listing = _Listing(text, language)
    except InputError:
        if language:
            raise
        return None  # prose may open brackets that it never closes
    rows = [*listing.rows(), *tensors.read_tensors(listing.tensors.values(), declared)]
    if not rows and not language:
        return None

    def other_lines() -> Iterator[str]:
        for number, line in enumerate(text.split("\n"), 1):
            is_code = _PUNCTUATION.search(line) and not (_SYMBOL if language else _VALUED).search(line)
            yield "" if number in listing.used or (is_code and not line.startswith('{"')) else line

    def is_data(cells: list[str], section: Section) -> bool:
        if section.quantity or (section.header and not language):
            return True
        labels = [cell for cell in cells if read_label(cell) is not None]
        return looks_like_data(cells, False, None) and (not language or 5 <= len(labels) <= 7 <= len(cells) + 1 < 12)

    tables = [row for row in read_lines(other_lines()) if is_data(row[1], row[2])]
    return tables + rows
