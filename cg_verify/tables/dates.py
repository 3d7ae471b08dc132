"""Recognises fractions that a spreadsheet has turned into dates."""

import re
from datetime import date, timedelta

from cg_verify.tables.cells import MAX_CELLS, normalize_text, read_label
from cg_verify.tables.quantities import MIN_LABELS

MAX_TWICE_BESIDE_DATES = 400
"""A row with a label that can pass for a day or a month hardly has another beyond this."""
FEBRUARY, MAY = 2, 5
"""A label such as 3/2 becomes a date with a 2 in it. Where dates have points, 1.5 becomes the first of May."""
_DAY_ZERO = date(1899, 12, 30)
_SERIAL_DATES = range(2 * 36_526, 2 * 51_136, 2)
"""The days from 2000 to 2039 as a spreadsheet counts them, doubled."""
_DATE = re.compile(
    r"\d{1,2}[-./ ]{1,2}[^\W\d_]{3,5}\.?(?:[-./ ]\d{2,4})?|[^\W\d_]{3,5}[-./ ]{1,2}\d{1,2}(?:[-./ ,]{1,2}\d{2,4})?"
    r"|(?:\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[-./]\d\d?[-./](?:\d\d){1,2})(?:[ T][\d:]{4,8})?|\d\d?月\d\d?日",
    re.IGNORECASE,
)
_MONTH = re.compile(
    r"^[\d\W]*(?:$|t\d|月|jan|feb|fév|m[aä]r|mrz|apr|avr|ma[yi]|jun|ju[il]|aug|sep|o[ck]t|nov|de[cz]|ene|gen)"
)
_TIME = re.compile(r"[ t](\d+:[\d:]+)$")
_FROM_A_HALF = re.compile(r"(?<!\d)0?2(?!\d)|feb|fév|ma[yi]|^\d\d?\.0?5\.|^\d{4}-05-")


def _is_written_date(text: str) -> bool:
    return bool(_DATE.fullmatch(text) and _MONTH.match(text))


def _is_midnight(text: str) -> bool:
    """Tells whether a written date has no time of day, as a timestamp would."""
    return not (time := _TIME.search(text)) or not time[1].strip("0:")


def _is_serial_from_a_half(twice: int) -> bool:
    day = _DAY_ZERO + timedelta(twice // 2)
    return day.month in (FEBRUARY, MAY) or day.day == FEBRUARY


def _texts(cells: list[str]) -> list[str]:
    return [normalize_text(cell[:40]).lower() for cell in cells[:MAX_CELLS] if cell.strip()]


def may_have_dates(cells: list[str]) -> bool:
    """Tells whether this is a row of labels, some of which could be dates. That is enough not to accuse it."""
    texts = _texts(cells)
    labels = [abs(label) for label in map(read_label, texts) if label is not None]
    written = sum(map(_is_written_date, texts))
    return (written > 0 or any(label in _SERIAL_DATES for label in labels)) and written + len(labels) >= MIN_LABELS


def _came_from_a_fraction(text: str, position: int) -> bool | None:
    """Tells whether a cell is a date that a fraction turns into. Returns None if it is no evidence either way."""
    may_be_value = position >= MIN_LABELS  # that may have been any fraction
    if _is_written_date(text):
        return _is_midnight(text) and (may_be_value or bool(_FROM_A_HALF.search(text)))
    twice = abs(read_label(text) or 0)
    if twice in _SERIAL_DATES and _is_serial_from_a_half(twice):
        return True
    may_be_row_number = position == 0
    return None if twice <= MAX_TWICE_BESIDE_DATES or may_be_row_number or position > MIN_LABELS else False


def has_dates(cells: list[str]) -> bool:
    """Tells whether the row shows that: its dates are ones that fractions turn into, and its other labels are small."""
    if not may_have_dates(cells):
        return False
    signs = {_came_from_a_fraction(text, position) for position, text in enumerate(_texts(cells))}
    return True in signs and False not in signs
