"""Assembles the report of a program's audit."""

from collections.abc import Mapping, Sequence
from dataclasses import fields

from cg_verify.audit.opening import Pin
from cg_verify.audit.present import check_results
from cg_verify.audit.present.error_records import record_of
from cg_verify.audit.present.findings import number_bugs
from cg_verify.audit.present.route_results import RouteOutcome, outcome_of
from cg_verify.audit.route_audit import RouteAudit
from cg_verify.audit.settings import AuditSettings
from cg_verify.claims.registry import CLAIMS
from cg_verify.report.model import Report, RouteResult, Subject, Verdict
from cg_verify.running import environment
from cg_verify.targets.session import SessionTarget
from cg_verify.targets.target import Target

VERDICTS: dict[str, Verdict] = {"fail": "fail", "error": "incomplete", "pass": "pass"}
"""The verdict for each status of the route that fares worst, worst first."""


def _conclusion(routes: list[RouteResult]) -> tuple[Verdict, str]:
    """The verdict, and the answer of the route that fares worst."""
    ran = [route for route in routes if route.status != "skipped"]
    weakest = min(ran, key=lambda route: (list(VERDICTS).index(route.status), route.reach, route.exhaustive_j or 0))
    verdict = VERDICTS[weakest.status]
    if len(ran) == 1:
        return verdict, weakest.answer
    opening = "Every route passes. " if verdict == "pass" else ""
    return verdict, f"{opening}{weakest.name}: {weakest.answer}"


def command_of(targets: Sequence[Target | str], settings: AuditSettings) -> str:
    """What repeats the audit. A function that had to be sent from a Python session has no command line."""
    names = [target if isinstance(target, str) else target.name for target in targets]
    sent = [target.passed if isinstance(target, SessionTarget) and target.is_sent else None for target in targets]
    if not any(sent):
        return settings.command_line(*names)
    data = settings.as_data(names[0])
    given = [each.name for each in fields(settings)[1:] if getattr(settings, each.name) != each.default]
    arguments = [passed or repr(name) for passed, name in zip(sent, names, strict=True)]
    arguments += [f"{name}={data[name]!r}" for name in given]
    return f"api.audit({', '.join(arguments)})  # in the Python session that was audited"


def _report(
    target: Target, settings: AuditSettings, pin: Pin, outcomes: list[RouteOutcome], others: list[RouteResult]
) -> Report:
    command, routes = command_of([target], settings), [outcome.summary for outcome in outcomes] + others
    verdict, summary = _conclusion(routes)
    number_bugs([outcome.bugs for outcome in outcomes])
    results = [check_results.check_result(check, outcomes) for check in check_results.CHECKS]
    results += [check_results.theorem_result(claim, outcomes, command) for claim in CLAIMS.values()]
    if verdict != "fail" and any(result.status == "fail" for result in results):
        raise AssertionError("a theorem failed on values that are all within the tolerance")
    return Report(
        schema_version=1,
        kind="audit",
        verdict=verdict,
        summary=summary,
        command=command,
        subject=Subject(target.name, target.version, note=target.note),
        settings=settings.as_data(target.name) | {"rules": pin.rules, "plan": pin.plan},
        environment=environment(),
        results=results,
        routes=routes,
        findings=[f for each in outcomes for f in each.findings + check_results.theorem_findings(each, command)],
        depth=settings.depth,
        batches=settings.batches,
        remarks=[remark for outcome in outcomes for remark in outcome.remarks],
    )


def of_audits(
    target: Target, settings: AuditSettings, pin: Pin, audits: Sequence[RouteAudit], skipped: Mapping[str, str]
) -> Report:
    """The report of a run. The settings say where it ended, and `skipped` why some routes were left out."""
    outcomes = [outcome_of(audit, settings, command_of([target], settings)) for audit in audits]
    others = [RouteResult(name=name, status="skipped", answer=why) for name, why in skipped.items()]
    report = _report(target, settings, pin, outcomes, others)
    report.errors = {
        audit.route.name: record_of(audit, own.findings) for audit, own in zip(audits, outcomes, strict=True)
    }
    return report


def before_routes_were_known(target: Target, settings: AuditSettings, pin: Pin, at_time_limit: bool) -> Report:
    """The report of a run whose time ran out while the target's signature was being found."""
    ending = "The time limit was reached" if at_time_limit else "The budget ran out"
    answer = f"{ending} before the target's routes were known, so every case is not run."
    return _report(
        target, settings, pin, [], [RouteResult(name=target.name, status="error", answer=answer, out_of_time=True)]
    )
