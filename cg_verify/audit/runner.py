"""A whole audit of a program, from settings to report."""

import os
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import wait
from dataclasses import replace
from functools import partial
from pathlib import Path

from cg_verify.audit import check_results
from cg_verify.audit.diagnosis import Diagnosis
from cg_verify.audit.examination import Examination
from cg_verify.audit.route_results import Reading, RouteOutcome
from cg_verify.audit.settings import AuditSettings, flag
from cg_verify.audit.table.runner import audit_table
from cg_verify.claims.registry import CLAIMS
from cg_verify.errors import InputError, suggestion
from cg_verify.report.model import Report, RouteResult, Subject, Verdict
from cg_verify.running import Progress, environment, job_count, local_workers, silent
from cg_verify.targets import adapters
from cg_verify.targets.client import Patience
from cg_verify.targets.command import command_target
from cg_verify.targets.detection import detect
from cg_verify.targets.environments import environment_with
from cg_verify.targets.python import PythonTarget, function_target, library_target
from cg_verify.targets.route import Route
from cg_verify.targets.target import Target

DIAGNOSIS_SECONDS = 120
IN_WORKER = "CG_VERIFY_WORKER"


def unknown_target(name: str) -> InputError:
    return InputError(
        f"{name!r} is no file, no module:function and no known library.{suggestion(name, adapters.names())} "
        "`cg-verify list libraries` shows those."
    )


def _target(settings: AuditSettings, scratch: str, progress: Progress) -> Target:
    if settings.command is not None:
        return command_target(settings.command)
    name = str(settings.target)
    if name.lower() in adapters.names():
        target = library_target(adapters.load(name.lower()), scratch)
    elif ":" in name:
        if os.environ.get(IN_WORKER):
            raise InputError("importing the target starts an audit; put that under `if __name__ == '__main__':`")
        target = function_target(name)
        # In our own Python, the target can import whatever its caller can, as under pytest's path settings.
        target.path += [] if settings.python or settings.install else [entry for entry in sys.path if entry]
        target.environment[IN_WORKER] = "1"
    else:
        raise unknown_target(name)
    target.max_j, target.python = settings.max_j, settings.python or target.python
    if settings.install:
        target.python = environment_with(settings.install, settings.python, progress)
    return target


def _routes(target: Target, settings: AuditSettings, patience: Patience) -> list[Route]:
    """The routes to audit, as declared or as detected."""
    target.greet(patience)
    known = [route.name for route in target.routes]
    for name in settings.route:
        if name not in known:
            raise InputError(f"{target.name} has no route {name!r}, only {', '.join(known)}.{suggestion(name, known)}")
    chosen = [route for route in target.routes if not settings.route or route.name in settings.route]
    routes = [route for route in chosen if route.name not in target.absent]
    if not routes:
        raise InputError(f"{target.name} has nothing to call: {target.absent[chosen[0].name]}")
    if isinstance(target, PythonTarget) and ":" in str(settings.target):
        return [detect(target, settings.declared, patience)]
    for name in ("order", "labels", "quantity"):
        if getattr(settings, name):
            raise InputError(f"{flag(name)} is for a function or a table; {target.name} declares its own signature")
    return [replace(route, integers=settings.spins == "integers") if settings.spins else route for route in routes]


def _examine(
    target: Target, route: Route, settings: AuditSettings, patience: Patience, progress: Callable[[float], None]
) -> RouteOutcome:
    """Each route has a program of its own, so the results do not depend on how many run at once."""
    examination = Examination(target, route, settings, patience)
    examination.run(progress)
    # Failures are worth shrinking even when the time is up, but then only briefly.
    seconds = min(DIAGNOSIS_SECONDS, max(patience.deadline - time.monotonic(), settings.time_limit / 5))
    examples = Diagnosis(examination, replace(patience, deadline=time.monotonic() + seconds)).examples()
    return Reading(examination, examples, settings.command_line(target.name)).outcome()


def _examine_all(
    target: Target, routes: list[Route], settings: AuditSettings, patience: Patience, jobs: int, progress: Progress
) -> list[RouteOutcome]:
    def show(done: int, share: float) -> None:
        progress(f"Auditing {target.name}", (done + share) / len(routes))

    if min(jobs, len(routes)) == 1:
        return [_examine(target, route, settings, patience, partial(show, n)) for n, route in enumerate(routes)]
    with tempfile.TemporaryDirectory(prefix="cg-verify-") as folder, local_workers(min(jobs, len(routes))) as executor:
        gauges = [Path(folder, str(number)) for number in range(len(routes))]  # a file's length is its progress
        futures = [
            executor.submit(_examine, target, route, settings, patience, partial(_set_gauge, gauge))
            for route, gauge in zip(routes, gauges, strict=True)
        ]
        while wait(futures, timeout=0.2).not_done:
            show(0, sum(gauge.stat().st_size for gauge in gauges if gauge.exists()) / 100)
        return [future.result() for future in futures]


def _set_gauge(gauge: Path, share: float) -> None:
    with gauge.open("ab") as file:
        file.truncate(round(100 * share))


def _conclusion(routes: list[RouteResult]) -> tuple[Verdict, str]:
    """The verdict, and the answer of the route that fares worst."""
    ran = [route for route in routes if route.status != "skipped"]
    weakest = min(ran, key=lambda route: (route.status != "fail", route.status != "error", route.reach))
    verdict: Verdict = "fail" if weakest.status == "fail" else "incomplete" if weakest.status == "error" else "pass"
    if len(ran) == 1:
        return verdict, weakest.answer
    if verdict == "pass":
        return verdict, f"Every route passes. {weakest.name}: {weakest.answer}"
    return verdict, f"{weakest.name}: {weakest.answer}"


def run_audit(settings: AuditSettings, jobs: int | None = None, progress: Progress = silent) -> Report:
    jobs = job_count(jobs)
    if settings.target and settings.target.lower() not in adapters.names() and os.path.exists(settings.target):  # noqa: PTH110
        path = Path(settings.target)
        if not path.is_file() or path.suffix == ".py":
            what = f"name its function, as in {path.name}:cg" if path.is_file() else "a table must be a regular file"
            raise InputError(f"{path}: {what}")
        return audit_table(path, settings, progress)
    if settings.values or settings.columns:
        raise InputError("--values and --columns are for tables")
    with tempfile.TemporaryDirectory(prefix="cg-verify-", ignore_cleanup_errors=True) as scratch:
        target = _target(settings, scratch, progress)
        patience = Patience(settings.timeout, settings.startup_timeout, settings.memory_limit, float("inf"))
        routes = _routes(target, settings, patience)
        patience.deadline = time.monotonic() + settings.time_limit
        outcomes = _examine_all(target, routes, settings, patience, jobs, progress)
    command = settings.command_line(target.name)
    summaries = [outcome.summary for outcome in outcomes]
    summaries += [
        RouteResult(name=name, status="skipped", answer=f"Not in this release ({why}).")
        for name, why in target.absent.items()
    ]
    verdict, summary = _conclusion(summaries)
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
        settings=settings.as_data(target.name),
        environment=environment(),
        results=results,
        routes=summaries,
        findings=[
            f for outcome in outcomes for f in outcome.findings + check_results.theorem_findings(outcome, command)
        ],
    )
