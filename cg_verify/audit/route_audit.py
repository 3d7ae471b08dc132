"""The state of one route's audit, and the tasks that add to it."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from cg_verify.audit.evidence.record import Evidence
from cg_verify.audit.execute import Answered, Executor
from cg_verify.audit.judge.route_judge import RouteJudge, Start
from cg_verify.audit.judge.rules import Rules
from cg_verify.audit.plans.choosing import KeySet
from cg_verify.audit.plans.route_budgets import RouteBudget
from cg_verify.audit.settings import AuditSettings
from cg_verify.report.model import ErrorRecord
from cg_verify.targets import awake
from cg_verify.targets.client import Timeouts
from cg_verify.targets.route import Route
from cg_verify.targets.target import Target

SHRINKING_LANE, SIDE_LANE, FIRST_MAIN_LANE = range(3)
"""A lane is one process of the target, with a fixed sequence of calls. Forbidden labels go to the side lane, because
they may corrupt a library's memory. The lanes do not depend on --jobs, so even a library that remembers its calls
gives the same answers in every run."""

SHRINKING_SECONDS = 120
OVERTIME = 1 / 5
"""Failures are worth shrinking even when the time is up, for this share of the time limit."""


class Task(NamedTuple):
    """A piece of work for one lane. The tasks of all routes that have the same number make up one batch."""

    batch: int
    lane: int
    run: Callable[[Executor], Callable[[], None] | None]
    """Makes the task's requests. It may return a function, which is called if its batch is kept."""
    progress: float = 1.0
    """About which share of the round is done after it."""


class RouteAudit:
    """One route under audit: its processes, how it is judged, and what has been seen of it."""

    def __init__(
        self,
        target: Target,
        route: Route,
        settings: AuditSettings,
        rules: Rules,
        budget: RouteBudget,
        timeouts: Timeouts,
        start: Start,
    ) -> None:
        self.target, self.route, self.settings, self.budget, self.timeouts = target, route, settings, budget, timeouts
        self.slow_above = route.slow_above or target.slow_above
        self.judge = RouteJudge(route, settings.tolerances(route.single), rules, budget.convention, start)
        self.evidence = Evidence(route, budget.max_two_j, depth=1)
        self.first_round_log: list[Answered] | None = []
        """The requests of the first round with their answers, until the second begins."""
        self.failing_batches: dict[tuple[str, int], int] = {}
        """For each check and number of a fixed case that has failed, the batch in which it did."""
        self.lacks_first_look = False
        self.earlier: ErrorRecord | None = None
        """What the baseline holds of this route."""
        self.steering: list[str] = []
        """For each search that has been planned, what decided its cases."""
        self.searches_begun = 0
        """How many of those have had a batch kept."""
        self.guided_calls = KeySet()
        """The calls that followed the answers, such as climbs, where the plan keeps them apart from its own."""
        self.main_lanes = range(FIRST_MAIN_LANE, FIRST_MAIN_LANE + budget.lanes)
        self.callers = [target.caller(route, timeouts) for _ in range(self.main_lanes.stop)]
        for caller in self.callers[SIDE_LANE:]:
            caller.history, caller.replies = [], None if route.shape == "value" else {}

    def executor(self, lane: int, depth: int, judge: RouteJudge) -> Executor:
        """Sets up a task, with a copy of the judge and a record of its own."""
        log: list[Answered] | None = [] if depth == 1 else None
        return Executor(self.callers[lane], judge.copy(), Evidence(self.route, self.budget.max_two_j, depth), lane, log)

    def keep(self, executor: Executor, batch: int) -> None:
        """Makes what a finished task has seen count."""
        if executor.lane != SHRINKING_LANE:
            self.searches_begun = len(self.steering)
        executor.evidence.failing.stamp(executor.evidence.depth, batch, self.searches_begun)
        self.evidence.merge(executor.evidence)
        if self.first_round_log is not None and executor.log is not None:
            self.first_round_log += executor.log
            for key, bucket in executor.evidence.buckets.items():
                for number in bucket.errors:
                    self.failing_batches.setdefault((key.check, number), batch)
            self.judge.block_signs = executor.judge.block_signs | self.judge.block_signs

    def allow_time_for_shrinking(self) -> None:
        """Gives the shrinking lane a deadline of its own, counted from now."""
        now = awake.now()
        seconds = min(SHRINKING_SECONDS, max(self.timeouts.deadline - now, OVERTIME * self.settings.seconds_in_all))
        self.callers[SHRINKING_LANE] = self.target.caller(self.route, replace(self.timeouts, deadline=now + seconds))

    def close(self) -> None:
        for caller in self.callers:
            caller.close()
