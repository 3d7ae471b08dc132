"""Opening a table: its encoding and its format, from its content rather than its name."""

import codecs
import json
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from io import StringIO
from itertools import chain
from pathlib import Path
from typing import Any

from cg_verify.errors import CODE_MEGABYTES, FILE_MEGABYTES, JSON_MEGABYTES, LINE_LENGTH, InputError
from cg_verify.symbols.signatures import Declared
from cg_verify.tables import lines, listings, markup, numpy_files, sheets, source, trees
from cg_verify.tables.rows import NUMBER, Commented, Row, Section, TextPosition, looks_like_data

Reader = Callable[[], Iterator[Row]]

_CODE = re.compile(
    r"[(\[{][^()\[\]{},\d]{0,80}+\d[^()\[\]{},]{0,80}+[,:]" r"|\d\]\[|= ?\[|DATA |[(\[{]\w+(?:, ?\w+){0,3}, ?\d"
)
STREAMED_MEGABYTES = 0.5
"""A larger file that has a row of bare numbers on each line is not tokenized."""
_ROW_ON_A_LINE = re.compile(r"^(?:[-+ \t{(\[]*+[\d./]++(?:[eEdD][-+]?\d+)?[ \t})\],;]*+){7,}\r?$", re.MULTILINE)
_JSON_LINE = re.compile(r'\s*\{ ?".*\},?\s*\n')
_IN_A_COMMENT = Section(quantity="damaged", note="a comment in the JSON looks like a row; delete it, or uncomment it")
_CHUNK_CHARACTERS = 1 << 16
"""Characters that are read at once."""
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BINARY = {
    b"\xd0\xcf\x11\xe0": "an old xls workbook; save it as xlsx or CSV",
    b"\x1f\x8b": "compressed; unpack it first",
    b"%PDF": "a PDF",
}


