"""Pickles an object for a worker, together with the bindings in which this process differs from a fresh one."""

import contextlib
import functools
import importlib
import io
import pickle
import sys
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from types import CellType, CodeType, FunctionType
from typing import Any

import cloudpickle

from cg_verify.targets.bindings import MAIN, Place, attribute, cell_contents, home_of, is_found_by_name

CACHED = type(functools.cache(int))
FUNCTION_STATE = ("__name__", "__qualname__", "__module__", "__defaults__", "__kwdefaults__", "__dict__")


def _owner_at(place: Place) -> Any:
    return attribute(importlib.import_module(place.module), place.owner)


def _value_at(place: Place) -> Any:
    return getattr(_owner_at(place), place.name)


def _empty_function(code: CodeType, module: str) -> FunctionType:
    """Rebuild a function in the worker, with its module's globals. `_fill_function` then adds the rest."""
    cells = tuple(CellType() for _ in code.co_freevars)
    return FunctionType(code, vars(importlib.import_module(module)), closure=cells)


def _fill_function(function: FunctionType, state: tuple[dict[str, Any], list[tuple[int, Any]]]) -> None:
    attributes, contents = state
    for name, value in attributes.items():
        setattr(function, name, value)
    for place, value in contents:
        (function.__closure__ or ())[place].cell_contents = value


def _cached(function: Any, parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


@contextlib.contextmanager
def _by_value(modules: Collection[str]) -> Iterator[None]:
    """Have cloudpickle copy the contents of these modules, instead of referring to them by name."""
    added = [sys.modules[name] for name in set(modules) - cloudpickle.list_registry_pickle_by_value()]
    for module in added:
        cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        for module in added:
            cloudpickle.unregister_pickle_by_value(module)


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Pickles like cloudpickle, but sends no changed function by name, and keeps a function's module globals."""

    def __init__(self, file: io.BytesIO, changed: Mapping[Place, Any], kept: Mapping[Place, Any], local: set[str]):
        super().__init__(file)
        values = [value.__func__ if isinstance(value, staticmethod) else value for value in changed.values()]
        self._changed, self._local = set(map(id, values)), local | {MAIN}
        self._sentinels = {id(value): place for place, value in kept.items() if type(value) is object}

    def _goes_by_name(self, item: Any) -> bool:
        return is_found_by_name(item) and id(item) not in self._changed and item.__module__ not in self._local

    def reducer_override(self, item: Any) -> Any:
        if id(item) in self._sentinels:
            return _value_at, (self._sentinels[id(item)],)
        if type(item) is CACHED and not self._goes_by_name(item):
            return _cached, (item.__wrapped__, item.cache_parameters())
        if type(item) is not FunctionType or self._goes_by_name(item):
            return super().reducer_override(item)
        if (home := home_of(item)) and home not in self._local:
            state = {name: getattr(item, name) for name in FUNCTION_STATE}, list(cell_contents(item))
            return _empty_function, (item.__code__, home), state, None, None, _fill_function
        with _by_value([item.__module__] if is_found_by_name(item) else []):
            return super().reducer_override(item)


def packed(item: Any, changed: Mapping[Place, Any], kept: Mapping[Place, Any], local: set[str]) -> bytes:
    """Pickle an object and the `changed` bindings.

    `kept` are the bindings that a fresh process has too, and `local` the modules that it cannot import.
    """
    file = io.BytesIO()
    with _by_value(local):
        _Pickler(file, changed, kept, local).dump((item, dict(changed)))
    return file.getvalue()


def unpack(path: str) -> Any:
    """Load the object in the worker, and apply the changed bindings there."""
    item, changed = pickle.loads(Path(path).read_bytes())
    for place, value in changed.items():
        setattr(_owner_at(place), place.name, value)
    return item
