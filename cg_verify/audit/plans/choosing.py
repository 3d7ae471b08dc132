"""Chooses the calls of a search among candidates: new ones only, and no more than it can afford."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from cg_verify.audit.plans import effort
from cg_verify.symbols import arrays
from cg_verify.symbols.arrays import Cases, Integers, Mask
from cg_verify.targets import calls
from cg_verify.targets.route import Route

PREFIX_BITS = 21
MOVED_INTO_A_REGION = 600
"""If fewer candidates lie in the user's region, so many are moved to the nearest cases that do."""


class KeySet:
    """An unchanging set of 64-bit numbers, which takes eight bytes for each."""

    def __init__(self, *parts: Integers) -> None:
        self._sorted = np.sort(np.concatenate([np.zeros(0, np.int64), *parts]), kind="stable")

    def including(self, *parts: Integers) -> "KeySet":
        return KeySet(self._sorted, *parts)

    def __or__(self, other: "KeySet") -> "KeySet":
        return self.including(other._sorted)

    @cached_property
    def _has_prefix(self) -> Mask:
        """For each value of the leading bits, whether some member begins so."""
        table = np.zeros(1 << PREFIX_BITS, bool)
        table[self._sorted >> (64 - PREFIX_BITS)] = True
        return table

    def has(self, keys: Integers) -> Mask:
        """Which keys are members. Most are not, and their leading bits show that far sooner than a bisection."""
        found: Mask = self._has_prefix[keys >> (64 - PREFIX_BITS)]
        suspects = keys[found]
        found[found] = self._sorted.take(self._sorted.searchsorted(suspects), mode="clip") == suspects
        return found


@dataclass
class CallChooser:
    """Chooses calls for one round of one route, and remembers them so that none is made twice."""

    route: Route
    slow_above: int | None
    exhausted_two_j: int
    """Calls up to here are left to the exhaustion."""
    full_block_two_j: int
    earlier: KeySet
    chosen: KeySet = field(default_factory=KeySet)
    is_planned: Callable[[Cases], Mask] | None = None
    """Which further cases are left to the exhaustion."""

    @property
    def largest_two_j(self) -> float:
        """The limit of any call. Above the full blocks, only blocks with one small j, such as (j, j, 0), fit."""
        if self.route.shape != "block":
            return math.inf
        return max(self.full_block_two_j, math.isqrt(self.route.block_entries) - 1)

    def fit_in_a_reply(self, cases: Cases) -> Mask:
        if self.route.shape != "block":
            return np.ones(len(cases), bool)
        is_small = calls.dense_lengths(abs(cases)) <= self.route.block_entries
        return is_small | (self.route.symbol.two_js(cases) <= self.full_block_two_j)

    def new_calls(self, candidates: Cases, max_two_j: int) -> Cases:
        """Keeps one case for each call that can be made and has not been, in the candidates' order."""
        route, cases = self.route, calls.askable(self.route, candidates)
        is_in_range = (calls.two_js(route, cases) > self.exhausted_two_j) & (route.symbol.two_js(cases) <= max_two_j)
        cases = cases[is_in_range & self.fit_in_a_reply(cases)]
        cases = cases[~self.is_planned(cases)] if self.is_planned else cases
        keys = calls.keys(route, cases)
        rows = arrays.first_rows(keys)
        return cases[rows[~self.earlier.has(keys[rows]) & ~self.chosen.has(keys[rows])]]

    def choose(self, candidates: Cases, max_two_j: int, allowance: float, fewest: int = 1) -> Cases:
        """Takes the first new calls that the allowance pays for, or the fewest. They are returned smallest first."""
        cases = self.new_calls(candidates, max_two_j)
        if (region := self.route.region) and len(cases) < min(len(candidates), MOVED_INTO_A_REGION):
            moved = region.near(candidates[:MOVED_INTO_A_REGION], max_two_j).cases
            cases = self.new_calls(np.concatenate([cases, moved]), max_two_j)
        costs = effort.of_calls(self.route, cases, self.slow_above)
        cases = cases[(np.cumsum(costs) - costs < allowance) | (np.arange(len(cases)) < fewest)]
        self.chosen = self.chosen.including(calls.keys(self.route, cases))
        return cases[np.argsort(calls.two_js(self.route, cases), kind="stable")]
