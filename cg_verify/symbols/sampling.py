"""Valid, hard and forbidden labels. They depend on the seed alone, and know nothing of any library.

The size of a case is its largest j. Here every label is doubled.
"""

import random
from collections.abc import Iterator
from functools import lru_cache
from itertools import permutations, product

from cg_verify.reference.indices import Indices, Labels, indices_at
from cg_verify.reference.regge import regge_group
from cg_verify.symbols.rules import broken_rule, size, smallness

Triple = tuple[int, int, int]


@lru_cache(maxsize=8)
def exhaustive(top: int, step: int) -> list[Labels]:
    """Every valid label set up to this size. `step` is 2 for integers only, else 1."""
    weights = range(0, top + 1, step)
    labels = (indices.labels() for m, n in product(weights, weights) for indices in indices_at(m, n))
    return sorted((case for case in labels if case.two_j3 <= top), key=smallness)


class Sampler:
    """Random valid labels."""

    def __init__(self, step: int, *seed: object) -> None:
        self.step = step
        self._random = random.Random(repr(seed))

    def between(self, least: int, most: int, step: int = 1) -> int:
        # Only random() is promised to give the same numbers in every version of Python.
        return least + step * int(self._random.random() * ((most - least) // step + 1))

    def triple(self, top: int) -> Triple:
        """Three sides of a triangle, the largest of which is `top`."""
        while True:
            a, b = self.between(0, top, self.step), self.between(0, top, self.step)
            if a + b >= top and not (a + b + top) & 1:
                return ((top, a, b), (a, top, b), (a, b, top))[self.between(0, 2)]

    def with_m(self, triple: Triple, narrow: int = 1) -> Labels:
        """Uniform m; or m within j/narrow of zero, where values are large and the sums cancel most."""
        j1, j2, j3 = triple
        while True:
            m1, m2 = (self.between(-reach, reach, 2) for reach in (j - 2 * ((j - j // narrow) // 2) for j in (j1, j2)))
            if abs(m1 + m2) <= j3:
                return Labels(j1, j2, j3, m1, m2, m1 + m2)

    def spread(self, above: int, top: int, count: int) -> Iterator[Labels]:
        """`count` uniform cases at the top size, and two fifths as many at the sizes just below it."""
        yield from (self.with_m(self.triple(top)) for _ in range(count))
        sizes = [self.between(above + self.step, top, self.step) for _ in range(count * 2 // 5)]
        yield from (self.with_m(self.triple(largest), 4) for largest in sizes)

    def non_trivial_zero(self, top: int) -> Labels:
        """c(m, n, 1; i, j) vanishes when i/m = j/n, and so do its images under Regge's group."""
        parts = self.between(2, max(2, top // 4))
        a, b, taken = self.between(1, top // parts), self.between(1, top // parts), self.between(1, parts - 1)
        return Indices(*regge_group()[self.between(0, 71)](a * parts, b * parts, 1, a * taken, b * taken)).labels()

    def _families(self, top: int) -> Iterator[tuple[str, Labels]]:
        def case(j1: int, j2: int, j3: int, m1: int, m2: int) -> Labels:
            return Labels(j1, j2, j3, m1, m2, m1 + m2)

        half, third = top // 4 * 2, top // 6 * 2
        shapes = [(top, top, top), (top, top, top - 2), (top, top, half), (half, top - half, top)]
        shapes += [(third, top - third, top), *(self.triple(top) for _ in range(4))]
        for j1, j2, j3 in shapes:
            yield "all m zero", case(j1, j2, j3, 0, 0)
            yield "stretched", case(j1, j2, j3, j1, j3 - j1)
            yield "stretched", case(j1, j2, j3, -j1, j2)
            yield "nearly stretched", case(j1, j2, j3, j1 - 2, j3 - j1)
            yield "nearly stretched", case(j1, j2, j3, j2 - j3, 2 - j2)
        for j1, inset in product({half, third, half + self.step}, (0, 2)):
            yield "stretched", case(j1, top - j1, top, j1 - inset, top - j1)
            yield "tiny value", case(j1, top - j1, top, j1 - inset, j1 - top)
            yield "J at the top of the triangle", self.with_m((j1, top - j1 + inset, top), 4)
            yield "J at the bottom of the triangle", self.with_m((top, j1, top - j1 + inset), 4)
        for small in range(0, 5, self.step):
            for j1, j2, j3 in sorted(set(permutations((top, top - small % 2, small)))):
                family = "J at the bottom of the triangle" if j3 == small else "very unequal j"
                yield family, self.with_m((j1, j2, j3))
                yield "all m zero", case(j1, j2, j3, 0, 0)
        yield "tiny value", case(top, top, top, top, -top)
        yield "non-trivial zero", case(top, top, top - 2 if top % 4 == 0 else top, 2, 2)

    def hard(self, above: int, top: int) -> dict[Labels, str]:
        """The cases at one size where implementations tend to go wrong, each with why it is hard."""

        def fits(labels: Labels) -> bool:
            whole = self.step == 1 or not any(twice & 1 for twice in labels)
            return whole and broken_rule(labels) is None and above < size(labels) <= top

        found: dict[Labels, str] = {}
        for family, labels in self._families(top):
            if fits(labels):
                found.setdefault(labels, family)
        zeros = list(filter(fits, (self.non_trivial_zero(top) for _ in range(150))))
        return found | dict.fromkeys(zeros[:6], "non-trivial zero")

    def blocks(self, top: int, most: int) -> list[Triple]:
        """A few whole blocks of one size. At large sizes only the thin ones are small enough."""
        half = top // 4 * 2
        shapes = [(top, top, 0), (top, 0, top), (2, top, top - 2), (top, top, 2), (half, top - half, top)]
        shapes += [(top, top, top), self.triple(top), *([(top, 1, top - 1)] if self.step == 1 else [])]
        return [(a, b, c) for a, b, c in dict.fromkeys(shapes) if (a + 1) * (b + 1) * (c + 1) <= most]

    def forbidden(self, top: int) -> dict[str, list[Labels]]:
        """For each selection rule, labels that break it: valid ones with one or two labels moved."""
        bases = [*exhaustive(min(top, 4), self.step)]
        for largest in (6, 12, 20, 60):
            bases += [self.with_m(self.triple(largest)) for _ in range(6 if largest + 4 <= top else 0)]
        found: dict[str, set[Labels]] = {}
        for base, place, shift in product(bases, range(6), (-4, -2, -1, 1, 2, 4)):
            moved = list(base)
            moved[place] += shift
            negated = [-twice if n == place % 3 else twice for n, twice in enumerate(base)]
            for labels in (Labels(*moved), Labels(*moved)._replace(two_m3=moved[3] + moved[4]), Labels(*negated)):
                rule = broken_rule(labels)
                if rule and size(labels) <= top and not (self.step == 2 and any(twice & 1 for twice in labels)):
                    found.setdefault(rule, set()).add(labels)
        chosen = {}
        for rule in sorted(found):
            ordered = sorted(found[rule], key=smallness)
            picks = {self.between(0, len(ordered) - 1) for _ in range(120)} | set(range(min(60, len(ordered))))
            chosen[rule] = [ordered[pick] for pick in sorted(picks)]
        return chosen
