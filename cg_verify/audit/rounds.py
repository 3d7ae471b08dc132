"""Running rounds, to a given depth or for as long as the budget lasts.

The clock decides only how many rounds there are. It never decides what is in one.
"""

import math
import time
from collections.abc import Sequence
from functools import partial
from itertools import zip_longest

from cg_verify.audit import grouping
from cg_verify.audit.crew import Crew
from cg_verify.audit.route_audit import RouteAudit
from cg_verify.audit.search import Round
from cg_verify.errors import DEPTH
from cg_verify.running import Progress
from cg_verify.targets.client import Timeouts

REPORT_SHARE = 0.03
"""Of the budget, kept back for writing the report."""
DIAGNOSIS_SHARE = 0.2
"""The most of it that is kept back for shrinking."""
FIRST_ROUND_OVERHEAD = 5
"""The first round may take this much longer for its effort than the others: it starts up, and judges theorems."""


def _has_news(audit: RouteAudit, planned: Round) -> bool:
    """Whether the round has met a symptom that is new, or smaller than known."""
    rules, known = audit.examiner.standard.rules, {}
    for spot, bucket in sorted(audit.ledger.buckets.items(), key=lambda item: -item[1].first.size):
        known[grouping.identity(spot.symptom, rules)] = bucket.first.size
    met = [item for ledger in planned.ledgers for item in list(ledger.buckets.items())]
    return any(bucket.first.size < known.get(grouping.identity(spot.symptom, rules), math.inf) for spot, bucket in met)


class Rounds:
    def __init__(
        self,
        audits: Sequence[RouteAudit],
        crew: Crew,
        timeouts: Timeouts,
        start: float,
        budget: float,
        depth: int | None,
        progress: Progress,
    ) -> None:
        """With a `depth`, the budget does not count."""
        self._audits, self._crew, self._timeouts, self._progress = audits, crew, timeouts, progress
        self._start, self._budget, self._pinned = start, budget, depth
        self._activity = f"Auditing {audits[0].target.name}"
        self._pace = 0.0
        """Seconds for each unit of effort, in the last round."""
        self.depth = 1

    def _show(self, share_of_round: float, depth: int) -> None:
        if self._pinned:
            share = (depth - 1 + share_of_round) / self._pinned
        else:
            elapsed = time.monotonic() - self._start
            share = min(share_of_round if depth == 1 else 1, elapsed / max(self._budget, elapsed))
        self._progress(self._activity, min(share, 0.99))

    @property
    def _end(self) -> float:
        """When the last round has to be over."""
        if self._pinned:
            return math.inf
        shrinking = min(sum(audit.diagnosis_seconds for audit in self._audits), DIAGNOSIS_SHARE * self._budget)
        return self._start + (1 - REPORT_SHARE) * self._budget - shrinking

    def first(self) -> None:
        audits, start = self._audits, time.monotonic()
        self._crew.run(
            [a.first_round for a in audits], lambda: self._show(sum(a.share_done for a in audits) / len(audits), 1)
        )
        seconds = time.monotonic() - start - max(audit.diagnosis_seconds for audit in audits)
        self._pace = seconds / FIRST_ROUND_OVERHEAD / max(sum(audit.first_effort for audit in audits), 1)
        self._crew.run([audit.call_otherwise for audit in audits], lambda: self._show(1, 1))

    def deeper(self) -> bool:
        """Runs the next round, if there is one and it fits. Says whether it did."""
        depth, start, timeouts = self.depth + 1, time.monotonic(), self._timeouts
        if (
            depth > (self._pinned or DEPTH.most)
            or any(audit.out_of_time for audit in self._audits)
            or start > self._end
        ):
            return False
        searches = [(audit, audit.search) for audit in self._audits if audit.search]
        plans = self._crew.run([partial(search.plan, depth) for _, search in searches], lambda: None)
        rounds = [(audit, search, planned) for (audit, search), planned in zip(searches, plans, strict=True) if planned]
        effort = sum(planned.effort for _, _, planned in rounds)
        if not rounds or start + self._pace * effort > self._end:
            return False
        deadline = timeouts.deadline

        def has_news() -> bool:
            return any(_has_news(audit, planned) for audit, _, planned in rounds)

        def tick() -> None:
            """A round that overruns is dropped whole. One that has found something is finished all the same."""
            self._show(sum(planned.spent for _, _, planned in rounds) / effort, depth)
            if time.monotonic() > self._end and not has_news():
                timeouts.deadline = -math.inf

        works = [search.work(planned) for _, search, planned in rounds]
        self._crew.run([work for lanes in zip_longest(*works) for work in lanes if work], tick)
        is_cut_short, timeouts.deadline = timeouts.is_over(), deadline
        if is_cut_short and not self._pinned and not has_news():
            return False
        for audit, _, planned in rounds:
            audit.accept(planned)
            audit.out_of_time = is_cut_short
        self.depth, self._pace = depth, (time.monotonic() - start) / effort
        return not is_cut_short

    def last(self) -> None:
        """Shrinks what the deeper rounds have found."""
        for audit in self._audits:
            audit.close()
        if self.depth > 1:
            self._crew.run([audit.diagnose for audit in self._audits], lambda: self._show(1, self.depth))
