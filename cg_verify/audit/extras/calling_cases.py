"""Chooses the cases for other ways of calling. Plain calls got all of them right, so only the way is on trial."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from cg_verify.audit.judge.comparison import Judgements
from cg_verify.symbols import arrays
from cg_verify.symbols.arrays import Cases, Mask
from cg_verify.symbols.region import some_cases
from cg_verify.targets import calls
from cg_verify.targets.route import Route

COMFORTABLE = 0.1
"""The share of the tolerance that a case may have used. Arrays may be summed in another order, and round otherwise."""
NOTICEABLE = 1e-3
"""A smaller value could be lost unnoticed."""
SMALL_TWO_J, LARGE_TWO_J = 12, 120
"""The limits for arrays and blocks, and for first calls that should make a library's tables grow.

In a region they are counted from its smallest case.
"""
TABLE_SHAPE = 3, 4
CALLS_IN_THREADS = 24
CALLS_AFTER_A_KEPT_RESULT = 3
GRID_CORNERS, GRID_COLUMNS = 6, 3
"""How many cases are tried as the corner of a grid, and how wide it may be."""


def evenly(cases: Cases, count: int) -> Cases:
    """Takes some cases at equal distances, from the first to the last."""
    return cases.take(np.linspace(0, len(cases) - 1, min(count, len(cases))).round().astype(int), axis=0)


class CallingCases:
    """The cases that were answered well, and the arrays and series of calls that can be made of them."""

    def __init__(self, route: Route, slow_above: int | None, answered: Sequence[Judgements]) -> None:
        self._route, symbol, none = route, route.symbol, route.symbol.array([])
        self._least_two_j = int(symbol.two_js(some_cases(route.region)).min()) if route.region else 0
        largest = SMALL_TWO_J if route.shape == "block" else min(LARGE_TWO_J, 2 * (slow_above or LARGE_TWO_J))
        largest += self._least_two_j
        good = [
            (judged, judged.right & (judged.relative_to_tolerance() <= COMFORTABLE) & (judged.two_js <= largest))
            for judged in answered
            if not judged.forbidden
        ]
        cases = np.concatenate([none, *(judged.cases[rows] for judged, rows in good)])
        values = np.concatenate([[], *(judged.rounded[rows] for judged, rows in good)])
        rows = arrays.first_rows(arrays.keys(cases))
        rows = rows[symbol.by_smallness(cases[rows])]
        self.valid, self._values = cases[rows], values[rows]
        zeros = [
            judged.cases[judged.right & (judged.answers.values == 0)][:1] for judged in answered if judged.forbidden
        ]
        self._forbidden = np.concatenate([none, *zeros])

    def values_of(self, cases: Cases) -> arrays.Floats:
        """The correctly rounded values of these cases, with zero for forbidden labels."""
        keys = arrays.keys(self.valid)
        rows = np.isin(keys, arrays.keys(cases))
        known = dict(zip(keys[rows].tolist(), self._values[rows].tolist(), strict=True))
        return np.array([known.get(key, 0.0) for key in arrays.keys(cases).tolist()])

    def _up_to(self, two_j: int) -> Mask:
        return self._route.symbol.two_js(self.valid) <= self._least_two_j + two_j

    def noticeable(self, max_two_j: int = SMALL_TWO_J) -> Cases:
        """The cases whose value is large enough that a mix-up would show, smallest first."""
        return self.valid[(abs(self._values) > NOTICEABLE) & self._up_to(max_two_j)]

    def by_call(self, cases: Cases) -> list[Cases]:
        """For each call that answers one of these cases, all the known cases that it answers."""
        keys = calls.keys(self._route, self.valid)
        return [self.valid[keys == key] for key in dict.fromkeys(calls.keys(self._route, cases).tolist())]

    def for_threads(self) -> list[Cases]:
        """Calls for threads to make: the largest first, and each j as likely as another."""
        cases = self.noticeable(LARGE_TWO_J)
        by_j = arrays.rows_by_value(self._route.symbol.two_js(cases))
        each = math.ceil(CALLS_IN_THREADS / len(by_j))
        upper_halves = [evenly(cases[rows[len(rows) // 2 :]], each) for rows in by_j]
        return self.by_call(evenly(np.concatenate(upper_halves), CALLS_IN_THREADS)[::-1])

    def for_keeping(self) -> list[Cases]:
        """A call whose result is kept, and later ones: its nearest, which may have its shape, and smaller ones."""
        cases = self.noticeable()
        _, firsts, counts = np.unique(calls.keys(self._route, cases), return_index=True, return_counts=True)
        order = np.argsort(firsts)
        cases, arguments = cases[firsts[order]], calls.all_arguments(self._route, cases[firsts[order]])
        # The call with the most values, and of those the smallest value, since many other calls give 1.
        kept = np.lexsort((abs(self.values_of(cases)), -counts[order]))[0]
        nearest = np.argsort(abs(arguments - arguments[kept]).sum(1), kind="stable")[:CALLS_AFTER_A_KEPT_RESULT]
        return self.by_call(np.concatenate([cases[nearest], evenly(cases[:kept], CALLS_AFTER_A_KEPT_RESULT)[::-1]]))

    def rows(self) -> Iterator[Cases]:
        """Yields one-dimensional arrays: of integers only, with halves, and starting with a zero value.

        The type of the first value may decide that of the whole result.
        """
        cases, count = self.noticeable(), math.prod(TABLE_SHAPE)
        integers = cases[~(cases & 1).any(1)]
        if 1 < len(integers) < len(cases):
            yield evenly(integers, count // 2)
        yield evenly(cases, count)
        zeros = self.valid[(self._values == 0) & self._up_to(SMALL_TWO_J)][:1]
        if len(zeros):
            yield np.concatenate([zeros, evenly(cases, count // 2)])

    def with_forbidden(self) -> Cases | None:
        """An array of valid cases between forbidden ones that give zero by themselves."""
        if not len(self._forbidden):
            return None
        return np.concatenate([self._forbidden[:1], evenly(self.noticeable(), min(TABLE_SHAPE)), self._forbidden[1:]])

    def table(self) -> Cases | None:
        """A two-dimensional array of cases."""
        cases = evenly(self.noticeable(), math.prod(TABLE_SHAPE))
        return cases.reshape(*TABLE_SHAPE, -1) if len(cases) == math.prod(TABLE_SHAPE) else None

    def lines(self) -> Iterator[Cases]:
        """Yields cases that share their first three labels, and for each argument cases that differ in it alone."""
        cases = self.noticeable()
        arguments = calls.all_arguments(self._route, cases)
        for shared in (cases[:, :3], *(np.delete(arguments, column, 1) for column in range(arguments.shape[1]))):
            keys = arrays.keys(shared)
            found, counts = np.unique(keys, return_counts=True)
            if counts.max() > 1:
                yield evenly(cases[keys == found[counts.argmax()]], max(TABLE_SHAPE))

    def grid(self) -> Cases | None:
        """Cases for broadcasting: two rows that differ in one argument, with columns that differ in another."""
        cases = self.valid[self._up_to(SMALL_TWO_J)]
        arguments = calls.all_arguments(self._route, cases)
        grids: list[list[list[int]]] = [[[]]]
        for corner in calls.all_arguments(self._route, evenly(self.noticeable(), GRID_CORNERS)):
            differs: Mask = arguments != corner
            is_close = differs.sum(1) <= 2
            for pair in combinations(range(len(corner)), 2):
                plane = np.flatnonzero(is_close)[~np.delete(differs[is_close], pair, 1).any(1)]
                lines: dict[int, dict[int, int]] = {}
                for row, (down, across) in zip(plane.tolist(), arguments[plane][:, pair].tolist(), strict=True):
                    lines.setdefault(down, {})[across] = row
                for one, other in combinations(lines.values(), 2):
                    shared = sorted(one.keys() & other.keys())[:GRID_COLUMNS]
                    grids.append([[line[across] for across in shared] for line in (one, other)])
        widest = max(grids, key=lambda rows: len(rows[0]))
        return cases[np.array(widest)] if len(widest[0]) > 1 else None
