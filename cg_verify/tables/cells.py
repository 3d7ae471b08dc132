"""Reads one cell: as a label, a value, or the name of a column."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from gmpy2 import mpq

from cg_verify.errors import NUMBER_LENGTH, InputError
from cg_verify.reference.pi_root import PiRoot
from cg_verify.reference.signed_root import SignedRoot, root_of
from cg_verify.tables.quantities import LABEL_HEADINGS, symbol_named_in, symbol_suggested_by
from cg_verify.tables.radicals import read_radical

MAX_CELLS = 64
"""Only so many cells of a row are searched for labels and headings."""
MAX_LABEL_LENGTH = 60
MIN_HEADER_LABELS = 4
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
    """A decimal as it was printed: digits · 10^exponent."""

    digits: str
    exponent: int

    @property
    def significant(self) -> int:
        return len(self.digits.lstrip("+-0"))

    def __float__(self) -> float:
        return float(f"{self.digits}e{self.exponent}")

    def exact(self) -> mpq:
        return mpq(self.digits.lstrip("+"), 10) * mpq(10) ** self.exponent


Value = Decimal | SignedRoot | PiRoot | float
"""What a cell may hold. A float stands only for NaN or an infinity."""


def normalize_text(text: str) -> str:
    """Replaces typographic characters by plain ones, and strips quotes and a spreadsheet's leading `=`."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", re.sub(r"(\d)½", r"\1.5", text).replace("²", "^2")).translate(_TYPOGRAPHY)
    return text.strip().removeprefix("=").strip("\"' ")


def read_value(text: str) -> Value | None:
    """Reads a decimal, a fraction, a radical, NaN or an infinity. Returns None for anything else.

    >>> read_value("-7,07D-01"), str(read_value("−√(2/3)")), read_value("rm -rf")
    (Decimal(digits='-707', exponent=-3), '-sqrt(2/3)', None)
    """
    NUMBER_LENGTH.enforce("a value", len(text))
    text = normalize_text(text).replace("$", "").lower().removeprefix("trivially").strip()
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
    """Returns the value as an exact fraction, or None if it is not rational."""
    return value.exact() if isinstance(value, Decimal) else value._rational() if isinstance(value, SignedRoot) else None


@lru_cache(maxsize=1 << 14)
def read_label(text: str) -> int | None:
    """Returns twice the number in the cell, or None if that is no integer.

    >>> read_label("−1/2"), read_label("4,50"), read_label("0.3")
    (-1, 9, None)
    """
    try:
        value = rational(read_value(text)) if len(text) < MAX_LABEL_LENGTH else None
    except InputError:
        return None
    return int(2 * value) if value is not None and value.denominator <= 2 else None


class Heading(NamedTuple):
    """What the name of a column says about its contents."""

    role: str = ""
    """A label, "value", "square" for a signed square, "skip", or nothing if the name is not known."""
    doubled: bool = False
    quantity: str | None = None


_LABEL_NAME = re.compile(r"(two|twice|2x?|[dt])?([jlm])(?:(?<=m)[jl])?(12|[123abc]|tot(?:al)?)?(x2|2|doubled|twice)?")
_FURTHER_J = re.compile(r"(two|twice|2x?|[dt])?(j[4-9])(x2|doubled|twice)?")
_ANY_J = re.compile(r"[jl]\d+")
_DOUBLINGS = ("{}", "two{}", "twice{}", "2{}", "2x{}", "d{}", "t{}", "{}x2", "{}doubled", "{}twice")
_SPIN_HEADERS = [([form.format(name) for name in names], form) for names in LABEL_HEADINGS for form in _DOUBLINGS]
_LABEL_NUMBERS = {"1": "1", "a": "1", "2": "2", "b": "2"}
_NO_VALUE = re.compile(r"err|diff|ulp|tol|uncert|sigma|time|count|index|^id$|skip|^_$|note|comment|why|source|prob")
_VALUE = re.compile(
    r"cg|clebsch|3j|threej|wigner|val|coef|exact|decimal|numeric|approx|float|double$|result|^c$|^<.*>$"
)


