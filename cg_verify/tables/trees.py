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
from cg_verify.tables.quantities import MOST_LABELS, named_in
from cg_verify.tables.rows import Row, Section, label_count
from cg_verify.tables.tensors import TRIED_ENTRIES, Tensor, holds_rows, indices, is_tensor, read_tensors


class Pairs(list[tuple[str, Any]]):
    """An object, with any repeated keys kept."""


# Numbers stay as they were typed, which is what they are judged by.
_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=Pairs)


def parse(text: str) -> Any:
    try:
        return _DECODER.decode(text)
    except RecursionError:
        raise NESTING.refusal("the JSON") from None


def _cell(value: Any) -> str:
    return value if type(value) is str else "" if value is None else json.dumps(value)[:200]


def _flat(node: Any) -> list[Any] | None:
    """An array of scalars, or of scalars and short arrays of them, as one list."""
    if type(node) is not list:
        return None
    ends_in_a_value = bool(node) and type(node[-1]) is not list
    lengths = (*range(7), *[MOST_LABELS] * ends_in_a_value)
    if not all(type(item) is not list or len(item) in lengths for item in node):
        return None
    flat = [entry for item in node for entry in (item if type(item) is list else [item])]
    few = len(flat) == len(node) or len(flat) <= MOST_LABELS + ends_in_a_value
    return flat if few and not any(isinstance(entry, list) for entry in flat) else None


def _fields(node: Pairs) -> list[tuple[str, Any]]:
    """An object's scalars, with "j": [1, 1, 0] spread out as j1, j2 and j3."""
    fields = []
    for key, value in node:
        if not isinstance(value, list):
            fields.append((key, value))
        elif (
            len(value) in (3, 6, MOST_LABELS)
            and (flat := _flat(value))
            and label_count(list(map(_cell, flat))) == len(flat)
        ):
            fields += [(f"{key}{number}", entry) for number, entry in enumerate(flat, 1)]
    return fields


def _columns(node: Pairs) -> dict[str, dict[str, Any]] | None:
    """{"j1": [...], "j2": [...]}, or the same with each column keyed by its row."""
    columns = {
        key: dict(value if type(value) is Pairs else enumerate(value)) for key, value in node if isinstance(value, list)
    }
    return columns if is_header(list(columns)) else None  # type: ignore[return-value]


@lru_cache(maxsize=1024)
def _record(names: tuple[str, ...]) -> tuple[list[int], tuple[str, ...]] | None:
    """If these are the keys of a record: the places and the names of the fields that matter.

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
    elif not is_header(list(names)) and not (has_value and any(name.endswith("6") for name in names)):
        return None
    return places, tuple(names[n] for n in places)


def _as_tensor(node: list[Any], name: str, path: str, known: int) -> Tensor | None:
    """The array, if it is rectangular and looks like values without their labels."""
    shape, level = [len(node)], node
    while level and type(level[0]) is list:
        shape.append(len(level[0]))
        if len(shape) == 2 and len(node) > TRIED_ENTRIES and holds_rows(_head(node), shape[1], known):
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
    return [_cell(entry) for row in rows[:TRIED_ENTRIES] if type(row) is list for entry in row]


def _are_short_rows(node: list[Any], known: int) -> bool:
    """Whether these are several rows that lack the labels which stand outside them, rather than the parts of one."""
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
    def __init__(self, tensors: list[Tensor] | None = None) -> None:
        self._header: tuple[str, ...] = ()
        self._tensors = tensors
        """Arrays of values are collected here, to be read together."""

    def is_collected(self, node: Any, path: str, keys: list[str], fields: list[tuple[str, Any]]) -> bool:
        """`fields` are the scalars beside the array, which may state its j or its shape."""
        if self._tensors is None or type(node) is not list or len(keys) >= 5:
            return False
        names = [value for key, value in fields if key in ("name", "key", "id", "label") and type(value) is str]
        labels = [f"{key}={value}" for key, value in fields if read_heading(key).role[:1] == "j"]
        tensor = _as_tensor(node, " ".join([path, *names, *labels]), path, len(keys or labels))
        self._tensors += [tensor] if tensor else []
        return tensor is not None

    def rows(
        self, node: Any, path: str, keys: list[str], inherited: list[tuple[str, Any]], quantity: str | None, depth: int
    ) -> Iterator[Row]:
        """`keys` are the labels among the keys on the way here, and `inherited` the labels of enclosing records."""
        NESTING.enforce("the JSON", depth)
        if not isinstance(node, list):
            yield from [(path, [*keys, _cell(node)], Section((), quantity))] if keys else []
        elif type(node) is Pairs:
            yield from self._object(node, path, keys, inherited, quantity, depth)
        elif (flat := _flat(node)) is None or _are_short_rows(node, len(keys or inherited)):
            for number, child in enumerate(node):
                if _depth(child) < 2 or not self.is_collected(child, f"{path}[{number}]", keys, inherited):
                    yield from self.rows(child, f"{path}[{number}]", keys, inherited, quantity, depth + 1)
        elif is_header(cells := list(map(_cell, flat))):
            self._header = tuple(cells)
        elif cells:
            if not keys and len(cells) < 6 <= len(cells) + len(inherited):
                keys = [_cell(value) for _, value in sorted(inherited, key=lambda field: read_heading(field[0]).role)]
            yield path, keys + cells, Section(() if keys else self._header, quantity)

    def _object(
        self,
        node: Pairs,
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
            isinstance(value, list) and any(type(item) is Pairs for item in value[:1]) for _, value in node
        )
        if not holds_rows and (record := _record(names)):
            yield path, [_cell(fields[n][1]) for n in record[0]], Section(record[1], quantity)
            return
        if len(keys) >= 5 and not label_count([key for key, _ in node]):  # such as {"exact": ..., "value": ...}
            yield path, keys + [_cell(value) for _, value in fields], Section(("",) * len(keys) + names, quantity)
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
            if not self.is_collected(child, inner, keys + found, fields):
                rows = self.rows(child, inner, keys + found, labels, quantity, depth + 1)
                yield from _titled(rows, title) if not found and (title := named_in(key[:60])) else rows


def read_tree(tree: Any, declared: Declared = UNDECLARED) -> Iterator[Row]:
    tensors: list[Tensor] = []
    walk = _Walk(tensors)
    if not walk.is_collected(tree, "$", [], []):
        yield from walk.rows(tree, "$", [], [], None, 0)
    yield from read_tensors(tensors, declared)


_LINES = _Walk()


def read_record_line(number: int, line: str) -> list[Row]:
    """One line of JSON Lines. If it is damaged, it comes back as a single cell."""
    try:
        tree = parse(line.rstrip(", \t"))
    except json.JSONDecodeError:
        return [(number, [line], Section(quantity="damaged"))]
    return [(number, cells, section) for _, cells, section in _LINES.rows(tree, "", [], [], None, 0)]
