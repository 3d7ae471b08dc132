"""How to read the rows of one section of a table."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from operator import itemgetter
from typing import Any

import numpy as np

from cg_verify.errors import TABLE_LABEL
from cg_verify.reference import pi_root
from cg_verify.reference.coupling import ZERO
from cg_verify.reference.indices import indices_of
from cg_verify.reference.signed_root import SignedRoot, root_of
from cg_verify.symbols.registry import SYMBOLS
from cg_verify.symbols.symbol import Case, Symbol
from cg_verify.tables.cells import Decimal, Value, normalize_text, rational, read_label, read_value
from cg_verify.tables.extra_columns import DERIVED
from cg_verify.tables.quantities import TABLE_FORMATS, TableFormat, are_enough_labels, family_of
from cg_verify.tables.radicals import root_over_pi


@lru_cache(maxsize=256)
def _cached_exact(symbol: Symbol, labels: Case) -> pi_root.Value:
    return symbol.exact(labels) or ZERO


@dataclass(frozen=True)
class Layout:
    """Says which columns of a section hold which labels and values, and of which symbol."""

    labels: tuple[tuple[str, int], ...]
    """Each label's name and column, from left to right. One m may be left out."""
    doubled: tuple[str, ...]
    """The labels that are doubled."""
    quantity: str
    values: tuple[tuple[int, bool], ...] = ()
    """Each column of values, and whether it holds signed squares."""
    derived: tuple[tuple[int, str], ...] = ()
    """The columns of values that hold something which follows from the quantity, such as its square, and what."""
    doubtful: tuple[tuple[int, str], ...] = ()
    """The columns that look like coefficients and are not judged, each with the reason."""
    header: tuple[str, ...] = ()
    """The names of the columns, unless the data contradict them."""
    is_guessed: bool = False
    """Whether only the values say which symbol this is."""

    @cached_property
    def symbol(self) -> Symbol:
        return SYMBOLS[self.quantity]

    @cached_property
    def table_format(self) -> TableFormat:
        return TABLE_FORMATS[self.quantity]

    @property
    def has_all_labels(self) -> bool:
        """Tells whether no label is left out."""
        return len(self.labels) == len(self.symbol.names)

    def exact(self, labels: Case) -> pi_root.Value:
        """Returns the exact value in the standard convention. It is zero for labels that break a selection rule."""
        if self.symbol.has_m_sum:
            return self.symbol.exact(labels)
        return _cached_exact(self.symbol, labels) if self.allows(labels) else ZERO

    def allows(self, labels: Case) -> bool:
        """Tells whether the labels obey the selection rules."""
        if self.symbol.has_m_sum:
            return indices_of(*labels) is not None
        if self.quantity != "real":
            return not any(self.symbol.rules(labels).values())
        j1, j2, j3, m1, m2, m3 = labels
        inside = abs(m1) <= j1 and abs(m2) <= j2 and abs(m3) <= j3
        return inside and abs(j1 - j2) <= j3 <= j1 + j2 and not any(twice & 1 for twice in labels)

    def natural_size(self, labels: Case, power: int = 0) -> float:
        """Returns the unit of the absolute tolerance at these labels."""
        if not (self.symbol.natural_size and self.allows(labels)):
            return 1.0
        return float(np.max(self.symbol.natural_sizes(self.symbol.array([labels]), power)))

    def median_natural_size(self, cases: Iterable[Case | None]) -> float:
        """Returns the median of the natural sizes of the valid cases."""
        valid = [labels for labels in cases if labels and self.allows(labels)] if self.symbol.natural_size else []
        return float(np.median(self.symbol.natural_sizes(self.symbol.array(valid), 0))) if valid else 1.0

    @cached_property
    def _label_reader(self) -> tuple[Any, list[int], int | None]:
        """Returns a getter for a row's label cells, the positions of doubled ones, and that of a label left out."""
        columns, names = dict(self.labels), self.symbol.names
        missing = next((place for place, name in enumerate(names) if name not in columns), None)
        present = [name for name in names if name in columns]
        return (
            itemgetter(*map(columns.get, present)),
            [n for n, name in enumerate(present) if name in self.doubled],
            missing,
        )

    def labels_of(self, cells: list[str], enforce_limits: bool = True) -> Case | None:
        """Reads a row's doubled labels, in the form of the symbol's cases. Returns None if they cannot be read."""
        pick, doubled, missing = self._label_reader
        try:
            twice: list[Any] = list(map(read_label, pick(cells)))
        except IndexError:
            return None
        if None in twice:
            return None
        for place in doubled:
            if twice[place] & 1:
                return None
            twice[place] >>= 1
        if missing == 5:
            twice.append(self.table_format.m3_sign * (twice[3] + twice[4]))
        elif missing is not None:
            twice.insert(missing, self.table_format.m3_sign * twice[-1] - twice[3])
        labels = self.symbol.as_passed(tuple(twice))
        if (largest := max(labels)) > 2 * self.table_format.audit_limit.most and enforce_limits:
            TABLE_LABEL.enforce("a label", largest / 2)
            if self.allows(labels):
                raise self.table_format.audit_limit.refusal("a label")
        return labels

    def other_symbol_layouts(self) -> Iterator["Layout"]:
        """Yields the same columns read as other symbols, whose rows may stand among these."""
        names, columns = zip(*self.labels, strict=True)
        for quantity, symbol in SYMBOLS.items() if self.is_guessed and self.has_all_labels else ():
            if quantity not in family_of(self.quantity) and len(symbol.names) == len(names):
                own = names if are_enough_labels(names, quantity) else symbol.names
                labels = tuple(zip(own, columns, strict=True))
                yield replace(self, labels=labels, doubled=own if self.doubled else (), quantity=quantity)

    def flags(self) -> dict[str, str]:
        """Returns the options that select this layout."""
        return {
            "--order": ",".join(name for name, _ in self.labels),
            "--labels": "doubled" if self.doubled else "plain",
            "--quantity": self.quantity,
            "--values": "signed-squares" if any(square for _, square in self.values) else "plain",
        }

    def column(self, number: int) -> str:
        """Names a column for a message, by its number from 1 and its heading."""
        name = self.header[number][:30] if number < len(self.header) else ""
        return f"{number + 1} ({name})" if name else str(number + 1)

    def describe(self, width: int) -> str:
        """Describes the layout for the report. `width` is the number of columns."""
        column, kinds = self.column, {number: DERIVED[how] for number, how in self.derived}
        used = {number for _, number in self.labels} | {number for number, _ in self.values}
        ignored = [column(number) for number in range(min(width, 30)) if number not in used]
        doubled = {0: "plain", len(self.labels): "doubled"}.get(len(self.doubled), "partly doubled")
        values = [
            f"{kinds.get(number, 'signed squares' if square else 'values')} in column {column(number)}"
            for number, square in self.values
        ]
        return "; ".join(
            [
                f"{self.symbol.title} from ({', '.join(name for name, _ in self.labels)})",
                f"{doubled} labels",
                *values,
                *([f"not checked: column {', '.join(ignored)}"] if ignored else []),
            ]
        )


def value_in(text: str, square: bool) -> Value | None:
    """Reads a cell of values. A signed square becomes the exact number that it stands for, unless it is rounded."""
    value = read_value(text)
    if square and value is None:
        return root_over_pi(normalize_text(text).replace("$", ""))
    if square and not isinstance(value, float) and not (isinstance(value, Decimal) and value.exponent):
        fraction = rational(value)
        return None if fraction is None else root_of(fraction.numerator, fraction.denominator)
    return value


def is_number(text: str) -> bool:
    """Tells whether the cell can be read, as a value or as a signed square."""
    return read_value(text) is not None or value_in(text, True) is not None


def to_float(value: Value | None, square: bool) -> float:
    """Approximates what `value_in` read, taking the root of a rounded signed square. No value gives NaN."""
    if value is None:
        return float("nan")
    try:
        number = float(value)
    except OverflowError:
        return float("inf")
    if square and number and not isinstance(value, SignedRoot | pi_root.PiRoot):
        number /= abs(number) ** 0.5
    return number
