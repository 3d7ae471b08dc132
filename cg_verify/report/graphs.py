"""The layout of the proofs' dependency graph. The template turns it into SVG."""

from graphlib import TopologicalSorter
from statistics import mean
from typing import NamedTuple

COLUMN, ROW, HALF_HEIGHT = 122, 62, 11


class Drawing(NamedTuple):
    width: int
    height: int
    nodes: dict[str, tuple[float, float]]
    edges: list[str]
    """SVG paths."""


def draw(graph: dict[str, list[str]]) -> Drawing:
    """Each node lies below all that it cites. Nodes that neither cite nor are cited are left out."""
    linked = {name for name, sources in graph.items() if sources} | {
        name for sources in graph.values() for name in sources
    }
    depth: dict[str, int] = {}
    order = [name for name in TopologicalSorter(graph).static_order() if name in linked]
    for name in order:
        depth[name] = max((depth[source] + 1 for source in graph.get(name, ())), default=0)
    for name in order:  # a source that cites nothing moves down to just above its first use
        if not graph.get(name):
            depth[name] = min(depth[user] for user in order if name in graph.get(user, ())) - 1
    layers = [[name for name in order if depth[name] == level] for level in range(max(depth.values(), default=-1) + 1)]
    width = COLUMN * max(map(len, layers), default=1)
    nodes: dict[str, tuple[float, float]] = {}
    for level, layer in enumerate(layers):
        layer.sort(key=lambda name: (mean([nodes[source][0] for source in graph.get(name, ())] or [width]), name))
        nodes |= {name: (round(width * (n + 0.5) / len(layer), 1), 16 + ROW * level) for n, name in enumerate(layer)}
    edges = []
    for name, (x, y) in nodes.items():
        for x0, y0 in (nodes[source] for source in graph.get(name, ())):
            edges.append(f"M{x0} {y0 + HALF_HEIGHT}C{x0} {y0 + 40} {x} {y - 40} {x} {y - HALF_HEIGHT}")
    return Drawing(width, ROW * len(layers) - 28, nodes, edges)
