"""Draws valid, hard and forbidden Clebsch-Gordan coefficients for an audit's first round. Labels are doubled.

The cases depend on the seed alone. Released plans depend on every constant here, and on the order of the draws.
"""

import random
from collections.abc import Iterator
from functools import lru_cache
from itertools import permutations, product

from cg_verify.reference.indices import Indices, Labels, indices_at
from cg_verify.reference.regge import regge_group
from cg_verify.symbols.rules import broken_rule, size, smallness
from cg_verify.symbols.symbol import SMALL_SPIN

Triple = tuple[int, int, int]

CENTRAL_M = 4
"""The argument of `with_m` that keeps each m within a quarter of its j."""
ZERO_CANDIDATES, ZEROS_KEPT = 150, 6
"""How many non-trivial zeros are drawn for the hard cases, and how many of those in range are kept."""
FORBIDDEN_EXHAUSTIVE_TWO_J = 4
"""Forbidden cases are made from every valid case up to this doubled j."""
FORBIDDEN_TWO_JS, FORBIDDEN_BASES_AT_EACH = (6, 12, 20, 60), 6
"""They are also made from a few random cases at each of these."""
SHIFTS = (-4, -2, -1, 1, 2, 4)
"""The amounts by which a doubled label is moved to break a rule."""
SIMPLEST_PER_RULE, RANDOM_PER_RULE = 60, 120
"""How many forbidden cases are kept for each rule: the simplest ones, and random others."""


@lru_cache(maxsize=8)
def exhaustive(max_two_j: int, step: int) -> list[Labels]:
    """Lists every valid case up to `max_two_j`, simplest first. `step` is 2 for integers only, else 1."""
    weights = range(0, max_two_j + 1, step)
    labels = (indices.labels() for m, n in product(weights, weights) for indices in indices_at(m, n))
    return sorted((case for case in labels if case.two_j3 <= max_two_j), key=smallness)


def _variations(base: Labels) -> Iterator[Labels]:
    """Yields the case with one label moved, with and without m3 = m1 + m2 restored, and with one j negated."""
    for column, shift in product(range(6), SHIFTS):
        moved = list(base)
        moved[column] += shift
        yield Labels(*moved)
        yield Labels(*moved)._replace(two_m3=moved[3] + moved[4])
    for column in range(3):
        negated = list(base)
        negated[column] *= -1
        yield Labels(*negated)


