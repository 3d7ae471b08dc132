"""How to read the rows of one section of a table."""

from dataclasses import dataclass
from functools import cached_property
from operator import itemgetter
from typing import Any

from cg_verify.errors import TABLE_LABEL
from cg_verify.reference.coupling import NAMES
from cg_verify.reference.indices import Labels
from cg_verify.reference.signed_root import SignedRoot, root_of
from cg_verify.tables.cells import Decimal, Value, rational, read_label, read_value


@dataclass(frozen=True)
class Layout:
    labels: tuple[tuple[str, int], ...]
    """Each label's name and column, from left to right. One m may be left out."""
    doubled: tuple[str, ...]
    """The labels that are doubled."""
    quantity: str
    values: tuple[tuple[int, bool], ...] = ()
    """Each column of values, and whether it holds signed squares."""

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

    def describe(self, header: tuple[str, ...], width: int) -> str:
        def column(number: int) -> str:
            return f"{number + 1}" + (f" ({header[number][:30]})" if number < len(header) and header[number] else "")

        used = {number for _, number in self.labels} | {number for number, _ in self.values}
        ignored = [column(number) for number in range(min(width, 30)) if number not in used]
        doubled = (
            "plain" if not self.doubled else "doubled" if len(self.doubled) == len(self.labels) else "partly doubled"
        )
        values = [
            f"{'signed squares' if square else 'values'} in column {column(number)}" for number, square in self.values
        ]
        return "; ".join(
            [
                f"{'3j symbols' if self.quantity == '3j' else 'Clebsch-Gordan coefficients'} "
                f"from ({', '.join(name for name, _ in self.labels)})",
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
