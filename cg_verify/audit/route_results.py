"""What one route's audit found, in the result model."""

from collections import Counter
from typing import Literal, NamedTuple

from cg_verify.audit.findings import Findings, RouteBug, as_finding
from cg_verify.audit.route_audit import RouteAudit
from cg_verify.audit.sentences import Sentences
from cg_verify.claims.tally import Tally
from cg_verify.report.model import CALLING, KINDS, Finding, RouteRemark, RouteResult, Status

FORBIDDEN_ANSWERS = {"zero": "zero", "exception": "exception", "nonzero": "non-zero value"}


class RouteOutcome(NamedTuple):
    summary: RouteResult
    bugs: list[RouteBug]
    findings: list[Finding]
    remarks: list[RouteRemark]
    groups: dict[tuple[str, str], Counter[str]]
    """Outcomes by check and family, rule or type."""
    gaps: Counter[str]
    """For each check, the cases that were due and not judged."""
    theorems: dict[str, tuple[Tally, Tally]]


def _plain(size: int | None) -> float | None:
    return None if size is None else size / 2


def _precision(audit: RouteAudit, words: Sentences) -> Literal["exact", "double", "single"]:
    if words.tolerance.single:
        return "single"
    return "exact" if words.trusted and not audit.ledger.inexact else "double"


def _summary(audit: RouteAudit, words: Sentences, failed: bool, has_gaps: bool) -> RouteResult:
    route, ledger = audit.route, audit.ledger
    status: Status = "fail" if failed else "pass"
    if not failed and (has_gaps or ledger.not_judged() or words.trusted is None or audit.out_of_time):
        status = "error"
    by_rule = {
        rule: [FORBIDDEN_ANSWERS.get(kind) or KINDS[kind] for kind in sorted(answers)]
        for rule, answers in ledger.forbidden_answers.items()
    }
    outcomes = sum((counts for (check, _), counts in ledger.groups.items() if check != "convention"), Counter[str]())
    rows = ledger.measurements.rows
    return RouteResult(
        name=route.name,
        status=status,
        answer=words.answer(),
        signature=route.describe() + f"; up to j = {ledger.top / 2:g}" * (not route.symbol.is_main),
        quantity=route.quantity,
        convention=audit.examiner.convention.describe(route.symbol.usual),
        coverage=words.coverage(),
        shape=route.shape,
        half_integers=not route.integers,
        precision=_precision(audit, words),
        atol=words.tolerance.atol,
        rtol=words.tolerance.rtol,
        documented_j=route.documented_j,
        trusted_j=_plain(words.trusted),
        forbidden_labels=", ".join(sorted({word for found in by_rule.values() for word in found}, reverse=True)),
        forbidden_by_rule=by_rule,
        out_of_time=audit.out_of_time,
        outcomes=dict(outcomes.most_common()),
        restarts=audit.restarts,
        accuracy=[rows[band] for band in sorted(rows)],
        exhaustive_j=_plain(words.exhausted),
        usable_j=_plain(words.usable),
        tried_j=_plain(words.tried),
        full_blocks_j=_plain(ledger.full_block) if route.shape == "block" else None,
        values_judged=ledger.values,
        bad_input=words.bad_input(by_rule),
        exceptions=dict(ledger.exceptions.most_common()),
    )


def outcome_of(audit: RouteAudit, command: str, strict: bool) -> RouteOutcome:
    ledger, source = audit.ledger, Findings(audit, command)
    bugs, remarks = source.bugs(), source.remarks()
    findings, groups = [finding for bug in bugs for finding in bug.findings], dict(ledger.groups)
    ways = {way: +counts for way, counts in audit.calling.outcomes.items() if +counts} if audit.calling else {}
    groups |= {(CALLING, way): counts for way, counts in ways.items()}
    unproved = sum(counts["not-run"] for counts in ways.values())
    if strict:
        findings += map(as_finding, remarks)
        groups["remarks", ""] = Counter(remark.kind for remark in remarks) or Counter(["right"])
    summary = _summary(audit, Sentences(audit, source, findings), bool(findings), bool(unproved))
    gaps = Counter({check: ledger.not_judged(check).total() for check, _ in ledger.groups} | {CALLING: unproved})
    return RouteOutcome(summary, bugs, findings, remarks, groups, gaps, audit.first.theorems)
