"""Symbols whose labels are all j, each in two triads: what 6j and 9j symbols have in common."""

from abc import abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, lru_cache
from itertools import permutations, product

import numpy as np

from cg_verify.symbols import arrays, drawing
from cg_verify.symbols.arrays import Cases, Floats, Integers, Mask
from cg_verify.symbols.shrinking import SCALES, STRIDES
from cg_verify.symbols.symbol import SMALL_SPIN, Case, Draw, Sampler, Shape, Symbol

PARITY = "parity of a triad"
NEARLY_FLAT = 2
"""A triad is nearly stretched if two sides exceed the third by no more than this."""
NEARLY_EQUAL = 0.15
"""The share of the size by which nearly equal j differ."""
SHRINKING = 0.3
"""The largest share by which a neighbour is made smaller than it has to be."""
ORDERS_IN_A_SWEEP = 24


class Recoupling(Symbol):
    triads: tuple[tuple[int, int, int], ...]
    usual = "the usual symbol"

    def __init__(self) -> None:
        self.spins, self.small_case = len(self.names), (2,) * (len(self.names) - 1) + (0,)
        self.sweeps = {
            "equal and nearly equal j": self.nearly_equal,
            "thin symbols": self.thin,
            "stretched triads": self.stretched,
            "non-trivial zeros": lambda draw: self._turned(self.zeros(draw), draw),
        }

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return type(self), ()

    @cached_property
    def symmetries(self) -> Integers:
        """The orders of the labels that take triads to triads."""
        ends = [{n for n, triad in enumerate(self.triads) if column in triad} for column in range(self.spins)]
        images = ([{order[n] for n in pair} for pair in ends] for order in permutations(range(len(self.triads))))
        return np.array([list(map(ends.index, image)) for image in images if all(pair in ends for pair in image)])

    @cached_property
    def halves(self) -> Cases:
        """The ways in which labels may be half-integers, as rows of 0 and 1. Each is itself a valid case."""
        rows = self.array(product((0, 1), repeat=self.spins))
        return rows[self.are_valid(rows)]

    def rules(self, labels: Case) -> dict[str, object]:
        sides = {triad: [labels[column] for column in triad] for triad in self.triads}
        rules: dict[str, object] = {"negative j": min(labels) < 0, PARITY: any(sum(s) & 1 for s in sides.values())}
        for triad, three in sides.items():
            rules[f"triangle ({', '.join(self.names[column] for column in triad)})"] = 2 * max(three) > sum(three)
        return rules

    def _slack(self, cases: Cases) -> Integers:
        """By how much two sides exceed the third, in the flattest triad."""
        sides = [[cases[:, column] for column in triad] for triad in self.triads]
        slack: Integers = np.min([a + b + c - 2 * np.maximum(np.maximum(a, b), c) for a, b, c in sides], axis=0)
        return slack

    def are_valid(self, cases: Cases) -> Mask:
        odd = np.bitwise_or.reduce([cases[:, a] + cases[:, b] + cases[:, c] for a, b, c in self.triads])
        return np.asarray((odd & 1 == 0) & (self._slack(cases) >= 0))

    def natural_sizes(self, cases: Cases, power: int) -> Floats:
        """A normalised symbol is an entry of an orthogonal matrix, in each of its arrangements."""
        dimensions = cases + 1.0
        arrangements = {frozenset(order[list(self.normalising)].tolist()) for order in self.symmetries}
        largest = np.max([dimensions[:, sorted(columns)].prod(1) for columns in arrangements], axis=0)
        return np.asarray(np.sqrt(dimensions[:, list(self.normalising)].prod(1) ** power / largest))

    def label_patterns(self, cases: Cases) -> Integers:
        stretched = self.are_valid(cases) & (self._slack(cases) <= NEARLY_FLAT)
        return np.select([cases.min(1) <= SMALL_SPIN, stretched], [1, 2], 0)

    def call_of(self, known: Sequence[str]) -> tuple[Shape, str | None] | None:
        missing = [name for name in self.names if name not in known]
        return ("family", missing[0]) if len(missing) == 1 else super().call_of(known)

    def can_ask(self, labels: Case, known: Sequence[str]) -> bool:
        """A family chooses the parity of its running label itself."""
        moved = tuple(twice + (name not in known) for name, twice in zip(self.names, labels, strict=True))
        return not self.rules(labels)[PARITY] or bool(self.rules(moved)[PARITY])

    def _closed_by(self, column: int, known: Iterable[int]) -> list[list[int]]:
        """The other two sides of each triad that this label completes."""
        others = [[side for side in triad if side != column] for triad in self.triads if column in triad]
        return [pair for pair in others if set(pair) <= set(known)]

    @staticmethod
    def _span(cases: Cases, pairs: list[list[int]]) -> tuple[Integers, Integers]:
        least = np.max([abs(cases[:, a] - cases[:, b]) for a, b in pairs], axis=0)
        return least, np.min([cases[:, a] + cases[:, b] for a, b in pairs], axis=0)

    def span(self, cases: Cases, running: int) -> tuple[Integers, Integers]:
        return self._span(cases, self._closed_by(running, range(self.spins)))

    def _members(self, part: Cases, step: int, free: int | None) -> Cases:
        """A part has its first two labels, and its size in all other places. The free label is filled in last."""
        size, cases, order = int(part.max()), part[None], sorted(range(self.spins), key=lambda column: column == free)
        for place, column in enumerate(order[2:], 2):
            if pairs := self._closed_by(column, order[:place]):
                least, most = self._span(cases, pairs)
                rows, values = arrays.ranges(least, most if column == free else np.minimum(most, size))
            else:
                rows, values = arrays.ranges(np.zeros(len(cases), int), np.full(len(cases), size), step)
            cases = self.moved_to(cases[rows], column, values)
            if len(pairs) > 1:
                cases = cases[cases[:, [*pairs[0], *pairs[1]]].sum(1) & 1 == 0]
        reach_the_size: Cases = cases[(np.delete(cases, [] if free is None else [free], axis=1) == size).any(1)]
        return reach_the_size[self.are_valid(reach_the_size)]

    def members(self, parts: Cases, step: int, free: int | None) -> Cases:
        return np.concatenate([parts[:0], *(self._members(part, step, free) for part in parts)])

    def parts(self, size: int, step: int, fixed: Mapping[int, int], free: int | None) -> tuple[Cases, Floats]:
        return _parts(self, size, step, free)

    def sampler(self, step: int, *seed: object) -> Sampler:
        return drawing.SweepSampler(self, step, *seed)

    def _some_halves(self, random: np.random.RandomState, step: int, number: int) -> Cases:
        return self.halves[random.randint(len(self.halves) if step == 1 else 1, size=number)]

    def _turned(self, cases: Cases, draw: Draw) -> Cases:
        """Each with its labels in another order."""
        orders = self.symmetries[draw.random.randint(len(self.symmetries), size=len(cases))]
        return np.take_along_axis(cases, orders, axis=1)

    def uniform(self, draw: Draw) -> Cases:
        random, size, step, number = draw
        tries = number * 2 ** len(self.triads)  # about one in so many is valid
        cases = 2 * random.randint(size // 2 + 1, size=(tries, self.spins)) + self._some_halves(random, step, tries)
        cases[:, 0] = size
        return self._turned(cases[self.are_valid(cases) & (cases.max(1) == size)], draw)

    def nearly_equal(self, draw: Draw) -> Cases:
        random, size, step, number = draw
        reach = max(2, NEARLY_EQUAL * size) * random.rand(number, 1) ** 2 * random.rand(number, self.spins)
        cases = size // 2 * 2 - 2 * reach.astype(int) + self._some_halves(random, step, number) * (size % 2 * 2 - 1)
        return np.vstack([np.full(self.spins, size // 2 * 2), cases])

    def _filled(self, draw: Draw, thin: int, flat: float) -> Cases:
        """Label by label, within what the triads allow. So many are small, and this share is at an end of its span."""
        random, size, step, number = draw
        order = random.permutation(self.spins).tolist()
        cases = np.full((number, self.spins), size)
        for place, column in enumerate(order[1:], 1):
            cap, share = min(size, SMALL_SPIN) if place <= thin else size, random.rand(number)
            least, most, stride = np.zeros(number, int), np.full(number, cap), step
            if pairs := self._closed_by(column, order[:place]):
                (least, most), stride = self._span(cases, pairs), 2
                share = np.where(random.rand(number) < flat, share.round(), share)
            choices = np.maximum((np.minimum(most, cap) - least) // stride + 1, 1)
            cases[:, column] = least + stride * np.minimum(share * choices, choices - 1).astype(int)
        return cases[self.are_valid(cases)]

    def _in_many_orders(self, draw: Draw, kinds: Sequence[tuple[int, float]]) -> Cases:
        each = draw._replace(number=draw.number * len(self.triads) // ORDERS_IN_A_SWEEP + 1)
        cases = np.concatenate([self._filled(each, *kinds[n % len(kinds)]) for n in range(ORDERS_IN_A_SWEEP)])
        return self._turned(cases[draw.random.permutation(len(cases))], draw)

    def thin(self, draw: Draw) -> Cases:
        return self._in_many_orders(draw, [(1, 0), (1, 0), (2, 0), (3, 0)])

    def stretched(self, draw: Draw) -> Cases:
        cases = self._in_many_orders(draw, [(0, 0.3), (0, 0.6), (0, 1)])
        return cases[self._slack(cases) <= NEARLY_FLAT]

    @abstractmethod
    def zeros(self, draw: Draw) -> Cases:
        """Cases of about this size that keep every rule, and vanish."""

    def forbidden(self, draw: Draw) -> Cases:
        """Most start from a stretched triad, which one step breaks."""
        return drawing.nudged(self, np.concatenate([self.stretched(draw), self.thin(draw)]), draw)

    def neighbours(self, parents: Cases, random: np.random.RandomState, top: int, number: int) -> Cases:
        """Moving one label keeps the parities. So does moving by a row of `halves`, which keeps most triads flat."""
        parents = parents[random.randint(len(parents), size=number)]
        size = np.maximum(self.two_js(parents), 1)[:, None]
        shrunk = parents * (top / size * (1 - SHRINKING * random.rand(number, 1) ** 3))
        rounded = 2 * (shrunk / 2 + random.rand(number, 1) - 1 / 2).astype(int) + self._some_halves(random, 1, number)
        stride = np.maximum(size / 10, 2) ** random.rand(number, 1)
        alone = stride * random.uniform(-1, 1, parents.shape) * (random.rand(*parents.shape) < 1 / self.spins)
        together = (stride * random.uniform(-1, 1, (number, 1))).astype(int) * self._some_halves(random, 1, number)
        cases: Cases = np.where(size > top, rounded, parents) + 2 * np.rint(alone / 2).astype(int) + together
        return cases

    def smaller(self, labels: Case, step: int) -> Iterable[Case]:
        case, halves = np.array(labels), self.halves if step == 1 else 2 * self.halves
        found = [2 * (case * scale / 2).astype(int) + (case & 1) * odd for scale in SCALES for odd in (0, 1)]
        found += [case - 2, *(case - 2 * np.eye(self.spins, dtype=int)), *(case - halves)]
        found += [row for stride in STRIDES for row in case - stride * self.halves]
        return map(tuple, np.array(found).tolist())


@lru_cache(maxsize=64)
def _parts(symbol: Recoupling, size: int, step: int, free: int | None) -> tuple[Cases, Floats]:
    pairs = list(product(range(0, size + 1, step), repeat=2))
    parts = np.full((len(pairs), symbol.spins), size)
    parts[:, [column for column in range(symbol.spins) if column != free][:2]] = pairs
    costs = np.array([symbol.costs(symbol.members(part[None], step, free)).sum() for part in parts])
    return parts[costs > 0], costs[costs > 0]
