"""Puts a route's failures and remarks into the result model."""

from collections.abc import Iterator
from collections.abc import Set as AbstractSet
from typing import Literal, NamedTuple

from msgspec.structs import replace

from cg_verify.audit.evidence import failures, grouping
from cg_verify.audit.evidence.failures import Bucket, BucketKey, Failure
from cg_verify.audit.evidence.grouping import Cluster
from cg_verify.audit.evidence.record import MOST_LISTED, Evidence
from cg_verify.audit.present.remark_texts import remark_text
from cg_verify.audit.present.values import show_answer, show_exact
from cg_verify.audit.route_audit import RouteAudit
from cg_verify.report import numbering
from cg_verify.report.model import (
    CALLING,
    DEEPER_CHECKS,
    EVERY_SIZE,
    FORBIDDEN_CHECKS,
    ORDER_DEPENDENT,
    Counterexample,
    Finding,
    RouteRemark,
)
from cg_verify.report.numbering import Size
from cg_verify.symbols.symbol import GENERAL, LABEL_PATTERNS, Case
from cg_verify.targets.python import PythonTarget
from cg_verify.targets.repeating import Lost


class RouteBug(NamedTuple):
    """One bug of one route, with a finding for each check that has met it."""

    findings: list[Finding]
    symptom: tuple[object, ...]
    failing_cases: AbstractSet[Case | str]
    """Some of them. Another route that fails alike at one of these shows the same bug."""


def documented_range(evidence: Evidence, failure: Failure) -> Literal["inside", "beyond"] | None:
    """Where a failure lies in relation to the range that the library documents, if it documents one."""
    if evidence.route.documented_j is None or failure.context.check in FORBIDDEN_CHECKS:
        return None
    return "beyond" if evidence.is_undocumented(failure.symbol.array([failure.labels]))[0] else "inside"


