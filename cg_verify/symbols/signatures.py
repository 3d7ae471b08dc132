"""The ways in which people write a symbol's labels."""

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


class Declared(NamedTuple):
    """What the user has said about a function or a table. None leaves it to be found out."""

    order: str | None
    labels: str | None
    spins: str | None
    quantity: str | None
    convention: str | None
    values: str | None
    columns: str | None
