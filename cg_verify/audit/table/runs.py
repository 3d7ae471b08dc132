"""Groups rows into runs of one section and one width, and tells tables of other numbers from those of coefficients."""

import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import groupby, islice
from typing import cast

from cg_verify.errors import InputError
from cg_verify.reference.coupling import NAMES
from cg_verify.reference.indices import indices_of
from cg_verify.symbols.signatures import ORDERS
from cg_verify.tables.batches import BatchRows, LineBatch
from cg_verify.tables.cells import MAX_CELLS, Decimal, read_label, read_value
from cg_verify.tables.dates import has_dates
from cg_verify.tables.rows import MAX_SCANNED_TEXT, NUMBER, Place, Row, Section, is_title, label_count

FOREIGN = Section(quantity="foreign")
"""Rows of a table that holds no coefficients."""
MAX_RUN_ROWS = 2048
MIN_TABLE_ROWS = 3
"""Fewer rows of one shape are no table of their own."""
SAMPLE_ROWS = 40
MAX_LABELS_IN_FOREIGN_ROW = 3
BATCH_WIDTH = -1
"""Stands for the width of a batch of lines, which have not been split yet."""
_LABEL_POSITIONS = [[order.split(",").index(name) for name in NAMES] for order in ORDERS if order.count(",") == 5]

Run = tuple[Section, Sequence[Row]]


def _words(cells: list[str]) -> list[str]:
    return [word for cell in cells[:MAX_CELLS] for word in cell[:MAX_SCANNED_TEXT].split()][:MAX_CELLS]


def _is_root(word: str) -> bool:
    """Tells whether the word is a fraction, a radical, or a rounded irrational root of a simple fraction below one."""
    try:
        value = read_value(word)
    except InputError:
        return True
    if not isinstance(value, Decimal):
        return value is not None and not isinstance(value, float)
    size, unit = abs(float(value)), 10.0 ** max(min(value.exponent, 0), -12)
    if not 0 < size < 1:
        return False
    square = Fraction(size * size).limit_denominator(max(int(math.sqrt(0.1 / unit)), 6))
    product = square.numerator * square.denominator
    return math.isqrt(product) ** 2 != product and abs(math.sqrt(square) - size) <= unit


def _obeys_rules(words: list[str]) -> bool:
    """Tells whether six of the numbers are valid labels, plain or doubled, in any known order."""
    twice = [label for label in map(read_label, words) if label is not None]
    for start in range(min(len(twice) - 5, 3)):
        for places in _LABEL_POSITIONS:
            for scale in (1, 2):
                j1, j2, j3, m1, m2, m3 = (twice[start + place] // scale for place in places)
                if indices_of(j1, j2, j3, m1, m2, m3) or indices_of(j1, j2, j3, m1, m2, -m3):
                    return True
    return False


def _is_small(word: str) -> bool:
    """Tells whether the word is a value that a coefficient could have, and no decimal beyond ±1."""
    value = read_value(word[:60])
    return value is not None and not (isinstance(value, Decimal) and abs(float(value)) > 1)


def _section_of_titled_run(section: Section, run: list[Row]) -> Section:
    """Returns the section of a run that stands under a title of its own: `FOREIGN` if it holds no coefficients."""
    tried = [cells for _, cells, _ in run[:: math.ceil(len(run) / SAMPLE_ROWS)]]
    rows = list(map(_words, tried))
    if any(map(has_dates, tried)) or 2 * sum(map(_obeys_rules, rows)) >= len(rows):
        return section
    values = [[word for word in words if read_label(word) is None] for words in rows]
    labelled = [own for words, own in zip(rows, values, strict=True) if len(words) - len(own) >= 5]
    if 2 * sum(any(map(_is_small, own)) for own in labelled) >= len(rows):
        return section._replace(note=section.note or "rows under a title of their own")
    if any(read_value(word[:60]) is None and NUMBER.search(word) for own in values for word in own[-1:]):
        return section  # the values may be in a notation that is not read
    if labelled and all(read_label(words[-1]) in (-2, 0, 2) for words in rows if words):
        return section
    return section if 4 * sum(any(map(_is_root, own)) for own in values) >= len(rows) else FOREIGN


def _stands_apart(run: list[Row], last: Place) -> bool:
    """Tells whether the run follows a blank line or a comment, and has too few labels to be damaged coefficients."""
    first = run[0][0]
    if not (isinstance(first, int) and isinstance(last, int) and first > last + 1):
        return False
    rows = (_words(cells) for _, cells, _ in run[:SAMPLE_ROWS])
    return all(label_count(words) < min(len(words), MAX_LABELS_IN_FOREIGN_ROW + 1) for words in rows)


def _shape(row: Row) -> tuple[Section, int, bool]:
    """Returns what the rows of a run share: their section, their width, and whether they start with a letter."""
    _, cells, section = row
    if isinstance(cells, LineBatch):
        return section, BATCH_WIDTH, False
    return section, len(cells), bool(cells) and cells[0].lstrip()[:1].isalpha()


def runs(rows: Iterable[Row]) -> Iterator[Run]:
    """Yields consecutive rows of one section and one width."""
    titled: Section | None = None
    last: Place = -1
    for (section, width, _), group in groupby(rows, _shape):
        has_title, titled = titled == section and section.quantity is None, None
        if width == BATCH_WIDTH:
            yield from ((section, BatchRows(*cast("tuple[int, LineBatch, Section]", row))) for row in group)
            continue
        while run := list(islice(group, MAX_RUN_ROWS)):
            has_title = has_title or (section.quantity is None and _stands_apart(run, last))
            last = run[-1][0]
            if is_title(run[-1][1]) and all(is_title(cells) for _, cells, _ in run):
                titled = section
                yield section, run
                continue
            owner = _section_of_titled_run(section, run) if has_title and len(run) >= MIN_TABLE_ROWS else section
            if owner != FOREIGN:
                yield owner, run
                continue
            for is_ours, part in groupby(run, _is_coefficient):
                yield section if is_ours else FOREIGN, list(part)


def _is_coefficient(row: Row) -> bool:
    words = _words(row[1])
    return _obeys_rules(words) and any(read_label(word) is None and _is_small(word) for word in words)
