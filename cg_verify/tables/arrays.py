"""Arrays of numbers in source code: tensors, rows written flat, and one array for each column."""

import math
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cg_verify.tables.cells import is_header
from cg_verify.tables.records import Cell, Record, chains
from cg_verify.tables.source import Piece
from cg_verify.tables.spelling import number_in

STRIDES = (7, 8, 9, 6, 10)
"""The widths tried for rows that are written with no brackets of their own."""
LONGEST_DECLARATION = 40
LARGEST_PADDED = 100_000


class Array(NamedTuple):
    name: str
    shape: tuple[int, ...]
    cells: list[Cell]
    start: int
    end: int


def _leaves(group: Piece, language: str, declared: Sequence[int]) -> tuple[tuple[int, ...], list[Cell]] | None:
    """The shape and the numbers of a rectangular array. C fills what is declared and not written with zeros."""
    shapes: set[tuple[int, ...]] = set()
    cells = []
    for item in group.items:
        if (number := number_in(item, language)) is not None:
            shapes.add(())
            cells.append(Cell(number, item[0].start))
        elif len(item) <= 2 and item[-1].kind == "group" and (len(item) == 1 or item[0].text in ("vec!", "&")):
            if not (inner := _leaves(item[-1], language, declared[1:])):
                return None
            shapes.add(inner[0])
            cells += inner[1]
        else:
            return None
    if len(shapes) != 1:
        return None
    shape = (len(group.items), *shapes.pop())
    size = math.prod(declared)
    fits = declared and len(cells) <= size <= min(LARGEST_PADDED, 100 * len(cells))
    if fits and (len(shape) == 1 or shape[1:] == tuple(declared[1:])):
        return tuple(declared), cells + [Cell("0", group.start)] * (size - len(cells))
    return shape, cells


def _declaration(before: Sequence[Piece]) -> tuple[str, list[int]]:
    """The name that is assigned to, and the sizes in `t[2][2][3] =`."""
    equals = next((n for n, piece in enumerate(before) if piece.text in ("=", ":", "->", "=>", ":=")), 0)
    left = list(before[:equals])
    sizes: list[str] = []
    while left and left[-1].kind == "group":
        sizes[:0] = ["".join(piece.text for piece in item) for item in left.pop().items] or [""]
    name = left[-1].text.strip("\"'") if left else ""
    if len(left) > 1 and left[-2].kind == "word" and all(size.isdecimal() and len(size) < 7 for size in sizes):
        return name, [int(size) for size in sizes if before[equals - 1].text == "["]
    return "_".join([name, *filter(str.isdecimal, sizes)]) if len(left) < 2 else name, []


def arrays_in(group: Piece, language: str, outer: str = "") -> Iterator[Array]:
    """The outermost arrays that are assigned to a name, or that stand alone."""
    for item in group.items:
        for caller, first, last in chains(item):
            name, declared = _declaration(item[:first] if first < LONGEST_DECLARATION else ())
            listed = not caller or caller == "vec!" or item[last].text == "{"
            alone = len(item) == 1 and not group.text and item[0].size > 30
            found = _leaves(item[last], language, ()) if listed and (name or outer or alone) else None
            if declared and not (found and found[0][-1] == declared[-1] and len(found[0]) == len(declared) == 2):
                found = _leaves(item[last], language, declared)
            if listed and name and not found and len(item[last].items) >= 2 * min(STRIDES):
                cells = [Cell(number_in(entry, language), entry[0].start) for entry in item[last].items]
                found = ((len(cells),), cells) if 5 * sum(not cell.number for cell in cells) < len(cells) else None
            if found and found[0] != (1,):
                yield Array(name or outer, *found, item[last].start, item[last].end)
            else:
                wraps = caller and len(item[last].items) < 4
                yield from arrays_in(item[last], language, (name or outer) if wraps else "")


def _is_rows(cells: list[Cell], width: int) -> bool:
    """A tensor is mostly zeros, and has no columns of labels."""
    some = cells[: 200 * width]
    columns = [some[n::width] for n in range(width)]
    of_labels = sum(10 * sum(cell.is_label for cell in column) >= 9 * len(column) for column in columns)
    large = sum(cell.magnitude >= 0.5 and cell.is_label for cell in some)
    return of_labels >= max(5, width - 3) and 4 * large > len(some)


def holds_records(array: Array) -> bool:
    return 6 <= array.shape[-1] < 2 * min(STRIDES) and _is_rows(array.cells, array.shape[-1])


def flat_records(array: Array) -> list[Record]:
    """The rows of an array that has them one after the other."""
    cells = array.cells
    if len(array.shape) == 1 and len(cells) >= 2 * min(STRIDES):
        telling = [n for n, cell in enumerate(cells[:1000]) if not cell.is_label]
        for width in sorted(STRIDES, key=lambda width: len({n % width for n in telling})):
            if telling and len(cells) % width == 0 and _is_rows(cells, width):
                rows = (cells[n : n + width] for n in range(0, len(cells), width))
                return [Record("", array.name, row, row[0].start, row[-1].start + 1) for row in rows]
    return []


def column_records(arrays: list[Array]) -> Iterator[tuple[list[Array], list[Record]]]:
    """Arrays of one length whose names make a header, such as `j1_vec` to `f_vec`, and their rows."""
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
