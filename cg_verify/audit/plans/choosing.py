"""Chooses the calls of a search among candidates: new ones only, and no more than it can afford."""

import math
from dataclasses import dataclass, field

import numpy as np

from cg_verify.audit.plans import effort
from cg_verify.symbols import arrays
from cg_verify.symbols.arrays import Cases, Integers, Mask
from cg_verify.targets import calls
from cg_verify.targets.route import Route


class KeySet:
    """An unchanging set of 64-bit numbers, which takes eight bytes for each."""

    def __init__(self, *parts: Integers) -> None:
        self._sorted = np.sort(np.concatenate([np.zeros(0, np.int64), *parts]), kind="stable")

    def including(self, *parts: Integers) -> "KeySet":
        return KeySet(self._sorted, *parts)

    def __or__(self, other: "KeySet") -> "KeySet":
        return self.including(other._sorted)

    def has(self, keys: Integers) -> Mask:
        if not len(self._sorted):
            return np.zeros(len(keys), bool)
        return np.asarray(self._sorted.take(self._sorted.searchsorted(keys), mode="clip") == keys)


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

    def choose(self, candidates: Cases, max_two_j: int, allowance: float) -> Cases:
        """Takes the first new calls that the allowance pays for, and at least one. They are returned smallest first."""
        route, cases = self.route, calls.askable(self.route, candidates)
        is_in_range = (calls.two_js(route, cases) > self.exhausted_two_j) & (route.symbol.two_js(cases) <= max_two_j)
        cases = cases[is_in_range & self.fit_in_a_reply(cases)]
        keys = calls.keys(route, cases)
        rows = arrays.first_rows(keys)
        rows = rows[~self.earlier.has(keys[rows]) & ~self.chosen.has(keys[rows])]
        costs = effort.of_calls(route, cases[rows], self.slow_above)
        rows = rows[np.cumsum(costs) - costs < allowance]
        self.chosen = self.chosen.including(keys[rows])
        return cases[rows[np.argsort(calls.two_js(route, cases[rows]), kind="stable")]]
