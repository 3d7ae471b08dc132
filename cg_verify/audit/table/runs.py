"""Rows in runs of one shape, with the tables of other numbers told apart from those of coefficients."""

import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import groupby, islice
from typing import cast

from cg_verify.errors import InputError
from cg_verify.reference.coupling import NAMES
from cg_verify.reference.indices import indices_of
from cg_verify.symbols.signatures import ORDERS
from cg_verify.tables.cells import Decimal, read_label, read_value
from cg_verify.tables.rows import NUMBER, Place, Row, Section, has_dates, is_title, label_count
from cg_verify.tables.slabs import Slab, SlabRows

FOREIGN = Section(quantity="foreign")
"""Rows of a table that holds no coefficients."""
LONGEST_RUN = 2048
FEWEST_ROWS = 3
"""Fewer rows of one shape are no table of their own."""
TRIED_ROWS = 40
MOST_STRAY_LABELS = 3
SLAB = -1
"""In place of a width."""
_PLACES = [[order.split(",").index(name) for name in NAMES] for order in ORDERS if order.count(",") == 5]

Run = tuple[Section, Sequence[Row]]


def _words(cells: list[str]) -> list[str]:
    return [word for cell in cells[:64] for word in cell[:2000].split()][:64]


def _is_root(word: str) -> bool:
    """Whether this is a fraction, a radical, or the rounded root of a simple fraction below one that is no square."""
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
    """Whether six of the numbers are valid labels, plain or doubled, in any known order."""
    twice = [label for label in map(read_label, words) if label is not None]
    for start in range(min(len(twice) - 5, 3)):
        for places in _PLACES:
            for scale in (1, 2):
                j1, j2, j3, m1, m2, m3 = (twice[start + place] // scale for place in places)
                if indices_of(j1, j2, j3, m1, m2, m3) or indices_of(j1, j2, j3, m1, m2, -m3):
                    return True
    return False


def _is_small(word: str) -> bool:
    value = read_value(word[:60])
    return value is not None and not (isinstance(value, Decimal) and abs(float(value)) > 1)


def _owner(section: Section, run: list[Row]) -> Section:
    """The section of a run that stands under a title of its own."""
    tried = [cells for _, cells, _ in run[:: math.ceil(len(run) / TRIED_ROWS)]]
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
    """Whether the run follows a blank line or a comment, and has too few labels to be damaged rows of coefficients."""
    first = run[0][0]
    if not (isinstance(first, int) and isinstance(last, int) and first > last + 1):
        return False
    rows = (_words(cells) for _, cells, _ in run[:TRIED_ROWS])
    return all(label_count(words) < min(len(words), MOST_STRAY_LABELS + 1) for words in rows)


def _shape(row: Row) -> tuple[Section, int, bool]:
    _, cells, section = row
    if isinstance(cells, Slab):
        return section, SLAB, False
    return section, len(cells), bool(cells) and cells[0].lstrip()[:1].isalpha()


def runs(rows: Iterable[Row]) -> Iterator[Run]:
    """Consecutive rows of one section and one width."""
    titled: Section | None = None
    last: Place = -1
    for (section, width, _), group in groupby(rows, _shape):
        has_title, titled = titled == section and section.quantity is None, None
        if width == SLAB:
            yield from ((section, SlabRows(*cast("tuple[int, Slab, Section]", row))) for row in group)
            continue
        while run := list(islice(group, LONGEST_RUN)):
            has_title = has_title or (section.quantity is None and _stands_apart(run, last))
            last = run[-1][0]
            if is_title(run[-1][1]) and all(is_title(cells) for _, cells, _ in run):
                titled = section
                yield section, run
                continue
            owner = _owner(section, run) if has_title and len(run) >= FEWEST_ROWS else section
            if owner != FOREIGN:
                yield owner, run
                continue
            for is_ours, part in groupby(run, _is_coefficient):
                yield section if is_ours else FOREIGN, list(part)


def _is_coefficient(row: Row) -> bool:
    words = _words(row[1])
    return _obeys_rules(words) and any(read_label(word) is None and _is_small(word) for word in words)
