"""Describes Clebsch-Gordan coefficients by the six factorials in the denominator of the first term of Racah's sum.

Any six non-negative arguments give valid labels, and a zero marks a boundary such as a stretched m. So moving or
scaling the arguments keeps a case valid, and tends to keep it on the same boundaries.
"""

import math
from functools import cache

import numpy as np

from cg_verify.symbols import arrays, drawing
from cg_verify.symbols.arrays import Cases, Floats, Integers
from cg_verify.symbols.symbol import GENERAL, SMALL_SPIN, SMALL_SPIN_PATTERN, STRETCHED_PATTERN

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
"""The matrix that takes the six arguments to doubled labels."""
_FALLING, _RISING = [1, 2, 4], [0, 3, 5]
"""The columns of the arguments that fall, and that rise, from one term to the next."""

MAX_STRETCHED_TERMS = 2
"""A sum with at most this many terms belongs to a stretched or nearly stretched case."""
CHANCE_OF_A_MOVE = 1 / 3
"""The probability that a neighbour differs from its parent in any one argument."""


def _factorial_arguments(cases: Cases) -> Integers:
    """Returns the arguments of the six factorials for each case."""
    j1, j2, j3, m1, m2, _ = cases.T
    k = np.maximum(0, np.maximum(j2 - j3 - m1, j1 - j3 + m2))
    arguments: Integers = (
        np.stack([k, j1 + j2 - j3 - k, j1 - m1 - k, j3 - j2 + m1 + k, j2 + m2 - k, j3 - j1 - m2 + k], axis=1) // 2
    )
    return arguments


def count(cases: Cases) -> Integers:
    """Counts the terms of each case's sum."""
    terms: Integers = np.maximum(_factorial_arguments(cases)[:, _FALLING].min(1), 0) + 1
    return terms


@cache
def _log_factorials(bits: int) -> Floats:
    """Returns log10(n!) for every n below 2^bits."""
    return np.array([math.lgamma(n + 1) / math.log(10) for n in range(1 << bits)])


def decades(cases: Cases) -> Floats:
    """Returns −log10 of the magnitude of each 3j symbol's first term. At the ends of a family it is the only term."""
    arguments, total = _factorial_arguments(cases), cases[:, :3].sum(1) // 2 + 1
    log_factorial = _log_factorials(int(total.max(initial=1)).bit_length())
    regge_square = arguments[:, _FALLING, None] + arguments[:, None, _RISING]
    log_of_prefactor = (log_factorial[regge_square].sum((1, 2)) - log_factorial[total]) / 2
    return np.asarray(log_factorial[arguments].sum(1) - log_of_prefactor)


def label_patterns(cases: Cases) -> Integers:
    """Classifies each case as GENERAL, SMALL_SPIN_PATTERN or STRETCHED_PATTERN."""
    stretched = arrays.are_valid(cases) & (count(cases) <= MAX_STRETCHED_TERMS)
    return np.select([cases[:, :3].min(1) <= SMALL_SPIN, stretched], [SMALL_SPIN_PATTERN, STRETCHED_PATTERN], GENERAL)


def neighbours(parents: Cases, random: np.random.RandomState, max_two_j: int, number: int) -> Cases:
    """Draws valid cases near the parents, after scaling down any parent that exceeds `max_two_j`."""
    parents = parents[random.randint(len(parents), size=number)]
    two_js = np.maximum(parents[:, :3].max(1), 1)[:, None]
    factors = drawing.shrink_factors(random, two_js, max_two_j)
    arguments = _factorial_arguments(parents) * np.where(two_js > max_two_j, factors, 1)
    distances = drawing.neighbour_distances(random, two_js)
    moves = distances * random.uniform(-1, 1, (number, 6)) * (random.rand(number, 6) < CHANCE_OF_A_MOVE)
    rounded: Integers = np.floor(np.maximum(arguments + moves, 0) + random.rand(number, 6)).astype(np.int64)
    cases: Cases = rounded @ _TO_LABELS
    return cases
