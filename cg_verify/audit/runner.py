"""A whole audit, from the settings to the report."""

import os
import tempfile
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple

from cg_verify.audit import discovery
from cg_verify.audit.clock import Clock
from cg_verify.audit.judge.rules import RULES_BY_EDITION
from cg_verify.audit.opening import Pin, open_target, routes_of
from cg_verify.audit.plans.editions import EDITIONS
from cg_verify.audit.plans.route_budgets import route_budgets, routes_in_region
from cg_verify.audit.present import merging, report
from cg_verify.audit.route_audit import RouteAudit
from cg_verify.audit.run import Position, Run
from cg_verify.audit.settings import AuditSettings
from cg_verify.audit.table.runner import audit_table
from cg_verify.audit.workers import worker_pool
from cg_verify.errors import InputError
from cg_verify.report.model import ErrorRecord, Report
from cg_verify.running import Progress, job_count, silent
from cg_verify.targets import adapters, awake
from cg_verify.targets.python import PythonTarget
from cg_verify.targets.route import Route
from cg_verify.targets.target import Target

NO_RECORDS: Mapping[str, ErrorRecord] = MappingProxyType({})
FOR_TABLES, FOR_PROGRAMS = ("values", "columns", "axes", "m_order"), ("python", "install", "route", "spins")


class Wanted(NamedTuple):
    """One target of an audit."""

    settings: AuditSettings
    function: Callable[..., Any] | None = None
    """A function of this process. The settings' target is then only its name."""


@dataclass
class Program:
    """A target that has been opened."""

    target: Target
    settings: AuditSettings
    prefix: str = ""
    """What its routes' names begin with, in a report of several targets."""
    routes: list[Route] = field(default_factory=list)
    """Those to audit."""
    skipped: dict[str, str] = field(default_factory=dict)
    """The others, with the reason."""

    def own_part_of(self, pin: Pin) -> Pin:
        """Keeps what a baseline of several targets pins of this one."""
        readings, names = dict(zip(pin.routes, pin.readings, strict=True)), [each.name for each in self.target.routes]
        known = [name for name in names if self.prefix + name in readings]
        if readings and not known:
            raise InputError(f"the baseline knows nothing of {self.target.name}; renew it with --write-baseline")
        return pin._replace(routes=tuple(known), readings=tuple(readings[self.prefix + name] for name in known))

    def choose_among(self, routes: list[Route], pin: Pin) -> None:
        chosen = [route for route in routes if route.name in pin.routes] or routes
        self.skipped = {name: f"Not in this release ({why})." for name, why in self.target.absent.items()}
        self.skipped |= {
            each.name: "Not in the baseline; renew that to audit it." for each in routes if each not in chosen
        }
        self.routes, outside = routes_in_region(chosen, self.settings)
        self.skipped |= {name: f"Not audited: {why}." for name, why in outside.items()}


def _audit_programs(
    programs: Sequence[Program],
    pins: Sequence[Pin],
    records: Mapping[str, ErrorRecord],
    jobs: int,
    progress: Progress,
) -> list[Report]:
    """Finds the programs' routes, runs the rounds of all side by side within one budget, and presents the evidence."""
    settings, rules, edition = programs[0].settings, RULES_BY_EDITION[pins[0].rules], EDITIONS[pins[0].plan]
    deadline = awake.now() + settings.seconds_in_all
    timeouts = settings.timeouts(deadline)
    clock = Clock(settings, timeouts.startups.seconds)
    timeouts.should_stop, timeouts.policy = clock.must_stop, rules.policy

    for program, pin in zip(programs, pins, strict=True):
        routes = routes_of(program.target, program.settings, timeouts, pin, lambda: clock.has_interrupted)
        if routes is None:
            at_limit = timeouts.is_past_deadline()
            return [report.before_routes_were_known(each.target, each.settings, pin, at_limit) for each in programs]
        program.choose_among(routes, pin)
    owned = [(program, route) for program in programs for route in program.routes]
    budgets = route_budgets([route for _, route in owned], settings)

    with ExitStack() as closing, worker_pool(jobs, timeouts.halted) as pool:
        audits = []
        for (program, route), budget in zip(owned, budgets, strict=True):
            if isinstance(program.target, PythonTarget) and not route.symbol.is_main:
                program.target.max_two_j_by_route[route.name] = budget.max_two_j
            audit = RouteAudit(program.target, route, program.settings, rules, budget, timeouts, pool.start)
            record = records.get(program.prefix + route.name)
            audit.earlier = record if record and record.quantity == route.quantity else None
            closing.callback(audit.close)
            audits.append(audit)
        goal = Position(settings.depth, settings.batches, settings.shrink) if settings.depth else None
        end = Run(audits, edition, pool, clock, progress).to(goal)

    return [
        report.of_audits(
            program.target,
            replace(program.settings, **end._asdict(), budget=None),
            pins[0],
            [audit for audit in audits if audit.target is program.target],
            program.skipped,
        )
        for program in programs
    ]


