"""A run reduced to what a later run is compared with."""

import math
from collections.abc import Mapping

from msgspec import Struct
from msgspec.structs import replace

from cg_verify.gate import traces
from cg_verify.report import numbering, wording
from cg_verify.report.model import (
    CALLING,
    DEEPER_CHECKS,
    FIRST_RULES,
    FORBIDDEN_CHECKS,
    KINDS,
    RACE,
    REMARKS,
    Count,
    Counterexample,
    Finding,
    Report,
    Setting,
)

DECISIVE = {
    "check": ("only", "max_weight", "digits", "seed", "samples", "claims", "suite"),
    "audit": (
        *("case_set", "max_j", "samples", "seed", "route", "max_restarts", "atol", "rtol", "precision"),
        *("order", "labels", "spins", "quantity", "convention", "values", "columns", "strict"),
        *("axes", "m_order", "basis", "where"),
    ),
}
"""The settings that decide which cases there are and how they are judged."""
PINNED = ("depth", "rules")
"""These do too, but a run takes them from its baseline, and two reports may differ in them."""

WITHOUT_CASES = ("remarks", CALLING)
"""In these checks only the kinds of failure are compared."""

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
    """In an audit, violated theorems follow from wrong values. One entry lists them all."""
    convention: str = ""
    cases: str = ""
    """Which cases fail, packed. Empty if they are too many, and then only their number is compared."""
    errors: str = ""
    """How bad each of those is, packed."""
    worst_error: float | None = None
    gross: bool | None = None
    """None if sizes were not recorded."""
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
        return f"{self.route + ': ' if self.route else ''}{(KINDS | REMARKS).get(self.kind, self.kind)} in {self.check}"


class State(Struct, kw_only=True):
    kind: str
    settings: dict[str, Setting]
    routes: dict[str, str] = {}
    """How each route was read. If that changes, other cases are asked for."""
    not_run: dict[str, Count] = {}
    known: list[Known] = []

    @property
    def depth(self) -> int:
        """An audit from before there were rounds had the cases of the first."""
        return int(str(self.settings.get("depth", 1)))

    @property
    def rules(self) -> int:
        return int(str(self.settings.get("rules", FIRST_RULES)))


def key_of(report: Report, finding: Finding) -> Key:
    follows = report.kind == "audit" and finding.kind == "violation"
    return finding.route, "theorems" if follows else finding.check, finding.kind


def races(report: Report) -> list[str]:
    """A sentence for each route whose race would fail the run."""
    return [
        f"{finding.route} has a {KINDS[RACE]}. A race is not seen in every run, so it is not compared."
        for finding in report.findings
        if finding.kind == RACE
    ]


def decisive(kind: str, settings: Mapping[str, Setting]) -> dict[str, Setting]:
    found = {name: settings.get(name) for name in DECISIVE[kind]}
    return {name: value for name, value in found.items() if value is not None and value is not False and value != []}


def differences(old: Mapping[str, Setting], new: Mapping[str, Setting]) -> str:
    """
    >>> differences({"max_j": 50, "seed": 0}, {"max_j": 60, "seed": 0, "atol": 0.1})
    'max-j was 50 and is 60; atol was not set and is 0.1'
    """
    return "; ".join(
        f"{name.replace('_', '-')} was {old.get(name, 'not set')} and is {new.get(name, 'not set')}"
        for name in {**old, **new}
        if old.get(name) != new.get(name)
    )


def _up_to(finding: Finding, depth: int) -> Finding | None:
    """A finding of the deeper rounds, as far as it was known at this depth."""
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


def _entry(key: Key, findings: list[Finding], has_sizes: bool) -> Known:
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
    if has_sizes and check not in WITHOUT_CASES:
        errors = [e.error for f in findings for e in (f.example, f.worst) if e]
        worst = max(filter(None, errors + [stage.worst_error for f in findings for stage in f.stages]), default=0)
        entry.worst_error, entry.gross = float(f"{worst:.4g}") or None, any(finding.gross for finding in findings)
        entry.gross_from_j = min((f.smallest_j for f in findings if f.gross and f.smallest_j is not None), default=None)
        if check in FORBIDDEN_CHECKS:
            entry.broken_rules = sorted({_broken_rule(finding.example) for finding in findings if finding.example})
    if check in DEEPER_CHECKS:
        entry.rounds, entry.witnesses = traces.pack_rounds(findings), traces.pack_witnesses(findings)
    return entry


def state_of(report: Report, depth: int | None = None) -> State:
    """With a depth, only what the rounds up to it have found. Races are left out: the next run may differ."""
    groups: dict[Key, list[Finding]] = {}
    for finding in report.findings:
        if finding.kind == RACE:
            continue
        if seen := _up_to(finding, depth) if depth and finding.check in DEEPER_CHECKS else finding:
            groups.setdefault(key_of(report, seen), []).append(seen)
    programs = [route for route in report.routes if route.status != "skipped" and route.shape != "table"]
    uncounted = ("rows", *(DEEPER_CHECKS if depth else ()))
    return State(
        kind=report.kind,
        settings=decisive(report.kind, report.settings)
        | {name: report.settings[name] for name in PINNED if report.settings.get(name)},
        routes={
            route.name: route.signature + "; single precision" * (route.precision == "single") for route in programs
        },
        not_run={
            result.id: result.not_run for result in report.results if result.not_run and result.id not in uncounted
        },
        known=[
            _entry(key, findings, has_sizes=any(f.bug or f.errors for f in findings))
            for key, findings in groups.items()
        ],
    )
