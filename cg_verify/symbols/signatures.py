"""The orders and names that people give to the labels of Clebsch-Gordan coefficients, in functions and tables."""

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
"""The usual orders of the labels, the likeliest first."""
FAMILY_ORDERS = ("j1,j2,m1,m2", "j1,m1,j2,m2", "j1,j2,j3,m1", "j1,m1,j2,j3", "j1,j2,j3,m3", "j2,j3,m1,m2,m3")
"""The orders of functions that return a family. Tables do not have these."""
ROTATED = ("j3,m3,j1,m1,j2,m2", "j3,j1,j2,m3,m1,m2")
"""The orders that repeat an earlier one for a 3j symbol, which is unchanged when its columns are rotated."""
ZERO_M_ORDERS = ("j1,j2,j3", "j1,j2")
"""The orders of functions for a value, and for a family, in which every m is zero."""
GROUPINGS = ((2, 2, 2), (3, 3), (6,), (5,), (2, 2, 1), (3, 2), (2, 2), (4,), (3,))
"""How many labels each argument holds, where they come in tuples."""
AXES = (
    *permutations(("m1", "m2", "m3")),
    ("m1", "m2"),
    ("m2", "m1"),
    *(axes for third in ("jm", "j3") for axes in (("m1", "m2", third), (third, "m1", "m2"))),
)
"""The possible axes of a returned array, the likeliest first.

The axis "j3" runs over every J that j1 and j2 allow, and "jm" over every such J with every M.
"""


class Declared(NamedTuple):
    """The options that the user gave for a function or a table. A field that is None is to be detected."""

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

LABEL = re.compile(
    r"(?P<before>(?:two|twice|doubled?|tw|t|d)_?)?(?:(?P<j>ell|jj|ll|[jls])|(?:mu|mm|m(?:_?(?P<of>[jls]))?))_?"
    r"(?P<tag>12|ab|[123abcp]|out|tot|total|prime|in[12])?(?P<after>_?(?:x2|twice|doubled)|_2)?_?",
    re.IGNORECASE,
)
_COLUMNS = {"1": 1, "a": 1, "in1": 1, "2": 2, "b": 2, "in2": 2}
"""The angular momentum that each suffix of a name refers to. Any other suffix means the total, number 3."""


def is_label(name: str) -> bool:
    """Tells whether a parameter or a column is named like a j or an m.

    >>> [name for name in ("l1", "two_j1", "tm", "J", "m_b", "jmax", "mode") if is_label(name)]
    ['l1', 'two_j1', 'tm', 'J', 'm_b']
    """
    return bool(LABEL.fullmatch(name))


def say_doubled(names: Sequence[str]) -> bool:
    """Tells whether any of the names, such as two_j1, says that labels are doubled."""
    return any(found["before"] or found["after"] for found in map(LABEL.fullmatch, names) if found)


def order_named(names: Sequence[str]) -> str | None:
    """Returns the order that the names of a function's parameters suggest, if any.

    If two names suggest the same label, the j and the m are each numbered from left to right instead.

    >>> order_named(["J", "M", "l2", "m2", "l1", "m1"]), order_named(["l", "s", "j", "ml", "ms"])
    ('j3,m3,j2,m2,j1,m1', 'j1,j2,j3,m1,m2')
    """
    found = [match for match in map(LABEL.fullmatch, names) if match]
    kinds = ["j" if match["j"] else "m" for match in found]
    if not names or len(found) < len(names) or max(map(kinds.count, "jm")) > 3:
        return None
    columns = [_COLUMNS.get((match["tag"] or "").lower(), 3) for match in found]
    labels = [f"{kind}{column}" for kind, column in zip(kinds, columns, strict=True)]
    if len(set(labels)) < len(labels):
        labels = [f"{kind}{kinds[: place + 1].count(kind)}" for place, kind in enumerate(kinds)]
    return ",".join(labels)


def rotated(order: str) -> str:
    """Renames the labels of an order as if the columns of the 3j symbol were rotated.

    >>> rotated("j1,j2,j3,m3")
    'j2,j3,j1,m1'
    """
    return order.translate(str.maketrans("123", "231"))
