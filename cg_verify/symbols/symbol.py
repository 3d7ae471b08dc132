"""The interface through which an audit learns all that it needs to know of a symbol.

These terms are used throughout the package:

- A *case* is the labels of one value. Every label is doubled, so that it is an integer.
- `two_j` is the largest doubled j of a case, and `max_two_j` is an upper limit on it.
- `step` is the spacing of doubled labels: 2 for integers only, and 1 if half-integers are included.
- A *family* is all valid cases that differ in one label. `running` is the column of that label.
- A *block* is all Clebsch-Gordan coefficients with the same three j.
- A *sweep* draws cases from one region where programs tend to go wrong.

Stored baselines refer to cases by number. So released plans depend on every sampler, sweep and cost estimate here,
down to the order of the random draws. `tests/audit/test_frozen_plans.py` detects a change.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import chain
from types import MappingProxyType
from typing import Any, Literal, NamedTuple, Protocol, TypeAlias

import numpy as np

from cg_verify.reference.labels import halved
from cg_verify.reference.pi_root import Value
from cg_verify.reference.signed_root import root_of
from cg_verify.symbols import arrays
from cg_verify.symbols.arrays import Cases, Floats, Integers, Mask

Case: TypeAlias = tuple[int, ...]
"""The labels of one value."""
Shape = Literal["value", "family", "block"]
"""What one call of a library returns."""

SMALL_SPIN = 4
"""Programs often have special formulas for a doubled j up to this."""
LABEL_PATTERNS = ("", "a spin up to 2", "stretched labels")
"""The kinds of labels that programs often treat separately, as a report describes them."""
GENERAL, SMALL_SPIN_PATTERN, STRETCHED_PATTERN = range(3)
"""The indices of LABEL_PATTERNS."""


def triad_condition(a: str, b: str, c: str) -> str:
    """Says in the language of `--where` that three j form a triangle with an integer sum."""
    return f"{a} <= {b} + {c} and {b} <= {a} + {c} and {c} <= {a} + {b} and ({a} + {b} + {c}) % 1 == 0"


SPINS_AND_PROJECTIONS = " and ".join(
    [triad_condition("j1", "j2", "j3"), *(f"abs(m{n}) <= j{n} and (j{n} - m{n}) % 1 == 0" for n in (1, 2, 3))]
)
"""The rules that every symbol with three j and three m has."""
REAL_M_SUM = "(abs(m3) == abs(m1 + m2) or abs(m3) == abs(m1 - m2))"
"""What takes the place of the sum of the m for real harmonics."""


class Draw(NamedTuple):
    """A request for about `number` random cases whose largest doubled j is `two_j`."""

    random: np.random.RandomState
    two_j: int
    step: int
    number: int


Sweep: TypeAlias = Callable[[Draw], Cases]
"""Draws cases from one region, those likeliest to show a bug first. The caller drops invalid or too large ones."""


class Sampler(Protocol):
    """Chooses the cases of an audit's first round. Released plans depend on exactly what it draws."""

    def spread(self, above: int, max_two_j: int, count: int) -> Iterable[Case]:
        """Draws about `count` random valid cases with above < two_j <= max_two_j."""

    def hard(self, above: int, max_two_j: int) -> Mapping[Any, str]:
        """Returns cases in the same range where programs tend to go wrong, each with the reason."""

    def forbidden(self, max_two_j: int) -> Mapping[str, Sequence[Case]]:
        """Returns cases that break each selection rule, by the name of the rule."""


