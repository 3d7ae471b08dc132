"""A run reduced to what a later run is compared with."""

import math
import re
from collections.abc import Mapping
from typing import Any

from msgspec import Struct
from msgspec.structs import replace

from cg_verify.gate import rounds
from cg_verify.report import numbering, wording
from cg_verify.report.model import (
    CALLING,
    DEEPER_CHECKS,
    FIRST_PLAN,
    FIRST_RULES,
    FORBIDDEN_CHECKS,
    KINDS,
    RACE,
    REMARKS,
    Count,
    Counterexample,
    ErrorRecord,
    Finding,
    Report,
    RouteResult,
    Setting,
)

DECISIVE_SETTINGS = {
    "check": ("only", "max_weight", "digits", "seed", "samples", "claims", "suite"),
    "audit": (
        *("case_set", "max_j", "samples", "seed", "route", "max_restarts", "atol", "rtol", "precision"),
        *("order", "labels", "spins", "quantity", "convention", "values", "columns", "strict"),
        *("axes", "m_order", "basis", "where"),
    ),
}
"""The settings that decide which cases there are and how they are judged."""
PINNED_SETTINGS = ("depth", "batches", "shrink", "rules", "plan")
"""Decisive settings that a run takes from its baseline. Two reports that differ in them can still be compared."""

WITHOUT_CASES = ("remarks", CALLING)
"""The checks in which only the kinds of failure are compared, and not the failing cases."""

Key = tuple[str, str, str]
"""A route, a check and a kind."""


class Known(Struct, kw_only=True, omit_defaults=True, forbid_unknown_fields=True):
    """All the failures of one kind, in one check of one route."""

    route: str = ""
    check: str
    kind: str
    failures: Count
    from_j: float | None = None
    example: str = ""
    reason: str
    claims: list[str] = []
    """The theorems that an audited route violates. They follow from its wrong values, so one entry lists them all."""
    convention: str = ""
    cases: str = ""
    """Which cases fail, packed. Empty if they are too many, and then only their number is compared."""
    errors: str = ""
    """The error of each failing case, packed."""
    worst_error: float | None = None
    gross: bool | None = None
    """Whether any failure is gross. None if the report did not grade its errors."""
    gross_from_j: float | None = None
    broken_rules: list[str] = []
    rounds: str = ""
    """For the deeper rounds: how many failures each had, and how bad."""
    witnesses: str = ""
    """For the deeper rounds: some failing cases, with their errors."""

    @property
    def key(self) -> Key:
        return self.route, self.check, self.kind

    @property
    def name(self) -> str:
        name = f"{(KINDS | REMARKS).get(self.kind, self.kind)} in {self.check}"
        return f"{self.route}: {name}" if self.route else name


class State(Struct, kw_only=True):
    """The settings and the failures of one run. A baseline file is this, as TOML."""

    kind: str
    settings: dict[str, Setting]
    routes: dict[str, str] = {}
    """The signature that was detected for each route. If it changes, other cases are asked for."""
    not_run: dict[str, Count] = {}
    known: list[Known] = []
    errors: dict[str, ErrorRecord] = {}
    """The failing labels of each route. Without them, the entries hold the numbers of their cases."""

    @property
    def depth(self) -> int:
        """The number of rounds that were run. An audit that records none had the cases of the first."""
        return int(str(self.settings.get("depth", 1)))

    @property
    def position(self) -> dict[str, Any]:
        """The settings that make a run stop where this one did."""
        counts = {name: self.settings.get(name) for name in ("batches", "shrink")}
        return {"depth": self.depth} | {name: None if n is None else int(str(n)) for name, n in counts.items()}

    @property
    def last_batch(self) -> tuple[int, float]:
        """The round and the batch at which the run stopped, for putting runs in order."""
        return self.depth, math.inf if self.position["batches"] is None else self.position["batches"]

    @property
    def whole_rounds(self) -> int:
        return self.depth if self.position["batches"] is None else self.depth - 1

    @property
    def plan(self) -> int:
        """The edition of the plan that the run followed."""
        return int(str(self.settings.get("plan", FIRST_PLAN)))

    @property
    def rules(self) -> int:
        """The edition of the rules under which the run was judged."""
        return int(str(self.settings.get("rules", FIRST_RULES)))


def key_of(report: Report, finding: Finding) -> Key:
    """Return the key of the entry that a finding belongs to. An audit files all violations under "theorems"."""
    is_theorem = report.kind == "audit" and finding.kind == "violation"
    return finding.route, "theorems" if is_theorem else finding.check, finding.kind


def race_notes(report: Report) -> list[str]:
    """Say, for each route that fails through a race between threads, why that is not compared."""
    return [
        f"{finding.route} has a {KINDS[RACE]}. A race is not seen in every run, so it is not compared."
        for finding in report.findings
        if finding.kind == RACE
    ]


