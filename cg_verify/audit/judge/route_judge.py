"""Works out what one route's answers should be under its convention, and judges them."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from cg_verify.audit.judge.comparison import Expected, Judgements
from cg_verify.audit.judge.rules import Rules
from cg_verify.audit.judge.tolerance import Tolerances
from cg_verify.reference.coupling import ZERO
from cg_verify.reference.pi_root import Value
from cg_verify.symbols import arrays
from cg_verify.symbols.arrays import Cases, Floats, Mask
from cg_verify.symbols.conventions import BLOCK_SIGN, Block, Convention
from cg_verify.symbols.symbol import Case
from cg_verify.targets.answers import Answers
from cg_verify.targets.route import Route

Start = Callable[..., Callable[[], Any]]
"""Begins a call of a function with some arguments, perhaps in another process. What it returns waits for the result."""

WORTH_ANOTHER_PROCESS = 20_000
"""Exact values are computed in another process once the doubled j of their cases add up to this."""


@dataclass
class RouteJudge:
    """Judges the answers of one route. Each task has a copy, so that none depends on which others have run."""

    route: Route
    tolerances: Tolerances
    rules: Rules
    convention: Convention
    start: Start
    block_signs: dict[Block, int] = field(default_factory=dict)
    """If each block (j1, j2, J) may have its own sign, the signs of the blocks that have been seen."""

    def copy(self) -> "RouteJudge":
        return replace(self, block_signs=dict(self.block_signs))

    @property
    def has_free_signs(self) -> bool:
        return self.convention.phase == BLOCK_SIGN

    def exact(self, labels: Case) -> Value:
        value = self.route.symbol.exact(labels)
        if value and (self.convention.phase or self.convention.scale):
            value = value * self.convention.factor(labels) * self.block_signs.get(labels[:3], 1)
        return value

    def begin_rounded_values(self, cases: Cases, wanted: Mask) -> Callable[[], Floats]:
        """Starts on the correctly rounded values of the wanted cases. What it returns waits for them.

        The free signs of blocks are left out, since they depend on the answers.
        """
        symbol, chosen = self.route.symbol, cases if wanted.all() else cases[wanted]
        work = symbol.floats, chosen.astype(np.int32), self.convention.power, self.route.running_column
        is_much = symbol.two_js(chosen).sum() > WORTH_ANOTHER_PROCESS
        values = self.start(_floats, *work) if is_much else partial(_floats, *work)

        def wait() -> Floats:
            found = np.zeros(len(cases))
            found[wanted] = values()
            return found * self.convention.signs(cases) if self.convention.phase else found

        return wait

    def with_block_signs(self, cases: Cases, got: Floats, rounded: Floats) -> Floats:
        """Gives each new block the sign that its answers agree on, with large values counting most."""
        with np.errstate(all="ignore"):
            votes = np.where(self.rules.vote_on_block_sign(got, rounded), np.sign(got) * rounded, 0.0)
        signed = rounded.copy()
        for rows in arrays.rows_by_value(arrays.keys(cases[:, :3])):
            block = tuple(cases[rows[0], :3].tolist())
            if votes[rows].any():
                self.block_signs.setdefault(block, -1 if votes[rows].sum() < 0 else 1)
            elif block not in self.block_signs and np.nansum(np.sign(got[rows]) * rounded[rows]) < 0:
                signed[rows] *= -1  # no magnitude is right, so no answer is to be blamed for its sign
            signed[rows] *= self.block_signs.get(block, 1)
        return signed

    def _judgements(self, cases: Cases, answers: Answers, expected: Expected) -> Judgements:
        return Judgements(self.route.symbol, cases, answers, expected, self.tolerances, self.rules)

    def judge_against(
        self, cases: Cases, answers: Answers, rounded: Floats, exact: Callable[[Case], Value]
    ) -> Judgements:
        """Judges valid cases whose values are known already."""
        units = self.route.symbol.natural_sizes(cases, self.convention.power)
        return self._judgements(cases, answers, Expected(rounded, exact, units))

    def judge_valid(self, cases: Cases, answers: Answers, begun: Callable[[], Floats] | None = None) -> Judgements:
        """Judges valid cases. Work on their values may have `begun` while the library was called."""
        rounded = (begun or self.begin_rounded_values(cases, answers.ran))()
        if not self.has_free_signs:
            return self.judge_against(cases, answers, rounded, self.exact)
        signed = self.with_block_signs(cases, answers.values, rounded)
        flipped = set(map(tuple, cases[signed != rounded, :3].tolist()))
        for_these = replace(self, block_signs=self.block_signs | dict.fromkeys(flipped, -1))
        return self.judge_against(cases, answers, signed, for_these.exact)

    def judge_forbidden(self, cases: Cases, answers: Answers) -> Judgements:
        return self._judgements(cases, answers, Expected(np.zeros(len(cases)), lambda _: ZERO, forbidden=True))

    def judge_forbidden_entries(self, answers: Answers) -> Judgements:
        """Judges what families and blocks held at places that must be zero.

        The real basis has no selection rule on the m, so there such an entry counts as a valid case.
        """
        entries = Answers(len(answers.forbidden_entries))
        for row, (_, answer) in enumerate(answers.forbidden_entries):
            entries.put(row, answer)
        cases = self.route.symbol.array(labels for labels, _ in answers.forbidden_entries)
        if self.route.symbol.has_m_sum or self.route.shape == "family":
            return self.judge_forbidden(cases, entries)
        return self.judge_against(cases, entries, np.zeros(len(cases)), lambda _: ZERO)


def _floats(floats: Callable[..., Floats], narrow_cases: Any, power: int, running: int | None) -> Floats:
    """Runs in the other process. The cases travel as 32-bit integers, which halves the traffic."""
    return floats(narrow_cases.astype(np.int64), power, running)
