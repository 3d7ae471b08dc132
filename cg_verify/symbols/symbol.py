"""All that an audit needs to know of a symbol. Every label is doubled, and a case's size is its largest j."""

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

SMALL_SPIN = 4
"""Up to this spin, programs often have closed forms of their own."""
LABEL_PATTERNS = ("", "a spin up to 2", "stretched labels")


class Draw(NamedTuple):
    """A request for about so many cases of one size. `step` is 2 for integers only, else 1."""

    random: np.random.RandomState
    size: int
    step: int
    number: int


Sweep: TypeAlias = Callable[[Draw], Cases]
"""The most telling cases come first. Some may be invalid or too large, and the caller drops those."""


class Sampler(Protocol):
    """The cases of a first round, for the band of sizes (above, top]."""

    def spread(self, above: int, top: int, count: int) -> Iterable[Case]: ...
    def hard(self, above: int, top: int) -> Mapping[Any, str]: ...
    def forbidden(self, top: int) -> Mapping[str, Sequence[Case]]: ...


class Symbol(ABC):
    title: str
    notation: str
    names: tuple[str, ...]
    spins: int
    """How many of the labels, from the first, are j."""
    exhaustive_two_j: int
    """The first round has every valid case up to this size."""
    default_max_j: int
    """The largest j of an audit, unless it is told another. Not doubled."""
    small_case: Case
    """A small valid case."""
    sweeps: Mapping[str, Sweep]
    """The regions where programs go wrong. They know nothing of any library."""
    family_sweeps: Mapping[str, Sweep] = MappingProxyType({})
    """Narrow regions for routes that give families. Those afford too few calls to meet them in a wide sweep."""
    phases: tuple[str, ...] = ("-1",)
    scales: tuple[str, ...] = ()
    """The names of its conventions."""
    normalising: tuple[int, ...] = ()
    """The labels j whose √(2j+1) a scale multiplies by."""
    usual = "Condon-Shortley"
    """The name of its standard convention."""
    natural_size = ""
    """In words, what the absolute tolerance is multiplied by."""
    whole_only = False
    """Whether it has no meaning at half-integers."""
    is_main = False
    """Whether it is one of the coefficients that most of an audit's effort goes to."""
    has_m_sum = False
    """Whether the paper's claims speak of these values."""

    # Labels.

    def array(self, cases: Iterable[Case]) -> Cases:
        return np.fromiter(chain.from_iterable(cases), np.int64).reshape(-1, len(self.names))

    def at(self, cases: Cases, row: Any) -> Case:
        return tuple(cases[row].tolist())

    def as_passed(self, labels: Case) -> Case:
        """The labels that the library sees. Applying this twice changes nothing."""
        return labels

    def all_as_passed(self, cases: Cases) -> Cases:
        return cases

    def name(self, labels: Case) -> str:
        return self.notation.format(*map(halved, self.as_passed(labels)))

    def as_input(self, labels: Case) -> dict[str, int | str]:
        return dict(zip(self.names, map(halved, self.as_passed(labels)), strict=True))

    def two_j(self, labels: Case) -> int:
        return max(labels[: self.spins])

    def two_js(self, cases: Cases) -> Integers:
        largest: Integers = np.maximum(cases[:, 0], cases[:, 1])
        for column in range(2, self.spins):  # quicker than a maximum along short rows
            np.maximum(largest, cases[:, column], out=largest)
        return largest

    def smallness(self, labels: Case) -> tuple[int, ...]:
        """A sort key that puts the easiest case to read first."""
        js, ms = labels[: self.spins], labels[self.spins :]
        return max(js), sum(map(abs, js)), sum(map(abs, ms)), *(-twice for twice in labels)

    def by_smallness(self, cases: Cases) -> Integers:
        js, ms = np.split(abs(cases), [self.spins], axis=1)
        return np.lexsort((*-cases.T[::-1], ms.sum(1), js.sum(1), self.two_js(cases)))

    # Selection rules.

    @abstractmethod
    def rules(self, labels: Case) -> Mapping[str, object]:
        """For each selection rule, whether the labels break it."""

    def broken_rule(self, labels: Case) -> str | None:
        return next((rule for rule, broken in self.rules(labels).items() if broken), None)

    @abstractmethod
    def are_valid(self, cases: Cases) -> Mask: ...

    def keep_the_rules(self, cases: Cases) -> Mask:
        """Which cases are `valid` in the sense of `--where`. Only the real basis differs from `are_valid`."""
        return self.are_valid(cases)

    # Values.

    @abstractmethod
    def exact(self, labels: Case) -> Value: ...

    def floats(self, cases: Cases, power: int, running: int | None) -> Floats:
        """Correctly rounded values of valid cases, times √(2j+1) to this power for each normalising j."""
        values = (self.exact(labels) for labels in map(tuple, cases.tolist()))
        if power:
            from_scale = (root_of(square, 1) ** power for square in self._squares_of_scale(cases).tolist())
            values = (value * factor for value, factor in zip(values, from_scale, strict=True))
        return np.fromiter(map(float, values), float, len(cases))

    def _squares_of_scale(self, cases: Cases) -> Integers:
        squares: Integers = np.prod(cases[:, list(self.normalising)] + 1, axis=1)
        return squares

    def natural_sizes(self, cases: Cases, power: int) -> Floats | float:
        """How large values are by their nature, under that scale. The absolute tolerance is in this unit."""
        return 1.0

    @abstractmethod
    def costs(self, cases: Cases) -> Floats:
        """The microseconds that a nominal compiled library and our reference need together, for each value alone."""

    def costs_in_families(self, cases: Cases) -> Floats | float:
        """The same for each member of these cases' families."""
        return self.costs(cases)

    # Calls that give more than one value.

    def call_of(self, known: Sequence[str]) -> tuple[Shape, str | None] | None:
        """What a call with these labels gives, and the label that its family runs over. None if they are too few."""
        return ("value", None) if len(known) == len(self.names) else None

    def can_ask(self, labels: Case, known: Sequence[str]) -> bool:
        """Whether a call that takes only the `known` labels can stand for these, forbidden ones included."""
        return True

    def span(self, cases: Cases, running: int) -> tuple[Integers, Integers]:
        """The least and the largest value that the rules allow one label, given the others."""
        raise NotImplementedError

    def moved_to(self, cases: Cases, running: int, values: Integers) -> Cases:
        """Other members of the same families."""
        moved = cases.copy()
        moved[:, running] = values
        return moved

    def families(self, cases: Cases, running: int) -> Cases:
        """Every member of each case's family, ascending."""
        rows, values = arrays.ranges(*self.span(cases, running))
        return self.moved_to(cases[rows], running, values)

    # Cases.

    @abstractmethod
    def parts(self, size: int, step: int, fixed: Mapping[int, int], free: int | None) -> tuple[Cases, Floats]:
        """All valid cases of one size in parts: a row that stands for each, and its cost.

        The label `free` does not count for the size. Parts that differ only in it are adjacent.
        """

    @abstractmethod
    def members(self, parts: Cases, step: int, free: int | None) -> Cases: ...

    def every_case(self, top: int, step: int) -> Sequence[Case]:
        """Those up to this size, smallest first."""
        parts = np.concatenate([self.parts(size, step, {}, None)[0] for size in range(0, top + 1, step)])
        cases = self.members(parts, step, None)
        return list(map(tuple, cases[self.by_smallness(cases)].tolist()))

    @abstractmethod
    def sampler(self, step: int, *seed: object) -> Sampler: ...

    @abstractmethod
    def uniform(self, draw: Draw) -> Cases: ...

    @abstractmethod
    def forbidden(self, draw: Draw) -> Cases:
        """Cases that only just break a rule."""

    @abstractmethod
    def neighbours(self, parents: Cases, random: np.random.RandomState, top: int, number: int) -> Cases:
        """Cases near these, at every distance from one step to a tenth of the size. Most are at most `top`."""

    @abstractmethod
    def smaller(self, labels: Case, step: int) -> Iterable[Case]:
        """Simpler labels that resemble these. Some may be invalid."""

    @abstractmethod
    def label_patterns(self, cases: Cases) -> Integers:
        """The place in LABEL_PATTERNS of each case."""