def decisive(kind: str, settings: Mapping[str, Setting]) -> dict[str, Setting]:
    """Pick out the decisive settings that are set."""
    found = {name: settings.get(name) for name in DECISIVE_SETTINGS[kind]}
    if isinstance(where := found.get("where"), str):
        found["where"] = " ".join(re.findall(r"[\w.]+|[<>=!]=|\*\*|\S", where))  # spacing makes no other region
    return {name: value for name, value in found.items() if value is not None and value is not False and value != []}


def differences(old: Mapping[str, Setting], new: Mapping[str, Setting]) -> str:
    """Say how two sets of settings differ. The text is empty if they do not.

    >>> differences({"max_j": 50, "seed": 0}, {"max_j": 60, "seed": 0, "atol": 0.1})
    'max-j was 50 and is 60; atol was not set and is 0.1'
    """
    return "; ".join(
        f"{name.replace('_', '-')} was {old.get(name, 'not set')} and is {new.get(name, 'not set')}"
        for name in {**old, **new}
        if old.get(name) != new.get(name)
    )


def _up_to_depth(finding: Finding, depth: int) -> Finding | None:
    """Cut a finding of the deeper rounds down to what was known at this depth, if anything was."""
    stages = [stage for stage in finding.stages if 0 < stage.depth <= depth]
    if not stages or finding.example is None:
        return None
    return replace(
        finding,
        failures=sum(stage.failures for stage in stages),
        smallest_j=finding.smallest_j and min(stage.smallest_j for stage in stages),
        example=replace(finding.example, error=None),
        worst=None,
        numbers="",
        errors="",
        stages=stages,
    )


def _broken_rule(example: Counterexample) -> str:
    return example.detail.removeprefix("Broken rule: ").partition(".")[0]


def _worst_error(findings: list[Finding]) -> float | None:
    """Return the largest recorded error, to four digits."""
    errors = [example.error for finding in findings for example in (finding.example, finding.worst) if example]
    errors += [stage.worst_error for finding in findings for stage in finding.stages]
    worst = max(filter(None, errors), default=0)
    return float(f"{worst:.4g}") or None


def _entry(key: Key, findings: list[Finding]) -> Known:
    """Merge the findings that share a key into one entry."""
    route, check, kind = key
    entry = Known(route=route, check=check, kind=kind, failures=sum(f.failures for f in findings), reason="")
    first = min(findings, key=lambda finding: math.inf if finding.smallest_j is None else finding.smallest_j)
    entry.from_j = first.smallest_j
    if check == "theorems":
        entry.claims = [finding.check for finding in findings]
        return entry
    entry.example = wording.place(first.example) if first.example else ""
    if kind == "convention":
        entry.convention = first.numbers
        return entry
    if all(finding.errors for finding in findings):
        sizes = {n: size for f in findings for n, size in numbering.unpack_sizes(f.numbers, f.errors).items()}
        entry.cases, entry.errors = numbering.pack(sizes), numbering.pack_sizes(sizes)
    elif all(finding.numbers for finding in findings):
        entry.cases = numbering.pack(n for finding in findings for n in numbering.unpack(finding.numbers))
    is_graded = any(finding.bug or finding.errors for finding in findings)
    if is_graded and check not in WITHOUT_CASES:
        entry.worst_error = _worst_error(findings)
        entry.gross = any(finding.gross for finding in findings)
        entry.gross_from_j = min((f.smallest_j for f in findings if f.gross and f.smallest_j is not None), default=None)
        if check in FORBIDDEN_CHECKS:
            entry.broken_rules = sorted({_broken_rule(finding.example) for finding in findings if finding.example})
    if check in DEEPER_CHECKS:
        entry.rounds, entry.witnesses = rounds.pack_rounds(findings), rounds.pack_witnesses(findings)
    return entry


def _signature(route: RouteResult) -> str:
    return f"{route.signature}; single precision" if route.precision == "single" else route.signature


def state_of(report: Report, depth: int | None = None) -> State:
    """Reduce a report to what is compared. With a depth, keep only what the rounds up to it found.

    Races are left out, since the next run may not meet them.
    """
    groups: dict[Key, list[Finding]] = {}
    for finding in report.findings:
        if finding.kind == RACE:
            continue
        kept = _up_to_depth(finding, depth) if depth and finding.check in DEEPER_CHECKS else finding
        if kept:
            groups.setdefault(key_of(report, kept), []).append(kept)
    pinned = {name: report.settings[name] for name in PINNED_SETTINGS if report.settings.get(name) is not None}
    programs = [route for route in report.routes if route.status != "skipped" and route.shape != "table"]
    uncounted = ("rows", *DEEPER_CHECKS) if depth else ("rows",)
    return State(
        kind=report.kind,
        settings=decisive(report.kind, report.settings) | pinned,
        routes={route.name: _signature(route) for route in programs},
        not_run={
            result.id: result.not_run for result in report.results if result.not_run and result.id not in uncounted
        },
        known=[_entry(key, findings) for key, findings in groups.items()],
        errors=dict(report.errors),
    )
