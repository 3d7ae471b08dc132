"""Puts the errors of one route into the record by which another run is compared with this one."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator

import numpy as np

from cg_verify.audit.evidence.failing_cases import LEVEL, FailingCases, group_of
from cg_verify.audit.evidence.failures import patterns_of
from cg_verify.audit.plans.search import ceiling_of
from cg_verify.audit.route_audit import RouteAudit
from cg_verify.report import failing_labels
from cg_verify.report.failing_labels import NUMBERS_BEFORE_LABELS, FailureList, Group
from cg_verify.report.model import ORDER_DEPENDENT, ErrorRecord, Finding
from cg_verify.report.numbering import Size
from cg_verify.symbols.arrays import Integers

MOST_LISTED = 20_000
"""For one route. The longest lists are cut first."""


def _examples(audit: RouteAudit) -> Iterator[tuple[Group, int, Integers]]:
    """The examples that shrinking has found. They are usually smaller than any failure of the rounds."""
    ends = audit.evidence.band_ends
    for key, bucket in audit.evidence.buckets.items():
        if example := bucket.example:
            (pattern,) = patterns_of(example.symbol, example.symbol.array([example.labels]), key.symptom.scope)
            own = key._replace(band=bisect_left(ends, example.two_j), pattern=int(pattern))
            row = np.array([[0] * NUMBERS_BEFORE_LABELS + [*example.labels]])
            row[0, LEVEL] = Size.of(example.error, False).level
            yield group_of(own, example.context, ends, "example"), 1, row


def _reported(audit: RouteAudit, findings: list[Finding]) -> FailingCases:
    """The failures under the kinds that the findings give them, since calling a case again may have changed those."""
    kinds, found, seen = {(each.check, each.kind) for each in findings}, FailingCases(), audit.evidence.failing
    for group, count, rows in [*((group, n, seen.rows[group]) for group, n in seen.counts.items()), *_examples(audit)]:
        if kind := next((kind for kind in (group.kind, ORDER_DEPENDENT) if (group.check, kind) in kinds), None):
            found.add_rows(group._replace(kind=kind), count, rows)
    return found


def _lists(found: FailingCases) -> list[FailureList]:
    """Cuts all lists to the greatest length at which they fit in MOST_LISTED together."""
    lengths = np.array([len(rows) for rows in found.rows.values()], int)
    most = max(bisect_right(range(1, MOST_LISTED), MOST_LISTED, key=lambda n: np.minimum(lengths, n).sum()), 1)
    return [FailureList(group, found.counts[group], rows[:most].T.tolist()) for group, rows in found.rows.items()]


def record_of(audit: RouteAudit, findings: list[Finding]) -> ErrorRecord:
    evidence = audit.evidence
    return ErrorRecord(
        quantity=audit.route.quantity,
        judged_to=ceiling_of(audit) / 2,
        passing_errors={
            f"{band / 2:g}": float(f"{error:.3g}") for band, error in sorted(evidence.measurements.worst_right.items())
        },
        steering=audit.steering[: audit.searches_begun],
        cases=failing_labels.pack(_lists(_reported(audit, findings))),
    )
