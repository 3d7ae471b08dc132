"""The audit of one route, step by step."""

import time
from dataclasses import replace
from functools import partial

import numpy as np

from cg_verify.audit.calling import Calling
from cg_verify.audit.cases import effort
from cg_verify.audit.cases.calling import Pool
from cg_verify.audit.cases.first import make_plan
from cg_verify.audit.diagnosis import Diagnosis
from cg_verify.audit.examiner import Examiner, Start
from cg_verify.audit.first_round import FirstRound
from cg_verify.audit.ledger import Ledger
from cg_verify.audit.portions import Portion
from cg_verify.audit.search import Round, Search
from cg_verify.audit.settings import AuditSettings
from cg_verify.report.model import FIRST_RULES
from cg_verify.symbols import arrays
from cg_verify.targets import calls
from cg_verify.targets.client import Timeouts
from cg_verify.targets.route import Route
from cg_verify.targets.target import Target

DIAGNOSIS_SECONDS = 120
OVERTIME = 1 / 5
"""Failures are worth shrinking even when the time is up, for this share of the time limit."""


class RouteAudit:
    def __init__(
        self,
        target: Target,
        route: Route,
        settings: AuditSettings,
        rules: int,
        portion: Portion,
        timeouts: Timeouts,
        start: Start,
    ) -> None:
        self.target, self.route, self._settings, self._timeouts = target, route, settings, timeouts
        top, self._share, lanes, convention = portion
        self.slow_above = route.slow_above or target.slow_above
        self.ledger = Ledger(route, top, depth=1)
        self.examiner = Examiner(route, settings.standard(route.single, rules), convention, start)
        self._callers = [target.caller(route, timeouts) for _ in range(1 + lanes)]
        planner = partial(
            make_plan,
            route,
            top,
            settings.samples,
            settings.seed,
            self.slow_above,
            deadline=timeouts.deadline,
        )
        self._pool = Pool(route, self.slow_above)
        self.first = FirstRound(
            self._callers[0], self.examiner, self.ledger, planner, settings.max_restarts, self._pool
        )
        self.calling: Calling | None = None
        self.search: Search | None = None
        self.share_done = self.first_effort = self.diagnosis_seconds = 0.0
        self.restarts, self.out_of_time = 0, False

    def first_round(self) -> None:
        settings, route, slow_above = self._settings, self.route, self.slow_above
        self.first.run(partial(setattr, self, "share_done"))
        self.restarts, self.out_of_time = self._callers[0].restarts, self.first.out_of_time
        self.diagnose()
        answered, self.first.valid = np.concatenate(self.first.valid), []
        asked = answered[arrays.first_rows(calls.keys(route, answered))]
        self.first_effort = float(effort.of_calls(route, asked, slow_above).sum())
        self.search = Search(
            self._callers,
            self.examiner,
            self.ledger,
            answered,
            settings.seed,
            slow_above,
            settings.max_restarts,
            self._share,
        )

    def call_otherwise(self) -> None:
        """The search then starts in a fresh process, whatever has happened here."""
        if self.examiner.standard.rules > FIRST_RULES and self.target.is_called_from_python:
            self.calling = Calling(self.target, self._callers[0], self.examiner, self._pool)
            self.calling.run()
            self.out_of_time |= self.calling.out_of_time

    def accept(self, planned: Round) -> None:
        assert self.search
        self.search.accept(planned)
        self.restarts = sum(caller.restarts for caller in self._callers)

    def diagnose(self) -> None:
        start, limit = time.monotonic(), self._settings.seconds_in_all
        seconds = min(DIAGNOSIS_SECONDS, max(self._timeouts.deadline - start, OVERTIME * limit))
        caller = self.target.caller(self.route, replace(self._timeouts, deadline=start + seconds))
        Diagnosis(caller, self.examiner, self.ledger).run()
        self.diagnosis_seconds = time.monotonic() - start

    def close(self) -> None:
        for caller in self._callers:
            caller.close()

    @property
    def exhausted(self) -> int:
        """The size up to which every valid case was judged. Negative if there is none."""
        gaps, reached = (
            self.ledger.gaps,
            min(self.route.exhaustive_two_j, self.ledger.top) // self.route.step * self.route.step,
        )
        if self.search:
            reached = max(reached, self.search.exhausted)
        return min([reached, *(size - self.route.step for size in gaps.values())])
