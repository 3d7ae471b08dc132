"""Draws Clebsch-Gordan coefficients from the regions where programs tend to go wrong.

A sweep returns more cases than an audit can afford, those likeliest to show a bug first. Some are invalid or too large,
and the caller drops those. Released plans depend on every constant here, and on the order of the draws.

A triangle is *flat* if one j is the sum of the other two. An m is *stretched* if it is ±j.
"""

from collections.abc import Callable
from itertools import permutations, product
from typing import Any

import numpy as np

from cg_verify.symbols import arrays, racah_terms
from cg_verify.symbols.arrays import M2, Cases, Integers
from cg_verify.symbols.symbol import SMALL_SPIN

NEARLY_EQUAL = 0.15
"""Nearly equal j differ by at most this fraction of the largest j. A small m has the same limit."""
END_DECADES = (10, 19, 30, 38, 45, 70, 95, 120, 145, 154, 162, 185, 210, 235, 260, 285, 300, 308, 316, 324, 350)
"""The edges of bins for −log10 of the values at the ends of a family.

The bins are narrow where a float or a double, or its square, underflows. A recurrence that starts from such an end
overflows in the same bins, because it grows by the reciprocal.
"""
UNDERFLOW_DECADES = ((18, 24), (37, 46), (153, 163), (307, 325))
"""The ranges of −log10 in which a float or a double, or its square, falls from the least normal number to zero."""


def _reordered(cases: Cases, order: tuple[int, ...]) -> Cases:
    """Returns the cases with the columns of their 3j symbols in another order."""
    return arrays.with_m3_negated(arrays.with_m3_negated(cases)[:, [*order, *(column + 3 for column in order)]])


