"""How each symbol is written in a table: its names, the orders of its labels, and how large they may be."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from cg_verify import errors
from cg_verify.errors import Limit
from cg_verify.reference.coupling import NAMES
from cg_verify.symbols.conventions import STANDARD, Convention
from cg_verify.symbols.registry import SYMBOLS
from cg_verify.symbols.signatures import ORDERS
from cg_verify.symbols.symbol import Symbol

CG_AND_3J = ("cg", "3j")
"""What a table is first taken to hold."""
FAMILIES = ((*CG_AND_3J, "real"), ("6j", "racah-w"), ("9j",), ("gaunt", "real-gaunt"))
"""The groups of symbols that may be taken for each other, the likelier first."""
MAX_LABELS = max(len(symbol.names) for symbol in SYMBOLS.values())
MIN_LABELS, USUAL_LABELS = 5, 6
"""The labels of a coefficient, without and with the m that follows from the others."""
IN_THE_REAL_BASIS = {"cg": "real", "3j": "real", "gaunt": "real-gaunt"}


class TableFormat(NamedTuple):
    """How one symbol is written in tables, and how large its labels may be."""

    column: str
    """The name of an export's column of values."""
    latex: str
    orders: tuple[str, ...]
    """The usual orders of the labels, the likeliest first."""
    export_limit: Limit
    m3_sign: int = 0
    """m1 + m2 is this times m3, so that one m may be left out. Zero if there is no such rule."""
    max_quick_two_j: int = 4000
    """A row with a larger doubled j takes too long to try under every reading."""
    audit_limit: Limit = errors.TABLE_LABEL


_WITH_M = tuple(order for order in ORDERS if order.count(",") >= 4 and set(order.split(",")) <= set(NAMES))
_OF_HARMONICS = ("j1,j2,j3,m1,m2,m3", "j1,m1,j2,m2,j3,m3")
_SIX, _NINE = (",".join(SYMBOLS[quantity].names) for quantity in ("6j", "9j"))
_BRA_KET = r"\langle j_1 m_1, j_2 m_2 | j_3 m_3\rangle"

TABLE_FORMATS = {
    "cg": TableFormat("cg", _BRA_KET, _WITH_M, errors.EXPORT_J, 1),
    "3j": TableFormat("wigner_3j", "3j", _WITH_M, errors.EXPORT_J, -1),
    "real": TableFormat("cg", _BRA_KET, _WITH_M, errors.EXPORT_J, 1),
    "6j": TableFormat("wigner_6j", "6j", (_SIX,), errors.EXPORT_SIX_J),
    "racah-w": TableFormat("racah_w", "W", (_SIX,), errors.EXPORT_SIX_J),
    "9j": TableFormat(
        "wigner_9j", "9j", (_NINE,), errors.EXPORT_NINE_J, max_quick_two_j=200, audit_limit=errors.TABLE_NINE_J_LABEL
    ),
    "gaunt": TableFormat("gaunt", r"\mathrm{Gaunt}", (*_OF_HARMONICS, "j1,j2,j3,m1,m2"), errors.EXPORT_GAUNT, -1),
    "real-gaunt": TableFormat("real_gaunt", r"\mathrm{real\ Gaunt}", _OF_HARMONICS, errors.EXPORT_GAUNT),
}

_NAMED = {
    "real-gaunt": r"real.{0,12}gaunt|gaunt\W?_?real|(?<![a-z])rgaunt",
    "gaunt": "gaunt",
    "9j": r"(?<!\d)9[-_]?j(?![12])|nine[-_ ]?j",
    "6j": r"(?<!\d)6[-_]?j(?![12])|six[-_ ]?j",
    "racah-w": r"racah(?:'s)?[-_ ]?w|w[-_ ]?racah",
}
_COUPLING = re.compile(r"3[-_]?j|three[-_ ]?j|cleb|(?<![a-z])cgc?(?![a-z])|cgcoef", re.IGNORECASE)
_LOOSELY_NAMED = {"racah-w": r"racah|^\W*w\W*$"}
"""These may as well mean something else, such as Racah's formula or a weight."""
SYMBOL_BY_BRACKETS = {("{", 3, 3): "6j", ("{", 3, 3, 3): "9j", ("(", 4, 2): "racah-w"}
"""What a bracket suggests, with so many labels between its semicolons."""

