"""The first round: a fixed plan with cases for every check, so that none is starved by another."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from cg_verify.audit import theorems
from cg_verify.audit.cases.calling import Pool
from cg_verify.audit.cases.first import Case, Plan
from cg_verify.audit.examiner import Examiner
from cg_verify.audit.failures import Failure, Occasion
from cg_verify.audit.judging import Judgements
from cg_verify.audit.ledger import Ledger
from cg_verify.claims.tally import Tally
from cg_verify.report.model import FIRST_RULES
from cg_verify.symbols import arrays, conventions
from cg_verify.symbols.arrays import Cases, Integers, Mask
from cg_verify.symbols.conventions import BLOCK_SIGN, Convention
from cg_verify.targets import calls, worker
from cg_verify.targets.answers import CRASH_OR_HANG, REFUSALS, Answers
from cg_verify.targets.caller import Caller

STYLES = {
    "float": "Python floats",
    "numpy": "NumPy int64, and float64 for halves",
    "numpy-float": "NumPy float64",
    "mixed": "int, NumPy float64 and float in one call",
}
RUNG_SHARE, OTHER_SHARE = 10, 25
"""One group may use only this part of the restarts, so that a crash in it leaves some for the rest."""
RADIUS_SLACK = 1.000001
HUGE = 1e50
"""A value beyond this would overflow in the theorems."""
SINGLE_NOISE = 1e-9, 5e-7
"""The usual relative error of values that were computed in single precision lies between these."""


class FirstRound:
    def __init__(
        self,
        caller: Caller,
        examiner: Examiner,
        ledger: Ledger,
        planner: Callable[[bool], Plan],
        max_restarts: int,
        pool: Pool,
    ) -> None:
        """The examiner's convention becomes the one that the values follow. `planner` is told if signs are free."""
        self.caller, self.examiner, self.ledger, self.route = caller, examiner, ledger, caller.route
        self._planner, self._max_restarts, self._pool = planner, max_restarts, pool
        self.declared = examiner.convention
        self.plan = Plan()
        self.valid: list[Cases] = []
        """The valid cases that were answered."""
        self.theorems: dict[str, tuple[Tally, Tally]] = {}
        self.convention_example: Failure | None = None
        self.out_of_time = self.lacks_numpy = self.looks_single = False
        self._right: set[int] = set()
        self._coefficients: dict[tuple[int, ...], tuple[float, float]] = {}
        self._occasion = Occasion("", "", caller.usual_style)

    def _arrays(self, planned: Sequence[Case]) -> tuple[Cases, Integers]:
        numbers = np.array([case.number for case in planned], np.int64)
        return self.route.symbol.array(case.labels for case in planned), numbers

    def _ask(self, cases: Cases, share: int, style: str | None = None) -> Answers:
        most, caller = self._max_restarts, self.caller
        self._occasion = Occasion("", "", style or caller.usual_style, caller.history)
        answers = caller.ask(cases, min(max(1, most // share), most - caller.restarts_used), style)
        self.out_of_time |= caller.timeouts.is_over() and not answers.ran.all()
        return answers

    def _for(self, check: str, why: str = "") -> Occasion:
        return self._occasion._replace(check=check, why=why)

    def _judge_valid(self, planned: Sequence[Case], answers: Answers) -> Judgements:
        cases, numbers = self._arrays(planned)
        judged = self.examiner.judge(cases, answers)
        self.ledger.measure(judged, self._for(planned[0].check))
        purposes: dict[tuple[str, str], int] = {}
        purpose = np.array([purposes.setdefault(case[2:], len(purposes)) for case in planned])
        for (check, why), place in purposes.items():
            self.ledger.record(judged, self._for(check, why), purpose == place, numbers)
        self._pool.add(judged)
        self._right.update(numbers[judged.right].tolist())
        self.valid.append(cases[answers.ran & ~judged.are(CRASH_OR_HANG)])
        if self.route.shape == "block":
            self._judge_strays(planned, answers)
        if self.route.symbol.has_m_sum:
            self._keep_coefficients(planned, judged)
        return judged

    def _judge_strays(self, planned: Sequence[Case], answers: Answers) -> None:
        """Each counts under the number of its block's first case."""
        judged = self.examiner.judge_strays(answers)
        first_of_block = {case.labels[:3]: case for case in reversed(planned)} if answers.forbidden_entries else {}
        for row, (labels, _) in enumerate(answers.forbidden_entries):
            first, only = first_of_block[labels[:3]], np.arange(len(answers.forbidden_entries)) == row
            occasion = self._for("forbidden", "m sum") if judged.forbidden else self._for(first.check, first.why)
            self.ledger.record(judged, occasion, only, np.full(len(only), first.number))

    def _keep_coefficients(self, planned: Sequence[Case], judged: Judgements) -> None:
        """The values that the theorems need, as Condon-Shortley coefficients with the radius of the tolerance."""
        needed, answers, examiner = set(self.plan.theorem_labels), judged.answers, self.examiner
        for row, (case, value) in enumerate(zip(planned, answers.values.tolist(), strict=True)):
            labels = case.labels
            if abs(value) < HUGE and (case.check == "exhaustive" or labels in needed):
                factor = examiner.convention.rough_factor(labels) * examiner.signs.get(labels[:3], 1)
                factor *= self.route.coupling.rough_factor(labels)
                tolerance = examiner.standard.for_singles if answers.single[row] else examiner.standard.usual
                radius = tolerance.allowed(abs(value)) / (1 - tolerance.rtol) * RADIUS_SLACK
                is_exact = row in answers.text_answers and answers.text_answers[row].text.startswith("sq:")
                self._coefficients[labels] = value / factor, 0.0 if is_exact else radius / abs(factor)

    def _exhaustive(self) -> None:
        examiner, planned, symbol = self.examiner, self.plan.exhaustive, self.route.symbol
        cases, _ = self._arrays(planned)
        answers = self._ask(cases, RUNG_SHARE)
        if examiner.standard.rules == FIRST_RULES and answers.single.any():
            examiner.standard = examiner.standard._replace(usual=examiner.standard.for_singles)
        plain = replace(examiner, convention=Convention()).expect(cases, answers.ran)()
        rows = [row for row in range(len(planned)) if answers.ran[row] and answers[row].state == "value"]
        samples = [(planned[row].labels, float(answers.values[row]), float(plain[row])) for row in rows]
        examiner.convention = conventions.identify(samples, self.declared, phases=symbol.phases, scales=symbol.scales)
        if (examiner.convention.phase == BLOCK_SIGN) != (self.declared.phase == BLOCK_SIGN):
            self.plan = self._planner(examiner.convention.phase == BLOCK_SIGN)
        judged = self._judge_valid(planned, answers)
        if rows:
            self.ledger.groups["convention", ""]["right" if examiner.convention == self.declared else "convention"] = 1
        if examiner.convention != self.declared:
            as_declared = replace(examiner, convention=self.declared, signs={}).judge(cases, answers)
            for row in np.flatnonzero(judged.right & as_declared.failed)[:1].tolist():
                self.convention_example = Failure.at(as_declared, row, self._for("convention"))
        nonzero = judged.magnitudes > 0
        if judged.failed.any() and nonzero.any() and not judged.gross.any() and not examiner.standard.usual.single:
            least, most = SINGLE_NOISE
            self.looks_single = bool(least < np.nanmedian(judged.errors[nonzero] / judged.magnitudes[nonzero]) < most)

    def _rung(self, top: int) -> None:
        """The ladder may use half of the restarts."""
        planned = self.plan.rungs[top]
        spent = 2 * self.caller.restarts_used >= self._max_restarts
        self._judge_valid(planned, Answers(len(planned)) if spent else self._ask(self._arrays(planned)[0], RUNG_SHARE))

    def _that_were_right(self, planned: Sequence[Case]) -> tuple[Cases, Integers]:
        """Anything else has been reported already. Each style of label has a number of its own."""
        cases, numbers = self._arrays([case for case in planned if case.number in self._right])
        return cases, numbers * len(STYLES)

    def _repeat(self) -> None:
        cases, numbers = self._that_were_right(self.plan.again)
        judged = self.examiner.judge(cases, self._ask(cases, OTHER_SHARE))
        judged.rename(judged.failed & ~judged.are(CRASH_OR_HANG), "order-dependent")
        self.ledger.record(judged, self._for("repeat"), numbers=numbers)

    def _refusals(self, cases: Cases, answers: Answers, style: str) -> tuple[Mask, Mask]:
        """The clean refusals, and those of them whose types of label are refused in every call."""
        refused = np.zeros(len(cases), bool)
        for row, answer in answers.text_answers.items():
            refused[row] = answer.state in REFUSALS and not answer.is_slip and answer.text != worker.NO_NUMPY
        halves = calls.all_arguments(self.route, cases) & (style == "numpy" and not self.route.doubled)
        types = arrays.keys(halves)
        return refused, refused & ~np.isin(types, types[answers.ran & ~refused])

    def _label_type(self, style: str, why: str, cases: Cases, numbers: Integers) -> None:
        answers = self._ask(cases, OTHER_SHARE, style)
        self.lacks_numpy |= any(answer.text == worker.NO_NUMPY for answer in answers.text_answers.values())
        refused, always = self._refusals(cases, answers, style)
        first_rules = self.examiner.standard.rules == FIRST_RULES
        if (refused != always).any() and not first_rules:  # a cache may have answered for a type that is refused
            self.caller.close()
            answers = self._ask(cases, OTHER_SHARE, style)
            refused, always = self._refusals(cases, answers, style)
        judged, occasion = self.examiner.judge(cases, answers), self._for("label-types", why)
        if not first_rules:
            self.ledger.notes.add("type-refused", why, judged, always, occasion)
            judged.rename(always, "unsupported")
            judged.rename(refused & ~always, "refusal")
            judged.gross |= refused & ~always
        elif self.route.fractions or self.route.doubled or self.route.integers:
            judged.rename(judged.are(["refusal"]), "unsupported")
        self.ledger.record(judged, occasion, numbers=numbers)

    def _label_types(self) -> None:
        cases, numbers = self._that_were_right(self.plan.retyped)
        for offset, (style, why) in enumerate(STYLES.items() if self.caller.styled else ()):
            self._label_type(style, why, cases, numbers + offset)

    def _forbidden(self) -> None:
        for rule, planned in self.plan.forbidden.items():
            cases, numbers = self._arrays(planned)
            judged = self.examiner.judge_zeros(cases, self._ask(cases, OTHER_SHARE))
            self.ledger.record_forbidden(judged, self._for("forbidden", rule), numbers)
            self._pool.add(judged)

    def _theorems(self) -> None:
        if self.route.symbol.has_m_sum:
            weight = min(theorems.WEIGHT, self.ledger.top // 2)
            work = self._coefficients, weight, self.plan.theorem_points, self.examiner.standard.rules
            self.theorems = self.examiner.start(theorems.judge, *work)()

    def run(self, progress: Callable[[float], None]) -> None:
        """Forbidden labels come last: they may corrupt a library's memory, and valid cases must not pay."""
        self.caller.history, self.caller.replies = [], None if self.route.shape == "value" else {}
        self.plan = self._planner(self.declared.phase == BLOCK_SIGN)
        self._exhaustive()
        steps: list[Callable[[], None]] = [partial(self._rung, top) for top in self.plan.rungs]
        steps += [self._repeat, self._label_types, self._forbidden, self._theorems]
        for number, step in enumerate(steps, 1):
            progress(number / (len(steps) + 1))
            step()
        self.caller.history, self.plan, self._coefficients = None, Plan(), {}
