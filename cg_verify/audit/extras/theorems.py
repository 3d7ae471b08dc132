"""Judges the paper's claims on a library's own values.

Each value becomes an interval as wide as the tolerance, and the claim's declaration is evaluated on
those. So a claim fails only if no values within the tolerance could satisfy it.
"""

import math
from collections.abc import Callable, Iterable
from functools import cache, partial
from itertools import product
from types import SimpleNamespace
from typing import Any

from cg_verify.audit.judge.comparison import Judgements
from cg_verify.audit.judge.route_judge import RouteJudge
from cg_verify.audit.judge.rules import RULES_BY_EDITION
from cg_verify.claims.claim import Statement
from cg_verify.claims.domains import Point
from cg_verify.claims.first_edition import FIRST_EDITION
from cg_verify.claims.registry import PAPER
from cg_verify.claims.suite import Suite
from cg_verify.claims.tally import NoValueError, Tally, evaluate
from cg_verify.claims.theory import Theory
from cg_verify.errors import InternalError
from cg_verify.reference.indices import Indices, Labels
from cg_verify.symbols.sampling import Sampler
from cg_verify.symbols.symbol import Case

WEIGHT = 5
"""Claims are exhaustive up to here. Their symmetries then stay among the exhaustive cases."""
QUICK_WEIGHT = 3
"""Up to here, judging takes less time than starting another process for it."""
SAMPLED_JS = (10, 25, 50, 100)
"""The j at which claims are sampled. Up to these, nothing in a relation leaves the range of a double."""
SAMPLED_LIKE = {"eq-3.10/rows": "eq-4.4/identity", "eq-3.10/columns": "eq-4.5/identity"}
"""Statements that are sampled at the points of another, because they need the same values."""
STAND_INS = {"eq-10.4/entries": "eq-10.4/factored"}
"""Statements that are replaced by a cross-check which says the same of whole matrices, at less cost."""
ROUNDING = 2.0**-43
"""Each interval is widened by this share, which covers rounding in sums of several hundred terms."""
RADIUS_MARGIN = 1.000001
HUGE = 1e50
"""A value beyond this would overflow in a relation, and is left out."""


class Ball:
    """A number known to lie within `radius` of `middle`. Two are equal if they overlap."""

    __slots__ = ("middle", "radius")

    def __init__(self, middle: float, radius: float) -> None:
        self.middle, self.radius = middle, radius

    def __add__(self, other: Any) -> "Ball":
        if type(other) is Ball:
            return Ball(self.middle + other.middle, self.radius + other.radius)
        return Ball(self.middle + float(other), self.radius)

    def __mul__(self, other: Any) -> "Ball":
        if type(other) is Ball:
            radius = abs(self.middle) * other.radius + (abs(other.middle) + other.radius) * self.radius
            return Ball(self.middle * other.middle, radius)
        other = float(other)
        return Ball(self.middle * other, self.radius * abs(other))

    __radd__, __rmul__ = __add__, __mul__

    def __sub__(self, other: Any) -> Any:
        return self + other * -1

    def __rsub__(self, other: Any) -> Any:
        return self * -1 + other

    def __eq__(self, other: Any) -> bool:
        if type(other) is Ball:
            return abs(self.middle - other.middle) <= self.radius + other.radius
        return abs(self.middle - float(other)) <= self.radius

    def __str__(self) -> str:
        return f"{self.middle:.17g} +- {self.radius:.2g}"


class OnValues(Theory):
    """Gives the claims c and C from someone's Condon-Shortley coefficients, by the normalisation of Section 9."""

    def __init__(self, value: Callable[[Labels], Any]) -> None:
        self._value = value
        super().__init__()
        vars(self)["oracle"] = self._exact_coefficients

    def _exact_coefficients(self, m: int, n: int) -> SimpleNamespace:
        """Takes the oracle's place, which needs a second to load. `check` shows that the two agree."""
        return SimpleNamespace(c=partial(super().coordinate, m, n), C=partial(super().rational_cg, m, n))

    def unitary(self, m: int, n: int, k: int, i: int, j: int) -> Any:
        return self._value(Indices(m, n, k, i, j).labels())

    def c_afresh(self, m: int, n: int, k: int, i: int, j: int) -> Any:
        return self.c(m, n, k, i, j)

    def summable(self, value: Any) -> Any:
        return value

    def _scale(self, m: int, n: int, k: int, i: int, j: int) -> Any:
        """The factor C'/c, which is also C/C'."""
        total = m + n - k
        return math.sqrt(self.multinomial(total, m - i, n - j) / (self.multinomial(total, i, j) * self.D(m, n, k)))

    def coordinate(self, m: int, n: int, k: int, i: int, j: int) -> Any:
        return self.unitary(m, n, k, i, j) * (1 / self._scale(m, n, k, i, j))

    def rational_cg(self, m: int, n: int, k: int, i: int, j: int) -> Any:
        return self.unitary(m, n, k, i, j) * self._scale(m, n, k, i, j)


