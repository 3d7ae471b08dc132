"""Turns fixed cases into requests for the checks of the first round. Every edition of the plan uses these."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from cg_verify.audit.evidence.failures import CallContext
from cg_verify.audit.evidence.record import Evidence
from cg_verify.audit.execute import Answered, Executor, Part, Request
from cg_verify.audit.judge.comparison import Judgements
from cg_verify.audit.plans.choosing import KeySet
from cg_verify.audit.plans.fixed_cases import NumberedCases
from cg_verify.report.model import ORDER_DEPENDENT
from cg_verify.symbols import arrays
from cg_verify.symbols.arrays import Cases, Mask
from cg_verify.targets import calls, worker
from cg_verify.targets.answers import CRASH_OR_HANG, REFUSALS
from cg_verify.targets.route import Route

LABEL_TYPES = {
    "float": "Python floats",
    "numpy": "NumPy int64, and float64 for halves",
    "numpy-float": "NumPy float64",
    "mixed": "int, NumPy float64 and float in one call",
}
"""The styles in which our worker can pass labels, with their names in a report."""
FIXED_VALID_CHECKS = ("exhaustive", "ladder", "hard-cases")
GROUPS_PER_RESTART_LIMIT, SIDE_GROUPS_PER_RESTART_LIMIT = 10, 25
"""Crashes in one band of j may use 10% of the restarts, and those of one rule or type of label 4%."""


def allowed_restarts(executor: Executor, max_restarts: int, groups: int) -> int:
    """The restarts that one group of cases may use, so that a crash in it leaves some for the others."""
    left = max_restarts - executor.caller.restarts_used - executor.restarts_elsewhere
    return min(max(1, max_restarts // groups), left)


def exhaustive_request(fixed: NumberedCases, restarts: int) -> Request:
    return Request("exhaustive", "", fixed.cases, restarts, numbers=fixed.numbers)


def sampled_request(fixed: NumberedCases, restarts: int) -> Request:
    """A request for samples and hard cases together. Each kind of hard case is counted by itself."""
    kinds = dict.fromkeys(fixed.hard_kinds.tolist())
    parts = [Part("hard-cases" if kind else "ladder", kind, fixed.hard_kinds == kind) for kind in kinds]
    return Request(parts[0].check, "", fixed.cases, restarts, numbers=fixed.numbers, parts=parts)


def forbidden_request(rule: str, fixed: NumberedCases, restarts: int) -> Request:
    return Request("forbidden", rule, fixed.cases, restarts, numbers=fixed.numbers)


def valid_twins(route: Route, forbidden: Cases) -> Cases:
    """Lists the small valid cases that differ from these in one m. Asked first, they expose a cache that ignores it."""
    if not (route.symbol.has_m_sum and len(route.given) == len(route.symbol.names)):
        return forbidden[:0]
    small = forbidden[route.symbol.two_js(forbidden) <= route.exhaustive_two_j]
    twins = np.stack([small] * 3)
    _, _, _, m1, m2, m3 = small.T
    twins[0, :, 3], twins[1, :, 4], twins[2, :, 5] = m3 - m2, m3 - m1, m1 + m2
    return calls.askable(route, np.concatenate(list(twins)))


def check_band(band: NumberedCases, max_restarts: int, executor: Executor) -> None:
    """Asks for the cases of one band. All bands together may use half of the restarts."""
    has_restarts_left = 2 * executor.caller.restarts_used < max_restarts
    restarts = allowed_restarts(executor, max_restarts, GROUPS_PER_RESTART_LIMIT) if has_restarts_left else 0
    executor.execute(sampled_request(band, restarts))


def check_forbidden(rule: str, fixed: NumberedCases, max_restarts: int, executor: Executor) -> None:
    """Asks for the cases that break one rule. A program that stops at such labels is asked an even sample of them."""
    groups = SIDE_GROUPS_PER_RESTART_LIMIT
    if executor.caller.harmless_stops:
        fixed, groups = fixed.select(arrays.coarse_to_fine(len(fixed.cases))), GROUPS_PER_RESTART_LIMIT
    executor.execute(forbidden_request(rule, fixed, allowed_restarts(executor, max_restarts, groups)))


def fixed_and_valid(log: Sequence[Answered]) -> list[Answered]:
    return [entry for entry in log if entry.request.check in FIXED_VALID_CHECKS]


def that_were_right(fixed: NumberedCases, log: Sequence[Answered]) -> NumberedCases:
    """Keeps the cases that were answered rightly. Only those are asked again; the rest have been reported."""
    right = KeySet(*(arrays.keys(judged.cases[judged.right]) for _, judged, _ in fixed_and_valid(log)))
    return fixed.select(right.has(arrays.keys(fixed.cases)))


def _blame_earlier_calls(judged: Judgements, context: CallContext, evidence: Evidence) -> None:
    """These cases were right before, so a wrong answer now must come from the calls in between."""
    judged.set_outcome(judged.failed & ~judged.have_outcome(CRASH_OR_HANG), ORDER_DEPENDENT)


def check_repeats(fixed: NumberedCases, max_restarts: int, executor: Executor) -> None:
    restarts = allowed_restarts(executor, max_restarts, SIDE_GROUPS_PER_RESTART_LIMIT)
    numbers = partial(_numbers_with_style, fixed, 0)
    executor.execute(Request("repeat", "", fixed.cases, restarts, numbers=numbers, review=_blame_earlier_calls))


def _numbers_with_style(fixed: NumberedCases, place: int) -> arrays.Integers:
    """A case that is asked again has a number of its own for each type of label."""
    return fixed.numbers() * len(LABEL_TYPES) + place


def _refusals(executor: Executor, asked: Request) -> tuple[Mask, Mask]:
    """Finds the clean refusals, and those of them whose types of label are refused in every call."""
    route, answers = executor.judge.route, asked.answers
    assert answers is not None
    refused = np.zeros(len(answers), bool)
    for row, answer in answers.text_answers.items():
        refused[row] = answer.state in REFUSALS and not answer.is_slip and answer.text != worker.NO_NUMPY
    halves_change_type = asked.style == "numpy" and not route.doubled
    types = arrays.keys(calls.all_arguments(route, asked.cases) & halves_change_type)
    return refused, refused & ~np.isin(types, types[answers.ran & ~refused])


def check_label_type(style: str, fixed: NumberedCases, max_restarts: int, executor: Executor) -> None:
    """Asks for cases that were right with labels of another type."""
    route, judges_refusals = executor.judge.route, executor.judge.rules.judges_refused_types
    numbers = partial(_numbers_with_style, fixed, list(LABEL_TYPES).index(style))

    def ask() -> Request:
        restarts = allowed_restarts(executor, max_restarts, SIDE_GROUPS_PER_RESTART_LIMIT)
        return executor.ask(Request("label-types", LABEL_TYPES[style], fixed.cases, restarts, style, numbers))

    asked = ask()
    refused, always_refused = _refusals(executor, asked)
    if judges_refusals and (refused != always_refused).any():  # a cache may have answered for a type that is refused
        executor.caller.close()
        asked = ask()
        refused, always_refused = _refusals(executor, asked)

    def review(judged: Judgements, context: CallContext, evidence: Evidence) -> None:
        evidence.lacks_numpy |= any(answer.text == worker.NO_NUMPY for answer in judged.answers.text_answers.values())
        if judges_refusals:
            evidence.notes.add("type-refused", context.group, judged, always_refused, context)
            judged.set_outcome(always_refused, "unsupported")
            judged.set_outcome(refused & ~always_refused, "refusal")
            judged.gross |= refused & ~always_refused
        elif route.fractions or route.doubled or route.integers:
            judged.set_outcome(judged.have_outcome(["refusal"]), "unsupported")

    executor.execute(asked._replace(review=review))
