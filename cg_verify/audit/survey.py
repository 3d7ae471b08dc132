"""Auditing many targets, for one comparison."""

import re
import shlex
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from cg_verify.audit.opening import unknown_target
from cg_verify.audit.runner import run_audit
from cg_verify.audit.settings import AuditSettings
from cg_verify.errors import DEPTH, InputError
from cg_verify.report import remarks
from cg_verify.report.model import Report, Survey, SurveyEntry, Verdict
from cg_verify.running import Progress, environment, job_count
from cg_verify.targets import adapters
from cg_verify.text import portable


class Wanted(NamedTuple):
    """A target, as in qutip==5.3.0@2."""

    name: str
    versions: str
    depth: int | None

    def __str__(self) -> str:
        return portable(self.name + self.versions) + (f"@{self.depth}" if self.depth else "")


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


def _wanted(given: str, install: bool) -> Wanted:
    target, digits = _split_depth(given)
    if digits is not None and not re.fullmatch("[1-9][0-9]{0,8}", digits):
        raise InputError(f"{given!r}: the depth after @ must be a whole number, at least 1")
    depth = int(digits) if digits else None
    DEPTH.enforce(repr(given), depth or 1)
    name, versions = re.fullmatch(r"(.*?)([=<>~!].*)?", target, re.DOTALL).groups("")  # type: ignore[union-attr]
    if name.lower() not in adapters.names():
        if ":" not in target:
            raise unknown_target(target)
        return Wanted(target, "", depth)
    if versions and not install:
        raise InputError(f"{target!r} names a version, which needs --install")
    return Wanted(name.lower(), versions, depth)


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
    return target._replace(depth=None if report.depth == common.depth else report.depth)


def _command(targets: Sequence[Wanted], install: bool, common: AuditSettings) -> str:
    if all(target.depth for target in targets):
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
        name, versions, depth = wanted[place]
        settings = replace(common, target=name, depth=depth, budget=None) if depth else replace(common, target=name)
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
