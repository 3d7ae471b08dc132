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

USUAL = ("cg", "3j")
"""What a table is first taken to hold."""
FAMILIES = ((*USUAL, "real"), ("6j", "racah-w"), ("9j",), ("gaunt", "real-gaunt"))
"""Those that may be taken for each other, the likelier first."""
MOST_LABELS = max(len(symbol.names) for symbol in SYMBOLS.values())
IN_THE_REAL_BASIS = {"cg": "real", "3j": "real", "gaunt": "real-gaunt"}


class Writing(NamedTuple):
    column: str
    """The name of an export's column of values."""
    latex: str
    orders: tuple[str, ...]
    """Of the labels, the likeliest first."""
    exported: Limit
    m3_sign: int = 0
    """m1 + m2 is this times m3, so that one m may be left out. Zero if there is no such rule."""
    quick: int = 4000
    """A row with a larger doubled j takes too long to try under every reading."""
    judged: Limit = errors.TABLE_LABEL


_WITH_M = tuple(order for order in ORDERS if order.count(",") >= 4 and set(order.split(",")) <= set(NAMES))
_OF_HARMONICS = ("j1,j2,j3,m1,m2,m3", "j1,m1,j2,m2,j3,m3")
_SIX, _NINE = (",".join(SYMBOLS[quantity].names) for quantity in ("6j", "9j"))
_BRA_KET = r"\langle j_1 m_1, j_2 m_2 | j_3 m_3\rangle"

WRITINGS = {
    "cg": Writing("cg", _BRA_KET, _WITH_M, errors.EXPORT_J, 1),
    "3j": Writing("wigner_3j", "3j", _WITH_M, errors.EXPORT_J, -1),
    "real": Writing("cg", _BRA_KET, _WITH_M, errors.EXPORT_J, 1),
    "6j": Writing("wigner_6j", "6j", (_SIX,), errors.EXPORT_SIX_J),
    "racah-w": Writing("racah_w", "W", (_SIX,), errors.EXPORT_SIX_J),
    "9j": Writing("wigner_9j", "9j", (_NINE,), errors.EXPORT_NINE_J, quick=200, judged=errors.TABLE_NINE_J_LABEL),
    "gaunt": Writing("gaunt", r"\mathrm{Gaunt}", (*_OF_HARMONICS, "j1,j2,j3,m1,m2"), errors.EXPORT_GAUNT, -1),
    "real-gaunt": Writing("real_gaunt", r"\mathrm{real\ Gaunt}", _OF_HARMONICS, errors.EXPORT_GAUNT),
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
BY_BRACKETS = {("{", 3, 3): "6j", ("{", 3, 3, 3): "9j", ("(", 4, 2): "racah-w"}
"""What a bracket suggests, with so many labels between its semicolons."""

SPELLINGS = tuple(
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


def is_usual(quantity: str | None) -> bool:
    return quantity in FAMILIES[0]


def label_count_of(quantity: str | None) -> int:
    return len(SYMBOLS[quantity or USUAL[0]].names)


def are_enough(names: Sequence[str], quantity: str) -> bool:
    """Whether these are the symbol's labels. One m may be left out, if it follows from the others."""
    own = SYMBOLS[quantity].names
    missing = [name for name in own if name not in names]
    follows = len(missing) == 1 and missing[0] in NAMES[3:] and bool(WRITINGS[quantity].m3_sign)
    return len(names) + len(missing) == len(own) and (not missing or follows)


def conventions_of(quantity: str) -> Symbol:
    """The symbol whose phases and scales a table of this one may have."""
    return SYMBOLS[USUAL[0] if is_usual(quantity) else quantity]


@lru_cache(maxsize=64)
def convention_for(quantity: str, declared: str | None) -> Convention:
    """A file may hold several symbols, and a convention is declared for those that can have it."""
    convention, symbol = Convention.parse(declared or STANDARD), conventions_of(quantity)
    return convention if convention.is_among(symbol.phases, symbol.scales) else Convention()


def names_a_coupling(text: str) -> bool:
    return bool(_COUPLING.search(text))


@lru_cache(maxsize=1024)
def named_in(text: str) -> str | None:
    """The symbol that a name or a title states, unless that is a Clebsch-Gordan coefficient or a 3j symbol.

    >>> [named_in(name) for name in ("SixJSymbol", "gsl_sf_coupling_9j", "real_gaunt", "cg_racah", "3j and 6j")]
    ['6j', '9j', 'real-gaunt', None, None]
    """
    named = [quantity for quantity, pattern in _NAMED.items() if re.search(pattern, text, re.IGNORECASE)]
    is_clear = len(set(map(family_of, named))) == 1 and not names_a_coupling(text)
    return named[0] if is_clear else None


@lru_cache(maxsize=1024)
def suggested_by(text: str) -> str | None:
    """The same for a name that need not mean it."""
    loosely = (quantity for quantity, pattern in _LOOSELY_NAMED.items() if re.search(pattern, text, re.IGNORECASE))
    return None if names_a_coupling(text) else named_in(text) or next(loosely, None)