class RouteFindings:
    """The bugs and remarks of one route. `command` repeats the whole audit."""

    def __init__(self, audit: RouteAudit, command: str) -> None:
        self._audit, self._route, self._evidence, self._command = audit, audit.route, audit.evidence, command

    def bugs(self) -> list[RouteBug]:
        clusters = grouping.clusters(self._evidence.buckets, self._audit.judge.rules)
        return [*self._undeclared_convention(), *map(self._bug, clusters), *self._broken_promises()]

    def remarks(self) -> list[RouteRemark]:
        name = self._route.name
        noted = [
            RouteRemark(name, kind, remark_text(kind, about, note), note.cases, self._example(note.example, kind))
            for (kind, about), note in sorted(self._evidence.notes.found.items())
        ]
        faults = [fault for fault in self._evidence.calling_faults.values() if not fault.breaks_promise]
        return noted + [RouteRemark(name, fault.kind, fault.text, fault.cases, fault.example) for fault in faults]

    def _example(self, failure: Failure, kind: str, detail: str = "") -> Counterexample:
        route, context = self._route, failure.context
        target, calls = self._audit.target, [*failure.earlier_calls, failure.call]
        if isinstance(target, PythonTarget) and target.is_called_from_python:
            reproduce = target.reproducer_showing(route, calls, failure.answer)
        else:
            reproduce = target.reproducer(route, calls)
        if context.check in FORBIDDEN_CHECKS:
            detail = f"Broken rule: {context.group}."
        elif context.check == "label-types":
            detail = f"Labels as {context.group}."
        if not failure.confirmed:
            detail = f"{detail} It was not seen again when called alone.".strip()
            reproduce = self._command if kind == ORDER_DEPENDENT or isinstance(failure.answer, Lost) else reproduce
        return Counterexample(
            route.symbol.as_input(failure.labels),
            show_exact(failure.exact),
            show_answer(failure.answer),
            reproduce,
            detail,
            route.symbol.name(failure.labels),
            route.name,
            kind,
            failure.error,
        )

    def _undeclared_convention(self) -> Iterator[RouteBug]:
        found, declared = self._audit.judge.convention, self._audit.budget.convention
        if found != declared:
            detail, shown = found.advice(declared, self._route.symbol.usual), self._evidence.convention_example
            example = self._example(shown, "convention", detail) if shown else Counterexample({}, "", "", "", detail)
            finding = Finding(self._route.name, "convention", "convention", 1, None, None, example, str(found))
            yield RouteBug([finding], ("convention", found), set())

    def _finding(self, buckets: dict[BucketKey, Bucket], pattern: str) -> Finding:
        """Sums up the buckets that one bug has in one check."""
        key, count = next(iter(buckets)), sum(bucket.count for bucket in buckets.values())
        kind = key.symptom.kind
        shrunk = [bucket.example for bucket in buckets.values() if bucket.example]
        example = failures.smallest(shrunk or (bucket.first for bucket in buckets.values()))[0]
        if kind == ORDER_DEPENDENT and not shrunk:
            example = example._replace(confirmed=False)
        finding = Finding(
            self._route.name,
            key.check,
            kind,
            count,
            None if key.check in FORBIDDEN_CHECKS else example.two_j / 2,
            documented_range(self._evidence, example),
            self._example(example, kind),
            gross=any(each.symptom.gross for each in buckets),
            cause=key.symptom.cause,
            region=pattern,
        )
        worst = failures.worst(bucket.worst for bucket in buckets.values())
        if (worst.error or 0) > (example.error or 0):
            finding.worst = self._example(worst._replace(confirmed=kind != ORDER_DEPENDENT), kind)
        sizes = {
            number: Size.of(error, each.symptom.gross)
            for each, bucket in buckets.items()
            for number, error in bucket.errors.items()
        }
        if key.check in DEEPER_CHECKS:
            finding.stages = failures.by_round(stage for bucket in buckets.values() for stage in bucket.stages)
        is_listed_whole = key.check == EVERY_SIZE and len(sizes) == count <= MOST_LISTED
        if key.check not in DEEPER_CHECKS or is_listed_whole:
            finding.numbers, finding.errors = numbering.pack(sizes), numbering.pack_sizes(sizes)
        if key.check not in DEEPER_CHECKS:  # a case that only shrinking has met belongs to no batch
            batches = self._audit.failing_batches
            finding.batches = numbering.pack_batches({number: batches.get((key.check, number), 0) for number in sizes})
        return finding

    def _bug(self, cluster: Cluster) -> RouteBug:
        by_check: dict[object, dict[BucketKey, Bucket]] = {}
        for key, bucket in sorted(cluster.buckets.items(), key=lambda item: item[1].first.smallness):
            by_check.setdefault((key.check, key.symptom.scope, key.is_undocumented), {})[key] = bucket
        patterns = [] if GENERAL in cluster.patterns else [LABEL_PATTERNS[each] for each in sorted(cluster.patterns)]
        _, kind, cause, gross = next(iter(cluster.buckets)).symptom
        symbols = "coefficients" if self._route.symbol.is_main else self._route.quantity  # CG and 3j may share a bug
        return RouteBug(
            [self._finding(buckets, " or ".join(patterns)) for buckets in by_check.values()],
            (symbols, kind, cause, gross),
            {failure.labels for bucket in cluster.buckets.values() for failure in bucket.smallest},
        )

    def _broken_promises(self) -> Iterator[RouteBug]:
        for fault in self._evidence.calling_faults.values():
            if fault.breaks_promise:
                example = replace(fault.example, detail=f"{fault.text} {fault.example.detail}".strip())
                finding = Finding(self._route.name, CALLING, fault.kind, 1, example=example)
                yield RouteBug([finding], (CALLING, fault.kind, fault.text), {example.case})


def as_finding(remark: RouteRemark) -> Finding:
    """The failure that `--strict` makes of a remark."""
    return Finding(remark.route, "remarks", remark.kind, remark.cases, example=remark.example)


def number_bugs(bugs_by_route: list[list[RouteBug]]) -> None:
    """Gives the findings their bug's number. Bugs of different routes that are plainly one share it."""
    numbered: list[dict[int, RouteBug]] = []
    for route, bugs in enumerate(bugs_by_route):
        for bug in bugs:
            for same in numbered:
                is_alike = any(
                    bug.symptom == other.symptom and bug.failing_cases & other.failing_cases for other in same.values()
                )
                if is_alike and route not in same:
                    same[route] = bug
                    break
            else:
                numbered.append({route: bug})
    for number, same in enumerate(numbered, 1):
        for finding in (finding for bug in same.values() for finding in bug.findings):
            finding.bug = number
