"""Cuts two reports down to the cases that both asked, where they stopped inside the first round or had other plans."""

import math

from msgspec.structs import replace

from cg_verify.audit.evidence.grouping import SAME_START
from cg_verify.gate.searches import CRASH_OR_HANG, SEARCH_CHECKS
from cg_verify.gate.state import State
from cg_verify.report import numbering, wording
from cg_verify.report.model import DEEPER_CHECKS, FORBIDDEN_CHECKS, KINDS, ORDER_DEPENDENT, REMARKS, Finding, Report

MAY_BE_UNASKED = "which the old run may not have asked; audit both releases again with the same --depth"
DEPEND_ON_THE_ORDER = (*CRASH_OR_HANG, ORDER_DEPENDENT)
"""Once a route has such a failure, the order of the calls decides which of its cases are run, and which fail."""


def cases_differ(before: State, after: State) -> bool:
    """Whether two runs share no whole round with the same cases."""
    if before.plan != after.plan:
        return True
    return before.position != after.position and min(before.whole_rounds, after.whole_rounds) == 0


def _last_batch(report: Report) -> float:
    return report.batches if report.depth == 1 and report.batches is not None else math.inf


def _in_shared_cases(finding: Finding, last_batch: float) -> Finding | None:
    """Reduce a finding to the cases that the other run asked too. Its smallest j may have come from any case."""
    if finding.check in SEARCH_CHECKS:
        return None
    if last_batch == math.inf or finding.kind == "convention":
        return replace(finding, smallest_j=None)
    if not finding.batches:
        return None
    sizes = numbering.unpack_sizes(finding.numbers, finding.errors)
    batches = numbering.unpack_batches(finding.numbers, finding.batches)
    shared = {number: size for number, size in sizes.items() if 0 < batches[number] <= last_batch}
    numbers, errors = numbering.pack(shared), numbering.pack_sizes(shared)
    return replace(finding, failures=len(shared), numbers=numbers, errors=errors, smallest_j=None) if shared else None


def _is_like_an_old_one(finding: Finding, old: Report) -> bool:
    """Whether the old run has a failure of the same kind, as bad, and from about the same j."""
    return any(
        (other.route, other.kind) == (finding.route, finding.kind)
        and (other.check in FORBIDDEN_CHECKS) == (finding.check in FORBIDDEN_CHECKS)
        and (other.gross or not finding.gross or not other.bug)
        and (other.smallest_j or 0) <= SAME_START * (finding.smallest_j or 0)
        for other in old.findings
    )


def _lies_beyond(finding: Finding, depth: int | None) -> bool:
    """Whether a finding belongs wholly to rounds that are not compared anyway."""
    return bool(depth and finding.check in DEEPER_CHECKS and all(not 0 < s.depth <= depth for s in finding.stages))


def shared_part(old: Report, new: Report, depth: int | None) -> tuple[Report, Report, list[str]]:
    """Return both reports with only the failures that can be compared case by case.

    The lines that follow name the new run's other failures, unless the old run has their like. They leave it open
    whether the library has become worse.
    """
    last_batch = min(_last_batch(old), _last_batch(new))
    unsteady = {finding.route for finding in old.findings if finding.kind in DEPEND_ON_THE_ORDER}

    def comparable(finding: Finding) -> Finding | None:
        return None if finding.route in unsteady else _in_shared_cases(finding, last_batch)

    def reduced(report: Report) -> Report:
        has_same_gaps = not unsteady and last_batch == math.inf
        results = report.results if has_same_gaps else [replace(result, not_run=0) for result in report.results]
        return replace(report, results=results, findings=list(filter(None, map(comparable, report.findings))))

    undecided = [
        f"{finding.route}: {(KINDS | REMARKS)[finding.kind]} at {wording.place(finding.example)}, {MAY_BE_UNASKED}"
        for finding in new.findings
        if finding.example and finding.kind != "violation" and not comparable(finding)
        if not (_is_like_an_old_one(finding, old) or _lies_beyond(finding, depth))
    ]
    return reduced(old), reduced(new), undecided
