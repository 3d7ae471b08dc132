"""The editions of the plan. A baseline is run under the edition that it was written with.

A released edition never changes: `tests/audit/test_frozen_plans.py` holds digests of its calls. To ask for other
cases, add an edition.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from cg_verify.audit.plans.batched_rounds import BatchedRounds
from cg_verify.audit.plans.deeper_rounds import DeeperRounds
from cg_verify.audit.plans.first_look import FIRST_LOOK_BATCHES
from cg_verify.audit.plans.first_round import FirstRound, Step
from cg_verify.audit.plans.in_order import InOrder
from cg_verify.audit.plans.widening import Widening
from cg_verify.audit.route_audit import RouteAudit
from cg_verify.report.model import FIRST_PLAN, PLAN


class Edition(NamedTuple):
    first_round: Callable[[RouteAudit], FirstRound]
    deeper_rounds: Callable[[RouteAudit], DeeperRounds]
    first_look: int
    """The batch of the first round by which every check has had some cases."""


EDITIONS = {
    FIRST_PLAN: Edition(InOrder, DeeperRounds, first_look=0),
    PLAN: Edition(Widening, BatchedRounds, FIRST_LOOK_BATCHES),
}


class RoutePlan:
    """The fixed sequence of all the rounds of one route."""

    def __init__(self, audit: RouteAudit, edition: Edition) -> None:
        self.audit, self._edition = audit, edition
        self._deeper: DeeperRounds | None = None

    def steps(self, depth: int) -> Iterator[Step]:
        """Yields the steps of one round. Each is planned only when asked for, after the one before has been kept."""
        if depth == 1:
            yield from self._edition.first_round(self.audit).steps()
        else:
            self._deeper = self._deeper or self._edition.deeper_rounds(self.audit)
            yield from self._deeper.steps(depth)
