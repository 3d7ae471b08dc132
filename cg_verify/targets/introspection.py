"""Reads a function's signature where the function lives.

Like the worker, this file runs by itself: Python 3.8 or later, standard library only.
"""

from __future__ import annotations

import contextlib
import importlib.util
import inspect
import json
import types
from pathlib import Path
from typing import Any


def _described(parameter: inspect.Parameter) -> dict[str, Any]:
    """Describe a parameter with the fields of `parameters.Parameter`."""
    default, optional = parameter.default, parameter.default is not parameter.empty
    is_option = optional and (isinstance(default, (bool, str)) or callable(default))
    return {"name": parameter.name, "kind": parameter.kind.name, "optional": optional, "is_option": is_option}


def _parameters(function: Any) -> list[dict[str, Any]] | None:
    """List a function's parameters, if they can be read. A decorator's own count, unless it just passes them on."""
    with contextlib.suppress(Exception):
        found = inspect.signature(function, follow_wrapped=False).parameters.values()
        if not any(each.kind == each.VAR_POSITIONAL for each in found):
            return [_described(each) for each in found]
    with contextlib.suppress(Exception):
        inner = function.pyfunc if type(function).__name__ == "vectorize" else function
        return [_described(each) for each in inspect.signature(inner).parameters.values()]
    return None


def _has_borrowed_names(function: Any) -> bool:
    """Tell whether the parameters are those of a function behind a decorator, which may change the labels."""
    with contextlib.suppress(Exception):
        found = inspect.signature(function, follow_wrapped=False).parameters.values()
        if not any(each.kind == each.VAR_POSITIONAL for each in found):
            return False
    return hasattr(function, "__wrapped__")


def undecorated(function: Any) -> Any:
    """Return the function or the bound method behind all decorators."""
    inner = inspect.unwrap(function)
    return types.MethodType(inner, function.__self__) if inspect.ismethod(function) and inner is not function else inner


def _is_unbound(owner: Any, name: str) -> bool:
    """Tell whether `owner.name` is a method that still needs an instance."""
    member = inspect.getattr_static(owner, name, None) if isinstance(owner, type) else None
    is_method = hasattr(member, "__get__") and not isinstance(member, (staticmethod, classmethod))
    return is_method and not inspect.ismethod(getattr(owner, name))


def _signature(function: Any, owner: Any, name: str) -> dict[str, Any]:
    """Describe a function with the fields of `parameters.Signature`."""
    is_class = isinstance(function, type) and any("__call__" in vars(base) for base in function.__mro__)
    if is_class:
        owner, function = function, function.__call__
    return {
        "parameters": _parameters(function),
        "is_wrapped": hasattr(function, "__wrapped__"),
        "has_borrowed_names": _has_borrowed_names(function),
        "has_numpy": importlib.util.find_spec("numpy") is not None,
        "is_class": is_class,
        "constructor": (_parameters(owner) or []) if is_class or _is_unbound(owner, name) else None,
    }


def write_signature(function: Any, owner: Any, name: str, path: str) -> None:
    """Write a function's signature to `path` as JSON, or nothing if it cannot be read.

    `function` is the attribute `name` of `owner`, if it has an owner.
    """
    with contextlib.suppress(Exception):
        Path(path).write_text(json.dumps(_signature(function, owner, name)), encoding="utf-8")
