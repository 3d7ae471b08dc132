"""Rows from JSON: records, arrays of cells, columns, and nested keys."""

import json
import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from cg_verify.errors import NESTING
from cg_verify.symbols.registry import QUANTITIES
from cg_verify.symbols.signatures import UNDECLARED, Declared
from cg_verify.tables.cells import is_header, read_heading, read_headings
from cg_verify.tables.layout import is_number
from cg_verify.tables.quantities import MAX_LABELS, MIN_LABELS, symbol_named_in
from cg_verify.tables.rows import Row, Section, label_count
from cg_verify.tables.split_values import names_a_part
from cg_verify.tables.tensors import SAMPLE_ENTRIES, Tensor, holds_rows, indices, is_tensor, read_tensors


class JsonObject(list[tuple[str, Any]]):
    """A JSON object as a list of pairs, so that repeated keys are kept."""


# Numbers stay as they were typed, which is what they are judged by.
_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=JsonObject)


def parse(text: str) -> Any:
    try:
        return _DECODER.decode(text)
    except RecursionError:
        raise NESTING.refusal("the JSON") from None


def _cell(value: Any) -> str:
    return value if type(value) is str else "" if value is None else json.dumps(value)[:200]


def _as_flat_row(node: Any) -> list[Any] | None:
    """Flattens an array of scalars, or of scalars and short arrays of them. Returns None for anything else."""
    if type(node) is not list:
        return None
    ends_in_a_value = bool(node) and type(node[-1]) is not list
    lengths = (*range(7), MAX_LABELS) if ends_in_a_value else range(7)
    if not all(type(item) is not list or len(item) in lengths for item in node):
        return None
    flat = [entry for item in node for entry in (item if type(item) is list else [item])]
    few = len(flat) == len(node) or len(flat) <= (MAX_LABELS + 1 if ends_in_a_value else MAX_LABELS)
    return flat if few and not any(isinstance(entry, list) for entry in flat) else None


def _is_row_with_nested_value(node: list[Any]) -> bool:
    """Tells whether an array is labels beside an object or an array that is no part of a row."""
    if type(node) is not list or not MIN_LABELS < len(node) <= MAX_LABELS + 1:
        return False
    scalars = [item for item in node if type(item) is str]
    return len(scalars) < len(node) and label_count(scalars) >= MIN_LABELS and _as_flat_row(node) is None


def _fields(node: JsonObject) -> list[tuple[str, Any]]:
    """Returns an object's scalars, with "j": [1, 1, 0] spread out as j1, j2 and j3."""
    fields = []
    for key, value in node:
        if not isinstance(value, list):
            fields.append((key, value))
        elif (
            len(value) in (3, 6, MAX_LABELS)
            and (flat := _as_flat_row(value))
            and label_count(list(map(_cell, flat))) == len(flat)
        ):
            fields += [(f"{key}{number}", entry) for number, entry in enumerate(flat, 1)]
    return fields


def _columns(node: JsonObject) -> dict[str, dict[str, Any]] | None:
    """Reads an object of columns, such as {"j1": [...], "j2": [...]}. Each column may also be keyed by row."""
    columns = {
        key: dict(value if type(value) is JsonObject else enumerate(value))
        for key, value in node
        if isinstance(value, list)
    }
    return columns if is_header(list(columns)) else None  # type: ignore[return-value]


@lru_cache(maxsize=1024)
def _record_columns(names: tuple[str, ...]) -> tuple[list[int], tuple[str, ...]] | None:
    """Returns the positions and names of the fields that matter, or None if these are not the keys of a record.

    They come in a fixed order, so that records which differ only in other keys share one layout.
    """
    roles = [heading.role for heading in read_headings(names)]
    has_value = "value" in roles or "square" in roles
    places = list(range(len(names)))
    if is_header(list(names)) and has_value:
        places = sorted(
            (n for n in places if roles[n] not in ("", "skip")),
            key=lambda n: (roles[n][0] not in "jm", roles[n], names[n]),
        )
        # These come last, since baselines know a wrong value by the number of its column.
        places += [n for n, name in enumerate(names) if not roles[n] and names_a_part(name)]
    elif not is_header(list(names)) and not (has_value and any(name.endswith("6") for name in names)):
        return None
    return places, tuple(names[n] for n in places)


def _as_tensor(node: list[Any], name: str, path: str, known: int) -> Tensor | None:
    """Returns the array as a tensor, if it is rectangular and looks like values without their labels."""
    shape, level = [len(node)], node
    while level and type(level[0]) is list:
        shape.append(len(level[0]))
        if len(shape) == 2 and len(node) > SAMPLE_ENTRIES and holds_rows(_head(node), shape[1], known):
            return None
        if any(type(item) is not list or len(item) != shape[-1] for item in level):
            return None
        level = [entry for item in level for entry in item]
    if len(shape) > NESTING.most or any(isinstance(entry, list) for entry in level):
        return None

    def place(flat: int) -> str:
        return path + "".join(f"[{index}]" for index in indices(flat, tuple(shape)))

    tensor = Tensor(name, tuple(shape), list(map(_cell, level)), place)
    return tensor if is_tensor(tensor, known) else None


def _head(rows: list[Any]) -> list[str]:
    return [_cell(entry) for row in rows[:SAMPLE_ENTRIES] if type(row) is list for entry in row]


def _are_short_rows(node: list[Any], known: int) -> bool:
    """Tells whether these are several rows whose other labels stand outside them, rather than the parts of one."""
    if not known or len(node) < 2 or any(type(row) is not list or len(row) != len(node[0]) for row in node):
        return False
    return holds_rows(_head(node), len(node[0]), known)


def _depth(node: Any) -> int:
    depth = 0
    while type(node) is list and node:
        node, depth = node[0], depth + 1
    return depth