class Sweeps:
    """The sweeps at one largest j. The arguments are the fields of a `Draw`."""

    def __init__(self, random: np.random.RandomState, two_j: int, step: int, number: int) -> None:
        self.random, self.two_j, self.step, self.number = random, two_j, step, number

    def _between(self, least: Any, most: Any, step: int = 2, fraction: Any = None) -> Integers:
        """Draws integers from `least` to `most`. They are uniform, unless `fraction` says how far along each lies."""
        least, most = np.broadcast_arrays(least, most)
        fraction = self.random.rand(*least.shape) if fraction is None else fraction
        choices = np.maximum((most - least) // step + 1, 1)
        return np.asarray(least + step * np.minimum(fraction * choices, choices - 1).astype(np.int64))

    def _shuffled(self, cases: Cases) -> Cases:
        return cases[self.random.permutation(len(cases))]

    def _in_every_order(self, cases: Cases) -> Cases:
        """Returns the cases in all six orders of the 3j symbol's columns, shuffled. Half have every m negated."""
        found = np.concatenate([_reordered(cases, order) for order in permutations(range(3))])
        found[:, 3:] *= self.random.choice((1, -1), (len(found), 1))
        return self._shuffled(found)

    def _triangles(self) -> Integers:
        """Draws triangles uniformly among those whose largest side is `two_j`. The rows are j1, j2 and j3."""
        a, b = self._between(np.zeros((2, 4 * self.number), int), self.two_j, self.step)
        is_triangle = (a + b >= self.two_j) & ((a + b + self.two_j) % 2 == 0)
        sides = np.stack([np.full_like(a, self.two_j), a, b])[:, is_triangle]
        rotations = self.random.randint(3, size=sides.shape[1])
        return np.take_along_axis(sides, (np.arange(3)[:, None] + rotations) % 3, axis=0)

    def uniform(self) -> Cases:
        """Draws a uniform triangle, and uniform m1 and m2, for each case."""
        j1, j2, j3 = self._triangles()
        return arrays.coupled(j1, j2, j3, self._between(-j1, j1), self._between(-j2, j2))

    def small_spins(self) -> Cases:
        """Covers each special formula for a small j2, that is each (J − j1, m2), with m1 random, near 0 and largest."""
        branches = [
            (spin, shift, m2)
            for spin in range(0, SMALL_SPIN + 1, self.step)
            for shift, m2 in product(range(-spin, spin + 1, 2), repeat=2)
        ]
        j2, shift, m2 = np.array(branches).T
        j1, j3 = self.two_j - np.maximum(shift, 0), self.two_j + np.minimum(shift, 0)
        least, most = np.maximum(-j1, -j3 - m2), np.minimum(j1, j3 - m2)
        choices = (self._between(least, most), j1 & 1, most)
        return np.concatenate([self._in_every_order(arrays.coupled(j1, j2, j3, m1, m2)) for m1 in choices])

    def splits(self) -> Cases:
        """Covers every flat triangle with j1 + j2 = J, with m1 stretched, and with m2 stretched or random."""
        j1 = np.arange(0, self.two_j + 1, self.step)
        j2 = self.two_j - j1
        choices = (-j2, self._between(-j2, j2))
        return np.concatenate([self._in_every_order(arrays.coupled(j1, j2, self.two_j, j1, m2)) for m2 in choices])

    def underflowing_splits(self) -> Cases:
        """Covers the flat triangles whose smallest value nearly underflows. Its family also has ordinary values."""
        j1 = np.arange(0, self.two_j + 1, self.step)
        cases = arrays.coupled(j1, self.two_j - j1, self.two_j, j1, j1 - self.two_j)
        decades = racah_terms.decades(cases)
        inside = np.any([(least <= decades) & (decades <= most) for least, most in UNDERFLOW_DECADES], axis=0)
        return self._in_every_order(cases[inside])

    def nearly_equal(self) -> Cases:
        """Draws cases with three nearly equal j and small m, where the terms of the sum cancel most."""
        offsets = max(4, NEARLY_EQUAL * self.two_j) * self.random.rand(4, self.number) ** 2
        j2, j3 = self.two_j - self.step * (offsets[:2] // self.step).astype(int)
        m1, m2 = (offsets[2:].astype(int) * self.random.choice((1, -1), (2, self.number))) // 2 * 2
        return self._in_every_order(arrays.coupled(self.two_j, j2, j3, m1 + self.two_j % 2, m2 + j2 % 2))

    def one_stretched(self) -> Cases:
        """Draws cases in which one m is stretched, or up to two steps from it."""
        j1, j2, j3 = self._triangles()
        m1 = j1 - 2 * self.random.choice((0, 0, 0, 1, 2), len(j1))
        m2 = self._between(np.maximum(-j2, -j3 - m1), np.minimum(j2, j3 - m1))
        return self._in_every_order(arrays.coupled(j1, j2, j3, m1, m2))

    def _tiny_ends(self, running: int) -> Cases:
        """Draws large members of families whose end values are tiny.

        The families are binned by the magnitudes of both ends, and the result takes one from each bin in turn.
        """
        j1, j2, j3 = self._triangles()
        near_the_edges = np.sin(self.random.rand(2, len(j1)) * np.pi / 2) ** 2
        m1, m2 = self._between(np.stack([-j1, -j2]), np.stack([j1, j2]), fraction=near_the_edges)
        cases = arrays.coupled(j1, j2, j3, m1, m2)
        cases = cases[arrays.are_valid(cases)]
        least, most = arrays.span(cases, running)
        ends = [racah_terms.decades(arrays.moved_to(cases, running, end)) for end in (least, most)]
        bins = np.searchsorted(END_DECADES, ends[0]) * (len(END_DECADES) + 1) + np.searchsorted(END_DECADES, ends[1])
        rank_in_bin = np.zeros(len(cases), int)
        for rows in arrays.rows_by_value(bins):
            rank_in_bin[rows] = np.arange(len(rows))
        j1, j2, j3, m1, m2, _ = cases.T
        # Values are largest around where classical vectors would put the running label.
        if running == M2:
            middle = m1 * (j3**2 - j1**2 - j2**2) / np.maximum(2 * j1**2, 1)
        else:
            middle, most = np.sqrt(j1**2 + j2**2 + 2 * m1 * m2), np.minimum(most, self.two_j)
        chosen = self._between(least, most, fraction=np.clip((middle - least) / (most - least + 1), 0, 1))
        return arrays.moved_to(cases, running, chosen)[np.argsort(rank_in_bin, kind="stable")]

    def tiny_ends(self) -> Cases:
        """Interleaves `_tiny_ends` for families over j1, j2, j3 and m2."""
        over_j3, over_m2 = self._tiny_ends(2), self._tiny_ends(M2)
        over_j1_and_j2 = _reordered(over_j3, (2, 0, 1)), _reordered(over_j3, (1, 2, 0))
        length = min(len(over_j3), len(over_m2))
        return np.stack([part[:length] for part in (*over_j1_and_j2, over_j3, over_m2)], axis=1).reshape(-1, 6)

    def forbidden(self) -> Cases:
        """Draws valid cases and moves or negates one label. In half of them m3 = m1 + m2 is then restored."""
        bases = np.concatenate([self.uniform()[: self.number], self.small_spins()[: self.number]])
        bases = self._shuffled(bases[arrays.are_valid(bases)])
        rows, column = np.arange(len(bases)), self.random.randint(6, size=len(bases))
        label, own_j = bases[rows, column], bases[rows, column % 3]
        just_outside = np.where(column < 3, abs(bases[:, :3].sum(1) - 2 * label) - 2, own_j + 2)
        choices = [label - 2, label + 2, label - self.step, label + self.step, just_outside, -own_j]
        bases[rows, column] = np.choose(self.random.randint(len(choices), size=len(bases)), choices)
        m3_follows = (column < 5) & (self.random.rand(len(bases)) < 1 / 2)
        bases[m3_follows, 5] = bases[m3_follows, 3] + bases[m3_follows, 4]
        return bases[~arrays.are_valid(bases)]


SWEEPS: dict[str, Callable[[Sweeps], Cases]] = {
    "branches of a small spin": Sweeps.small_spins,
    "splits of a flat triangle": Sweeps.splits,
    "nearly equal j, small m": Sweeps.nearly_equal,
    "one m stretched": Sweeps.one_stretched,
    "families with tiny ends": Sweeps.tiny_ends,
}
"""The sweeps for every route, by a description of their region."""
