"""The first round of the first edition of the plan: one check after another, in one process.

It cannot stop early, so it is run only for baselines that were written with it.
"""

from collections.abc import Callable, Iterator
from functools import partial

from cg_verify.audit.execute import Executor
from cg_verify.audit.extras import theorems
from cg_verify.audit.judge.conventions import convention_of
from cg_verify.audit.plans import fixed_checks, shrinking
from cg_verify.audit.plans.first_round import FirstRound, Step
from cg_verify.audit.plans.fixed_checks import GROUPS_PER_RESTART_LIMIT, LABEL_TYPES, that_were_right
from cg_verify.audit.route_audit import SIDE_LANE, Task


class InOrder(FirstRound):
    def _check_exhaustive(self, executor: Executor) -> Callable[[], None]:
        """Asks for every small case, and settles the convention and the precision from the answers."""
        judge, restarts = (
            executor.judge,
            fixed_checks.allowed_restarts(executor, self.max_restarts, GROUPS_PER_RESTART_LIMIT),
        )
        asked = executor.ask(fixed_checks.exhaustive_request(self.fixed.exhaustive, restarts))
        assert asked.answers is not None
        judge.tolerances = judge.rules.tolerances_after(judge.tolerances, asked.answers)
        found = convention_of(judge, self.audit.budget.convention, asked.cases, asked.answers)
        judge.convention = found or judge.convention
        judged = executor.execute(asked)
        executor.evidence.exhausted_two_j = self.fixed.exhaustive_two_j
        if found:
            self.record_convention(executor, judged)
        return partial(setattr, self.audit, "judge", judge)

    def steps(self) -> Iterator[Step]:
        """Forbidden labels come last: they may corrupt a library's memory, and valid cases must not pay for that."""
        yield [Task(1, SIDE_LANE, self._check_exhaustive, 0.0)]
        fixed, most = self.fixed, self.max_restarts
        bands = [partial(fixed_checks.check_band, band, most) for band in fixed.bands.values()]
        yield [Task(2, SIDE_LANE, run, place / (len(bands) + 1)) for place, run in enumerate(bands, 1)]

        again, retyped = (that_were_right(cases, self.log) for cases in fixed.repeats)
        styles = LABEL_TYPES if self.audit.callers[SIDE_LANE].styled else ()
        others = [
            partial(fixed_checks.check_repeats, again, most),
            *(partial(fixed_checks.check_label_type, style, retyped, most) for style in styles),
            *(partial(fixed_checks.check_forbidden, rule, cases, most) for rule, cases in fixed.forbidden.items()),
            partial(self.check_theorems, min(theorems.WEIGHT, fixed.max_two_j // 2), True),
        ]
        yield [Task(3, SIDE_LANE, run) for run in others]
        yield [task._replace(batch=4) for task in shrinking.tasks(self.audit)]
        yield [Task(5, SIDE_LANE, self.check_calling)]
