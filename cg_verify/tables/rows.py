"""What every reader yields."""

import re
from typing import NamedTuple

from cg_verify.tables.cells import read_label, tidy


class Section(NamedTuple):
    """Rows that share one layout."""

    header: tuple[str, ...] = ()
    quantity: str | None = None
    """The symbol, if the rows say so themselves, or "damaged" if they cannot be read."""
    sheet: str = ""
    convention: str | None = None
    """One that the reader had to find in order to place the values, such as a tensor's scale."""
    note: str = ""
    """What the reader has inferred or, for damaged rows, the cause and the advice."""
    single: bool = False
    """Whether the values are stored in single precision."""
    likely: str | None = None
    """A symbol that the rows' own notation suggests, such as braces."""
    title: str | None = None
    """One that is named above or around them."""


class Spot(NamedTuple):
    """Where a value starts in a text, counted from 1."""

    line: int
    column: int


class Commented(Spot):
    """The place of a row that is commented out. It counts if it is right, and is left out if it is not."""

    __slots__ = ()


Place = int | Spot | str
"""A line's number, a spot, or words such as a cell or an index."""


Row = tuple[Place, list[str], Section]
"""Where it is, its cells, and its section. A plain tuple, for speed."""

NUMBER = re.compile(r"(?<![\w.])[+-]?\d+(?:\.\d*)?(?:/\d+)?", re.ASCII)
_WORD = re.compile(r"[^\W\d_]{2,}")


_DATE = re.compile(
    r"\d{1,2}[-./ ]{1,2}[^\W\d_]{3,5}\.?(?:[-./ ]\d{2,4})?|[^\W\d_]{3,5}[-./ ]{1,2}\d{1,2}(?:[-./ ,]{1,2}\d{2,4})?"
    r"|(?:\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[-./]\d\d?[-./](?:\d\d){1,2})(?:[ T][\d:]{4,8})?|\d\d?月\d\d?日"
)
_MONTH = re.compile(
    r"^[\d\W]*(?:$|t\d|月|jan|feb|fév|m[aä]r|mrz|apr|avr|ma[yi]|jun|ju[il]|aug|sep|o[ck]t|nov|de[cz]|ene|gen)"
)
_SERIAL_DATES = range(2 * 36_526, 2 * 51_136, 2)
"""The days from 2000 to 2039 as a spreadsheet counts them, doubled."""


def has_dates(cells: list[str]) -> bool:
    """Whether this is a row of labels, some of which a spreadsheet has taken for dates."""
    texts = [tidy(cell[:40]).lower() for cell in cells[:64]]
    labels = [abs(label) for label in map(read_label, texts) if label is not None]
    dates = sum(bool(_DATE.fullmatch(text) and _MONTH.match(text)) for text in texts)
    serials = any(label in _SERIAL_DATES for label in labels)
    return (dates > 0 or serials) and dates + len(labels) >= 5


def is_title(cells: list[str]) -> bool:
    """Whether the row is words, or a rule under them, rather than numbers."""
    text = " ".join(cells[:64])[:2000]
    return len(NUMBER.findall(text)) <= len(_WORD.findall(text)) and label_count(cells) < 3


def label_count(cells: list[str]) -> int:
    return sum(read_label(cell) is not None for cell in cells[:64])


def looks_like_data(cells: list[str], among_data: bool, width: int | None) -> bool:
    """Whether a row that cannot be read must be reported, or may pass for a title or a remark."""
    text = tidy(" ".join(cells)[:2000])
    labels, numbers, words = label_count(cells), len(NUMBER.findall(text)), len(_WORD.findall(text))
    if labels >= 5 or (labels >= 3 and labels >= words + 2) or numbers >= max(5, 2 * words):
        return True
    return (
        among_data
        and numbers > 0
        and (not words or (labels >= 2 and len(cells) == width) or (labels >= 3 and labels > words))
    )


def place_name(place: Place) -> str:
    if isinstance(place, Spot):
        return f"line {place.line}, column {place.column}"
    return f"line {place}" if isinstance(place, int) else place
