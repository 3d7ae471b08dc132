"""The first round of the second edition of the plan, which can stop after any batch.

After the first look, every check advances side by side in batches that widen, and a search joins in. Each step has
four batches of calls, and a fifth that reviews the convention and the theorems. The numbers of the batches do not
depend on any answer, so a baseline that stops at one still means the same cases after the library has changed.

Cases at or above the j of a known crash or hang are put off to the end, so that they cannot starve the others.
"""

from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import count
from typing import NamedTuple

import numpy as np

from cg_verify.audit.evidence.reach import smallest_failures
from cg_verify.audit.execute import Executor, Request
from cg_verify.audit.extras import theorems
from cg_verify.audit.plans import effort, first_look, fixed_checks, rejudging, shrinking, streams
from cg_verify.audit.plans.choosing import CallChooser, KeySet
from cg_verify.audit.plans.even_sweeps import EvenSweeps
from cg_verify.audit.plans.first_look import FIRST_LOOK_BATCHES, execute_or_put_off
from cg_verify.audit.plans.first_round import FirstRound, Step
from cg_verify.audit.plans.fixed_cases import FixedCases, NumberedCases
from cg_verify.audit.plans.fixed_checks import GROUPS_PER_RESTART_LIMIT, LABEL_TYPES, that_were_right
from cg_verify.audit.plans.search import Search
from cg_verify.audit.plans.streams import GROWTH, Stream
from cg_verify.audit.plans.work import Work, in_lanes, spread
from cg_verify.audit.route_audit import FIRST_MAIN_LANE, SHRINKING_LANE, SIDE_LANE, RouteAudit, Task
from cg_verify.symbols import arrays
from cg_verify.symbols.arrays import Mask
from cg_verify.targets import calls
from cg_verify.targets.answers import CRASH_OR_HANG

LEVELS_PER_STEP = 4
BATCHES_PER_STEP = LEVELS_PER_STEP + 1
FORBIDDEN_SLOWER_BY, REPEATS_SLOWER_BY = 12, 8
"""The cases of each selection rule, and the repeats, advance this much more slowly than the valid cases."""
FEWEST_CALLS_TO_SHARE = 4
"""A level with fewer calls goes to one lane."""
FIRST_STEP_WITH_SWEEPS, FIRST_STEP_WITH_CLIMBS, STEP_WITH_OTHER_TYPES = 2, 4, 5
EARLY_RETYPED = 12
"""How many cases get labels of other types at that step. The rest do at the end."""
MOST_SEARCH_EFFORT = 0.3 * effort.SECOND
"""The search of a step is given the effort of the step's fixed cases, up to this."""
EVEN_SWEEPS_SHARE, CLIMBING_SHARE, UPWARDS_SHARE = 0.5, 0.5, 0.2
WIDENING_SHARE_OF_RESTARTS = 0.3
"""The others are kept for the cases that were put off."""


class Streams(NamedTuple):
    exhaustive: Stream
    sampled: Stream
    forbidden: dict[str, Stream]
    valid_calls: KeySet


