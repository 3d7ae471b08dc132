"""Tells the rows of a table from other numbers that stand apart from it and happen to have as many columns."""

from collections.abc import Sequence

from cg_verify.audit.table.runs import MIN_TABLE_ROWS, SAMPLE_ROWS
from cg_verify.errors import InputError
from cg_verify.tables.cells import read_label
from cg_verify.tables.layout import Layout, to_float, value_in
from cg_verify.tables.rows import Place, Row, Section, is_title


class Strays:
    """Follows the runs of one section, and says which rows may belong to something else.

    A stretch of rows stands apart if a title, a comment or a blank line comes before it. It is stray unless some of its
    rows look like the table's. A stray row counts if it is right, but is never accused.
    """

    def __init__(self, section: Section, layout: Layout, sample: list[list[str]]) -> None:
        self._layout = layout
        # Rows such as 3j(...) = v say what they are, and a table with no valid row cannot be told from its strays.
        self._is_watching = section.quantity is None and any(map(self._has_valid_labels, sample))
        self._has_header = bool(section.header)
        self._run: Sequence[Row] = ()
        self._earlier: Sequence[Row] = ()
        """The run before it."""
        self._strays: set[Place] | None = None
        self._has_begun = False

    def enter(self, run: Sequence[Row]) -> None:
        """Takes the section's next run. Its strays are sought only if one of its rows is wrong."""
        self._earlier, self._run, self._strays = self._run, run, None
        self._has_begun = self._has_begun or (bool(self._earlier) and not is_title(self._earlier[-1][1]))

    def has(self, place: Place) -> bool:
        """Tells whether the row at this place, in the current run, is a stray."""
        if self._strays is None:
            self._strays = self._find() if self._is_watching else set()
        return place in self._strays

    def _find(self) -> set[Place]:
        stretches: list[list[Row]] = [[]]
        last = self._earlier[-1][0] if self._earlier else None
        for row in self._run:
            if _is_gap(last, row[0]):
                stretches.append([])
            stretches[-1].append(row)
            last = row[0]
        is_titled = bool(self._earlier) and is_title(self._earlier[-1][1])
        continues_table = bool(stretches[0]) and bool(self._earlier) and not is_titled
        follows_header = self._has_header and not self._has_begun
        strays: set[Place] = set()
        for number, rows in enumerate(filter(None, stretches)):
            is_attached = number == 0 and (continues_table or follows_header)
            if not is_attached and not self._looks_like_the_table(rows, is_titled and number == 0):
                strays.update(place for place, _, _ in rows)
        return strays

    def _has_valid_labels(self, cells: list[str]) -> bool:
        labels = self._layout.labels_of(cells, enforce_limits=False)
        return labels is not None and self._layout.allows(labels)

    def _looks_like_the_table(self, rows: list[Row], is_titled: bool) -> bool:
        """Tells whether the rows have valid labels beside values that a coefficient could have.

        Small integers make valid labels by chance, so under a title of their own a few such rows are not enough.
        """
        column = self._layout.values[0][0]
        values = [cells[column] for _, cells, _ in rows if len(cells) > column and self._has_valid_labels(cells)]
        plausible = list(filter(_is_plausible, values[:SAMPLE_ROWS]))
        if len(values) >= MIN_TABLE_ROWS and 2 * len(values) >= len(rows):
            return True
        return any(not is_titled or read_label(text) is None or "." in text or "/" in text for text in plausible)


def _is_gap(last: Place | None, place: Place) -> bool:
    """Tells whether the reader has passed over lines between these two rows."""
    return isinstance(last, int) and isinstance(place, int) and place > last + 1


def _is_plausible(text: str) -> bool:
    """Tells whether a cell could be meant as a coefficient. NaN could."""
    try:
        return not 2 <= abs(to_float(value_in(text, False), False)) < float("inf")
    except InputError:
        return True
