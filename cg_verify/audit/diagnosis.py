"""From many failures to one small, confirmed example of each kind."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby, product
from typing import NamedTuple

from cg_verify.audit.cases.first import Case
from cg_verify.audit.cases.ladder import EXHAUSTIVE
from cg_verify.audit.examination import Examination
from cg_verify.audit.judging import Judgement, judge
from cg_verify.audit.ledger import VALID_CHECKS, Failure
from cg_verify.reference.indices import Labels
from cg_verify.report.model import KINDS
from cg_verify.report.numbering import of_point
from cg_verify.symbols.coupling import broken_rule, size, smallness
from cg_verify.targets.answers import Answer
from cg_verify.targets.caller import Call, arguments, can_express
from cg_verify.targets.client import Patience

LOSSES = 24
"""Restarts that shrinking one failure may use up."""
ROUNDS = 60
LOST = ("crash", "time-out")


class Example(NamedTuple):
    calls: list[Call]
    """What to call in a fresh process to see the failure. The last call is the one that fails."""
    answer: Answer
    confirmed: bool


def _nearest_valid(values: Sequence[float], step: int) -> Labels:
    j1, j2, j3 = (max(0, round(value / step) * step) for value in values[:3])
    j3 = min(max(j3 - ((j1 + j2 + j3) & 1), abs(j1 - j2)), j1 + j2)
    m1, m2 = (min(max(round((m - j) / 2) * 2 + j, -j), j) for j, m in ((j1, values[3]), (j2, values[4])))
    return Labels(j1, j2, j3, m1, m2, m1 + m2)


def _smaller(labels: Labels, step: int) -> Iterator[Labels]:
    """Valid labels of the same proportions at smaller sizes, and near neighbours."""
    for scale in (0.5, 0.7, 0.8, 0.9, 0.95, 0.98):
        yield _nearest_valid([twice * scale for twice in labels], step)
        yield _nearest_valid([*(twice * scale for twice in labels[:3]), 0, 0], step)
    for keep1, keep2 in product((0, 0.5, 1), repeat=2):
        yield _nearest_valid([*labels[:3], labels[3] * keep1, labels[4] * keep2], step)
    for amount, lowered in product((8, 2, step), product((0, 1), repeat=3)):
        yield _nearest_valid([*(j - amount * low for j, low in zip(labels, lowered, strict=False)), *labels[3:]], step)


class Diagnosis:
    def __init__(self, examination: Examination, patience: Patience) -> None:
        self.examination, self.route = examination, examination.route
        self.caller = examination.target.caller(self.route, patience)
        self._met: list[Failure] = []
        """Failures of other kinds, met on the way down from one."""

    def _kind(self, labels: Labels, answer: Answer, check: str) -> str | None:
        return judge(answer, self.examination.expected(labels), self.examination.tolerance, check == "forbidden").kind

    def _afresh(self, calls: Sequence[Call]) -> Answer:
        """The last call's answer, in a process that has seen only these calls."""
        self.caller.close()
        for style, group in groupby(calls, lambda call: call.style):
            answer = self.caller.ask([call.labels for call in group], 1, style)[-1]
        return answer

    def _candidates(self, labels: Labels, tried: set[Labels]) -> list[Labels]:
        found = set(_smaller(labels, 2 if self.route.integers else 1))
        if self.route.shape == "block":
            triples = sorted({case[:3] for case in found if case[:3] != labels[:3]} - {case[:3] for case in tried})
            triples = [(a, b, c) for a, b, c in triples if (a + 1) * (b + 1) * (c + 1) <= self.route.block_entries]
            chosen = triples[:: max(1, len(triples) // 5)]
            return sorted((case for t in chosen for case in self.route.symbol.block_entries(*t)), key=smallness)
        usable = [case for case in found - tried if not broken_rule(case) and can_express(self.route, case)]
        return sorted((case for case in usable if smallness(case) < smallness(labels)), key=smallness)

    def _shrunk(self, failure: Failure) -> tuple[Labels, Answer]:
        labels, answer = failure.case.labels, failure.answer
        allowed, tried = self.caller.losses + LOSSES, {labels}
        for _ in range(6 if self.route.shape == "block" else ROUNDS):
            candidates = self._candidates(labels, tried) if size(labels) > EXHAUSTIVE else []
            answers = self.caller.ask(candidates, min(1, allowed - self.caller.losses), failure.style)
            self.examination.learn_signs(candidates, answers)
            seen = [(case, found) for case, found in zip(candidates, answers, strict=True) if found.state != "not-run"]
            tried |= {case for case, _ in seen}
            kinds = [self._kind(*pair, failure.case.check) for pair in seen]
            better = [pair for pair, kind in zip(seen, kinds, strict=True) if kind == failure.kind]
            self._met += [
                Failure(Case(of_point(case), case, "ladder", ""), str(kind), found, failure.style, [])
                for (case, found), kind in zip(seen, kinds, strict=True)
                if kind in KINDS and kind != failure.kind
            ]
            if not better or smallness(better[0][0]) >= smallness(labels):
                break
            labels, answer = better[0]
        return labels, answer

    def _with_trigger(self, failure: Failure) -> Example:
        """Halve the calls that came before the failure, for as long as one half still brings it about."""
        last = Call(failure.case.labels, failure.style)
        key = arguments(self.route, last.labels)
        places = [n for n, call in enumerate(failure.history) if arguments(self.route, call.labels) == key]
        before = failure.history[: places[-1 if failure.case.check == "repeat" else 0]] if places else []
        while len(before) > 1:
            for half in (before[: len(before) // 2], before[len(before) // 2 :]):
                answer = self._afresh([*half, last])
                if self._kind(last.labels, answer, failure.case.check) not in (None, "not-run"):
                    before = half
                    break
            else:
                return Example([last], failure.answer, False)
        answer = self._afresh([*before, last])
        confirmed = self._kind(last.labels, answer, failure.case.check) not in (None, "not-run")
        return Example([*before, last], answer, True) if confirmed else Example([last], failure.answer, False)

    def _example(self, failures: list[Failure]) -> tuple[str, Example]:
        """The kind that these failures really are, and an example."""
        first = failures[0]
        if first.kind == "order-dependent":
            return first.kind, self._with_trigger(first)
        right_alone = 0
        for failure in failures[:3]:
            call, check = Call(failure.case.labels, failure.style), failure.case.check
            # A hang is looked for after one good call, so that it is not taken for compiling.
            warm_up = [Call(Labels(2, 2, 4, 0, 0, 0), failure.style)] if failure.kind == "time-out" else []
            kind = self._kind(call.labels, self._afresh([*warm_up, call]), check)
            right_alone += kind is None
            if kind == failure.kind:
                labels, answer = self._shrunk(failure) if check in VALID_CHECKS else (call.labels, failure.answer)
                small = Call(labels, failure.style)
                if small == call or failure.kind in LOST or self._kind(labels, self._afresh([small]), check) == kind:
                    return failure.kind, Example([small], answer, True)
                return failure.kind, Example([call], failure.answer, True)
        if right_alone == len(failures[:3]) and first.kind not in LOST:
            return "order-dependent", self._with_trigger(first)
        return first.kind, Example([Call(first.case.labels, first.style)], first.answer, False)

    def examples(self) -> dict[tuple[str, str], tuple[str, Example]]:
        """By scope and kind as first judged. The three checks of valid labels share a scope."""
        ledger = self.examination.ledger
        try:
            found = {key: self._example(group) for key, group in _grouped(ledger.failures).items()}
            # Between two sizes of the ladder there may be a kind of failure that neither shows.
            for key, group in _grouped(self._met).items():
                if key not in found or smallness(group[0].case.labels) < smallness(found[key][1].calls[-1].labels):
                    kind, example = self._example(group)
                    if example.confirmed and kind == group[0].kind:
                        if key not in found:
                            ledger.failures.append(group[0])
                            ledger.count(group[0].case, Judgement(kind))
                        found[key] = kind, example
            return found
        finally:
            self.caller.close()


def _grouped(failures: list[Failure]) -> dict[tuple[str, str], list[Failure]]:
    groups: dict[tuple[str, str], list[Failure]] = defaultdict(list)
    for failure in sorted(failures, key=lambda failure: smallness(failure.case.labels)):
        groups[scope(failure), failure.kind].append(failure)
    return groups


def scope(failure: Failure) -> str:
    case = failure.case
    return "valid" if case.check in VALID_CHECKS else case.why if case.check == "forbidden" else case.check