class Widening(FirstRound):
    def __init__(self, audit: RouteAudit) -> None:
        super().__init__(audit)
        self._streams_of = cache(self._make_streams)
        self._even_sweeps, self._searched = EvenSweeps(audit.settings.seed), KeySet()
        self._chooser: CallChooser | None = None
        self._theorem_weight = 0

    def _make_streams(self, fixed: FixedCases) -> Streams:
        stream = partial(Stream.of, self.route, slow_above=self.audit.slow_above)
        sampled = streams.across_bands(fixed.bands.values(), fixed.seed) or fixed.exhaustive.select(slice(0))
        forbidden = {rule: stream(group, slower_by=FORBIDDEN_SLOWER_BY) for rule, group in fixed.forbidden.items()}
        valid_calls = KeySet(*(np.unique(calls.keys(self.route, group.cases)) for group in (fixed.exhaustive, sampled)))
        return Streams(stream(fixed.exhaustive), stream(sampled), forbidden, valid_calls)

    @property
    def _streams(self) -> Streams:
        return self._streams_of(self.fixed)

    @property
    def _steps_to_widen(self) -> int:
        every = [self._streams.exhaustive, self._streams.sampled, *self._streams.forbidden.values()]
        return max(stream.last_level for stream in every) // LEVELS_PER_STEP + 1

    def steps(self) -> Iterator[Step]:
        """Yields the steps of the round. Those of all routes have the same numbers, so some may be empty."""
        yield from first_look.steps(self)
        step = 0
        while step < self._steps_to_widen:
            yield self._placed(step, self._widen(step))
            yield self._placed(step, [Task(LEVELS_PER_STEP, SIDE_LANE, self._review)])
            step += 1
        yield self._placed(step, self._what_was_put_off())
        yield self._placed(step, [Task(LEVELS_PER_STEP, SIDE_LANE, partial(self._review, with_theorems=False))])
        yield self._placed(step + 1, self._ask_again())
        yield self._placed(step + 1, self._theorems_and_calling())
        yield self._placed(step + 2, [task._replace(batch=0) for task in shrinking.tasks(self.audit)])

    def _placed(self, step: int, tasks: Step) -> Step:
        """Numbers the batches of a step, whose tasks count them from 0."""
        first = FIRST_LOOK_BATCHES + 1 + BATCHES_PER_STEP * step
        progress = min(GROWTH ** (LEVELS_PER_STEP * (step - self._steps_to_widen - 1)), 1)
        used = self._restarts_by_lane()
        if any(task.lane == FIRST_MAIN_LANE for task in tasks) and smallest_failures(self.audit.evidence).crashes:
            used[FIRST_MAIN_LANE] = max(used[FIRST_MAIN_LANE], self.max_restarts // 2)  # kept for the valid cases

        def run(task: Task, executor: Executor) -> Callable[[], None] | None:
            executor.restarts_elsewhere = 0 if task.lane == SHRINKING_LANE else sum(used) - used[task.lane]
            return task.run(executor)

        return [Task(first + task.batch, task.lane, partial(run, task), progress) for task in tasks]

    def _restarts_by_lane(self) -> list[int]:
        """The restarts that count towards `--max-restarts`."""
        return [0 if lane == SHRINKING_LANE else caller.restarts_used for lane, caller in enumerate(self.audit.callers)]

    # The steps that widen.

    def _widen(self, step: int) -> Step:
        levels = range(LEVELS_PER_STEP * step, LEVELS_PER_STEP * (step + 1))
        used = self._restarts_by_lane()

        def restarts_left(executor: Executor) -> int:
            """A lane gives up on a step at its first crash, and all do once they have used their share."""
            has_crashed = executor.caller.restarts_used > used[executor.lane]
            return int(not has_crashed and sum(used) < WIDENING_SHARE_OF_RESTARTS * self.max_restarts)

        own = self._streams
        placed = [
            *self._fixed_works(own.exhaustive, fixed_checks.exhaustive_request, levels, restarts_left),
            *self._fixed_works(own.sampled, fixed_checks.sampled_request, levels, restarts_left),
        ]
        fixed_effort = sum(work.effort for _, work in placed)
        for works in self._search(step, min(fixed_effort, MOST_SEARCH_EFFORT), restarts_left):
            placed += zip(spread(works, LEVELS_PER_STEP), works, strict=True)
        tasks = in_lanes(placed, self.audit.main_lanes) + self._repeats(levels) + self._forbidden(levels, restarts_left)
        if step == STEP_WITH_OTHER_TYPES and step + 1 < self._steps_to_widen:
            tasks.append(Task(LEVELS_PER_STEP - 1, SIDE_LANE, self._early_types_and_calling))
        return tasks

    def _fixed_works(
        self,
        stream: Stream,
        request_for: Callable[[NumberedCases, int], Request],
        levels: range,
        restarts_left: Callable[[Executor], int],
    ) -> Iterator[tuple[int, Work]]:
        """Yields the pieces of a stream that are due, each with its batch. What a crash has left over comes first."""

        def run(fixed: NumberedCases, executor: Executor) -> None:
            execute_or_put_off(request_for(fixed, restarts_left(executor)), executor)

        two_js, crashes = self.route.symbol.two_js(stream.fixed.cases), smallest_failures(self.audit.evidence).crashes
        is_due = (stream.levels < levels.stop) & (two_js < (crashes[0].two_j if crashes else np.inf))
        is_due &= self.not_yet_asked(stream.fixed)
        for batch, level in enumerate(levels):
            rows = np.flatnonzero(is_due & (np.maximum(stream.levels, levels.start) == level))
            places = np.unique(stream.calls[rows])
            shares = len(self.audit.main_lanes) if len(places) >= FEWEST_CALLS_TO_SHARE else 1
            for share in np.array_split(places, shares) if len(rows) else ():
                chosen = rows[(share[0] <= stream.calls[rows]) & (stream.calls[rows] <= share[-1])]
                fixed = stream.fixed.select(chosen[np.argsort(two_js[chosen], kind="stable")])
                one_of_each_call = fixed.cases[arrays.first_rows(calls.keys(self.route, fixed.cases))]
                cost = float(effort.of_calls(self.route, one_of_each_call, self.audit.slow_above).sum())
                yield batch, Work(partial(run, fixed), cost)

    def _search(self, step: int, allowance: float, restarts_left: Callable[[Executor], int]) -> list[list[Work]]:
        if step < FIRST_STEP_WITH_SWEEPS:
            return []
        self._searched |= self._chooser.chosen if self._chooser else KeySet()
        earlier, full_block = self._streams.valid_calls | self._searched, effort.largest_full_block(self.route, 1)
        self._chooser = CallChooser(self.route, self.audit.slow_above, self.fixed.exhaustive_two_j, full_block, earlier)
        search = Search(self.audit, self._chooser, restarts_left)
        swept = self._even_sweeps.next_calls(self._chooser, search.limits(allowance * EVEN_SWEEPS_SHARE, 1))
        piece = max(allowance * EVEN_SWEEPS_SHARE / LEVELS_PER_STEP, 1)
        found = [search.works(name, cases, piece) for name, cases in swept.items()]
        if step >= FIRST_STEP_WITH_CLIMBS:
            seed = self.audit.settings.seed, 1, step
            found.append(search.guided(search.limits(allowance, 1), CLIMBING_SHARE, allowance * UPWARDS_SHARE, *seed))
        return found

    def _rules_that_crash(self) -> set[str]:
        keys = self.audit.evidence.buckets
        return {key.symptom.scope for key in keys if key.check == "forbidden" and key.symptom.kind in CRASH_OR_HANG}

    def _forbidden(self, levels: range, restarts_left: Callable[[Executor], int]) -> Step:
        def run(rule: str, fixed: NumberedCases, executor: Executor) -> None:
            executor.ask(Request("", "", fixed_checks.valid_twins(self.route, fixed.cases), restarts_left(executor)))
            execute_or_put_off(fixed_checks.forbidden_request(rule, fixed, restarts_left(executor)), executor)

        tasks, put_off = [], self._rules_that_crash()
        for place, (rule, stream) in enumerate(self._streams.forbidden.items()):
            due = stream.fixed.select((stream.levels < levels.stop) & self.not_yet_asked(stream.fixed, ["forbidden"]))
            if len(due.cases) and rule not in put_off:
                tasks.append(Task(place % LEVELS_PER_STEP, SIDE_LANE, partial(run, rule, due)))
        return tasks

    def _repeats(self, levels: range | None) -> Step:
        """Repeats cases that were right, each in the process that gave them. Without levels, all that are left."""
        again = that_were_right(self.fixed.repeats[0], self.log)
        again = again.select(self.not_yet_asked(again, ["repeat"]))
        if levels is not None:
            weights = streams.weights(self.route, again.cases, self.audit.slow_above)
            again = again.select(streams.level_of(np.cumsum(REPEATS_SLOWER_BY * weights)) < levels.start)
        tasks = []
        for batch, lane in zip(count(), self.audit.main_lanes):
            own = that_were_right(again, [entry for entry in self.log if entry.lane == lane])
            if len(own.cases):
                tasks.append(Task(batch, lane, partial(fixed_checks.check_repeats, own, self.max_restarts)))
        return tasks

    def _early_types_and_calling(self, executor: Executor) -> Callable[[], None]:
        """Uses the side lane, which is restarted first, since forbidden labels may have corrupted it."""
        executor.caller.close()
        styles = list(LABEL_TYPES) if executor.caller.styled else []
        for place, style in enumerate(styles):  # each type has cases of its own, so that no cache answers for it
            own = self._retyped(style).select(slice(place, len(styles) * EARLY_RETYPED, len(styles)))
            fixed_checks.check_label_type(style, own, self.max_restarts, executor)
        if check := self.calling_check(executor):
            check.run_without_threads()
        return partial(self._replace_type_remarks, styles, executor)

    def _review(self, executor: Executor, with_theorems: bool = True) -> Callable[[], None] | None:
        replace_evidence = rejudging.review_convention(self, executor)
        self.record_exhausted(self.fixed.exhaustive, self.fixed.exhaustive_two_j, executor)
        weight = executor.evidence.exhausted_two_j // 2
        if with_theorems and weight < theorems.WEIGHT and (weight > self._theorem_weight or replace_evidence):
            self._theorem_weight = weight
            self.check_theorems(weight, False, executor)
        return replace_evidence

    # The steps that close the round.

    def _what_was_put_off(self) -> Step:
        """Asks for what crashes have held back, now in order of j. Whatever is not run now leaves a gap."""
        fixed, most, runs = self.fixed, self.max_restarts, list[Callable[[Executor], None]]()

        def check_small(cases: NumberedCases, executor: Executor) -> None:
            restarts = fixed_checks.allowed_restarts(executor, most, GROUPS_PER_RESTART_LIMIT)
            executor.execute(fixed_checks.exhaustive_request(cases, restarts))

        if (left := self.not_yet_asked(fixed.exhaustive)).any():
            runs.append(partial(check_small, fixed.exhaustive.select(left)))
        if self.not_yet_asked(self._streams.sampled.fixed).any():
            bands = [band.select(self.not_yet_asked(band)) for band in fixed.bands.values()]
            runs += [partial(fixed_checks.check_band, band, most) for band in bands if len(band.cases)]
        tasks = [Task(place * LEVELS_PER_STEP // len(runs), FIRST_MAIN_LANE, run) for place, run in enumerate(runs)]
        for place, (rule, group) in enumerate(fixed.forbidden.items()):
            if (left := self.not_yet_asked(group, ["forbidden"])).any():
                run = partial(fixed_checks.check_forbidden, rule, group.select(left), most)
                tasks.append(Task(place % LEVELS_PER_STEP, SIDE_LANE, run))
        return tasks

    def _retyped(self, style: str) -> NumberedCases:
        """The cases to ask with labels of one type. Those that were refused earlier are included, and failures not."""
        cases = that_were_right(self.fixed.repeats[1], self.log)
        earlier = [
            judged for request, judged, _ in self.log if request.style == style and request.check == "label-types"
        ]
        has_failed: Mask = KeySet(*(arrays.keys(each.cases[each.failed]) for each in earlier)).has(
            arrays.keys(cases.cases)
        )
        return cases.select(~has_failed)

    def _replace_type_remarks(self, styles: list[str], executor: Executor) -> None:
        """A type that fewer cases showed to be refused may turn out to be refused only at some labels."""
        known, latest = self.audit.evidence.notes.found, executor.evidence.notes.found
        for key in (("type-refused", LABEL_TYPES[style]) for style in styles):
            known.pop(key, None)
            if key in latest:
                known[key] = latest[key]

    def _ask_again(self) -> Step:
        def check_type(style: str, executor: Executor) -> Callable[[], None]:
            fixed_checks.check_label_type(style, self._retyped(style), self.max_restarts, executor)
            return partial(self._replace_type_remarks, [style], executor)

        styles = LABEL_TYPES if self.audit.callers[SIDE_LANE].styled else ()
        typed = [Task(batch, FIRST_MAIN_LANE, partial(check_type, style)) for batch, style in enumerate(styles)]
        return [task._replace(batch=0) for task in self._repeats(None)] + typed

    def _theorems_and_calling(self) -> Step:
        """Calling in other ways ends the process that has seen other types of label, so later rounds start afresh."""
        weight = min(theorems.WEIGHT, self.fixed.max_two_j // 2)
        return [
            Task(LEVELS_PER_STEP, SIDE_LANE, partial(self.check_theorems, weight, True)),
            Task(LEVELS_PER_STEP, FIRST_MAIN_LANE, self.check_calling),
        ]
