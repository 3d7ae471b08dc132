"""One small declaration for each library, found by name. Other packages add theirs through an entry point."""

import ctypes.util
import importlib
import pkgutil
from importlib.metadata import PackageNotFoundError, entry_points, version

from cg_verify.errors import InputError
from cg_verify.targets.route import Adapter
from cg_verify.text import describe

GROUP = "cg_verify.adapters"
_BUILT_IN = {module.name.replace("_", "-"): module.name for module in pkgutil.iter_modules(__path__)}


def names() -> list[str]:
    """List the libraries that have an adapter, built in or from an entry point."""
    return sorted({*_BUILT_IN, *entry_points(group=GROUP).names})


def load(name: str) -> Adapter:
    """Import the adapter of this name, and no other. A library's own adapter takes the place of ours."""
    for entry in entry_points(group=GROUP, name=name):
        try:
            adapter = entry.load()
        except Exception as error:
            raise InputError(f"the adapter {name} ({entry.value}) could not be loaded: {describe(error)}") from None
        if not isinstance(adapter, Adapter):
            raise InputError(f"the entry point {name} ({entry.value}) is no cg_verify.api.Adapter")
        return adapter
    built_in: Adapter = importlib.import_module(f"{__name__}.{_BUILT_IN[name]}").ADAPTER
    return built_in


def installed_version(adapter: Adapter) -> str | None:
    """Return the library's version in this Python without importing it, or a system library's file name."""
    if adapter.system_install:
        return ctypes.util.find_library(adapter.package)
    try:
        return version(adapter.package)
    except PackageNotFoundError:
        return None