@lru_cache(maxsize=4096)
def _normalize_name(text: str) -> str:
    """Reduces a column's name to lower case, without spaces, markup or a remark in brackets."""
    name = normalize_text(text[:200]).lower().replace("ℓ", "l").replace("⟨", "<").replace("⟩", ">")
    return re.sub(r"[\s_$\\{}()*·.#:-]", "", re.sub(r"\s\(.*\)$", "", name)) or name


@lru_cache(maxsize=4096)
def read_heading(text: str) -> Heading:
    """Interprets the name of one column by itself.

    >>> read_heading("2*J_1"), read_heading("M").role, read_heading("THREE_J").quantity
    (Heading(role='j1', doubled=True, quantity=None), 'm3', '3j')
    """
    name = _normalize_name(text)
    if found := _LABEL_NAME.fullmatch(name):
        return Heading(
            ("m" if found[2] == "m" else "j") + _LABEL_NUMBERS.get(found[3], "3"), bool(found[1] or found[4])
        )
    if found := _FURTHER_J.fullmatch(name):
        return Heading(found[2], bool(found[1] or found[3]))
    quantity = (
        "3j" if re.search("3j|threej", name) else "cg" if re.search("cg|clebsch", name) else symbol_named_in(name)
    )
    if _NO_VALUE.search(name):
        return Heading("skip")
    if re.search("signedsq|^square$", name):
        return Heading("square", quantity=quantity)
    if re.search(r"square|\^2", name):  # it may have no sign, and then it is not checked
        return Heading()
    return Heading("value", quantity=quantity) if quantity or _VALUE.search(name) else Heading()


def spin_columns(names: Sequence[str]) -> dict[int, Heading]:
    """Finds the columns of labels in the header of a symbol that has no m, such as a 6j symbol.

    The names are matched as a set, since one such as `c` means little alone.
    """
    normalized = list(map(_normalize_name, names[:MAX_CELLS]))
    present = set(normalized)
    for spelled, form in _SPIN_HEADERS if len(present) >= len(LABEL_HEADINGS[-1]) else ():
        if spelled[0] in present and present.issuperset(spelled):
            others = present.difference(spelled)
            if not any(read_heading(name).role[:1] in ("j", "m") or _ANY_J.fullmatch(name) for name in others):
                return {normalized.index(name): Heading(f"j{n}", form != "{}") for n, name in enumerate(spelled, 1)}
    return {}


def has_letter_labels(names: Sequence[str]) -> bool:
    """Tells whether the labels are called a, b, c and so on, as those of any symbol may be."""
    return any(
        "j" not in _normalize_name(names[n]) and "l" not in _normalize_name(names[n]) for n in spin_columns(names)
    )


def read_headings(names: Sequence[str]) -> list[Heading]:
    """Interprets the names of all the columns together.

    >>> [heading.quantity or heading.role for heading in read_headings("a b c d e f W".split())]
    ['j1', 'j2', 'j3', 'j4', 'j5', 'j6', 'racah-w']
    """
    headings = list(map(read_heading, names))
    if spins := spin_columns(names):
        for n, name in enumerate(names):
            quantity = (
                None
                if headings[n].role == "skip" or headings[n].quantity
                else symbol_suggested_by(_normalize_name(name)[:40])
            )
            is_value = quantity and not re.search(r"square|\^2", _normalize_name(name))
            headings[n] = spins.get(n, Heading("value", quantity=quantity) if is_value else headings[n])
    return headings


def is_header(cells: list[str]) -> bool:
    """Tells whether these cells name enough labels to be a header."""
    roles = {read_heading(cell).role for cell in cells}
    if len(roles - {"", "value", "square", "skip"}) >= MIN_HEADER_LABELS:
        return True
    if not spin_columns(cells):
        return False
    return not has_letter_labels(cells) or any(heading.role in ("value", "square") for heading in read_headings(cells))
