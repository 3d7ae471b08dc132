"""The cases of one route's audit, in groups that are asked for together."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

from cg_verify.audit import theorems
from cg_verify.audit.cases.ladder import EXHAUSTIVE, ladder
from cg_verify.claims.domains import Point
from cg_verify.reference.indices import Labels
from cg_verify.symbols.coupling import broken_rule, size, smallness
from cg_verify.symbols.registry import SYMBOLS
from cg_verify.symbols.sampling import Sampler, exhaustive
from cg_verify.targets.caller import can_express, pinned
from cg_verify.targets.route import Route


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


def _thinned(count: int, top: int, slow_above: int | None) -> int:
    """Fewer cases at sizes where each call is slow."""
    if slow_above is None or top <= 2 * slow_above:
        return count
    return min(count, max(6, round(count * (2 * slow_above / top) ** 1.75)))


def _band(
    route: Route, sampler: Sampler, above: int, top: int, samples: int, slow_above: int | None
) -> dict[Labels, str]:
    if route.shape == "block":
        return {
            labels: ""
            for triple in sampler.blocks(top, route.block_entries)
            for labels in route.symbol.block_entries(*triple)
        }
    hard = list(sampler.hard(above, top).items())
    most = _thinned(8 * len(hard), top, slow_above)
    if most < len(hard):  # keep every family
        seen = [sum(why == other for _, other in hard[:n]) for n, (_, why) in enumerate(hard)]
        hard = [item for _, item in sorted(zip(seen, hard, strict=True))][: max(most, seen.count(0))]
    return dict.fromkeys(sampler.spread(above, top, _thinned(samples, top, slow_above)), "") | dict(hard)


def make_plan(route: Route, max_j: int, samples: int, seed: int, slow_above: int | None, free_signs: bool) -> Plan:
    """With `free_signs`, each sampled block gets a second value, so that its sign cannot hide an error."""
    step, numbers, plan = 2 if route.integers else 1, count(), Plan()

    def numbered(found: Iterable[tuple[Labels, str, str]]) -> list[Case]:
        return [Case(next(numbers), *case) for case in found]

    small = exhaustive(min(EXHAUSTIVE, 2 * max_j), step)
    if route.quantity == "real":
        small = [
            labels
            for triple in dict.fromkeys(case[:3] for case in small)
            for labels in SYMBOLS["real"].block_entries(*triple)
        ]
    plan.exhaustive = numbered(
        (labels, "exhaustive", "") for labels in small if not route.fixed or can_express(route, labels)
    )
    for rule, found in Sampler(step, "forbidden", seed).forbidden(2 * max_j).items():
        found = [labels for labels in found if can_express(route, labels)]
        if route.shape == "block":
            found = list({labels[:3]: labels for labels in found}.values())
        plan.forbidden[rule] = numbered((labels, "forbidden", rule) for labels in found)

    needed: list[Labels] = []
    if route.quantity != "real":
        reach = min(max_j, slow_above or max_j, 10 if route.shape == "block" else max_j)
        plan.theorem_points, needed = theorems.samples(step, reach, seed)
    for above, top in ladder(max_j):
        sampler = Sampler(step, "ladder", seed, top)
        band = {labels: "" for labels in needed if above < size(labels) <= top and can_express(route, labels)}
        band |= _band(route, sampler, above, top, samples, slow_above)
        if free_signs and route.shape != "block":
            band = {sampler.with_m(labels[:3], 4): "" for labels in band} | band
        if route.fixed:
            moved = {
                pinned(route, labels): why
                for labels, why in sorted(band.items())
                if not why or can_express(route, labels)
            }
            band = {labels: why for labels, why in moved.items() if not broken_rule(labels) and size(labels) > above}
        if band:
            ordered = sorted(band, key=smallness)
            plan.rungs[top] = numbered(
                (labels, "hard-cases" if band[labels] else "ladder", band[labels]) for labels in ordered
            )

    sampler = Sampler(step, "again", seed)

    def some(group: list[Case], most: int) -> list[Case]:
        return list(dict.fromkeys(group[sampler.between(0, len(group) - 1)] for _ in range(most)))

    few = 1 if route.shape == "block" else 20
    plan.again = some(plan.exhaustive, 150 * few)
    plan.retyped = list(dict.fromkeys(plan.exhaustive[: 3 * few] + some(plan.exhaustive, 10 * few)))
    for top, group in plan.rungs.items():
        if top <= 2 * (slow_above or max_j):
            plan.again += some(group, few)
            plan.retyped += some(group, few // 2) if top <= 200 else []
    plan.again.sort(key=lambda _: sampler.between(0, 10**9))
    return plan
