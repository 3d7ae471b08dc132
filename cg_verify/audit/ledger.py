"""What has been seen of one route. Each task keeps a ledger of its own, and these are added up in a fixed order."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from cg_verify.audit import failures, remarks
from cg_verify.audit.accuracy import Measurements
from cg_verify.audit.cases.ladder import EXHAUSTIVE, bands
from cg_verify.audit.failures import KEPT, VALID, Bucket, Failure, Occasion, Spot
from cg_verify.audit.judging import NOT_JUDGED, OUTCOMES, Judgements
from cg_verify.audit.remarks import Notes
from cg_verify.report.model import DEEPER_CHECKS, EVERY_SIZE, FORBIDDEN_CHECKS, SEARCH, Stage
from cg_verify.report.numbering import of_point
from cg_verify.symbols import arrays
from cg_verify.symbols.arrays import Integers, Mask
from cg_verify.targets import calls
from cg_verify.targets.answers import REFUSALS
from cg_verify.targets.route import Route

MOST_RECORDED = 2_000
"""In the deeper rounds, more failures than this are only counted."""
MOST_CAUSES = 8
"""A library that words each exception differently is told apart by the exceptions' types alone."""
FULL_BLOCK = 1 / 2
"""A block is full if it has this share of the entries of the largest one of its size."""


