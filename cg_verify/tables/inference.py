"""Working out a section's layout from its header and a sample of its rows."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, cached_property, lru_cache
from itertools import permutations, product
from typing import NamedTuple

from cg_verify.errors import InputError
from cg_verify.symbols.conventions import Convention
from cg_verify.symbols.registry import LABEL_NAMES, SYMBOLS
from cg_verify.symbols.signatures import Declared
from cg_verify.symbols.symbol import Case
from cg_verify.tables import extra_columns, split_values
from cg_verify.tables.cells import (
    MAX_CELLS,
    Decimal,
    Heading,
    has_letter_labels,
    read_headings,
    read_label,
    spin_columns,
)
from cg_verify.tables.layout import Layout, is_number, to_float, value_in
from cg_verify.tables.quantities import (
    CG_AND_3J,
    TABLE_FORMATS,
    are_enough_labels,
    convention_for,
    conventions_of,
    is_cg_or_3j,
)
from cg_verify.tables.rows import Section

MAX_LEADING_COLUMNS = 3
"""So many columns of integers, such as a row number, may come before the labels."""
SAMPLE_ROWS = 150
USUAL_ORDERS = 2
"""So many of a symbol's orders of labels, from the first, count as usual."""
MAX_PERMUTED_LABELS = 6
"""With more labels, there are too many orders to try them all."""
NEARLY_ALL = 0.9
FEW_ROWS = 3
"""So few rows may fit a reading by chance, and cannot refute one that is stated."""


class NotUnderstoodError(Exception):
    """No reading explains the rows. The message says what was tried, and which flag would decide."""


class Fit(NamedTuple):
    """How well a layout explains the sampled rows, as counts of rows.

    Rows with a zero are left out of `magnitudes` and `values`, since a zero fits any wrong layout.
    """

    magnitudes: int
    """Rows whose value is right up to its sign."""
    values: int
    """Rows whose value is right."""
    valid: int
    """Rows whose labels obey the selection rules."""
    misses: int
    """Rows that are wrong or cannot be read."""
    unread: int
    """Rows whose labels cannot be read."""
    informative: int
    """Rows in which the value or the exact one is not zero."""
    forbidden: int
    """Rows with a value that is not zero, and labels that break a selection rule."""

    @property
    def explains(self) -> bool:
        """Tells whether at least half of the informative rows have the right magnitude."""
        return 2 * self.magnitudes >= self.informative

    def is_nearly_as_good_as(self, best: "Fit") -> bool:
        """Tells whether this has nearly all of the best fit's right values, or all but one and at least half."""
        needed = min(best.values - 1, NEARLY_ALL * best.values)
        return best.values > 0 and self.values >= max(needed, best.values / 2)


