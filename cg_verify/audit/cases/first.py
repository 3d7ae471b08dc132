"""The cases of the first round. Baselines know them by number, so neither they nor their order may change."""

import math
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import count, takewhile
from typing import Any, NamedTuple

from cg_verify.audit import theorems
from cg_verify.audit.cases.ladder import ladder
from cg_verify.claims.domains import Point
from cg_verify.symbols.sampling import Sampler
from cg_verify.symbols.symbol import Case as Labels
from cg_verify.targets.calls import can_ask, pinned
from cg_verify.targets.route import Route

SLOWDOWN = 1.75
"""Above its `slow_above`, a library's time per call is taken to grow as this power of j."""
FEWEST_THINNED = 6
HARD_CASES_LAST = 8
"""Hard cases are thinned only once uniform ones have been thinned by this factor."""
THEOREMS_IN_BLOCKS_J = 10
"""Each value that a theorem needs costs a whole block, so they are sampled only up to here."""
SECOND_VALUE_NARROW = 4
"""The second value of a block has its m within this part of j, where values are large enough to show a sign."""
REPEATS_PER_RUNG, REPEATS_IF_SLOW = 20, 2
REPEATS_OF_SMALL, RETYPED_SMALLEST, RETYPED_OF_SMALL = 150, 3, 10
"""How many exhaustive cases are asked again, as multiples of the repeats of one rung."""
RETYPED_J = 100


class Case(NamedTuple):
    number: int
    labels: Labels
    check: str
    why: str


@dataclass
class Plan:
    exhaustive: list[Case] = field(default_factory=list)
    rungs: dict[int, list[Case]] = field(default_factory=dict)
    """By the top size of each band, doubled."""
    forbidden: dict[str, list[Case]] = field(default_factory=dict)
    again: list[Case] = field(default_factory=list)
    """Cases to repeat, in their new order."""
    retyped: list[Case] = field(default_factory=list)
    """Cases to repeat with labels of other types."""
    theorem_points: dict[str, list[Point]] = field(default_factory=dict)
    theorem_labels: Sequence[Labels] = field(default_factory=list)


def _thinned(count: int, top: int, slow_above: int | None) -> int:
    """Fewer cases at sizes where each call is slow."""
    if slow_above is None or top <= 2 * slow_above:
        return count
    return min(count, max(FEWEST_THINNED, round(count * (2 * slow_above / top) ** SLOWDOWN)))


