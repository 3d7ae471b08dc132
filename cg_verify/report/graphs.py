"""The layout of the proofs' dependency graph. The template turns it into SVG."""

from graphlib import TopologicalSorter
from statistics import mean
from typing import NamedTuple

# Lengths in pixels.
COLUMN_WIDTH, ROW_HEIGHT, NODE_HALF_HEIGHT = 122, 62, 11
FIRST_ROW_Y, BELOW_LAST_ROW = 16, 18
CURVE_PULL = 40
"""How far the control points of an edge lie below its source and above its target."""


class Drawing(NamedTuple):
    """The size of the picture, the centre of each node, and the edges between them."""

    width: int
    height: int
    nodes: dict[str, tuple[float, float]]
    edges: list[str]
    """SVG paths."""


def _layers(graph: dict[str, list[str]]) -> list[list[str]]:
    """Sort the nodes into rows, from the top, so that each lies below all that it cites."""
    citing = {name for name, sources in graph.items() if sources}
    cited = {name for sources in graph.values() for name in sources}
    order = [name for name in TopologicalSorter(graph).static_order() if name in citing or name in cited]
    depth: dict[str, int] = {}
    for name in order:
        depth[name] = max((depth[source] + 1 for source in graph.get(name, ())), default=0)
    for name in order:
        if name not in citing:  # it moves down to just above its first use
            depth[name] = min(depth[user] for user in order if name in graph.get(user, ())) - 1
    return [[name for name in order if depth[name] == level] for level in range(max(depth.values(), default=-1) + 1)]


def _edge(source: tuple[float, float], target: tuple[float, float]) -> str:
    (x0, y0), (x, y) = source, target
    return f"M{x0} {y0 + NODE_HALF_HEIGHT}C{x0} {y0 + CURVE_PULL} {x} {y - CURVE_PULL} {x} {y - NODE_HALF_HEIGHT}"


def draw(graph: dict[str, list[str]]) -> Drawing:
    """Lay out a graph that maps each proof to those it cites. Nodes that neither cite nor are cited are left out."""
    layers = _layers(graph)
    width = COLUMN_WIDTH * max(map(len, layers), default=1)
    nodes: dict[str, tuple[float, float]] = {}
    for level, layer in enumerate(layers):
        # Ordering a row by the mean position of each node's sources keeps edges from crossing.
        layer.sort(key=lambda name: (mean([nodes[source][0] for source in graph.get(name, ())] or [width]), name))
        for column, name in enumerate(layer):
            nodes[name] = round(width * (column + 0.5) / len(layer), 1), FIRST_ROW_Y + ROW_HEIGHT * level
    edges = [_edge(nodes[source], centre) for name, centre in nodes.items() for source in graph.get(name, ())]
    return Drawing(width, FIRST_ROW_Y + ROW_HEIGHT * (len(layers) - 1) + BELOW_LAST_ROW, nodes, edges)
