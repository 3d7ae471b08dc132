"""The regions where programs go wrong, each swept at one size. They know nothing of any library.

A sweep gives more cases than an audit can afford, with the most telling first. Some are invalid or too large,
and the caller drops those.
"""

from collections.abc import Callable
from itertools import permutations, product
from typing import Any

import numpy as np

from cg_verify.symbols import arrays, racah_terms
from cg_verify.symbols.arrays import M2, Cases, Integers
from cg_verify.symbols.symbol import SMALL_SPIN

NEARLY_EQUAL = 0.15
"""The share of the size by which nearly equal j differ, and which a small m reaches."""
END_DECADES = (10, 19, 30, 38, 45, 70, 95, 120, 145, 154, 162, 185, 210, 235, 260, 285, 300, 308, 316, 324, 350)
"""Bins of −log10 for the ends of a family. They are narrow where a float or a double, or its square, underflows.

A recurrence that starts from such an end overflows at the same bins, as it grows by the reciprocal.
"""
UNDERFLOW_DECADES = ((18, 24), (37, 46), (153, 163), (307, 325))
"""Where a float or a double, or its square, goes from the least normal number to zero."""


def _reordered(cases: Cases, order: tuple[int, ...]) -> Cases:
    """The same 3j symbols with their columns in another order."""
    return arrays.with_m3_negated(arrays.with_m3_negated(cases)[:, [*order, *(column + 3 for column in order)]])


