"""Random draws that several symbols share, and a sampler that builds a first round from a symbol's own sweeps.

Released plans depend on every constant here, and on the order of the draws.
"""

import hashlib
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from cg_verify.symbols import arrays
from cg_verify.symbols.arrays import Cases, Floats, Integers, Mask
from cg_verify.symbols.symbol import Case, Draw, Sweep, Symbol

COST_PER_SAMPLE = 40
"""The microseconds allowed for each case that is wanted. Where values cost more, fewer are drawn."""
MIN_UNIFORM_CASES, MIN_HARD_CASES = 8, 4
"""So many cases are kept from a draw, whatever they cost."""
LOWER_TWO_J_COUNT = 4
"""How many values of two_j below the largest are also sampled."""
SPARE_CANDIDATES = 200
"""How many more uniform cases are drawn than wanted, since some are invalid or repeated."""
HARD_CANDIDATES, HARD_CASES_PER_SWEEP = 200, 24
FORBIDDEN_TWO_JS, FORBIDDEN_CANDIDATES = (1, 2, 3, 4, 6, 12, 20, 60), 400
SIMPLEST_PER_RULE, RANDOM_PER_RULE = 30, 60
"""How many forbidden cases are kept for each rule: the simplest ones, and random others."""
MAX_EXTRA_SHRINKING = 0.3
"""The largest fraction by which a neighbour is made smaller than it has to be."""


def random_for(*seed: object) -> np.random.RandomState:
    """Returns a random generator for this seed. NumPy promises that RandomState never changes its numbers."""
    return np.random.RandomState(np.frombuffer(hashlib.sha256(repr(seed).encode()).digest(), "<u4"))


def shrink_factors(random: np.random.RandomState, two_js: Integers, max_two_j: int) -> Floats:
    """Draws factors that scale cases to `max_two_j`, or mostly to just below it. `two_js` is a column."""
    return np.asarray(max_two_j / two_js * (1 - MAX_EXTRA_SHRINKING * random.rand(*two_js.shape) ** 3))


def neighbour_distances(random: np.random.RandomState, two_js: Integers) -> Floats:
    """Draws how far each neighbour may lie from its parent: log-uniformly from 1 to a tenth of its two_j."""
    return np.asarray(np.maximum(two_js / 10, 2) ** random.rand(*two_js.shape))


def made_forbidden(symbol: Symbol, valid: Cases, draw: Draw) -> Cases:
    """Moves or negates one label of each valid case, and returns the results that break a rule."""
    cases, rows = valid.copy(), np.arange(len(valid))
    column = draw.random.randint(valid.shape[1], size=len(valid))
    label = cases[rows, column]
    choices = [label - 4, label - 2, label - draw.step, label + draw.step, label + 2, label + 4, -label]
    cases[rows, column] = np.choose(draw.random.randint(len(choices), size=len(valid)), choices)
    return cases[~symbol.are_valid(cases)]


class SweepSampler:
    """The `Sampler` of 6j, 9j and Gaunt symbols. Released plans depend on exactly what it draws."""

    def __init__(self, symbol: Symbol, step: int, *seed: object) -> None:
        self._symbol, self._step, self._random = symbol, step, random_for(*seed)

    def _are_on_grid(self, cases: Cases) -> Mask:
        """Tells which cases have no half-integer label, if only integers are wanted."""
        return np.asarray(~(cases % self._step).any(1))

    def _draw(self, sweep: Sweep, above: int, two_j: int, candidates: int, wanted: int, at_least: int) -> list[Case]:
        """Draws up to `wanted` distinct valid cases in (above, two_j]. If they are costly, `at_least` may remain."""
        symbol = self._symbol
        cases = sweep(Draw(self._random, two_j, self._step, candidates))
        two_js = symbol.two_js(cases)
        cases = cases[symbol.are_valid(cases) & (above < two_js) & (two_js <= two_j) & self._are_on_grid(cases)]
        cases = cases[arrays.first_rows(arrays.keys(cases))][:wanted]
        affordable = np.searchsorted(np.cumsum(symbol.costs(cases)), wanted * COST_PER_SAMPLE, side="right")
        return list(map(tuple, cases[: max(at_least, affordable)].tolist()))

    def spread(self, above: int, max_two_j: int, count: int) -> Iterator[Case]:
        """Draws up to `count` uniform cases at `max_two_j`, and two fifths as many at a few lower values."""
        uniform = self._symbol.uniform
        yield from self._draw(uniform, above, max_two_j, count + SPARE_CANDIDATES, count, MIN_UNIFORM_CASES)
        lower = self._random.permutation(range(max_two_j - self._step, above, -self._step))[:LOWER_TWO_J_COUNT].tolist()
        for two_j in lower:
            wanted = max(1, count * 2 // 5 // len(lower))
            yield from self._draw(uniform, above, two_j, wanted + SPARE_CANDIDATES, wanted, at_least=1)

    def hard(self, above: int, max_two_j: int) -> dict[Case, str]:
        """Draws a few cases from each sweep, and returns them with the name of the sweep."""
        found: dict[Case, str] = {}
        for name, sweep in self._symbol.sweeps.items():
            for labels in self._draw(sweep, above, max_two_j, HARD_CANDIDATES, HARD_CASES_PER_SWEEP, MIN_HARD_CASES):
                found.setdefault(labels, name)
        return found

    def forbidden(self, max_two_j: int) -> dict[str, list[Case]]:
        """Draws cases that break each rule.

        They break as few other rules as possible. Otherwise a library's check of another rule would hide a missing one.
        """
        symbol, step = self._symbol, self._step
        two_js = [two_j for two_j in FORBIDDEN_TWO_JS if two_j <= max_two_j and two_j % step == 0] or [0]
        draws = [Draw(self._random, two_j, step, FORBIDDEN_CANDIDATES) for two_j in two_js]
        cases = np.concatenate([symbol.forbidden(draw) for draw in draws])
        cases = np.unique(cases[(symbol.two_js(cases) <= max_two_j) & self._are_on_grid(cases)], axis=0)
        by_first_rule: dict[str, dict[int, list[Case]]] = defaultdict(lambda: defaultdict(list))
        for labels in map(tuple, cases[symbol.by_smallness(cases)].tolist()):
            broken = [rule for rule, is_broken in symbol.rules(labels).items() if is_broken]
            by_first_rule[broken[0]][len(broken)].append(labels)
        chosen = {}
        for rule, by_rules_broken in sorted(by_first_rule.items()):
            ordered = by_rules_broken[min(by_rules_broken)]
            picks = {*self._random.randint(len(ordered), size=RANDOM_PER_RULE).tolist(), *range(SIMPLEST_PER_RULE)}
            chosen[rule] = [ordered[pick] for pick in sorted(picks) if pick < len(ordered)]
        return chosen
