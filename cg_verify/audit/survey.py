"""Auditing many targets, for one comparison."""

import re
import shlex
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import msgspec

from cg_verify.audit.opening import unknown_target
from cg_verify.audit.run import Position
from cg_verify.audit.runner import run_audit
from cg_verify.audit.settings import AuditSettings
from cg_verify.errors import DEPTH, InputError
from cg_verify.report import remarks
from cg_verify.report.model import Report, Survey, SurveyEntry, Verdict
from cg_verify.running import Progress, environment, job_count
from cg_verify.targets import adapters
from cg_verify.text import portable


class Wanted(NamedTuple):
    """A target, as in qutip==5.3.0@2 or qutip@1,batches=40."""

    name: str
    versions: str
    position: Position | None

    def __str__(self) -> str:
        text = portable(self.name + self.versions)
        if self.position is None:
            return text
        depth, *_ = self.position
        counts = [f",{name}={n}" for name, n in self.position._asdict().items() if name != "depth" and n is not None]
        return f"{text}@{depth}{''.join(counts)}"


def default_targets(everything: bool) -> list[str]:
    def installed(name: str) -> bool:
        try:
            return adapters.installed_version(adapters.load(name)) is not None
        except InputError:
            return True  # so that the survey shows what is wrong with its adapter

    return [name for name in adapters.names() if everything or installed(name)]


def _split_depth(target: str) -> tuple[str, str | None]:
    """Splits TARGET@DEPTH. An @ in the path of a file is no depth."""
    found = re.fullmatch(r"(.*)@([^@:/]*)", target, re.DOTALL)
    return (found[1], found[2]) if found else (target, None)


def _position(given: str, suffix: str) -> Position:
    """Reads what follows the @ of a target."""
    found = re.fullmatch("([1-9][0-9]{0,8})(?:,batches=([0-9]{1,9}))?(?:,shrink=([0-9]{1,9}))?", suffix)
    if not found:
        raise InputError(f"{given!r}: the depth after @ must be a whole number, at least 1")
    DEPTH.enforce(repr(given), int(found[1]))
    return Position(int(found[1]), *(None if digits is None else int(digits) for digits in found.groups()[1:]))


def _wanted(given: str, install: bool) -> Wanted:
    target, suffix = _split_depth(given)
    position = None if suffix is None else _position(given, suffix)
    name, versions = re.fullmatch(r"(.*?)([=<>~!].*)?", target, re.DOTALL).groups("")  # type: ignore[union-attr]
    if name.lower() not in adapters.names():
        if ":" not in target:
            raise unknown_target(target)
        return Wanted(target, "", position)
    if versions and not install:
        raise InputError(f"{target!r} names a version, which needs --install")
    return Wanted(name.lower(), versions, position)


def folder_names(targets: Sequence[str]) -> list[str]:
    """A folder for each target, all different."""
    names: list[str] = []
    for target in targets:
        plain = re.sub(r"[^a-z0-9.]+", "-", portable(_split_depth(target)[0]).lower()).strip("-.")[:60] or "target"
        names.append(plain if plain not in names else f"{plain}-{len(names) + 1}")
    return names


def _as_run(target: Wanted, report: Report, common: AuditSettings) -> Wanted:
    """Pins a target to the release that was installed, and to the depth that was reached."""
    if (
        report.settings.get("install")
        and not adapters.load(target.name).version
        and report.subject.version != "unknown"
    ):
        target = target._replace(versions=f"=={report.subject.version}")
    reached = msgspec.convert([report.settings[name] for name in Position._fields], Position) if report.depth else None
    return target._replace(position=None if reached == (common.depth, None, None) else reached)


def _command(targets: Sequence[Wanted], install: bool, common: AuditSettings) -> str:
    if all(target.position for target in targets):
        common = replace(common, budget=None)
    options = shlex.split(common.command_line("-"))[3:] + (["--install"] if install else [])
    return shlex.join(["cg-verify", "survey", *map(str, targets), *options])


def run_survey(
    targets: Sequence[str], install: bool, common: AuditSettings, jobs: int | None, progress: Progress
) -> tuple[Survey, dict[str, Report]]:
    """Audits each target, even after one that cannot be run. Returns the survey, and the audits by folder."""
    wanted, jobs = [_wanted(target, install) for target in targets], job_count(jobs)
    entries, reports = [], {}
    for place, folder in enumerate(folder_names(targets)):
        name, versions, position = wanted[place]
        settings = replace(common, target=name)
        if position:
            settings = replace(settings, **position._asdict(), budget=None)
        try:
            if install and ":" not in name and not (adapter := adapters.load(name)).system_install:
                settings = replace(settings, install=(adapter.package + versions,))
            report = reports[folder] = run_audit(settings, jobs, progress)
        except InputError as error:
            entries.append(SurveyEntry(portable(name + versions), "not run", portable(str(error))))
        else:
            wanted[place] = _as_run(wanted[place], report, common)
            subject, said = report.subject, remarks.lines(report)
            entries.append(SurveyEntry(subject.name, report.verdict, report.summary, subject.version, folder, said))
    statuses = {entry.status for entry in entries}
    verdict: Verdict = "pass" if statuses == {"pass"} else "incomplete"
    if "fail" in statuses:
        verdict = "fail"
    command = _command(wanted, install, common)
    return Survey(
        schema_version=1, verdict=verdict, command=command, environment=environment(), entries=entries
    ), reports
