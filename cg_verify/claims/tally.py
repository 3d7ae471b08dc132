"""Evaluating a statement at points, and adding up what was found."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from gmpy2 import mpq

from cg_verify.claims.claim import Statement
from cg_verify.claims.domains import Point
from cg_verify.claims.theory import Theory
from cg_verify.errors import InputError
from cg_verify.text import describe, printable

KEPT = 3
"""Counterexamples kept for each statement."""
LISTED = 50_000


class BadCallError(Exception):
    """The code under test raised or returned no number, or a user's formula is undefined.

    This is the only exception that counts against a claim. Any other is a fault of ours.
    """


class TooLargeError(InputError):
    """A user's formula asks for more than can be computed. That says nothing about its truth."""


class NoValueError(Exception):
    """A value that the relation needs cannot be had, so the point is not a case."""


def show(value: Any) -> str:
    """A number, vector or matrix as text, at any size.

    >>> show([(Fraction(1, 2), 3), {(0, 1): -4}])
    '[(1/2, 3), {(0, 1): -4}]'
    """
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {show(entry)}" for key, entry in sorted(value.items())) + "}"
    if isinstance(value, list | tuple):
        return ("[{}]" if isinstance(value, list) else "({})").format(", ".join(map(show, value)))
    return str(mpq(value) if type(value) in (int, Fraction) else value)


class Failure(NamedTuple):
    """Failures sort with the smallest indices first."""

    size: int
    point: Point
    got: str
    expected: str
    raised: bool


@dataclass
class Tally:
    """Adding tallies is commutative, so the order in which blocks finish changes nothing."""

    cases: int = 0
    failures: int = 0
    smallest: list[Failure] = field(default_factory=list)
    failed: list[Point] = field(default_factory=list)
    """Every failing point, unless there are more than LISTED."""
    uses: int = 0
    largest_weight: int = 0
    minima: dict[str, int] = field(default_factory=dict)
    internal_error: str = ""
    """A sentence about an exception in our own code. Where one is raised, the point is neither a case nor a failure."""

    def add(self, other: "Tally") -> None:
        self.cases += other.cases
        self.failures += other.failures
        self.smallest = sorted(self.smallest + other.smallest)[:KEPT]
        self.failed += other.failed
        if self.failures > LISTED:
            self.failed = []
        self.uses += other.uses
        self.internal_error = min(filter(None, (self.internal_error, other.internal_error)), default="")
        self.largest_weight = max(self.largest_weight, other.largest_weight)
        for name, value in other.minima.items():
            self.minima[name] = min(value, self.minima.get(name, value))


def _at(statement: Statement, point: Point) -> str:
    values = ", ".join(f"{name} = {value}" for name, value in zip(statement.domain.names, point, strict=True))
    return f" at {values}" if values else ""


def internal_error(statement: Statement, point: Point, error: Exception) -> str:
    """Say that our own code raised this exception while it evaluated a statement."""
    return f"An internal error of cg-verify{_at(statement, point)} left the claim unjudged ({describe(error)})."


def evaluate(statement: Statement, v: Theory, points: Iterable[Point]) -> Tally:
    """Judge the statement at those of the points where its hypothesis holds."""
    cases = list(filter(statement.applies_at, points) if statement.condition else points)
    relation, uses = statement.relation, v.uses()
    v.begin()
    tally = Tally(cases=len(cases))
    failed: list[tuple[int, Point, Any, Any]] = []
    for point in cases:
        try:
            left, right = relation(v, *point)
            if left == right:
                continue
        except NoValueError:
            tally.cases -= 1
            continue
        except TooLargeError as error:
            raise TooLargeError(f"[{statement.title}]: {error}{_at(statement, point)}") from None
        except BadCallError as error:
            left, right = error.with_traceback(None), None
        except Exception as error:
            tally.cases -= 1
            tally.internal_error = tally.internal_error or internal_error(statement, point, error)
            continue
        failed.append((sum(map(abs, point)), point, left, right))
    failed.sort(key=lambda entry: entry[:2])
    tally.failures, tally.smallest = len(failed), [_failure(*entry) for entry in failed[:KEPT]]
    tally.failed = [entry[1] for entry in failed] if len(failed) <= LISTED else []
    tally.uses = v.uses() - uses
    tally.minima = v.minima
    return tally


def evaluate_orbits(statement: Statement, v: Theory, points: tuple[Point, ...]) -> Tally:
    """`evaluate` for whole Regge orbits. Their points are taken one by one only if something is wrong."""
    uses = v.uses()
    with suppress(Exception):
        if statement.by_orbit and statement.by_orbit(v, points):
            return Tally(cases=len(points), uses=v.uses() - uses)
    return evaluate(statement, v, points)


def _failure(size: int, point: Point, left: Any, right: Any) -> Failure:
    if isinstance(left, BadCallError):
        return Failure(size, point, str(left), "a value", True)
    return Failure(size, point, printable(show(left)), printable(show(right)), False)
