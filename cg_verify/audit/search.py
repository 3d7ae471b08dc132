"""The deeper rounds of one route. Each is fixed by the seed and by the answers in the rounds before it.

A round's tasks are dealt to lanes, each with a program of its own. There are as many lanes whatever `--jobs` is, so
even a library that remembers its calls gives the same answers.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from cg_verify.audit import climbing
from cg_verify.audit.cases import deeper, effort, exhaustion
from cg_verify.audit.cases.exhaustion import Cursor
from cg_verify.audit.cases.picking import Chooser, KeySet
from cg_verify.audit.cases.task import Task, cut
from cg_verify.audit.climbing import Climb
from cg_verify.audit.examiner import Examiner
from cg_verify.audit.failures import VALID, Failure, Occasion
from cg_verify.audit.frontiers import Frontiers, below, frontiers_of
from cg_verify.audit.judging import Judgements
from cg_verify.audit.ledger import Ledger
from cg_verify.report.model import EVERY_SIZE, FORBIDDEN_LARGE, SEARCH
from cg_verify.symbols import arrays
from cg_verify.symbols.arrays import Cases, Mask
from cg_verify.symbols.drawing import random_for
from cg_verify.targets import calls
from cg_verify.targets.answers import Answers
from cg_verify.targets.caller import Caller
from cg_verify.targets.replies import Picker

CLIMBING, REST_OF_FAMILIES = "climbing", "the rest of each family"
FRONTIER_WEIGHT, CEILING_WEIGHT = 3, 1
"""Most of the effort goes just below each frontier. The rest goes above, where other bugs may be."""
LEAD_REACH = 1.3
"""Cases up to this multiple of a climb's top may lead it."""


@dataclass
class Round:
    depth: int
    chooser: Chooser
    cursor: Cursor
    """Where the exhaustion stands after it."""
    climbs: list[Climb]
    lanes: list[list[Task]]
    ledgers: list[Ledger] = field(default_factory=list)
    """One for each lane."""
    spent: float = 0.0

    @property
    def effort(self) -> float:
        return sum(task.effort for lane in self.lanes for task in lane)


