"""The audit of one route: asking for every case of the plan, and judging the answers."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from functools import partial

from cg_verify.audit import theorems
from cg_verify.audit.cases.first import Case, Plan, make_plan
from cg_verify.audit.judging import Judgement, judge
from cg_verify.audit.ledger import Failure, Ledger
from cg_verify.audit.settings import AuditSettings
from cg_verify.claims.tally import Tally
from cg_verify.reference.indices import Labels
from cg_verify.reference.signed_root import SignedRoot, root_of
from cg_verify.symbols import conventions
from cg_verify.symbols.conventions import BLOCK_SIGN, Convention, Sample
from cg_verify.symbols.coupling import size
from cg_verify.targets import worker
from cg_verify.targets.answers import Answer, rough
from cg_verify.targets.client import Patience
from cg_verify.targets.route import Route
from cg_verify.targets.target import Target

STYLES = {
    "float": "Python floats",
    "numpy": "NumPy int64, and float64 for halves",
    "numpy-float": "NumPy float64",
    "mixed": "int, NumPy float64 and float in one call",
}


class Examination:
    def __init__(self, target: Target, route: Route, settings: AuditSettings, patience: Patience) -> None:
        self.target, self.route, self.settings = target, route, settings
        self.caller = target.caller(route, patience)
        self.declared = self.convention = Convention.parse(settings.convention or route.convention)
        self.tolerance = settings.tolerance(route.single)
        self.ledger = Ledger()
        self.answers: dict[Labels, Answer] = {}
        self.right: set[int] = set()
        self.signs: dict[tuple[int, ...], int] = {}
        self.theorems: dict[str, tuple[Tally, Tally]] = {}
        self.forbidden_answers: dict[str, Counter[str]] = defaultdict(Counter)
        self.out_of_time = self.lacks_numpy = False
        self.plan = self._plan()
        self._history = self.caller.history

    def _plan(self) -> Plan:
        settings, free_signs = self.settings, self.convention.phase == BLOCK_SIGN
        return make_plan(
            self.route, settings.max_j, settings.samples, settings.seed, self.target.slow_above, free_signs
        )

    def factor(self, labels: Labels) -> SignedRoot:
        return self.convention.factor(labels) * self.signs.get(labels[:3], 1)

    def expected(self, labels: Labels) -> SignedRoot:
        exact = self.route.symbol.exact(labels)
        return exact * self.factor(labels) if exact and (self.convention.phase or self.convention.scale) else exact

    def samples(self, cases: Sequence[Labels], answers: Sequence[Answer]) -> list[Sample]:
        return [
            (labels, rough(answer), float(self.route.symbol.exact(labels)))
            for labels, answer in zip(cases, answers, strict=True)
            if answer.state == "value"
        ]

    def learn_signs(self, cases: Sequence[Labels], answers: Sequence[Answer]) -> None:
        if self.convention.phase == BLOCK_SIGN:
            self.signs = conventions.block_signs(self.samples(cases, answers)) | self.signs

    def _ask(self, cases: Sequence[Case], share: int, style: str | None = None) -> list[Answer]:
        """One group may use only a share of the restarts, so that a crash in it leaves some for the rest."""
        most = self.settings.max_restarts
        losses = min(max(1, most // share), most - self.caller.losses)
        self._history = self.caller.history
        answers = self.caller.ask([case.labels for case in cases], losses, style)
        self.out_of_time |= self.caller.patience.is_over() and any(answer.state == "not-run" for answer in answers)
        return answers

    def _record(self, case: Case, answer: Answer, judgement: Judgement, style: str | None = None) -> None:
        self.ledger.count(case, judgement)
        if judgement.failed:
            style = style or self.caller.usual_style
            self.ledger.failures.append(Failure(case, str(judgement.kind), answer, style, self._history))

    def _judge_valid(self, cases: Sequence[Case], answers: Sequence[Answer], band: int | None) -> None:
        self.learn_signs([case.labels for case in cases], answers)
        for case, answer in zip(cases, answers, strict=True):
            judgement = judge(answer, self.expected(case.labels), self.tolerance)
            self._record(case, answer, judgement)
            self.ledger.measure(case, band or max(2, (size(case.labels) + 1) // 2 * 2), answer, judgement)
            self.answers[case.labels] = answer
            if judgement.kind is None:
                self.right.add(case.number)
        first_of_block = {case.labels[:3]: case for case in reversed(cases)} if self.caller.strays else {}
        for block in sorted(first_of_block.keys() & self.caller.strays.keys()):
            labels, answer = self.caller.strays[block]
            first, forbidden = first_of_block[block], self.route.quantity != "real"  # that basis has no m sum
            case = Case(first.number, labels, "forbidden", "m sum") if forbidden else first._replace(labels=labels)
            self._record(case, answer, judge(answer, root_of(0, 1), self.tolerance, forbidden))

    def _exhaustive(self) -> None:
        cases = self.plan.exhaustive
        answers = self._ask(cases, 10)
        if any(answer.text.startswith("single:") for answer in answers):
            self.tolerance = self.settings.tolerance(single=True)
        self.convention = conventions.identify(self.samples([case.labels for case in cases], answers), self.declared)
        if (self.convention.phase == BLOCK_SIGN) != (self.declared.phase == BLOCK_SIGN):
            self.plan = self._plan()
        self._judge_valid(cases, answers, None)

    def _rung(self, top: int) -> None:
        cases = self.plan.rungs[top]
        spent = 2 * self.caller.losses >= self.settings.max_restarts
        self._judge_valid(cases, [Answer("not-run", "")] * len(cases) if spent else self._ask(cases, 10), top)

    def _once_more(self, cases: Sequence[Case], check: str, why: str, style: str | None = None) -> None:
        """Cases that were right, asked again. Anything else has been reported already."""
        cases = [case for case in cases if case.number in self.right]
        # A function of ints, or of Fractions, may well refuse floats.
        may_refuse = style is not None and (self.route.fractions or self.route.doubled or self.route.integers)
        offset = list(STYLES).index(style) if style else 0
        for case, answer in zip(cases, self._ask(cases, 25, style), strict=True):
            judgement = judge(answer, self.expected(case.labels), self.tolerance)
            self.lacks_numpy |= answer.text == worker.NO_NUMPY
            if judgement.kind == "refusal" and may_refuse:
                judgement = Judgement("unsupported")
            elif judgement.failed and style is None and judgement.kind not in ("crash", "time-out"):
                judgement = Judgement("order-dependent")
            self._record(Case(case.number * len(STYLES) + offset, case.labels, check, why), answer, judgement, style)

    def _label_types(self) -> None:
        for style, why in STYLES.items() if self.caller.styled else ():
            self._once_more(self.plan.retyped, "label-types", why, style)

    def _forbidden(self) -> None:
        for cases in self.plan.forbidden.values():
            for case, answer in zip(cases, self._ask(cases, 25), strict=True):
                judgement = judge(answer, root_of(0, 1), self.tolerance, forbidden=True)
                self._record(case, answer, judgement)
                self.forbidden_answers[case.why][
                    judgement.kind or ("zero" if answer.state == "value" else "exception")
                ] += 1

    def _coefficient(self, labels: Labels) -> tuple[float, float] | None:
        """The library's value as a Condon-Shortley coefficient, and how far off the tolerance lets it be."""
        answer, tolerance = self.answers.get(labels), self.tolerance
        if answer is None or not abs(value := rough(answer)) < 1e50:
            return None
        factor = self.convention.rough_factor(labels) * self.signs.get(labels[:3], 1)
        if self.route.quantity == "3j":
            factor /= (-1 if (labels.two_j1 - labels.two_j2 + labels.two_m3) & 2 else 1) * math.sqrt(labels.two_j3 + 1)
        radius = (tolerance.atol + tolerance.rtol * abs(value)) / (1 - tolerance.rtol)
        return value / factor, 0.0 if answer.text.startswith("sq:") else radius * 1.000001 / abs(factor)

    def _theorems(self) -> None:
        if self.route.quantity != "real":
            weight = min(theorems.WEIGHT, self.settings.max_j)
            self.theorems = theorems.judge(self._coefficient, weight, self.plan.theorem_points)

    def run(self, progress: Callable[[float], None]) -> None:
        """Forbidden labels come last: they may corrupt a library's memory, and valid cases must not pay."""
        steps: list[Callable[[], None]] = [self._exhaustive]
        steps += [partial(self._rung, top) for top in self.plan.rungs]
        steps += [
            lambda: self._once_more(self.plan.again, "repeat", ""),
            self._label_types,
            self._forbidden,
            self._theorems,
        ]
        try:
            for number, step in enumerate(steps, 1):
                step()
                progress((number + 8) / (len(steps) + 10))  # the first step is by far the largest
        finally:
            self.caller.close()
