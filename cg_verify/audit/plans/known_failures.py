"""Asks first for the labels that failed when the baseline was written, so that a changed search misses none."""

from itertools import zip_longest

import numpy as np

from cg_verify.audit.evidence.failing_cases import KNOWN_FAILURES
from cg_verify.audit.evidence.failures import VALID
from cg_verify.audit.execute import Executor, Part, Request
from cg_verify.audit.plans.choosing import KeySet
from cg_verify.audit.route_audit import SHRINKING_LANE, RouteAudit, Task
from cg_verify.report import failing_labels
from cg_verify.report.failing_labels import NUMBERS_BEFORE_LABELS
from cg_verify.report.model import ORDER_DEPENDENT, SEARCH
from cg_verify.symbols import arrays
from cg_verify.symbols.symbol import Case
from cg_verify.targets.answers import CRASH_OR_HANG

MOST_PLANNED, MOST_UNPLANNED = 500, 2_000
"""How many are asked first. The plan will ask for all of its own in their turn."""
NOT_ASKED_FIRST = (*CRASH_OR_HANG, ORDER_DEPENDENT)
"""These cost a restart each, or do not show in a fresh process."""


class KnownFailures:
    """The failing labels of one route's baseline.

    They are asked in a process of their own, so that the plan meets the library in the same state as before. They are
    judged last, when the convention is settled, and count only if the run has not met them by itself.
    """

    def __init__(self, audit: RouteAudit) -> None:
        self._audit, self._symbol = audit, audit.route.symbol
        self._lists = failing_labels.unpack(audit.earlier.cases, len(self._symbol.names)) if audit.earlier else []
        self._asked: Request | None = None

    def _labels(self, planned: bool, most: int) -> list[Case]:
        """Takes from the baseline's lists in turn, so that each band and kind has its worst errors asked."""
        lists = [
            each.listed()
            for each in self._lists
            if each.group.scope == VALID and each.group.kind not in NOT_ASKED_FIRST
            if (each.group.source == "planned") == planned
        ]
        in_turn = dict.fromkeys(failure.labels for turn in zip_longest(*lists) for failure in turn if failure)
        return sorted(list(in_turn)[:most], key=self._symbol.smallness)

    def tasks(self) -> list[Task]:
        unplanned, planned = self._labels(False, MOST_UNPLANNED), self._labels(True, MOST_PLANNED)

        def ask(executor: Executor) -> None:
            self._asked = executor.ask(Request(SEARCH, KNOWN_FAILURES, self._symbol.array(unplanned), may_skip=True))
            executor.ask(Request(SEARCH, KNOWN_FAILURES, self._symbol.array(sorted({*planned} - {*unplanned}))))
            executor.caller.close()

        return [Task(1, SHRINKING_LANE, ask, 0)] if unplanned or planned else []

    def record(self) -> None:
        """Adds those that still fail to the evidence, unless it has them."""
        audit, evidence, asked = self._audit, self._audit.evidence, self._asked
        if asked is None or asked.answers is None:
            return
        examples = self._symbol.array(bucket.example.labels for bucket in evidence.buckets.values() if bucket.example)
        listed = (rows[:, NUMBERS_BEFORE_LABELS:] for rows in evidence.failing.rows.values())
        was_met = KeySet(*map(arrays.keys, [examples, *listed])).has(arrays.keys(asked.cases))
        executor = audit.executor(SHRINKING_LANE, evidence.depth, audit.judge)
        unrecorded = executor.try_out(asked).failed & ~was_met
        if unrecorded.any():
            parts = [Part(SEARCH, KNOWN_FAILURES, unrecorded)]
            executor.execute(asked._replace(parts=parts, is_new=np.zeros(len(unrecorded), bool)))
            audit.keep(executor, 0)
