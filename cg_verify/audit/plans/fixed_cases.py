"""Draws the fixed cases of the first round. They depend on the seed alone, and not on any answer.

Baselines know these cases by number, so neither they nor their order may change. They are numbered in this order:
the exhaustive cases, the forbidden ones by rule, and the samples of each band of j.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import takewhile
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cg_verify.audit.bands import sampled_bands
from cg_verify.audit.extras import theorems
from cg_verify.audit.plans.effort import SLOWDOWN
from cg_verify.claims.domains import Point
from cg_verify.symbols import arrays
from cg_verify.symbols.arrays import Cases, Integers, Mask
from cg_verify.symbols.sampling import Sampler
from cg_verify.symbols.symbol import Case
from cg_verify.targets import awake
from cg_verify.targets.calls import can_ask, pinned
from cg_verify.targets.route import Route

FEWEST_THINNED = 6
HARD_CASES_LAST = 8
"""Hard cases are thinned only once uniform ones have been thinned by this factor."""
THEOREMS_IN_BLOCKS_J = 10
"""Each value that a theorem needs costs a whole block, so for such routes they are sampled only up to here."""
THEOREMS_END_TWO_J = 4 * max(theorems.SAMPLED_JS)
"""No theorem needs a value beyond this."""
SECOND_VALUE_NARROWING = 4
"""The second value of a block has |m| up to j over this, where values are large enough to show a sign."""
REPEATS_PER_BAND, REPEATS_IF_SLOW, REPEATS_OF_BLOCKS = 20, 2, 1
REPEATS_OF_SMALL, RETYPED_SMALLEST, RETYPED_OF_SMALL = 150, 3, 10
"""How many exhaustive cases are asked again, as multiples of the repeats of one band."""
RETYPED_MAX_J = 100


class NumberedCases(NamedTuple):
    """Some of the fixed cases."""

    cases: Cases
    hard_kinds: NDArray[np.object_]
    """For each case, what makes it hard. The text is empty for an ordinary case."""
    offsets: Integers
    first_number: Callable[[], int] = int
    """What is added to the offsets. It is found only when needed, because all earlier cases must be drawn for it."""

    @classmethod
    def of(cls, cases: Cases, first_number: Callable[[], int], hard_kinds: Sequence[str] = ()) -> "NumberedCases":
        return cls(cases, np.array(hard_kinds or [""] * len(cases), object), np.arange(len(cases)), first_number)

    @classmethod
    def joined(cls, groups: Sequence["NumberedCases"]) -> "NumberedCases":
        cases, hard_kinds, numbers = zip(*((g.cases, g.hard_kinds, g.numbers()) for g in groups), strict=True)
        return cls(np.concatenate(cases), np.concatenate(hard_kinds), np.concatenate(numbers))

    def numbers(self) -> Integers:
        return self.offsets + self.first_number()

    def select(self, rows: Integers | Mask | slice) -> "NumberedCases":
        return NumberedCases(self.cases[rows], self.hard_kinds[rows], self.offsets[rows], self.first_number)


@dataclass(frozen=True)
class FixedCases:
    """The fixed cases of one route. Each group is drawn when it is first needed."""

    route: Route
    max_two_j: int
    samples: int
    seed: int
    slow_above: int | None
    free_signs: bool
    """If each block may have its own sign, each sampled block gets a second value, so that this hides no error."""
    deadline: float = math.inf
    """After this time nothing more will be asked, so the remaining bands get only their hard cases."""
    _bands: dict[int, NumberedCases] = field(default_factory=dict, init=False, compare=False)

    @property
    def exhaustive_two_j(self) -> int:
        """The exhaustive cases include every valid one up to here."""
        return min(self.route.exhaustive_two_j, self.max_two_j) // self.route.step * self.route.step

    def smallest(self, max_two_j: int) -> NumberedCases:
        """The exhaustive cases up to this doubled j."""
        route = self.route
        small = route.symbol.every_case(min(self.exhaustive_two_j, max_two_j), route.step)
        chosen = [labels for labels in small if can_ask(route, labels)] if route.fixed else small
        return NumberedCases.of(route.symbol.array(chosen), int)

    @cached_property
    def exhaustive(self) -> NumberedCases:
        return self.smallest(self.exhaustive_two_j)

    def _forbidden_labels(self) -> Iterable[tuple[str, Sequence[Case]]]:
        return self.route.symbol.sampler(self.route.step, "forbidden", self.seed).forbidden(self.max_two_j).items()

    @cached_property
    def forbidden(self) -> dict[str, NumberedCases]:
        """For each selection rule, cases that break it."""
        found: dict[str, NumberedCases] = {}
        for rule, cases in self._forbidden_labels():
            askable = [labels for labels in cases if can_ask(self.route, labels)]
            if self.route.shape == "block":  # one case for each call
                askable = list({labels[:3]: labels for labels in askable}.values())
            earlier = sum(len(group.cases) for group in found.values())
            found[rule] = NumberedCases.of(self.route.symbol.array(askable), partial(self._after_exhaustive, earlier))
        return found

    def _after_exhaustive(self, count: int) -> int:
        return len(self.exhaustive.cases) + count

    @cached_property
    def band_limits(self) -> list[tuple[int, int]]:
        return sampled_bands(self.max_two_j, self.route.exhaustive_two_j)

    def band(self, place: int) -> NumberedCases:
        """The samples and hard cases of one band, smallest first."""
        if place not in self._bands:
            cases, hard_kinds = self._draw_band(*self.band_limits[place])
            order = self.route.symbol.by_smallness(cases)
            kinds = [hard_kinds[row] for row in order] if hard_kinds else ()
            self._bands[place] = NumberedCases.of(cases[order], partial(self._first_number_of_band, place), kinds)
        return self._bands[place]

    def _first_number_of_band(self, place: int) -> int:
        earlier = [*self.forbidden.values(), *map(self.band, range(place))]
        return self._after_exhaustive(sum(len(group.cases) for group in earlier))

    @property
    def bands(self) -> dict[int, NumberedCases]:
        """The bands that have cases, by their largest doubled j."""
        every = {end: self.band(place) for place, (_, end) in enumerate(self.band_limits)}
        return {end: band for end, band in every.items() if len(band.cases)}

    @property
    def _theorem_max_j(self) -> int:
        max_j = min(self.max_two_j // 2, self.slow_above or self.max_two_j)
        return min(max_j, THEOREMS_IN_BLOCKS_J) if self.route.shape == "block" else max_j

    @property
    def theorem_samples(self) -> tuple[dict[str, list[Point]], Sequence[Case]]:
        """The points beyond the exhaustive range at which theorems are judged, and the values that they need."""
        return theorems.samples(self.route.step, self._theorem_max_j, self.seed) if self.has_theorems else ({}, [])

    @property
    def has_theorems(self) -> bool:
        return self.route.symbol.has_m_sum

    def _thinned(self, count: int, two_j: int) -> int:
        """Reduces a number of cases where each call is slow."""
        if self.slow_above is None or two_j <= 2 * self.slow_above:
            return count
        return min(count, max(FEWEST_THINNED, round(count * (2 * self.slow_above / two_j) ** SLOWDOWN)))

    def _thinned_hard_cases(self, hard: list[tuple[Case, str]], two_j: int) -> dict[Case, str]:
        """Takes the hard kinds in turn, so that each keeps at least one case."""
        most = self._thinned(HARD_CASES_LAST * len(hard), two_j)
        if most >= len(hard):
            return dict(hard)
        turns = [sum(kind == other for _, other in hard[:place]) for place, (_, kind) in enumerate(hard)]
        in_turn = [item for _, item in sorted(zip(turns, hard, strict=True))]
        return dict(in_turn[: max(most, turns.count(0))])

    def _draw_band(self, above: int, end: int) -> tuple[Cases, list[str]]:
        """The cases with above < 2j ≤ end, and the hard kind of each if any has one."""
        route, symbol = self.route, self.route.symbol
        sampler: Any = symbol.sampler(route.step, "ladder", self.seed, end)  # that of coefficients also draws blocks
        for_theorems = self.theorem_samples[1] if above < THEOREMS_END_TWO_J else []
        needed = (labels for labels in for_theorems if above < symbol.two_j(labels) <= end)
        band = {labels: "" for labels in needed if can_ask(route, labels)}
        if route.shape == "block":
            triangles = symbol.array((*triple, 0, 0, 0) for triple in sampler.blocks(end, route.block_entries))
            cases = np.concatenate([symbol.array(band), route.coupling.blocks(triangles)])
            if not route.fixed:
                return cases[arrays.first_rows(arrays.keys(cases))], []
            band = dict.fromkeys(map(tuple, cases.tolist()), "")
        else:
            hard = self._thinned_hard_cases(list(sampler.hard(above, end).items()), end)
            uniform = sampler.spread(above, end, self._thinned(self.samples, end))
            band |= dict.fromkeys(takewhile(lambda _: awake.now() < self.deadline, uniform), "") | hard
            if self.free_signs:
                band = {sampler.with_m(labels[:3], SECOND_VALUE_NARROWING): "" for labels in band} | band
        if route.fixed:  # ordinary cases are moved to the fixed labels, but a hard one would lose its point
            movable = [(labels, kind) for labels, kind in sorted(band.items()) if not kind or can_ask(route, labels)]
            moved = {pinned(route, labels): kind for labels, kind in movable}
            band = {
                labels: kind
                for labels, kind in moved.items()
                if not symbol.broken_rule(labels) and symbol.two_j(labels) > above
            }
        return symbol.array(band), list(band.values())

    @cached_property
    def repeats(self) -> tuple[NumberedCases, NumberedCases]:
        """The cases to ask again in another order, and those to ask again with labels of other types."""
        sampler, exhaustive = Sampler(self.route.step, "again", self.seed), self.exhaustive

        def some_rows(group: NumberedCases, most: int, first: Iterable[int] = ()) -> NumberedCases:
            drawn = [sampler.between(0, len(group.cases) - 1) for _ in range(most if len(group.cases) else 0)]
            return group.select(np.array(list(dict.fromkeys([*first, *drawn])), np.int64))

        per_band = REPEATS_IF_SLOW if self.route.slow_above else REPEATS_PER_BAND
        if self.route.shape == "block":
            per_band = REPEATS_OF_BLOCKS
        again = [some_rows(exhaustive, REPEATS_OF_SMALL * per_band)]
        smallest = range(min(RETYPED_SMALLEST * per_band, len(exhaustive.cases)))
        retyped = [some_rows(exhaustive, RETYPED_OF_SMALL * per_band, smallest)]
        for end, band in self.bands.items():
            if end <= 2 * (self.slow_above or end):
                again.append(some_rows(band, per_band))
                if end <= 2 * RETYPED_MAX_J:
                    retyped.append(some_rows(band, per_band // 2))
        in_order = NumberedCases.joined(again)
        shuffled = np.argsort([sampler.between(0, 10**9) for _ in in_order.cases], kind="stable")
        return in_order.select(shuffled), NumberedCases.joined(retyped)
