"""The record of what has been seen of one route.

Each task writes a record of its own. These are merged in a fixed order, so the result does not depend on timing.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from cg_verify.audit.bands import band_ends
from cg_verify.audit.evidence import failures, remarks
from cg_verify.audit.evidence.accuracy import Measurements
from cg_verify.audit.evidence.failing_cases import FailingCases, group_of
from cg_verify.audit.evidence.failures import (
    EXAMPLES_KEPT,
    Bucket,
    BucketKey,
    CallContext,
    CallingFault,
    Failure,
)
from cg_verify.audit.evidence.remarks import Notes
from cg_verify.audit.judge.comparison import NOT_JUDGED, OUTCOMES, Judgements
from cg_verify.claims.tally import Tally
from cg_verify.report.model import DEEPER_CHECKS, EVERY_SIZE, FORBIDDEN_CHECKS, Stage
from cg_verify.report.numbering import of_point
from cg_verify.symbols import arrays
from cg_verify.symbols.arrays import Cases, Integers, Mask
from cg_verify.targets import calls
from cg_verify.targets.answers import REFUSALS
from cg_verify.targets.endings import is_stop
from cg_verify.targets.route import Route

Numbers = Callable[[], Integers]
"""Gives the numbers by which a baseline knows some cases. They are worked out only if one fails."""

MOST_LISTED = 2_000
"""Outside the fixed cases of the first round, more failures than this are only counted."""
MOST_CAUSES = 8
"""A library that words each exception differently is told apart by the exceptions' types alone."""
FULL_BLOCK = 1 / 2
"""A block counts as full if it has this share of the entries of the block (j, j, j)."""


def add_bucket(buckets: dict[BucketKey, Bucket], key: BucketKey, bucket: Bucket) -> None:
    if key in buckets:
        bucket = buckets[key].merged_with(bucket, MOST_LISTED if key.check in DEEPER_CHECKS else math.inf)
    buckets[key] = bucket