@dataclass
class Ledger:
    route: Route
    top: int
    """The largest size that is asked for."""
    depth: int
    groups: dict[tuple[str, str], Counter[str]] = field(default_factory=lambda: defaultdict(Counter))
    """For each check and its family, rule or type: how often each outcome was seen."""
    buckets: dict[Spot, Bucket] = field(default_factory=dict)
    measurements: Measurements = field(default_factory=Measurements)
    notes: Notes = field(default_factory=Notes)
    forbidden_answers: dict[str, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))
    exceptions: Counter[str] = field(default_factory=Counter)
    """On forbidden labels, by type."""
    values: int = 0
    """Distinct valid cases that were judged."""
    gaps: dict[str, int] = field(default_factory=dict)
    """For each check, the smallest size of a valid case that was due and not judged."""
    full_block: int = 0
    """The largest size at which a full block was judged."""
    loosened: bool = False
    """Whether any value needed or used the tolerance for singles."""
    inexact: bool = False

    def empty(self, depth: int) -> "Ledger":
        return Ledger(self.route, self.top, depth)

    def miss(self, check: str, size: int) -> None:
        self.gaps[check] = min(size, self.gaps.get(check, size))

    def measure(self, judged: Judgements, occasion: Occasion, new: Mask | None = None) -> None:
        """Add valid cases to the figures. `new` says which of them have not been counted before."""
        answers, sizes, seen = judged.answers, judged.sizes, judged.right | judged.failed
        new = np.ones(len(sizes), bool) if new is None else new
        asked_for = sizes <= self.top
        # A search gives up on a batch after a crash. What it then leaves out was never due.
        missed = ~seen & asked_for & (answers.ran | (occasion.check != SEARCH))
        if missed.any():
            self.miss(occasion.check, int(sizes[missed].min()))
        self.values += int((seen & new).sum())
        self.measurements.add(judged, new & (seen & asked_for | missed), bands(self.top, self.route.exhaustive_two_j))
        self.notes.add_tiny(judged, new & asked_for, occasion)
        if answers.single.any():
            needed = (answers.values != 0) | (
                judged.errors > judged.standard.usual.allowed(judged.magnitudes, judged.units)
            )
            self.loosened |= bool((answers.single & needed).any())
        exact = sum(
            answer.text.startswith("sq:") and bool(answers.values[row]) for row, answer in answers.text_answers.items()
        )
        self.inexact |= int(np.count_nonzero(abs(answers.values) > 0)) > exact
        if self.route.shape == "block":
            full = seen & (calls.dense_lengths(judged.cases) >= FULL_BLOCK * (sizes + 1) ** 3)
            self.full_block = max(self.full_block, int(sizes[full].max(initial=0)))

    def record(
        self, judged: Judgements, occasion: Occasion, chosen: Mask | None = None, numbers: Integers | None = None
    ) -> None:
        """Count the outcomes and keep the failures. `numbers` are those by which a baseline knows the cases."""
        chosen = np.ones(len(judged.cases), bool) if chosen is None else chosen
        if occasion.check in DEEPER_CHECKS:
            beyond = chosen & (judged.sizes > self.top)
            self.notes.add("beyond-max-j", "", judged, beyond & judged.failed, occasion)
            chosen = chosen & ~beyond & judged.answers.ran
        counts = np.bincount(judged.codes[chosen]).tolist()
        if counts:
            self.groups[occasion.check, occasion.why].update({OUTCOMES[code]: n for code, n in enumerate(counts) if n})
        rows = np.flatnonzero(chosen & judged.failed)
        if len(rows):
            self._keep(judged, rows, occasion, numbers)

    def record_forbidden(self, judged: Judgements, occasion: Occasion, numbers: Integers | None = None) -> None:
        self.record(judged, occasion, numbers=numbers)
        raised = {
            row: answer.exception for row, answer in judged.answers.text_answers.items() if answer.state in REFUSALS
        }
        self.exceptions.update(raised.values())
        for row in np.flatnonzero(judged.answers.ran).tolist():
            right = "exception" if row in raised else "zero"
            self.forbidden_answers[occasion.why][right if judged.right[row] else judged.outcome(row)] += 1
        for name in remarks.ACCIDENTAL:
            chosen = np.array([raised.get(row) == name for row in range(len(judged.cases))], bool)
            self.notes.add("accidental-exception", name, judged, chosen, occasion)

    def _causes(self, judged: Judgements, rows: Integers) -> list[str]:
        known, causes = {spot.symptom.cause for spot in self.buckets}, []
        for answer in map(judged.answers.text_answers.get, rows.tolist()):
            cause = failures.cause_of(answer) if answer else ""
            if answer and cause and cause not in known and len(known) > MOST_CAUSES:
                cause = answer.exception
            known.add(cause)
            causes.append(cause)
        return causes

    def is_undocumented(self, cases: arrays.Cases) -> Mask:
        return calls.two_js(self.route, cases) > 2 * (self.route.documented_j or math.inf)

    def _keep(self, judged: Judgements, rows: Integers, occasion: Occasion, numbers: Integers | None) -> None:
        cases = judged.cases[rows]
        sizes, errors = judged.sizes[rows], np.nan_to_num(judged.errors[rows])
        names, causes = np.unique(
            self._causes(judged, rows) if judged.answers.text_answers else [""], return_inverse=True
        )
        regions = judged.symbol.label_patterns(cases) * (sizes > EXHAUSTIVE) * (occasion.scope == VALID)
        undocumented = self.is_undocumented(cases) & (occasion.check not in FORBIDDEN_CHECKS)
        places = np.searchsorted(bands(self.top, self.route.exhaustive_two_j), sizes)
        traits = np.stack(
            np.broadcast_arrays(causes, regions, places, undocumented, judged.codes[rows], judged.gross[rows]), 1
        )
        for group in arrays.rows_by_value(arrays.keys(traits)):
            cause, region, place, beyond, _, _ = traits[group[0]].tolist()
            few = group[sizes[group] <= np.sort(sizes[group])[:KEPT][-1]]
            examples = [*few[judged.symbol.by_smallness(cases[few])[:KEPT]], group[np.argmax(errors[group])]]
            *smallest, worst = (Failure.at(judged, int(rows[row]), occasion) for row in examples)
            stage = Stage(self.depth, len(group), smallest[0].size / 2, worst.error)
            bucket = Bucket(smallest, worst, int(sizes[group].max()), [stage])
            recorded: Sequence[int] = [] if numbers is None else numbers[rows[group]].tolist()
            if occasion.check == EVERY_SIZE and len(group) <= MOST_RECORDED:
                recorded = list(map(of_point, cases[group].tolist()))
            bucket.errors = dict(zip(recorded, errors[group].tolist(), strict=False))
            self.put(
                Spot(occasion.check, worst.symptom._replace(cause=str(names[cause])), region, place, bool(beyond)),
                bucket,
            )

    def put(self, spot: Spot, bucket: Bucket) -> None:
        if spot in self.buckets:
            self.buckets[spot].absorb(bucket, MOST_RECORDED if spot.check in DEEPER_CHECKS else math.inf)
        else:
            self.buckets[spot] = bucket

    def absorb(self, other: "Ledger") -> None:
        for mine, theirs in ((self.groups, other.groups), (self.forbidden_answers, other.forbidden_answers)):
            for key, counts in theirs.items():
                mine[key].update(counts)  # type: ignore[index]
        known = {spot.symptom.cause for spot in self.buckets}
        for spot, bucket in other.buckets.items():
            if spot.symptom.cause and spot.symptom.cause not in known and len(known) > MOST_CAUSES:
                spot = spot._replace(symptom=spot.symptom._replace(cause=bucket.worst.answer.exception))
            self.put(spot, bucket)
        self.measurements.absorb(other.measurements)
        self.notes.absorb(other.notes)
        self.exceptions += other.exceptions
        self.values += other.values
        for check, size in other.gaps.items():
            self.miss(check, size)
        self.full_block = max(self.full_block, other.full_block)
        self.loosened |= other.loosened
        self.inexact |= other.inexact

    def not_judged(self, check: str | None = None) -> Counter[str]:
        """Cases that were due and not judged. Label types that a route does not take are not due."""
        found: Counter[str] = Counter()
        for (name, _), outcomes in self.groups.items():
            if check in (None, name):
                found.update({kind: outcomes[kind] for kind in (("not-run",) if name == "label-types" else NOT_JUDGED)})
        return +found
