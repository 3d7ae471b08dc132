"""Tells the rows of a table from other numbers that stand apart from it and happen to have as many columns."""

import math
import re
from collections.abc import Sequence

from cg_verify.audit.table.runs import MIN_TABLE_ROWS
from cg_verify.errors import InputError
from cg_verify.tables.layout import Layout, to_float, value_in
from cg_verify.tables.rows import Place, Row, Section, is_title

IMPLAUSIBLE = 2
"""A number as large as this is not meant as a coefficient."""
_INTEGER = re.compile(r"\s*[-+]?\d+\s*")
_LETTERS = re.compile(r"[^\W\d_]+")


class Strays:
    """Follows the runs of one section, and says which rows may belong to something else.

    A stretch of rows stands apart after a title, a comment or a blank line, or under another key. It is stray unless
    some of its rows look like the table's. A stray row counts if it is right, but is never accused.
    """

    def __init__(self, section: Section, layout: Layout, sample: list[list[str]]) -> None:
        self._layout = layout
        # Rows such as 3j(...) = v say what they are, and a table with no valid row cannot be told from its strays.
        self._is_watching = section.quantity is None and any(map(self._has_valid_labels, sample))
        self._follows_header = bool(section.header)
        """Whether nothing but titles stands between the header and the current run."""
        self._run: Sequence[Row] = ()
        self._previous: Row | None = None
        """The row before the current run."""
        self._strays: set[Place] | None = None

    def enter(self, run: Sequence[Row]) -> None:
        """Takes the section's next run. Its strays are sought only if one of its rows is wrong."""
        if self._run:
            self._previous = self._run[-1]
            self._follows_header = self._follows_header and is_title(self._previous[1])
        self._run, self._strays = run, None

    def has(self, place: Place) -> bool:
        """Tells whether the row at this place, in the current run, is a stray."""
        if self._strays is None:
            self._strays = self._find() if self._is_watching else set()
        return place in self._strays

    def _find(self) -> set[Place]:
        strays: set[Place] = set()
        for number, (before, rows) in enumerate(self._stretches()):
            continues_table = before and not _is_gap(before[0], rows[0][0]) and self._has_valid_labels(before[1])
            is_attached = continues_table or (number == 0 and self._follows_header)
            if not is_attached and not self._looks_like_the_table(rows, bool(before and is_title(before[1]))):
                strays.update(place for place, _, _ in rows)
        return strays

    def _stretches(self) -> list[tuple[Row | None, list[Row]]]:
        """Cuts the current run at gaps and titles. Each stretch comes with the row before it."""
        stretches: list[tuple[Row | None, list[Row]]] = []
        before = self._previous
        for row in self._run:
            if not stretches or (before and (_is_gap(before[0], row[0]) or is_title(before[1]))):
                stretches.append((before, []))
            stretches[-1][1].append(row)
            before = row
        return stretches

    def _has_valid_labels(self, cells: list[str]) -> bool:
        labels = self._layout.labels_of(cells, enforce_limits=False)
        return labels is not None and self._layout.allows(labels)

    def _looks_like_the_table(self, rows: list[Row], is_titled: bool) -> bool:
        """Tells whether the rows have valid labels beside values that a coefficient could have.

        Small integers make valid labels by chance, so under a title of their own a few such rows are not enough.
        """
        column = self._layout.values[0][0]
        values = [cells[column] for _, cells, _ in rows if len(cells) > column and self._has_valid_labels(cells)]
        if len(values) >= MIN_TABLE_ROWS and 2 * len(values) >= len(rows):
            return True
        telling = (text for text in values if not (is_titled and _INTEGER.fullmatch(text)))
        return any(map(_is_plausible, telling))


def _is_gap(last: Place, place: Place) -> bool:
    """Tells whether the reader has passed over lines between these two rows, or finds them under different names."""
    if isinstance(last, str) and isinstance(place, str):
        return _LETTERS.findall(last) != _LETTERS.findall(place)
    return isinstance(last, int) and isinstance(place, int) and place > last + 1


def _is_plausible(text: str) -> bool:
    """Tells whether a cell could be meant as a coefficient. NaN could."""
    try:
        return not IMPLAUSIBLE <= abs(to_float(value_in(text, False), False)) < math.inf
    except InputError:
        return True