def _titled(rows: Iterator[Row], title: str) -> Iterator[Row]:
    return ((place, cells, section._replace(title=section.title or title)) for place, cells, section in rows)


class _Walk:
    """Walks a JSON document, and yields its rows."""

    def __init__(self, tensors: list[Tensor] | None = None) -> None:
        self._header: tuple[str, ...] = ()
        self._tensors = tensors
        """Arrays of values are collected here, to be read together."""

    def collect_tensor(self, node: Any, path: str, keys: list[str], fields: list[tuple[str, Any]]) -> bool:
        """Sets the node aside if it is a tensor, and tells whether it is.

        `fields` are the scalars beside the array, which may state its j or its shape.
        """
        if self._tensors is None or type(node) is not list or len(keys) >= 5:
            return False
        names = [value for key, value in fields if key in ("name", "key", "id", "label") and type(value) is str]
        labels = [f"{key}={value}" for key, value in fields if read_heading(key).role[:1] == "j"]
        tensor = _as_tensor(node, " ".join([path, *names, *labels]), path, len(keys or labels))
        if tensor:
            self._tensors.append(tensor)
        return tensor is not None

    def rows(
        self, node: Any, path: str, keys: list[str], inherited: list[tuple[str, Any]], quantity: str | None, depth: int
    ) -> Iterator[Row]:
        """Yields the rows in a node.

        `keys` are the labels among the keys on the way here, and `inherited` the labels of enclosing records.
        """
        NESTING.enforce("the JSON", depth)
        if not isinstance(node, list) or (not node and len(keys) >= MIN_LABELS):
            if keys:
                yield path, [*keys, _cell(node)], Section((), quantity)
        elif _is_row_with_nested_value(node):
            yield path, keys + list(map(_cell, node)), Section(() if keys else self._header, quantity)
        elif type(node) is JsonObject:
            yield from self._object(node, path, keys, inherited, quantity, depth)
        elif (flat := _as_flat_row(node)) is None or _are_short_rows(node, len(keys or inherited)):
            for number, child in enumerate(node):
                if _depth(child) < 2 or not self.collect_tensor(child, f"{path}[{number}]", keys, inherited):
                    yield from self.rows(child, f"{path}[{number}]", keys, inherited, quantity, depth + 1)
        elif is_header(cells := list(map(_cell, flat))):
            self._header = tuple(cells)
        elif cells:
            if not keys and len(cells) < 6 <= len(cells) + len(inherited):
                keys = [_cell(value) for _, value in sorted(inherited, key=lambda field: read_heading(field[0]).role)]
            yield path, keys + cells, Section(() if keys else self._header, quantity)

    def _object(
        self,
        node: JsonObject,
        path: str,
        keys: list[str],
        inherited: list[tuple[str, Any]],
        quantity: str | None,
        depth: int,
    ) -> Iterator[Row]:
        nested = any(isinstance(value, list) for _, value in node)
        if nested and (columns := _columns(node)):
            for row in dict.fromkeys(row for column in columns.values() for row in column):
                yield (
                    f"{path}[*][{row}]",
                    [_cell(column.get(row)) for column in columns.values()],
                    Section(tuple(columns), quantity),
                )
            return
        fields = inherited + (_fields(node) if nested else node)
        names = tuple([name for name, _ in fields])
        holds_rows = nested and any(
            isinstance(value, list) and any(type(item) is JsonObject for item in value[:1]) for _, value in node
        )
        if not holds_rows and (record := _record_columns(names)):
            yield path, [_cell(fields[n][1]) for n in record[0]], Section(record[1], quantity)
            return
        if len(keys) >= 5 and not label_count([key for key, _ in node]):  # such as {"exact": ..., "value": ...}
            values = [_cell(value) for _, value in fields]
            has_value = any(map(is_number, values))
            yield path, keys + values, Section(("",) * len(keys) + names, quantity if has_value else "damaged")
            return
        labels = [(name, value) for name, value in fields if read_heading(name).role[:1] in ("j", "m")]
        if len(labels) > 2 and not nested:  # a record that has lost some of its fields
            yield path, [_cell(value) for _, value in fields], Section(names, "damaged")
            return
        quantity = next((value for name, value in fields if name == "quantity" and value in QUANTITIES), quantity)
        for key, child in node:
            words = re.sub(r"[<>()\[\]{}|;,_]|\b2?[jmJM]\d?=", " ", key).split()
            found = words if label_count(words) or (keys and not isinstance(child, list)) else []
            is_shape = key == "shape" and _depth(child) == 1 and len(child) < 5
            if key == "index" or is_shape or not (found or isinstance(child, list)):
                continue
            inner = f"{path}[{json.dumps(key[:60])}]"
            if not self.collect_tensor(child, inner, keys + found, fields):
                rows = self.rows(child, inner, keys + found, labels, quantity, depth + 1)
                yield from _titled(rows, title) if not found and (title := symbol_named_in(key[:60])) else rows


def read_tree(tree: Any, declared: Declared = UNDECLARED) -> Iterator[Row]:
    """Yields the rows of a parsed JSON document."""
    tensors: list[Tensor] = []
    walk = _Walk(tensors)
    if not walk.collect_tensor(tree, "$", [], []):
        yield from walk.rows(tree, "$", [], [], None, 0)
    yield from read_tensors(tensors, declared)


_LINES = _Walk()


def read_record_line(number: int, line: str) -> list[Row]:
    """Reads one line of JSON Lines. If it is damaged, it comes back as a single cell."""
    try:
        tree = parse(line.rstrip(", \t"))
    except json.JSONDecodeError:
        return [(number, [line], Section(quantity="damaged"))]
    return [(number, cells, section) for _, cells, section in _LINES.rows(tree, "", [], [], None, 0)]
