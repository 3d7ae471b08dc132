"""Keeps the convention up to date in a first round that widens, and judges earlier answers again if it changes."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from cg_verify.audit.evidence.record import Evidence
from cg_verify.audit.execute import Answered, Executor
from cg_verify.audit.judge.conventions import convention_of
from cg_verify.audit.plans.first_round import FirstRound
from cg_verify.audit.plans.fixed_cases import NumberedCases
from cg_verify.audit.plans.fixed_checks import fixed_and_valid, that_were_right
from cg_verify.symbols.arrays import Cases
from cg_verify.targets.answers import Answers


def _joined(entries: list[Answered]) -> tuple[Cases, Answers]:
    return np.concatenate([e.judged.cases for e in entries]), Answers.joined([e.judged.answers for e in entries])


def _judge_again(plan: FirstRound, executor: Executor) -> None:
    """Records every answer of the round anew, under the executor's convention. Nothing is asked."""
    judge, log = executor.judge, plan.log
    assert executor.log is not None
    if judge.has_free_signs != plan.audit.judge.has_free_signs:  # the bands then hold other cases
        log = [entry for entry in log if entry.request.check not in ("ladder", "hard-cases")]
    judge.block_signs = {}
    if judge.has_free_signs:  # all the values of a block vote on its sign, whichever batches they came in
        cases, answers = _joined(fixed_and_valid(log))
        judge.with_block_signs(cases, answers.values, judge.begin_rounded_values(cases, answers.ran)())
    for request, _, lane in log:
        if request.check in ("repeat", "label-types"):  # these mean something only for cases that are right
            still_right = that_were_right(NumberedCases.of(request.cases, int), executor.log)
            if len(still_right.cases) < len(request.cases):
                continue
        replace(executor, lane=lane).execute(request)


def review_convention(plan: FirstRound, executor: Executor) -> Callable[[], None] | None:
    """Finds the convention from the small cases so far. Returns what replaces the evidence, if that must be done."""
    audit, judge = plan.audit, executor.judge
    small = [entry for entry in plan.log if entry.request.check == "exhaustive"]
    found = convention_of(judge, audit.budget.convention, *_joined(small)) if small else None
    if found is None:
        return None
    is_changed, judge.convention = found != judge.convention, found
    must_judge_again = is_changed or judge.has_free_signs
    if must_judge_again:
        _judge_again(plan, executor)
    executor.evidence.convention_checked = True
    if found != audit.budget.convention or any(entry.judged.failed.any() for entry in small):
        plan.record_convention(executor, judge.judge_valid(*_joined(small)))

    def replace_evidence() -> None:
        old: Evidence = audit.evidence
        audit.judge, audit.evidence, audit.first_round_log = judge, executor.evidence, executor.log
        audit.evidence.restarts, audit.evidence.out_of_time = old.restarts, old.out_of_time
        audit.evidence.calling_faults, audit.evidence.calling_outcomes = old.calling_faults, old.calling_outcomes

    return replace_evidence if must_judge_again else None
