"""Chooses the probes for detecting a function's signature among the cases of a region."""

from functools import lru_cache

import numpy as np

from cg_verify.symbols.arrays import Cases
from cg_verify.symbols.probes import Probe
from cg_verify.symbols.region import Region, some_cases
from cg_verify.symbols.symbol import Case

PROBES, CANDIDATES = 10, 80
NOTICEABLE = 1e-3
"""A probe's value is at least this share of the largest among the candidates, so that rounding does not hide it."""


def _best_probes(region: Region, cases: Cases) -> list[Probe]:
    """Prefers the first cases whose labels all differ, since those tell the orders of labels apart."""
    magnitudes = np.sort(np.column_stack([abs(cases), np.zeros(len(cases), int)]), axis=1)
    distinct_labels = np.count_nonzero(np.diff(magnitudes, axis=1), axis=1)
    best = cases[np.argsort(-distinct_labels, kind="stable")[:CANDIDATES]]
    probes = [Probe(labels, float(region.symbol.exact(labels))) for labels in map(tuple, best.tolist())]
    largest = max((abs(probe.exact) for probe in probes), default=0)
    noticeable = [probe for probe in probes if abs(probe.exact) > NOTICEABLE * largest][: 2 * PROBES]
    return [noticeable[place] for place in np.random.RandomState(0).permutation(len(noticeable))[:PROBES]]


@lru_cache(maxsize=128)
def probes_in(region: Region) -> list[Probe]:
    """Returns small cases of the region whose values are not zero. They are integers if the region has any."""
    cases = some_cases(region)
    return _best_probes(region, cases[~(cases & 1).any(1)]) or _best_probes(region, cases)


def halves_in(region: Region) -> list[Case]:
    """Returns a few cases of the region that have half-integer labels, if it has any."""
    cases = np.concatenate(
        [some_cases(region), region.sample(np.random.RandomState(0), -1, region.max_two_j, CANDIDATES)]
    )
    with_halves = cases[(cases & 1).any(1)][:CANDIDATES]
    return list(map(tuple, with_halves[:: len(with_halves) // PROBES + 1].tolist()))
