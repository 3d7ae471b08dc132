"""Looking for one simple hypothesis that would exclude every counterexample."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import combinations, product
from typing import Any, NamedTuple

import numpy as np

from cg_verify.check.own.sampling import failing_beyond
from cg_verify.claims.claim import Condition, Statement
from cg_verify.claims.domains import Point
from cg_verify.claims.tally import Tally, evaluate
from cg_verify.claims.theory import Theory
from cg_verify.proofs.kernel.language import formula

MOST_POINTS, MOST_VARIABLES, ATTEMPTS, FOLLOWED = 40_000, 4, 3, 5
LEAST_SHARE = 1 / 2
"""Of the cases where the identity holds, a hypothesis must keep this share."""


class Hypothesis(NamedTuple):
    kept: int
    text: str

    @property
    def merit(self) -> tuple[int, int, bool]:
        """Of equals, the one with fewer terms is better, and then an inequality."""
        return self.kept, -self.text.count("+"), "<" in self.text or ">" in self.text


def _multiples(count: int) -> Iterator[list[int]]:
    """Linear forms, the simplest first. One of fewer than four variables may have a 2."""
    for size in range(1, min(count, MOST_VARIABLES) + 1):
        for places, signs in product(combinations(range(count), size), product((1, -1), repeat=size)):
            plain = [dict(zip(places, signs, strict=True)).get(place, 0) for place in range(count)]
            yield plain
            for doubled in places if 1 < size < MOST_VARIABLES else ():
                yield [multiple * (1 + (place == doubled)) for place, multiple in enumerate(plain)]


def _side(multiples: list[int], names: tuple[str, ...], sign: int, constant: int = 0) -> str:
    terms = [f"{m * sign}*{name}".removeprefix("1*") for m, name in zip(multiples, names, strict=True) if m * sign > 0]
    return " + ".join(terms + [str(constant)] * (constant > 0)) or "0"


def _written(multiples: list[int], names: tuple[str, ...], relation: str, value: int) -> str:
    """
    >>> _written([-1, 1, 1], ("k", "i", "j"), ">", 0), _written([-1, 0, 0], ("k", "i", "j"), ">=", -2)
    ('i + j > k', 'k <= 2')
    """
    left, right = _side(multiples, names, 1, -value), _side(multiples, names, -1, value)
    return f"{right} {relation.replace('>', '<')} {left}" if left.isdigit() else f"{left} {relation} {right}"


def _hypotheses(names: tuple[str, ...], passing: Any, failing: Any) -> Iterator[Hypothesis]:
    for multiples in _multiples(len(names)):
        good, bad = passing @ multiples, failing @ multiples
        top = int(bad.max())
        above = _written(multiples, names, ">", top) if top >= 0 else _written(multiples, names, ">=", top + 1)
        if max(multiples) > 0:  # or else it only caps a size
            yield Hypothesis(int((good > top).sum()), above)
        if bad.min() == top:
            yield Hypothesis(int((good != top).sum()), _written(multiples, names, "!=", top))
        if bad.all():
            yield Hypothesis(int((good == 0).sum()), _written(multiples, names, "==", 0))
        if min(multiples) >= 0 and (bad % 2 == top % 2).all():
            total = _side(multiples, names, 1)
            total = f"({total})" if " " in total else total
            yield Hypothesis(int((good % 2 != top % 2).sum()), f"{total} % 2 == {1 - top % 2}")


def _under(statement: Statement, text: str) -> Statement:
    names = statement.domain.names
    added = formula(text, names, "condition")

    def holds(*point: int) -> bool:
        return statement.applies_at(point) and added(None, dict(zip(names, point, strict=True)))

    return replace(statement, condition=Condition("", holds))


def advice(statement: Statement, v: Theory, known: list[Point], check: Callable[[Statement], list[Tally]]) -> str:
    """A sentence, if there is such a hypothesis. `check` gives a statement's exhaustive and sampled tallies."""
    names = statement.domain.names
    top = min(statement.bound or 0, int(MOST_POINTS ** (1 / max(1, len(names)))) - 1)
    points = list(filter(statement.applies_at, product(range(top + 1), repeat=len(names))))
    failing = {*known, *evaluate(statement, v, points).failed}
    failing.update(
        other for point in sorted(known, key=sum)[-FOLLOWED:] for other in failing_beyond(statement, v, point)
    )
    passing = np.array([point for point in points if point not in failing])
    for _ in range(ATTEMPTS if len(passing) else 0):
        best = max(_hypotheses(names, passing, np.array(sorted(failing))), key=lambda hypothesis: hypothesis.merit)
        if best.kept < LEAST_SHARE * len(passing):
            break
        tallies = check(_under(statement, best.text))
        if found := [point for tally in tallies for point in (*tally.failed, *(f.point for f in tally.smallest))]:
            failing.update(found)
        elif any(tally.internal_error for tally in tallies):
            break
        elif all(2 * sampled.largest_weight > statement.sample_bound for sampled in tallies[1:]):  # it caps no size
            cases = sum(tally.cases for tally in tallies)
            return f"With the added hypothesis {best.text}, it holds in all {cases:,} cases tried."
        else:
            break
    return ""