@dataclass
class Evidence:
    route: Route
    max_two_j: int
    depth: int
    """The latest round that has added to it."""
    outcomes: dict[tuple[str, str], Counter[str]] = field(default_factory=lambda: defaultdict(Counter))
    """For each check and group, how often each outcome was seen."""
    buckets: dict[BucketKey, Bucket] = field(default_factory=dict)
    failing: FailingCases = field(default_factory=FailingCases)
    measurements: Measurements = field(default_factory=Measurements)
    notes: Notes = field(default_factory=Notes)
    values_judged: int = 0
    """The number of distinct valid cases."""
    exhausted_two_j: int = -1
    """Every valid case up to here has been asked for."""
    gaps: dict[str, int] = field(default_factory=dict)
    """For each check, the smallest doubled j of a valid case that was due and could not be judged."""
    full_block_two_j: int = 0
    """The largest doubled j at which a full block was judged."""
    forbidden_answers: dict[str, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))
    """For each selection rule, what the route gave when that was broken."""
    forbidden_exceptions: Counter[str] = field(default_factory=Counter)
    restarts: int = 0

    used_single_tolerance: bool = False
    has_inexact_values: bool = False
    looks_single: bool = False
    """Whether its doubles have the errors of single precision."""
    lacks_numpy: bool = False
    out_of_time: bool = False
    convention_checked: bool = False
    convention_example: Failure | None = None
    """A value that is wrong under the declared convention, and right under the one that was found."""
    theorems: dict[str, tuple[Tally, Tally]] = field(default_factory=dict)
    """For each statement, the tallies of its exhaustive and of its sampled points."""
    calling_faults: dict[str, CallingFault] = field(default_factory=dict)
    """The first of each kind."""
    calling_outcomes: dict[str, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))
    """For each way of calling, the probes that were right, broke a promise, or were promised and not run."""

    @property
    def band_ends(self) -> tuple[int, ...]:
        return band_ends(self.max_two_j, self.route.exhaustive_two_j)

    def is_undocumented(self, cases: Cases) -> Mask:
        """Which cases lie beyond the range that the library documents."""
        return calls.two_js(self.route, cases) > 2 * (self.route.documented_j or math.inf)

    def not_judged(self, check: str | None = None) -> Counter[str]:
        """Counts the cases that were due and not judged. Types of label that a route does not take are not due."""
        found: Counter[str] = Counter()
        for (name, _), outcomes in self.outcomes.items():
            if check in (None, name):
                found.update({kind: outcomes[kind] for kind in (("not-run",) if name == "label-types" else NOT_JUDGED)})
        return +found

    def _add_gap(self, check: str, two_j: int) -> None:
        self.gaps[check] = min(two_j, self.gaps.get(check, two_j))

    def measure(self, judged: Judgements, context: CallContext, due: Mask, is_new: Mask) -> None:
        """Adds valid cases to the figures of accuracy. Those that are not new have been counted before."""
        was_judged, is_in_range = judged.right | judged.failed, judged.two_js <= self.max_two_j
        is_missed = due & is_in_range & ~was_judged
        if is_missed.any():
            self._add_gap(context.check, int(judged.two_js[is_missed].min()))
        self.values_judged += int((was_judged & is_new).sum())
        self.measurements.add(judged, is_new & is_in_range & due, self.band_ends)
        self.notes.add_tiny_values(judged, is_new & is_in_range, context)
        self._note_precision(judged)
        if self.route.shape == "block":
            is_full = was_judged & (calls.dense_lengths(judged.cases) >= FULL_BLOCK * (judged.two_js + 1) ** 3)
            self.full_block_two_j = max(self.full_block_two_j, int(judged.two_js[is_full].max(initial=0)))

    def _note_precision(self, judged: Judgements) -> None:
        """A zero says nothing about a route's precision, unless it passes only as a single."""
        answers = judged.answers
        if answers.single.any():
            fails_as_double = judged.errors > judged.tolerances.usual.allowed(judged.magnitudes, judged.units)
            self.used_single_tolerance |= bool((answers.single & ((answers.values != 0) | fails_as_double)).any())
        exact_rows = [row for row, answer in answers.text_answers.items() if answer.text.startswith("sq:")]
        nonzero_exact = np.count_nonzero(answers.values[exact_rows])
        self.has_inexact_values |= bool(np.count_nonzero(abs(answers.values) > 0) > nonzero_exact)

    def count(self, judged: Judgements, context: CallContext, chosen: Mask, numbers: Numbers | None = None) -> None:
        """Counts the outcomes of the chosen cases, and keeps their failures."""
        if context.check in DEEPER_CHECKS:  # a family may run past the largest j
            is_beyond = chosen & (judged.two_js > self.max_two_j)
            self.notes.add("beyond-max-j", "", judged, is_beyond & judged.failed, context)
            chosen = chosen & ~is_beyond & judged.answers.ran
        if counts := np.bincount(judged.codes[chosen]).tolist():
            self.outcomes[context.check, context.group].update(
                {OUTCOMES[code]: n for code, n in enumerate(counts) if n}
            )
        rows = np.flatnonzero(chosen & judged.failed)
        if len(rows):
            self._keep_failures(judged, rows, context, numbers() if numbers else None)

    def note_forbidden_answers(self, judged: Judgements, context: CallContext) -> None:
        """Notes what the route does with forbidden labels: zero, an exception, a stop, or a failure."""
        texts = judged.answers.text_answers
        raised = {row: answer.exception for row, answer in texts.items() if answer.state in REFUSALS}
        stopped = np.array([row in raised and is_stop(texts[row]) for row in range(len(judged.cases))], bool)
        self.notes.add("stops-program", "", judged, stopped, context)
        self.forbidden_exceptions.update(name for row, name in raised.items() if not stopped[row])
        for row in np.flatnonzero(judged.answers.ran).tolist():
            refusal = "stop" if stopped[row] else "exception"
            if_right = refusal if row in raised else "zero"
            self.forbidden_answers[context.group][if_right if judged.right[row] else judged.outcome(row)] += 1
        for name in remarks.ACCIDENTAL_EXCEPTIONS:
            chosen = np.array([raised.get(row) == name for row in range(len(judged.cases))], bool)
            self.notes.add("accidental-exception", name, judged, chosen, context)

    def _causes(self, judged: Judgements, rows: Integers) -> list[str]:
        """The text of each row's exception or crash. Beyond MOST_CAUSES different ones, only the type."""
        known, causes = {key.symptom.cause for key in self.buckets}, []
        for answer in map(judged.answers.text_answers.get, rows.tolist()):
            cause = failures.cause_of(answer) if answer else ""
            if answer and cause and cause not in known and len(known) > MOST_CAUSES:
                cause = answer.exception
            known.add(cause)
            causes.append(cause)
        return causes

    def _keep_failures(
        self, judged: Judgements, rows: Integers, context: CallContext, numbers: Integers | None
    ) -> None:
        """Sorts the failing rows into buckets."""
        cases, two_js = judged.cases[rows], judged.two_js[rows]
        texts = self._causes(judged, rows) if judged.answers.text_answers else [""]
        causes, cause_places = np.unique(texts, return_inverse=True)
        patterns = failures.patterns_of(judged.symbol, cases, context.scope)
        is_undocumented = self.is_undocumented(cases) & (context.check not in FORBIDDEN_CHECKS)
        bands = np.searchsorted(self.band_ends, two_js)
        columns = cause_places, patterns, bands, is_undocumented, judged.codes[rows], judged.gross[rows]
        traits = np.stack(np.broadcast_arrays(*columns), axis=1)
        for alike in arrays.rows_by_value(arrays.keys(traits)):
            cause_place, pattern, band, undocumented, _, _ = traits[alike[0]].tolist()
            bucket = self._bucket(judged, rows[alike], context, numbers)
            symptom = bucket.worst.symptom._replace(cause=str(causes[cause_place]))
            key = BucketKey(context.check, symptom, pattern, band, bool(undocumented))
            add_bucket(self.buckets, key, bucket)
            self.failing.add(group_of(key, context, self.band_ends), judged, rows[alike])

    def _bucket(self, judged: Judgements, rows: Integers, context: CallContext, numbers: Integers | None) -> Bucket:
        two_js, errors = judged.two_js[rows], np.nan_to_num(judged.errors[rows])
        at_smallest_j = rows[two_js <= np.sort(two_js)[:EXAMPLES_KEPT][-1]]
        smallest_rows = at_smallest_j[judged.symbol.by_smallness(judged.cases[at_smallest_j])[:EXAMPLES_KEPT]]
        smallest = [Failure.at(judged, row, context) for row in smallest_rows.tolist()]
        worst = Failure.at(judged, int(rows[np.argmax(errors)]), context)
        listed: Sequence[int] = [] if numbers is None else numbers[rows].tolist()
        if context.check == EVERY_SIZE and len(rows) <= MOST_LISTED:
            listed = list(map(of_point, judged.cases[rows].tolist()))
        stage = Stage(self.depth, len(rows), smallest[0].two_j / 2, worst.error)
        return Bucket(smallest, worst, int(two_js.max()), [stage], dict(zip(listed, errors.tolist(), strict=False)))

    def merge(self, other: "Evidence") -> None:
        """Adds the record of a task."""
        for group, counts in other.outcomes.items():
            self.outcomes[group].update(counts)
        for rule, counts in other.forbidden_answers.items():
            self.forbidden_answers[rule].update(counts)
        for way, counts in other.calling_outcomes.items():
            self.calling_outcomes[way].update(counts)
        known_causes = {key.symptom.cause for key in self.buckets}
        for key, bucket in other.buckets.items():
            if key.symptom.cause and key.symptom.cause not in known_causes and len(known_causes) > MOST_CAUSES:
                key = key._replace(symptom=key.symptom._replace(cause=bucket.worst.answer.exception))
            add_bucket(self.buckets, key, bucket)
        for check, two_j in other.gaps.items():
            self._add_gap(check, two_j)
        self.failing.merge(other.failing)
        self.measurements.merge(other.measurements)
        self.notes.merge(other.notes)
        self.forbidden_exceptions.update(other.forbidden_exceptions)
        self.values_judged += other.values_judged
        self.restarts += other.restarts
        self.depth = max(self.depth, other.depth)
        self.exhausted_two_j = max(self.exhausted_two_j, other.exhausted_two_j)
        self.full_block_two_j = max(self.full_block_two_j, other.full_block_two_j)
        self.used_single_tolerance |= other.used_single_tolerance
        self.has_inexact_values |= other.has_inexact_values
        self.looks_single |= other.looks_single
        self.lacks_numpy |= other.lacks_numpy
        self.out_of_time |= other.out_of_time
        self.convention_checked |= other.convention_checked
        self.convention_example = other.convention_example or self.convention_example
        self.theorems |= other.theorems
        self.calling_faults |= other.calling_faults
