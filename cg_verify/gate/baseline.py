"""Baselines: today's failures in a file, so that only new ones fail a run."""

import os
import shlex
import tempfile
import tomllib
from collections.abc import Mapping
from pathlib import Path

import msgspec
import tomli_w
from msgspec.structs import replace

from cg_verify.errors import InputError
from cg_verify.gate import by_labels, rounds
from cg_verify.gate.changes import Changes, compare
from cg_verify.gate.recorded import validate_records
from cg_verify.gate.state import WITHOUT_CASES, Known, State, decisive, differences, key_of, race_notes, state_of
from cg_verify.report import numbering
from cg_verify.report.model import DEEPER_CHECKS, FIRST_RULES, PLAN, RACE, RULES, BaselineOutcome, Report, Setting
from cg_verify.text import counted, read_text, shown_path

VERSION = 1
LINE_WIDTH = 110
HEADER = """\
# Failures that cg-verify is to accept. Say why in each `reason`; reasons are kept when
# --write-baseline renews this file, and comments are not. `cases` and `errors` record which inputs
# fail, and how badly.
"""
OLD_AUDIT_HINT = (
    "This baseline is from an earlier release, so only the first round was run, under that release's rules. "
    "Renew it with --write-baseline to search deeper, and to be told when a known failure worsens."
)
NO_LABELS_HINT = (
    "This baseline is from an earlier release, which cannot tell rounding noise that moves from a regression. "
    "Renew it with --write-baseline."
)
OLD_CHECK_HINT = (
    "This baseline is from an earlier release, so only that release's claims were checked. "
    "Renew it with --write-baseline to check them all."
)
DOUBT_HINT = "The search has moved on to other cases, so this may be as old as the baseline: {}."
RACE_REASON = "Every baseline accepts a race, since it is not seen in every run."
UNUSED_BUDGET_HINT = "The baseline pins the depth at {}, so the budget counts only for --write-baseline."


def _is_recorded_by_labels(entry: Known, state: State) -> bool:
    return entry.route in state.errors and entry.check in by_labels.CHECKS


def _wrapped(packed: str) -> str:
    return "\n".join(packed[start : start + LINE_WIDTH] for start in range(0, len(packed), LINE_WIDTH))


def _validate(state: State) -> None:
    """Unpack every packed field, so that damage raises ValueError now and not after the run."""
    if min(state.depth, state.rules, state.plan) < 1 or any(
        count < 0 for count in filter(None, state.position.values())
    ):
        raise ValueError("its depth, its rules and its plan must be positive")
    validate_records(state)
    for entry in state.known:
        rounds.unpack_rounds(entry.rounds)
        rounds.unpack_witnesses(entry.witnesses)
        if _is_recorded_by_labels(entry, state):
            continue
        if entry.errors:
            numbering.unpack_sizes(entry.cases, entry.errors)
        elif entry.cases:
            numbering.unpack(entry.cases)
        elif entry.kind not in ("violation", "convention") and entry.check not in DEEPER_CHECKS + WITHOUT_CASES:
            raise ValueError(f"the entry for {entry.name} has lost its cases")


def load(path: Path) -> State:
    """Read a baseline. Raises InputError if it is missing, damaged or from a later release."""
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
        _validate(state)
    except (ValueError, msgspec.ValidationError) as error:
        raise InputError(f"the baseline {name} is damaged: {error}") from None
    if state.rules > RULES or state.plan > PLAN:
        raise InputError(f"{name} was written under rules that this cg-verify does not know; upgrade it")
    return state


def require_fit(baseline: State, path: Path, kind: str, settings: Mapping[str, Setting]) -> None:
    """Raise InputError unless the baseline was made by the same command, with the same decisive settings."""
    if baseline.kind != kind:
        raise InputError(f"{shown_path(path)} is a baseline for `{baseline.kind}`, not for `{kind}`")
    then, now = decisive(kind, baseline.settings), decisive(kind, settings)
    if baseline.routes and settings.get("depth"):
        then |= {name: count for name, count in baseline.position.items() if count is not None}
        now |= {name: settings[name] for name in baseline.position if settings.get(name) is not None}
    if changed := differences(then, now):
        raise InputError(
            f"{shown_path(path)} was made with other settings: {changed}. "
            "Use the same, or renew it with --write-baseline"
        )


def earlier(path: Path) -> State | None:
    """Load the baseline that --write-baseline is about to replace, if there is one.

    Raises InputError if some other file is in its place, or if the folder cannot be written to.
    """
    if os.path.lexists(path):
        try:
            return load(path)
        except InputError as error:
            raise InputError(f"{error}; it will not be replaced") from None
    if not os.access(path.absolute().parent, os.W_OK):
        raise InputError(f"cannot write the baseline {shown_path(path)}: its folder is missing or read-only")
    return None


