"""Linear forms in integer variables. They are spellings: two are `==` if they are written alike."""

from itertools import count
from typing import NamedTuple

UNOPENED = "?"
"""Starts the name of the variable of a sum that is being built. No variable of a statement starts so."""
_NUMBERS = count()


class ProofError(Exception):
    """A certificate does not establish its statement."""


class Form(NamedTuple):
    linear: tuple[tuple[str, int], ...]
    """Variables with their coefficients, sorted by name. No coefficient is zero."""
    constant: int

    def __add__(self, other: "Form | int") -> "Form":  # type: ignore[override]
        if isinstance(other, int):
            return Form(self.linear, self.constant + other)
        total = dict(self.linear)
        for name, multiple in other.linear:
            total[name] = total.get(name, 0) + multiple
        return Form(tuple(sorted([entry for entry in total.items() if entry[1]])), self.constant + other.constant)

    def __mul__(self, factor: int) -> "Form":  # type: ignore[override]
        linear = tuple([(name, multiple * factor) for name, multiple in self.linear]) if factor else ()
        return Form(linear, self.constant * factor)

    def __neg__(self) -> "Form":
        return self * -1

    def __sub__(self, other: "Form | int") -> "Form":
        return self + -other

    def coefficient(self, name: str) -> int:
        return next((multiple for other, multiple in self.linear if other == name), 0)

    def substitute(self, name: str, value: "Form") -> "Form":
        multiple = self.coefficient(name)
        return self + (value - variable(name)) * multiple if multiple else self

    def __str__(self) -> str:
        """
        >>> print(variable("n") * 2 - variable("k") + 1)
        2*n-k+1
        """
        entries = sorted(self.linear, key=lambda entry: entry[1] < 0)
        terms = [f"{multiple:+}*{_shown(name)}" for name, multiple in entries]
        terms += [f"{self.constant:+}"] if self.constant or not terms else []
        return "".join(terms).replace("+1*", "+").replace("-1*", "-").lstrip("+")


def _shown(name: str) -> str:
    """A variable's name for a message. The kernel's own names for the variables of sums mean nothing to a reader."""
    return name if name.isidentifier() else "<index>"


def constant(value: int) -> Form:
    return Form((), value)


def variable(name: str) -> Form:
    return Form(((name, 1),), 0)


def fresh_name() -> str:
    """One that has never been used, so that nothing can capture it."""
    return f"{UNOPENED}{next(_NUMBERS):012}"
