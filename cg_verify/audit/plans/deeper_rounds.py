"""Plans the rounds after the first: more of the exhaustion, a search, and forbidden labels at large j."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from cg_verify.audit.bands import SMALL_TWO_J
from cg_verify.audit.evidence.failing_cases import GUIDED_GROUPS
from cg_verify.audit.execute import Executor, Request
from cg_verify.audit.plans import effort, sweeps
from cg_verify.audit.plans.choosing import CallChooser, KeySet
from cg_verify.audit.plans.exhaustion import Stretch
from cg_verify.audit.plans.first_round import Step
from cg_verify.audit.plans.fixed_checks import fixed_and_valid
from cg_verify.audit.plans.in_a_region import exhaustion_after_the_first_round
from cg_verify.audit.plans.search import Search, ceiling_of
from cg_verify.audit.plans.work import Work, deal
from cg_verify.audit.route_audit import SIDE_LANE, RouteAudit, Task
from cg_verify.report.model import EVERY_SIZE, FORBIDDEN_LARGE, SEARCH
from cg_verify.symbols import arrays
from cg_verify.symbols.arrays import Cases
from cg_verify.symbols.drawing import random_for
from cg_verify.targets import calls
from cg_verify.targets.answers import CRASH_OR_HANG, Answers
from cg_verify.targets.replies import Picker

REST_OF_FAMILIES = "the rest of each family"
CLIMBING_SHARE, FORBIDDEN_SHARE = 0.17, 0.02
"""Shares of a round's search. The sweeps have the rest."""