class Sweeps:
    """`step` is 2 for integers only, else 1. Random sweeps make about `number` cases."""

    def __init__(self, random: np.random.RandomState, size: int, step: int, number: int) -> None:
        self.random, self.size, self.step, self.number = random, size, step, number

    def _between(self, least: Any, most: Any, step: int = 2, share: Any = None) -> Integers:
        """Integers from `least` to `most`, uniform unless `share` says how far along each lies."""
        least, most = np.broadcast_arrays(least, most)
        share = self.random.rand(*least.shape) if share is None else share
        choices = np.maximum((most - least) // step + 1, 1)
        return np.asarray(least + step * np.minimum(share * choices, choices - 1).astype(np.int64))

    def _shuffled(self, cases: Cases) -> Cases:
        return cases[self.random.permutation(len(cases))]

    def _in_every_slot(self, cases: Cases) -> Cases:
        """The columns of the 3j symbols in every order, and half of them with each m negated."""
        found = np.concatenate([_reordered(cases, order) for order in permutations(range(3))])
        found[:, 3:] *= self.random.choice((1, -1), (len(found), 1))
        return self._shuffled(found)

    def _triangles(self) -> Integers:
        """Three rows of sides, uniform among the triangles of this size."""
        a, b = self._between(np.zeros((2, 4 * self.number), int), self.size, self.step)
        sides = np.stack([np.full_like(a, self.size), a, b])[:, (a + b >= self.size) & ((a + b + self.size) & 1 == 0)]
        turns = self.random.randint(3, size=sides.shape[1])
        return np.take_along_axis(sides, (np.arange(3)[:, None] + turns) % 3, axis=0)

    def uniform(self) -> Cases:
        j1, j2, j3 = self._triangles()
        return arrays.coupled(j1, j2, j3, self._between(-j1, j1), self._between(-j2, j2))

    def small_spins(self) -> Cases:
        """Every branch (J − j1, m2) of each small spin, with m1 least, anywhere, and stretched."""
        branches = [
            (spin, shift, m2)
            for spin in range(0, SMALL_SPIN + 1, self.step)
            for shift, m2 in product(range(-spin, spin + 1, 2), repeat=2)
        ]
        j2, shift, m2 = np.array(branches).T
        j1, j3 = self.size - np.maximum(shift, 0), self.size + np.minimum(shift, 0)
        least, most = np.maximum(-j1, -j3 - m2), np.minimum(j1, j3 - m2)
        choices = (self._between(least, most), j1 & 1, most)
        return np.concatenate([self._in_every_slot(arrays.coupled(j1, j2, j3, m1, m2)) for m1 in choices])

    def splits(self) -> Cases:
        """Every split of the size into two sides of a flat triangle. Over the slots, J is at both of its ends."""
        j1 = np.arange(0, self.size + 1, self.step)
        j2 = self.size - j1
        choices = (-j2, self._between(-j2, j2))
        return np.concatenate([self._in_every_slot(arrays.coupled(j1, j2, self.size, j1, m2)) for m2 in choices])

    def underflowing_splits(self) -> Cases:
        """The splits whose smallest value is on the way to underflow. Its family runs up to one of ordinary size."""
        j1 = np.arange(0, self.size + 1, self.step)
        cases = arrays.coupled(j1, self.size - j1, self.size, j1, j1 - self.size)
        decades = racah_terms.decades(cases)
        inside = np.any([(least <= decades) & (decades <= most) for least, most in UNDERFLOW_DECADES], axis=0)
        return self._in_every_slot(cases[inside])

    def nearly_equal(self) -> Cases:
        reach = max(4, NEARLY_EQUAL * self.size) * self.random.rand(4, self.number) ** 2
        j2, j3 = self.size - self.step * (reach[:2] // self.step).astype(int)
        m1, m2 = (reach[2:].astype(int) * self.random.choice((1, -1), (2, self.number))) // 2 * 2
        return self._in_every_slot(arrays.coupled(self.size, j2, j3, m1 + self.size % 2, m2 + j2 % 2))

    def one_stretched(self) -> Cases:
        j1, j2, j3 = self._triangles()
        m1 = j1 - 2 * self.random.choice((0, 0, 0, 1, 2), len(j1))
        m2 = self._between(np.maximum(-j2, -j3 - m1), np.minimum(j2, j3 - m1))
        return self._in_every_slot(arrays.coupled(j1, j2, j3, m1, m2))

    def _tiny_ends(self, running: int) -> Cases:
        """Members of ordinary size, from families whose two ends fall into every pair of bins in turn."""
        j1, j2, j3 = self._triangles()
        near_the_edges = np.sin(self.random.rand(2, len(j1)) * np.pi / 2) ** 2
        m1, m2 = self._between(np.stack([-j1, -j2]), np.stack([j1, j2]), share=near_the_edges)
        cases = arrays.coupled(j1, j2, j3, m1, m2)
        cases = cases[arrays.are_valid(cases)]
        least, most = arrays.span(cases, running)
        ends = [racah_terms.decades(arrays.moved_to(cases, running, end)) for end in (least, most)]
        bins = np.searchsorted(END_DECADES, ends[0]) * (len(END_DECADES) + 1) + np.searchsorted(END_DECADES, ends[1])
        turn = np.zeros(len(cases), int)
        for rows in arrays.rows_by_value(bins):
            turn[rows] = np.arange(len(rows))
        j1, j2, j3, m1, m2, _ = cases.T
        # Values are largest around where classical vectors would put the running label.
        if running == M2:
            middle = m1 * (j3**2 - j1**2 - j2**2) / np.maximum(2 * j1**2, 1)
        else:
            middle, most = np.sqrt(j1**2 + j2**2 + 2 * m1 * m2), np.minimum(most, self.size)
        chosen = self._between(least, most, share=np.clip((middle - least) / (most - least + 1), 0, 1))
        return arrays.moved_to(cases, running, chosen)[np.argsort(turn, kind="stable")]

    def tiny_ends(self) -> Cases:
        """Families over each j, and over m2."""
        over_j3, over_m2 = self._tiny_ends(2), self._tiny_ends(M2)
        turned = _reordered(over_j3, (2, 0, 1)), _reordered(over_j3, (1, 2, 0))
        shared = min(len(over_j3), len(over_m2))
        return np.stack([part[:shared] for part in (*turned, over_j3, over_m2)], axis=1).reshape(-1, 6)

    def forbidden(self) -> Cases:
        """Valid cases with one label moved or one j negated, with and without m3 following the other two."""
        bases = np.concatenate([self.uniform()[: self.number], self.small_spins()[: self.number]])
        bases = self._shuffled(bases[arrays.are_valid(bases)])
        rows, column = np.arange(len(bases)), self.random.randint(6, size=len(bases))
        label, reach = bases[rows, column], bases[rows, column % 3]
        just_outside = np.where(column < 3, abs(bases[:, :3].sum(1) - 2 * label) - 2, reach + 2)
        choices = [label - 2, label + 2, label - self.step, label + self.step, just_outside, -reach]
        bases[rows, column] = np.choose(self.random.randint(len(choices), size=len(bases)), choices)
        following = (column < 5) & (self.random.rand(len(bases)) < 1 / 2)
        bases[following, 5] = bases[following, 3] + bases[following, 4]
        return bases[~arrays.are_valid(bases)]


STRUCTURE: dict[str, Callable[[Sweeps], Cases]] = {
    "branches of a small spin": Sweeps.small_spins,
    "splits of a flat triangle": Sweeps.splits,
    "nearly equal j, small m": Sweeps.nearly_equal,
    "one m stretched": Sweeps.one_stretched,
    "families with tiny ends": Sweeps.tiny_ends,
}
