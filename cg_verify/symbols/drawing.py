"""The cases of a first round, drawn from a symbol's own sweeps. Baselines know them by number."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from cg_verify.symbols import arrays
from cg_verify.symbols.arrays import Cases
from cg_verify.symbols.symbol import Case, Draw, Sweep, Symbol

COST_OF_A_SAMPLE = 40
"""Where a value costs more microseconds than this, fewer are drawn."""
FEWEST, SIZES_IN_BETWEEN = 8, 4
HARD_CANDIDATES, HARD_OF_EACH = 200, 24
FORBIDDEN_SIZES, FORBIDDEN_CANDIDATES = (1, 2, 3, 4, 6, 12, 20, 60), 400
FORBIDDEN_SMALLEST, FORBIDDEN_OTHERS = 30, 60


def random_for(*seed: object) -> np.random.RandomState:
    """NumPy promises that this generator gives the same numbers in every release."""
    return np.random.RandomState(np.frombuffer(hashlib.sha256(repr(seed).encode()).digest(), "<u4"))


def nudged(symbol: Symbol, valid: Cases, draw: Draw) -> Cases:
    """Forbidden cases from valid ones, by moving or negating one label."""
    cases, rows = valid.copy(), np.arange(len(valid))
    column = draw.random.randint(valid.shape[1], size=len(valid))
    label = cases[rows, column]
    choices = [label - 4, label - 2, label - draw.step, label + draw.step, label + 2, label + 4, -label]
    cases[rows, column] = np.choose(draw.random.randint(len(choices), size=len(valid)), choices)
    return cases[~symbol.are_valid(cases)]


class SweepSampler:
    def __init__(self, symbol: Symbol, step: int, *seed: object) -> None:
        self._symbol, self._step, self._random = symbol, step, random_for(*seed)

    def _drawn(self, sweep: Sweep, above: int, size: int, candidates: int, wanted: int, fewest: int) -> list[Case]:
        symbol = self._symbol
        cases = sweep(Draw(self._random, size, self._step, candidates))
        sizes = symbol.two_js(cases)
        cases = cases[symbol.are_valid(cases) & (above < sizes) & (sizes <= size) & ~(cases % self._step).any(1)]
        cases = cases[arrays.first_rows(arrays.keys(cases))][:wanted]
        affordable = np.searchsorted(np.cumsum(symbol.costs(cases)), wanted * COST_OF_A_SAMPLE, side="right")
        return list(map(tuple, cases[: max(fewest, affordable)].tolist()))

    def spread(self, above: int, top: int, count: int) -> Iterator[Case]:
        """Up to `count` uniform cases at the top size, and two fifths as many at some sizes just below it."""
        yield from self._drawn(self._symbol.uniform, above, top, count + HARD_CANDIDATES, count, FEWEST)
        lower = self._random.permutation(range(top - self._step, above, -self._step))[:SIZES_IN_BETWEEN].tolist()
        for size in lower:
            wanted = max(1, count * 2 // 5 // len(lower))
            yield from self._drawn(self._symbol.uniform, above, size, wanted + HARD_CANDIDATES, wanted, 1)

    def hard(self, above: int, top: int) -> dict[Case, str]:
        found: dict[Case, str] = {}
        for why, sweep in self._symbol.sweeps.items():
            for labels in self._drawn(sweep, above, top, HARD_CANDIDATES, HARD_OF_EACH, FEWEST // 2):
                found.setdefault(labels, why)
        return found

    def forbidden(self, top: int) -> dict[str, list[Case]]:
        """For each rule, cases that break as few of the others as may be, so that none covers for it."""
        symbol, step = self._symbol, self._step
        sizes = [size for size in FORBIDDEN_SIZES if size <= top and not size % step] or [0]
        cases = np.concatenate([symbol.forbidden(Draw(self._random, s, step, FORBIDDEN_CANDIDATES)) for s in sizes])
        cases = np.unique(cases[(symbol.two_js(cases) <= top) & ~(cases % step).any(1)], axis=0)
        found: dict[str, dict[int, list[Case]]] = defaultdict(lambda: defaultdict(list))
        for labels in map(tuple, cases[symbol.by_smallness(cases)].tolist()):
            broken = [rule for rule, is_broken in symbol.rules(labels).items() if is_broken]
            found[broken[0]][len(broken)].append(labels)
        chosen = {}
        for rule in sorted(found):
            ordered = found[rule][min(found[rule])]
            picks = {*self._random.randint(len(ordered), size=FORBIDDEN_OTHERS).tolist(), *range(FORBIDDEN_SMALLEST)}
            chosen[rule] = [ordered[pick] for pick in sorted(picks) if pick < len(ordered)]
        return chosen
