"""Exact tables and test vectors, as CSV, JSON and LaTeX."""

from collections.abc import Iterable, Iterator
from typing import Annotated, Literal

import msgspec
from gmpy2 import mpq

from cg_verify.reference.coupling import doubled_3j, doubled_cg
from cg_verify.reference.indices import Labels
from cg_verify.reference.signed_root import SignedRoot

Cases = Iterable[tuple[Labels, str | None]]
"""The labels of Clebsch-Gordan coefficients, each with why it is hard if it is a test vector."""


class Entry(msgspec.Struct, omit_defaults=True):
    """One value. Labels are doubled. For a 3j symbol, two_m3 is the symbol's own."""

    two_j1: int
    two_j2: int
    two_j3: int
    two_m1: int
    two_m2: int
    two_m3: int
    signed_square: Annotated[str, msgspec.Meta(pattern=r"^-?[0-9]+/[1-9][0-9]*$", description="x|x|, exactly")]
    value: Annotated[float, msgspec.Meta(description="The correctly rounded double")]
    why: Annotated[str, msgspec.Meta(description="Why a test vector is hard")] | None = None


class Table(msgspec.Struct):
    """Exact Clebsch-Gordan coefficients or 3j symbols, in the Condon-Shortley convention."""

    schema_version: Literal[1]
    generator: Literal["cg-verify"]
    kind: Literal["table", "vectors"]
    quantity: Literal["cg", "3j"]
    rows: list[Entry]


def _values(cases: Cases, three_j: bool) -> Iterator[tuple[Labels, SignedRoot, str | None]]:
    for labels, why in cases:
        passed = labels._replace(two_m3=-labels.two_m3) if three_j else labels
        yield passed, (doubled_3j if three_j else doubled_cg)(*passed), why


def _square(value: SignedRoot) -> str:
    square = mpq(value._numerator, value._denominator)
    return f"{square.numerator}/{square.denominator}"


def as_csv(cases: Cases, three_j: bool, vectors: bool) -> Iterator[str]:
    yield ",".join([*Labels._fields, "signed_square", "wigner_3j" if three_j else "cg", *["why"] * vectors])
    for labels, value, why in _values(cases, three_j):
        yield ",".join([*map(str, labels), _square(value), repr(float(value)), *[str(why)] * vectors])


def as_json(cases: Cases, three_j: bool, vectors: bool) -> Iterator[str]:
    """One row to a line."""
    empty = Table(1, "cg-verify", "vectors" if vectors else "table", "3j" if three_j else "cg", [])
    line = msgspec.json.encode(empty).decode().removesuffix("]}")
    for number, (labels, value, why) in enumerate(_values(cases, three_j)):
        yield line + "," * bool(number)
        line = msgspec.json.encode(Entry(*labels, _square(value), float(value), why)).decode()
    yield f"{line}\n]}}"


def _fraction(value: mpq) -> str:
    size = str(abs(value)) if value.denominator == 1 else rf"\frac{{{abs(value.numerator)}}}{{{value.denominator}}}"
    return f"-{size}" if value < 0 else size


def as_latex(cases: Cases, three_j: bool, vectors: bool) -> Iterator[str]:
    """A longtable, which needs the package of that name."""
    names = (
        "j_1",
        "j_2",
        "j_3",
        "m_1",
        "m_2",
        "m_3",
        "3j" if three_j else r"\langle j_1 m_1, j_2 m_2 | j_3 m_3\rangle",
    )
    yield r"\begin{longtable}{rrrrrrr}"
    yield " & ".join(f"${name}$" for name in names) + r" \\ \hline"
    yield r"\endhead"
    for labels, value, _ in _values(cases, three_j):
        rational, square = value._rational(), mpq(value._numerator, value._denominator)
        shown = "-" * (square < 0) + rf"\sqrt{{{_fraction(abs(square))}}}" if rational is None else _fraction(rational)
        yield " & ".join(f"${cell}$" for cell in (*(_fraction(mpq(twice, 2)) for twice in labels), shown)) + r" \\"
    yield r"\end{longtable}"


FORMATS = {"csv": as_csv, "json": as_json, "latex": as_latex}
