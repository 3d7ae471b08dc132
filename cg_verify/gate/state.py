"""A run reduced to what a later run is compared with, and that comparison."""

from collections.abc import Mapping
from typing import NamedTuple

from msgspec import Struct

from cg_verify.report import numbering, wording
from cg_verify.report.model import KINDS, Count, Finding, Report, Setting
from cg_verify.text import counted

DECISIVE = {
    "check": ("only", "max_weight", "digits", "seed", "samples"),
    "audit": (
        *("case_set", "max_j", "samples", "seed", "route", "max_restarts", "atol", "rtol", "precision"),
        *("order", "labels", "spins", "quantity", "convention", "values", "columns"),
    ),
}
"""The settings that decide which cases there are and how they are judged."""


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

    @property
    def key(self) -> tuple[str, str, str]:
        return self.route, self.check, self.kind

    @property
    def name(self) -> str:
        return f"{self.route + ': ' if self.route else ''}{KINDS.get(self.kind, self.kind)} in {self.check}"


class State(Struct, kw_only=True):
    kind: str
    settings: dict[str, Setting]
    routes: dict[str, str] = {}
    """How each route was read. If that changes, other cases are asked for."""
    not_run: dict[str, Count] = {}
    known: list[Known] = []


def key_of(report: Report, finding: Finding) -> tuple[str, str, str]:
    follows = report.kind == "audit" and finding.kind == "violation"
    return finding.route, "theorems" if follows else finding.check, finding.kind


def decisive(kind: str, settings: Mapping[str, Setting]) -> dict[str, Setting]:
    return {name: value for name in DECISIVE[kind] if (value := settings.get(name)) is not None and value != []}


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


def state_of(report: Report) -> State:
    groups: dict[tuple[str, str, str], list[Finding]] = {}
    for finding in report.findings:
        groups.setdefault(key_of(report, finding), []).append(finding)
    known = []
    for (route, check, kind), findings in groups.items():
        entry = Known(route=route, check=check, kind=kind, failures=sum(f.failures for f in findings), reason="")
        entry.from_j = min((f.smallest_j for f in findings if f.smallest_j is not None), default=None)
        if check == "theorems":
            entry.claims = [finding.check for finding in findings]
        else:
            entry.example = wording.place(findings[0].example) if findings[0].example else ""
        if kind == "convention":
            entry.convention = findings[0].numbers
        elif all(finding.numbers for finding in findings):
            entry.cases = numbering.pack(n for finding in findings for n in numbering.unpack(finding.numbers))
        known.append(entry)
    programs = [route for route in report.routes if route.status != "skipped" and route.shape != "table"]
    return State(
        kind=report.kind,
        settings=decisive(report.kind, report.settings),
        routes={
            route.name: route.signature + "; single precision" * (route.precision == "single") for route in programs
        },
        not_run={result.id: result.not_run for result in report.results if result.not_run and result.id != "rows"},
        known=known,
    )


class Changes(NamedTuple):
    regressions: dict[tuple[str, str, str], str]
    fixes: list[str]
    gaps: list[str]
    """What was checked before and is not now."""


def _cases_only_in(one: Known, other: Known) -> int:
    more = max(0, one.failures - other.failures)
    if one.cases and other.cases:
        return max(more, len(numbering.unpack(one.cases) - numbering.unpack(other.cases)))
    return more


def _regression(old: Known | None, new: Known) -> str | None:
    if old is None or old.convention != new.convention:
        return (
            f"new, in {', '.join(new.claims)}"
            if new.claims
            else f"new, {counted(new.failures, 'case')}, such as {new.example}"
        )
    if new.claims:
        claims = [claim for claim in new.claims if claim not in old.claims]
        return f"now also {', '.join(claims)}" if claims else None
    if new.from_j is not None and old.from_j is not None and new.from_j < old.from_j:
        return f"now from j = {new.from_j:g} instead of {old.from_j:g}, at {new.example}"
    added = _cases_only_in(new, old)
    return f"{counted(added, 'case')} that did not fail before" if added else None


def compare(old: State, new: State) -> Changes:
    before, after = ({entry.key: entry for entry in state.known} for state in (old, new))
    regressions = {key: f"{e.name}: {why}" for key, e in after.items() if (why := _regression(before.get(key), e))}
    for name, reading in old.routes.items():
        if new.routes.get(name) != reading:
            now = f"is now read as: {new.routes[name]}; before: {reading}" if name in new.routes else "is gone"
            regressions[name, "", ""] = f"{name} {now}"
    gaps = [
        f"{check}: {counted(count, 'case')} not run, where before there were {old.not_run.get(check, 0):,}"
        for check, count in new.not_run.items()
        if count > old.not_run.get(check, 0)
    ]
    fixes = []
    for key, entry in before.items():
        if gaps or (entry.route, "", "") in regressions:  # a case that was not run has not been seen to pass
            continue
        if key not in after:
            fixes.append(
                f"{entry.name}: no longer fails" + (f" (it began at j = {entry.from_j:g})" if entry.from_j else "")
            )
        elif claims := [claim for claim in entry.claims if claim not in after[key].claims]:
            fixes.append(f"{entry.name}: no longer {', '.join(claims)}")
        elif not entry.claims and (gone := _cases_only_in(entry, after[key])):
            fixes.append(f"{entry.name}: {gone:,} of {counted(entry.failures, 'case')} no longer fail")
    return Changes(regressions, fixes, gaps)