class Symbol(ABC):
    """Describes one kind of symbol. A subclass sets the attributes and implements the abstract methods."""

    title: str
    """The name of the symbol in reports, in the plural."""
    notation: str
    """A format string that writes one case, from its plain labels."""
    names: tuple[str, ...]
    """The names of the labels, in the order of a case."""
    spins: int
    """The number of labels that are j. They come first, and any others are m."""
    exhaustive_two_j: int
    """The first round tests every valid case up to this doubled j."""
    default_max_j: int
    """The largest j that an audit tests by default. It is not doubled."""
    small_case: Case
    """A small valid case whose value is not zero."""
    sweeps: Mapping[str, Sweep]
    """The sweeps, by a description of their region. None is tailored to a particular library."""
    family_sweeps: Mapping[str, Sweep] = MappingProxyType({})
    """Extra, narrow sweeps for routes that return families. These make too few calls to hit such regions by chance."""
    even_sweeps: Mapping[str, Sweep] = MappingProxyType({})
    """Finite lists of hard cases, in an order in which any first part is spread evenly."""
    phases: tuple[str, ...] = ("-1",)
    """The phases by which a library's convention may differ, as `conventions.py` names them."""
    scales: tuple[str, ...] = ()
    """The normalisations by which it may differ."""
    normalising: tuple[int, ...] = ()
    """The columns of the labels j whose √(2j+1) a scale multiplies by."""
    usual = "Condon-Shortley"
    """The name of the standard convention."""
    natural_size = ""
    """A description of `natural_sizes` for reports. It is empty where they are 1."""
    whole_only = False
    """Whether the symbol is defined for integer labels only."""
    is_main = False
    """Whether this is one of the coefficients that most of an audit's effort goes to."""
    has_m_sum = False
    """Whether the values are Clebsch-Gordan coefficients or 3j symbols, to which the paper's claims apply."""

    # Labels.

    def array(self, cases: Iterable[Case]) -> Cases:
        """Converts cases to an array with one row for each."""
        return np.fromiter(chain.from_iterable(cases), np.int64).reshape(-1, len(self.names))

    def at(self, cases: Cases, row: Any) -> Case:
        """Returns one row of an array as a case."""
        return tuple(cases[row].tolist())

    def as_passed(self, labels: Case) -> Case:
        """Converts a case to the labels that the library is given. The conversion is its own inverse."""
        return labels

    def all_as_passed(self, cases: Cases) -> Cases:
        """Applies `as_passed` to every row."""
        return cases

    def name(self, labels: Case) -> str:
        """Writes a case in the symbol's notation, with plain labels."""
        return self.notation.format(*map(halved, self.as_passed(labels)))

    def as_input(self, labels: Case) -> dict[str, int | str]:
        """Returns the plain labels by name, as a report records them."""
        return dict(zip(self.names, map(halved, self.as_passed(labels)), strict=True))

    def two_j(self, labels: Case) -> int:
        """Returns the largest doubled j of a case."""
        return max(labels[: self.spins])

    def two_js(self, cases: Cases) -> Integers:
        """Returns the largest doubled j of each row."""
        largest: Integers = np.maximum(cases[:, 0], cases[:, 1])
        for column in range(2, self.spins):  # quicker than a maximum along short rows
            np.maximum(largest, cases[:, column], out=largest)
        return largest

    def smallness(self, labels: Case) -> tuple[int, ...]:
        """Returns a sort key that puts the simplest case first."""
        js, ms = labels[: self.spins], labels[self.spins :]
        return max(js), sum(map(abs, js)), sum(map(abs, ms)), *(-twice for twice in labels)

    def by_smallness(self, cases: Cases) -> Integers:
        """Returns the row numbers, sorted by `smallness`."""
        js, ms = np.split(abs(cases), [self.spins], axis=1)
        return np.lexsort((*-cases.T[::-1], ms.sum(1), js.sum(1), self.two_js(cases)))

    # Selection rules.

    @abstractmethod
    def rules(self, labels: Case) -> Mapping[str, object]:
        """Returns each selection rule by name, with a true value if the labels break it."""

    def broken_rule(self, labels: Case) -> str | None:
        """Returns the first selection rule that the labels break, or None if they are valid."""
        return next((rule for rule, broken in self.rules(labels).items() if broken), None)

    @abstractmethod
    def are_valid(self, cases: Cases) -> Mask:
        """Tells which cases keep every selection rule."""

    @property
    @abstractmethod
    def validity(self) -> str:
        """The selection rules in the language of `--where`, on the labels as passed. Every valid case meets it."""

    def keep_the_rules(self, cases: Cases) -> Mask:
        """Tells which cases are `valid` in the sense of `--where`. Only the real basis differs from `are_valid`."""
        return self.are_valid(cases)

    # Values.

    @abstractmethod
    def exact(self, labels: Case) -> Value:
        """Returns the exact value in the standard convention."""

    def floats(self, cases: Cases, power: int, running: int | None) -> Floats:
        """Returns the correctly rounded values of valid cases, times √(2j+1)^power for each normalising j.

        If the cases lie in families, `running` lets a subclass compute each family at once.
        """
        values = (self.exact(labels) for labels in map(tuple, cases.tolist()))
        if power:
            factors = (root_of(square, 1) ** power for square in self._squares_of_scale(cases).tolist())
            values = (value * factor for value, factor in zip(values, factors, strict=True))
        return np.fromiter(map(float, values), float, len(cases))

    def _squares_of_scale(self, cases: Cases) -> Integers:
        squares: Integers = np.prod(cases[:, list(self.normalising)] + 1, axis=1)
        return squares

    def natural_sizes(self, cases: Cases, power: int) -> Floats | float:
        """Returns the typical magnitude of the values, scaled as in `floats`. It multiplies the absolute tolerance."""
        return 1.0

    @abstractmethod
    def costs(self, cases: Cases) -> Floats:
        """Estimates the microseconds that a typical compiled library and the reference together need for each value.

        The estimate decides how many cases are drawn, so released plans depend on it.
        """

    def costs_in_families(self, cases: Cases) -> Floats | float:
        """Estimates the same cost for a value that is computed as a member of its family."""
        return self.costs(cases)

    # Calls that give more than one value.

    def call_of(self, known: Sequence[str]) -> tuple[Shape, str | None] | None:
        """Returns what a call with only the `known` labels gives, and the running label if that is a family.

        The result is None if the labels are too few for any call.
        """
        return ("value", None) if len(known) == len(self.names) else None

    def can_ask(self, labels: Case, known: Sequence[str]) -> bool:
        """Tells whether a call that takes only the `known` labels can express this case, which may be forbidden."""
        return True

    def span(self, cases: Cases, running: int) -> tuple[Integers, Integers]:
        """Returns the least and the largest value that the rules allow the running label, given the others."""
        raise NotImplementedError

    def moved_to(self, cases: Cases, running: int, values: Integers) -> Cases:
        """Returns copies of the cases with the running label set to `values`."""
        moved = cases.copy()
        moved[:, running] = values
        return moved

    def families(self, cases: Cases, running: int) -> Cases:
        """Returns every member of each case's family, in ascending order."""
        rows, values = arrays.ranges(*self.span(cases, running))
        return self.moved_to(cases[rows], running, values)

    # Enumerating and drawing cases.

    @abstractmethod
    def parts(self, two_j: int, step: int, fixed: Mapping[int, int], free: int | None) -> tuple[Cases, Floats]:
        """Splits all valid cases at `two_j` into parts, and returns one row and the cost for each part.

        `members` expands the rows into cases. `fixed` holds doubled labels by column, and parts that contradict it may
        be left out. The label in column `free` may exceed `two_j`, and parts that differ only in it are adjacent.
        """

    @abstractmethod
    def members(self, parts: Cases, step: int, free: int | None) -> Cases:
        """Expands rows that `parts` returned into all their cases."""

    def every_case(self, max_two_j: int, step: int) -> Sequence[Case]:
        """Lists every valid case up to `max_two_j`, simplest first."""
        parts = np.concatenate([self.parts(two_j, step, {}, None)[0] for two_j in range(0, max_two_j + 1, step)])
        cases = self.members(parts, step, None)
        return list(map(tuple, cases[self.by_smallness(cases)].tolist()))

    @abstractmethod
    def sampler(self, step: int, *seed: object) -> Sampler:
        """Returns the sampler for an audit's first round. Its cases depend only on these arguments."""

    @abstractmethod
    def uniform(self, draw: Draw) -> Cases:
        """Draws cases from the whole range of labels. Some may be invalid."""

    @abstractmethod
    def forbidden(self, draw: Draw) -> Cases:
        """Draws cases that only just break a selection rule."""

    @abstractmethod
    def neighbours(self, parents: Cases, random: np.random.RandomState, max_two_j: int, number: int) -> Cases:
        """Draws `number` cases near the parents, from one step away to a tenth of their largest j.

        Most are within `max_two_j`. The caller drops the others, and any that are invalid.
        """

    @abstractmethod
    def smaller(self, labels: Case, step: int) -> Iterable[Case]:
        """Returns simpler cases that resemble this one, for shrinking a failure. Some may be invalid."""

    @abstractmethod
    def label_patterns(self, cases: Cases) -> Integers:
        """Classifies each case as GENERAL, SMALL_SPIN_PATTERN or STRETCHED_PATTERN."""
