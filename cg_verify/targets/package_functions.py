"""Lists the functions of a package, where the package lives.

Like the worker, this file runs by itself: Python 3.8 or later, standard library only.
"""

from __future__ import annotations

import contextlib
import importlib
import importlib.util
import inspect
import json
import pkgutil
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from types import ModuleType
from typing import Any

NOT_LIBRARY_CODE = re.compile(r"__main__|setup|conftest|tests?(_.*)?|.*_tests?|examples?|benchmarks?|docs?|scripts?")
MOST_MODULES = 2_000


def _modules_in(folders: Any, prefix: str) -> Iterator[tuple[str, str | None]]:
    """Yield the name and the source of each module in these folders and below, without importing any."""
    for found in pkgutil.iter_modules(folders):
        spec = found.module_finder.find_spec(found.name, None)
        if spec is None or NOT_LIBRARY_CODE.fullmatch(found.name):
            continue
        has_source = str(spec.origin).endswith(".py")
        yield prefix + found.name, Path(str(spec.origin)).read_text("utf-8", "replace") if has_source else None
        yield from _modules_in(spec.submodule_search_locations or [], f"{prefix}{found.name}.")


def _promising_modules(package: ModuleType, pattern: str) -> Iterator[ModuleType]:
    """Import only the modules whose name or source matches the pattern, since importing may do anything."""
    yield package
    modules = _modules_in(getattr(package, "__path__", []), f"{package.__name__}.")
    for name, source in islice(modules, MOST_MODULES):
        definitions = re.findall(r"^(?:def|class) \w+(?:\([^)]*)?", source or "", re.MULTILINE)
        if any(re.search(pattern, text, re.IGNORECASE) for text in (name.rpartition(".")[2], *definitions)):
            with contextlib.suppress(Exception, SystemExit):
                yield importlib.import_module(name)


def _parameters(function: Any) -> list[str]:
    with contextlib.suppress(Exception):
        return list(inspect.signature(function).parameters)
    return []


def write_functions(name: str, pattern: str, path: str) -> None:
    """Write a package's public functions to `path` as JSON: the module, the name and the parameters of each.

    One that several modules offer is listed under the package itself if that has it, and else where it is defined.
    """
    found: dict[int, tuple[str, str, list[str]]] = {}
    for module in _promising_modules(importlib.import_module(name), pattern):
        for key, value in vars(module).items():
            home = getattr(value, "__module__", None) if callable(value) else None
            is_foreign = isinstance(home, str) and home.lstrip("_").split(".")[0] != name.split(".")[0]
            if not callable(value) or isinstance(value, type) or key.startswith("_") or is_foreign:
                continue
            if id(value) not in found or (home == module.__name__ and found[id(value)][0] != name):
                found[id(value)] = module.__name__, key, _parameters(value)
    Path(path).write_text(json.dumps(list(found.values())), encoding="utf-8")
