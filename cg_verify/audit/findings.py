"""A route's failures and remarks in the result model."""

from collections.abc import Iterator
from collections.abc import Set as AbstractSet
from typing import Literal, NamedTuple

from msgspec.structs import replace

from cg_verify.audit import failures, grouping, remarks
from cg_verify.audit.failures import Bucket, Failure, Spot
from cg_verify.audit.grouping import Cluster
from cg_verify.audit.ledger import MOST_RECORDED
from cg_verify.audit.route_audit import RouteAudit
from cg_verify.audit.showing import show_answer, show_exact
from cg_verify.report import numbering
from cg_verify.report.model import (
    CALLING,
    DEEPER_CHECKS,
    EVERY_SIZE,
    FORBIDDEN_CHECKS,
    Counterexample,
    Finding,
    RouteRemark,
)
from cg_verify.report.numbering import Size
from cg_verify.symbols.symbol import LABEL_PATTERNS, Case
from cg_verify.targets.calls import Call
from cg_verify.text import portable


class RouteBug(NamedTuple):
    findings: list[Finding]
    symptom: tuple[object, ...]
    witnesses: AbstractSet[Case | str]
    """Some of its failing cases. Another route that fails alike at one of them shows the same bug."""


class Findings:
    def __init__(self, audit: RouteAudit, command: str) -> None:
        """`command` repeats the whole audit."""
        self._audit, self._route, self._command = audit, audit.route, command
        self._faults = list(audit.calling.faults.values()) if audit.calling else []

    def counterexample(self, failure: Failure, kind: str, detail: str = "") -> Counterexample:
        route, occasion = self._route, failure.occasion
        calls: list[Call] = [*failure.before, failure.call]
        reproduce = self._audit.target.reproducer(route, calls)
        if occasion.check in FORBIDDEN_CHECKS:
            detail = f"Broken rule: {occasion.why}."
        elif occasion.check == "label-types":
            detail = f"Labels as {occasion.why}."
        if not failure.confirmed:
            detail = f"{detail} It was not seen again when called alone.".strip()
            reproduce = self._command if kind == "order-dependent" else reproduce
        return Counterexample(
            route.symbol.as_input(failure.labels),
            show_exact(failure.exact),
            portable(show_answer(failure.answer), 600),
            reproduce,
            detail,
            route.symbol.name(failure.labels),
            route.name,
            kind,
            failure.error,
        )

    def documented_range(self, failure: Failure) -> Literal["inside", "beyond"] | None:
        if self._route.documented_j is None or failure.occasion.check in FORBIDDEN_CHECKS:
            return None
        return (
            "beyond" if self._audit.ledger.is_undocumented(self._route.symbol.array([failure.labels]))[0] else "inside"
        )

    def convention(self) -> list[RouteBug]:
        first, found = self._audit.first, self._audit.examiner.convention
        if found == first.declared:
            return []
        detail = found.advice(first.declared, self._route.symbol.usual)
        example = Counterexample({}, "", "", "", detail)
        if first.convention_example:
            example = self.counterexample(first.convention_example, "convention", detail)
        finding = Finding(self._route.name, "convention", "convention", 1, None, None, example, str(found))
        return [RouteBug([finding], ("convention", found), set())]

    def _finding(self, buckets: dict[Spot, Bucket], region: str) -> Finding:
        spot, count = next(iter(buckets)), sum(bucket.count for bucket in buckets.values())
        kind = spot.symptom.kind
        diagnosed = [bucket.example for bucket in buckets.values() if bucket.example]
        example = failures.smallest(diagnosed or (bucket.first for bucket in buckets.values()))[0]
        if kind == "order-dependent" and not diagnosed:
            example = example._replace(confirmed=False)
        worst = failures.worst(bucket.worst for bucket in buckets.values())
        finding = Finding(
            self._route.name,
            spot.check,
            kind,
            count,
            None if spot.check in FORBIDDEN_CHECKS else example.size / 2,
            self.documented_range(example),
            self.counterexample(example, kind),
            gross=any(each.symptom.gross for each in buckets),
            cause=spot.symptom.cause,
            region=region,
        )
        if (worst.error or 0) > (example.error or 0):
            finding.worst = self.counterexample(worst._replace(confirmed=kind != "order-dependent"), kind)
        sizes = {
            number: Size.of(error, each.symptom.gross)
            for each, bucket in buckets.items()
            for number, error in bucket.errors.items()
        }
        if spot.check in DEEPER_CHECKS:
            finding.stages = failures.merged(stage for bucket in buckets.values() for stage in bucket.stages)
        if spot.check not in DEEPER_CHECKS or (spot.check == EVERY_SIZE and len(sizes) == count <= MOST_RECORDED):
            finding.numbers, finding.errors = numbering.pack(sizes), numbering.pack_sizes(sizes)
        return finding

    def _bug(self, cluster: Cluster) -> RouteBug:
        groups: dict[object, dict[Spot, Bucket]] = {}
        for spot, bucket in sorted(cluster.buckets.items(), key=lambda item: item[1].first.smallness):
            groups.setdefault((spot.check, spot.symptom.scope, spot.undocumented), {})[spot] = bucket
        region = "" if 0 in cluster.regions else " or ".join(LABEL_PATTERNS[each] for each in sorted(cluster.regions))
        witnesses = {failure.labels for bucket in cluster.buckets.values() for failure in bucket.smallest}
        symptom = next(iter(cluster.buckets)).symptom
        return RouteBug(
            [self._finding(group, region) for group in groups.values()],
            (self._route.symbol.is_main or self._route.quantity, *symptom[1:]),
            witnesses,
        )

    def _broken_promises(self) -> Iterator[RouteBug]:
        for fault in self._faults:
            if fault.breaks_promise:
                example = replace(fault.example, detail=f"{fault.text} {fault.example.detail}".strip())
                finding = Finding(self._route.name, CALLING, fault.kind, 1, example=example)
                yield RouteBug([finding], (CALLING, fault.kind, fault.text), {example.case})

    def bugs(self) -> list[RouteBug]:
        clusters = grouping.clusters(self._audit.ledger.buckets, self._audit.examiner.standard.rules)
        return [*self.convention(), *map(self._bug, clusters), *self._broken_promises()]

    def remarks(self) -> list[RouteRemark]:
        noted = [
            RouteRemark(
                self._route.name,
                kind,
                remarks.sentence(kind, about, note),
                note.cases,
                self.counterexample(note.example, kind),
            )
            for (kind, about), note in sorted(self._audit.ledger.notes.found.items())
        ]
        return noted + [
            RouteRemark(self._route.name, fault.kind, fault.text, fault.cases, fault.example)
            for fault in self._faults
            if not fault.breaks_promise
        ]


def as_finding(remark: RouteRemark) -> Finding:
    """What `--strict` makes of a remark."""
    return Finding(remark.route, "remarks", remark.kind, remark.cases, example=remark.example)


def number_bugs(routes: list[list[RouteBug]]) -> None:
    """Gives the findings their bug's number. Bugs of different routes that are plainly one share it."""
    numbered: list[list[tuple[int, RouteBug]]] = []
    for route, bugs in enumerate(routes):
        for bug in bugs:
            twins = (
                group
                for group in numbered
                if all(other_route != route for other_route, _ in group)
                and any(other.symptom == bug.symptom and other.witnesses & bug.witnesses for _, other in group)
            )
            if (group := next(twins, None)) is None:
                numbered.append([(route, bug)])
            else:
                group.append((route, bug))
    for number, group in enumerate(numbered, 1):
        for finding in (finding for _, bug in group for finding in bug.findings):
            finding.bug = number
