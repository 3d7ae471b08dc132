"""Choosing a search's calls: new ones only, and no more than it can afford."""

import math
from dataclasses import dataclass

import numpy as np

from cg_verify.audit.cases import effort
from cg_verify.symbols import arrays
from cg_verify.symbols.arrays import Cases, Integers, Mask
from cg_verify.targets import calls
from cg_verify.targets.route import Route


class KeySet:
    """A set of 64-bit numbers that takes eight bytes for each. It never changes."""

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
class Chooser:
    """For one round of one route."""

    route: Route
    slow_above: int | None
    floor: int
    """Calls up to this size are left to the exhaustion."""
    full_block: int
    earlier: KeySet
    chosen: KeySet

    @property
    def reach(self) -> float:
        """The largest size of any call. Above the full blocks there are only thin ones, such as (j, j, 0)."""
        return (
            max(self.full_block, math.isqrt(self.route.block_entries) - 1) if self.route.shape == "block" else math.inf
        )

    def fit(self, cases: Cases) -> Mask:
        """Which calls are of a size that can be asked for."""
        if self.route.shape != "block":
            return np.ones(len(cases), bool)
        thin = calls.dense_lengths(abs(cases)) <= self.route.block_entries
        return thin | (self.route.symbol.two_js(cases) <= self.full_block)

    def choose(self, candidates: Cases, top: int, allowance: float) -> Cases:
        """The first new calls that the allowance pays for, and at least one. The smallest come first."""
        cases = calls.askable(self.route, candidates)
        cases = cases[
            (calls.two_js(self.route, cases) > self.floor) & (self.route.symbol.two_js(cases) <= top) & self.fit(cases)
        ]
        keys = calls.keys(self.route, cases)
        rows = arrays.first_rows(keys)
        rows = rows[~self.earlier.has(keys[rows]) & ~self.chosen.has(keys[rows])]
        costs = effort.of_calls(self.route, cases[rows], self.slow_above)
        rows = rows[np.cumsum(costs) - costs < allowance]
        self.chosen = self.chosen.including(keys[rows])
        return cases[rows[np.argsort(calls.two_js(self.route, cases[rows]), kind="stable")]]
