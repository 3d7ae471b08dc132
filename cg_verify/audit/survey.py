"""Auditing many targets, for one comparison."""

import re
import shlex
from collections.abc import Sequence
from dataclasses import replace

from cg_verify.audit.opening import unknown_target
from cg_verify.audit.runner import run_audit
from cg_verify.audit.settings import AuditSettings
from cg_verify.errors import InputError
from cg_verify.report import remarks
from cg_verify.report.model import Report, Survey, SurveyEntry, Verdict
from cg_verify.running import Progress, environment, job_count
from cg_verify.targets import adapters
from cg_verify.text import portable


def default_targets(everything: bool) -> list[str]:
    def installed(name: str) -> bool:
        try:
            return adapters.installed_version(adapters.load(name)) is not None
        except InputError:
            return True  # so that the survey shows what is wrong with its adapter

    return [name for name in adapters.names() if everything or installed(name)]


def _split(target: str, install: bool) -> tuple[str, str]:
    """A target, and the versions asked for after a library's name, as in qutip==5.3.0."""
    name, versions = re.fullmatch(r"(.*?)([=<>~!].*)?", target, re.DOTALL).groups("")  # type: ignore[union-attr]
    if name.lower() not in adapters.names():
        if ":" not in target:
            raise unknown_target(target)
        return target, ""
    if versions and not install:
        raise InputError(f"{target!r} names a version, which needs --install")
    return name.lower(), versions


def folder_names(targets: Sequence[str]) -> list[str]:
    """A folder for each target, all different."""
    names: list[str] = []
    for target in targets:
        plain = re.sub(r"[^a-z0-9.]+", "-", portable(target).lower()).strip("-.")[:60] or "target"
        names.append(plain if plain not in names else f"{plain}-{len(names) + 1}")
    return names


def run_survey(
    targets: Sequence[str], install: bool, common: AuditSettings, jobs: int | None, progress: Progress
) -> tuple[Survey, dict[str, Report]]:
    """The survey, and the audits by folder. A target that cannot be run does not stop the others."""
    wanted, jobs = [_split(target, install) for target in targets], job_count(jobs)
    entries, reports = [], {}
    for (name, versions), folder in zip(wanted, folder_names(targets), strict=True):
        settings = replace(common, target=name)
        try:
            if install and ":" not in name and not (adapter := adapters.load(name)).system_install:
                settings = replace(settings, install=(adapter.package + versions,))
            report = reports[folder] = run_audit(settings, jobs, progress)
        except InputError as error:
            entries.append(SurveyEntry(portable(name + versions), "not run", portable(str(error))))
        else:
            subject, said = report.subject, remarks.lines(report)
            entries.append(SurveyEntry(subject.name, report.verdict, report.summary, subject.version, folder, said))
    statuses = {entry.status for entry in entries}
    verdict: Verdict = "pass" if statuses == {"pass"} else "incomplete"
    if "fail" in statuses:
        verdict = "fail"
    options = shlex.split(common.command_line("-"))[3:] + ["--install"] * install
    command = shlex.join(["cg-verify", "survey", *map(portable, targets), *options])
    return Survey(
        schema_version=1, verdict=verdict, command=command, environment=environment(), entries=entries
    ), reports
