"""The fixed cases and the exhaustion of a route that is audited only `--where` a condition holds."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from cg_verify.audit.plans import effort
from cg_verify.audit.plans.choosing import KeySet
from cg_verify.audit.plans.exhaustion import Exhaustion, Stretch
from cg_verify.audit.plans.fixed_cases import FixedCases, NumberedCases
from cg_verify.symbols import arrays, drawing
from cg_verify.symbols.arrays import Cases, Floats, Mask
from cg_verify.symbols.region import Listing, Region, some_cases
from cg_verify.symbols.symbol import Case, Draw
from cg_verify.targets import calls
from cg_verify.targets.route import USUAL_BLOCK_ENTRIES, Route

FIRST_ROUND_EFFORT = 0.4 * effort.SECOND
"""What the first round spends on listing the region from its start."""
CASES_AT_ONCE = 30_000
SMALLEST = 40
"""How many of the first cases the first look chooses from."""
OVERSAMPLING = 2
"""Some draws lead nowhere, so this many times as many are made."""
EFFORT_OF_A_SAMPLE, FEWEST_SAMPLES = 600, 8
"""Where calls cost more than this on average, a band gets fewer."""
EDGES, EDGE_CASES = "edges of the region", 60
FORBIDDEN_BASES, NUDGES, FORBIDDEN_FOR_EACH_RULE = 300, 8, 150


def _region(route: Route) -> Region:
    assert route.region
    return route.region


def _fit_in_a_reply(route: Route, cases: Cases) -> Mask:
    """A block that the user has asked about may be as large as any round allows."""
    if route.shape != "block":
        return np.ones(len(cases), bool)
    most = effort.BLOCK_ENTRIES.limit if route.block_entries == USUAL_BLOCK_ENTRIES else route.block_entries
    return calls.dense_lengths(abs(cases)) <= most


def _costs(route: Route, cases: Cases, slow_above: int | None) -> Floats:
    """The effort of each call, laid on the first of its cases."""
    costs, firsts = np.zeros(len(cases)), arrays.first_rows(calls.keys(route, cases))
    costs[firsts] = effort.of_calls(route, cases[firsts], slow_above)
    return costs


class RegionExhaustion(Exhaustion):
    """Goes through a region in order of j. Unlike the whole range, a region has no parts that are known beforehand."""

    def __init__(self, route: Route, slow_above: int | None) -> None:
        self._route, self._slow_above = route, slow_above
        self._listing = Listing(_region(route), route.running_column)

    @property
    def exhausted_two_j(self) -> int:
        return self._listing.exhausted_two_j

    @property
    def begun_two_j(self) -> int:
        """One j may hold most of the region, so the search does not leave it to the exhaustion."""
        return self.exhausted_two_j

    def has_planned(self, cases: Cases) -> Mask:
        return self._listing.were_taken(cases)

    def advance(self, max_two_j: int, allowance: float, piece_effort: float) -> list[Stretch]:
        route, listing, stretches = self._route, self._listing, []
        while allowance > 0:
            listing.look_ahead(CASES_AT_ONCE, allowance)
            ahead, costs = listing.ahead, _costs(route, listing.ahead, self._slow_above)
            is_too_large = (calls.two_js(route, ahead) > max_two_j) | ~_fit_in_a_reply(route, ahead)
            is_too_late = (costs > 0) & (np.cumsum(costs) - costs >= allowance)
            count = int(np.argmax([*(is_too_large | is_too_late).tolist(), True]))
            for piece, cost in effort.cut(ahead[:count], costs[:count], piece_effort, np.flatnonzero(costs[:count])):
                stretches.append(Stretch(listing.take(len(piece)).copy, cost, listing.exhausted_two_j))
            allowance = allowance - costs[:count].sum() if count == len(ahead) >= CASES_AT_ONCE else 0
        return stretches


def exhaustion_after_the_first_round(route: Route, slow_above: int | None) -> Exhaustion:
    if route.region is None:
        return Exhaustion(route)
    exhaustion = RegionExhaustion(route, slow_above)
    exhaustion.advance(route.region.max_two_j, FIRST_ROUND_EFFORT, FIRST_ROUND_EFFORT)
    return exhaustion


class RegionCases(FixedCases):
    """The fixed cases inside a region. The exhaustive ones are its first, whatever their j."""

    @cached_property
    def _listed(self) -> tuple[Cases, int]:
        exhaustion = RegionExhaustion(self.route, self.slow_above)
        stretches = exhaustion.advance(self.max_two_j, FIRST_ROUND_EFFORT, FIRST_ROUND_EFFORT)
        cases = np.concatenate([self.route.symbol.array([]), *(stretch.cases() for stretch in stretches)])
        return cases, exhaustion.exhausted_two_j

    @property
    def exhaustive_two_j(self) -> int:
        return self._listed[1]

    @cached_property
    def exhaustive(self) -> NumberedCases:
        return NumberedCases.of(self._listed[0], int)

    def smallest(self, max_two_j: int) -> NumberedCases:
        """The first cases of the region, which include all up to this doubled j."""
        is_small = self.route.symbol.two_js(self.exhaustive.cases) <= max_two_j
        return self.exhaustive.select(is_small | (np.arange(len(is_small)) < SMALLEST))

    @property
    def has_theorems(self) -> bool:
        """The theorems relate values at many labels, and most of those lie outside any region."""
        return False

    def _forbidden_labels(self) -> Iterable[tuple[str, Sequence[Case]]]:
        """Takes the usual forbidden cases that meet the condition, and moves one label of valid cases that do."""
        region, symbol, random = _region(self.route), self.route.symbol, drawing.random_for(self.seed, "forbidden")
        anywhere = region.sample(random, -1, self.max_two_j, FORBIDDEN_BASES)
        bases = np.tile(np.concatenate([some_cases(region)[:FORBIDDEN_BASES], anywhere]), (NUDGES, 1))
        usual = symbol.array(labels for _, group in super()._forbidden_labels() for labels in group)
        cases = np.concatenate([usual, drawing.made_forbidden(symbol, bases, Draw(random, 0, self.route.step, 0))])
        is_wanted = (symbol.two_js(cases) <= self.max_two_j) & ~symbol.keep_the_rules(cases)
        cases = np.unique(calls.in_region(self.route, cases[is_wanted & _fit_in_a_reply(self.route, cases)]), axis=0)
        by_rule = defaultdict(list)
        for labels in map(tuple, cases[symbol.by_smallness(cases)].tolist()):
            by_rule[str(symbol.broken_rule(labels))].append(labels)
        for rule, group in sorted(by_rule.items()):
            yield rule, group[:: len(group) // FORBIDDEN_FOR_EACH_RULE + 1]

    def _draw_band(self, above: int, end: int) -> tuple[Cases, list[str]]:
        """Samples the region, its edges, and its cases that are nearest to the symbol's hard ones."""
        region, symbol, random = _region(self.route), self.route.symbol, drawing.random_for(self.seed, "ladder", end)
        uniform = region.sample(random, above, end, OVERSAMPLING * self.samples)
        edges = region.edges(random, above, end, OVERSAMPLING * EDGE_CASES)
        if self.exhaustive_two_j >= end or not len(uniform) + len(edges):
            return symbol.array([]), []
        hard = symbol.sampler(self.route.step, "ladder", self.seed, end).hard(above, end)
        nearest, rows = region.near(symbol.array(hard), end, above)
        kinds = [*np.array([*hard.values()], object)[rows], *[EDGES] * len(edges)]
        hard_cases = np.concatenate([nearest, edges])
        shuffled = random.permutation(len(hard_cases))
        hard_rows = shuffled[self._affordable(hard_cases[shuffled], len(hard_cases), end)]
        cases = np.concatenate([hard_cases[hard_rows], uniform[self._affordable(uniform, self.samples, end)]])
        kinds = [kinds[row] for row in hard_rows] + [""] * (len(cases) - len(hard_rows))
        distinct = arrays.first_rows(arrays.keys(cases))
        return cases[distinct], [kinds[row] for row in distinct]

    @cached_property
    def _listed_keys(self) -> KeySet:
        return KeySet(arrays.keys(self.exhaustive.cases))

    def _affordable(self, cases: Cases, most: int, end: int) -> arrays.Integers:
        """The rows of the first new cases, as many as a band may have."""
        rows = arrays.first_rows(arrays.keys(cases))
        rows = rows[~self._listed_keys.has(arrays.keys(cases[rows])) & _fit_in_a_reply(self.route, cases[rows])]
        rows = rows[: self._thinned(most, end)]
        spent = np.cumsum(_costs(self.route, cases[rows], None))
        return rows[: max(FEWEST_SAMPLES, int(np.searchsorted(spent, most * EFFORT_OF_A_SAMPLE)))]