def write(report: Report, path: Path, replaced: State | None) -> State:
    """Write the report's failures as a baseline, atomically, and keep the reasons from the one it replaces."""
    state = state_of(report)
    reasons = {entry.key: entry.reason for entry in replaced.known} if replaced else {}
    for entry in state.known:
        entry.reason = reasons.get(entry.key, "")
        entry.cases, entry.errors = _wrapped(entry.cases), _wrapped(entry.errors)
        if _is_recorded_by_labels(entry, state):
            entry.cases = entry.errors = entry.rounds = entry.witnesses = ""
    state.errors = {route: replace(record, cases=_wrapped(record.cases)) for route, record in state.errors.items()}
    data = {"generator": "cg-verify", "baseline_version": VERSION, **msgspec.to_builtins(state)}
    entries = [f"\n[[known]]\n{tomli_w.dumps(entry, multiline_strings=True)}" for entry in data.pop("known")]
    errors = data.pop("errors")
    text = HEADER + tomli_w.dumps({key: value for key, value in data.items() if value != {}}) + "".join(entries)
    if errors:
        text += "\n" + tomli_w.dumps({"errors": errors}, multiline_strings=True)
    try:
        with tempfile.TemporaryDirectory(dir=path.resolve().parent, prefix=".cg-verify-") as staging:
            (staged := Path(staging, "baseline")).write_text(text, encoding="utf-8", newline="\n")
            staged.replace(path.resolve())
    except OSError as error:
        raise InputError(f"cannot write the baseline {shown_path(path)}: {error.strerror}") from None
    return state


def is_cut_short(report: Report) -> bool:
    """Whether the run is incomplete for a reason that no baseline can accept."""
    if report.kind == "check":
        unfinished = any(
            result.status in ("error", "skipped") or result.message.startswith("Not finished")
            for result in report.results
        )
        return unfinished or not any(result.uses_subject for result in report.results)
    judged_nothing = not any(route.accuracy for route in report.routes)
    return judged_nothing or any(route.out_of_time for route in report.routes)


def _mark_known(report: Report, baseline: State, changes: Changes) -> None:
    """Set `known` on the findings and results that the baseline accepts, and copy its reasons."""
    entries = {entry.key: entry for entry in baseline.known}
    for finding in report.findings:
        key = key_of(report, finding)
        is_known_theorem = key in entries and finding.check in entries[key].claims
        finding.known = is_known_theorem or key not in changes.regressions
        finding.reason = entries[key].reason if finding.known and key in entries else ""
        if finding.kind == RACE:
            finding.reason = RACE_REASON
    for result in report.results:
        all_known = all(finding.known for finding in report.findings if finding.check == result.id)
        ran_enough = result.not_run <= baseline.not_run.get(result.id, 0) and not is_cut_short(report)
        result.known = result.status in ("fail", "error") and ran_enough and all_known


def _hint(report: Report, baseline: State, changes: Changes, had_budget: bool) -> str:
    """Say what limits the comparison with this baseline."""
    hints = [DOUBT_HINT.format(doubt) for doubt in changes.doubts] + race_notes(report)
    if baseline.routes and baseline.rules == FIRST_RULES:
        hints.append(OLD_AUDIT_HINT)
    elif baseline.routes and not baseline.errors and changes.regressions:
        hints.append(NO_LABELS_HINT)
    if baseline.kind == "check" and baseline.rules == FIRST_RULES:
        hints.append(OLD_CHECK_HINT)
    if baseline.routes and had_budget:
        hints.append(UNUSED_BUDGET_HINT.format(baseline.depth))
    return " ".join(hints)


def _reasons_to_write(baseline: State, path: Path) -> str:
    """List the entries that have no reason yet. Theorems need none, since they only follow from the other entries."""
    checks: dict[str, list[Known]] = {}
    for entry in baseline.known:
        if not (entry.reason or entry.claims):
            checks.setdefault(entry.name.removesuffix(f" in {entry.check}"), []).append(entry)
    bugs = []
    for name, entries in checks.items():
        first = min(entries, key=lambda entry: entry.from_j or 0)
        example = f", such as {first.example}" if first.example else ""
        bugs.append(f"{name} in {', '.join(entry.check for entry in entries)}{example}")
    return f"Write a `reason` in {shown_path(path)} for each of these: {'; '.join(bugs)}." if bugs else ""


def apply(report: Report, baseline: State, path: Path, had_budget: bool = False, is_new: bool = False) -> None:
    """Mark the known failures, and let only new ones decide the verdict. A new baseline was written from the report."""
    changes = compare(baseline, state_of(report))
    _mark_known(report, baseline, changes)
    new = list(changes.regressions.values())
    hint = _hint(report, baseline, changes, had_budget)
    if is_new:
        hint = f"{_reasons_to_write(baseline, path)} {hint}".strip()
    report.baseline = BaselineOutcome(shown_path(path), new, changes.fixes, changes.gaps, hint)
    report.command += f" --baseline {shlex.quote(shown_path(path))}"
    if new:
        report.verdict = "fail"
        report.summary = f"Not in the baseline: {new[0]}. {report.summary}"
    elif changes.gaps or is_cut_short(report):
        report.verdict = "incomplete"
        report.summary = f"No new failure, but the run is incomplete. {report.summary}"
    elif report.verdict != "pass":
        known = sum(finding.failures for finding in report.findings if finding.known and finding.kind != "violation")
        accepted = counted(known, "known failure") if known else "what remains"
        report.verdict = "pass"
        report.summary = f"Nothing new; the baseline accepts {accepted}. {report.summary}"
