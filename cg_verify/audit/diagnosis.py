"""From the many failures of each bug to one small, confirmed example."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from cg_verify.audit import failures, grouping
from cg_verify.audit.examiner import Examiner
from cg_verify.audit.failures import VALID, Bucket, Failure, Spot
from cg_verify.audit.grouping import Cluster
from cg_verify.audit.ledger import Ledger
from cg_verify.report.model import DEEPER_CHECKS, FIRST_RULES, FORBIDDEN_CHECKS, SEARCH, Stage
from cg_verify.report.numbering import of_point
from cg_verify.symbols.symbol import Case
from cg_verify.targets.answers import CRASH_OR_HANG
from cg_verify.targets.caller import Caller
from cg_verify.targets.calls import Call, arguments, can_ask

RESTARTS = 24
"""Restarts that shrinking one failure may use up."""
STEPS, BLOCK_STEPS, BLOCKS_A_STEP = 60, 6, 5
ORDER_DEPENDENT = "order-dependent"
AFTER_THE_ROUNDS = 0
"""The stage of a failure that shrinking meets. A deeper run has the same rounds, but may not meet it."""


class Diagnosis:
    def __init__(self, caller: Caller, examiner: Examiner, ledger: Ledger) -> None:
        self.caller, self.examiner, self.ledger, self.route = caller, examiner, ledger, caller.route
        self._rules, self._symbol = examiner.standard.rules, caller.route.symbol
        self._met: list[Failure] = []
        """Failures with other symptoms, met on the way down from one."""

    def _identity(self, failure: Failure) -> tuple[object, ...]:
        return grouping.identity(failure.symptom, self._rules)

    def _afresh(self, before: Sequence[Call], failure: Failure) -> Failure:
        """What becomes of a failure's call in a process that has seen only the calls before. It may be right."""
        self.caller.close()
        for style, group in groupby(before, lambda call: call.style):
            self.caller.ask(self._symbol.array(call.labels for call in group), 1, style)
        cases = self._symbol.array([failure.labels])
        answers = self.caller.ask(cases, 1, failure.occasion.style)
        nearest, forbidden = np.array([float(failure.exact)]), failure.occasion.check in FORBIDDEN_CHECKS
        judged = self.examiner.against(cases, answers, nearest, lambda _: failure.exact, forbidden)
        return Failure.at(judged, 0, failure.occasion)

    def _candidates(self, labels: Case, tried: set[Case]) -> list[Case]:
        symbol, smallness = self._symbol, self._symbol.smallness
        found = set(symbol.smaller(labels, self.route.step))
        if self.route.shape == "block":
            triples = sorted({case[:3] for case in found if case[:3] != labels[:3]} - {case[:3] for case in tried})
            triples = [(a, b, c) for a, b, c in triples if (a + 1) * (b + 1) * (c + 1) <= self.route.block_entries]
            chosen = triples[:: max(1, len(triples) // BLOCKS_A_STEP)]
            return sorted((case for t in chosen for case in self.route.coupling.block_entries(*t)), key=smallness)
        usable = [case for case in found - tried if not symbol.broken_rule(case) and can_ask(self.route, case)]
        return sorted((case for case in usable if smallness(case) < smallness(labels)), key=smallness)

    def _shrunk(self, failure: Failure, others: Sequence[Cluster]) -> Failure:
        """It keeps its symptom, and stays clear of the `others`: the bugs that have the same."""
        allowed, tried = self.caller.restarts_used + RESTARTS, {failure.labels}
        for _ in range(BLOCK_STEPS if self.route.shape == "block" else STEPS):
            candidates = self._candidates(failure.labels, tried) if failure.size > self.route.exhaustive_two_j else []
            cases = self._symbol.array(candidates)
            answers = self.caller.ask(cases, min(1, allowed - self.caller.restarts_used), failure.occasion.style)
            judged, regions = self.examiner.judge(cases, answers), self._symbol.label_patterns(cases)
            tried |= {labels for labels, ran in zip(candidates, answers.ran, strict=True) if ran}
            alike = []
            for row in np.flatnonzero(judged.failed).tolist():
                found = Failure.at(judged, row, failure.occasion)
                if self._identity(found) != self._identity(failure):
                    self._met.append(found)
                elif not any(other.claims(found.size, regions[row]) for other in others):
                    alike.append(found)
            if not alike or alike[0].smallness >= failure.smallness:
                break
            failure = alike[0]
        return failure

    def _with_trigger(self, failure: Failure) -> Failure:
        """Halve the calls that came before the failure, for as long as one half still brings it about."""
        failure = failure._replace(symptom=failure.symptom._replace(kind=ORDER_DEPENDENT))
        batches, key = failure.occasion.history or [], arguments(self.route, failure.labels)
        history = [Call(tuple(row), batch.style) for batch in batches for row in batch.cases.tolist()]
        places = [n for n, call in enumerate(history) if arguments(self.route, call.labels) == key]
        before = history[: places[-1 if failure.occasion.check == "repeat" else 0]] if places else []
        while len(before) > 1:
            halves = before[: len(before) // 2], before[len(before) // 2 :]
            half = next((half for half in halves if _fails(self._afresh(half, failure))), None)
            if half is None:
                return failure._replace(confirmed=False)
            before = half
        again = self._afresh(before, failure)
        if _fails(again):
            return again._replace(symptom=failure.symptom, before=tuple(before))
        return failure._replace(confirmed=False)

    def _example(self, smallest: list[Failure], others: Sequence[Cluster]) -> Failure:
        """An example for these failures. Its symptom says what they really are."""
        first, right_alone = smallest[0], 0
        if first.symptom.kind == ORDER_DEPENDENT:
            return self._with_trigger(first)
        for failure in smallest:
            # A hang is looked for after one good call, so that it is not taken for compiling.
            warm_up = (
                [Call(self._symbol.small_case, failure.occasion.style)] if failure.symptom.kind == "time-out" else []
            )
            alone = self._afresh(warm_up, failure)
            right_alone += alone.symptom.kind == "right"
            if alone.symptom.kind == failure.symptom.kind:
                small = self._shrunk(failure, others) if failure.symptom.scope == VALID else failure
                if small is failure or failure.symptom.kind in CRASH_OR_HANG:
                    return small
                return small if self._afresh([], small).symptom.kind == small.symptom.kind else failure
        if right_alone == len(smallest) and first.symptom.kind not in CRASH_OR_HANG:
            return self._with_trigger(first)
        return first._replace(confirmed=False)

    def _set_example(self, spot: Spot, example: Failure) -> None:
        """The example counts as no further failure."""
        if self._rules == FIRST_RULES:
            spot = spot._replace(symptom=example.symptom)
        self.ledger.buckets.setdefault(spot, Bucket([example], example, example.size)).example = example

    def _diagnose(self, cluster: Cluster, others: Sequence[Cluster]) -> None:
        spot = _first_spot(cluster)
        smallest = failures.smallest(failure for bucket in cluster.buckets.values() for failure in bucket.smallest)
        example = self._example(smallest, others)
        if example.symptom.kind == ORDER_DEPENDENT != spot.symptom.kind:
            for old in cluster.buckets:
                if (old.check in DEEPER_CHECKS) == (spot.check in DEEPER_CHECKS):
                    self.ledger.put(_order_dependent(old), self.ledger.buckets.pop(old))
            spot = _order_dependent(spot)
        self._set_example(spot, example)

    def _follow_up(self, met: list[Failure]) -> None:
        """Between two sizes that were tried there may be a symptom that neither shows."""
        known = self._clusters_like(met[0])
        if known and met[0].smallness >= known[0].buckets[_first_spot(known[0])].first.smallness:
            return
        example = self._example(met, [])
        if not example.confirmed or example.symptom.kind != met[0].symptom.kind:
            return
        is_deeper = self.ledger.depth > 1
        if known and (_first_spot(known[0]).check in DEEPER_CHECKS) == is_deeper:
            self._set_example(_first_spot(known[0]), example)
            return
        check, undocumented = (
            SEARCH if is_deeper else "ladder",
            self.ledger.is_undocumented(self._symbol.array([met[0].labels])),
        )
        stage = Stage(AFTER_THE_ROUNDS if is_deeper else 1, 1, example.size / 2, example.error)
        bucket = Bucket(met[:1], met[0], met[0].size, [stage], {of_point(met[0].labels): met[0].error}, example)
        self.ledger.put(Spot(check, example.symptom, 0, -1, bool(undocumented[0])), bucket)
        self.ledger.groups[check, "shrinking" if is_deeper else ""][example.symptom.kind] += 1

    def _clusters_like(self, failure: Failure) -> list[Cluster]:
        alike = {
            spot: bucket
            for spot, bucket in self.ledger.buckets.items()
            if grouping.identity(spot.symptom, self._rules) == self._identity(failure)
        }
        return grouping.clusters(alike, self._rules)

    def run(self) -> None:
        """Gives an example to each bug whose smallest failure has none yet."""
        try:
            for cluster in grouping.clusters(self.ledger.buckets, self._rules):
                spot = _first_spot(cluster)
                first = cluster.buckets[spot]
                if first.example is None and (spot.check in DEEPER_CHECKS) == (self.ledger.depth > 1):
                    self._diagnose(cluster, [c for c in self._clusters_like(first.first) if spot not in c.buckets])
            met: dict[object, list[Failure]] = {}
            for failure in sorted(self._met, key=lambda failure: failure.smallness):
                met.setdefault(self._identity(failure), []).append(failure)
            for group in met.values():
                self._follow_up(failures.smallest(group))
        finally:
            self.caller.close()


def _fails(failure: Failure) -> bool:
    return failure.symptom.kind not in ("right", "not-run")


def _first_spot(cluster: Cluster) -> Spot:
    """The one with the smallest failure. Of equals, one of the first round."""
    return min(cluster.buckets, key=lambda spot: (cluster.buckets[spot].first.smallness, spot.check in DEEPER_CHECKS))


def _order_dependent(spot: Spot) -> Spot:
    return spot._replace(symptom=spot.symptom._replace(kind=ORDER_DEPENDENT))