LABEL_HEADINGS = tuple(
    tuple(names.split())
    for names in (
        "j1 j2 j3 j4 j5 j6 j7 j8 j9",
        "l1 l2 l3 l4 l5 l6 l7 l8 l9",
        "j11 j12 j13 j21 j22 j23 j31 j32 j33",
        "j1 j2 j12 j3 j4 j34 j13 j24 j",
        "l1 s1 j1 l2 s2 j2 l s j",
        "ja jb jc jd je jf jg jh ji",
        "a b c d e f g h i",
        "a b c d e f g h j",
        "j1 j2 j3 j4 j5 j6",
        "l1 l2 l3 l4 l5 l6",
        "j1 j2 j3 l1 l2 l3",
        "j1 j2 j12 j3 j j23",
        "ja jb jc jd je jf",
        "a b c d e f",
    )
)
"""Headings of the labels of symbols that have no m, row by row."""


def family_of(quantity: str) -> tuple[str, ...]:
    return next(family for family in FAMILIES if quantity in family)


def is_cg_or_3j(quantity: str | None) -> bool:
    """Tells whether the quantity is a Clebsch-Gordan coefficient, in either basis, or a 3j symbol."""
    return quantity in FAMILIES[0]


def label_count_of(quantity: str | None) -> int:
    return len(SYMBOLS[quantity or CG_AND_3J[0]].names)


def are_enough_labels(names: Sequence[str], quantity: str) -> bool:
    """Tells whether these are the symbol's labels. One m may be left out, if it follows from the others."""
    own = SYMBOLS[quantity].names
    missing = [name for name in own if name not in names]
    follows = len(missing) == 1 and missing[0] in NAMES[3:] and bool(TABLE_FORMATS[quantity].m3_sign)
    return len(names) + len(missing) == len(own) and (not missing or follows)


def conventions_of(quantity: str) -> Symbol:
    """Returns the symbol whose phases and scales a table of this quantity may have."""
    return SYMBOLS[CG_AND_3J[0] if is_cg_or_3j(quantity) else quantity]


@lru_cache(maxsize=64)
def convention_for(quantity: str, declared: str | None) -> Convention:
    """Returns the declared convention if this quantity can have it, and otherwise the standard one.

    A file may hold several symbols, and one --convention need not suit them all.
    """
    convention, symbol = Convention.parse(declared or STANDARD), conventions_of(quantity)
    return convention if convention.is_among(symbol.phases, symbol.scales) else Convention()


def names_cg_or_3j(text: str) -> bool:
    return bool(_COUPLING.search(text))


@lru_cache(maxsize=1024)
def symbol_named_in(text: str) -> str | None:
    """Returns the symbol that a name or a title states, unless that is a Clebsch-Gordan coefficient or a 3j symbol.

    >>> [symbol_named_in(name) for name in ("SixJSymbol", "gsl_sf_coupling_9j", "real_gaunt", "cg_racah", "3j and 6j")]
    ['6j', '9j', 'real-gaunt', None, None]
    """
    named = [quantity for quantity, pattern in _NAMED.items() if re.search(pattern, text, re.IGNORECASE)]
    is_clear = len(set(map(family_of, named))) == 1 and not names_cg_or_3j(text)
    return named[0] if is_clear else None


@lru_cache(maxsize=1024)
def symbol_suggested_by(text: str) -> str | None:
    """Returns the symbol that a name states or only hints at, such as `W`."""
    loosely = (quantity for quantity, pattern in _LOOSELY_NAMED.items() if re.search(pattern, text, re.IGNORECASE))
    return None if names_cg_or_3j(text) else symbol_named_in(text) or next(loosely, None)
