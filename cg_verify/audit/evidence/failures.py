"""Failures, kept in buckets of like ones, so that a million of them take no more room than a few."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from cg_verify.audit.bands import SMALL_TWO_J
from cg_verify.audit.judge.comparison import Judgements
from cg_verify.reference.pi_root import Value
from cg_verify.report.model import FORBIDDEN_CHECKS, VALID_CHECKS, Counterexample, Stage
from cg_verify.symbols.arrays import Cases, Integers
from cg_verify.symbols.symbol import GENERAL, Case, Symbol
from cg_verify.targets.answers import Answer
from cg_verify.targets.caller import Batch
from cg_verify.targets.calls import Call
from cg_verify.targets.endings import STOP, is_stop
from cg_verify.targets.repeating import Lost
from cg_verify.text import portable

EXAMPLES_KEPT = 3
VALID = "valid"
LONGEST_CAUSE = 80
MOST_CALLS_LISTED = 2_000
"""A reproducer lists no more different calls than this."""
_SAME_FOR_ANY_INPUT = re.compile(r"exited with code |called exit\(-?\d+\)|used more than |was killed by ")
_NUMBERS = re.compile(r"0x[0-9a-f]+|(?<![A-Za-z0-9_])[-+]?[0-9][0-9./]*(?:e[-+]?[0-9]+)?|Fraction\([^)]*\)")


class CallContext(NamedTuple):
    """Why and how some cases were asked."""

    check: str
    group: str
    """The part of the check: a kind of hard case, a sweep, a broken rule or a type of label."""
    style: str
    """The Python types of the labels."""
    history: Sequence[Batch] = ()
    """In the first round, the calls that the same process had answered by then, these included."""

    @property
    def scope(self) -> str:
        """Failures in different scopes are different bugs. All valid labels share one, and each rule has its own."""
        if self.check in VALID_CHECKS:
            return VALID
        return self.group if self.check in FORBIDDEN_CHECKS else self.check


class Symptom(NamedTuple):
    """How a failure shows itself."""

    scope: str
    kind: str
    cause: str
    """The text of an exception or a crash."""
    gross: bool


def cause_of(answer: Answer) -> str:
    """The text of an exception or a crash, without the numbers that differ from one input to the next.

    >>> cause_of(Answer("error", "ValueError: j1 = 41.5 is above 40"))
    'ValueError: j1 = # is above #'
    """
    if answer.state not in ("error", "crash"):
        return ""
    text = answer.text.partition(", after printing")[0]
    if answer.state == "error" or not _SAME_FOR_ANY_INPUT.match(text):
        text = _NUMBERS.sub("#", text)
    return portable(text[: LONGEST_CAUSE + len(STOP)] if is_stop(answer) else text[:LONGEST_CAUSE])


class Failure(NamedTuple):
    """One wrong answer."""

    symbol: Symbol
    labels: Case
    context: CallContext
    symptom: Symptom
    answer: Answer
    exact: Value
    error: float | None
    earlier_calls: tuple[Call, ...] = ()
    """The calls that a fresh process must make first, to see it."""
    confirmed: bool = True
    """False if it was called again alone, and did not come back."""

    @classmethod
    def at(cls, judged: Judgements, row: int, context: CallContext) -> "Failure":
        labels, answer, error = judged.symbol.at(judged.cases, row), judged.answers[row], float(judged.errors[row])
        symptom = Symptom(context.scope, judged.outcome(row), cause_of(answer), bool(judged.gross[row]))
        known_error = None if math.isnan(error) else error
        failure = cls(judged.symbol, labels, context, symptom, answer, judged.exact(labels), known_error)
        if not (isinstance(answer, Lost) and answer.needs_earlier):
            return failure
        if 0 < sum(len(made.cases) for made in answer.earlier) <= MOST_CALLS_LISTED:
            return failure._replace(earlier_calls=tuple(answer.earlier_calls()))
        return failure._replace(confirmed=False)

    @property
    def call(self) -> Call:
        return Call(self.labels, self.context.style)

    @property
    def two_j(self) -> int:
        return self.symbol.two_j(self.labels)

    @property
    def smallness(self) -> tuple[int, ...]:
        """A sort key that puts the case that is easiest to read first."""
        return self.symbol.smallness(self.labels)


def smallest(failures: Iterable[Failure]) -> list[Failure]:
    """The few that are kept as examples, smallest first."""
    return sorted(failures, key=lambda failure: failure.smallness)[:EXAMPLES_KEPT]


def worst(failures: Iterable[Failure]) -> Failure:
    return max(failures, key=lambda failure: failure.error or 0)


def by_round(stages: Iterable[Stage]) -> list[Stage]:
    """Adds up the counts of failures that belong to the same round."""
    found: dict[int, Stage] = {}
    for stage in stages:
        known = found.get(stage.depth, Stage(stage.depth, 0, stage.smallest_j))
        error = max(known.worst_error or 0, stage.worst_error or 0) or None
        smallest_j = min(known.smallest_j, stage.smallest_j)
        found[stage.depth] = Stage(stage.depth, known.failures + stage.failures, smallest_j, error)
    return [found[depth] for depth in sorted(found)]


def patterns_of(symbol: Symbol, cases: Cases, scope: str) -> Integers:
    """The pattern of labels under which each failure is filed. Only valid labels beyond the small ones have one."""
    has_pattern = (symbol.two_js(cases) > SMALL_TWO_J) & (scope == VALID)
    return np.where(has_pattern, symbol.label_patterns(cases), GENERAL)


class BucketKey(NamedTuple):
    """What the failures in one bucket have in common."""

    check: str
    symptom: Symptom
    pattern: int
    """The place in LABEL_PATTERNS: general labels, a small spin, or stretched ones."""
    band: int
    """The place of their band of j."""
    is_undocumented: bool
    """Whether they lie beyond the range that the library documents."""


@dataclass
class Bucket:
    """Like failures: their number, and a few of them."""

    smallest: list[Failure]
    worst: Failure
    largest_two_j: int
    stages: list[Stage] = field(default_factory=list)
    """How many there were in each round."""
    errors: dict[int, float | None] = field(default_factory=dict)
    """The error of each failure by the number of its case, for as many as are listed."""
    example: Failure | None = None
    """A failure that has been called again alone, and shrunk."""

    @property
    def count(self) -> int:
        return sum(stage.failures for stage in self.stages)

    @property
    def first(self) -> Failure:
        """The smallest failure known."""
        return smallest(filter(None, (self.example, *self.smallest)))[0]

    def merged_with(self, other: "Bucket", most_listed: float) -> "Bucket":
        return Bucket(
            smallest(self.smallest + other.smallest),
            worst((self.worst, other.worst)),
            max(self.largest_two_j, other.largest_two_j),
            by_round(self.stages + other.stages),
            self.errors | other.errors if len(self.errors) < most_listed else self.errors,
            self.example or other.example,
        )


class CallingFault(NamedTuple):
    """Something that goes wrong with arrays of labels, kept results or threads, where plain calls are right."""

    kind: str
    text: str
    cases: int
    example: Counterexample
    breaks_promise: bool
    """Whether the route declares that way of calling. If not, this is only a remark."""
