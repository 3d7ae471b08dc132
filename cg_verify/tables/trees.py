"""Rows from JSON: records, arrays of cells, columns, and nested keys."""

import json
import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from cg_verify.errors import NESTING
from cg_verify.tables.cells import is_header, read_heading
from cg_verify.tables.rows import Row, Section, label_count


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
    if type(node) is not list or not all(type(item) is not list or len(item) <= 6 for item in node):
        return None
    flat = [entry for item in node for entry in (item if type(item) is list else [item])]
    few = len(flat) == len(node) or len(flat) <= 9
    return flat if few and not any(isinstance(entry, list) for entry in flat) else None


def _fields(node: Pairs) -> list[tuple[str, Any]]:
    """An object's scalars, with "j": [1, 1, 0] spread out as j1, j2 and j3."""
    fields = []
    for key, value in node:
        if not isinstance(value, list):
            fields.append((key, value))
        elif len(value) in (3, 6) and (flat := _flat(value)) and label_count(list(map(_cell, flat))) == len(flat):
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
    roles = [read_heading(name).role for name in names]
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


class _Walk:
    def __init__(self) -> None:
        self._header: tuple[str, ...] = ()

    def rows(
        self, node: Any, path: str, keys: list[str], inherited: list[tuple[str, Any]], quantity: str | None, depth: int
    ) -> Iterator[Row]:
        """`keys` are the labels among the keys on the way here, and `inherited` the labels of enclosing records."""
        NESTING.enforce("the JSON", depth)
        if not isinstance(node, list):
            yield from [(path, [*keys, _cell(node)], Section((), quantity))] if keys else []
        elif type(node) is Pairs:
            yield from self._object(node, path, keys, inherited, quantity, depth)
        elif (flat := _flat(node)) is None:
            for number, child in enumerate(node):
                yield from self.rows(child, f"{path}[{number}]", keys, inherited, quantity, depth + 1)
        elif is_header(cells := list(map(_cell, flat))):
            self._header = tuple(cells)
        elif cells:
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
        quantity = next((value for name, value in fields if name == "quantity" and value in ("cg", "3j")), quantity)
        for key, child in node:
            words = re.sub(r"[<>()\[\]{}|;,_]|\b2?[jmJM]\d?=", " ", key).split()
            found = words if label_count(words) or (keys and not isinstance(child, list)) else []
            if key != "index" and (found or isinstance(child, list)):
                yield from self.rows(
                    child, f"{path}[{json.dumps(key[:60])}]", keys + found, labels, quantity, depth + 1
                )


def read_tree(tree: Any) -> Iterator[Row]:
    return _Walk().rows(tree, "$", [], [], None, 0)


_LINES = _Walk()


def read_record_line(number: int, line: str) -> list[Row]:
    """One line of JSON Lines. If it is damaged, it comes back as a single cell."""
    try:
        tree = parse(line.rstrip(", \t"))
    except json.JSONDecodeError:
        return [(number, [line], Section(quantity="damaged"))]
    return [(number, cells, section) for _, cells, section in _LINES.rows(tree, "", [], [], None, 0)]
