"""The ways in which people write a symbol's labels."""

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
