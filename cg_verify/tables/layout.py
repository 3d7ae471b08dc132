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
from cg_verify.tables.cells import Decimal, Value, rational, read_label, read_value, tidy
from cg_verify.tables.companions import DERIVED
from cg_verify.tables.quantities import WRITINGS, Writing, are_enough, family_of
from cg_verify.tables.radicals import root_over_pi


@lru_cache(maxsize=256)
def _costly(symbol: Symbol, labels: Case) -> pi_root.Value:
    return symbol.exact(labels) or ZERO


@dataclass(frozen=True)
class Layout:
    labels: tuple[tuple[str, int], ...]
    """Each label's name and column, from left to right. One m may be left out."""
    doubled: tuple[str, ...]
    """The labels that are doubled."""
    quantity: str
    values: tuple[tuple[int, bool], ...] = ()
    """Each column of values, and whether it holds signed squares."""
    derived: tuple[tuple[int, str], ...] = ()
    """Those of them that hold something else that follows from the quantity, and what."""
    doubtful: tuple[tuple[int, str], ...] = ()
    """Columns that look like coefficients and are not judged, and why they look so."""
    header: tuple[str, ...] = ()
    """The names of the columns, unless the data contradict them."""
    is_guessed: bool = False
    """Whether only the values say which symbol this is."""

    @cached_property
    def symbol(self) -> Symbol:
        return SYMBOLS[self.quantity]

    @cached_property
    def writing(self) -> Writing:
        return WRITINGS[self.quantity]

    @property
    def is_whole(self) -> bool:
        """Whether no label is left out."""
        return len(self.labels) == len(self.symbol.names)

    def exact(self, labels: Case) -> pi_root.Value:
        if self.symbol.has_m_sum:
            return self.symbol.exact(labels)
        return _costly(self.symbol, labels) if self.allows(labels) else ZERO

    def allows(self, labels: Case) -> bool:
        """Whether the labels obey the selection rules."""
        if self.symbol.has_m_sum:
            return indices_of(*labels) is not None
        if self.quantity != "real":
            return not any(self.symbol.rules(labels).values())
        j1, j2, j3, m1, m2, m3 = labels
        inside = abs(m1) <= j1 and abs(m2) <= j2 and abs(m3) <= j3
        return inside and abs(j1 - j2) <= j3 <= j1 + j2 and not any(twice & 1 for twice in labels)

    def natural_size(self, labels: Case, power: int = 0) -> float:
        """The unit of the absolute tolerance."""
        if not (self.symbol.natural_size and self.allows(labels)):
            return 1.0
        return float(np.max(self.symbol.natural_sizes(self.symbol.array([labels]), power)))

    def usual_size(self, cases: Iterable[Case | None]) -> float:
        """The natural size of a middling one of these."""
        valid = [labels for labels in cases if labels and self.allows(labels)] if self.symbol.natural_size else []
        return float(np.median(self.symbol.natural_sizes(self.symbol.array(valid), 0))) if valid else 1.0

    @cached_property
    def _plan(self) -> tuple[Any, list[int], int | None]:
        columns, names = dict(self.labels), self.symbol.names
        missing = next((place for place, name in enumerate(names) if name not in columns), None)
        present = [name for name in names if name in columns]
        return (
            itemgetter(*map(columns.get, present)),
            [n for n, name in enumerate(present) if name in self.doubled],
            missing,
        )

    def labels_of(self, cells: list[str]) -> Case | None:
        """The row's labels, as the symbol holds its cases. None if they cannot be read."""
        pick, doubled, missing = self._plan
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
            twice.append(self.writing.m3_sign * (twice[3] + twice[4]))
        elif missing is not None:
            twice.insert(missing, self.writing.m3_sign * twice[-1] - twice[3])
        labels = self.symbol.as_passed(tuple(twice))
        if (largest := max(labels)) > 2 * self.writing.judged.most:
            TABLE_LABEL.enforce("a label", largest / 2)
            if self.allows(labels):
                raise self.writing.judged.refusal("a label")
        return labels

    def rivals(self) -> Iterator["Layout"]:
        """The same columns as other symbols, some of whose rows may stand among these."""
        names, columns = zip(*self.labels, strict=True)
        for quantity, symbol in SYMBOLS.items() if self.is_guessed and self.is_whole else ():
            if quantity not in family_of(self.quantity) and len(symbol.names) == len(names):
                own = names if are_enough(names, quantity) else symbol.names
                labels = tuple(zip(own, columns, strict=True))
                yield replace(self, labels=labels, doubled=own if self.doubled else (), quantity=quantity)

    def flags(self) -> dict[str, str]:
        """The options that select this reading."""
        return {
            "--order": ",".join(name for name, _ in self.labels),
            "--labels": "doubled" if self.doubled else "plain",
            "--quantity": self.quantity,
            "--values": "signed-squares" if any(square for _, square in self.values) else "plain",
        }

    def column(self, number: int) -> str:
        name = self.header[number][:30] if number < len(self.header) else ""
        return f"{number + 1}" + f" ({name})" * bool(name)

    def describe(self, width: int) -> str:
        column, kinds = self.column, {number: DERIVED[how] for number, how in self.derived}
        used = {number for _, number in self.labels} | {number for number, _ in self.values}
        ignored = [column(number) for number in range(min(width, 30)) if number not in used]
        doubled = (
            "plain" if not self.doubled else "doubled" if len(self.doubled) == len(self.labels) else "partly doubled"
        )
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
    """A signed square becomes the exact number that it stands for, unless it is a rounded decimal."""
    value = read_value(text)
    if square and value is None:
        return root_over_pi(tidy(text).replace("$", ""))
    if square and not isinstance(value, float) and not (isinstance(value, Decimal) and value.exponent):
        fraction = rational(value)
        return None if fraction is None else root_of(fraction.numerator, fraction.denominator)
    return value


def is_number(text: str) -> bool:
    """Whether the cell can be read, as a value or as a signed square."""
    return read_value(text) is not None or value_in(text, True) is not None


def rough(value: Value | None, square: bool) -> float:
    if value is None:
        return float("nan")
    try:
        number = float(value)
    except OverflowError:
        return float("inf")
    return (
        number / abs(number) ** 0.5
        if square and number and not isinstance(value, SignedRoot | pi_root.PiRoot)
        else number
    )
