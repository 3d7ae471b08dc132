"""A routine that has been built, whatever its language."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from cg_verify.errors import InputError
from cg_verify.targets.native.routine import DOUBLE_BYTES, Plan
from cg_verify.text import printable


class Init(NamedTuple):
    name: str
    arguments: str

    def with_limits(self, max_j: object, max_two_j: object) -> str:
        """The call, with something in the place of {max_j} and {max_two_j}."""
        text = self.arguments.replace("{max_j}", str(max_j)).replace("{max_two_j}", str(max_two_j))
        return f"{self.name}({text})"


def read_init(text: str | None) -> Init | None:
    """
    >>> read_init("CALL setup"), read_init("spin::fill(2 * {max_j});")
    (Init(name='setup', arguments=''), Init(name='spin::fill', arguments='2 * {max_j}'))
    """
    if not text:
        return None
    found = re.fullmatch(r"\s*(?:call\s+)?([a-z_][\w:<>.$]*)\s*(?:\((.*)\))?[\s;]*", text, re.ASCII | re.IGNORECASE)
    if not found:
        raise InputError(f"--init {printable(text)!r} must be one call, such as setup or 'setup(200)'")
    return Init(found[1], found[2] or "")


@dataclass(kw_only=True)
class Program:
    """Its shim is a shared library with two functions; `loader.py` describes them."""

    plan: Plan
    init: Init | None
    all_digits: bool
    idle: Sequence[str] = ()
    """The routines beside it that look as if they set something up."""
    shim: Path = Path()
    library: str = ""
    """For a routine in a built library, where that is."""
    recipe: str = ""
    compiler: str = ""

    @property
    def spells_value(self) -> bool:
        """Whether the value comes as text, because a double would lose digits that count."""
        return self.all_digits and self.plan.value.type.size > DOUBLE_BYTES

    def reproducer(self, calls: Sequence[Sequence[float]], max_j: int, max_two_j: int) -> str:
        """A main program that makes calls with these arguments, and prints the last one's value."""
        raise NotImplementedError
