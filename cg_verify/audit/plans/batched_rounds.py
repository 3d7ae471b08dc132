"""The deeper rounds of the second edition of the plan, which can stop after any of their batches.

Each round has all the calls of the first edition's, goes on with the even sweeps, and follows known bugs upwards.
"""

from cg_verify.audit.plans import effort
from cg_verify.audit.plans.deeper_rounds import DeeperRounds
from cg_verify.audit.plans.even_sweeps import EvenSweeps
from cg_verify.audit.plans.first_round import Step
from cg_verify.audit.plans.search import Search
from cg_verify.audit.plans.work import Work, in_lanes, spread
from cg_verify.audit.route_audit import SIDE_LANE, RouteAudit

BATCHES_PER_ROUND = 16
SMALLEST_PIECE = 0.02 * effort.SECOND
"""Smaller pieces would spend more time in planning and recording than in the library."""
EVEN_SWEEPS_EFFORT = 0.1 * effort.SECOND


class BatchedRounds(DeeperRounds):
    upwards_effort = 0.05 * effort.SECOND
    keeps_guided_apart = True

    def __init__(self, audit: RouteAudit) -> None:
        super().__init__(audit)
        self._even_sweeps = EvenSweeps(audit.settings.seed)

    def piece_effort(self, allowance: float) -> float:
        return max(allowance / BATCHES_PER_ROUND / len(self.audit.main_lanes), SMALLEST_PIECE)

    def further_searches(self, search: Search) -> list[list[Work]]:
        swept = self._even_sweeps.next_calls(search.chooser, search.limits(EVEN_SWEEPS_EFFORT, self.audit.budget.share))
        return [search.works(name, cases, SMALLEST_PIECE) for name, cases in swept.items()]

    def as_tasks(self, main: list[list[Work]], forbidden: list[Work]) -> Step:
        """Spreads each kind of work evenly over the batches, so that a round that is cut short has some of each."""

        def placed(works: list[Work]) -> list[tuple[int, Work]]:
            return [(batch + 1, work) for batch, work in zip(spread(works, BATCHES_PER_ROUND), works, strict=True)]

        tasks = in_lanes([each for works in main for each in placed(works)], self.audit.main_lanes)
        tasks += in_lanes(placed(forbidden), [SIDE_LANE])
        return [task._replace(progress=task.batch / BATCHES_PER_ROUND) for task in tasks]
