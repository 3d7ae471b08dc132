"""Failures, kept in buckets of like ones, so that a million of them take no more room than a few."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from cg_verify.audit.judging import Judgements
from cg_verify.reference.pi_root import Value
from cg_verify.report.model import FORBIDDEN_CHECKS, VALID_CHECKS, Stage
from cg_verify.symbols.symbol import Case, Symbol
from cg_verify.targets.answers import Answer
from cg_verify.targets.caller import Batch
from cg_verify.targets.calls import Call
from cg_verify.text import portable

KEPT = 3
VALID = "valid"
LONGEST_CAUSE = 80
_NUMBERS = re.compile(r"0x[0-9a-f]+|(?<![A-Za-z0-9_])[-+]?[0-9][0-9./]*(?:e[-+]?[0-9]+)?|Fraction\([^)]*\)")


class Occasion(NamedTuple):
    """Why and how some cases were asked."""

    check: str
    why: str
    """The hard family, sweep, broken rule or type of label."""
    style: str
    history: list[Batch] | None = None
    """The calls made in the same process. The list goes on growing afterwards."""

    @property
    def scope(self) -> str:
        """The checks of valid labels share a scope, and each selection rule has its own."""
        if self.check in VALID_CHECKS:
            return VALID
        return self.why if self.check in FORBIDDEN_CHECKS else self.check


class Symptom(NamedTuple):
    scope: str
    kind: str
    cause: str
    gross: bool


def cause_of(answer: Answer) -> str:
    """An exception or the end of a process, without what differs from one input to the next.

    >>> cause_of(Answer("error", "ValueError: j1 = 41.5 is above 40"))
    'ValueError: j1 = # is above #'
    """
    if answer.state not in ("error", "crash"):
        return ""
    text = _NUMBERS.sub("#", answer.text.partition(", after printing")[0])
    return portable(text[:LONGEST_CAUSE])


class Failure(NamedTuple):
    symbol: Symbol
    labels: Case
    occasion: Occasion
    symptom: Symptom
    answer: Answer
    exact: Value
    error: float | None
    before: tuple[Call, ...] = ()
    """The calls that a fresh process must make first, to see it."""
    confirmed: bool = True

    @classmethod
    def at(cls, judged: Judgements, row: int, occasion: Occasion) -> "Failure":
        labels, answer, error = judged.symbol.at(judged.cases, row), judged.answers[row], float(judged.errors[row])
        symptom = Symptom(occasion.scope, judged.outcome(row), cause_of(answer), bool(judged.gross[row]))
        return cls(
            judged.symbol, labels, occasion, symptom, answer, judged.exact(labels), None if math.isnan(error) else error
        )

    @property
    def call(self) -> Call:
        return Call(self.labels, self.occasion.style)

    @property
    def size(self) -> int:
        return self.symbol.two_j(self.labels)

    @property
    def smallness(self) -> tuple[int, ...]:
        return self.symbol.smallness(self.labels)


def smallest(failures: Iterable[Failure]) -> list[Failure]:
    return sorted(failures, key=lambda failure: failure.smallness)[:KEPT]


def worst(failures: Iterable[Failure]) -> Failure:
    return max(failures, key=lambda failure: failure.error or 0)


def merged(stages: Iterable[Stage]) -> list[Stage]:
    """One stage for each round."""
    found: dict[int, Stage] = {}
    for stage in stages:
        known = found.get(stage.depth, Stage(stage.depth, 0, stage.smallest_j))
        error = max(known.worst_error or 0, stage.worst_error or 0) or None
        found[stage.depth] = Stage(
            stage.depth, known.failures + stage.failures, min(known.smallest_j, stage.smallest_j), error
        )
    return [found[depth] for depth in sorted(found)]


class Spot(NamedTuple):
    """What the failures in one bucket have in common."""

    check: str
    symptom: Symptom
    region: int
    band: int
    undocumented: bool


@dataclass
class Bucket:
    smallest: list[Failure]
    worst: Failure
    largest_size: int
    stages: list[Stage] = field(default_factory=list)
    errors: dict[int, float | None] = field(default_factory=dict)
    """By the number of each case, for as many cases as are recorded."""
    example: Failure | None = None
    """A failure that has been called again alone, and shrunk."""

    @property
    def count(self) -> int:
        return sum(stage.failures for stage in self.stages)

    @property
    def first(self) -> Failure:
        return smallest(filter(None, (self.example, *self.smallest)))[0]

    def absorb(self, other: "Bucket", most_recorded: float) -> None:
        self.smallest, self.worst = smallest(self.smallest + other.smallest), worst((self.worst, other.worst))
        self.largest_size = max(self.largest_size, other.largest_size)
        self.stages = merged(self.stages + other.stages)
        self.example = self.example or other.example
        if len(self.errors) < most_recorded:
            self.errors |= other.errors
