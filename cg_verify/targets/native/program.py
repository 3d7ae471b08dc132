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
    """The call that --init asks for, which is made once before any other."""

    name: str
    arguments: str

    def with_limits(self, max_j: object, max_two_j: object) -> str:
        """Write the call, with these in the place of {max_j} and {max_two_j}."""
        text = self.arguments.replace("{max_j}", str(max_j)).replace("{max_two_j}", str(max_two_j))
        return f"{self.name}({text})"


def read_init(text: str | None) -> Init | None:
    """Parse the value of --init.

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
    """A routine with its built shim, the shared library whose two functions `loader.py` describes."""

    plan: Plan
    init: Init | None
    all_digits: bool
    setup_routines: Sequence[str] = ()
    """Other routines in the source that look as if they set something up. They are suggested for --init."""
    shim: Path = Path()
    library: str = ""
    """For a routine in a built library, where that is."""
    recipe: str = ""
    """The shell commands that build and run a reproducer."""
    compiler: str = ""

    @property
    def spells_value(self) -> bool:
        """Whether the value comes as text, because a double would lose digits that count."""
        return self.all_digits and self.plan.value.type.size > DOUBLE_BYTES

    def reproducer(self, calls: Sequence[Sequence[float]], max_j: int, max_two_j: int) -> str:
        """Write a main program that makes calls with these arguments, and prints the last one's value."""
        raise NotImplementedError
