"""Findings gathered into the bugs that a maintainer would file."""

from collections.abc import Iterable
from typing import NamedTuple

from cg_verify.report.model import Counterexample, Finding


class Bug(NamedTuple):
    first: Finding
    """The finding with the smallest example."""
    worst: Counterexample | None
    """The example with the largest error, if that is another."""
    routes: list[str]
    failures: int


def _identity(finding: Finding) -> tuple[object, ...]:
    """A report without bug numbers has one bug for each route and kind."""
    if finding.bug:
        return finding.bug, finding.known
    scope = finding.check if finding.check in ("forbidden", "label-types") else finding.documented_range
    return finding.route, finding.kind, scope, finding.known


def _bug(findings: list[Finding]) -> Bug:
    first = min(findings, key=lambda finding: finding.smallest_j or 0)
    examples = [example for finding in findings for example in (finding.example, finding.worst) if example]
    worst = max(examples, key=lambda example: example.error or 0, default=None)
    if worst and first.example and (worst.error or 0) <= (first.example.error or 0):
        worst = None
    routes = list(dict.fromkeys(finding.route for finding in (first, *findings)))
    return Bug(first, worst, routes, sum(finding.failures for finding in findings))


def bugs(findings: Iterable[Finding]) -> list[Bug]:
    """Those in no baseline come first. Violated theorems follow from the others, and remarks are shown apart."""
    groups: dict[object, list[Finding]] = {}
    for finding in sorted(findings, key=lambda finding: finding.known):
        if finding.kind != "violation" and finding.check != "remarks":
            groups.setdefault(_identity(finding), []).append(finding)
    return [_bug(group) for group in groups.values()]


def leading(findings: Iterable[Finding]) -> list[Finding]:
    return [bug.first for bug in bugs(findings)]
