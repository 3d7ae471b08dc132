"""The ways in which people write a symbol's labels."""

import re
from collections.abc import Sequence
from itertools import permutations
from typing import NamedTuple

ORDERS = (
    "j1,j2,j3,m1,m2,m3",
    "j1,m1,j2,m2,j3,m3",
    "j1,j2,m1,m2,j3,m3",
    "j3,m3,j1,m1,j2,m2",
    "j3,m3,j1,j2,m1,m2",
    "j3,j1,j2,m3,m1,m2",
    "j1,j2,j3,m3,m1,m2",
    "m1,m2,m3,j1,j2,j3",
    "j1,j2,j3,m1,m2",
    "j1,m1,j2,m2,j3",
    "j1,j2,m1,m2,j3",
    "j1,j2,j3",
)
FAMILY_ORDERS = ("j1,j2,m1,m2", "j1,m1,j2,m2", "j1,j2,j3,m1", "j1,m1,j2,j3", "j1,j2,j3,m3", "j2,j3,m1,m2,m3")
"""Those that only a function has."""
ROTATED = ("j3,m3,j1,m1,j2,m2", "j3,j1,j2,m3,m1,m2")
"""A 3j symbol is the same with its columns rotated, so for it these repeat an earlier order."""
ZERO_M_ORDERS = ("j1,j2,j3", "j1,j2")
"""Of a value and of a family in which every m is zero."""
GROUPINGS = ((2, 2, 2), (3, 3), (6,), (5,), (2, 2, 1), (3, 2), (2, 2), (4,), (3,))
"""How many labels each argument holds, where they come in tuples."""
AXES = (
    *permutations(("m1", "m2", "m3")),
    ("m1", "m2"),
    ("m2", "m1"),
    *(axes for third in ("jm", "j3") for axes in (("m1", "m2", third), (third, "m1", "m2"))),
)
"""Of an array, the likeliest first. Along "j3" lies every J that j1 and j2 allow, and along "jm" each with every M."""


class Declared(NamedTuple):
    """What the user has said about a function or a table. None leaves it to be found out."""

    order: str | None
    labels: str | None
    spins: str | None
    quantity: str | None
    convention: str | None
    values: str | None
    columns: str | None
    axes: str | None = None
    m_order: str | None = None
    basis: str | None = None


UNDECLARED = Declared(*[None] * len(Declared._fields))

_LABEL = re.compile(
    r"(?P<before>(?:two|twice|doubled?|tw|t|d)_?)?(?:(?P<j>ell|jj|ll|[jls])|(?:mu|mm|m[jls]?))_?"
    r"(?P<tag>12|[123abcp]|out|tot|total|prime|in[12])?(?P<after>_?(?:x2|twice|doubled)|_2)?_?",
    re.IGNORECASE,
)
_COLUMNS = {"1": 1, "a": 1, "in1": 1, "2": 2, "b": 2, "in2": 2}
"""By the end of a name. Any other belongs to the total."""


def is_label(name: str) -> bool:
    """
    >>> [name for name in ("l1", "two_j1", "tm", "J", "m_b", "jmax", "mode") if is_label(name)]
    ['l1', 'two_j1', 'tm', 'J', 'm_b']
    """
    return bool(_LABEL.fullmatch(name))


def say_doubled(names: Sequence[str]) -> bool:
    return any(found["before"] or found["after"] for found in map(_LABEL.fullmatch, names) if found)


def order_named(names: Sequence[str]) -> str | None:
    """The order that a function's parameters suggest. Where their numbers clash, each kind is counted off.

    >>> order_named(["J", "M", "l2", "m2", "l1", "m1"]), order_named(["l", "s", "j", "ml", "ms"])
    ('j3,m3,j2,m2,j1,m1', 'j1,j2,j3,m1,m2')
    """
    found = [match for match in map(_LABEL.fullmatch, names) if match]
    kinds = ["j" if match["j"] else "m" for match in found]
    if not names or len(found) < len(names) or max(map(kinds.count, "jm")) > 3:
        return None
    columns = [_COLUMNS.get((match["tag"] or "").lower(), 3) for match in found]
    labels = [f"{kind}{column}" for kind, column in zip(kinds, columns, strict=True)]
    if len(set(labels)) < len(labels):
        labels = [f"{kind}{kinds[: place + 1].count(kind)}" for place, kind in enumerate(kinds)]
    return ",".join(labels)


def rotated(order: str) -> str:
    """
    >>> rotated("j1,j2,j3,m3")
    'j2,j3,j1,m1'
    """
    return order.translate(str.maketrans("123", "231"))
