"""A whole audit of a program, from settings to report."""

import os
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from cg_verify.audit import check_results
from cg_verify.audit.crew import crew_of
from cg_verify.audit.findings import number_bugs
from cg_verify.audit.opening import Pin, open_target, routes_of
from cg_verify.audit.portions import portions
from cg_verify.audit.rounds import Rounds
from cg_verify.audit.route_audit import RouteAudit
from cg_verify.audit.route_results import RouteOutcome, outcome_of
from cg_verify.audit.settings import AuditSettings
from cg_verify.audit.table.runner import audit_table
from cg_verify.claims.registry import CLAIMS
from cg_verify.errors import InputError
from cg_verify.report.model import Report, RouteResult, Subject, Verdict
from cg_verify.running import Progress, environment, job_count, silent
from cg_verify.targets import adapters
from cg_verify.targets.client import Timeouts
from cg_verify.targets.python import PythonTarget
from cg_verify.targets.session import SessionTarget
from cg_verify.targets.target import Target

VERDICTS: dict[str, Verdict] = {"fail": "fail", "error": "incomplete", "pass": "pass"}
"""By the status of the route that fares worst, worst first."""


def _conclusion(routes: list[RouteResult]) -> tuple[Verdict, str]:
    """The verdict, and the answer of the route that fares worst."""
    ran = [route for route in routes if route.status != "skipped"]
    weakest = min(ran, key=lambda route: (list(VERDICTS).index(route.status), route.reach, route.exhaustive_j or 0))
    verdict = VERDICTS[weakest.status]
    if len(ran) == 1:
        return verdict, weakest.answer
    return verdict, f"{'Every route passes. ' * (verdict == 'pass')}{weakest.name}: {weakest.answer}"


def _command(target: Target, settings: AuditSettings) -> str:
    """What repeats the audit. No command line reaches a function that had to be sent."""
    if not (isinstance(target, SessionTarget) and target.is_sent):
        return settings.command_line(target.name)
    data = settings.as_data(target.name)
    given = [each.name for each in fields(settings)[1:] if getattr(settings, each.name) != each.default]
    arguments = [target.passed, *(f"{name}={data[name]!r}" for name in given)]
    return f"api.audit({', '.join(arguments)})  # in the Python session that was audited"


def _report(
    target: Target, settings: AuditSettings, rules: int, outcomes: list[RouteOutcome], others: list[RouteResult]
) -> Report:
    command, routes = _command(target, settings), [outcome.summary for outcome in outcomes] + others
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
        settings=settings.as_data(target.name) | {"rules": rules},
        environment=environment(),
        results=results,
        routes=routes,
        findings=[f for each in outcomes for f in each.findings + check_results.theorem_findings(each, command)],
        depth=settings.depth,
        remarks=[remark for outcome in outcomes for remark in outcome.remarks],
    )


def _audit_program(target: Target, settings: AuditSettings, jobs: int, progress: Progress, pin: Pin) -> Report:
    start = time.monotonic()
    timeouts = Timeouts(
        settings.timeout, settings.startup_timeout, settings.memory_limit, start + settings.seconds_in_all
    )
    routes = routes_of(target, settings, timeouts, pin)
    if routes is None:
        answer = "The time limit was reached before the target's routes were known, so every case is not run."
        late = RouteResult(name=target.name, status="error", answer=answer, out_of_time=True)
        return _report(target, settings, pin.rules, [], [late])
    chosen = [route for route in routes if route.name in pin.routes] or routes
    skipped = {name: f"Not in this release ({why})." for name, why in target.absent.items()}
    skipped |= {route.name: "Not in the baseline; renew that to audit it." for route in routes if route not in chosen}
    shared = list(zip(chosen, portions(chosen, settings), strict=True))
    if isinstance(target, PythonTarget):
        target.max_two_j_by_route = {route.name: portion.top for route, portion in shared if not route.symbol.is_main}

    with crew_of(jobs, timeouts.halted) as crew, ExitStack() as closing:
        audits = [
            RouteAudit(target, route, settings, pin.rules, portion, timeouts, crew.start) for route, portion in shared
        ]
        for audit in audits:
            closing.callback(audit.close)
        rounds = Rounds(audits, crew, timeouts, start, settings.seconds_to_search, settings.depth, progress)
        rounds.first()
        while rounds.deeper():
            pass
        rounds.last()

    settings = replace(settings, depth=settings.depth or rounds.depth, budget=None)
    outcomes = [outcome_of(audit, _command(target, settings), settings.strict) for audit in audits]
    others = [RouteResult(name=name, status="skipped", answer=why) for name, why in skipped.items()]
    return _report(target, settings, pin.rules, outcomes, others)


def is_table(settings: AuditSettings) -> bool:
    target = settings.target
    return bool(target and target.lower() not in adapters.names() and os.path.exists(target))  # noqa: PTH110


def run_audit(
    settings: AuditSettings,
    jobs: int | None = None,
    progress: Progress = silent,
    pin: Pin | None = None,
    function: Callable[..., Any] | None = None,
) -> Report:
    """With a `function` of this process, the settings' target is only its name."""
    jobs = job_count(jobs)
    if is_table(settings):
        path = Path(str(settings.target))
        if not path.is_file():
            raise InputError(f"{path}: a table must be a regular file")
        if path.suffix == ".py" and (settings.python or settings.install or settings.route or settings.spins):
            raise InputError(f"{path}: name its function, as in {path.name}:cg")
        return audit_table(path, replace(settings, depth=None, budget=None), progress)
    if settings.values or settings.columns:
        raise InputError("--values and --columns are for tables")
    if settings.axes or settings.m_order:
        raise InputError("--axes and --m-order are for arrays in a file")
    with tempfile.TemporaryDirectory(prefix="cg-verify-", ignore_cleanup_errors=True) as scratch:
        return _audit_program(
            open_target(settings, scratch, progress, function), settings, jobs, progress, pin or Pin()
        )
