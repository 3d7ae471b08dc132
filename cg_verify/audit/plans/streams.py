"""Spreads fixed cases over the batches of a first round, which start with a call or two and widen steadily."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from cg_verify.audit.plans import effort
from cg_verify.audit.plans.fixed_cases import NumberedCases
from cg_verify.symbols import arrays
from cg_verify.symbols.arrays import Cases, Floats, Integers
from cg_verify.symbols.drawing import random_for
from cg_verify.targets import calls
from cg_verify.targets.route import Route

GROWTH = 1.25
"""Each level has this many times the weight of the one before. So one batch is never much of the time so far."""


def weights(route: Route, cases: Cases, slow_above: int | None) -> Floats:
    """How much each call counts, where a small single value counts as 1.

    Some libraries take the same time for every call, and others far longer at large j. The square root of the nominal
    effort lies between the two.
    """
    unit = route.symbol.costs(route.symbol.array([route.symbol.small_case]))[0]
    return np.asarray(np.sqrt(np.maximum(effort.of_calls(route, cases, slow_above) / unit, 1)))


def level_of(total_weight: Floats) -> Integers:
    """The level, counted from 0, by whose end a stream has this weight. Level 0 holds a weight of 1."""
    levels = np.ceil(np.log1p(total_weight * (GROWTH - 1)) / np.log(GROWTH) - 1e-9) - 1
    return np.asarray(levels.astype(np.int64))


class Stream(NamedTuple):
    """Fixed cases in the order in which they are wanted, each with its level. The cases of one call share theirs."""

    fixed: NumberedCases
    levels: Integers
    calls: Integers
    """For each case, the place of its call in the stream."""

    @classmethod
    def of(cls, route: Route, fixed: NumberedCases, slow_above: int | None, slower_by: float = 1) -> "Stream":
        _, first_rows, call_of_case = np.unique(calls.keys(route, fixed.cases), return_index=True, return_inverse=True)
        in_order = np.argsort(first_rows)
        places = np.argsort(in_order)[call_of_case]
        totals = np.cumsum(slower_by * weights(route, fixed.cases[first_rows[in_order]], slow_above))
        return cls(fixed, level_of(totals)[places], places)

    @property
    def last_level(self) -> int:
        return int(self.levels.max(initial=0))


def across_bands(bands: Iterable[NumberedCases], seed: int) -> NumberedCases | None:
    """Puts the samples of all bands in an order in which any first part covers the whole range of j.

    The bands take turns, from the largest j and from coarse to fine, each with one ordinary and one hard case.
    """
    downwards = list(bands)[::-1]
    if not downwards:
        return None
    ordered = [downwards[place] for place in arrays.coarse_to_fine(len(downwards))]
    random, turns = random_for(seed, "across bands"), []
    for band in ordered:
        turn, is_hard = np.zeros(len(band.cases), np.int64), band.hard_kinds != ""
        for rows in (is_hard, ~is_hard):
            turn[rows] = random.permutation(int(rows.sum()))
        turns.append(turn)
    return NumberedCases.joined(ordered).select(np.argsort(np.concatenate(turns), kind="stable"))
