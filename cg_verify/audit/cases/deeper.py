"""The sweeps of one deeper round: where its effort goes, given what is known to fail."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np

from cg_verify.audit.cases import effort
from cg_verify.audit.cases.ladder import EXHAUSTIVE
from cg_verify.audit.cases.picking import Chooser
from cg_verify.audit.cases.task import Task, cut
from cg_verify.report.model import FORBIDDEN_LARGE, SEARCH
from cg_verify.symbols.symbol import Draw, Sweep
from cg_verify.targets.calls import can_ask

# Shares of a round's search.
VOLUME, SPREAD, STRUCTURE_SHARE, CLIMBING, FORBIDDEN = 0.33, 0.05, 0.43, 0.17, 0.02
FAMILY_SHARE = 1.0
"""What a route that gives families gets besides, for the sweeps of its own."""

UNIFORM = "uniform draws"
CANDIDATES = 1_000, 20_000
"""The least and the most that a sweep draws to choose from."""
FORBIDDEN_SIZES, FORBIDDEN_AT_EACH = 6, 150


def _sizes(random: np.random.RandomState, top: int, floor: int, step: int) -> list[int]:
    """The top, a size in the upper half, and one drawn from all orders of magnitude."""
    least = floor + step
    near, anywhere = top * random.uniform(0.5, 1), least * (top / least) ** random.rand()
    return [top, *(min(top, max(least, round(size / step) * step)) for size in (near, anywhere))]


def sweeps(chooser: Chooser, random: np.random.RandomState, tops: dict[int, float]) -> Iterator[Task]:
    """`tops` has the sizes to stay below, each with the effort that it gets."""
    route, symbol, found = chooser.route, chooser.route.symbol, defaultdict(list)

    def sweep(why: str, draw: Sweep, size: int, allowance: float) -> None:
        number = int(np.clip(allowance / symbol.costs(np.full((1, len(symbol.names)), size))[0], *CANDIDATES))
        found[why].append(chooser.choose(draw(Draw(random, size, route.step, number)), size, allowance))

    def sweep_each(regions: Mapping[str, Sweep], top: int, allowance: float) -> None:
        for why, draw in regions.items():
            sizes = _sizes(random, top, chooser.floor, route.step)
            for size in sizes:
                sweep(why, draw, size, allowance / len(regions) / len(sizes))

    for top, allowance in tops.items():
        sweep_each(symbol.sweeps, top, allowance * STRUCTURE_SHARE)
        _, *lower = _sizes(random, top, chooser.floor, route.step)
        sweep(UNIFORM, symbol.uniform, top, allowance * VOLUME)
        for size in lower:
            sweep(UNIFORM, symbol.uniform, size, allowance * SPREAD / len(lower))
        if route.shape == "family":
            sweep_each(symbol.family_sweeps, top, allowance * FAMILY_SHARE)
    for why, parts in found.items():
        cases = np.concatenate(parts)
        cases = cases[np.argsort(route.symbol.two_js(cases), kind="stable")]
        yield from cut(SEARCH, why, cases, effort.of_calls(route, cases, chooser.slow_above))


def forbidden(
    chooser: Chooser, random: np.random.RandomState, top: int, allowance: float, skipped: set[str]
) -> Iterator[Task]:
    """A task for each selection rule but the skipped ones."""
    route, by_rule = chooser.route, defaultdict(list)
    if top <= EXHAUSTIVE:
        return
    sizes = [size for _ in range(FORBIDDEN_SIZES // 3) for size in _sizes(random, top, EXHAUSTIVE, route.step)]
    for size in sorted(sizes):
        cases = route.symbol.forbidden(Draw(random, size, route.step, FORBIDDEN_AT_EACH))
        cases = cases[(route.symbol.two_js(cases) <= top) & chooser.fit(cases)]
        left = allowance / len(sizes)
        for row, cost in zip(cases.tolist(), effort.of_calls(route, cases, chooser.slow_above).tolist(), strict=True):
            labels = tuple(row)
            if left > 0 and (rule := str(route.symbol.broken_rule(labels))) not in skipped and can_ask(route, labels):
                by_rule[rule].append(labels)
                left -= cost
    for rule in sorted(by_rule):
        yield Task(FORBIDDEN_LARGE, rule, route.symbol.array(dict.fromkeys(by_rule[rule])), allowance / len(by_rule))
