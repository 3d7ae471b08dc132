"""Working out a section's layout from its header and a sample of its rows."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import product
from typing import NamedTuple

from cg_verify.errors import InputError
from cg_verify.reference.coupling import NAMES
from cg_verify.reference.indices import Labels
from cg_verify.symbols.conventions import SCALES, Convention
from cg_verify.symbols.coupling import size
from cg_verify.symbols.registry import SYMBOLS
from cg_verify.symbols.signatures import ORDERS, Declared
from cg_verify.tables.cells import Decimal, Heading, read_heading, read_label
from cg_verify.tables.layout import Layout, rough, value_in
from cg_verify.tables.rows import Section

TRIED_ROWS = 150
LARGEST_TRIED = 4000
"""Rows with a larger doubled j take too long to try under every reading, unless there are no others."""


class Fit(NamedTuple):
    """Counts of rows. Those with a zero are left out of the first two, since a zero fits any wrong reading."""

    magnitudes: int
    values: int
    valid: int
    misses: int


def _complete(names: list[str]) -> bool:
    return len(set(names)) == len(names) >= 5 and set(NAMES[:3]) <= set(names)


class Inference:
    def __init__(self, section: Section, sample: list[list[str]], settings: Declared) -> None:
        self.section, self.settings = section, settings
        names = settings.columns.split(",") if settings.columns else section.header
        self.width = Counter(map(len, sample)).most_common(1)[0][0]
        self.headings = [*map(read_heading, names), *[Heading()] * (self.width - len(names))][:64]
        self.declared = Convention.parse(settings.convention or "condon-shortley")
        rows = [[*cells, *[""] * (len(self.headings) - len(cells))] for cells in sample]
        self.label_like = [
            n
            for n in range(len(self.headings))
            if 5 * sum(read_label(row[n]) is not None for row in rows) >= 3 * len(rows)
        ]
        rows.sort(key=lambda row: not any(map(self._is_telling, row[: len(self.headings)])))
        telling = sum(any(map(self._is_telling, row[: len(self.headings)])) for row in rows) or len(rows)
        step = math.ceil(telling / TRIED_ROWS)
        self.rows = rows[:telling:step] + rows[telling :: math.ceil(len(rows) / TRIED_ROWS)]
        self._number = cache(self._read_number)

    @staticmethod
    def _is_telling(cell: str) -> bool:
        return read_label(cell) is None and any(character.isdigit() for character in cell[:40])

    @staticmethod
    def _read_number(text: str, square: bool) -> tuple[float, float]:
        """A value, and how loosely it is compared here."""
        value = value_in(text, square)
        unit = 10.0 ** min(value.exponent, -1) if isinstance(value, Decimal) and value.exponent else 0
        return rough(value, square), max(unit * (3 if square else 0.6), 1e-3 * abs(rough(value, square)), 1e-12)

    def _label_columns(self) -> Iterator[tuple[tuple[str, int], ...]]:
        named = [(heading.role, n) for n, heading in enumerate(self.headings) if heading.role in NAMES]
        orders = [order.split(",") for order in ([self.settings.order] if self.settings.order else ORDERS)]
        if _complete([name for name, _ in named]) and (not self.settings.order or len(orders[0]) == len(named)):
            yield tuple(zip(orders[0], [n for _, n in named], strict=True) if self.settings.order else named)
            return
        free = [n for n in self.label_like if self.headings[n].role not in ("value", "square", "skip")]
        for order in filter(_complete, orders):
            for start in range(min(len(free) - len(order), 3) + 1):
                yield tuple(zip(order, free[start:], strict=False))

    def _readings(self) -> Iterator[Layout]:
        settings, headings = self.settings, self.headings
        stated = {heading.quantity for heading in headings} - {None}
        quantity = settings.quantity or self.section.quantity or (stated.pop() if len(stated) == 1 else None)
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
            for doubled, kind in product(choices[settings.labels], [quantity] if quantity else ("cg", "3j")):
                yield Layout(labels, doubled, kind)

    def _squares(self, column: int) -> tuple[bool, ...]:
        """Only a column of fractions is taken for signed squares without being called so."""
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

    def _fit(self, cases: list[Labels | None], quantity: str, column: int, square: bool, convention: Convention) -> Fit:
        magnitudes = values = valid = misses = 0
        for labels, row in zip(cases, self.rows, strict=True):
            if labels is not None:
                got, slack = self._number(row[column], square)
                exact = float(SYMBOLS[quantity].exact(labels))
                exact = exact and exact * convention.rough_factor(labels)
                magnitudes += bool(got and exact) and abs(abs(got) - abs(exact)) <= slack
                values += bool(got and exact) and abs(got - exact) <= slack
                valid += labels.indices() is not None
                misses += not abs(got - exact) <= slack
        return Fit(magnitudes, values, valid, misses + cases.count(None))

    def _cases(self, layout: Layout) -> list[Labels | None]:
        def labels_of(row: list[str]) -> Labels | None:
            try:
                return layout.labels_of(row)
            except InputError:  # it is reported with its place when the row is judged
                return None

        cases = list(map(labels_of, self.rows))
        small = [labels if labels and size(labels) <= LARGEST_TRIED else None for labels in cases]
        return small if any(small) else [*cases[:3], *small[3:]]

    def _candidates(self, layout: Layout) -> list[int]:
        taken = {n for _, n in layout.labels}
        free = [n for n, heading in enumerate(self.headings) if n not in taken and heading.role != "skip"]
        numeric = [n for n in free if any(value_in(row[n], False) is not None for row in self.rows[:20])]
        return [n for n in free if self.headings[n].role in ("value", "square")] + [
            n for n in numeric if not self.headings[n].role
        ]

    def _with_values(self, layout: Layout, convention: Convention) -> Iterator[tuple[Fit, Layout]]:
        """The layout with its columns of values, once for each reading of the first of them."""
        cases, candidates = self._cases(layout), self._candidates(layout)
        fits = {
            (n, square): self._fit(cases, layout.quantity, n, square, convention)
            for n in candidates
            for square in self._squares(n)
        }
        best = {n: max((key for key in fits if key[0] == n), key=lambda key: fits[key][:2]) for n in candidates}
        most = max((fit.magnitudes for fit in fits.values()), default=0)
        # A column with no known name holds values if it follows them; a few chance matches do not count.
        chosen = [n for n in candidates if self.headings[n].role or 3 * fits[best[n]].magnitudes > most > 0]
        chosen = chosen or [n for n in candidates if n > layout.labels[-1][1]][:1] or candidates[-1:]
        lead = max(chosen, key=lambda n: fits[best[n]][:2], default=None)
        for key in (key for key in fits if key[0] == lead):
            yield fits[key], replace(layout, values=tuple(key if n == lead else best[n] for n in sorted(chosen)))

    def _settle(self, found: list[tuple[Fit, Layout]]) -> Layout:
        best, layout = max(
            found, key=lambda entry: (*entry[0][:2], -entry[0].misses, len(entry[1].labels), entry[0].valid)
        )
        for fit, rival in found:
            fits_too = 2 * fit.values >= best.values > 0 and fit.values >= min(best.values - 1, 0.9 * best.values)
            # A reading that ignores a column of labels always fits as well, and would hide a wrong one.
            if (
                fits_too
                and bool(fit.misses) != bool(best.misses)
                and len(rival.labels) == len(layout.labels)
                and fit.valid >= best.valid
            ):
                mine, other = layout.flags(), rival.flags()
                choices = [
                    " ".join(f"{k} {v}" for k, v in a.items() if b[k] != v) for a, b in ((mine, other), (other, mine))
                ]
                if choices[0]:
                    verdicts = ("fails", "passes") if best.misses else ("passes", "fails")
                    raise InputError(
                        f"two readings fit: it {verdicts[0]} with {choices[0]}, and {verdicts[1]} with {choices[1]}. "
                        "Add the flag that is meant"
                    )
        return layout

    def layout(self) -> Layout | None:
        """None if the rows have no columns that could be labels and a value."""
        readings = list(self._readings())
        # Five labels are considered only if no sixth column could be one.
        found = [entry for layout in readings for entry in self._with_values(layout, self.declared)]
        sixes = [entry for entry in found if len(entry[1].labels) == 6]
        most = max((fit.magnitudes for fit, _ in found), default=0)
        if any(2 * fit.valid > len(self.rows) or 2 * fit.magnitudes >= most > 0 for fit, _ in sixes):
            found = sixes
        if 2 * most < len(self.rows):  # perhaps another normalisation
            for scale in SCALES:
                scaled = [
                    e
                    for layout in dict.fromkeys(replace(l, values=()) for _, l in found)
                    for e in self._with_values(layout, Convention(scale=scale))
                ]
                if max((fit.magnitudes for fit, _ in scaled), default=0) > max(2 * most, 3):
                    found = scaled
                    break
        if not found or (len(readings) > 4 and not any(fit.valid for fit, _ in found)):
            return None
        layout = self._settle(found)
        # Six labels with no value can pass for five labels and a wrong one.
        guessed = len(layout.labels) == 5 and not self.settings.order and not self.headings[layout.labels[0][1]].role
        return None if guessed and 3 * max(fit.magnitudes for fit, _ in found) < len(self.rows) else layout
