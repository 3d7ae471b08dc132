"""The names in modules and classes that a function depends on, and fingerprints of what they are bound to.

Where a fresh process has another fingerprint, the caller has patched something. That process imports this file.
"""

import contextlib
import functools
import hashlib
import importlib
import json
import numbers
import runpy
import sys
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from types import BuiltinFunctionType, CodeType, FunctionType, MethodType, ModuleType, SimpleNamespace
from typing import Any, NamedTuple

MAIN = "__main__"
NUMERICAL_STDLIB = ("math", "cmath", "decimal", "fractions", "operator")
"""The rest of the standard library is left alone, because notebooks and test runners patch it for their own ends."""
ATOMS = (type(None), bool, int, float, complex, str, bytes)
COLLECTIONS = (list, tuple, set, frozenset, deque)
MOST_NESTING = 30
ABSENT, NO_MODULE = "absent", "no module"


class Place(NamedTuple):
    """Where a name is bound: in a module, or in one of its classes."""

    module: str
    owner: str
    """The qualified name of a class in it, if any."""
    name: str

    def __str__(self) -> str:
        return ".".join(filter(None, self))


def attribute(holder: Any, dotted: str) -> Any:
    """Look up a dotted name, and return None if a part of it is missing."""
    for name in filter(None, dotted.split(".")):
        holder = getattr(holder, name, None)
    return holder


def is_found_by_name(item: Any) -> bool:
    """Tell whether the object's module and qualified name lead back to it."""
    module, name = sys.modules.get(getattr(item, "__module__", None) or ""), getattr(item, "__qualname__", None)
    return module is not None and isinstance(name, str) and attribute(module, name) is item


def home_of(function: FunctionType) -> str | None:
    """Name the module whose globals the function has, if any."""
    name = function.__globals__.get("__name__", "")
    return name if getattr(sys.modules.get(name), "__dict__", None) is function.__globals__ else None


def _is_stdlib(module: str) -> bool:
    file = str(_attributes(sys.modules.get(module)).get("__file__") or sys.base_prefix)
    is_builtin = module.partition(".")[0] in sys.stdlib_module_names and module != MAIN
    return is_builtin and file.startswith((sys.base_prefix, sys.base_exec_prefix))


@functools.cache
def is_installed(module: str) -> bool:
    """Tell whether a module is in the standard library or an installed package, and so is not the user's own."""
    folders = Path(str(_attributes(sys.modules.get(module)).get("__file__"))).parts
    return _is_stdlib(module) or (module != MAIN and bool({"site-packages", "dist-packages"} & set(folders)))


def _attributes(item: Any) -> Mapping[str, Any]:
    """Copy an object's `__dict__` without running its attribute hooks."""
    with contextlib.suppress(Exception):
        return dict(object.__getattribute__(item, "__dict__"))
    return {}


def _is_array(item: Any) -> bool:
    return hasattr(type(item), "__array__")


def is_plain_data(item: Any, nesting: int = 0) -> bool:
    """Tell whether it holds only numbers, strings and arrays, in containers of any kind."""
    if isinstance(item, (dict, *COLLECTIONS)):
        return nesting < MOST_NESTING and all(is_plain_data(part, nesting + 1) for part in _parts(item))
    return isinstance(item, (*ATOMS, numbers.Number)) or _is_array(item)


def cell_contents(function: FunctionType) -> Iterator[tuple[int, Any]]:
    """Yield the index and value of each variable of the closure that is set."""
    for place, cell in enumerate(function.__closure__ or ()):
        with contextlib.suppress(ValueError):
            yield place, cell.cell_contents


def _parts(item: Any) -> Iterable[Any]:
    """List what an object holds. For one from an installed library, that is only the function that it wraps."""
    kind = type(item)
    if kind is FunctionType:
        return [item.__defaults__, item.__kwdefaults__, *cell_contents(item), item.__dict__.get("__wrapped__")]
    if issubclass(kind, dict):
        return list(dict.items(item))
    if issubclass(kind, COLLECTIONS):
        return list(item)
    if issubclass(kind, (MethodType, staticmethod, classmethod)):
        return [item.__func__, getattr(item, "__self__", None)]
    if issubclass(kind, functools.partial):
        return [item.func, item.args, item.keywords]
    if issubclass(kind, property):
        return [item.fget]
    if kind is SimpleNamespace or not is_installed(str(kind.__module__)):
        slots = [getattr(item, name, None) for name in getattr(kind, "__slots__", ())]
        return [_attributes(item), *slots]
    return [_attributes(item).get(name) for name in ("__wrapped__", "pyfunc", "py_func", "func")]


