"""Baselines: today's failures in a file, so that only new ones fail a run."""

import os
import shlex
import tempfile
import textwrap
import tomllib
from collections.abc import Mapping
from pathlib import Path

import msgspec
import tomli_w

from cg_verify.errors import InputError
from cg_verify.gate import traces
from cg_verify.gate.changes import compare
from cg_verify.gate.state import WITHOUT_CASES, State, decisive, differences, key_of, races, state_of
from cg_verify.report import numbering
from cg_verify.report.model import DEEPER_CHECKS, RACE, RULES, BaselineOutcome, Report, Setting
from cg_verify.text import counted, read_text, shown_path

VERSION = 1
HEADER = """\
# Failures that cg-verify is to accept. Say why in each `reason`; reasons are kept when
# --write-baseline renews this file, and comments are not. `cases` records which inputs fail,
# and `errors` how badly.
"""
OUTDATED = (
    "This baseline is from an earlier release, so only the first round was run, under that release's rules. "
    "Renew it with --write-baseline to search deeper, and to be told when a known failure worsens."
)
FEWER_CLAIMS = (
    "This baseline is from an earlier release, so only that release's claims were checked. "
    "Renew it with --write-baseline to check them all."
)
DOUBT = "The search has moved on to other cases, so this may be as old as the baseline: {}."
ANY_RACE = "Every baseline accepts a race, since it is not seen in every run."
UNUSED_BUDGET = "The baseline pins the depth at {}, so the budget counts only for --write-baseline."


def load(path: Path) -> State:
    name = shown_path(path)
    try:
        path.open("rb").close()
    except OSError as error:
        raise InputError(f"cannot read the baseline {name}: {error.strerror}; --write-baseline makes one") from None
    text = read_text(path)
    try:
        data = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} is not a cg-verify baseline, or is damaged: {error}") from None
    version = data.get("baseline_version")
    if data.get("generator") != "cg-verify" or type(version) is not int or version < 1:
        raise InputError(f"{name} is not a cg-verify baseline")
    if version > VERSION:
        raise InputError(f"{name} has baseline version {version}, and this cg-verify reads up to {VERSION}; upgrade it")
    try:
        state = msgspec.convert(data, State)
        if min(state.depth, state.rules) < 1:
            raise ValueError("its depth and its rules must be positive")
        for entry in state.known:
            traces.unpack_rounds(entry.rounds)
            traces.unpack_witnesses(entry.witnesses)
            if entry.errors:
                numbering.unpack_sizes(entry.cases, entry.errors)
            elif entry.cases:
                numbering.unpack(entry.cases)
            elif entry.kind not in ("violation", "convention") and entry.check not in DEEPER_CHECKS + WITHOUT_CASES:
                raise ValueError(f"the entry for {entry.name} has lost its cases")
    except (ValueError, msgspec.ValidationError) as error:
        raise InputError(f"the baseline {name} is damaged: {error}") from None
    if state.rules > RULES:
        raise InputError(f"{name} was written under rules that this cg-verify does not know; upgrade it")
    return state


def require_fit(baseline: State, path: Path, kind: str, settings: Mapping[str, Setting]) -> None:
    if baseline.kind != kind:
        raise InputError(f"{shown_path(path)} is a baseline for `{baseline.kind}`, not for `{kind}`")
    then, now = decisive(kind, baseline.settings), decisive(kind, settings)
    if baseline.routes and settings.get("depth"):
        then["depth"], now["depth"] = baseline.depth, settings["depth"]
    if changed := differences(then, now):
        raise InputError(
            f"{shown_path(path)} was made with other settings: {changed}. "
            "Use the same, or renew it with --write-baseline"
        )


def earlier(path: Path) -> State | None:
    """The baseline that is about to be replaced. Any other file is left alone."""
    if os.path.lexists(path):
        try:
            return load(path)
        except InputError as error:
            raise InputError(f"{error}; it will not be replaced") from None
    if not os.access(path.absolute().parent, os.W_OK):
        raise InputError(f"cannot write the baseline {shown_path(path)}: its folder is missing or read-only")
    return None


def write(report: Report, path: Path, replaced: State | None) -> State:
    state = state_of(report)
    reasons = {entry.key: entry.reason for entry in replaced.known} if replaced else {}
    for entry in state.known:
        entry.reason = reasons.get(entry.key, "")
        entry.cases, entry.errors = ("\n".join(textwrap.wrap(text, 110)) for text in (entry.cases, entry.errors))
    data = {"generator": "cg-verify", "baseline_version": VERSION, **msgspec.to_builtins(state)}
    entries = [f"\n[[known]]\n{tomli_w.dumps(entry, multiline_strings=True)}" for entry in data.pop("known")]
    text = HEADER + tomli_w.dumps({key: value for key, value in data.items() if value != {}}) + "".join(entries)
    try:
        with tempfile.TemporaryDirectory(dir=path.resolve().parent, prefix=".cg-verify-") as aside:
            (staged := Path(aside, "baseline")).write_text(text, encoding="utf-8", newline="\n")
            staged.replace(path.resolve())
    except OSError as error:
        raise InputError(f"cannot write the baseline {shown_path(path)}: {error.strerror}") from None
    return state


def is_cut_short(report: Report) -> bool:
    """Whether the run is incomplete for a reason that no baseline can accept."""
    if report.kind == "check":
        results = report.results
        return any(
            r.status in ("error", "skipped") or r.message.startswith("Not finished") for r in results
        ) or not any(r.uses_subject for r in results)
    return not any(route.accuracy for route in report.routes) or any(route.out_of_time for route in report.routes)


def apply(report: Report, baseline: State, path: Path, had_budget: bool = False) -> None:
    """Mark the known failures, and let only new ones decide the verdict."""
    changes = compare(baseline, state_of(report))
    entries = {entry.key: entry for entry in baseline.known}
    for finding in report.findings:
        key = key_of(report, finding)
        follows = key in entries and finding.check in entries[key].claims
        finding.known = follows or key not in changes.regressions
        finding.reason = entries[key].reason if finding.known and key in entries else ""
        if finding.kind == RACE:
            finding.reason = ANY_RACE
    for result in report.results:
        own = [finding for finding in report.findings if finding.check == result.id]
        accepted = result.not_run <= baseline.not_run.get(result.id, 0) and not is_cut_short(report)
        result.known = result.status in ("fail", "error") and accepted and all(finding.known for finding in own)
    new, known = (
        list(changes.regressions.values()),
        sum(f.failures for f in report.findings if f.known and f.kind != "violation"),
    )
    hints = [DOUBT.format(doubt) for doubt in changes.doubts] + races(report)
    if baseline.routes and baseline.rules < RULES:
        hints.append(OUTDATED)
    if baseline.kind == "check" and baseline.rules < RULES:
        hints.append(FEWER_CLAIMS)
    if baseline.routes and had_budget:
        hints.append(UNUSED_BUDGET.format(baseline.depth))
    report.baseline = BaselineOutcome(shown_path(path), new, changes.fixes, changes.gaps, " ".join(hints))
    report.command += f" --baseline {shlex.quote(shown_path(path))}"
    if new:
        report.verdict, report.summary = "fail", f"Not in the baseline: {new[0]}. {report.summary}"
    elif changes.gaps or is_cut_short(report):
        report.verdict, report.summary = "incomplete", f"No new failure, but the run is incomplete. {report.summary}"
    elif report.verdict != "pass":
        accepted_failures = f" {counted(known, 'known failure')}" if known else " what remains"
        report.verdict, report.summary = (
            "pass",
            f"Nothing new; the baseline accepts{accepted_failures}. {report.summary}",
        )