class _Planner:
    def __init__(self, route: Route, top: int, seed: int, slow_above: int | None, deadline: float) -> None:
        self.route, self.top, self.seed, self.slow_above = route, top, seed, slow_above
        self.plan, self._numbers, self._deadline = Plan(), count(), deadline

    def _numbered(self, found: Iterable[tuple[Labels, str, str]]) -> list[Case]:
        return [Case(next(self._numbers), *case) for case in found]

    def add_exhaustive(self) -> None:
        route = self.route
        small = route.symbol.every_case(min(route.exhaustive_two_j, self.top), route.step)
        chosen = (labels for labels in small if not route.fixed or can_ask(route, labels))
        self.plan.exhaustive = self._numbered((labels, "exhaustive", "") for labels in chosen)

    def add_forbidden(self) -> None:
        for rule, cases in (
            self.route.symbol.sampler(self.route.step, "forbidden", self.seed).forbidden(self.top).items()
        ):
            found = [labels for labels in cases if can_ask(self.route, labels)]
            if self.route.shape == "block":
                found = list({labels[:3]: labels for labels in found}.values())
            self.plan.forbidden[rule] = self._numbered((labels, "forbidden", rule) for labels in found)

    def add_theorem_points(self) -> None:
        reach = min(self.top // 2, self.slow_above or self.top)
        if self.route.shape == "block":
            reach = min(reach, THEOREMS_IN_BLOCKS_J)
        if self.route.symbol.has_m_sum:
            self.plan.theorem_points, self.plan.theorem_labels = theorems.samples(self.route.step, reach, self.seed)

    def _drawn(self, sampler: Any, above: int, top: int, samples: int) -> dict[Labels, str]:
        """The cases of one band, each with its hard family if it has one."""
        if self.route.shape == "block":
            triples = sampler.blocks(top, self.route.block_entries)
            return {labels: "" for triple in triples for labels in self.route.coupling.block_entries(*triple)}
        hard = list(sampler.hard(above, top).items())
        most = _thinned(HARD_CASES_LAST * len(hard), top, self.slow_above)
        if most < len(hard):  # keep every family
            seen = [sum(why == other for _, other in hard[:n]) for n, (_, why) in enumerate(hard)]
            hard = [item for _, item in sorted(zip(seen, hard, strict=True))][: max(most, seen.count(0))]
        spread = sampler.spread(above, top, _thinned(samples, top, self.slow_above))
        return dict.fromkeys(takewhile(lambda _: time.monotonic() < self._deadline, spread), "") | dict(hard)

    def add_rung(self, above: int, top: int, samples: int, free_signs: bool) -> None:
        route, symbol = self.route, self.route.symbol
        sampler: Any = symbol.sampler(route.step, "ladder", self.seed, top)  # that of coefficients also draws blocks
        needed = (labels for labels in self.plan.theorem_labels if above < symbol.two_j(labels) <= top)
        band = {labels: "" for labels in needed if can_ask(route, labels)}
        band |= self._drawn(sampler, above, top, samples)
        if free_signs and route.shape != "block":
            band = {sampler.with_m(labels[:3], SECOND_VALUE_NARROW): "" for labels in band} | band
        if route.fixed:
            movable = [(labels, why) for labels, why in sorted(band.items()) if not why or can_ask(route, labels)]
            moved = {pinned(route, labels): why for labels, why in movable}
            band = {
                labels: why
                for labels, why in moved.items()
                if not symbol.broken_rule(labels) and symbol.two_j(labels) > above
            }
        if band:
            checks = {labels: "hard-cases" if why else "ladder" for labels, why in band.items()}
            ordered = sorted(band, key=symbol.smallness)
            self.plan.rungs[top] = self._numbered((labels, checks[labels], band[labels]) for labels in ordered)

    def add_repeats(self) -> None:
        plan, sampler = self.plan, Sampler(self.route.step, "again", self.seed)

        def some(group: list[Case], most: int) -> list[Case]:
            return list(dict.fromkeys(group[sampler.between(0, len(group) - 1)] for _ in range(most)))

        per_rung = REPEATS_IF_SLOW if self.route.slow_above else REPEATS_PER_RUNG
        if self.route.shape == "block":
            per_rung = 1
        plan.again = some(plan.exhaustive, REPEATS_OF_SMALL * per_rung)
        smallest = plan.exhaustive[: RETYPED_SMALLEST * per_rung]
        plan.retyped = list(dict.fromkeys(smallest + some(plan.exhaustive, RETYPED_OF_SMALL * per_rung)))
        for top, group in plan.rungs.items():
            if top <= 2 * (self.slow_above or top):
                plan.again += some(group, per_rung)
                plan.retyped += some(group, per_rung // 2) if top <= 2 * RETYPED_J else []
        plan.again.sort(key=lambda _: sampler.between(0, 10**9))


def make_plan(
    route: Route,
    top: int,
    samples: int,
    seed: int,
    slow_above: int | None,
    free_signs: bool,
    deadline: float = math.inf,
) -> Plan:
    """With `free_signs`, each sampled block gets a second value, so that its sign cannot hide an error.

    Past the deadline nothing more will be asked, so the remaining sizes get only their hard cases.
    """
    planner = _Planner(route, top, seed, slow_above, deadline)
    planner.add_exhaustive()
    planner.add_forbidden()
    planner.add_theorem_points()
    for above, end in ladder(top, route.exhaustive_two_j):
        planner.add_rung(above, end, samples, free_signs)
    planner.add_repeats()
    return planner.plan