class Inference:
    """Tries every plausible layout on a sample of rows, and picks the one that explains most of them.

    A guess must never cause a failure: where the evidence is weak or ambiguous, `layout` raises an error instead.
    """

    def __init__(
        self, section: Section, sample: list[list[str]], settings: Declared, quantities: tuple[str, ...], stated: bool
    ) -> None:
        """Prepares the sample.

        `quantities` are of one family, the likeliest first. `stated` tells whether that family is more than a guess.
        """
        self.section, self.settings, self._sample = section, settings, sample
        self.quantities, self._stated = quantities, stated
        names = settings.columns.split(",") if settings.columns else section.header
        self.names = tuple(names)
        self.width = Counter(map(len, sample)).most_common(1)[0][0]
        self.headings = [*read_headings(names), *[Heading()] * (self.width - len(names))][:MAX_CELLS]
        rows = [[*cells, *[""] * (len(self.headings) - len(cells))] for cells in sample]
        self.label_like = [
            n
            for n in range(len(self.headings))
            if 5 * sum(read_label(row[n]) is not None for row in rows) >= 3 * len(rows)
        ]
        rows.sort(key=lambda row: not any(map(self._is_informative, row[: len(self.headings)])))
        informative = sum(any(map(self._is_informative, row[: len(self.headings)])) for row in rows) or len(rows)
        step = math.ceil(informative / SAMPLE_ROWS)
        self.rows = rows[:informative:step] + rows[informative :: math.ceil(len(rows) / SAMPLE_ROWS)]
        self._number, self._squares = cache(self._read_number), cache(self._read_as_squares)
        self._cached_exact_values = lru_cache(maxsize=1)(self._exact_values)

    @staticmethod
    def _is_informative(cell: str) -> bool:
        """Tells whether the cell holds a number that cannot be a label, and so can tell layouts apart."""
        return read_label(cell) is None and any(character.isdigit() for character in cell[:40])

    @staticmethod
    def _read_number(text: str, square: bool) -> tuple[float, float]:
        """Returns a value, and the tolerance with which it is compared during inference."""
        value = value_in(text, square)
        unit = 10.0 ** min(value.exponent, -1) if isinstance(value, Decimal) and value.exponent else 0
        return to_float(value, square), max(unit * (3 if square else 0.6), 1e-3 * abs(to_float(value, square)), 1e-12)

    def _declared(self, layout: Layout) -> Convention:
        return convention_for(layout.quantity, self.settings.convention)

    @cached_property
    def _named(self) -> list[tuple[str, int]]:
        return [(heading.role, n) for n, heading in enumerate(self.headings) if heading.role in LABEL_NAMES]

    @property
    def is_named(self) -> bool:
        """Tells whether the header names enough labels."""
        return are_enough_labels([name for name, _ in self._named], self.quantities[0])

    def _label_columns(self) -> Iterator[tuple[tuple[str, int], ...]]:
        """Yields each plausible assignment of labels to columns."""
        named, quantity = self._named, self.quantities[0]
        stated = self.settings.order
        orders = [order.split(",") for order in ([stated] if stated else TABLE_FORMATS[quantity].orders)]
        if self.is_named and (not stated or len(orders[0]) == len(named)):
            in_turn = tuple(zip(orders[0], [n for _, n in named], strict=False))
            # A header such as a, b, e, d, c, f may give the labels as they stand in the symbol.
            may_be_in_turn = spin_columns(self.names) and not self.settings.columns
            if not stated:
                yield tuple(named)
            if stated or (may_be_in_turn and in_turn != tuple(named)):
                yield in_turn
            return
        free = [n for n in self.label_like if self.headings[n].role not in ("value", "square", "skip")]
        for order in orders:
            for start in range(min(len(free) - len(order), MAX_LEADING_COLUMNS) + 1):
                yield tuple(zip(order, free[start:], strict=False))

    def _possible_layouts(self) -> Iterator[Layout]:
        """Yields each plausible layout of the labels, still without its columns of values."""
        settings, headings = self.settings, self.headings
        for labels in self._label_columns():
            everything, marked = (
                tuple(name for name, _ in labels),
                tuple(name for name, n in labels if headings[n].doubled),
            )
            choices: dict[str | None, list[tuple[str, ...]]] = {
                "plain": [()],
                "doubled": [everything],
                None: [marked] if marked else [(), everything],
            }
            for doubled, kind in product(choices[settings.labels], self.quantities):
                if are_enough_labels(everything, kind):
                    yield Layout(labels, doubled, kind, header=self.section.header)

    def _read_as_squares(self, column: int) -> tuple[bool, ...]:
        """Returns the ways to read a column: as signed squares (True), as values (False), or either.

        Only a column of fractions is taken for signed squares without being called so.
        """
        role, cells = self.headings[column].role, [row[column] for row in self.rows]
        if role == "square":
            return (True,)
        fractions = 2 * sum("/" in cell or read_label(cell) is not None for cell in cells) > len(cells)
        fractions &= 5 * sum(
            any(mark in cell.lower() for mark in ("sqrt", "√", "^", ".", ",")) for cell in cells
        ) < len(cells)
        if self.settings.values:
            several = sum(heading.role in ("value", "square") for heading in self.headings) > 1
            return (self.settings.values == "signed-squares" and (fractions or not several),)
        return (False, True) if fractions else (False,)

    def _exact_values(self, layout: Layout, convention: Convention) -> list[tuple[float, bool] | None]:
        """Returns each row's exact value and whether its labels are valid, or None where they cannot be read."""

        def of(labels: Case) -> tuple[float, bool]:
            if not layout.allows(labels):
                return 0.0, False
            return float(layout.exact(labels)) * convention.rough_factor(labels), True

        return [of(labels) if labels else None for labels in self._cases(layout)]

    def _fit(self, layout: Layout, column: int, square: bool, convention: Convention) -> Fit:
        magnitudes = values = valid = misses = informative = forbidden = 0
        wanted = self._cached_exact_values(layout, convention)
        for entry, row in zip(wanted, self.rows, strict=True):
            if entry is not None:
                (got, slack), (exact, allowed) = self._number(row[column], square), entry
                magnitudes += bool(got and exact) and abs(abs(got) - abs(exact)) <= slack
                values += bool(got and exact) and abs(got - exact) <= slack
                valid += allowed
                missed = not abs(got - exact) <= slack
                misses += missed
                informative += missed or bool(got and exact)
                forbidden += missed and not allowed
        unread = wanted.count(None)
        return Fit(magnitudes, values, valid, misses + unread, unread, informative, forbidden)

    def _cases(self, layout: Layout) -> list[Case | None]:
        """Returns the labels of each sampled row, or None where they are unreadable or too large to try quickly."""

        def labels_of(row: list[str]) -> Case | None:
            try:
                return layout.labels_of(row)
            except InputError:  # it is reported with its place when the row is judged
                return None

        cases = list(map(labels_of, self.rows))
        small = [
            labels if labels and layout.symbol.two_j(labels) <= layout.table_format.max_quick_two_j else None
            for labels in cases
        ]
        return small if any(small) else [*cases[:3], *small[3:]]

    def _of_another_symbol(self, layout: Layout) -> set[int]:
        """Finds the columns that are named for an unrelated symbol, beside a column for this one."""
        named = {n: heading.quantity for n, heading in enumerate(self.headings) if heading.quantity}
        own = CG_AND_3J if is_cg_or_3j(layout.quantity) else (layout.quantity,)
        others = {n for n, quantity in named.items() if quantity not in own}
        return others if len(others) < len(named) else set()

    @cached_property
    def _numeric(self) -> set[int]:
        return {
            n
            for n, heading in enumerate(self.headings)
            if not heading.role and any(is_number(row[n]) for row in self.rows[:20])
        }

    def _value_columns(self, layout: Layout) -> list[int]:
        """Returns the columns that may hold values, with those that are named so first."""
        taken = {n for _, n in layout.labels} | self._of_another_symbol(layout)
        free = [n for n, heading in enumerate(self.headings) if n not in taken and heading.role != "skip"]
        return [n for n in free if self.headings[n].role in ("value", "square")] + [
            n for n in free if n in self._numeric
        ]

    def _column(self, number: int) -> split_values.Column:
        name = self.names[number] if number < len(self.names) else ""
        is_named = self.headings[number].role in ("value", "square") or extra_columns.is_comparison_name(name)
        return split_values.Column(number, name, is_named, [row[number].strip() for row in self.rows])

    def _is_beside_values(self, number: int) -> bool:
        """Tells whether a column holds integers, such as signs, that equal some of the values only by chance."""
        column = self._column(number)
        is_meant = column.is_named_as_values and not split_values.names_a_part(column.name)
        return not (is_meant or self.settings.columns) and column.holds_integers

    def _refuse_split_values(self, fit: Fit, layout: Layout) -> None:
        """Raises NotUnderstoodError if the values seem to be spread over several columns."""
        labels = {n for _, n in layout.labels}
        columns = {
            n: self._column(n) for n, heading in enumerate(self.headings) if n not in labels and heading.role != "skip"
        }
        if self.settings.columns or len(columns) < 2:
            return
        exact = [entry[0] if entry else 0.0 for entry in self._exact_values(layout, self._declared(layout))]
        for number, square in layout.values:
            own = self._fit(layout, number, square, self._declared(layout))
            others = [column for n, column in columns.items() if n != number]
            if split_values.is_a_part(columns[number], others, exact, own.misses > own.unread, fit.explains):
                raise NotUnderstoodError(
                    f"the layout was not understood: column {layout.column(number)} seems to hold only a part of "
                    "each value. Write a value in one cell, as in -sqrt(1/6), or name every column with --columns"
                )

    def _with_values(self, layout: Layout, convention: Convention) -> Iterator[tuple[Fit, Layout]]:
        """Yields the layout with its columns of values and its fit, once for each reading of the best column."""
        candidates = self._value_columns(layout)
        fits = {
            (n, square): self._fit(layout, n, square, convention) for n in candidates for square in self._squares(n)
        }
        best = {n: max((key for key in fits if key[0] == n), key=lambda key: fits[key][:2]) for n in candidates}
        most = max((fit.magnitudes for fit in fits.values()), default=0)
        # A column with no known name holds values if it follows them; a few chance matches do not count.
        chosen = [n for n in candidates if self.headings[n].role or 3 * fits[best[n]].magnitudes > most > 0]
        chosen = chosen or [n for n in candidates if n > layout.labels[-1][1]][:1] or candidates[-1:]
        lead = max(chosen, key=lambda n: fits[best[n]][:2], default=None)
        chosen = [n for n in chosen if n == lead or not self._is_beside_values(n)]
        for key in (key for key in fits if key[0] == lead):
            yield fits[key], replace(layout, values=tuple(key if n == lead else best[n] for n in sorted(chosen)))

    def _derivation(self, layout: Layout, cases: list[Case | None], column: int) -> str | None:
        """Says what an extra column holds, if that is the other symbol or the square rather than the value itself."""
        other = {"cg": "3j", "3j": "cg"}.get(layout.quantity)
        if other and self.headings[column].quantity == other:
            return other
        name = self.names[column] if column < len(self.names) else ""
        if self.headings[column].role or extra_columns.is_comparison_name(name):
            return None
        hits: Counter[str | None] = Counter()
        for labels, row in zip(cases, self.rows, strict=True):
            if labels and (exact := layout.exact(labels)):
                hits["rows"] += 1
                got, slack = self._number(row[column], False)
                for square in self._squares(column):
                    plain, loosely = self._number(row[column], square)
                    hits[str(square)] += abs(plain - float(exact)) <= loosely
                for how in filter(None, (other, extra_columns.UNSIGNED)):
                    hits[how] += bool(got) and abs(got - float(extra_columns.derived(exact, labels, how))) <= slack
        best = max(other, extra_columns.UNSIGNED, key=hits.__getitem__)
        return best if hits[best] > max(hits["True"], hits["False"], hits["rows"] / 2) else None

    def _suspicion(self, layout: Layout, cases: list[Case | None], column: int) -> str | None:
        """Says why an extra column looks like coefficients. Empty if it does not, and None if it holds no numbers."""
        filled = [
            (labels, row[column])
            for labels, row in zip(cases, self.rows, strict=True)
            if labels and row[column].strip()
        ]
        entries = [
            (labels, self._number(text, False)[0], float(layout.exact(labels)))
            for labels, text in filled
            if is_number(text) or extra_columns.is_broken(text)
        ]
        if 2 * len(entries) <= len(filled):
            return None
        return extra_columns.suspicion(entries, column in self.label_like, layout.median_natural_size(cases))

    def _with_extra_columns(self, layout: Layout) -> Layout:
        """Completes the layout, so that every column that looks like coefficients is either judged or doubted."""
        cases, values, derived, doubtful = self._cases(layout), dict(layout.values), {}, {}
        lead = max(values, key=lambda n: self._fit(layout, n, values[n], self._declared(layout))[:2])
        taken = {lead, *(n for _, n in layout.labels)}
        for n, heading in enumerate(self.headings):
            if n in taken or heading.role == "skip":
                continue
            name = self.names[n] if n < len(self.names) else ""
            if n in self._of_another_symbol(layout):
                doubtful[n] = f"is named for {SYMBOLS[str(heading.quantity)].title}, and the rows are read as others"
            elif how := self._derivation(layout, cases, n):
                values[n], derived[n] = how != extra_columns.UNSIGNED and values.get(n, False), how
            elif extra_columns.is_result_name(name) and not any(row[n].strip() for row in self.rows):
                doubtful[n] = "is empty"
            elif n not in values and (why := self._suspicion(layout, cases, n)) is not None:
                all_zero = not any(self._number(row[n], False)[0] for row in self.rows)
                is_compared = extra_columns.is_comparison_name(name)
                if is_compared and (why or all_zero):
                    values[n] = False
                elif all_zero and not extra_columns.may_vanish(name) and any("." in row[n] for row in self.rows):
                    doubtful[n] = "holds only zeros"
                elif why or (is_compared and n not in self.label_like):
                    doubtful[n] = why or "is named like a column of values, and does not follow them"
        ordered = sorted(values.items(), key=lambda entry: (entry[0] in derived, entry[0]))
        return replace(layout, values=tuple(ordered), derived=tuple(derived.items()), doubtful=tuple(doubtful.items()))

    def _best(self, found: list[tuple[Fit, Layout]]) -> tuple[Fit, Layout]:
        def rank(entry: tuple[Fit, Layout]) -> tuple[int, ...]:
            fit, layout = entry
            # Where no value fits, a reading must not win by making zeros of the rows that it forbids.
            obeyed = not fit.magnitudes and fit.valid >= NEARLY_ALL * len(self.rows)
            return *fit[:2], obeyed, -fit.misses, len(layout.labels), fit.valid

        return max(found, key=rank)

    def _is_unusual(self, layout: Layout) -> bool:
        in_order = self.is_named or layout.flags()["--order"] in layout.table_format.orders[:USUAL_ORDERS]
        return not (in_order and (is_cg_or_3j(layout.quantity) or layout.quantity == self.quantities[0]))

    def _refuse_ambiguity(self, found: list[tuple[Fit, Layout]], best: Fit, layout: Layout) -> None:
        """Raises InputError if another layout fits about as well as the best, and only one of the two passes."""
        unusual = self._is_unusual(layout)
        for fit, alternative in found:
            fits_too = fit.is_nearly_as_good_as(best)
            fits_too |= unusual and 0 < best.values <= FEW_ROWS and not self._is_unusual(alternative)
            # A reading that ignores a column of labels always fits as well, and would hide a wrong one.
            if (
                fits_too
                and bool(fit.misses) != bool(best.misses)
                and len(alternative.labels) == len(layout.labels)
                and fit.valid >= best.valid
            ):
                mine, other = layout.flags(), alternative.flags()
                choices = [
                    " ".join(f"{k} {v}" for k, v in a.items() if b[k] != v) for a, b in ((mine, other), (other, mine))
                ]
                if choices[0]:
                    verdicts = ("fails", "passes") if best.misses else ("passes", "fails")
                    raise InputError(
                        f"two readings fit: it {verdicts[0]} with {choices[0]}, and {verdicts[1]} with {choices[1]}. "
                        "Add the flag that is meant"
                    )

    @cached_property
    def _scored_layouts(self) -> list[tuple[Fit, Layout]]:
        """Returns every plausible layout with its fit, at another scale if only that explains the magnitudes."""
        readings = list(self._possible_layouts())
        # Five labels are considered only if no sixth column could be one.
        found = [entry for layout in readings for entry in self._with_values(layout, self._declared(layout))]
        wholes = [entry for entry in found if entry[1].has_all_labels]
        most = max((fit.magnitudes for fit, _ in found), default=0)
        if any(2 * fit.valid > len(self.rows) or 2 * fit.magnitudes >= most > 0 for fit, _ in wholes):
            found = wholes
        if 2 * most < len(self.rows):  # perhaps another normalisation
            for scale in dict.fromkeys(
                scale for layout in readings for scale in conventions_of(layout.quantity).scales
            ):
                scaled = [
                    e
                    for layout in dict.fromkeys(replace(l, values=()) for fit, l in found if fit.valid)
                    if scale in conventions_of(layout.quantity).scales
                    for e in self._with_values(layout, Convention(scale=scale))
                ]
                if max((fit.magnitudes for fit, _ in scaled), default=0) > max(2 * most, 3):
                    found = scaled
                    break
        is_guess = len(readings) > 4 or not (self._stated or self.is_named or is_cg_or_3j(self.quantities[0]))
        return [] if is_guess and not any(fit.valid for fit, _ in found) else found

    @property
    def best(self) -> tuple[Fit, Layout] | None:
        return self._best(self._scored_layouts) if self._scored_layouts else None

    def _layout_without_header(self) -> Layout | None:
        """Returns the layout that the data have by themselves, if the header does not match their columns."""
        bare = Inference(self.section._replace(header=()), self._sample, self.settings, self.quantities, self._stated)
        if not (best := bare.best):
            return None
        fit, layout = best
        if fit.magnitudes <= FEW_ROWS or fit.values < NEARLY_ALL * fit.informative:
            return None
        if len(self.names) != self.width:
            return bare.layout()
        raise NotUnderstoodError(
            f"the layout was not understood: the header does not fit the data, which fit {as_flags(layout)}. "
            "If the header is wrong, add those flags"
        )

    def _right_in_another_order(self, layout: Layout) -> Layout | None:
        """Finds an order of the labels under which every row is right.

        A symbol with many symmetries is mostly right under a wrong order, so a good fit does not rule this out.
        """
        names, columns = zip(*layout.labels, strict=True)
        rows = [row for row, labels in zip(self.rows, self._cases(layout), strict=True) if labels]

        def is_right(other: Layout, row: list[str]) -> bool:
            labels = other.labels_of(row)
            if labels is None or other.symbol.two_j(labels) > other.table_format.max_quick_two_j:
                return False
            exact = float(other.exact(labels))
            exact = exact and exact * self._declared(other).rough_factor(labels)
            numbers = (self._number(row[n], square) for n, square in layout.values)
            return all(abs(got - exact) <= slack for got, slack in numbers)

        others = (
            replace(layout, labels=tuple(zip(order, columns, strict=True)), quantity=quantity)
            for quantity in self.quantities
            if are_enough_labels(names, quantity)
            for order in permutations(names)
        )
        return next((other for other in others if all(is_right(other, row) for row in rows)), None)

    def _refuse_a_guessed_order(self, fit: Fit, layout: Layout) -> None:
        is_guessed = not (self.is_named or self.settings.order or is_cg_or_3j(layout.quantity))
        is_refutable = (
            fit.misses > fit.unread and fit.magnitudes > FEW_ROWS and len(layout.labels) <= MAX_PERMUTED_LABELS
        )
        if is_guessed and is_refutable and (other := self._right_in_another_order(layout)):
            raise NotUnderstoodError(
                f"the layout was not understood: it fails with {as_flags(layout)}, and fits {as_flags(other)}. "
                "Add the flags that are meant"
            )

    def _is_corroborated(self, fit: Fit, layout: Layout) -> bool:
        """Tells whether something other than the values confirms the layout, so that they may all be wrong."""
        few = len(self.rows) <= FEW_ROWS
        if self.settings.order or self.settings.columns:
            return True
        if self.is_named and (self._stated or not has_letter_labels(self.names)):
            return few or bool(self.settings.quantity or self.settings.labels) or 2 * fit.forbidden < fit.informative
        is_written = self.section.quantity or self.section.likely == layout.quantity
        return few and bool(is_written) and layout.has_all_labels and not fit.forbidden

    def layout(self) -> Layout | None:
        """Returns the layout, or None if the rows have no columns that could be labels and a value.

        It raises NotUnderstoodError if no layout explains the rows, and InputError if two do.
        """
        found = self._scored_layouts
        fit, layout = self.best or (None, None)
        stated = self.settings.order or self.settings.columns
        explained = fit and fit.explains and fit.unread < len(self.rows)
        if self.names and not stated and not explained and (own := self._layout_without_header()):
            return own
        if fit is None or layout is None:
            return None
        self._refuse_ambiguity(found, fit, layout)
        self._refuse_a_guessed_order(fit, layout)
        # Six labels with no value can pass for five labels and a wrong one.
        guessed = not layout.has_all_labels and not self.settings.order and not self.headings[layout.labels[0][1]].role
        if guessed and 3 * max(each.magnitudes for each, _ in found) < len(self.rows):
            return None
        if not (fit.explains or self._is_corroborated(fit, layout)):
            symbol_hint = "" if is_cg_or_3j(layout.quantity) else ", and the symbol with --quantity"
            tried = "the header's order" if self.is_named else "every known order of the labels"
            raise NotUnderstoodError(
                f"the layout was not understood: of {tried}, plain or doubled, the best reading ({as_flags(layout)}) "
                f"explains {fit.magnitudes} of {fit.informative} values tried. "
                f"State the layout with --order, or name every column with --columns{symbol_hint}"
            )
        self._refuse_split_values(fit, layout)
        return replace(self._with_extra_columns(layout), is_guessed=not (self._stated or self.is_named or stated))


def as_flags(layout: Layout) -> str:
    """Writes the flags that select a layout, as they would be typed."""
    return " ".join(
        f"{name} {value}" for name, value in layout.flags().items() if (name, value) != ("--values", "plain")
    )