class DeeperRounds:
    """The deeper rounds of one route, as the first edition of the plan has them: each round is a single batch."""

    upwards_effort = 0.0
    """What each round spends on following known bugs to larger j."""
    keeps_guided_apart = False
    """See `Search`."""

    def __init__(self, audit: RouteAudit) -> None:
        """Takes over from the first round, whose answers are then forgotten."""
        self.audit, self.route, log = audit, audit.route, audit.first_round_log or []
        self._restart_limits = [caller.restarts_used + audit.settings.max_restarts for caller in audit.callers]
        self._exhaustion = exhaustion_after_the_first_round(self.route, audit.slow_above)

        judgements = [entry.judged for entry in fixed_and_valid(log)]
        parts = [each.cases[each.answers.ran & ~each.have_outcome(CRASH_OR_HANG)] for each in judgements]
        answered = np.concatenate([self.route.symbol.array([]), *parts])
        keys = calls.keys(self.route, answered)
        self._first_cases, self._first_calls = KeySet(arrays.keys(answered)), KeySet(keys)
        self._asked = self._first_calls.including(
            *(calls.keys(self.route, r.cases) for r, _, _ in log if r.check == SEARCH and r.group not in GUIDED_GROUPS)
        )
        self._replies = {key: reply for caller in audit.callers for key, reply in (caller.replies or {}).items()}
        self._first_families = answered[arrays.first_rows(keys)] if self._replies else answered[:0]
        audit.first_round_log = None
        for caller in audit.callers:
            caller.history = caller.replies = None

    def restarts_left(self, executor: Executor) -> int:
        """Each lane may use as many restarts in all the deeper rounds as the first round could."""
        return self._restart_limits[executor.lane] - executor.caller.restarts_used

    def piece_effort(self, allowance: float) -> float:
        """The effort of one task, where this much is to be spent."""
        return effort.LARGEST_PIECE

    def further_searches(self, search: Search) -> list[list[Work]]:
        """What a later edition adds to the sweeps."""
        return []

    def as_tasks(self, main: list[list[Work]], forbidden: list[Work]) -> Step:
        """Gives each piece its batch and its lane. Each inner list holds pieces that must stay in order."""
        works = [work for pieces in main for work in pieces]
        lanes = deal(works, self.audit.main_lanes)
        placed = [*zip(lanes, works, strict=True), *((SIDE_LANE, work) for work in forbidden)]
        return [Task(1, lane, work.run, place / len(placed)) for place, (lane, work) in enumerate(placed)]

    def steps(self, depth: int) -> Iterator[Step]:
        """Plans one round, as a single step. There is none if nothing is left to try."""
        audit, route, seed, share = self.audit, self.route, self.audit.settings.seed, self.audit.budget.share
        if any(audit.callers[lane].restarts_used >= self._restart_limits[lane] for lane in audit.main_lanes):
            return
        ceiling, full_block = ceiling_of(audit), effort.largest_full_block(route, depth)
        allowance = share * effort.EXHAUSTION.at(depth)
        limit = min(ceiling, full_block) if route.shape == "block" and not route.region else ceiling
        stretches = self._exhaustion.advance(limit, allowance, self.piece_effort(allowance))
        exhausting = [Work(partial(self._exhaust, stretch), stretch.effort) for stretch in stretches]

        chooser = CallChooser(route, audit.slow_above, self._exhaustion.begun_two_j, full_block, self._asked)
        chooser.is_planned = self._exhaustion.has_planned
        search, random = Search(audit, chooser, self.restarts_left, self.keeps_guided_apart), random_for(seed, depth)
        limits, allowance = search.limits(effort.SEARCH.at(depth), share), share * effort.SEARCH.at(depth)
        piece = self.piece_effort(allowance)
        swept = sweeps.valid_sweeps(chooser, random, limits)
        sweeping = [work for name, cases in swept.items() for work in search.works(name, cases, piece)]
        main = [exhausting, sweeping, self._rest_of_families(), *self.further_searches(search)]
        if not any(main):
            return
        main.append(search.guided(limits, CLIMBING_SHARE, self.upwards_effort, seed, depth))

        limit = int(min(search.steering.below_lapsed_rules, chooser.largest_two_j))
        by_rule = sweeps.forbidden_sweeps(
            chooser,
            random,
            limit // route.step * route.step,
            allowance * FORBIDDEN_SHARE,
            {*search.steering.ignored_rules},
        )
        forbidden = [Work(partial(self._check_forbidden, rule, cases), 1) for rule, cases in by_rule.items()]
        tasks = self.as_tasks(main, forbidden)
        tasks.append(Task(max(task.batch for task in tasks), SIDE_LANE, self._finish))
        yield [task._replace(run=partial(_with_small_block_signs, task.run)) for task in tasks]
        self._asked, self._replies, self._first_families = self._asked | chooser.chosen, {}, self._first_families[:0]

    def _finish(self, executor: Executor) -> None:
        """A route with fixed labels may have passed some j that have no cases at all."""
        executor.evidence.exhausted_two_j = self._exhaustion.exhausted_two_j

    def _exhaust(self, stretch: Stretch, executor: Executor) -> None:
        cases = stretch.cases()
        keys = calls.keys(self.route, cases)
        if (was_asked := self._first_calls.has(keys)).any():
            cases, keys = cases[~was_asked], keys[~was_asked]
        restarts = min(1, self.restarts_left(executor))
        is_new = ~(self._asked.has(keys) | self.audit.guided_calls.has(keys))
        executor.execute(Request(EVERY_SIZE, "", cases, restarts, is_new=is_new))
        executor.evidence.exhausted_two_j = stretch.exhausted_two_j

    def _check_forbidden(self, rule: str, cases: Cases, executor: Executor) -> None:
        executor.execute(Request(FORBIDDEN_LARGE, rule, cases, min(1, self.restarts_left(executor))))

    def _rest_of_families(self) -> list[Work]:
        """The first round judged only the members that it asked for. The others need no further call."""
        costs = effort.of_calls(self.route, self._first_families, None)
        pieces = effort.cut(self._first_families, costs, effort.LARGEST_PIECE)
        return [Work(partial(self._judge_rest, families), cost) for families, cost in pieces]

    def _judge_rest(self, families: Cases, executor: Executor) -> None:
        cases = calls.answered(self.route, families)
        cases = cases[~self._first_cases.has(arrays.keys(cases))]
        answers = self._remembered(cases)
        # The first round has judged the forbidden entries of its blocks, and none of its families'.
        answers.forbidden_entries = self._remembered(families).forbidden_entries if self.route.shape == "family" else []
        executor.execute(Request(SEARCH, REST_OF_FAMILIES, cases, may_skip=True, answers=answers))

    def _remembered(self, cases: Cases) -> Answers:
        """Picks the answers out of the replies that the first round received."""
        answers, keys = Answers(len(cases)), calls.keys(self.route, cases)
        picker = Picker(self.route, cases, answers)
        for rows in arrays.rows_by_value(keys):
            picker.take(self._replies[int(keys[rows[0]])], rows)
        return answers


def _with_small_block_signs(
    run: Callable[[Executor], Callable[[], None] | None], executor: Executor
) -> Callable[[], None] | None:
    """Runs a task that decides the free signs of large blocks anew. The first round saw only two values of each."""
    judge = executor.judge
    judge.block_signs = {block: sign for block, sign in judge.block_signs.items() if max(block) <= SMALL_TWO_J}
    return run(executor)
