"""Opening a table: its encoding and its format, from its content rather than its name."""

import codecs
import json
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from cg_verify.errors import FILE_MEGABYTES, JSON_MEGABYTES, LINE_LENGTH, InputError
from cg_verify.tables import lines, sheets, trees
from cg_verify.tables.rows import Row

_MARKS = (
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
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    known = [what for mark, what in _BINARY.items() if start.startswith(mark)]
    if known or even + odd > len(start) / 100:
        raise InputError(f"it is {known[0] if known else 'binary data, not a table'}")
    return "utf-8-sig"


def _text_lines(path: Path, encoding: str, longest: int) -> Iterator[str]:
    """A line that is not UTF-8 is read as Windows-1252. Other code pages differ only in words, which do not matter."""
    with path.open(encoding=encoding, errors="surrogateescape" if encoding == "utf-8-sig" else "replace") as file:
        for line in iter(partial(file.readline, longest + 1), ""):
            if len(line) > longest:
                raise LINE_LENGTH.refusal("a line")
            if not line.isascii():
                try:
                    line.encode()
                except UnicodeEncodeError:
                    line = line.encode(errors="surrogateescape").decode("cp1252", "replace")
            yield line


def open_table(path: Path) -> Callable[[], Iterator[Row]]:
    """A function that reads the rows from the start, each time it is called. Only JSON is held in memory."""
    megabytes = path.stat().st_size / 2**20
    FILE_MEGABYTES.enforce("the file", megabytes)
    with path.open("rb") as file:
        start = file.read(4096)
    if start.startswith(b"PK\x03\x04"):
        return partial(sheets.read_workbook, path)
    encoding = _encoding(start)
    text = "".join(start.decode(encoding, "ignore").split())
    if text[:1] == "[" or text[:2] == '{"' or text == "{}":
        # JSON Lines and rows in brackets start the same way, but their first line is complete by itself.
        first, _, rest = start.decode(encoding, "ignore").strip().replace("\r", "\n").partition("\n")
        first = first.rstrip(", \t")
        whole_line = first[-1] in "]}" and first.count("[") + first.count("{") == first.count("]") + first.count("}")
        if not (whole_line and (rest.strip() or first[1:2] not in '[{"')) and not (
            len(start) == 4096 and not rest and path.suffix == ".jsonl"
        ):
            JSON_MEGABYTES.enforce("the file", megabytes)
            try:
                return partial(trees.read_tree, trees.parse("".join(_text_lines(path, encoding, 1 << 40))))
            except json.JSONDecodeError as error:
                if path.suffix.lower() == ".json" and not error.msg.startswith("Extra data"):
                    raise InputError(
                        f"it is not valid JSON: {error.msg.lower()} at line {error.lineno}, column {error.colno}"
                    ) from None
    return lambda: lines.read_lines(_text_lines(path, encoding, LINE_LENGTH.most))
