"""Asks the target, judges its answers and records them. Every plain call of an audit goes through here."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cg_verify.audit.evidence.failures import CallContext
from cg_verify.audit.evidence.record import Evidence, Numbers
from cg_verify.audit.judge.comparison import Judgements
from cg_verify.audit.judge.route_judge import RouteJudge
from cg_verify.report.model import FORBIDDEN_CHECKS, FORBIDDEN_LARGE, SEARCH, VALID_CHECKS
from cg_verify.symbols.arrays import Cases, Mask
from cg_verify.targets import calls
from cg_verify.targets.answers import Answers
from cg_verify.targets.caller import Batch, Caller


class Part(NamedTuple):
    """The cases of a request that count under one check and group."""

    check: str
    group: str
    rows: Mask


class Request(NamedTuple):
    """Some cases to put to a route, and the check that they count under."""

    check: str
    group: str
    cases: Cases
    allowed_restarts: int = 1
    """After so many crashes, the remaining cases are not run."""
    style: str | None = None
    """The Python types of the labels, if not the route's usual ones."""
    numbers: Numbers | None = None
    """For the fixed cases of the first round, the numbers by which a baseline knows them."""
    parts: Sequence[Part] = ()
    """If the cases belong to several checks or groups, which belong to which."""
    is_new: Mask | None = None
    """Which cases have not been counted before, if not all."""
    may_skip: bool = False
    """Whether a case that is not run leaves no gap, because it was optional or will be asked later."""
    answers: Answers | None = None
    """If the answers are known already, nothing is asked."""
    history: Sequence[Batch] = ()
    """With such answers, the calls that led up to them."""
    review: Callable[[Judgements, CallContext, Evidence], None] | None = None
    """May overrule outcomes and add remarks, for a check that knows more than the comparison of values."""
    kept_stopping: bool = False
    """Whether the program has stopped so often, at labels that it may refuse, that the remaining cases are not due."""


class Answered(NamedTuple):
    """A request that has been recorded."""

    request: Request
    judged: Judgements
    lane: int


@dataclass
class Executor:
    """Carries out the requests of one task, in the process of one lane."""

    caller: Caller
    judge: RouteJudge
    evidence: Evidence
    lane: int
    log: list[Answered] | None = None
    """If a list, every recorded request is added to it."""
    restarts_elsewhere: int = 0
    """How many of the route's restarts its other lanes have used, or may yet use in this step."""

    def execute(self, request: Request) -> Judgements:
        request, judged = self._ask_and_judge(request)
        self._record(request, judged)
        if self.log is not None:
            self.log.append(Answered(request, judged, self.lane))
        return judged

    def try_out(self, request: Request) -> Judgements:
        """Asks and judges, but records nothing."""
        return self._ask_and_judge(request)[1]

    def ask(self, request: Request) -> Request:
        """Gives the request back with its answers."""
        caller, history, restarts = self.caller, self.caller.history, self.caller.restarts
        stops, restarts_used = caller.harmless_stops, caller.restarts_used
        answers = caller.ask(request.cases, request.allowed_restarts, request.style)
        crashes = caller.restarts - restarts
        self.evidence.restarts += crashes
        if not answers.ran.all() and crashes < request.allowed_restarts:
            self.evidence.out_of_time |= caller.timeouts.is_over()
        kept_stopping = caller.restarts_used == restarts_used and (
            caller.harmless_stops - stops >= request.allowed_restarts > 0
        )
        return request._replace(answers=answers, history=tuple(history or ()), kept_stopping=kept_stopping)

    def _ask_and_judge(self, request: Request) -> tuple[Request, Judgements]:
        cases, is_forbidden, begun = request.cases, request.check in FORBIDDEN_CHECKS, None
        if request.answers is None:
            if not is_forbidden and request.allowed_restarts > 0 and not self.caller.timeouts.is_over():
                begun = self.judge.begin_rounded_values(cases, np.ones(len(cases), bool))  # while the library works
            request = self.ask(request)
        assert request.answers is not None
        if is_forbidden:
            return request, self.judge.judge_forbidden(cases, request.answers)
        return request, self.judge.judge_valid(cases, request.answers, begun)

    def _record(self, request: Request, judged: Judgements) -> None:
        evidence, everything = self.evidence, np.ones(len(request.cases), bool)
        context = CallContext(request.check, request.group, request.style or self.caller.usual_style, request.history)
        due = judged.answers.ran if request.may_skip or request.kept_stopping else everything
        if request.review:
            request.review(judged, context, evidence)
        if request.check in VALID_CHECKS:
            evidence.measure(judged, context, due, everything if request.is_new is None else request.is_new)
        for check, group, rows in request.parts or [Part(request.check, request.group, everything)]:
            evidence.count(judged, context._replace(check=check, group=group), rows & due, request.numbers)
        if request.check in FORBIDDEN_CHECKS:
            evidence.note_forbidden_answers(judged, context)
            if request.kept_stopping and not request.may_skip:
                evidence.notes.skipped_after_stops += int((~judged.answers.ran).sum())
        elif request.check in VALID_CHECKS and judged.answers.forbidden_entries:
            self._record_forbidden_entries(request, judged.answers, context)

    def _record_forbidden_entries(self, request: Request, answers: Answers, context: CallContext) -> None:
        """Records what families and blocks held at places that must be zero."""
        route, entries = self.judge.route, self.judge.judge_forbidden_entries(answers)
        rules = np.array([str(route.symbol.broken_rule(labels)) for labels, _ in answers.forbidden_entries])
        if request.numbers is None:
            for rule in sorted(set(rules[entries.failed].tolist())):
                check, group = (FORBIDDEN_LARGE, rule) if entries.forbidden else (SEARCH, context.group)
                self.evidence.count(
                    entries, context._replace(check=check, group=group), entries.failed & (rules == rule)
                )
        elif route.shape == "block":  # the first round judges only the members of a family that it asked for
            keys, numbers = calls.keys(route, request.cases), request.numbers()
            for row, key in enumerate(calls.keys(route, entries.cases)):
                first_of_block = int(np.argmax(keys == key))
                check, group = next(
                    (part[:2] for part in request.parts if part.rows[first_of_block]), (request.check, request.group)
                )
                own = context._replace(check="forbidden", group=str(rules[row]))
                own = own if entries.forbidden else context._replace(check=check, group=group)
                own_numbers = np.full(len(rules), numbers[first_of_block])
                self.evidence.count(entries, own, np.arange(len(rules)) == row, own_numbers.copy)
