"""What a claim is. In titles and prose, text between dollar signs is LaTeX."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from cg_verify.claims.domains import Domain
from cg_verify.report.model import Figure, Nature

Relation = Callable[..., tuple[Any, Any]]
"""From a `Theory` and a point of the domain, the left side and the right side of an equation."""


@dataclass(frozen=True)
class Condition:
    """A hypothesis beyond the domain's own bounds."""

    latex: str
    holds: Callable[..., bool]


@dataclass(frozen=True)
class Statement:
    """One equation, asserted at every point of a domain where the condition holds."""

    name: str
    title: str
    domain: Domain
    relation: Relation
    condition: Condition | None = None
    bound: int | None = None
    """The most that the exhaustive check goes to, where its cost grows faster than that of the rest."""
    sample_bound: int = 400
    """The largest weight that is sampled."""
    by_orbit: Callable[..., bool] | None = None
    """From a `Theory` and some whole Regge orbits, whether the relation holds at all their points. A statement
    that has this is swept orbit by orbit, so that each coordinate is computed once."""
    exact_only: bool = False
    """Whether it has no meaning for values that are known only within a tolerance."""
    facts: dict[str, str] = field(default_factory=dict)
    """Formulas to show beside the result, in LaTeX, by heading."""

    def applies_at(self, point: tuple[int, ...]) -> bool:
        return self.condition is None or self.condition.holds(*point)

    def as_printed(self) -> "Statement":
        return replace(self, name="as-printed", title="As printed", condition=None)


@dataclass(frozen=True)
class Remark:
    """A comment on the paper's text, with the means to confirm it at run time."""

    text: str
    printed: Statement | None = None
    """What the paper prints. A counterexample to it is searched for."""
    corrected: Statement | None = None
    """What holds instead."""
    needed: Statement | None = None
    """That the printed form fails wherever the added hypothesis does."""

    @property
    def statements(self) -> list[Statement]:
        return [statement for statement in (self.printed, self.corrected, self.needed) if statement]


@dataclass(frozen=True)
class Claim:
    id: str
    title: str
    place: str
    formula: tuple[str, ...]
    method: str
    statements: tuple[Statement, ...]
    """What the paper asserts."""
    cross_checks: tuple[Statement, ...] = ()
    """Comparisons that tie the formulas and the code to the oracle, or to a second route."""
    erratum: Remark | None = None
    notes: tuple[Remark, ...] = ()
    figures: Callable[[], list[Figure]] | None = None
    nature: Nature = "theorem"
    """A definition and a finite example need no proof."""
    unproved: str = ""
    """Why a theorem has no proof, as a clause."""

    @property
    def checks(self) -> tuple[Statement, ...]:
        return self.statements + self.cross_checks

    @property
    def remarks(self) -> tuple[Remark, ...]:
        return (self.erratum, *self.notes) if self.erratum else self.notes

    def key(self, statement: Statement) -> str:
        return f"{self.id}/{statement.name}"


def identity(domain: Domain, relation: Relation, **options: Any) -> tuple[Statement]:
    """The statements of a claim that is one equation."""
    return (Statement("identity", "The identity", domain, relation, **options),)
