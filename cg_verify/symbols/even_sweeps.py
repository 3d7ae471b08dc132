"""Sweeps of Clebsch-Gordan labels that are finite lists, ordered so that any first part of them is spread evenly.

An audit takes as much of each list as it can afford, and goes on from there later. Released plans depend on them.
"""

from itertools import permutations, product

import numpy as np

from cg_verify.symbols import arrays
from cg_verify.symbols.arrays import Cases, Integers
from cg_verify.symbols.symbol import SMALL_SPIN, Draw

NEARLY_STRETCHED_STEPS = 3
"""Next to a stretched m1, values fall quickly as m2 leaves j2. Up to so many steps away, an error still shows."""


def _in_each_slot(cases: Cases) -> Cases:
    """Follows each case by the same 3j symbol with its columns in every other order."""
    symbols = arrays.with_m3_negated(cases)
    orders = [[*order, *(column + 3 for column in order)] for order in permutations(range(3))]
    return arrays.with_m3_negated(symbols[:, orders].reshape(-1, 6))


def _uniform_between(random: np.random.RandomState, least: Integers, most: Integers) -> Integers:
    choices = np.maximum((most - least) // 2 + 1, 1)
    return np.asarray(least + 2 * (random.rand(len(choices)) * choices).astype(np.int64))


def branches(draw: Draw) -> Cases:
    """Lists every branch (J − j1, m2) of every spin up to 2 in each slot, where programs have formulas of their own.

    The whole list comes several times: at two neighbouring j, and with m1 random, near zero and at both ends.
    """
    j2, shift, m2 = np.array(
        [
            (spin, shift, m2)
            for spin in range(0, SMALL_SPIN + 1, draw.step)
            for shift, m2 in product(range(-spin, spin + 1, 2), repeat=2)
        ]
    ).T
    lists = []
    for choice, two_j in product(range(4), (draw.two_j, draw.two_j - draw.step)):
        j1, j3 = two_j - np.maximum(shift, 0), two_j + np.minimum(shift, 0)
        least, most = np.maximum(-j1, -j3 - m2), np.minimum(j1, j3 - m2)
        m1 = (_uniform_between(draw.random, least, most), j1 % 2, most, least)[choice]
        lists.append(_in_each_slot(arrays.coupled(j1, j2, j3, m1, m2)))
    return np.concatenate(lists)


def splits(draw: Draw) -> Cases:
    """Lists every flat triangle j1 + j2 = J with m1 = ±j1, in each slot, from coarse to fine in j1.

    The whole list comes twice: with m2 near the same end, where values are large, and then with any m2.
    """
    j1 = draw.step * arrays.coarse_to_fine(draw.two_j // draw.step + 1)
    j2 = draw.two_j - j1
    lists = []
    for least_m2 in (np.maximum(j2 - 2 * NEARLY_STRETCHED_STEPS, -j2), -j2):
        upper = arrays.coupled(j1, j2, draw.two_j, j1, _uniform_between(draw.random, least_m2, j2))
        lower = upper * (1, 1, 1, -1, -1, -1)
        lists.append(_in_each_slot(np.stack([upper, lower], axis=1).reshape(-1, 6)))
    return np.concatenate(lists)


EVEN_SWEEPS = {"branches of a small spin": branches, "splits of a flat triangle": splits}