def _encoding(start: bytes) -> str:
    """Detects the encoding from the first bytes of a file, and refuses binary data."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    known = [what for mark, what in _BINARY.items() if start.startswith(mark)]
    if known or even + odd > len(start) / 100:
        raise InputError(f"it is {known[0] if known else 'binary data, not a table'}")
    return "utf-8-sig"


def _as_cp1252_if_needed(line: str) -> str:
    """Rereads a line that is not UTF-8 as Windows-1252. Other code pages differ only in words, which do not matter."""
    try:
        line.encode()
    except UnicodeEncodeError:
        return line.encode(errors="surrogateescape").decode("cp1252", "replace")
    return line


def _text_lines(path: Path, encoding: str, longest: int) -> Iterator[str]:
    """Streams the lines of a file, and refuses one that is longer than `longest`."""

    def batches() -> Iterator[Iterable[str]]:
        with path.open(encoding=encoding, errors="surrogateescape" if encoding == "utf-8-sig" else "replace") as file:
            while text := file.read(_CHUNK_CHARACTERS) + file.readline(longest + 1):
                batch = StringIO(text).readlines()
                if len(batch[-1]) > longest:
                    raise LINE_LENGTH.refusal("a line")
                yield batch if text.isascii() else map(_as_cp1252_if_needed, batch)

    return chain.from_iterable(batches())


def _tree_rows(tree: Any, declared: Declared) -> Reader:
    return partial(trees.read_tree, tree, declared)


def _is_one_document(start: str, path: Path) -> bool:
    """Tells whether a file that starts like this is one JSON document.

    JSON Lines and rows in brackets start as JSON does, but their first line is complete by itself.
    """
    text = "".join(start.split())
    if not (text[:1] == "[" or text[:2] == '{"' or text == "{}"):
        return False
    first, _, rest = start.strip().replace("\r", "\n").partition("\n")
    first = first.rstrip(", \t")
    whole_line = first[-1] in "]}" and first.count("[") + first.count("{") == first.count("]") + first.count("}")
    return not (whole_line and (rest.strip() or first[1:2] not in '[{"')) and bool(rest or path.suffix != ".jsonl")


def _read_json(text: str, declared: Declared) -> Reader:
    """Parses JSON, which may have comments. A comment that looks like a row becomes a damaged row."""
    try:
        return _tree_rows(trees.parse(text), declared)
    except json.JSONDecodeError:
        bare, comments = markup.without_comments(text)
        if not comments:
            raise
    rows, left_out = _tree_rows(trees.parse(bare), declared), []
    for line, comment in comments:
        if looks_like_data([" ".join(NUMBER.findall(comment[:2000]))], False, None) and re.search(r"[\[{]", comment):
            left_out.append((line, [comment], _IN_A_COMMENT))
    return lambda: chain(rows(), left_out)


def _read_html(text: str) -> list[Row]:
    """Reads the tables of an HTML page. Where one line has several rows, a place also says which row."""
    numbers, texts = zip((0, ""), *markup.html_lines(text), strict=True)
    rows: list[Row] = []
    first = {number: index for index, number in reversed(list(enumerate(numbers)))}
    sharing = Counter(numbers)
    for place, cells, section in lines.read_lines(texts[1:]):
        if not isinstance(place, str):
            index = place if isinstance(place, int) else place.line
            line, cell = numbers[index], ""
            if isinstance(place, Commented):
                rows.append((Commented(line, 1), cells, section))
                continue
            if isinstance(place, TextPosition):
                cell = f", cell {texts[index].count(chr(9), 0, place.column - 1) + 1}"
            row = f", row {index - first[line] + 1}" if sharing[line] > 1 else ""
            place = f"line {line}{row}{cell}" if row or cell else line
        rows.append((place, cells, section))
    return rows


def _read_mixed(text: str, path: Path, declared: Declared) -> list[Row] | None:
    """Reads the rows of a text with markup or code in it. Returns None if it has neither."""
    language = source.language_of(path.suffix, text)
    if not language and markup.is_html(text):
        return _read_html(text)
    rows: list[Row] = []

    def take_json(fence: re.Match[str]) -> str:
        try:
            rows.extend(_read_json(fence[1], declared)())
        except json.JSONDecodeError:
            return fence[0]
        return "\n" * fence[0].count("\n")

    text = text if language else markup.FENCE.sub(take_json, text)
    found = listings.read_code(text, language, declared, lines.read_lines) if language or _CODE.search(text) else None
    if language == "python" and not found:
        raise InputError(f"it holds no labels beside a value; to audit code, name its function, as in {path.name}:cg")
    if found is None and rows:
        found = list(lines.read_lines(text.split("\n")))
    return None if found is None else rows + found


def _is_mostly_bare_rows(text: str) -> bool:
    """Tells whether the text has over ten lines, and over two thirds of them are rows of bare numbers."""
    line_count = text.count("\n")
    return line_count > 10 and 3 * len(_ROW_ON_A_LINE.findall(text)) > 2 * line_count


def open_table(path: Path, declared: Declared) -> Reader:
    """Returns a function that reads the file's rows from the start each time it is called.

    Lines and sheets are streamed, and not kept in memory.
    """
    megabytes = path.stat().st_size / 2**20
    FILE_MEGABYTES.enforce("the file", megabytes)
    with path.open("rb") as file:
        start = file.read(4096)
    if start.startswith(numpy_files.MAGIC) or (start.startswith(b"PK") and numpy_files.is_archive(path)):
        return partial(numpy_files.read_arrays, numpy_files.load(path), declared)
    if start.startswith(b"PK\x03\x04"):
        return partial(sheets.read_workbook, path)
    encoding = _encoding(start)
    head = start.decode(encoding, "ignore")

    def whole() -> str:
        return "".join(_text_lines(path, encoding, 1 << 40))

    if _is_one_document(markup.without_comments(head)[0], path):
        JSON_MEGABYTES.enforce("the file", megabytes)
        try:
            return _read_json(whole(), declared)
        except json.JSONDecodeError as error:
            if path.suffix.lower() == ".json" and not error.msg.startswith("Extra data"):
                raise InputError(
                    f"it is not valid JSON: {error.msg.lower()} at line {error.lineno}, column {error.colno}"
                ) from None
    if markup.is_html(head) or path.suffix.lower() in (".html", ".htm", ".py"):
        CODE_MEGABYTES.enforce("the file", megabytes)
    may_be_mixed = megabytes <= CODE_MEGABYTES.most and not _JSON_LINE.match(head)
    if megabytes > STREAMED_MEGABYTES and _is_mostly_bare_rows(head):
        may_be_mixed = False
    if may_be_mixed and (rows := _read_mixed(whole(), path, declared)) is not None:
        return partial(iter, rows)
    return lambda: lines.read_lines(_text_lines(path, encoding, LINE_LENGTH.most), in_batches=True)
