"""How to read the rows of one section of a table."""

from dataclasses import dataclass
from functools import cached_property
from operator import itemgetter
from typing import Any

from cg_verify.errors import TABLE_LABEL
from cg_verify.reference.coupling import NAMES, ZERO
from cg_verify.reference.indices import Labels
from cg_verify.reference.signed_root import SignedRoot, root_of
from cg_verify.symbols.registry import COUPLINGS
from cg_verify.tables.cells import Decimal, Value, rational, read_label, read_value
from cg_verify.tables.companions import DERIVED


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

    def exact(self, labels: Labels) -> SignedRoot:
        if self.quantity == "real" and not self.allows(labels):
            return ZERO
        return COUPLINGS[self.quantity].exact(labels)

    def allows(self, labels: Labels) -> bool:
        """Whether the labels obey the selection rules."""
        if self.quantity != "real":
            return labels.indices() is not None
        j1, j2, j3, m1, m2, m3 = labels
        inside = abs(m1) <= j1 and abs(m2) <= j2 and abs(m3) <= j3
        return inside and abs(j1 - j2) <= j3 <= j1 + j2 and not any(twice & 1 for twice in labels)

    @cached_property
    def _plan(self) -> tuple[Any, list[int], int | None]:
        columns = dict(self.labels)
        missing = next((place for place, name in enumerate(NAMES) if name not in columns), None)
        present = [name for name in NAMES if name in columns]
        return (
            itemgetter(*map(columns.get, present)),
            [n for n, name in enumerate(present) if name in self.doubled],
            missing,
        )

    def labels_of(self, cells: list[str]) -> Labels | None:
        """The row's labels, as those of a Clebsch-Gordan coefficient. None if they cannot be read."""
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
            twice.append(twice[3] + twice[4])
        else:
            if self.quantity == "3j":
                twice[-1] = -twice[-1]
            if missing is not None:
                twice.insert(missing, twice[-1] - twice[3])
        if max(twice) > 2 * TABLE_LABEL.most:
            raise TABLE_LABEL.refusal("a label")
        return Labels._make(twice)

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
                f"{COUPLINGS[self.quantity].title} from ({', '.join(name for name, _ in self.labels)})",
                f"{doubled} labels",
                *values,
                *([f"not checked: column {', '.join(ignored)}"] if ignored else []),
            ]
        )


def value_in(text: str, square: bool) -> Value | None:
    """A signed square becomes the exact number that it stands for, unless it is a rounded decimal."""
    value = read_value(text)
    if square and not isinstance(value, float) and not (isinstance(value, Decimal) and value.exponent):
        fraction = rational(value)
        return None if fraction is None else root_of(fraction.numerator, fraction.denominator)
    return value


def rough(value: Value | None, square: bool) -> float:
    if value is None:
        return float("nan")
    try:
        number = float(value)
    except OverflowError:
        return float("inf")
    return number / abs(number) ** 0.5 if square and number and not isinstance(value, SignedRoot) else number
