"""Guesses at how a function's result holds its values, such as `(first, last, values)` or a dict by label."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from cg_verify.reference.coupling import NAMES
from cg_verify.symbols.signature_hints import partners
from cg_verify.targets.route import Route

MEMBER = """\
def member(result, unpack, label, step):
    values, first = unpack(result)
    return dict(enumerate(values)).get((label - first) / step, 0)"""
WITH_M3 = """\
def with_m3(rows, size, sign):
    block = [[[0.0] * size for value in row] for row in rows]
    for a, row in enumerate(rows):
        for b, value in enumerate(row):
            c = (size - 1 + sign * (2 * a + 2 * b + 2 - len(rows) - len(row))) // 2
            if 0 <= c < size:
                block[a][b][c] = value
            elif value:
                raise ValueError(f"entry [{a}][{b}] is {value}, although m1 + m2 is beyond j3")
    return block"""


def _step(route: Route) -> int:
    """Return the distance between neighbouring labels, as the function takes them."""
    return 2 if route.doubled else 1


class _Parts(NamedTuple):
    """Expressions in `result` for the parts of a family; see the fields of `Route`."""

    values: str
    first: str | None
    last: str | None = None
    labels: str | None = None


def _parts(step: int) -> Iterator[_Parts]:
    """Yield the layouts of results that state their bounds or their labels."""
    for values, least, most in ((2, 0, 1), (0, 1, 2)):
        span = f"result[{most}] - result[{least}]"
        steps = span if step == 1 else f"({span}) / {step}"
        yield _Parts(f"result[{values}][:max(0, round({steps}) + 1)]", f"result[{least}]", f"result[{most}]")
    yield _Parts("(result[2] if len(result[2]) == result[1] else None)", "result[0]")
    for values, labels in ((1, 0), (0, 1)):
        of_pair, listed = f"(result[{values}] if len(result) == 2 else None)", f"result[{labels}]"
        yield _Parts(of_pair, listed)
        # Detection goes by `first` if there is one, so it also recognises ascending values with the wrong labels.
        yield _Parts(of_pair, f"min({listed}, default=0)", labels=listed)
        yield _Parts(of_pair, None, labels=listed)
    yield _Parts("list(dict(result).values())", None, labels="dict(result)")


def _values_and_first(step: int) -> Iterator[tuple[str, str]]:
    """Yield the same layouts as two expressions, for the values in ascending order and for the first label."""
    for parts in _parts(step):
        if parts.labels is None:
            yield parts.values, str(parts.first)
        elif parts.first is None:
            by_label = f"dict(zip({parts.labels}, {parts.values}))"
            lowest, highest = (f"{end}({parts.labels}, default=0)" for end in ("min", "max"))
            places = f"range(round(({highest} - {lowest}) / {step}) + 1)"
            yield f"[{by_label}.get({lowest} + {step} * n, 0) for n in {places}]", lowest


def _padded_starts(route: Route, running: str) -> list[str]:
    """List expressions for the first label of a family that is padded with leading zeros."""
    if running.startswith("m"):
        return [f"-{{j{running[1]}}}"]
    pairs = [[f"{{{name}}}" for name in pair] for pair in partners(route.symbol, running)]
    return [*(f"abs({a} - {b})" for a, b in pairs), f"({' + '.join(pairs[0])}) % {_step(route)}"]


def _families(route: Route) -> Iterator[Route]:
    for values, first, last, labels in _parts(_step(route)):
        yield replace(route, values=values, first=first, last=last, labels=labels)
    for start in _padded_starts(route, str(route.running)):
        call = f"dict(values={route.call}, first={start})"
        yield replace(route, call=call, values="result['values']", first="result['first']")


def _blocks(route: Route) -> Iterator[Route]:
    """Yield the other layouts of a block: with m3 as the first axis, or with no axis for m3."""
    yield replace(route, values="__import__('numpy').moveaxis(result, 0, -1)")
    if route.symbol.has_m_sum:
        length = "round({j3}) + 1" if route.doubled else "round(2 * {j3}) + 1"
        yield replace(route, call=f"with_m3({route.call}, {length}, {route.coupling.m3_sign})", setup=WITH_M3)


def layouts(route: Route) -> Iterator[Route]:
    """Yield the route as it is, and then with its result read in other ways."""
    yield route
    if route.shape == "family":
        yield from _families(route)
    elif route.shape == "block":
        yield from _blocks(route)
    else:
        yield replace(route, values="result[0]")


def runs_over_m1(order: str) -> bool:
    """Tell whether a function with these labels gives a family over m1."""
    return set(NAMES) - set(order.split(",")) in ({"m1", "m2"}, {"m1", "m3"})


def layouts_over_m1(route: Route, call: str) -> Iterator[Route]:
    """Yield routes that pick single values from a family over m1, since a route's family cannot run over m1."""
    if "{m2}" in call:
        limit = "-{j3} - {m2}"
    elif route.coupling.m3_sign < 0:
        limit = "-{m3} - {j2}"
    else:
        limit = "{m3} - {j2}"
    step = _step(route)
    starts = [f"max(-{{j1}}, {limit})", *_padded_starts(route, "m1")]
    for values, first in [*(("result", start) for start in starts), *_values_and_first(step)]:
        yield replace(route, call=f"member({call}, lambda result: ({values}, {first}), {{m1}}, {step})", setup=MEMBER)
