"""Draws the sweeps of a deeper round: uniform cases, the symbol's hard kinds of labels, and forbidden labels."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from cg_verify.audit.bands import SMALL_TWO_J
from cg_verify.audit.plans import effort
from cg_verify.audit.plans.choosing import CallChooser
from cg_verify.symbols.arrays import Cases
from cg_verify.symbols.symbol import Draw, Sweep
from cg_verify.targets.calls import can_ask, in_region

# Shares of the effort that a round spends below one limit of j. Climbing and forbidden labels get the rest.
UNIFORM_AT_THE_LIMIT, UNIFORM_BELOW, HARD_KINDS = 0.33, 0.05, 0.43
FAMILY_SWEEPS = 1.0
"""What a route that gives families gets besides, for the sweeps of its own."""

UNIFORM = "uniform draws"
FEWEST_CANDIDATES, MOST_CANDIDATES = 1_000, 20_000
FORBIDDEN_DRAWS_OF_J, FORBIDDEN_AT_EACH_J = 2, 150


def _three_two_js(random: np.random.RandomState, max_two_j: int, above: int, step: int) -> list[int]:
    """Where to sweep: at the limit, somewhere in its upper half, and at any order of magnitude."""
    least = above + step
    upper, anywhere = max_two_j * random.uniform(0.5, 1), least * (max_two_j / least) ** random.rand()
    return [max_two_j, *(min(max_two_j, max(least, round(two_j / step) * step)) for two_j in (upper, anywhere))]


def valid_sweeps(chooser: CallChooser, random: np.random.RandomState, limits: Mapping[int, float]) -> dict[str, Cases]:
    """Chooses the calls of each sweep, smallest first. `limits` gives the effort below each doubled j."""
    route, symbol, found = chooser.route, chooser.route.symbol, defaultdict(list)

    def sweep_at(name: str, sweep: Sweep, two_j: int, allowance: float) -> None:
        affordable = allowance / symbol.costs(np.full((1, len(symbol.names)), two_j))[0]
        number = int(np.clip(affordable, FEWEST_CANDIDATES, MOST_CANDIDATES))
        found[name].append(chooser.choose(sweep(Draw(random, two_j, route.step, number)), two_j, allowance))

    def sweep_each(sweeps: Mapping[str, Sweep], max_two_j: int, allowance: float) -> None:
        for name, sweep in sweeps.items():
            two_js = _three_two_js(random, max_two_j, chooser.exhausted_two_j, route.step)
            for two_j in two_js:
                sweep_at(name, sweep, two_j, allowance / len(sweeps) / len(two_js))

    for max_two_j, allowance in limits.items():
        sweep_each(symbol.sweeps, max_two_j, allowance * HARD_KINDS)
        _, *lower = _three_two_js(random, max_two_j, chooser.exhausted_two_j, route.step)
        sweep_at(UNIFORM, symbol.uniform, max_two_j, allowance * UNIFORM_AT_THE_LIMIT)
        for two_j in lower:
            sweep_at(UNIFORM, symbol.uniform, two_j, allowance * UNIFORM_BELOW / len(lower))
        if route.shape == "family":
            sweep_each(symbol.family_sweeps, max_two_j, allowance * FAMILY_SWEEPS)
    joined = {name: np.concatenate(parts) for name, parts in found.items()}
    return {name: cases[np.argsort(symbol.two_js(cases), kind="stable")] for name, cases in joined.items()}


def forbidden_sweeps(
    chooser: CallChooser, random: np.random.RandomState, max_two_j: int, allowance: float, skipped_rules: set[str]
) -> dict[str, Cases]:
    """Chooses labels at large j that break each selection rule, apart from the skipped ones."""
    route, symbol, by_rule = chooser.route, chooser.route.symbol, defaultdict(list)
    if max_two_j <= SMALL_TWO_J:
        return {}
    draws = [_three_two_js(random, max_two_j, SMALL_TWO_J, route.step) for _ in range(FORBIDDEN_DRAWS_OF_J)]
    two_js = sorted(two_j for draw in draws for two_j in draw)
    for two_j in two_js:
        cases = symbol.forbidden(Draw(random, two_j, route.step, FORBIDDEN_AT_EACH_J))
        cases = in_region(route, cases[(symbol.two_js(cases) <= max_two_j) & chooser.fit_in_a_reply(cases)])
        left, costs = allowance / len(two_js), effort.of_calls(route, cases, chooser.slow_above)
        for labels, cost in zip(map(tuple, cases.tolist()), costs.tolist(), strict=True):
            if left <= 0:
                break
            if (rule := str(symbol.broken_rule(labels))) not in skipped_rules and can_ask(route, labels):
                by_rule[rule].append(labels)
                left -= cost
    return {rule: symbol.array(dict.fromkeys(by_rule[rule])) for rule in sorted(by_rule)}