def _evaluate(statement: Statement, v: Theory, points: list[Point]) -> Tally:
    """`evaluate`, but an exception in our own code ends the audit: it must not pass for a fault of the library."""
    tally = evaluate(statement, v, points)
    if tally.internal_error:
        raise InternalError(tally.internal_error)
    return tally


def _needs(statement: Statement, points: list[Point]) -> list[Labels]:
    """The coefficients that a statement asks for at these points. No relation branches on a value."""
    asked: list[Labels] = []

    def record(labels: Labels) -> Ball:
        asked.append(labels)
        return Ball(1.0, 0.0)

    _evaluate(statement, OnValues(record), points)
    return asked


def _grid(statement: Statement, weight: int) -> list[Point]:
    """Every point of a statement's domain up to this weight."""
    domain = statement.domain
    return [
        point for weights in product(range(weight + 1), repeat=len(domain.weights)) for point in domain.points(weights)
    ]


@cache
def applicable(suite: Suite = PAPER) -> dict[str, Statement]:
    """The statements that concern coefficient values."""
    keys = [claim.key(s) for claim in suite.claims.values() for s in claim.statements if not s.exact_only]
    statements = {key: suite.statements[key] for key in (STAND_INS.get(key, key) for key in keys)}
    return {key: statement for key, statement in statements.items() if _needs(statement, _grid(statement, 1))}


@cache
def samples(step: int, max_j: int, seed: int) -> tuple[dict[str, list[Point]], list[Labels]]:
    """Draws points beyond the exhaustive range for each statement, and the coefficients that they need.

    Those are cases of the first round, which never change. So they are drawn for the first edition's statements.
    """
    points: dict[str, list[Point]] = {}
    statements = applicable(FIRST_EDITION)
    for key, statement in statements.items():
        sampler, points[key] = Sampler(step, "theorems", seed, key), []
        js = [j for j in SAMPLED_JS if j <= max_j and 2 * j <= statement.sample_bound]
        for j in js * 2 if statement.domain.weights else []:
            point = tuple(2 * sampler.between(j // 3, j // 2) for _ in statement.domain.weights)
            for name in statement.domain.bounds:
                values = statement.domain.values(name, point) or range(-1, 0)
                point += (values[(sampler.between(0, len(values) - 1) + sampler.between(0, len(values) - 1)) // 2],)
            points[key] += [point] if point in statement.domain else []
    return points, list(dict.fromkeys(labels for key in points for labels in _needs(statements[key], points[key])))


def coefficients(
    judge: RouteJudge, answered: Iterable[tuple[bool, Judgements]], needed: Iterable[Case]
) -> dict[Case, tuple[float, float]]:
    """Turns answers into Condon-Shortley coefficients, each with the radius that the tolerance leaves it.

    Each group of answers comes with whether it is exhaustive. Of the others, only the `needed` cases are taken.
    """
    found, needed = {}, set(needed)
    for is_exhaustive, judged in answered:
        answers = judged.answers
        if not (is_exhaustive or needed):
            continue
        for row, (labels, value) in enumerate(
            zip(map(tuple, judged.cases.tolist()), answers.values.tolist(), strict=True)
        ):
            if abs(value) < HUGE and (is_exhaustive or labels in needed):
                factor = judge.convention.rough_factor(labels) * judge.block_signs.get(labels[:3], 1)
                factor *= judge.route.coupling.rough_factor(labels)
                tolerance = judge.tolerances.for_singles if answers.single[row] else judge.tolerances.usual
                radius = tolerance.allowed(abs(value)) / (1 - tolerance.rtol) * RADIUS_MARGIN
                is_exact = row in answers.text_answers and answers.text_answers[row].text.startswith("sq:")
                found[labels] = value / factor, 0.0 if is_exact else radius / abs(factor)
    return found


def judge(
    values: dict[Case, tuple[float, float]], weight: int, sampled: dict[str, list[Point]], edition: int
) -> dict[str, tuple[Tally, Tally]]:
    """Judges each statement on the `coefficients`, and gives the tallies of its exhaustive and its sampled points."""

    def ball(labels: Labels) -> Ball:
        if (found := values.get(labels)) is None:
            raise NoValueError
        return Ball(found[0], found[1] + abs(found[0]) * ROUNDING)

    v, grids, tallies = OnValues(ball), {}, {}
    for key, statement in applicable(RULES_BY_EDITION[edition].claims).items():
        points = sampled.get(SAMPLED_LIKE.get(key, key), [])
        if id(statement.domain) not in grids:
            grids[id(statement.domain)] = _grid(statement, weight)
        large = _evaluate(statement, v, points)
        large.largest_weight = max((max(point[:2]) for point in points), default=0)
        small = _evaluate(statement, v, grids[id(statement.domain)])
        small.largest_weight, tallies[key] = weight, (small, large)
    return tallies
