"""Puts what one route's audit found into the result model."""

from collections import Counter
from typing import Literal, NamedTuple

from cg_verify.audit.evidence.reach import Reach, reach_of
from cg_verify.audit.extras.calling import WAYS
from cg_verify.audit.judge.tolerance import Tolerance
from cg_verify.audit.present import findings, sentences
from cg_verify.audit.present.findings import RouteBug, RouteFindings
from cg_verify.audit.present.remark_texts import incidents_text
from cg_verify.audit.route_audit import RouteAudit
from cg_verify.audit.settings import AuditSettings
from cg_verify.claims.tally import Tally
from cg_verify.report.model import CALLING, KINDS, Finding, RouteRemark, RouteResult, Status

FORBIDDEN_ANSWERS = {"zero": "zero", "exception": "exception", "stop": "deliberate stop", "nonzero": "non-zero value"}


class RouteOutcome(NamedTuple):
    """One route's share of a report."""

    summary: RouteResult
    bugs: list[RouteBug]
    findings: list[Finding]
    remarks: list[RouteRemark]
    groups: dict[tuple[str, str], Counter[str]]
    """For each check and group, how often each outcome was seen."""
    gaps: Counter[str]
    """For each check, the cases that were due and not judged."""
    theorems: dict[str, tuple[Tally, Tally]]


def _plain_j(two_j: int | None) -> float | None:
    return None if two_j is None else two_j / 2


def _precision(audit: RouteAudit, reach: Reach, tolerance: Tolerance) -> Literal["exact", "double", "single"]:
    if tolerance.single:
        return "single"
    return "exact" if reach.trusted and not audit.evidence.has_inexact_values else "double"


def _status(audit: RouteAudit, reach: Reach, found: list[Finding]) -> Status:
    """A route passes only if nothing failed, and nothing that was due is missing."""
    evidence = audit.evidence
    if found:
        return "fail"
    has_untried_promise = any(counts["not-run"] for counts in evidence.calling_outcomes.values())
    is_incomplete = has_untried_promise or evidence.not_judged() or reach.trusted is None
    is_incomplete = is_incomplete or audit.timeouts.crash_logs[audit.route.name].leaves_doubt
    return "error" if is_incomplete or evidence.out_of_time or audit.lacks_first_look else "pass"


def _summary(audit: RouteAudit, settings: AuditSettings, found: list[Finding]) -> RouteResult:
    route, evidence, tolerances, reach = audit.route, audit.evidence, audit.judge.tolerances, reach_of(audit.evidence)
    tolerance = tolerances.for_singles if evidence.used_single_tolerance else tolerances.usual
    words = sentences.Sentences(audit, settings, reach, tolerance, found)
    by_rule = {
        rule: [FORBIDDEN_ANSWERS.get(kind) or KINDS[kind] for kind in sorted(answers)]
        for rule, answers in evidence.forbidden_answers.items()
    }
    own_limit = "" if route.symbol.is_main else f"; up to j = {evidence.max_two_j / 2:g}"
    by_band = evidence.measurements.by_band
    return RouteResult(
        name=route.name,
        status=_status(audit, reach, found),
        answer=words.answer(),
        signature=route.describe() + own_limit,
        quantity=route.quantity,
        where=settings.where or "",
        convention=audit.judge.convention.describe(route.symbol.usual),
        coverage=words.coverage(),
        shape=route.shape,
        half_integers=not route.integers,
        precision=_precision(audit, reach, tolerance),
        atol=tolerance.atol,
        rtol=tolerance.rtol,
        documented_j=route.documented_j,
        trusted_j=_plain_j(reach.trusted),
        forbidden_labels=", ".join(sorted({word for answers in by_rule.values() for word in answers}, reverse=True)),
        forbidden_by_rule=by_rule,
        out_of_time=evidence.out_of_time or audit.lacks_first_look,
        outcomes=dict(sum(evidence.outcomes.values(), Counter[str]()).most_common()),
        restarts=evidence.restarts,
        accuracy=[by_band[band] for band in sorted(by_band)],
        exhaustive_j=_plain_j(reach.exhausted),
        usable_j=_plain_j(reach.usable),
        tried_j=_plain_j(reach.tried),
        full_blocks_j=_plain_j(evidence.full_block_two_j) if route.shape == "block" else None,
        values_judged=evidence.values_judged,
        bad_input=words.bad_input(by_rule),
        exceptions=dict(evidence.forbidden_exceptions.most_common()),
    )


def outcome_of(audit: RouteAudit, settings: AuditSettings, command: str) -> RouteOutcome:
    """Presents one route. The settings say where the run ended, and `command` repeats it."""
    evidence, source = audit.evidence, RouteFindings(audit, command)
    bugs, remarks = source.bugs(), source.remarks()
    found, groups = [finding for bug in bugs for finding in bug.findings], dict(evidence.outcomes)
    if evidence.convention_checked:
        is_as_declared = audit.judge.convention == audit.budget.convention
        groups["convention", ""] = Counter(["right" if is_as_declared else "convention"])
    ways = {way: +evidence.calling_outcomes[way] for way in WAYS if +evidence.calling_outcomes[way]}
    groups |= {(CALLING, way): counts for way, counts in ways.items()}
    if settings.strict:
        found += map(findings.as_finding, remarks)
        groups["remarks", ""] = Counter(remark.kind for remark in remarks) or Counter(["right"])
    gaps = Counter({check: evidence.not_judged(check).total() for check, _ in evidence.outcomes})
    gaps[CALLING] = sum(counts["not-run"] for counts in ways.values())
    if (log := audit.timeouts.crash_logs[audit.route.name]).incidents:  # no accusation, even under --strict
        remarks.append(RouteRemark(audit.route.name, "not-repeated", incidents_text(log), len(log.incidents)))
    if log.leaves_doubt:
        gaps["repeat"] += len(log.incidents)
    return RouteOutcome(_summary(audit, settings, found), bugs, found, remarks, groups, gaps, evidence.theorems)
