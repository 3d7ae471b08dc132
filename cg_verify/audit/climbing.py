"""Moving through neighbouring labels towards larger error, and from a known failure towards a smaller one."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cg_verify.audit.accuracy import highest
from cg_verify.audit.cases.picking import Chooser
from cg_verify.audit.judging import Judgements
from cg_verify.symbols import arrays
from cg_verify.symbols.arrays import Cases, Floats
from cg_verify.targets import calls

GENERATIONS = 6
PARENTS = 16
NEIGHBOURS = 6_000
"""How many are drawn in each generation to choose from."""


class Climb(NamedTuple):
    top: int
    """It stays at or below this size, and lowers it whenever it meets a failure."""
    gross: bool
    """Whether only gross failures do that."""
    failures: Cases
    """Those just above the top. Their likes are tried below it, since a wrong sign has no slope to follow."""
    leads: Cases
    scores: Floats
    allowance: float


def climb(start: Climb, chooser: Chooser, random: np.random.RandomState, judge: Callable[[Cases], Judgements]) -> None:
    """`judge` asks for some calls and records all that they give."""
    top, gross, failures, leads, scores, allowance = start
    symbol = chooser.route.symbol
    for _ in range(GENERATIONS):
        best = highest(scores, PARENTS)
        leads, scores = leads[best], scores[best]
        groups = [group for group in (failures, leads) if len(group)]
        if not groups or top <= chooser.floor:
            return
        drawn = np.concatenate([symbol.neighbours(group, random, top, NEIGHBOURS // len(groups)) for group in groups])
        judged = judge(chooser.choose(drawn[random.permutation(len(drawn))], top, allowance / GENERATIONS))
        sizes = judged.sizes
        failing = np.flatnonzero((judged.gross if gross else judged.failed) & (sizes <= top))
        if len(failing):
            failures = judged.cases[failing[np.argsort(sizes[failing], kind="stable")[:PARENTS]]]
            top = int(sizes[failing].min()) - chooser.route.step
        new_scores = np.where(sizes <= top, judged.scores(), 0)
        rows = highest(new_scores, min(len(sizes), NEIGHBOURS))
        rows = rows[arrays.first_rows(calls.keys(chooser.route, judged.cases[rows]))]  # the best of each family
        scores = np.where(symbol.two_js(leads) <= top, scores, 0)
        leads, scores = np.concatenate([leads, judged.cases[rows]]), np.concatenate([scores, new_scores[rows]])
