"""Cases in the coordinates of Racah's sum: the six factorials under its first term.

Any six non-negative integers give valid labels, and a zero marks an edge such as a stretched m. So moving or
scaling in these coordinates keeps a case valid, and keeps its character.
"""

import math
from functools import cache

import numpy as np

from cg_verify.symbols import arrays
from cg_verify.symbols.arrays import Cases, Floats, Integers
from cg_verify.symbols.symbol import SMALL_SPIN

_TO_LABELS = np.array(
    [
        [1, 1, 0, -1, 1, 0],
        [1, 1, 0, 1, -1, 0],
        [1, 0, 1, -1, 0, -1],
        [1, 0, 1, 1, 0, 1],
        [0, 1, 1, 0, 1, 1],
        [0, 1, 1, 0, -1, -1],
    ]
)
_FALLING, _RISING = [1, 2, 4], [0, 3, 5]
"""The factorials that fall and rise from term to term."""

NEAR_EDGE = 2
"""A sum with at most this many terms belongs to a stretched or nearly stretched case."""
SHRINKING = 0.3
"""The largest share by which a neighbour is made smaller than it has to be."""


def of(cases: Cases) -> Integers:
    j1, j2, j3, m1, m2, _ = cases.T
    k = np.maximum(0, np.maximum(j2 - j3 - m1, j1 - j3 + m2))
    below: Integers = (
        np.stack([k, j1 + j2 - j3 - k, j1 - m1 - k, j3 - j2 + m1 + k, j2 + m2 - k, j3 - j1 - m2 + k], axis=1) // 2
    )
    return below


def count(cases: Cases) -> Integers:
    """How many terms the sum has."""
    terms: Integers = np.maximum(of(cases)[:, _FALLING].min(1), 0) + 1
    return terms


@cache
def _log_factorials(bits: int) -> Floats:
    return np.array([math.lgamma(n + 1) / math.log(10) for n in range(1 << bits)])


def decades(cases: Cases) -> Floats:
    """−log10 of the first term of the 3j symbol. At either end of a family that term is the whole value."""
    below, total = of(cases), cases[:, :3].sum(1) // 2 + 1
    log_factorial = _log_factorials(int(total.max(initial=1)).bit_length())
    regge_square = below[:, _FALLING, None] + below[:, None, _RISING]
    found: Floats = log_factorial[below].sum(1) - (log_factorial[regge_square].sum((1, 2)) - log_factorial[total]) / 2
    return found


def label_patterns(cases: Cases) -> Integers:
    """The place in LABEL_PATTERNS of each case."""
    at_edge = arrays.are_valid(cases) & (count(cases) <= NEAR_EDGE)
    return np.select([cases[:, :3].min(1) <= SMALL_SPIN, at_edge], [1, 2], 0)


def neighbours(parents: Cases, random: np.random.RandomState, top: int, number: int) -> Cases:
    """Valid cases near these, at every distance from one step to a tenth of the size. Most are at most `top`."""
    parents = parents[random.randint(len(parents), size=number)]
    size = np.maximum(parents[:, :3].max(1), 1)[:, None]
    shrunk = top / size * (1 - SHRINKING * random.rand(number, 1) ** 3)
    below = of(parents) * np.where(size > top, shrunk, 1)
    stride = np.maximum(size / 10, 2) ** random.rand(number, 1)
    moves = stride * random.uniform(-1, 1, (number, 6)) * (random.rand(number, 6) < 1 / 3)
    rounded: Integers = np.floor(np.maximum(below + moves, 0) + random.rand(number, 6)).astype(np.int64)
    cases: Cases = rounded @ _TO_LABELS
    return cases
