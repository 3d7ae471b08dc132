"""Keeps the labels and the errors of a route's failures, so that a later run can tell old ones from new ones."""

from dataclasses import dataclass, field

import numpy as np

from cg_verify.audit.evidence.failures import VALID, BucketKey, CallContext
from cg_verify.audit.judge.comparison import Judgements
from cg_verify.report.failing_labels import NUMBERS_BEFORE_LABELS, Group, Source
from cg_verify.report.model import FORBIDDEN_CHECKS
from cg_verify.report.numbering import LEAST_DECADE, LEVELS_PER_DECADE
from cg_verify.symbols import arrays
from cg_verify.symbols.arrays import Integers

CLIMBING, UPWARDS, KNOWN_FAILURES = GUIDED_GROUPS = "climbing", "a known bug at larger j", "failures of the baseline"
"""The parts of the search whose calls follow the answers, and not the plan."""
MOST_IN_A_GROUP = 2_000
LEVEL, IS_TINY, DEPTH, BATCH, SEARCHES = range(NUMBERS_BEFORE_LABELS)
"""The first columns of a row, as in `Listed`."""


def group_of(key: BucketKey, context: CallContext, band_ends: tuple[int, ...], source: Source | None = None) -> Group:
    """The list that records a bucket's failures. Cases that are asked again have one for each type of label."""
    scope, kind, _, gross = key.symptom
    if scope != VALID and context.check not in FORBIDDEN_CHECKS:
        scope = f"{scope} {context.style}"
    band = band_ends[min(key.band, len(band_ends) - 1)] / 2
    source = source or ("guided" if context.group in GUIDED_GROUPS else "planned")
    return Group(key.check, scope, key.pattern, band, kind, gross, source)


def levels_of(errors: arrays.Floats) -> Integers:
    """Puts errors on the scale of `numbering.Size`."""
    with np.errstate(all="ignore"):
        return np.where(errors > 0, np.rint(LEVELS_PER_DECADE * (np.log10(errors) - LEAST_DECADE)), 0).astype(np.int64)


def _worst_first(rows: Integers) -> Integers:
    """Keeps the rows with the largest errors. Ties go by the labels, so that two runs keep the same ones."""
    order = np.lexsort((arrays.keys(rows[:, NUMBERS_BEFORE_LABELS:]), -rows[:, LEVEL]))
    return np.asarray(rows[order[:MOST_IN_A_GROUP]])


@dataclass
class FailingCases:
    counts: dict[Group, int] = field(default_factory=dict)
    rows: dict[Group, Integers] = field(default_factory=dict)
    """For each group, a row for each listed failure, with the numbers of `Listed` and then the labels."""

    def add_rows(self, group: Group, count: int, rows: Integers) -> None:
        if len(kept := self.rows.get(group, rows[:0])) == MOST_IN_A_GROUP:
            rows = rows[rows[:, LEVEL] >= kept[-1, LEVEL]]
        self.counts[group] = self.counts.get(group, 0) + count
        self.rows[group] = _worst_first(np.concatenate([kept, rows])) if len(rows) else kept

    def add(self, group: Group, judged: Judgements, failing: Integers) -> None:
        """Adds some failing rows of a request."""
        numbers = np.zeros((len(failing), NUMBERS_BEFORE_LABELS), np.int64)
        numbers[:, LEVEL] = levels_of(judged.errors[failing])
        numbers[:, IS_TINY] = judged.magnitudes[failing] <= judged.allowed[failing]
        self.add_rows(group, len(failing), np.hstack([numbers, judged.cases[failing]]))

    def stamp(self, depth: int, batch: int, searches: int) -> None:
        """Notes at which point of the run a task's failures were met."""
        for rows in self.rows.values():
            rows[:, [DEPTH, BATCH, SEARCHES]] = depth, batch, searches

    def merge(self, other: "FailingCases") -> None:
        for group, count in other.counts.items():
            self.add_rows(group, count, other.rows[group])