class Search:
    def __init__(
        self,
        callers: list[Caller],
        examiner: Examiner,
        ledger: Ledger,
        answered: Cases,
        seed: int,
        slow_above: int | None,
        max_restarts: int,
        share: float,
    ) -> None:
        """The first caller is the first round's, whose valid cases were `answered`. It gets the forbidden labels.

        Each round has this `share` of the usual effort.
        """
        self.callers, self.examiner, self.ledger, self.route = callers, examiner, ledger, ledger.route
        self._seed, self._slow_above, self._share = seed, slow_above, share
        self._most_losses = [caller.restarts_used + max_restarts for caller in callers]
        keys = calls.keys(self.route, answered)
        self._first_cases, self._first_calls = KeySet(arrays.keys(answered)), KeySet(keys)
        self._asked = self._first_calls
        self._families, callers[0].replies = callers[0].replies or {}, None
        self._first_families = answered[arrays.first_rows(keys)] if self._families else answered[:0]
        self.cursor = exhaustion.start(self.route)

    @property
    def exhausted(self) -> int:
        """The size up to which the exhaustion has asked for every call."""
        return self.cursor.size - self.route.step

    def _ceiling(self, frontiers: Frontiers) -> int:
        """No call goes to a size where the program is known to crash, hang or give up."""
        gaps = [size - self.route.step for size in self.ledger.gaps.values()]
        return below(frontiers.lost, min([self.ledger.top, *gaps]), self.route.step)

    def _tops(self, frontiers: Frontiers, chooser: Chooser, allowance: float) -> dict[int, float]:
        """The sizes just below which to search, each with its effort."""
        step, ceiling = self.route.step, self._ceiling(frontiers)
        wanted = [(below(known, ceiling, step), FRONTIER_WEIGHT) for known in (frontiers.inaccurate, frontiers.gross)]
        frontier_tops = {top for top, _ in wanted if top < ceiling}
        wanted.append((ceiling, CEILING_WEIGHT))
        if self.route.shape == "block":
            wanted += [(min(top, chooser.full_block), FRONTIER_WEIGHT * weight) for top, weight in wanted]
        weights: dict[int, float] = {}
        for top, weight in wanted:
            if (top := int(min(top, chooser.reach)) // step * step) > chooser.floor:
                weights[top] = weights.get(top, 0) + weight
        at_a_frontier = max(effort.AT_A_FRONTIER / self._share, 1)
        return {
            top: allowance * weight / sum(weights.values()) * (at_a_frontier if top in frontier_tops else 1)
            for top, weight in weights.items()
        }

    def _climbs(self, frontiers: Frontiers, tops: dict[int, float]) -> Iterator[Climb]:
        leads = self.ledger.measurements.leads.values()
        cases = np.concatenate([self.route.symbol.array([]), *(cases for cases, _ in leads)])
        scores = np.concatenate([[], *(scores for _, scores in leads)])
        for top, allowance in tops.items():
            gross = any(failure.size <= top for failure in frontiers.inaccurate)
            known: list[Failure] = frontiers.gross if gross else frontiers.inaccurate
            if all(failure.size > top for failure in known):
                near = self.route.symbol.two_js(cases) <= LEAD_REACH * top
                failures = self.route.symbol.array(
                    failure.labels for failure in known if failure.symptom.scope == VALID
                )
                yield Climb(top, gross, failures, cases[near], scores[near], allowance * deeper.CLIMBING)

    def plan(self, depth: int) -> Round | None:
        """None if nothing is left to try."""
        if any(
            caller.restarts_used >= most for caller, most in zip(self.callers[1:], self._most_losses[1:], strict=True)
        ):
            return None
        route, frontiers, random = self.route, frontiers_of(self.ledger), random_for(self._seed, depth)
        ceiling, full_block = self._ceiling(frontiers), effort.largest_full_block(route, depth)
        top = min(ceiling, full_block) if route.shape == "block" else ceiling
        tasks, cursor = exhaustion.advance(route, self.cursor, top, self._share * effort.EXHAUSTION.at(depth))
        floor = cursor.size if cursor.parts_done else cursor.size - route.step
        chooser = Chooser(route, self._slow_above, floor, full_block, self._asked, KeySet())
        allowance = self._share * effort.SEARCH.at(depth)
        tops = self._tops(frontiers, chooser, allowance)
        tasks += deeper.sweeps(chooser, random, tops)
        if depth == 2:
            families = self._first_families
            tasks += cut(SEARCH, REST_OF_FAMILIES, families, effort.of_calls(route, families, None))
        if not tasks:
            return None
        climbs = list(self._climbs(frontiers, tops))
        tasks += (
            [Task(SEARCH, CLIMBING, self.route.symbol.array([]), sum(climb.allowance for climb in climbs))]
            if climbs
            else []
        )
        top = int(min(below(frontiers.lapsed, ceiling, route.step), chooser.reach)) // route.step * route.step
        rules = deeper.forbidden(chooser, random, top, allowance * deeper.FORBIDDEN, frontiers.broken_rules)
        lanes = [list(rules), *_dealt(tasks, len(self.callers) - 1)]
        return Round(depth, chooser, cursor, climbs, lanes, [self.ledger.empty(depth) for _ in lanes])

    def work(self, planned: Round) -> list[Callable[[], None]]:
        """One function for each lane. The lane of forbidden labels is short, and comes last."""
        return [partial(self._run_lane, planned, lane) for lane in reversed(range(len(planned.lanes)))]

    def accept(self, planned: Round) -> None:
        """Make a round count."""
        for ledger in planned.ledgers:
            self.ledger.absorb(ledger)
        self.ledger.depth, self.cursor, self._families = planned.depth, planned.cursor, {}
        self._asked = self._asked | planned.chooser.chosen

    def _run_lane(self, planned: Round, lane: int) -> None:
        caller, ledger = self.callers[lane], planned.ledgers[lane]
        for task in planned.lanes[lane]:
            if caller.timeouts.is_over():
                if task.check == EVERY_SIZE or task.why == REST_OF_FAMILIES:
                    ledger.miss(EVERY_SIZE, int(calls.two_js(self.route, task.cases).min()))
                continue
            occasion = Occasion(task.check, task.why, caller.usual_style)
            examine = partial(self._examine, lane, ledger, self.examiner.afresh(), occasion)
            if task.check == FORBIDDEN_LARGE:
                ledger.record_forbidden(self.examiner.judge_zeros(task.cases, self._ask(lane, task.cases)), occasion)
            elif task.check == EVERY_SIZE:
                cases = exhaustion.cases_of(self.route, task.cases)
                keys = calls.keys(self.route, cases)
                due = ~self._first_calls.has(keys)
                examine(cases[due], ~self._asked.has(keys[due]))
            elif task.why == CLIMBING:
                for number, climb in enumerate(planned.climbs):
                    random = random_for(self._seed, planned.depth, CLIMBING, number)
                    climbing.climb(climb, planned.chooser, random, partial(self._examine_calls, examine))
            elif task.why == REST_OF_FAMILIES:
                cases = calls.answered(self.route, task.cases)
                cases = cases[~self._first_cases.has(arrays.keys(cases))]
                answers = self._remembered(cases)
                # The first round has judged the strays of its blocks, and none of its families.
                answers.forbidden_entries = (
                    self._remembered(task.cases).forbidden_entries if self.route.shape == "family" else []
                )
                examine(cases, answers=answers)
            else:
                self._examine_calls(examine, task.cases)
            planned.spent += task.effort

    def _ask(self, lane: int, cases: Cases) -> Answers:
        """A batch ends at its first crash or hang."""
        caller = self.callers[lane]
        return caller.ask(cases, min(1, self._most_losses[lane] - caller.restarts_used))

    def _remembered(self, cases: Cases) -> Answers:
        """From the families that the first round received."""
        answers, keys = Answers(len(cases)), calls.keys(self.route, cases)
        picker = Picker(self.route, cases, answers)
        for rows in arrays.rows_by_value(keys):
            picker.take(self._families[int(keys[rows[0]])], rows)
        return answers

    def _examine_calls(self, examine: Callable[[Cases], Judgements], chosen: Cases) -> Judgements:
        return examine(calls.answered(self.route, chosen))

    def _examine(
        self,
        lane: int,
        ledger: Ledger,
        examiner: Examiner,
        occasion: Occasion,
        cases: Cases,
        new: Mask | None = None,
        answers: Answers | None = None,
    ) -> Judgements:
        expected = examiner.expect(cases, np.ones(len(cases), bool))  # while the library works
        answers = self._ask(lane, cases) if answers is None else answers
        judged = examiner.judge(cases, answers, expected)
        ledger.measure(judged, occasion, new)
        ledger.record(judged, occasion)
        strays = examiner.judge_strays(answers)
        rules = np.array([str(self.route.symbol.broken_rule(labels)) for labels, _ in answers.forbidden_entries])
        for rule in sorted(set(rules[strays.failed])):
            where = (
                occasion._replace(check=FORBIDDEN_LARGE, why=str(rule))
                if strays.forbidden
                else occasion._replace(check=SEARCH)
            )
            ledger.record(strays, where, strays.failed & (rules == rule))
        return judged


def _dealt(tasks: list[Task], count: int) -> list[list[Task]]:
    """Lanes of about equal effort. The largest tasks are dealt first, and each lane keeps the tasks' order."""
    lanes: list[list[int]] = [[] for _ in range(count)]
    for number in sorted(range(len(tasks)), key=lambda number: -tasks[number].effort):
        min(lanes, key=lambda lane: sum(tasks[each].effort for each in lane)).append(number)
    return [[tasks[number] for number in sorted(lane)] for lane in lanes]
