"""How far the exhaustive check of a user's identity can go, as estimated from a few of its points."""

import ast
import math
import random
from statistics import fmean
from typing import NamedTuple

from cg_verify.check.own.arithmetic import Guarded
from cg_verify.check.own.costs import SECOND
from cg_verify.claims.claim import Statement
from cg_verify.claims.domains import Point
from cg_verify.claims.tally import evaluate
from cg_verify.claims.theory import Theory
from cg_verify.errors import InputError
from cg_verify.proofs.kernel.certificate import Certificate
from cg_verify.proofs.kernel.language import parsed

USUAL_WEIGHT = 12
"""The next three limits are for the usual --max-weight. Beyond it they grow as its fifth power."""
MOST_PARTS = 1e8
"""So many parts of formulas are evaluated, at most. With many variables or long sums, the range shrinks to fit."""
MOST_WORK = 200 * SECOND
"""If that range is more work than this, because of long numbers or many roots, the identity is refused."""
PROBING_WORK = 0.4 * SECOND
"""No further point is evaluated for the estimate after this much."""
DRAWS, PROBES = 400, 20
"""Of so many points, the first few that meet the hypothesis show the length of the sums, and all show the work."""


class Cost(NamedTuple):
    terms: float
    work: float


class _Probes:
    """Measures what the points of one statement cost."""

    def __init__(self, statement: Statement, allowed: float) -> None:
        self._statement, self._allowed, self._v = statement, allowed, Guarded(Theory())
        self._costs: dict[Point, Cost] = {}
        self._latest = Cost(0, 0)

    def mean(self, points: list[Point], most_terms: float = math.inf) -> Cost:
        """The mean over those that there is time for, or else the last mean. Raises TooLargeError at a costly one.

        It stops as soon as the mean is sure to have more than `most_terms`.
        """
        v, enough = self._v, self._v.terms + most_terms * len(points)
        for point in points:
            if point not in self._costs and v.work <= self._allowed and v.terms <= enough:
                terms, work = v.terms, v.work
                evaluate(self._statement, v, [point])  # type: ignore[arg-type]
                self._costs[point] = Cost(v.terms - terms, v.work - work)
        if known := [self._costs[point] for point in points if point in self._costs]:
            self._latest = Cost(*map(fmean, zip(*known, strict=True)))
        return self._latest


def _parts(*texts: str | None) -> int:
    return sum(isinstance(node, ast.expr) for text in texts if text for node in ast.walk(parsed(text)))


def _drawn(statement: Statement, top: int) -> list[Point]:
    """The corner of the range and some points in it, as far as they meet the hypothesis."""
    names, draw = statement.domain.names, random.Random(0)
    drawn = [tuple(draw.randint(0, top) for _ in names) for _ in range(DRAWS)]
    return [point for point in [(top,) * len(names), *drawn] if statement.applies_at(point)]


def _require_affordable(work: float, allowed: float, top: int, variables: int) -> None:
    if work > allowed:
        fitting = int((top + 1) * (MOST_WORK / work) ** (1 / variables)) - 1
        advice = f"; try --max-weight {fitting}" if fitting > 0 else ""
        raise InputError(f"its values are too much work to check with every variable up to {top}{advice}")


def exhaustive_bound(statement: Statement, certificate: Certificate, max_weight: int) -> int:
    """The largest value of each variable in the exhaustive check. Raises InputError if it is too much work."""
    scale, variables = max(1, (max_weight + 1) / (USUAL_WEIGHT + 1)) ** 5, len(statement.domain.names)
    probes, top = _Probes(statement, PROBING_WORK * scale), max_weight
    while True:
        points, valid = (top + 1) ** variables, _drawn(statement, top)
        cases = points * len(valid) / DRAWS
        in_condition, in_sides = points * _parts(certificate.given), cases * _parts(certificate.left, certificate.right)
        most_terms = (MOST_PARTS * scale - in_condition - in_sides) / max(1, in_sides)
        if most_terms >= 0 and probes.mean(valid[:PROBES], most_terms).terms <= most_terms:
            _require_affordable(cases * probes.mean(valid).work, MOST_WORK * scale, top, variables)
            return top
        if top <= 1:
            raise InputError("its sums are too long to check even with every variable at most 1")
        top -= max(1, top // USUAL_WEIGHT)
