"""One tolerant reader for every table that has a row on each line."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice

from cg_verify.tables import context, trees
from cg_verify.tables.batches import LineBatcher
from cg_verify.tables.cells import is_header, normalize_text, spin_columns
from cg_verify.tables.layout import to_float, value_in
from cg_verify.tables.quantities import SYMBOL_BY_BRACKETS, names_cg_or_3j, symbol_named_in, symbol_suggested_by
from cg_verify.tables.rows import NUMBER, Commented, Row, Section, label_count

HEAD_LINES = 1000
"""So many lines are read before the way to split them is chosen."""
MAX_TITLE_LENGTH = 200
_COMMENT = re.compile(r"(#(?![A-Z/]+[0!?]*[,;\t])|//|/\*|[!%]|\* |-- )[#/*!% ]*")
_PLAIN = re.compile(r"(?!//|-- )[\d\s+.,;eEdD/-]*")
_CLOSED_COMMENT = re.compile(r"/\*.{0,400}?\*/\s*\S")
_TRAILING_COMMENT = re.compile(r"/\*.{0,400}?\*/|(?<=[\s,;])(?:# |//|! |% ).*")
_ASSIGNMENT = re.compile(r"([^=<⟨(\[{]{0,40})([<⟨(\[{][^=]{5,300}?[>⟩)\]}])\s*(?:==?|->|≈|:)(.*)")
_NAMED = re.compile(r"([^\W\d][\w*]{0,20}|2[jmJM]\d?|[69][jJ]) ?= ?([^\s,;]+(?: [-+*/^] [^\s,;=]+(?![^\s,;]))*)")
_FIELD = re.compile(r"(?:[^\s(\[{]|[(\[{](?:[^()\[\]{}]|[(\[{][^()\[\]{}]*[)\]}])*[)\]}]|\S)+")
_TOUCHING_MINUS = re.compile(r"(?<=\d)(?=-[\d.])(?!-\d{3}\b(?<=\d{6}-\d{3}))")
_OPERATOR = re.compile(r" ?(\*\*|[*/^]) ?")
_FIELDS = re.compile(r"\bstruct\b|\b(?:int|double|float) \w+ ?[,;].*;")
_BRACKETED = re.compile(r"(?:[ {(\[]*+[-+]?[\d.]++(?:[eEdD][-+]?\d++)?[ })\]]*+(?:,|$)){7,10}")
_NO_BRACKETS = str.maketrans("", "", "{}()[] ")
_BETWEEN_ROWS = re.compile(r"(?<=[}\])])\s?,\s*(?=[{\[(])")
_BETWEEN_PARTS = re.compile(r"[)\]}] ?,? ?[(\[{]|;")

Splitter = Callable[[str], list[str]]


def _delimited(delimiter: str) -> Splitter:
    """Makes a splitter for one delimiter, which honours CSV quoting."""

    def split(line: str) -> list[str]:
        if '"' in line:
            try:
                return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
            except csv.Error:
                pass
        return line.split(delimiter)

    return split


def _split_on_spaces(line: str) -> list[str]:
    """Splits at whitespace. In fixed-width columns, a minus sign may touch the number before it."""
    line = _TOUCHING_MINUS.sub(" ", line)
    if "(" in line or "[" in line or "*" in line or " /" in line:
        return _FIELD.findall(_OPERATOR.sub(r"\1", " ".join(line.split()))) if len(line) < 5000 else line.split()
    return line.split()


def _unbracketed(cell: str) -> str:
    """Strips from a cell the brackets that belong to its row."""
    cell = cell.strip(" \t;&/")
    for opening, closing in ("{}", "[]", "()") * 2:
        extra = cell.count(opening) - cell.count(closing)
        cell = "".join(cell.split(opening, extra) if extra > 0 else cell.rsplit(closing, -extra)).strip()
    return cell


def _split_initialiser(line: str) -> list[str]:
    return [_unbracketed(cell) for cell in line.rstrip(",; ").split(",")]


def _split_latex(line: str) -> list[str]:
    return re.sub(r"\\\\\s*(\\hline)?$", "", line).split("&")


SPLITTERS: tuple[Splitter, ...] = (*map(_delimited, "\t;,|"), _split_latex, _split_initialiser, _split_on_spaces)


def _split_by_any(line: str) -> list[str]:
    """Splits at whichever delimiter this line has. It serves long output whose first lines show no table."""
    delimiter = next((mark for mark in "\t;,|&" if line.count(mark) >= 5), None)
    return _delimited(delimiter)(line) if delimiter else _split_on_spaces(line)


def _best_splitter(lines: list[str]) -> Splitter:
    """Chooses the splitter that finds labels on most lines. Rows in brackets are known by their first character."""
    lines = [line.strip(" \n") for line in lines if len(line) < 100_000 and not _COMMENT.match(line.lstrip())]
    bracketed = [line[0] in "{[(" and "," in line for line in lines if len(NUMBER.findall(line[:200])) > 4]
    if 2 * sum(bracketed) > len(bracketed):
        return _split_initialiser

    def score(split: Splitter) -> tuple[int, int]:
        rows = [split(line) for line in lines]
        return sum(map(is_header, rows[:50])), sum(label_count(cells) >= 5 for cells in rows)

    best = max(SPLITTERS, key=score)
    return best if any(score(best)) else _split_by_any


def _assignment(found: re.Match[str], header: tuple[str, ...]) -> tuple[list[str], Section]:
    """Reads a line such as `3j(1 1 0 1 -1 0) = value` or a bra-ket. Several values may follow, joined by `=`."""
    name = found[1].lower()
    quantity = symbol_named_in(name)
    if re.search(r"3-?j|three", name):
        quantity = "3j"
    elif re.search("cg|clebsch", name) or found[2][0] in "<⟨":
        quantity = "cg"
    inside = re.sub(r"[<>⟨⟩()\[\]{}|;,]", " ", found[2]).split()
    values = [value.strip(" \t;,") for value in re.split("[=≈~]", found[3])]
    if quantity:
        return inside + values, Section(header, quantity)
    shape = (len(part.replace(",", " ").split()) for part in _BETWEEN_PARTS.split(found[2][1:-1].strip("{[( )]}")))
    likely = symbol_suggested_by(name.strip()) or SYMBOL_BY_BRACKETS.get((found[2][0], *shape))
    return inside + values, Section(header, likely=likely)


def _rows_on_line(line: str) -> list[list[str]]:
    """Splits a line of an initialiser, which may hold many rows."""
    rows: list[list[str]] = [[]]
    for node in _BETWEEN_ROWS.split(line):
        if len(rows[-1]) >= 6:
            rows.append([])
        rows[-1] += _split_initialiser(node)
    return rows


class _Reader:
    """Splits lines into rows, and keeps what they pass on to later lines: the splitter and the latest header."""

    def __init__(self, head: list[str]) -> None:
        self.split = _best_splitter([line for line in head if not _ASSIGNMENT.match(line)][:300])
        self.section = Section()
        self._title: str | None = None
        """The symbol that the text since the latest header names."""
        self._names: tuple[str, ...] = ()
        """From a line such as `<j1 m1 j2 m2 | J M> = value`."""

    def rows(self, line: str) -> list[tuple[list[str], Section]]:
        """Returns the rows on a line. A header gives none, and is kept for the lines after it."""
        line = _TRAILING_COMMENT.sub("", line).rstrip(" ")
        if found := _ASSIGNMENT.match(line):
            cells, section = _assignment(found, self._names)
            if label_count(cells[:3]) or not is_header(cells) or spin_columns(cells):
                return [(cells, section)]
            self._names = tuple(cells)
            return []
        if line.count("=") >= 5 and is_header([name for name, _ in _NAMED.findall(line)]):
            names, values = zip(*_NAMED.findall(line), strict=True)
            return [(list(values), Section(names))]
        rows = _rows_on_line(line) if self.split is _split_initialiser else [self.split(line)]
        if len(line) < 10_000 and label_count(rows[0]) < 5 and not _FIELDS.search(line):
            for header in filter(is_header, (rows[0], _split_on_spaces(line.replace(",", " ")))):
                self.section, self._title = Section(tuple(map(normalize_text, header)), title=self._title), None
                return []
            if (named := symbol_named_in(line[:MAX_TITLE_LENGTH])) or (self._title and names_cg_or_3j(line)):
                self._title = named
                self.section = self.section if self.section.header else Section(title=named)
        return [(cells, self.section) for cells in rows]


def _is_entry(cells: list[str]) -> bool:
    """Tells whether the cells are labels and a value, rather than a date or the numbers of columns."""
    if label_count(cells) < 5 or len(cells) < 6:
        return False
    small = [cell for cell in cells[:64] if abs(to_float(value_in(cell, False), False)) <= 1]
    return label_count(small) < len(small) or (label_count(cells) > 6 and (len(small) > 2 or cells[-1] in small))


def _in_comment(number: int, raw: str, mark: int, reader: _Reader) -> Iterator[Row]:
    """Yields the rows in a comment, which may also hold the header.

    A star before a row flags it, and does not comment it out.
    """
    line = raw.lstrip("\ufeff").strip()
    text = line[mark:].removesuffix("*/").strip(" ")
    place = number if line[0] == "*" else Commented(number, len(raw.rstrip()) - len(line) + mark + 1)
    rows = reader.rows(text.removeprefix("\t"))
    if rows and not any(_is_entry(cells) for cells, _ in rows) and len(text) < 1000:
        rows = [(_split_on_spaces(re.sub(r",(?!\d+(?:[;\s]|$))|;", " ", text)), reader.section)]
    return ((place, cells, section) for cells, section in rows if _is_entry(cells))


def read_lines(lines: Iterable[str], in_batches: bool = False) -> Iterator[Row]:
    """Yields the cells of every line that is not blank, a comment or a header. Their meaning is decided later."""
    lines = iter(lines)
    head = list(islice(lines, HEAD_LINES))
    reader = _Reader(head)
    is_plain = _PLAIN.fullmatch if reader.split is not _split_initialiser else lambda line: None
    batches = LineBatcher(chain(head, lines), reader.split)
    for item in context.rows_from_context(batches if in_batches else enumerate(chain(head, lines), 1)):
        while batches.ready:
            yield batches.ready.pop(0)
        if len(item) == 3:
            yield item
            continue
        number, raw = item
        line = raw.strip(" \n\f\x1a\ufeff")
        if not line:
            continue
        if is_plain(line):
            batches.latest = number, reader.split(line), reader.section
            yield batches.latest
        elif reader.split is _split_initialiser and _BRACKETED.fullmatch(line):
            yield number, line.translate(_NO_BRACKETS).rstrip(",").split(","), reader.section
        elif line.startswith(('{"', '{ "')):
            yield from trees.read_record_line(number, line)
        elif (comment := _COMMENT.match(line.lstrip())) and not _CLOSED_COMMENT.match(line.lstrip()):
            yield from _in_comment(number, raw, comment.end(), reader)
        else:
            for cells, section in reader.rows(line):
                yield number, cells, section
