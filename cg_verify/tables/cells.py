"""What one cell says: a label, a value, or the name of a column."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from gmpy2 import mpq

from cg_verify.errors import NUMBER_LENGTH, InputError
from cg_verify.reference.signed_root import SignedRoot, root_of
from cg_verify.tables.radicals import read_radical

_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("−–—‐‑‒﹣", "-") | dict.fromkeys("⁄∕", "/") | dict.fromkeys("\u200b\u200e\u200f\ufeff", "")
)
_DECIMAL = re.compile(
    r"([+-]?) ?(?=[.,]?\d)(\d*)(?:[.,](\d*))?(?:`[\d.]*)?"  # Mathematica marks precision with a backquote
    r"(?:(?:[edq]|\*\^| ?[*×x] ?10\^)([+-]?\d{1,5})|(?<=\d{4})([+-]\d{3}))?"  # Fortran drops the E before 3 digits
    r"(?:[fl]|_[a-z]\w*|_\d)?",
    re.ASCII,
)
_ACCOUNTING = re.compile(r"\(([\d.,]+)\)|([\d.,]+)-")
_FRACTION = re.compile(r"([+-]?\d+)/(\d*[1-9]0*)", re.ASCII)
_NOT_FINITE = re.compile(r"[+-]?(?:nan|inf|infinity)")


class Decimal(NamedTuple):
    """digits · 10^exponent, as it was printed."""

    digits: str
    exponent: int

    @property
    def significant(self) -> int:
        return len(self.digits.lstrip("+-0"))

    def __float__(self) -> float:
        return float(f"{self.digits}e{self.exponent}")

    def exact(self) -> mpq:
        return mpq(self.digits.lstrip("+"), 10) * mpq(10) ** self.exponent


Value = Decimal | SignedRoot | float
"""A float is NaN or an infinity."""


def tidy(text: str) -> str:
    """Plain characters for typographic ones, and no quoting or spreadsheet guard around the text."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", re.sub(r"(\d)½", r"\1.5", text).replace("²", "^2")).translate(_TYPOGRAPHY)
    return text.strip().removeprefix("=").strip("\"' ")


def read_value(text: str) -> Value | None:
    """
    >>> read_value("-7,07D-01"), str(read_value("−√(2/3)")), read_value("rm -rf")
    (Decimal(digits='-707', exponent=-3), '-sqrt(2/3)', None)
    """
    NUMBER_LENGTH.enforce("a value", len(text))
    text = tidy(text).replace("$", "").lower().removeprefix("trivially").strip()
    if found := _ACCOUNTING.fullmatch(text):
        text = f"-{found[1] or found[2]}"
    if found := _DECIMAL.fullmatch(text):
        sign, whole, decimals, exponent, bare_exponent = found.groups("")
        return Decimal(sign + whole + decimals, int(exponent or bare_exponent or 0) - len(decimals))
    if found := _FRACTION.fullmatch(text):
        value = mpq(found[1].lstrip("+"), 10) / mpq(found[2], 10)
        return root_of(value.numerator * abs(value.numerator), value.denominator**2)
    return float(text) if _NOT_FINITE.fullmatch(text) else read_radical(text)


def rational(value: Value | None) -> mpq | None:
    return value.exact() if isinstance(value, Decimal) else value._rational() if isinstance(value, SignedRoot) else None


@lru_cache(maxsize=1 << 14)
def read_label(text: str) -> int | None:
    """Twice the number in the cell, if that is an integer.

    >>> read_label("−1/2"), read_label("4,50"), read_label("0.3")
    (-1, 9, None)
    """
    try:
        value = rational(read_value(text)) if len(text) < 60 else None
    except InputError:
        return None
    return int(2 * value) if value is not None and value.denominator <= 2 else None


class Heading(NamedTuple):
    role: str = ""
    """j1 to m3, "value", "square" for a signed square, "skip", or nothing if the name is not known."""
    doubled: bool = False
    quantity: str | None = None


_LABEL_NAME = re.compile(r"(two|twice|2x?|[dt])?([jlm])(?:(?<=m)[jl])?(12|[123abc]|tot(?:al)?)?(x2|2|doubled|twice)?")
_PLACES = {"1": "1", "a": "1", "2": "2", "b": "2"}
_NO_VALUE = re.compile(r"err|diff|ulp|tol|uncert|sigma|time|count|index|^id$|skip|^_$|note|comment|why|source|prob")
_VALUE = re.compile(
    r"cg|clebsch|3j|threej|wigner|val|coef|exact|decimal|numeric|approx|float|double$|result|^c$|^<.*>$"
)


@lru_cache(maxsize=4096)
def read_heading(text: str) -> Heading:
    """
    >>> read_heading("2*J_1"), read_heading("M").role, read_heading("THREE_J").quantity
    (Heading(role='j1', doubled=True, quantity=None), 'm3', '3j')
    """
    name = tidy(text[:200]).lower().replace("ℓ", "l").replace("⟨", "<").replace("⟩", ">")
    name = re.sub(r"[\s_$\\{}()*·.#:-]", "", re.sub(r"\s\(.*\)$", "", name)) or name
    if found := _LABEL_NAME.fullmatch(name):
        return Heading(("m" if found[2] == "m" else "j") + _PLACES.get(found[3], "3"), bool(found[1] or found[4]))
    quantity = "3j" if re.search("3j|threej", name) else "cg" if re.search("cg|clebsch", name) else None
    if _NO_VALUE.search(name):
        return Heading("skip")
    if re.search("signedsq|^square$", name):
        return Heading("square", quantity=quantity)
    if re.search(r"square|\^2", name):  # it may have no sign, and then it is not checked
        return Heading()
    return Heading("value", quantity=quantity) if _VALUE.search(name) else Heading()


def is_header(cells: list[str]) -> bool:
    roles = {read_heading(cell).role for cell in cells}
    return len(roles - {"", "value", "square", "skip"}) >= 4
