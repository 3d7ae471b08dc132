"""Findings gathered into the bugs that a maintainer would file."""

from collections.abc import Iterable
from typing import NamedTuple

from cg_verify.report import wording
from cg_verify.report.model import ORDER_DEPENDENT, Counterexample, Finding
from cg_verify.text import counted

GRADED_KINDS = ("wrong-value", "false-zero", ORDER_DEPENDENT)
"""The kinds of failure that are gross or not by the size of the error."""


class Bug(NamedTuple):
    """The findings that have one cause, across checks and routes."""

    first: Finding
    """The finding with the smallest example."""
    worst: Counterexample | None
    """The example with the largest error, if that is another."""
    routes: list[str]
    failures: int
    findings: list[Finding]

    @property
    def title(self) -> str:
        return f"{wording.kind(self.first.kind)} in {', '.join(self.routes)}"

    @property
    def checks(self) -> list[str]:
        return list(dict.fromkeys(finding.check for finding in self.findings))

    @property
    def description(self) -> str:
        """A few sentences on how often, how badly, where and why it fails, as far as the report says."""
        unusual = wording.circumstance(self.first.check)
        clauses = [counted(self.failures, "failure") + unusual]
        is_gross = any(finding.gross for finding in self.findings)
        if is_gross and not unusual:
            clauses.append("gross")
        elif self.first.bug and self.first.kind in GRADED_KINDS and not is_gross:
            clauses.append("none gross")
        if self.first.smallest_j is not None:
            clauses.append(f"from j = {self.first.smallest_j:g}")
        ranges = {finding.documented_range for finding in self.findings}
        if where := " and ".join(side for side in ("inside", "beyond") if side in ranges):
            clauses.append(f"{where} the range that the library documents")
        sentences = [", ".join(clauses)]
        if all(finding.region for finding in self.findings):
            sentences.append(f"Region: {self.first.region}")
        if self.first.cause:
            subject = "the process " if self.first.kind == "crash" else ""
            sentences.append(f"Cause: {subject}{self.first.cause.rstrip('.')}")
        return ". ".join(sentences) + "."

    @property
    def examples(self) -> dict[str, Counterexample]:
        """The smallest and the worst example, by their headings."""
        found = {"Smallest": self.first.example, "Worst": self.worst}
        return {heading: example for heading, example in found.items() if example}

    def as_text(self) -> str:
        lines = [self.description]
        for heading, example in self.examples.items():
            route = f" in {example.route}" if len(self.routes) > 1 else ""
            lines.append(f"{heading}{route}: {wording.example_text(example)}")
        return "\n".join(lines)


def _bug_key(finding: Finding) -> tuple[object, ...]:
    """Return what the findings of one bug share. A report without bug numbers has a bug for each route and kind."""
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
    return Bug(first, worst, routes, sum(finding.failures for finding in findings), findings)


def bugs(findings: Iterable[Finding]) -> list[Bug]:
    """Group findings into bugs, with those that no baseline accepts first.

    Violated theorems are left out, since they follow from the other findings. So are remarks, which are shown apart.
    """
    groups: dict[object, list[Finding]] = {}
    for finding in sorted(findings, key=lambda finding: finding.known):
        if finding.kind != "violation" and finding.check != "remarks":
            groups.setdefault(_bug_key(finding), []).append(finding)
    return [_bug(group) for group in groups.values()]


def leading(findings: Iterable[Finding]) -> list[Finding]:
    """Return the finding with the smallest example of each bug."""
    return [bug.first for bug in bugs(findings)]
