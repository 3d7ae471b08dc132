"""Arrays of numbers in source code: tensors, rows written flat, and one array for each column."""

import math
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cg_verify.tables.cells import is_header
from cg_verify.tables.literals import number_in
from cg_verify.tables.records import Cell, Record, bracket_chains
from cg_verify.tables.source import Node

PADDING_RATIO = 100
"""An array is padded with zeros only if at least one entry in so many is written out."""
SAMPLE_ROWS = 200
ROW_WIDTHS = (7, 8, 9, 6, 10)
"""The widths tried for rows that are written with no brackets of their own."""
MAX_DECLARATION_NODES = 40
MAX_PADDED_ENTRIES = 100_000
LITERAL_SHARE = 0.8
"""Brackets are an array of numbers if more than this share of their entries are literal, or all but one of several."""


class Array(NamedTuple):
    """An array of literal numbers in source code. `start` and `end` are offsets in the text."""

    name: str
    shape: tuple[int, ...]
    cells: list[Cell]
    start: int
    end: int


def _is_nested_list(item: Sequence[Node]) -> bool:
    last = item[-1]
    is_list = last.kind == "group" and not (last.text == "(" and len(last.items) == 1)
    return is_list and (len(item) == 1 or (len(item) == 2 and item[0].text in ("vec!", "&")))


def _is_mostly_literal(cells: list[Cell]) -> bool:
    literals = sum(cell.number is not None for cell in cells)
    return literals > LITERAL_SHARE * len(cells) or literals == len(cells) - 1 > 1


def _leaves(group: Node, language: str, declared: Sequence[int]) -> tuple[tuple[int, ...], list[Cell]] | None:
    """Returns the shape and the entries of a rectangular array, or None if it is ragged.

    As in C, entries that are declared and not written are zeros.
    """
    shapes: set[tuple[int, ...]] = set()
    cells: list[Cell] = []
    for item in group.items:
        if (number := number_in(item if cells else _after_type(item), language)) is not None:
            shapes.add(())
            cells.append(Cell(number, item[0].start))
        elif _is_nested_list(item):
            if not (inner := _leaves(item[-1], language, declared[1:])):
                return None
            shapes.add(inner[0])
            cells += inner[1]
        else:
            shapes.add(())
            cells.append(Cell(None, item[0].start))
    if len(shapes) != 1:
        return None
    shape = (len(group.items), *shapes.pop())
    size = math.prod(declared)
    fits = declared and len(cells) <= size <= min(MAX_PADDED_ENTRIES, PADDING_RATIO * len(cells))
    if fits and (len(shape) == 1 or shape[1:] == tuple(declared[1:])):
        return tuple(declared), cells + [Cell("0", group.start)] * (size - len(cells))
    return shape, cells


def _after_type(nodes: Sequence[Node]) -> Sequence[Node]:
    """Drops a Fortran type and its attributes, which end with two colons."""
    for n, node in enumerate(nodes[:MAX_DECLARATION_NODES]):
        if node.text == ":" and n and nodes[n - 1].text == ":":
            return nodes[n + 1 :] or nodes
    return nodes


def _declaration(before: Sequence[Node], language: str) -> tuple[str, list[int]]:
    """Returns the name that is assigned to, and the sizes in a declaration such as `t[2][2][3] =`."""
    before = _after_type(before) if language != "julia" else before
    equals = next((n for n, node in enumerate(before) if node.text in ("=", ":", "->", "=>", ":=")), 0)
    left = list(before[:equals])
    sizes: list[str] = []
    while left and left[-1].kind == "group":
        sizes[:0] = ["".join(node.text for node in item) for item in left.pop().items] or [""]
    name = left[-1].text.strip("\"'") if left else ""
    name = name.split("::")[0 if language == "julia" else -1]  # Julia writes the type last
    if language in ("fortran", "fixed") and len(sizes) == 1:
        return name, []
    if len(left) > 1 and left[-2].kind == "word" and all(size.isdecimal() and len(size) < 7 for size in sizes):
        return name, [int(size) for size in sizes if before[equals - 1].text == "["]
    return "_".join([name, *filter(str.isdecimal, sizes)]) if len(left) < 2 else name, []


def arrays_in(group: Node, language: str, outer: str = "") -> Iterator[Array]:
    """Yields the outermost arrays that are assigned to a name, or that stand alone."""
    for item in group.items:
        for caller, first, last in bracket_chains(item):
            name, declared = _declaration(item[:first] if first < MAX_DECLARATION_NODES else (), language)
            listed = not caller or caller == "vec!" or item[last].text == "{"
            alone = len(item) == 1 and not group.text and item[0].size > 30
            found = _leaves(item[last], language, ()) if listed and (name or outer or alone) else None
            if declared and not (found and found[0][-1] == declared[-1] and len(found[0]) == len(declared) == 2):
                found = _leaves(item[last], language, declared)
            if found and found[0] != (1,) and _is_mostly_literal(found[1]):
                yield Array(name or outer, *found, item[last].start, item[last].end)
            else:
                wraps = caller and len(item[last].items) < 4
                yield from arrays_in(item[last], language, (name or outer) if wraps else "")


def _is_rows(cells: list[Cell], width: int) -> bool:
    """Tells whether the cells are rows of labels and a value. A tensor is mostly zeros, and has no such columns."""
    some = cells[: SAMPLE_ROWS * width]
    columns = [some[n::width] for n in range(width)]
    of_labels = sum(10 * sum(cell.is_label for cell in column) >= 9 * len(column) for column in columns)
    large = sum(cell.magnitude >= 0.5 and cell.is_label for cell in some)
    return of_labels >= max(5, width - 3) and 4 * large > len(some)


def holds_records(array: Array) -> bool:
    """Tells whether each innermost bracket is a row of labels and a value."""
    return 6 <= array.shape[-1] < 2 * min(ROW_WIDTHS) and _is_rows(array.cells, array.shape[-1])


def flat_records(array: Array) -> list[Record]:
    """Cuts a flat array into rows of labels and a value. The list is empty if it holds no such rows."""
    cells = array.cells
    if len(array.shape) == 1 and len(cells) >= 2 * min(ROW_WIDTHS):
        informative = [n for n, cell in enumerate(cells[:1000]) if not cell.is_label]
        for width in sorted(ROW_WIDTHS, key=lambda width: len({n % width for n in informative})):
            if informative and len(cells) % width == 0 and _is_rows(cells, width):
                rows = (cells[n : n + width] for n in range(0, len(cells), width))
                return [Record("", array.name, row, row[0].start, row[-1].start + 1) for row in rows]
    return []


def column_records(arrays: list[Array]) -> Iterator[tuple[list[Array], list[Record]]]:
    """Yields each group of arrays whose names make a header, such as `j1_vec` to `f_vec`, with its rows."""
    runs: list[dict[str, Array]] = [{}]
    for array in arrays:
        name = re.sub(r"_?(?:vec|list|array|arr|data|test|values|vals|s)$", "", array.name.lower()) or "value"
        if len(array.shape) == 1:
            if name in runs[-1] or any(other.shape != array.shape for other in list(runs[-1].values())[:1]):
                runs.append({})
            runs[-1][name] = array
    for number, run in enumerate(runs):
        if is_header(list(run)) and len(run) > 5:
            rows = zip(*([cell._replace(key=name) for cell in array.cells] for name, array in run.items()), strict=True)
            yield [*run.values()], [Record("", f"@{number}", [*row], row[-1].start, row[-1].start + 1) for row in rows]
