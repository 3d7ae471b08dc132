"""Exact tables and test vectors, as CSV, JSON and LaTeX."""

from collections.abc import Iterable, Iterator
from typing import Annotated, Any, Literal

import msgspec
from gmpy2 import mpq

from cg_verify.reference.pi_root import PiRoot, Value
from cg_verify.symbols.registry import SYMBOLS
from cg_verify.symbols.symbol import Case
from cg_verify.tables.quantities import TABLE_FORMATS

Cases = Iterable[tuple[Case, str | None]]
"""The labels to export. A test vector comes with the reason why it is hard."""
Square = Annotated[str, msgspec.Meta(pattern=r"^-?[0-9]+/[1-9][0-9]*$", description="x|x|, exactly")]
SquareOverPi = Annotated[str, msgspec.Meta(pattern=r"^-?[0-9]+/[1-9][0-9]*/pi$", description="x|x|, exactly")]
Double = Annotated[float, msgspec.Meta(description="The correctly rounded double")]
Why = Annotated[str, msgspec.Meta(description="Why a test vector is hard")]


class Entry(msgspec.Struct, omit_defaults=True):
    """One value. Labels are doubled. For a 3j symbol, two_m3 is the symbol's own."""

    two_j1: int
    two_j2: int
    two_j3: int
    two_m1: int
    two_m2: int
    two_m3: int
    signed_square: Square
    value: Double
    why: Why | None = None


class GauntEntry(Entry):
    """One value. Labels are doubled, and two_j1 is twice l1."""

    signed_square: SquareOverPi


def _entry_of(name: str, quantity: str) -> type:
    """Defines the JSON model of one row of this symbol."""
    labels = [(f"two_{label}", int) for label in SYMBOLS[quantity].names]
    fields: list[Any] = [*labels, ("signed_square", Square), ("value", Double), ("why", Why | None, None)]
    return msgspec.defstruct(name, fields, namespace={"__doc__": "One value. Labels are doubled."})


def _table_of(name: str, entry: Any, *quantities: str) -> type:
    """Defines the JSON model of a table of these symbols."""
    fields: list[Any] = [("quantity", Literal[quantities]), ("rows", list[entry])]
    about = f"Exact {' or '.join(SYMBOLS[quantity].title for quantity in quantities)}."
    return msgspec.defstruct(name, fields, bases=(Table,), namespace={"__doc__": about})


class Table(msgspec.Struct):
    """Exact Clebsch-Gordan coefficients or 3j symbols, in the Condon-Shortley convention."""

    schema_version: Literal[1]
    generator: Literal["cg-verify"]
    kind: Literal["table", "vectors"]
    quantity: Literal["cg", "3j"]
    rows: list[Entry]


TABLES = (
    Table,
    _table_of("SixJTable", _entry_of("SixJEntry", "6j"), "6j", "racah-w"),
    _table_of("NineJTable", _entry_of("NineJEntry", "9j"), "9j"),
    _table_of("GauntTable", GauntEntry, "gaunt", "real-gaunt"),
)
"""A JSON export is one of these."""


def _values(cases: Cases, quantity: str) -> Iterator[tuple[Case, Value, str | None]]:
    symbol = SYMBOLS[quantity]
    return ((symbol.as_passed(labels), symbol.exact(labels), why) for labels, why in cases)


def _square(value: Value) -> str:
    """Writes x·|x| as an exact fraction."""
    if isinstance(value, PiRoot):
        return f"{_square(value.times_root_pi)}/pi"
    square = mpq(value._numerator, value._denominator)
    return f"{square.numerator}/{square.denominator}"


def _fields(quantity: str) -> list[str]:
    return [*(f"two_{name}" for name in SYMBOLS[quantity].names), "signed_square"]


def as_csv(cases: Cases, quantity: str, vectors: bool) -> Iterator[str]:
    """Yields the lines of a CSV table. Test vectors have a further column, `why`."""
    header = ",".join([*_fields(quantity), TABLE_FORMATS[quantity].column])
    yield f"{header},why" if vectors else header
    for labels, value, why in _values(cases, quantity):
        row = ",".join([*map(str, labels), _square(value), repr(float(value))])
        yield f"{row},{why}" if vectors else row


def as_json(cases: Cases, quantity: str, vectors: bool) -> Iterator[str]:
    """Yields the lines of a JSON table, with one row on each."""
    kind, fields = "vectors" if vectors else "table", [*_fields(quantity), "value"]
    if vectors:
        fields.append("why")
    empty = {"schema_version": 1, "generator": "cg-verify", "kind": kind, "quantity": quantity, "rows": []}
    line = msgspec.json.encode(empty).decode().removesuffix("]}")
    for number, (labels, value, why) in enumerate(_values(cases, quantity)):
        yield f"{line}," if number else line
        line = msgspec.json.encode(
            dict(zip(fields, (*labels, _square(value), float(value), why), strict=False))
        ).decode()
    yield f"{line}\n]}}"


def _fraction(value: mpq) -> str:
    size = str(abs(value)) if value.denominator == 1 else rf"\frac{{{abs(value.numerator)}}}{{{value.denominator}}}"
    return f"-{size}" if value < 0 else size


def as_latex(cases: Cases, quantity: str, vectors: bool) -> Iterator[str]:
    """Yields the lines of a longtable, which needs the LaTeX package of that name."""
    names = [*map("_".join, SYMBOLS[quantity].names), TABLE_FORMATS[quantity].latex]
    yield rf"\begin{{longtable}}{{{'r' * len(names)}}}"
    yield " & ".join(f"${name}$" for name in names) + r" \\ \hline"
    yield r"\endhead"
    for labels, value, _ in _values(cases, quantity):
        cells = *(_fraction(mpq(twice, 2)) for twice in labels), value.to_latex()
        yield " & ".join(f"${cell}$" for cell in cells) + r" \\"
    yield r"\end{longtable}"


FORMATS = {"csv": as_csv, "json": as_json, "latex": as_latex}
