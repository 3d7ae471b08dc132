"""What 6j and 9j symbols have in common: every label is a j, and lies in two triads.

A *triad* is three labels that must form a triangle with an integer sum. It is *stretched* if one is the sum of the
other two. Released plans depend on every constant here, and on the order of the draws.
"""

from abc import abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, lru_cache
from itertools import permutations, product
from typing import NamedTuple

import numpy as np

from cg_verify.symbols import arrays, drawing
from cg_verify.symbols.arrays import Cases, Floats, Integers, Mask
from cg_verify.symbols.shrinking import SCALES, STRIDES
from cg_verify.symbols.symbol import (
    GENERAL,
    SMALL_SPIN,
    SMALL_SPIN_PATTERN,
    STRETCHED_PATTERN,
    Case,
    Draw,
    Sampler,
    Shape,
    Symbol,
    triad_condition,
)

PARITY = "parity of a triad"
MAX_STRETCHED_SLACK = 2
"""A triad is nearly stretched if two sides exceed the third by no more than this."""
NEARLY_EQUAL = 0.15
"""Nearly equal j differ by at most this fraction of the largest j."""
ORDERS_IN_A_SWEEP = 24
"""A sweep that chooses labels one at a time does so in this many random orders."""


class _Bias(NamedTuple):
    """How a sweep that chooses labels one at a time departs from uniform choices."""

    small_spins: int = 0
    """How many labels are at most SMALL_SPIN."""
    chance_of_stretching: float = 0
    """The probability that a label is put at an end of its allowed range."""