def audit_program(target: Target, settings: AuditSettings, jobs: int, progress: Progress, pin: Pin) -> Report:
    """Audits one target that has been opened."""
    return _audit_programs([Program(target, settings)], [pin], NO_RECORDS, jobs, progress)[0]


def is_table(settings: AuditSettings) -> bool:
    target = settings.target
    return bool(target and target.lower() not in adapters.names() and os.path.exists(target))  # noqa: PTH110


def _audit_table(settings: AuditSettings, progress: Progress) -> Report:
    path = Path(str(settings.target))
    if not path.is_file():
        raise InputError(f"{path}: a table must be a regular file")
    if path.suffix == ".py" and any(getattr(settings, name) for name in FOR_PROGRAMS):
        raise InputError(f"{path}: name its function, as in {path.name}:cg")
    return audit_table(path, replace(settings, depth=None, budget=None, batches=None, shrink=None), progress)


def _without(settings: AuditSettings, names: Sequence[str]) -> AuditSettings:
    return replace(settings, **{name: getattr(AuditSettings, name) for name in names})


def _open(wanted: Wanted, cleanup: ExitStack, progress: Progress) -> Program:
    settings = wanted.settings
    if settings.values or settings.columns:
        raise InputError("--values and --columns are for tables")
    if settings.axes or settings.m_order:
        raise InputError("--axes and --m-order are for arrays in a file")
    scratch = cleanup.enter_context(tempfile.TemporaryDirectory(prefix="cg-verify-", ignore_cleanup_errors=True))
    return Program(open_target(settings, scratch, progress, wanted.function), settings)


def _audit_several(
    wanted: Sequence[Wanted], pin: Pin, records: Mapping[str, ErrorRecord], jobs: int, progress: Progress
) -> Report:
    """Each target takes the settings that apply to its kind."""
    common = wanted[0].settings
    if common.route:
        raise InputError("--route chooses among the routes of one target; audit that one by itself")
    of_tables = [each.settings for each in wanted if is_table(each.settings)]
    of_programs = [each for each in wanted if not is_table(each.settings)]
    tables = [_audit_table(_without(each, FOR_PROGRAMS if of_programs else ()), progress) for each in of_tables]
    with ExitStack() as cleanup:
        programs = [
            _open(each._replace(settings=_without(each.settings, FOR_TABLES if tables else ())), cleanup, progress)
            for each in of_programs
        ]
        names = [program.target.name for program in programs] + [table.subject.name for table in tables]
        routes = [program.target.routes for program in programs] + [table.routes for table in tables]
        prefixes = merging.prefixes(names, [[route.name for route in own] for own in routes])
        for program, prefix in zip(programs, prefixes, strict=False):
            program.prefix = prefix
        pins = [program.own_part_of(pin) for program in programs]
        reports = _audit_programs(programs, pins, records, jobs, progress) if programs else []
    end: dict[str, Any] = {name: (reports or tables)[0].settings[name] for name in (*Position._fields, "budget")}
    fullest = next((each.settings for each in wanted if each.settings.has_build_options), common)
    targets: list[Target | str] = [*(program.target for program in programs), *(table.subject.name for table in tables)]
    return merging.merged(reports + tables, prefixes, report.command_of(targets, replace(fullest, **end)))


def run_audits(
    wanted: Sequence[Wanted],
    jobs: int | None = None,
    progress: Progress = silent,
    pin: Pin | None = None,
    records: Mapping[str, ErrorRecord] = NO_RECORDS,
) -> Report:
    """Audits programs and tables, and makes one report. `pin` and `records` are what a baseline holds."""
    jobs, pin = job_count(jobs), pin or Pin()
    for each in wanted:
        discovery.refuse_a_package(each.settings, progress)
    if len(wanted) > 1:
        return _audit_several(wanted, pin, records, jobs, progress)
    if is_table(wanted[0].settings):
        return _audit_table(wanted[0].settings, progress)
    with ExitStack() as cleanup:
        return _audit_programs([_open(wanted[0], cleanup, progress)], [pin], records, jobs, progress)[0]


def run_audit(
    settings: AuditSettings,
    jobs: int | None = None,
    progress: Progress = silent,
    pin: Pin | None = None,
    function: Callable[..., Any] | None = None,
) -> Report:
    """Audits one program or table."""
    return run_audits([Wanted(settings, function)], jobs, progress, pin)
