"""Finds one small, confirmed example for each bug.

The bug's smallest failure is called again in a fresh process. If it comes back, simpler labels are tried for as long
as they fail in the same way. If it does not, the earlier calls that bring it about are narrowed down by bisection.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby

import numpy as np

from cg_verify.audit.evidence import failures, grouping
from cg_verify.audit.evidence.failures import MOST_CALLS_LISTED, VALID, Bucket, BucketKey, Failure
from cg_verify.audit.evidence.grouping import Cluster
from cg_verify.audit.evidence.record import add_bucket
from cg_verify.audit.execute import Executor, Request
from cg_verify.audit.route_audit import SHRINKING_LANE, RouteAudit, Task
from cg_verify.report.model import DEEPER_CHECKS, FORBIDDEN_CHECKS, ORDER_DEPENDENT, SEARCH, Stage
from cg_verify.report.numbering import of_point
from cg_verify.symbols.region import some_cases
from cg_verify.symbols.symbol import GENERAL, Case
from cg_verify.targets.answers import CRASH_OR_HANG
from cg_verify.targets.calls import Call, answered, arguments, can_ask
from cg_verify.targets.repeating import Lost

RESTARTS_PER_FAILURE = 24
STEPS, STEPS_FOR_BLOCKS, BLOCKS_PER_STEP = 60, 6, 5
AFTER_THE_ROUNDS = 0
"""The round that a failure is listed under if shrinking meets it. A deeper run may not meet it."""
NO_BAND = -1
REPEAT_MARGIN = 2
"""One call is repeated this many times as often as calls were made before a crash, since a leak is not exact."""


def _fails(failure: Failure) -> bool:
    return failure.symptom.kind not in ("right", "not-run")


def _as_order_dependent(key: BucketKey) -> BucketKey:
    return key._replace(symptom=key.symptom._replace(kind=ORDER_DEPENDENT))


class ExampleFinder:
    """Makes the calls that confirm and shrink failures."""

    def __init__(self, executor: Executor, met: list[Failure]) -> None:
        """Failures with other symptoms that turn up on the way are added to `met`."""
        self._executor, self._met, self._caller = executor, met, executor.caller
        self._route, self._symbol, self._rules = executor.judge.route, executor.judge.route.symbol, executor.judge.rules

    @property
    def _small_case(self) -> Case:
        region = self._route.region
        return self._symbol.at(some_cases(region), 0) if region else self._symbol.small_case

    def _in_a_fresh_process(self, earlier: Sequence[Call], failure: Failure) -> Failure:
        """Repeats a failure's call after only these calls. The outcome may be "right"."""
        self._caller.close()
        for style, group in groupby(earlier, lambda call: call.style):
            self._executor.ask(Request("", "", self._symbol.array(call.labels for call in group), style=style))
        cases, judge = self._symbol.array([failure.labels]), self._executor.judge
        answers = self._executor.ask(Request("", "", cases, style=failure.context.style)).answers
        assert answers is not None
        if failure.context.check in FORBIDDEN_CHECKS:
            return Failure.at(judge.judge_forbidden(cases, answers), 0, failure.context)
        judged = judge.judge_against(cases, answers, np.array([float(failure.exact)]), lambda _: failure.exact)
        return Failure.at(judged, 0, failure.context)

    def _simpler_cases(self, labels: Case, tried: set[Case]) -> list[Case]:
        """The cases to try next, smallest first."""
        route, symbol, smallness = self._route, self._symbol, self._symbol.smallness
        found = set(symbol.smaller(labels, route.step))
        if route.region:
            nearest = route.region.near(symbol.array(sorted(found)), symbol.two_j(labels)).cases
            found = set(map(tuple, nearest.tolist()))
        if route.shape == "block":
            triples = sorted({case[:3] for case in found if case[:3] != labels[:3]} - {case[:3] for case in tried})
            triples = [(a, b, c) for a, b, c in triples if (a + 1) * (b + 1) * (c + 1) <= route.block_entries]
            chosen = triples[:: max(1, len(triples) // BLOCKS_PER_STEP)]
            entries = answered(route, symbol.array((*triple, 0, 0, 0) for triple in chosen))
            return list(map(tuple, entries[symbol.by_smallness(entries)].tolist()))
        usable = [case for case in found - tried if not symbol.broken_rule(case) and can_ask(route, case)]
        return sorted((case for case in usable if smallness(case) < smallness(labels)), key=smallness)

    def _shrunk(self, failure: Failure, other_bugs: Sequence[Cluster]) -> Failure:
        """Moves to ever simpler labels that fail alike, without wandering into another bug with the same symptom."""
        restart_limit, tried = self._caller.restarts_used + RESTARTS_PER_FAILURE, {failure.labels}
        context, traits = failure.context, grouping.traits(failure.symptom, self._rules)
        for _ in range(STEPS_FOR_BLOCKS if self._route.shape == "block" else STEPS):
            if failure.two_j <= self._route.exhaustive_two_j:
                break
            candidates = self._simpler_cases(failure.labels, tried)
            cases, restarts = self._symbol.array(candidates), min(1, restart_limit - self._caller.restarts_used)
            judged = self._executor.try_out(Request(context.check, context.group, cases, restarts, context.style))
            tried |= {labels for labels, ran in zip(candidates, judged.answers.ran, strict=True) if ran}
            patterns, alike = self._symbol.label_patterns(cases), []
            for row in np.flatnonzero(judged.failed).tolist():
                found = Failure.at(judged, row, context)
                if grouping.traits(found.symptom, self._rules) != traits:
                    self._met.append(found)
                elif not any(other.covers(found.two_j, patterns[row]) for other in other_bugs):
                    alike.append(found)
            if not alike or alike[0].smallness >= failure.smallness:
                break
            failure = alike[0]
        return failure

    def _with_earlier_calls(self, failure: Failure) -> Failure:
        """Halves the calls that came before a failure, for as long as one half still brings it about."""
        failure = failure._replace(symptom=failure.symptom._replace(kind=ORDER_DEPENDENT))
        history = [Call(tuple(row), batch.style) for batch in failure.context.history for row in batch.cases.tolist()]
        own_arguments = arguments(self._route, failure.labels)
        places = [n for n, call in enumerate(history) if arguments(self._route, call.labels) == own_arguments]
        earlier = history[: places[-1 if failure.context.check == "repeat" else 0]] if places else []
        while len(earlier) > 1:
            halves = earlier[: len(earlier) // 2], earlier[len(earlier) // 2 :]
            half = next((half for half in halves if _fails(self._in_a_fresh_process(half, failure))), None)
            if half is None:
                return failure._replace(confirmed=False)
            earlier = half
        again = self._in_a_fresh_process(earlier, failure)
        if _fails(again):
            return again._replace(symptom=failure.symptom, earlier_calls=tuple(earlier))
        return failure._replace(confirmed=False)

    def _is_lost_after(self, earlier: Sequence[Call], failure: Failure) -> bool:
        """Whether a fresh process ends as it did in the failure, in these calls or in the failure's own."""
        self._caller.close()
        for style, group in groupby([*earlier, failure.call], lambda call: call.style):
            cases = self._symbol.array(call.labels for call in group)
            pieces = [cases] if self._route.shape == "value" else np.split(cases, len(cases))  # equal calls stay apart
            for piece in pieces:
                answers = self._executor.ask(Request("", "", piece, style=style)).answers
                assert answers is not None
                for lost in (answer for answer in answers.text_answers.values() if isinstance(answer, Lost)):
                    return (lost.state, failures.cause_of(lost)) == (failure.answer.state, failure.symptom.cause)
        return False

    def _lost_after_earlier_calls(self, failure: Failure, lost: Lost) -> Failure:
        """Simplifies the calls that lead to a crash or hang: to as few as will do, or to one that is repeated."""
        earlier, is_shown = lost.earlier_calls(), bool(lost.needs_earlier)
        while len(earlier) > 1 and lost.state != "time-out":  # each step would cost a time-out
            halves = earlier[len(earlier) // 2 :], earlier[: len(earlier) // 2]
            if not (half := next((half for half in halves if self._is_lost_after(half, failure)), None)):
                break
            earlier, is_shown = half, True
        repeated = [failure.call] * (REPEAT_MARGIN * len(earlier))
        if len(earlier) > 1 and self._is_lost_after(repeated, failure):
            return failure._replace(earlier_calls=tuple(repeated), confirmed=True)
        if 0 < len(earlier) <= MOST_CALLS_LISTED and (is_shown or self._is_lost_after(earlier, failure)):
            return failure._replace(earlier_calls=tuple(earlier), confirmed=True)
        return failure._replace(earlier_calls=(), confirmed=False)

    def _alone(self, failure: Failure) -> Failure:
        """Repeats a failure's call in a fresh process, unless that was done when it was met."""
        if isinstance(failure.answer, Lost) and failure.answer.needs_earlier is False:
            return failure
        # A hang is looked for after one good call, so that it is not taken for compiling.
        warm_up = [Call(self._small_case, failure.context.style)] if failure.symptom.kind == "time-out" else []
        return self._in_a_fresh_process(warm_up, failure)

    def _smallest_alone(self, failure: Failure, other_bugs: Sequence[Cluster]) -> Failure:
        """Shrinks a failure that needs no earlier calls to another such."""
        kind = failure.symptom.kind
        small = self._shrunk(failure, other_bugs) if failure.symptom.scope == VALID else failure
        if small is failure or (kind in CRASH_OR_HANG and small.confirmed and not small.earlier_calls):
            return small
        comes_back = self._in_a_fresh_process([], small).symptom.kind == kind
        return small._replace(earlier_calls=(), confirmed=True) if comes_back else failure

    def example(self, smallest: list[Failure], other_bugs: Sequence[Cluster]) -> Failure:
        """Finds the example for some failures of one bug. Its symptom says what they really are."""
        first, right_alone = smallest[0], 0
        if first.symptom.kind == ORDER_DEPENDENT:
            return self._with_earlier_calls(first)
        for failure in smallest:
            kind = failure.symptom.kind
            alone = self._alone(failure)
            right_alone += alone.symptom.kind == "right"
            if alone.symptom.kind == kind:
                return self._smallest_alone(failure._replace(earlier_calls=(), confirmed=True), other_bugs)
        if isinstance(first.answer, Lost) and self._rules.repeats_crashes:
            return self._lost_after_earlier_calls(first, first.answer)
        if right_alone == len(smallest) and first.symptom.kind not in CRASH_OR_HANG:
            return self._with_earlier_calls(first)
        return first._replace(confirmed=False)


class Shrinking:
    """Gives examples to the bugs of one route. It works on a copy of the buckets, so that a task can be dropped."""

    def __init__(self, audit: RouteAudit) -> None:
        self._audit, self._rules, self._judge = audit, audit.judge.rules, audit.judge.copy()
        self._buckets, self._after_deeper_rounds = dict(audit.evidence.buckets), audit.evidence.depth > 1
        self._met: list[Failure] = []

    def may_change(self, key: BucketKey) -> bool:
        """What is said of the fixed cases is settled in the first round, so that it is the same at every depth."""
        return key.check in DEEPER_CHECKS or not self._after_deeper_rounds

    def _bugs_like(self, failure: Failure) -> list[Cluster]:
        traits = grouping.traits(failure.symptom, self._rules)
        alike = {
            key: bucket for key, bucket in self._buckets.items() if grouping.traits(key.symptom, self._rules) == traits
        }
        return grouping.clusters(alike, self._rules)

    def _set_example(self, key: BucketKey, example: Failure) -> None:
        """The example counts as no further failure."""
        if not self._rules.splits_bugs:  # it may be gross where its bucket is not, or have another cause
            key = key._replace(symptom=example.symptom)
        self._buckets[key] = replace(
            self._buckets.get(key) or Bucket([example], example, example.two_j), example=example
        )

    def shrink(self, cluster: Cluster, executor: Executor) -> None:
        key = cluster.first_key
        other_bugs = [other for other in self._bugs_like(cluster.buckets[key].first) if key not in other.buckets]
        smallest = failures.smallest(failure for bucket in cluster.buckets.values() for failure in bucket.smallest)
        example = ExampleFinder(executor, self._met).example(smallest, other_bugs)
        if example.symptom.kind == ORDER_DEPENDENT != key.symptom.kind:
            for old in filter(self.may_change, cluster.buckets):
                add_bucket(self._buckets, _as_order_dependent(old), self._buckets.pop(old))
            key = _as_order_dependent(key)
        self._set_example(key, example)

    def follow_up(self, executor: Executor) -> None:
        """Looks into the other symptoms that shrinking has met. They may lie between two j that were sampled."""
        by_traits: dict[object, list[Failure]] = {}
        for failure in sorted(self._met, key=lambda failure: failure.smallness):
            by_traits.setdefault(grouping.traits(failure.symptom, self._rules), []).append(failure)
        for group in by_traits.values():
            self._add_if_new(failures.smallest(group), executor)

    def _add_if_new(self, met: list[Failure], executor: Executor) -> None:
        first, known = met[0], next(iter(self._bugs_like(met[0])), None)
        if known and first.smallness >= known.buckets[known.first_key].first.smallness:
            return
        example = ExampleFinder(executor, []).example(met, [])
        if not example.confirmed or example.symptom.kind != first.symptom.kind:
            return
        if known and self.may_change(known.first_key):
            self._set_example(known.first_key, example)
            return
        check, group, depth = (
            (SEARCH, "shrinking", AFTER_THE_ROUNDS) if self._after_deeper_rounds else ("ladder", "", 1)
        )
        is_undocumented = bool(executor.evidence.is_undocumented(first.symbol.array([first.labels]))[0])
        stage = Stage(depth, 1, example.two_j / 2, example.error)
        bucket = Bucket([first], first, first.two_j, [stage], {of_point(first.labels): first.error}, example)
        add_bucket(self._buckets, BucketKey(check, example.symptom, GENERAL, NO_BAND, is_undocumented), bucket)
        executor.evidence.outcomes[check, group][example.symptom.kind] += 1

    def run(self, work: Callable[[Executor], None], executor: Executor) -> Callable[[], None]:
        """Does one piece of the work. The crashes and the overtime that it takes are not held against the route."""
        executor.judge = self._judge
        try:
            work(executor)
        finally:
            executor.caller.close()
        executor.evidence.restarts, executor.evidence.out_of_time = 0, executor.caller.timeouts.should_stop()
        executor.evidence.depth = self._audit.evidence.depth
        return partial(setattr, self._audit.evidence, "buckets", dict(self._buckets))


def tasks(audit: RouteAudit) -> list[Task]:
    """Plans a batch for each bug whose smallest failure has no example yet, and one for what they meet."""
    shrinking = Shrinking(audit)
    works: list[Callable[[Executor], None]] = [
        partial(shrinking.shrink, cluster)
        for cluster in grouping.clusters(audit.evidence.buckets, audit.judge.rules)
        if cluster.buckets[cluster.first_key].example is None and shrinking.may_change(cluster.first_key)
    ]
    if not works:
        return []
    audit.allow_time_for_shrinking()
    works.append(shrinking.follow_up)
    return [Task(batch, SHRINKING_LANE, partial(shrinking.run, work)) for batch, work in enumerate(works, 1)]