class Recoupling(Symbol):
    """The base of 6j and 9j symbols. It derives the rules, symmetries and sweeps from the list of triads."""

    triads: tuple[tuple[int, int, int], ...]
    """The columns of the labels in each triad."""
    usual = "the usual symbol"

    def __init__(self) -> None:
        self.spins = len(self.names)
        self.small_case = (2,) * (self.spins - 1) + (0,)
        self.sweeps = {
            "equal and nearly equal j": self.nearly_equal,
            "thin symbols": self.with_small_spins,
            "stretched triads": self.stretched,
            "non-trivial zeros": lambda draw: self._in_random_order(self.zeros(draw), draw),
        }

    def __reduce__(self) -> tuple[type, tuple[()]]:
        """Pickles the symbol as its class alone, since its sweeps cannot be pickled."""
        return type(self), ()

    @cached_property
    def symmetries(self) -> Integers:
        """The permutations of the labels that take triads to triads, one in each row.

        A label is identified by the two triads that it lies in, so each comes from a permutation of the triads.
        """
        triads_of = [{n for n, triad in enumerate(self.triads) if column in triad} for column in range(self.spins)]
        found = []
        for permutation in permutations(range(len(self.triads))):
            images = [{permutation[n] for n in pair} for pair in triads_of]
            if all(image in triads_of for image in images):
                found.append([triads_of.index(image) for image in images])
        return np.array(found)

    @cached_property
    def parity_patterns(self) -> Cases:
        """The ways in which labels may be half-integers, as rows of 0 and 1. Each row is itself a valid case."""
        rows = self.array(product((0, 1), repeat=self.spins))
        return rows[self.are_valid(rows)]

    def rules(self, labels: Case) -> dict[str, object]:
        sides = {triad: [labels[column] for column in triad] for triad in self.triads}
        rules: dict[str, object] = {"negative j": min(labels) < 0, PARITY: any(sum(s) & 1 for s in sides.values())}
        for triad, three in sides.items():
            rules[f"triangle ({', '.join(self.names[column] for column in triad)})"] = 2 * max(three) > sum(three)
        return rules

    def _slack(self, cases: Cases) -> Integers:
        """Returns the least amount by which two sides of a triad exceed the third. It is 0 for a stretched triad."""
        sides = [[cases[:, column] for column in triad] for triad in self.triads]
        slack: Integers = np.min([a + b + c - 2 * np.maximum(np.maximum(a, b), c) for a, b, c in sides], axis=0)
        return slack

    @property
    def validity(self) -> str:
        return " and ".join(triad_condition(*(self.names[column] for column in triad)) for triad in self.triads)

    def are_valid(self, cases: Cases) -> Mask:
        odd = np.bitwise_or.reduce([cases[:, a] + cases[:, b] + cases[:, c] for a, b, c in self.triads])
        return np.asarray((odd & 1 == 0) & (self._slack(cases) >= 0))

    def natural_sizes(self, cases: Cases, power: int) -> Floats:
        """Returns a bound on each value. In each arrangement, the normalised symbol is in an orthogonal matrix."""
        dimensions = cases + 1.0
        arrangements = {frozenset(order[list(self.normalising)].tolist()) for order in self.symmetries}
        largest = np.max([dimensions[:, sorted(columns)].prod(1) for columns in arrangements], axis=0)
        return np.asarray(np.sqrt(dimensions[:, list(self.normalising)].prod(1) ** power / largest))

    def label_patterns(self, cases: Cases) -> Integers:
        stretched = self.are_valid(cases) & (self._slack(cases) <= MAX_STRETCHED_SLACK)
        return np.select([cases.min(1) <= SMALL_SPIN, stretched], [SMALL_SPIN_PATTERN, STRETCHED_PATTERN], GENERAL)

    def call_of(self, known: Sequence[str]) -> tuple[Shape, str | None] | None:
        missing = [name for name in self.names if name not in known]
        return ("family", missing[0]) if len(missing) == 1 else super().call_of(known)

    def can_ask(self, labels: Case, known: Sequence[str]) -> bool:
        """Rejects a wrong parity that the running label could mend, since a family chooses that parity itself."""
        moved = tuple(twice + (name not in known) for name, twice in zip(self.names, labels, strict=True))
        return not self.rules(labels)[PARITY] or bool(self.rules(moved)[PARITY])

    def _partners(self, column: int, known: Iterable[int]) -> list[list[int]]:
        """Returns the other two columns of each triad with this label, where both of them are known."""
        others = [[side for side in triad if side != column] for triad in self.triads if column in triad]
        return [pair for pair in others if set(pair) <= set(known)]

    @staticmethod
    def _triangle_bounds(cases: Cases, pairs: list[list[int]]) -> tuple[Integers, Integers]:
        """Returns the least and the largest j that forms a triangle with each of these pairs of columns."""
        least = np.max([abs(cases[:, a] - cases[:, b]) for a, b in pairs], axis=0)
        return least, np.min([cases[:, a] + cases[:, b] for a, b in pairs], axis=0)

    def span(self, cases: Cases, running: int) -> tuple[Integers, Integers]:
        return self._triangle_bounds(cases, self._partners(running, range(self.spins)))

    def _members(self, part: Cases, step: int, free: int | None) -> Cases:
        """Lists the cases of one part, by filling in one label after another, and the free one last.

        The part's row holds the first two labels to be filled in, and two_j in every other column.
        """
        two_j, cases = int(part.max()), part[None]
        order = sorted(range(self.spins), key=lambda column: column == free)
        for position, column in enumerate(order[2:], 2):
            if pairs := self._partners(column, order[:position]):
                least, most = self._triangle_bounds(cases, pairs)
                rows, values = arrays.ranges(least, most if column == free else np.minimum(most, two_j))
            else:
                rows, values = arrays.ranges(np.zeros(len(cases), int), np.full(len(cases), two_j), step)
            cases = self.moved_to(cases[rows], column, values)
            if len(pairs) > 1:  # both triads must ask for the same parity
                cases = cases[cases[:, [*pairs[0], *pairs[1]]].sum(1) % 2 == 0]
        counted = [column for column in order if column != free]
        at_two_j: Cases = cases[(cases[:, counted] == two_j).any(1)]
        return at_two_j[self.are_valid(at_two_j)]

    def members(self, parts: Cases, step: int, free: int | None) -> Cases:
        return np.concatenate([parts[:0], *(self._members(part, step, free) for part in parts)])

    def parts(self, two_j: int, step: int, fixed: Mapping[int, int], free: int | None) -> tuple[Cases, Floats]:
        return _parts(self, two_j, step, free)

    def sampler(self, step: int, *seed: object) -> Sampler:
        return drawing.SweepSampler(self, step, *seed)

    def _draw_parities(self, random: np.random.RandomState, step: int, number: int) -> Cases:
        """Draws rows of `parity_patterns`. For integers only, they are all zero."""
        return self.parity_patterns[random.randint(len(self.parity_patterns) if step == 1 else 1, size=number)]

    def _in_random_order(self, cases: Cases, draw: Draw) -> Cases:
        """Applies a random symmetry to each case."""
        orders = self.symmetries[draw.random.randint(len(self.symmetries), size=len(cases))]
        return np.take_along_axis(cases, orders, axis=1)

    def uniform(self, draw: Draw) -> Cases:
        random, two_j, step, number = draw
        tries = number * 2 ** len(self.triads)  # about one in so many is valid
        cases = 2 * random.randint(two_j // 2 + 1, size=(tries, self.spins)) + self._draw_parities(random, step, tries)
        cases[:, 0] = two_j
        return self._in_random_order(cases[self.are_valid(cases) & (cases.max(1) == two_j)], draw)

    def nearly_equal(self, draw: Draw) -> Cases:
        """Draws cases whose j are all close to the largest. The first has them all equal."""
        random, two_j, step, number = draw
        offsets = max(2, NEARLY_EQUAL * two_j) * random.rand(number, 1) ** 2 * random.rand(number, self.spins)
        even_two_j = two_j // 2 * 2
        direction = 1 if two_j % 2 else -1  # so that no half-integer exceeds two_j
        cases = even_two_j - 2 * offsets.astype(int) + direction * self._draw_parities(random, step, number)
        return np.vstack([np.full(self.spins, even_two_j), cases])

    def _label_by_label(self, draw: Draw, bias: _Bias) -> Cases:
        """Draws valid cases one label at a time, in one random order, each within what its triads allow."""
        random, two_j, step, number = draw
        order = random.permutation(self.spins).tolist()
        cases = np.full((number, self.spins), two_j)
        for position, column in enumerate(order[1:], 1):
            limit = min(two_j, SMALL_SPIN) if position <= bias.small_spins else two_j
            fraction = random.rand(number)
            if pairs := self._partners(column, order[:position]):
                (least, most), stride = self._triangle_bounds(cases, pairs), 2
                fraction = np.where(random.rand(number) < bias.chance_of_stretching, fraction.round(), fraction)
            else:
                least, most, stride = np.zeros(number, int), np.full(number, limit), step
            choices = np.maximum((np.minimum(most, limit) - least) // stride + 1, 1)
            cases[:, column] = least + stride * np.minimum(fraction * choices, choices - 1).astype(int)
        return cases[self.are_valid(cases)]

    def _in_many_orders(self, draw: Draw, biases: Sequence[_Bias]) -> Cases:
        """Repeats `_label_by_label` with each of the biases in turn, and shuffles the cases."""
        each = draw._replace(number=draw.number * len(self.triads) // ORDERS_IN_A_SWEEP + 1)
        cases = np.concatenate([self._label_by_label(each, biases[n % len(biases)]) for n in range(ORDERS_IN_A_SWEEP)])
        return self._in_random_order(cases[draw.random.permutation(len(cases))], draw)

    def with_small_spins(self, draw: Draw) -> Cases:
        """Draws cases in which one, two or three labels are small."""
        return self._in_many_orders(draw, [_Bias(small_spins=count) for count in (1, 1, 2, 3)])

    def stretched(self, draw: Draw) -> Cases:
        """Draws cases with a stretched or nearly stretched triad."""
        cases = self._in_many_orders(draw, [_Bias(chance_of_stretching=chance) for chance in (0.3, 0.6, 1)])
        return cases[self._slack(cases) <= MAX_STRETCHED_SLACK]

    @abstractmethod
    def zeros(self, draw: Draw) -> Cases:
        """Returns cases near `draw.two_j` that keep every rule and still vanish."""

    def forbidden(self, draw: Draw) -> Cases:
        """Changes one label of valid cases. Many start from a stretched triad, which a single step can break."""
        return drawing.made_forbidden(self, np.concatenate([self.stretched(draw), self.with_small_spins(draw)]), draw)

    def neighbours(self, parents: Cases, random: np.random.RandomState, max_two_j: int, number: int) -> Cases:
        """Draws cases near the parents, after scaling down any parent that exceeds `max_two_j`.

        Two kinds of move keep the sum of each triad an integer. One changes single labels by integers. The other adds a
        multiple of a parity pattern, which also keeps most stretched triads stretched.
        """
        parents = parents[random.randint(len(parents), size=number)]
        two_js = np.maximum(self.two_js(parents), 1)[:, None]
        scaled = parents * drawing.shrink_factors(random, two_js, max_two_j)
        rounded = 2 * (scaled / 2 + random.rand(number, 1) - 1 / 2).astype(int) + self._draw_parities(random, 1, number)
        starts = np.where(two_js > max_two_j, rounded, parents)
        distances = drawing.neighbour_distances(random, two_js)
        single_moves = distances * random.uniform(-1, 1, parents.shape) * (random.rand(*parents.shape) < 1 / self.spins)
        multiples = (distances * random.uniform(-1, 1, (number, 1))).astype(int)
        joint_moves = multiples * self._draw_parities(random, 1, number)
        cases: Cases = starts + 2 * np.rint(single_moves / 2).astype(int) + joint_moves
        return cases

    def smaller(self, labels: Case, step: int) -> Iterable[Case]:
        """Returns the case scaled down, and with all labels, one label or a parity pattern of labels lowered."""
        case = np.array(labels)
        found = []
        for scale in SCALES:
            integers = 2 * (case * scale / 2).astype(int)
            found += [integers, integers + case % 2]
        found += [case - 2, *(case - 2 * np.eye(self.spins, dtype=int))]
        for stride in (step, *STRIDES):
            found += list(case - stride * self.parity_patterns)
        return map(tuple, np.array(found).tolist())


@lru_cache(maxsize=64)
def _parts(symbol: Recoupling, two_j: int, step: int, free: int | None) -> tuple[Cases, Floats]:
    """Implements `Recoupling.parts`, with one part for each pair of values of the first two labels."""
    pairs = list(product(range(0, two_j + 1, step), repeat=2))
    parts = np.full((len(pairs), symbol.spins), two_j)
    parts[:, [column for column in range(symbol.spins) if column != free][:2]] = pairs
    costs = np.array([symbol.costs(symbol.members(part[None], step, free)).sum() for part in parts])
    return parts[costs > 0], costs[costs > 0]
