"""Judging the rows of one section."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import NamedTuple, TypeGuard

import numpy as np

from cg_verify.audit.bands import SMALL_TWO_J, sampled_bands
from cg_verify.audit.judge.comparison import LARGEST_ERROR
from cg_verify.audit.judge.printed_digits import BEYOND_DOUBLE, Column, is_right
from cg_verify.audit.judge.tolerance import GROSS
from cg_verify.audit.settings import AuditSettings
from cg_verify.audit.table import clearing
from cg_verify.audit.table.agreement import Agreement
from cg_verify.audit.table.causes import Comparison, likely_cause, precision_cause
from cg_verify.audit.table.coverage import Coverage
from cg_verify.audit.table.region import Region, can_be_located, select
from cg_verify.errors import TABLE_LABEL, InputError
from cg_verify.reference.pi_root import Value as Exact
from cg_verify.report.model import Accuracy
from cg_verify.report.numbering import Size, of_point
from cg_verify.symbols import arrays, conventions
from cg_verify.symbols.conventions import BLOCK_SIGN
from cg_verify.symbols.symbol import Case, Symbol
from cg_verify.tables import extra_columns
from cg_verify.tables.batches import columns_of
from cg_verify.tables.cells import Decimal, Value, read_label
from cg_verify.tables.dates import may_have_dates
from cg_verify.tables.layout import Layout, to_float, value_in
from cg_verify.tables.quantities import convention_for, conventions_of
from cg_verify.tables.rows import Place, Row, Section

MIN_SAMPLE_ROWS = 20
"""So many rows are sampled even if their exact values are slow to compute."""
DOUBLE_NOISE = 1e-15
"""A relative error below this is right under the default tolerance, whatever the column's precision."""
BANDS = [*range(2, SMALL_TWO_J + 1, 2), *(max_two_j for _, max_two_j in sampled_bands(2 * TABLE_LABEL.most))]
"""The largest doubled j of each line in the table of accuracy."""
MAX_LISTED = 1000
"""Failures that are listed one by one. All are counted."""
FEWEST_IN_BULK = 64
"""A shorter run is quicker to judge row by row."""
FILLED_SHARE = 0.8
"""A column with fewer values than this is optional, such as one of decimals for the irrational values only."""
DIGITS_BEYOND_CHANCE = 4
"""The digits of a value that must agree with another symbol for the row to be taken for that."""


class WrongCell(NamedTuple):
    """One value that failed, with its place and the kind of failure."""

    place: Place
    labels: Case
    column: int
    text: str
    kind: str
    error: float | None = None
    start: int = 0
    """The column at which its table starts, if that stands beside another."""


def _is_informative(value: Value | None) -> TypeGuard[Value]:
    """Tells whether a value is exact, or has enough digits that it cannot agree by chance."""
    return value.significant >= DIGITS_BEYOND_CHANCE if isinstance(value, Decimal) else value is not None