class Sampler:
    """The sampler of Clebsch-Gordan coefficients and 3j symbols. Released plans depend on exactly what it draws."""

    def __init__(self, step: int, *seed: object) -> None:
        self.step = step
        self._random = random.Random(repr(seed))

    def between(self, least: int, most: int, step: int = 1) -> int:
        # Only random() is promised to give the same numbers in every version of Python.
        """Draws one of least, least + step, ..., up to `most`."""
        return least + step * int(self._random.random() * ((most - least) // step + 1))

    def triple(self, two_j: int) -> Triple:
        """Draws the three sides of a triangle, the largest of which is `two_j`."""
        while True:
            a, b = self.between(0, two_j, self.step), self.between(0, two_j, self.step)
            if a + b >= two_j and (a + b + two_j) % 2 == 0:
                return ((two_j, a, b), (a, two_j, b), (a, b, two_j))[self.between(0, 2)]

    def _projection(self, j: int, narrow: int) -> int:
        """Draws an m within about j/narrow of zero."""
        max_m = j - 2 * ((j - j // narrow) // 2)
        return self.between(-max_m, max_m, 2)

    def with_m(self, triple: Triple, narrow: int = 1) -> Labels:
        """Completes three j to a valid case, with random m within j/narrow of zero.

        Near m = 0 the values are large, and the terms of the sum cancel most.
        """
        j1, j2, j3 = triple
        while True:
            m1, m2 = self._projection(j1, narrow), self._projection(j2, narrow)
            if abs(m1 + m2) <= j3:
                return Labels(j1, j2, j3, m1, m2, m1 + m2)

    def spread(self, above: int, max_two_j: int, count: int) -> Iterator[Labels]:
        """Draws `count` uniform cases at `max_two_j`, and two fifths as many with small m in (above, max_two_j]."""
        yield from (self.with_m(self.triple(max_two_j)) for _ in range(count))
        two_js = [self.between(above + self.step, max_two_j, self.step) for _ in range(count * 2 // 5)]
        yield from (self.with_m(self.triple(two_j), CENTRAL_M) for two_j in two_js)

    def non_trivial_zero(self, max_two_j: int) -> Labels:
        """Draws a valid case whose value is zero.

        In the paper's coordinates c(m, n, 1; i, j) vanishes when i/m = j/n, and so do its images under Regge's group.
        """
        denominator = self.between(2, max(2, max_two_j // 4))
        a, b = self.between(1, max_two_j // denominator), self.between(1, max_two_j // denominator)
        numerator = self.between(1, denominator - 1)
        symmetry = regge_group()[self.between(0, len(regge_group()) - 1)]
        return Indices(*symmetry(a * denominator, b * denominator, 1, a * numerator, b * numerator)).labels()

    def _special_cases(self, two_j: int) -> Iterator[tuple[str, Labels]]:
        """Yields boundary cases at `two_j`, each after the reason why it is hard. Some are invalid."""

        def case(j1: int, j2: int, j3: int, m1: int, m2: int) -> Labels:
            return Labels(j1, j2, j3, m1, m2, m1 + m2)

        half, third = two_j // 4 * 2, two_j // 6 * 2
        shapes = [(two_j, two_j, two_j), (two_j, two_j, two_j - 2), (two_j, two_j, half), (half, two_j - half, two_j)]
        shapes += [(third, two_j - third, two_j), *(self.triple(two_j) for _ in range(4))]
        for j1, j2, j3 in shapes:
            yield "all m zero", case(j1, j2, j3, 0, 0)
            yield "stretched", case(j1, j2, j3, j1, j3 - j1)
            yield "stretched", case(j1, j2, j3, -j1, j2)
            yield "nearly stretched", case(j1, j2, j3, j1 - 2, j3 - j1)
            yield "nearly stretched", case(j1, j2, j3, j2 - j3, 2 - j2)
        for j1, inset in product({half, third, half + self.step}, (0, 2)):
            yield "stretched", case(j1, two_j - j1, two_j, j1 - inset, two_j - j1)
            yield "tiny value", case(j1, two_j - j1, two_j, j1 - inset, j1 - two_j)
            yield "J at the top of the triangle", self.with_m((j1, two_j - j1 + inset, two_j), CENTRAL_M)
            yield "J at the bottom of the triangle", self.with_m((two_j, j1, two_j - j1 + inset), CENTRAL_M)
        for small in range(0, SMALL_SPIN + 1, self.step):
            for j1, j2, j3 in sorted(set(permutations((two_j, two_j - small % 2, small)))):
                reason = "J at the bottom of the triangle" if j3 == small else "very unequal j"
                yield reason, self.with_m((j1, j2, j3))
                yield "all m zero", case(j1, j2, j3, 0, 0)
        yield "tiny value", case(two_j, two_j, two_j, two_j, -two_j)
        yield "non-trivial zero", case(two_j, two_j, two_j - 2 if two_j % 4 == 0 else two_j, 2, 2)

    def _is_on_grid(self, labels: Labels) -> bool:
        """Tells whether the case has no half-integer label, if only integers are wanted."""
        return all(twice % self.step == 0 for twice in labels)

    def hard(self, above: int, max_two_j: int) -> dict[Labels, str]:
        """Returns cases in (above, max_two_j] where programs tend to go wrong, each with the reason."""

        def fits(labels: Labels) -> bool:
            return self._is_on_grid(labels) and broken_rule(labels) is None and above < size(labels) <= max_two_j

        found: dict[Labels, str] = {}
        for reason, labels in self._special_cases(max_two_j):
            if fits(labels):
                found.setdefault(labels, reason)
        zeros = list(filter(fits, (self.non_trivial_zero(max_two_j) for _ in range(ZERO_CANDIDATES))))
        return found | dict.fromkeys(zeros[:ZEROS_KEPT], "non-trivial zero")

    def blocks(self, two_j: int, max_entries: int) -> list[Triple]:
        """Chooses a few whole blocks at `two_j`. At large j, only those with one small j fit in `max_entries`."""
        half = two_j // 4 * 2
        shapes = [(two_j, two_j, 0), (two_j, 0, two_j), (2, two_j, two_j - 2), (two_j, two_j, 2)]
        shapes += [(half, two_j - half, two_j), (two_j, two_j, two_j), self.triple(two_j)]
        if self.step == 1:
            shapes.append((two_j, 1, two_j - 1))
        return [(a, b, c) for a, b, c in dict.fromkeys(shapes) if (a + 1) * (b + 1) * (c + 1) <= max_entries]

    def forbidden(self, max_two_j: int) -> dict[str, list[Labels]]:
        """Returns cases that break each selection rule. They are valid cases with one or two labels changed."""
        bases = [*exhaustive(min(max_two_j, FORBIDDEN_EXHAUSTIVE_TWO_J), self.step)]
        for two_j in FORBIDDEN_TWO_JS:
            if two_j + max(SHIFTS) <= max_two_j:
                bases += [self.with_m(self.triple(two_j)) for _ in range(FORBIDDEN_BASES_AT_EACH)]
        found: dict[str, set[Labels]] = {}
        for base in bases:
            for labels in _variations(base):
                rule = broken_rule(labels)
                if rule and size(labels) <= max_two_j and self._is_on_grid(labels):
                    found.setdefault(rule, set()).add(labels)
        chosen = {}
        for rule in sorted(found):
            ordered = sorted(found[rule], key=smallness)
            picks = {self.between(0, len(ordered) - 1) for _ in range(RANDOM_PER_RULE)}
            picks.update(range(min(SIMPLEST_PER_RULE, len(ordered))))
            chosen[rule] = [ordered[pick] for pick in sorted(picks)]
        return chosen