def _names_in(code: CodeType) -> Iterator[str]:
    """Yield the names that the code mentions. Strings count too, since they may be given to `getattr`."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)
        elif isinstance(constant, str) and constant.isidentifier():
            yield constant


class Dependencies:
    """Collects all that some objects may use: whatever they hold, and each name that their code mentions.

    `names` are the names that are mentioned, and `bound` their values in the modules and classes that were reached.
    """

    def __init__(self, roots: Iterable[Any]) -> None:
        self.bound: dict[Place, Any] = {}
        self.names: set[str] = set()
        self._seen: dict[int, Any] = {}
        self._unread: dict[tuple[str, str], dict[str, Any]] = {}
        self._pending = list(roots)
        while self._pending:
            while self._pending:
                self._visit(self._pending.pop())
            self._read_mentioned()

    def _read_mentioned(self) -> None:
        """Record and queue the members of known modules and classes whose names have been mentioned."""
        for (module, owner), unread in self._unread.items():
            for name in sorted(self.names & unread.keys()):
                value = unread.pop(name)
                if callable(value) or not name.startswith("__"):
                    self.bound[Place(module, owner, name)] = value
                    self._pending.append(value)

    def _visit(self, item: Any) -> None:
        kind = type(item)
        if kind in ATOMS or id(item) in self._seen:
            return
        self._seen[id(item)] = item
        if issubclass(kind, ModuleType):
            self._visit_module(item)
        elif issubclass(kind, type):
            self._visit_class(item)
        else:
            self._pending += [kind, *_parts(item)]
        if kind is FunctionType and not _is_stdlib(home_of(item) or MAIN):
            self._visit_function(item)
        if callable(item) and is_found_by_name(item):
            self._visit_name(item.__module__, item.__qualname__)

    def _visit_name(self, module: str, qualified: str) -> None:
        """Follow an object's own name, under which another process will look it up."""
        self.names.update(qualified.split("."))
        self._pending.append(sys.modules[module])

    def _visit_module(self, module: ModuleType) -> None:
        name = str(_attributes(module).get("__name__"))
        if sys.modules.get(name) is not module:
            self._pending += _attributes(module).values()
        elif name in NUMERICAL_STDLIB or not _is_stdlib(name):
            self._unread[name, ""] = dict(_attributes(module))

    def _visit_class(self, kind: type) -> None:
        if _is_stdlib(str(kind.__module__)):
            return
        members = dict(vars(kind))
        self._pending += kind.__bases__
        self.names.update(name for name in members if name.startswith("__"))
        if is_found_by_name(kind):
            self._unread[kind.__module__, kind.__qualname__] = members
        else:
            self._pending += members.values()

    def _visit_function(self, function: FunctionType) -> None:
        names, home = set(_names_in(function.__code__)), home_of(function)
        self.names |= names
        if home is None:
            self._pending += [function.__globals__.get(name) for name in names]
        else:
            self._pending.append(sys.modules[home])
        if not is_installed(home or MAIN):  # what it imports when it is called
            package = function.__globals__.get("__package__")
            self._pending += [sys.modules.get(each) for name in names for each in (name, f"{package}.{name}")]


def _identity(item: Any) -> Any:
    """Return what tells an object from others of its type, besides its parts."""
    kind = type(item)
    if kind is FunctionType:
        return str(item.__globals__.get("__name__")).replace("<run_path>", MAIN)
    if kind is BuiltinFunctionType or issubclass(kind, (type, ModuleType)):
        return getattr(item, "__qualname__", item.__name__), kind is BuiltinFunctionType and item.__module__
    with contextlib.suppress(Exception):
        if _is_array(item) and (array := item.__array__()).dtype != object:
            return array.shape, hashlib.sha256(array.tobytes()).digest()
        if _is_array(item):
            return fingerprint(item.tolist())
        is_value = kind.__hash__ is not None and kind.__eq__ is not object.__eq__  # type: ignore[comparison-overlap]
        if is_value and not callable(item) and not issubclass(kind, COLLECTIONS):
            return hex(item) if isinstance(item, int) else repr(item).partition(" at 0x")[0]
        if callable(item):
            return str(item.__name__)
    return None


def _digest(words: Any) -> str:
    return hashlib.sha256(ascii(words).encode()).hexdigest()


def _code_fingerprint(code: CodeType) -> str:
    return _digest([code.co_code, code.co_names, *map(fingerprint, code.co_consts)])


def fingerprint(item: Any, within: tuple[int, ...] = ()) -> str:
    """Return a digest that is the same in every process for the same code and data."""
    kind = type(item)
    if kind in ATOMS:
        return hex(item) if kind is int else repr(item)
    if kind is CodeType:
        return _code_fingerprint(item)
    if id(item) in within or len(within) > MOST_NESTING:
        return "again"
    parts = [] if issubclass(kind, (type, ModuleType)) else list(_parts(item))
    if kind is FunctionType:
        parts.append(item.__code__)
    fingerprints = [fingerprint(part, (*within, id(item))) for part in parts]
    if issubclass(kind, (dict, set, frozenset)):
        fingerprints.sort()
    return _digest([kind.__qualname__, _identity(item), fingerprints])


def write_fresh_fingerprints(path: str, script: str | None) -> None:
    """Replace the list of places in a file by their fingerprints here. `script` stands for the main module."""
    main = SimpleNamespace(**runpy.run_path(script)) if script else None

    @functools.cache
    def imported(name: str) -> Any:
        with contextlib.suppress(Exception, SystemExit):
            return main if name == MAIN else importlib.import_module(name)
        return None

    def at(place: Place) -> str:
        if imported(place.module) is None:
            return NO_MODULE
        members = getattr(attribute(imported(place.module), place.owner), "__dict__", {})
        return fingerprint(members[place.name]) if place.name in members else ABSENT

    places = [Place(*each) for each in json.loads(Path(path).read_bytes())]
    for place in places:
        imported(place.module)
    Path(path).write_text(json.dumps([at(place) for place in places]), encoding="utf-8")
