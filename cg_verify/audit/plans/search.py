"""Searches for failures among valid labels, mostly just below the failures that are known already."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from cg_verify.audit.evidence.failing_cases import CLIMBING, UPWARDS
from cg_verify.audit.evidence.failures import VALID
from cg_verify.audit.evidence.reach import just_below, smallest_failures
from cg_verify.audit.execute import Executor, Request
from cg_verify.audit.judge.comparison import Judgements
from cg_verify.audit.plans import climbing, effort, upwards
from cg_verify.audit.plans.choosing import CallChooser, KeySet
from cg_verify.audit.plans.climbing import Climb
from cg_verify.audit.plans.steering import steer
from cg_verify.audit.plans.work import Work
from cg_verify.audit.route_audit import RouteAudit
from cg_verify.report.model import SEARCH
from cg_verify.symbols.arrays import Cases
from cg_verify.symbols.drawing import random_for
from cg_verify.targets import calls

BELOW_A_FAILURE, BELOW_THE_CEILING = 3, 1
"""Weights. Most of the effort goes just below the smallest failures, and the rest above, where other bugs may be."""
LEAST_SHARE_BELOW_A_FAILURE = 1 / 2
"""Even a route with a small share gets this much just below a failure, where its stated j is most likely too high."""
CLIMB_START_RANGE = 1.3
"""A climb may start from cases up to this multiple of its limit of j."""


def ceiling_of(audit: RouteAudit) -> int:
    """The largest doubled j to ask for. No call goes where the program is known to crash, hang or give up."""
    evidence, step = audit.evidence, audit.route.step
    below_gaps = min([evidence.max_two_j, *(two_j - step for two_j in evidence.gaps.values())])
    return just_below(smallest_failures(evidence).crashes, below_gaps, step)


class Search:
    """Plans the searching part of one step, for one route."""

    def __init__(
        self,
        audit: RouteAudit,
        chooser: CallChooser,
        restarts_left: Callable[[Executor], int],
        keeps_guided_apart: bool = True,
    ) -> None:
        """If guided calls are kept apart, later sweeps take no notice of them, and so depend on the steering alone."""
        self._keeps_guided_apart = keeps_guided_apart
        self.audit, self.route, self.chooser, self._restarts_left = audit, audit.route, chooser, restarts_left
        self.known, self.ceiling = smallest_failures(audit.evidence), ceiling_of(audit)
        self.steering = steer(audit, self.known, self.ceiling)

    def limits(self, allowance: float, share: float) -> dict[int, float]:
        """The doubled j just below which to search, each with its effort. The route has this share of the allowance."""
        step, chooser = self.route.step, self.chooser
        below_failures = [self.steering.below_failures, self.steering.below_gross]
        wanted = [*((limit, BELOW_A_FAILURE) for limit in below_failures), (self.ceiling, BELOW_THE_CEILING)]
        if self.route.shape == "block":  # full blocks hold most of the values, and have a limit of their own
            wanted += [(min(limit, chooser.full_block_two_j), BELOW_A_FAILURE * weight) for limit, weight in wanted]
        weights: dict[int, float] = {}
        for limit, weight in wanted:
            limit = int(min(limit, chooser.largest_two_j)) // step * step
            if limit > chooser.exhausted_two_j:
                weights[limit] = weights.get(limit, 0) + weight
        efforts = {limit: share * allowance * weight / sum(weights.values()) for limit, weight in weights.items()}
        for limit in efforts.keys() & set(below_failures) - {self.ceiling}:
            efforts[limit] *= max(LEAST_SHARE_BELOW_A_FAILURE / share, 1)
        return efforts

    def execute(self, group: str, chosen: Cases, executor: Executor) -> Judgements:
        """Makes the chosen calls, and judges every value that they give. It gives up at the first crash or hang."""
        restarts = min(1, self._restarts_left(executor))
        cases = calls.answered(self.route, chosen)
        is_new = ~self.audit.guided_calls.has(calls.keys(self.route, cases))
        return executor.execute(Request(SEARCH, group, cases, restarts, is_new=is_new, may_skip=True))

    def works(self, group: str, chosen: Cases, piece_effort: float) -> list[Work]:
        def run(piece: Cases, executor: Executor) -> None:
            self.execute(group, piece, executor)

        costs = effort.of_calls(self.route, chosen, self.audit.slow_above)
        return [Work(partial(run, piece), cost) for piece, cost in effort.cut(chosen, costs, piece_effort)]

    def _climb_starts(self, limits: dict[int, float], share: float) -> Iterator[Climb]:
        symbol, starts = self.route.symbol, self.audit.evidence.measurements.climb_starts.values()
        cases = np.concatenate([symbol.array([]), *(cases for cases, _ in starts)])
        scores = np.concatenate([[], *(scores for _, scores in starts)])
        for limit, allowance in limits.items():
            seeks_gross = any(failure.two_j <= limit for failure in self.known.of_any_kind)
            known = self.known.gross if seeks_gross else self.known.of_any_kind
            if all(failure.two_j > limit for failure in known):
                is_near = symbol.two_js(cases) <= CLIMB_START_RANGE * limit
                failures = symbol.array(failure.labels for failure in known if failure.symptom.scope == VALID)
                yield Climb(limit, seeks_gross, failures, cases[is_near], scores[is_near], allowance * share)

    def guided(self, limits: dict[int, float], share: float, upwards_effort: float, *seed: object) -> list[Work]:
        """Plans the calls that depend on each other's answers. Choose every other call of the step first.

        There is a climb below each limit, with this share of its effort, and known bugs are followed upwards.
        """
        climbs = list(self._climb_starts(limits, share))
        trails = upwards.trails(self.audit.evidence, self.audit.judge.rules, self.ceiling) if upwards_effort else []

        def remember(chosen: KeySet) -> None:
            if self._keeps_guided_apart:
                self.audit.guided_calls |= chosen
            else:
                self.chooser.chosen |= chosen

        def run(executor: Executor) -> Callable[[], None]:
            earlier = self.chooser.earlier | self.chooser.chosen | self.audit.guided_calls
            chooser = replace(self.chooser, earlier=earlier, chosen=KeySet())  # a dropped task must leave no trace
            for number, start in enumerate(climbs):
                random = random_for(*seed, CLIMBING, number)
                climbing.climb(start, chooser, random, partial(self.execute, CLIMBING, executor=executor))
            for number, trail in enumerate(trails):
                random, execute = random_for(*seed, UPWARDS, number), partial(self.execute, UPWARDS, executor=executor)
                upwards.follow(trail, chooser, random, upwards_effort / len(trails), execute)
            return partial(remember, chooser.chosen)

        total = sum(start.allowance for start in climbs) + (upwards_effort if trails else 0)
        return [Work(run, total)] if climbs or trails else []
