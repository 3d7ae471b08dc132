"""What one route's answers should be, under its convention."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from cg_verify.audit.cases.ladder import EXHAUSTIVE
from cg_verify.audit.judging import Judgements
from cg_verify.audit.tolerance import Standard
from cg_verify.reference.coupling import ZERO
from cg_verify.reference.pi_root import Value
from cg_verify.report.model import FIRST_RULES
from cg_verify.symbols import arrays
from cg_verify.symbols.arrays import Cases, Floats
from cg_verify.symbols.conventions import BLOCK_SIGN, Block, Convention
from cg_verify.symbols.symbol import Case
from cg_verify.targets.answers import Answers
from cg_verify.targets.route import Route

Expected = Callable[[], Floats]
Start = Callable[..., Callable[[], Any]]
"""Begins a call of a function with some arguments, perhaps in another process. What it returns waits for the result."""

WORTH_SENDING = 20_000
"""Exact values go to another process once the sizes of their cases add up to this."""
SAME_DIGITS = 1e-2
"""A value has a say in its block's sign only if its size is right to this share. Noise has either sign."""


@dataclass
class Examiner:
    route: Route
    standard: Standard
    convention: Convention
    start: Start
    signs: dict[Block, int] = field(default_factory=dict)
    """If each block may have its own sign, those that have been seen."""

    def afresh(self) -> "Examiner":
        """A copy for one task, so that no task depends on which others have run."""
        return replace(self, signs={block: sign for block, sign in self.signs.items() if max(block) <= EXHAUSTIVE})

    def exact(self, labels: Case) -> Value:
        value = self.route.symbol.exact(labels)
        if value and (self.convention.phase or self.convention.scale):
            value = value * self.convention.factor(labels) * self.signs.get(labels[:3], 1)
        return value

    def expect(self, cases: Cases, wanted: arrays.Mask) -> Expected:
        """Begins on correctly rounded values where they are wanted, without the signs of the blocks."""
        chosen = cases if wanted.all() else cases[wanted]
        work = self.route.symbol.floats, chosen.astype(np.int32), self.convention.power, self.route.running_column
        is_much = self.route.symbol.two_js(chosen).sum() > WORTH_SENDING
        values = self.start(_floats, *work) if is_much else partial(_floats, *work)

        def expected() -> Floats:
            found = np.zeros(len(cases))
            found[wanted] = values()
            return found * self.convention.signs(cases) if self.convention.phase else found

        return expected

    def _with_signs_of_blocks(self, cases: Cases, got: Floats, nearest: Floats) -> Floats:
        """A block gets the sign that its values agree on, with large values counting most."""
        with np.errstate(all="ignore"):
            votes = np.where(np.isfinite(got), np.sign(got) * nearest, 0.0)
            if self.standard.rules > FIRST_RULES:
                votes[~(abs(abs(got) - abs(nearest)) <= SAME_DIGITS * abs(nearest))] = 0.0
        for rows in arrays.rows_by_value(arrays.keys(cases[:, :3])):
            block = tuple(cases[rows[0], :3].tolist())
            if votes[rows].any():
                self.signs.setdefault(block, -1 if votes[rows].sum() < 0 else 1)
            elif block not in self.signs and np.nansum(np.sign(got[rows]) * nearest[rows]) < 0:
                nearest[rows] *= -1  # no value is right in size, and none is to be blamed for its sign
            nearest[rows] *= self.signs.get(block, 1)
        return nearest

    def against(
        self, cases: Cases, answers: Answers, nearest: Floats, exact: Callable[[Case], Value], forbidden: bool = False
    ) -> Judgements:
        """Judged by values that are known already."""
        return Judgements(
            self.route.symbol, cases, answers, nearest, exact, self.standard, forbidden, self.convention.power
        )

    def judge(self, cases: Cases, answers: Answers, expected: Expected | None = None) -> Judgements:
        nearest = (expected or self.expect(cases, answers.ran))()
        if self.convention.phase != BLOCK_SIGN:
            return self.against(cases, answers, nearest, self.exact)
        unsigned = nearest.copy()
        nearest = self._with_signs_of_blocks(cases, answers.values, nearest)
        flipped = set(map(tuple, cases[nearest != unsigned, :3].tolist()))
        signed = replace(self, signs=self.signs | dict.fromkeys(flipped, -1))
        return self.against(cases, answers, nearest, signed.exact)

    def judge_zeros(self, cases: Cases, answers: Answers, forbidden: bool = True) -> Judgements:
        return self.against(cases, answers, np.zeros(len(cases)), lambda _: ZERO, forbidden)

    def judge_strays(self, answers: Answers) -> Judgements:
        """The entries of families and blocks that a rule sets to zero. The real basis has no rule on the m."""
        strays = Answers(len(answers.forbidden_entries))
        for row, (_, answer) in enumerate(answers.forbidden_entries):
            strays.put(row, answer)
        cases = self.route.symbol.array(labels for labels, _ in answers.forbidden_entries)
        return self.judge_zeros(cases, strays, forbidden=self.route.symbol.has_m_sum or self.route.shape == "family")


def _floats(floats: Callable[..., Floats], cases: Any, power: int, running: int | None) -> Floats:
    return floats(cases.astype(np.int64), power, running)
