"""The rows that every reader yields, with their places and sections, and first tests of what a row looks like."""

import re
from typing import NamedTuple

from cg_verify.tables.cells import MAX_CELLS, normalize_text, read_label

MAX_SCANNED_TEXT = 2000
"""Only so many characters of a row are searched for numbers and words."""


class Section(NamedTuple):
    """Rows that share one layout."""

    header: tuple[str, ...] = ()
    quantity: str | None = None
    """The symbol, if the rows say so themselves, or "damaged" if they cannot be read."""
    sheet: str = ""
    note: str = ""
    """What the reader has inferred or, for damaged rows, the cause and the advice."""
    single: bool = False
    """Whether the values are stored in single precision."""
    likely: str | None = None
    """A symbol that the rows' own notation suggests, such as braces."""
    title: str | None = None
    """A symbol that is named above or around the rows."""


class TextPosition(NamedTuple):
    """Where a value starts in a text, counted from 1."""

    line: int
    column: int


class Commented(TextPosition):
    """The place of a row that is commented out. It counts if it is right, and is left out if it is not."""

    __slots__ = ()


Place = int | TextPosition | str
"""Where a row is: a line's number, a line and a column, or words such as a cell or an index."""


Row = tuple[Place, list[str], Section]
"""A row's place, its cells and its section. It is a plain tuple, for speed."""

NUMBER = re.compile(r"(?<![\w.])[+-]?\d+(?:\.\d*)?(?:/\d+)?", re.ASCII)
_WORD = re.compile(r"[^\W\d_]{2,}")


def is_title(cells: list[str]) -> bool:
    """Tells whether the row is words, or a rule under them, rather than numbers."""
    text = " ".join(cells[:MAX_CELLS])[:MAX_SCANNED_TEXT]
    return len(NUMBER.findall(text)) <= len(_WORD.findall(text)) and label_count(cells) < 3


def label_count(cells: list[str]) -> int:
    """Counts the cells that could be labels."""
    return sum(read_label(cell) is not None for cell in cells[:MAX_CELLS])


def looks_like_data(cells: list[str], among_data: bool, width: int | None) -> bool:
    """Tells whether a row that cannot be read must be reported, or may pass for a title or a remark."""
    text = normalize_text(" ".join(cells)[:MAX_SCANNED_TEXT])
    labels, numbers, words = label_count(cells), len(NUMBER.findall(text)), len(_WORD.findall(text))
    if labels >= 5 or (labels >= 3 and labels >= words + 2) or numbers >= max(5, 2 * words):
        return True
    resembles_a_row = not words or (labels >= 2 and len(cells) == width) or (labels >= 3 and labels > words)
    return among_data and numbers > 0 and resembles_a_row


def place_name(place: Place) -> str:
    if isinstance(place, TextPosition):
        return f"line {place.line}, column {place.column}"
    return f"line {place}" if isinstance(place, int) else place
