"""The cases for other ways of calling. All were answered well by a plain call, so only the way is on trial."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from cg_verify.audit.judging import Judgements
from cg_verify.symbols import arrays
from cg_verify.symbols.arrays import Cases, Floats, Mask
from cg_verify.targets import calls
from cg_verify.targets.route import Route

COMFORTABLE = 0.1
"""The share of the tolerance that a case may have used. Arrays may be summed in another order, and round otherwise."""
NOTICEABLE = 1e-3
"""A smaller value could be lost unnoticed."""
SMALL, LARGE = 12, 120
"""Doubled sizes: for arrays and blocks, and for first calls that should make a library's tables grow."""
TWO_DIMENSIONS = 3, 4
CALLS_IN_THREADS = 24
ANCHORS = 6
"""How many cases are tried as the corner of a grid."""


def spread(cases: Cases, count: int) -> Cases:
    """Evenly from the first to the last."""
    return cases.take(np.linspace(0, len(cases) - 1, min(count, len(cases))).round().astype(int), axis=0)


class Pool:
    def __init__(self, route: Route, slow_above: int | None) -> None:
        self._route = route
        self._largest = SMALL if route.shape == "block" else min(LARGE, 2 * (slow_above or LARGE))
        self._parts: list[tuple[Cases, Floats]] = []
        self._forbidden: list[Cases] = []
        self.cases: Cases = route.symbol.array([])
        """Valid ones, the smallest first."""
        self._values: Floats = np.zeros(0)

    def add(self, judged: Judgements) -> None:
        """Of each set of forbidden labels, one that gives zero is kept."""
        if judged.forbidden:
            self._forbidden.append(judged.cases[judged.right & (judged.answers.values == 0)][:1])
        else:
            good = judged.right & (judged.scores() <= COMFORTABLE) & (judged.sizes <= self._largest)
            self._parts.append((judged.cases[good], judged.nearest[good]))

    def settle(self) -> bool:
        """Ends the adding, and says whether there is anything to ask."""
        if self._parts:
            cases, values = (np.concatenate(part) for part in zip(*self._parts, strict=True))
            rows = arrays.first_rows(arrays.keys(cases))
            rows = rows[self._route.symbol.by_smallness(cases[rows])]
            self.cases, self._values, self._parts = cases[rows], values[rows], []
        return len(self.telling()) > 0

    def values_of(self, cases: Cases) -> Floats:
        """Correctly rounded, and zero for forbidden labels."""
        keys = arrays.keys(self.cases)
        rows = np.isin(keys, arrays.keys(cases))
        known = dict(zip(keys[rows].tolist(), self._values[rows].tolist(), strict=True))
        return np.array([known.get(key, 0.0) for key in arrays.keys(cases).tolist()])

    def telling(self, largest: int = SMALL) -> Cases:
        return self.cases[(abs(self._values) > NOTICEABLE) & (self._route.symbol.two_js(self.cases) <= largest)]

    def by_call(self, cases: Cases) -> list[Cases]:
        """For each of the calls that answer these cases, all the pool's cases that it answers."""
        keys = calls.keys(self._route, self.cases)
        return [self.cases[keys == key] for key in dict.fromkeys(calls.keys(self._route, cases).tolist())]

    def for_threads(self) -> list[Cases]:
        """The largest first, and each size as likely as another."""
        cases = self.telling(LARGE)
        sizes = arrays.rows_by_value(self._route.symbol.two_js(cases))
        each = -(-CALLS_IN_THREADS // len(sizes))
        middles = [spread(cases[rows[len(rows) // 2 :]], each) for rows in sizes]
        return self.by_call(spread(np.concatenate(middles), CALLS_IN_THREADS)[::-1])

    def for_keeping(self) -> list[Cases]:
        """A call with many values, and others after it: its nearest, which may have its shape, and smaller ones."""
        cases = self.telling()
        _, firsts, counts = np.unique(calls.keys(self._route, cases), return_index=True, return_counts=True)
        order = np.argsort(firsts)
        cases, arguments = cases[firsts[order]], calls.all_arguments(self._route, cases[firsts[order]])
        anchor = np.lexsort((abs(self.values_of(cases)), -counts[order]))[0]  # many calls give 1, and few a small value
        nearest = np.argsort(abs(arguments - arguments[anchor]).sum(1), kind="stable")[:3]
        return self.by_call(np.concatenate([cases[nearest], spread(cases[:anchor], 3)[::-1]]))

    def _small(self) -> Cases:
        return self.cases[self._route.symbol.two_js(self.cases) <= SMALL]

    def rows(self) -> Iterator[Cases]:
        """With whole labels only, with halves too, and with zeros first, whose type may decide the result's."""
        cases, count = self.telling(), int(np.prod(TWO_DIMENSIONS))
        whole = cases[~(cases & 1).any(1)]
        if 1 < len(whole) < len(cases):
            yield spread(whole, count // 2)
        yield spread(cases, count)
        zeros = self.cases[(self._values == 0) & (self._route.symbol.two_js(self.cases) <= SMALL)][:1]
        if len(zeros):
            yield np.concatenate([zeros, spread(cases, count // 2)])

    def with_forbidden(self) -> Cases | None:
        """Forbidden labels that give zero by themselves, at both ends of valid ones."""
        forbidden = np.concatenate([self.cases[:0], *self._forbidden])
        return np.concatenate([forbidden[:1], spread(self.telling(), 3), forbidden[1:]]) if len(forbidden) else None

    def table(self) -> Cases | None:
        cases = spread(self.telling(), int(np.prod(TWO_DIMENSIONS)))
        return cases.reshape(*TWO_DIMENSIONS, -1) if len(cases) == np.prod(TWO_DIMENSIONS) else None

    def lines(self) -> Iterator[Cases]:
        """Cases that share their first three labels, and for each argument cases that differ in it alone."""
        cases = self.telling()
        arguments = calls.all_arguments(self._route, cases)
        for shared in (cases[:, :3], *(np.delete(arguments, column, 1) for column in range(arguments.shape[1]))):
            keys = arrays.keys(shared)
            found, counts = np.unique(keys, return_counts=True)
            if counts.max() > 1:
                yield spread(cases[keys == found[counts.argmax()]], max(TWO_DIMENSIONS))

    def grid(self) -> Cases | None:
        """Two rows that differ in one argument, with columns that differ in another."""
        cases = self._small()
        arguments = calls.all_arguments(self._route, cases)
        grids: list[list[list[int]]] = [[[]]]
        for anchor in calls.all_arguments(self._route, spread(self.telling(), ANCHORS)):
            differs: Mask = arguments != anchor
            close = differs.sum(1) <= 2
            for pair in combinations(range(len(anchor)), 2):
                plane = np.flatnonzero(close)[~np.delete(differs[close], pair, 1).any(1)]
                lines: dict[int, dict[int, int]] = {}
                for row, (down, across) in zip(plane.tolist(), arguments[plane][:, pair].tolist(), strict=True):
                    lines.setdefault(down, {})[across] = row
                for one, other in combinations(lines.values(), 2):
                    shared = sorted(one.keys() & other.keys())[:3]
                    grids.append([[line[across] for across in shared] for line in (one, other)])
        widest = max(grids, key=lambda rows: len(rows[0]))
        return cases[np.array(widest)] if len(widest[0]) > 1 else None