class SectionJudge:
    """Judges the rows of one section, and keeps their counts, their accuracy and their failures.

    `calibrate` must be called before any row is judged.
    """

    def __init__(
        self,
        layout: Layout,
        width: int,
        settings: AuditSettings,
        section: Section,
        coverage: Coverage,
    ) -> None:
        self.coverage, self.values_judged = coverage, 0
        self.layout, self.width, self.tolerance = layout, width, settings.tolerance(section.single)
        self.declared = convention_for(layout.quantity, settings.convention)
        self.signs: dict[tuple[int, ...], int] = {}
        self.outcomes: Counter[str] = Counter()
        self.accuracy = [Accuracy(max_two_j / 2) for max_two_j in BANDS]
        self.wrong: list[WrongCell] = []
        self.sizes: dict[str, dict[int, Size]] = {}
        """For each kind of failure, how bad each is, by the number of its case."""
        self.counts: Counter[str] = Counter()
        self.worst: dict[str, WrongCell] = {}
        self.smallest: dict[str, int] = {}
        self.example: WrongCell | None = None
        """A row that shows an undeclared convention."""
        self._strict = (
            settings.atol is None and settings.rtol is None and settings.precision is None and not section.single
        )
        self._squares, self._derived = dict(layout.values), dict(layout.derived)
        self._has_m_sum, self._two_j = layout.symbol.has_m_sum, layout.symbol.two_j
        self._other_layouts = list(layout.other_symbol_layouts())
        self.region = Region(settings.condition, layout) if settings.condition else None
        self.rows_outside = 0
        self._damaged_outside: set[Case] = set()
        """The labels of those rows in the current run that seem to lie outside the region, but cannot be read."""

    @property
    def skip_reason(self) -> str | None:
        """Says why --where rules out the whole section, if it does."""
        return self.region.skip_reason if self.region else None

    @property
    def doubtful_columns(self) -> tuple[tuple[int, str], ...]:
        """Returns the columns that look like coefficients and were not judged, unless no row lies in the region."""
        return () if self.region and not self.outcomes else self.layout.doubtful

    def _read_sample(self, sample: list[list[str]]) -> list[tuple[Case, dict[int, Value | None]]]:
        """Returns the labels and the values of each sampled row that is quick to compute."""
        rows: list[tuple[Case, dict[int, Value | None]]] = []
        quick = self.layout.table_format.max_quick_two_j
        for cells in sample:
            try:
                labels = self.layout.labels_of(cells)
                if labels and (self._two_j(labels) <= quick or len(rows) < MIN_SAMPLE_ROWS):
                    rows.append((labels, {n: value_in(cells[n], square) for n, square in self.layout.values}))
            except (InputError, IndexError):  # reported when the row is judged
                continue
        return rows

    def calibrate(self, sample: list[list[str]], sample_in_region: list[list[str]]) -> None:
        """Finds which convention the values follow, and how precisely each column is printed.

        Only rows in the region name a convention. The precision is that of the whole column, so that a narrow
        region does not excuse a value for being short.
        """
        all_rows = self._read_sample(sample)
        rows = self._read_sample(sample_in_region) if self.region else all_rows
        first, square = self.layout.values[0]
        samples = [
            (labels, to_float(values[first], square), float(self.layout.exact(labels))) for labels, values in rows
        ]
        decimals = [-value.exponent for _, values in rows if isinstance(value := values[first], Decimal)]
        symbol, unit = (
            conventions_of(self.layout.quantity),
            self.layout.median_natural_size(labels for labels, _ in rows),
        )
        slack = max(1e-4 * unit, 0.6 * 10.0 ** -min(max([2, *decimals]), 9))
        self.convention = conventions.identify(samples, self.declared, slack, symbol.phases, symbol.scales)
        self.columns: dict[int, Column] = {}
        self.agreements: dict[int, Agreement] = {}
        self._unsigned: set[int] = set()
        self._always_filled = {n for n in self._squares if self._is_always_filled(n, sample)}
        for n in self._squares:
            entries = [(values[n], self.wanted(labels, n)) for labels, values in rows]
            whole = [(values[n], self.wanted(labels, n)) for labels, values in all_rows] if self.region else entries
            self.columns[n] = Column.of(whole)
            self.agreements[n] = Agreement(self.columns[n], self.tolerance, self._strict)
            numbers = [(to_float(value, False), float(exact)) for value, exact in entries]
            lost_signs = sum(got > 0 > exact for got, exact in numbers)
            if lost_signs > 1 and not any(got < 0 for got, _ in numbers):
                self._unsigned.add(n)

    def _is_always_filled(self, column: int, sample: list[list[str]]) -> bool:
        """Tells whether an empty cell in this column is a missing value, even if another column has one."""
        name = self.layout.header[column] if column < len(self.layout.header) else ""
        filled = sum(column < len(cells) and bool(cells[column].strip()) for cells in sample)
        return extra_columns.is_comparison_name(name) or filled >= FILLED_SHARE * len(sample)

    @property
    def claims(self) -> list[str]:
        """Says for each column how closely the values that passed agree with the exact ones."""
        note = " (the first term in units of the symbol's natural size)" if self.layout.symbol.natural_size else ""
        return [agreement.claim(note) for agreement in self.agreements.values()]

    def wanted(self, labels: Case, column: int) -> Exact:
        """Returns what this column should hold: the expected value, or something derived from it."""
        exact = self.expected(labels)
        return extra_columns.derived(exact, labels, self._derived[column]) if column in self._derived else exact

    def expected(self, labels: Case) -> Exact:
        """Returns the exact value in the convention that the table was found to follow."""
        exact = self.layout.exact(labels)
        if (self.convention.phase or self.convention.scale) and exact:
            return exact * self.convention.factor(labels) * self.signs.get(labels[:3], 1)
        return exact

    def choose_block_signs(self, rows: Iterable[list[str]]) -> None:
        """Lets the rows decide the sign of each block, where the convention leaves those free."""
        first, square = self.layout.values[0]
        labelled = (
            (labels, cells) for cells in rows if len(cells) > first and (labels := self.layout.labels_of(cells))
        )
        self.signs = conventions.block_signs(
            (labels, to_float(value_in(cells[first], square), square), float(self.layout.exact(labels)))
            for labels, cells in labelled
        )

    @property
    def has_free_signs(self) -> bool:
        return self.convention.phase == BLOCK_SIGN

    def _natural_size(self, labels: Case) -> float:
        return self.layout.natural_size(labels, self.convention.power)

    def _as_printed(self, value: Value, exact: Exact, column: int) -> Exact:
        """Returns the number that a cell is compared with. For a rounded signed square, that is the square."""
        return extra_columns.signed_square_of(exact) if self._squares[column] and isinstance(value, Decimal) else exact

    def _unit(self, labels: Case, column: int) -> float:
        """Returns the unit of the absolute tolerance for a decimal in this column."""
        is_square = self._squares[column] or self._derived.get(column) == extra_columns.UNSIGNED
        return self._natural_size(labels) ** (2 if is_square else 1)

    def _fits(self, value: Value, labels: Case, exact: Exact, column: int) -> bool:
        """Tells whether a cell of this column would be right, if its exact value were `exact`."""
        exact = self._as_printed(value, exact, column)
        fits = partial(is_right, value, exact, self.columns[column], self.tolerance, self._strict)
        if not self.layout.symbol.natural_size:
            return fits(1.0)
        # The natural size is slow to find, and most values fit without it.
        return fits(0.0) or fits(self._unit(labels, column))

    def _error_of_right_double(self, text: str, exact: Exact, nearest: float, column: int) -> float | None:
        """Returns the error of a cell that is right to the last bits of a double, and so needs no closer look."""
        may_be_double = len(text) < BEYOND_DOUBLE and not self._squares[column] and "_" not in text
        if not (self._strict and may_be_double) or self.agreements[column].needs_exact_errors:
            return None
        try:
            error = abs(float(text) - nearest)
        except ValueError:
            return None
        has_underflowed = not nearest and bool(exact)
        return error if error <= DOUBLE_NOISE * abs(nearest) and not has_underflowed else None

    def _kind(self, value: Value, labels: Case, exact: Exact, column: int) -> str:
        """Names the kind of failure of a wrong value."""
        if isinstance(value, float):
            return "not-finite"
        if not exact:
            return "wrong-value" if self.layout.allows(labels) else "nonzero"
        if not (value.significant if isinstance(value, Decimal) else value):
            return "false-zero"
        return "wrong-sign" if self._fits(value, labels, -exact, column) else "wrong-value"

    def _texts(self, cells: list[str]) -> list[tuple[int, str]] | None:
        """Returns the row's values as text, each with its column.

        It returns None if the row has more numbers than the others, since those could be a second row.
        """
        texts = [(n, cells[n]) for n in self._squares if n < len(cells) and cells[n].strip()]
        extra = [cell for cell in cells[self.width :] if cell.strip()]
        if extra and texts and texts[-1][0] == self.width - 1:
            joined = " ".join([texts[-1][1], *extra])  # a value with spaces in it
            if value_in(joined, False) is not None:
                return [*texts[:-1], (texts[-1][0], joined)]
        return (
            None if any(read_label(cell) is not None or value_in(cell, False) is not None for cell in extra) else texts
        )

    def has_value(self, cells: list[str]) -> bool:
        """Tells whether an unreadable row has the shape of the others, and a number where they have their value."""
        if len(cells) != self.width or 2 * sum(bool(cell.strip()) for cell in cells) <= self.width:
            return False
        return any(
            read_label(cells[n]) is None and abs(to_float(value_in(cells[n], False), False)) <= 1 for n in self._squares
        )

    def other_symbol(self, cells: list[str]) -> Symbol | None:
        """Returns a symbol of another family that the row is right for, if only the values say what the rows are."""
        for other in self._other_layouts:
            labels = other.labels_of(cells)
            is_quick = labels and other.symbol.two_j(labels) <= other.table_format.max_quick_two_j
            if labels and is_quick and (exact := other.exact(labels)):
                values = [(n, value_in(text, self._squares[n])) for n, text in self._texts(cells) or ()]
                if values and all(
                    _is_informative(value) and self._fits(value, labels, exact, n) for n, value in values
                ):
                    return other.symbol
        return None

    def _bulk_columns(self, run: Sequence[Row]) -> Sequence[Sequence[str]] | None:
        """Returns the run's columns, if it is long and regular enough to be read in bulk."""
        if len(run) < FEWEST_IN_BULK:
            return None
        columns = columns_of(run) or []
        used = max(*self._squares, *(n for _, n in self.layout.labels))
        if len(columns) <= used or any("".join(extra).strip() for extra in columns[self.width :]):
            return None
        return columns

    def _has_dates_for_labels(self, labels: Case, cells: list[str]) -> bool:
        """Tells whether these forbidden labels come from fractions that a spreadsheet has turned into dates."""
        return self._two_j(labels) > clearing.MAX_BULK_TWO_J > min(labels[:3]) and may_have_dates(cells)

    def _is_intact(self, labels: Case, cells: list[str]) -> bool:
        """Tells whether a row can be read in full, so that its labels can be trusted. Its values may be wrong."""
        texts = self._texts(cells)
        if not texts or any(value_in(text, self._squares[n]) is None for n, text in texts):
            return False
        if self.layout.allows(labels):
            return True
        return not (self._has_dates_for_labels(labels, cells) or self.other_symbol(cells))

    def rows_in_region(self, run: Sequence[Row]) -> Sequence[Row]:
        """Returns the rows whose labels meet the condition of --where, or all rows if there is none."""
        if self.region is None:
            return run
        cases, are_read = self.region.cases_of(run, self._bulk_columns(run))
        return select(run, are_read & self.region.holds(cases))

    def drop_outside(self, run: Sequence[Row]) -> Sequence[Row]:
        """Counts the rows that lie outside the region, and returns the rest.

        A row that cannot be read in full is among the rest, since it may lie inside. `judge` then refuses it.
        """
        if self.region is None:
            return run
        columns = self._bulk_columns(run)
        cases, are_read = self.region.cases_of(run, columns)
        outside = are_read & ~self.region.holds(cases)
        plainly_intact = np.zeros(len(run), bool)
        if columns and outside.any():
            plainly_intact = self.layout.symbol.are_valid(cases)
            for n in self._squares:
                plainly_intact = plainly_intact & np.isfinite(clearing.read_numbers(columns[n]))
        self._damaged_outside.clear()
        for n in np.flatnonzero(outside & ~plainly_intact).tolist():
            labels = tuple(cases[n].tolist())
            if not self._is_intact(labels, run[n][1]):
                outside[n] = False
                self._damaged_outside.add(labels)
        self.rows_outside += int(outside.sum())
        return select(run, ~outside)

    def pass_in_bulk(self, run: Sequence[Row]) -> Sequence[Row]:
        """Counts the rows that are plainly right, and returns the rest."""
        special = self._derived or any(self._squares.values()) or self.has_free_signs or not self._has_m_sum
        wants_example = self.convention != self.declared and not self.example
        if special or wants_example or not (columns := self._bulk_columns(run)):
            return run
        cases, right = clearing.read_cases(self.layout, columns)
        valid, exact = right & arrays.are_valid(cases), np.zeros(len(run))
        if valid.any():
            exact[valid] = self.layout.symbol.floats(cases[valid], self.convention.power, None)
        exact *= self.convention.signs(cases)
        by_column = {
            n: clearing.errors_of_right(columns[n], exact, column, self.tolerance, self._strict)
            for n, column in self.columns.items()
        }
        errors = np.max(list(by_column.values()), axis=0)
        right &= ~np.isnan(errors) & ~(valid & (exact == 0))  # such a zero may be an underflow
        if any(agreement.needs_exact_errors for agreement in self.agreements.values()):
            right &= exact == 0
        for n, agreement in self.agreements.items():
            agreement.add_errors(by_column[n][right], abs(exact[right]))
        self.coverage.add_all(cases[right & valid])
        bands = np.searchsorted(BANDS, self.layout.symbol.two_js(cases))
        for band in np.unique(bands[right]).tolist():
            own, row = errors[right & (bands == band)], self.accuracy[band]
            row.cases += len(own)
            row.correctly_rounded += int((own == 0).sum())
            row.worst_absolute = max(row.worst_absolute or 0.0, float(own.max()))
            self.outcomes["right"] += len(own)
            self.values_judged += len(own) * len(self.columns)
        return [run[n] for n in np.flatnonzero(~right).tolist()]

    def judge(self, place: Place, cells: list[str], start: int, may_fail: Callable[[], bool]) -> bool:
        """Judges one row in exact arithmetic, and returns whether it did.

        It does not if the row cannot be read, or if it is wrong and `may_fail` says that it may be something else.
        """
        labels = self.layout.labels_of(cells)
        if labels is None or not (texts := self._texts(cells)):
            return False
        if self.region and (labels in self._damaged_outside or not can_be_located(labels)):
            return False
        allowed = self.layout.allows(labels)
        if not allowed and self._has_dates_for_labels(labels, cells):
            return False
        own = self.expected(labels)
        error, kind, complete = 0.0, "", self._always_filled <= {n for n, _ in texts}
        for column, text in texts:
            exact = self.wanted(labels, column) if column in self._derived else own
            nearest = float(exact)
            unit = partial(self._unit, labels, column)
            if (off := self._error_of_right_double(text, exact, nearest, column)) is not None:
                error = max(error, off)
                self.agreements[column].add_error(off, abs(nearest), unit)
            elif (value := value_in(text, self._squares[column])) is None:
                complete = False
            else:
                off = min(abs(to_float(value, self._squares[column]) - nearest), LARGEST_ERROR)
                error = max(error, off)
                if not self._fits(value, labels, exact, column):
                    if not kind and (not may_fail() or self.other_symbol(cells)):
                        return False
                    kind = self._kind(value, labels, exact, column)
                    self._fail(
                        WrongCell(place, labels, column, text, kind, None if kind == "not-finite" else off, start),
                        nearest,
                    )
                elif isinstance(value, Decimal):
                    self.agreements[column].add(value, self._as_printed(value, exact, column), unit)
        if not (complete or kind):
            return False
        if self.convention != self.declared and not (self.example or kind) and own != self.declared_value(labels):
            self.example = WrongCell(place, labels, *texts[0], "convention", None, start)
        self.outcomes[kind or "right"] += 1
        self.values_judged += len(texts)
        if allowed and self._has_m_sum:
            self.coverage.add(labels)
        row = self.accuracy[bisect_left(BANDS, self._two_j(labels))]
        row.cases += 1
        row.failures += bool(kind)
        row.correctly_rounded += not (error or kind)
        if row.worst_absolute is None or error > row.worst_absolute:
            row.worst_absolute = error
        return True

    def declared_value(self, labels: Case) -> Exact:
        """Returns the exact value in the convention that was declared."""
        exact = self.layout.exact(labels)
        return exact * self.declared.factor(labels) if exact else exact

    def _fail(self, wrong: WrongCell, nearest: float) -> None:
        """Records a failure. `nearest` is the double nearest to the exact value."""
        allowed = GROSS.allowed(abs(nearest), self._natural_size(wrong.labels))
        gross = wrong.kind == "wrong-sign" or wrong.error is None or wrong.error > allowed
        self.sizes.setdefault(wrong.kind, {})[of_point((*wrong.labels, wrong.column))] = Size.of(wrong.error, gross)
        self.counts[wrong.kind] += 1
        self.worst[wrong.kind] = max(self.worst.get(wrong.kind, wrong), wrong, key=lambda each: each.error or 0)
        self.smallest[wrong.kind] = min(self._two_j(wrong.labels), self.smallest.get(wrong.kind, BANDS[-1]))
        if len(self.wrong) < MAX_LISTED or self.counts[wrong.kind] == 1:
            self.wrong.append(wrong)

    def cause(self, wrong: WrongCell) -> str:
        """Names the likely cause of a failure. The text is empty if none is evident."""
        value = value_in(wrong.text, self._squares[wrong.column])
        if value is None or isinstance(value, float):
            return ""
        if wrong.column in self._unsigned and wrong.kind == "wrong-sign":
            return f"the column holds {'squares' if self._squares[wrong.column] else 'magnitudes'} without signs"
        column, lost_precision = self.columns[wrong.column], ""
        if isinstance(value, Decimal):
            exact = self._as_printed(value, self.wanted(wrong.labels, wrong.column), wrong.column)
            comparison = Comparison(value, exact, column, self._unit(wrong.labels, wrong.column))
            lost_precision = precision_cause(comparison, self.tolerance, bool(self.layout.symbol.natural_size))
        return likely_cause(
            value,
            wrong.labels,
            self.layout,
            column,
            lost_precision,
            lambda labels: self.wanted(labels, wrong.column),
            lambda exact: self._fits(value, wrong.labels, exact, wrong.column),
        )
