"""What the first round has in every edition of the plan: the convention, the theorems and other ways of calling."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, partial

import numpy as np

from cg_verify.audit.evidence.failures import CallContext, Failure
from cg_verify.audit.execute import Answered, Executor
from cg_verify.audit.extras import theorems
from cg_verify.audit.extras.calling import CallingCheck
from cg_verify.audit.extras.calling_cases import CallingCases
from cg_verify.audit.judge import conventions
from cg_verify.audit.judge.comparison import Judgements
from cg_verify.audit.plans.choosing import KeySet
from cg_verify.audit.plans.fixed_cases import FixedCases, NumberedCases
from cg_verify.audit.plans.fixed_checks import FIXED_VALID_CHECKS, fixed_and_valid
from cg_verify.audit.plans.in_a_region import RegionCases
from cg_verify.audit.route_audit import RouteAudit, Task
from cg_verify.symbols import arrays
from cg_verify.symbols.arrays import Mask

Step = list[Task]
"""Tasks that are planned together, from all that was seen in the steps before."""


class FirstRound(ABC):
    """Plans the first round of one route."""

    def __init__(self, audit: RouteAudit) -> None:
        self.audit, self.route, self.max_restarts = audit, audit.route, audit.settings.max_restarts
        self._draw = cache(self._fixed_cases)

    @abstractmethod
    def steps(self) -> Iterator[Step]: ...

    def _fixed_cases(self, free_signs: bool) -> FixedCases:
        audit, settings = self.audit, self.audit.settings
        limits = audit.budget.max_two_j, settings.samples, settings.seed, audit.slow_above
        kind = RegionCases if self.route.region else FixedCases
        return kind(self.route, *limits, free_signs, audit.timeouts.deadline)

    @property
    def fixed(self) -> FixedCases:
        """The fixed cases under the convention that has been found so far."""
        return self._draw(self.audit.judge.has_free_signs)

    @property
    def log(self) -> list[Answered]:
        assert self.audit.first_round_log is not None
        return self.audit.first_round_log

    def not_yet_asked(self, fixed: NumberedCases, checks: Sequence[str] = FIXED_VALID_CHECKS) -> Mask:
        """Which of these cases have not been run in any of these checks."""
        entries = [entry.judged for entry in self.log if entry.request.check in checks]
        asked = KeySet(*(arrays.keys(judged.cases)[judged.answers.ran] for judged in entries))
        return ~asked.has(arrays.keys(fixed.cases))

    def record_exhausted(self, small: NumberedCases, max_two_j: int, executor: Executor) -> None:
        """Records up to which j every case has been asked for. `small` has all the cases up to `max_two_j`."""
        missing = self.route.symbol.two_js(small.cases)[self.not_yet_asked(small, ["exhaustive"])]
        limits = [max_two_j, self.fixed.exhaustive_two_j, *(missing - self.route.step).tolist()]
        executor.evidence.exhausted_two_j = min(limits)

    def record_convention(self, executor: Executor, small: Judgements) -> None:
        """Records whether the executor's convention is the declared one. `small` were judged under it."""
        judge, evidence, declared = executor.judge, executor.evidence, self.audit.budget.convention
        evidence.convention_checked, evidence.looks_single = True, conventions.looks_single(small)
        if judge.convention != declared:
            as_declared = replace(judge, convention=declared, block_signs={}).judge_valid(small.cases, small.answers)
            context = CallContext("convention", "", executor.caller.usual_style)
            for row in np.flatnonzero(small.right & as_declared.failed)[:1].tolist():
                evidence.convention_example = Failure.at(as_declared, row, context)

    def check_theorems(self, weight: int, with_samples: bool, executor: Executor) -> None:
        """Judges the paper's claims on the values that have been received."""
        if self.fixed.has_theorems:
            points, needed = self.fixed.theorem_samples if with_samples else ({}, [])
            answered = [(request.check == "exhaustive", judged) for request, judged, _ in fixed_and_valid(self.log)]
            values = theorems.coefficients(executor.judge, answered, needed)
            start = executor.judge.start if weight > theorems.QUICK_WEIGHT else partial
            executor.evidence.theorems = start(theorems.judge, values, weight, points, executor.judge.rules.edition)()

    def calling_check(self, executor: Executor) -> CallingCheck | None:
        """Sets up the other ways of calling, on cases that were right. None where they do not apply."""
        audit = self.audit
        if not (executor.judge.rules.tries_other_ways_of_calling and audit.target.is_called_from_python):
            return None
        forbidden = [entry for entry in self.log if entry.request.check == "forbidden"]
        cases = CallingCases(
            self.route, audit.slow_above, [entry.judged for entry in fixed_and_valid(self.log) + forbidden]
        )
        return CallingCheck(audit.target, executor, cases, set(audit.evidence.calling_faults))

    def check_calling(self, executor: Executor) -> None:
        if check := self.calling_check(executor):
            check.run_all()
        executor.caller.close()
