"""A whole audit, from the settings to the report."""

import os
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

from cg_verify.audit.clock import Clock
from cg_verify.audit.judge.rules import RULES_BY_EDITION
from cg_verify.audit.opening import Pin, open_target, routes_of
from cg_verify.audit.plans.editions import EDITIONS
from cg_verify.audit.plans.route_budgets import route_budgets, routes_in_region
from cg_verify.audit.present import report
from cg_verify.audit.route_audit import RouteAudit
from cg_verify.audit.run import Position, Run
from cg_verify.audit.settings import AuditSettings
from cg_verify.audit.table.runner import audit_table
from cg_verify.audit.workers import worker_pool
from cg_verify.errors import InputError
from cg_verify.report.model import Report
from cg_verify.running import Progress, job_count, silent
from cg_verify.targets import adapters
from cg_verify.targets.client import Timeouts
from cg_verify.targets.python import PythonTarget
from cg_verify.targets.target import Target


def audit_program(target: Target, settings: AuditSettings, jobs: int, progress: Progress, pin: Pin) -> Report:
    """Audits a target that has been opened: finds its routes, runs the rounds, and presents the evidence."""
    deadline = time.monotonic() + settings.seconds_in_all
    timeouts = Timeouts(settings.timeout, settings.startup_timeout, settings.memory_limit, deadline)
    clock = Clock(settings, timeouts.startups.seconds)
    timeouts.should_stop = clock.must_stop
    rules, edition = RULES_BY_EDITION[pin.rules], EDITIONS[pin.plan]

    routes = routes_of(target, settings, timeouts, pin, lambda: clock.has_interrupted)
    if routes is None:
        return report.before_routes_were_known(target, settings, pin, timeouts.is_past_deadline())
    chosen = [route for route in routes if route.name in pin.routes] or routes
    skipped = {name: f"Not in this release ({why})." for name, why in target.absent.items()}
    skipped |= {route.name: "Not in the baseline; renew that to audit it." for route in routes if route not in chosen}
    chosen, outside = routes_in_region(chosen, settings)
    skipped |= {name: f"Not audited: {why}." for name, why in outside.items()}
    budgets = list(zip(chosen, route_budgets(chosen, settings), strict=True))
    if isinstance(target, PythonTarget):
        target.max_two_j_by_route = {route.name: each.max_two_j for route, each in budgets if not route.symbol.is_main}

    with ExitStack() as closing, worker_pool(jobs, timeouts.halted) as pool:
        audits = [RouteAudit(target, route, settings, rules, each, timeouts, pool.start) for route, each in budgets]
        for audit in audits:
            closing.callback(audit.close)
        goal = Position(settings.depth, settings.batches, settings.shrink) if settings.depth else None
        end = Run(audits, edition, pool, clock, progress).to(goal)

    return report.of_audits(target, replace(settings, **end._asdict(), budget=None), pin, audits, skipped)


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
    """Audits a program or a table. With a `function` of this process, the settings' target is only its name."""
    jobs = job_count(jobs)
    if is_table(settings):
        path = Path(str(settings.target))
        if not path.is_file():
            raise InputError(f"{path}: a table must be a regular file")
        if path.suffix == ".py" and (settings.python or settings.install or settings.route or settings.spins):
            raise InputError(f"{path}: name its function, as in {path.name}:cg")
        return audit_table(path, replace(settings, depth=None, budget=None, batches=None, shrink=None), progress)
    if settings.values or settings.columns:
        raise InputError("--values and --columns are for tables")
    if settings.axes or settings.m_order:
        raise InputError("--axes and --m-order are for arrays in a file")
    with tempfile.TemporaryDirectory(prefix="cg-verify-", ignore_cleanup_errors=True) as scratch:
        target = open_target(settings, scratch, progress, function)
        return audit_program(target, settings, jobs, progress, pin or Pin())
