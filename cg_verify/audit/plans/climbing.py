"""Hill climbing: moves through neighbouring labels towards a larger error, or from a failure towards a smaller j.

Each generation asks for neighbours of the best cases so far. Whenever one fails, the climb goes on below that j. It
finds errors that grow smoothly towards a narrow peak, and is no help against a fault that has no such slope.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cg_verify.audit.evidence.accuracy import highest
from cg_verify.audit.judge.comparison import Judgements
from cg_verify.audit.plans.choosing import CallChooser
from cg_verify.symbols import arrays
from cg_verify.symbols.arrays import Cases, Floats
from cg_verify.targets import calls

GENERATIONS = 6
PARENTS = 16
NEIGHBOURS = 6_000
"""How many are drawn in each generation to choose from."""


class Climb(NamedTuple):
    """Where a climb starts."""

    max_two_j: int
    seeks_gross_failures: bool
    """Whether only a gross failure lowers that limit."""
    failures: Cases
    """Failures just above the limit, whose neighbours are tried at smaller j. A sign error appears suddenly, so the
    size of the error cannot guide the search."""
    best_cases: Cases
    scores: Floats
    """The errors of the best cases over the tolerance."""
    allowance: float


def climb(
    start: Climb, chooser: CallChooser, random: np.random.RandomState, execute: Callable[[Cases], Judgements]
) -> None:
    """Runs one climb. `execute` makes some calls, and records all the values that they give."""
    max_two_j, seeks_gross_failures, failures, best_cases, scores, allowance = start
    route, symbol = chooser.route, chooser.route.symbol
    for _ in range(GENERATIONS):
        best = highest(scores, PARENTS)
        best_cases, scores = best_cases[best], scores[best]
        parents = [group for group in (failures, best_cases) if len(group)]
        if not parents or max_two_j <= chooser.exhausted_two_j:
            return
        each = NEIGHBOURS // len(parents)
        drawn = np.concatenate([symbol.neighbours(group, random, max_two_j, each) for group in parents])
        judged = execute(chooser.choose(drawn[random.permutation(len(drawn))], max_two_j, allowance / GENERATIONS))

        two_js = judged.two_js
        failing = np.flatnonzero((judged.gross if seeks_gross_failures else judged.failed) & (two_js <= max_two_j))
        if len(failing):
            failures = judged.cases[failing[np.argsort(two_js[failing], kind="stable")[:PARENTS]]]
            max_two_j = int(two_js[failing].min()) - route.step

        new_scores = np.where(two_js <= max_two_j, judged.relative_to_tolerance(), 0)
        rows = highest(new_scores, min(len(two_js), NEIGHBOURS))
        rows = rows[arrays.first_rows(calls.keys(route, judged.cases[rows]))]  # the best of each family or block
        scores = np.where(symbol.two_js(best_cases) <= max_two_j, scores, 0)
        best_cases = np.concatenate([best_cases, judged.cases[rows]])
        scores = np.concatenate([scores, new_scores[rows]])
