"""Answers `audit PACKAGE`, for a package with no adapter, with the functions that look like symbols."""

import json
import re
import shlex
import tempfile
from dataclasses import replace
from pathlib import Path

from cg_verify.audit.opening import Pin, open_target, routes_of, unknown_target
from cg_verify.audit.settings import AuditSettings
from cg_verify.errors import InputError
from cg_verify.running import Progress
from cg_verify.symbols.signature_hints import SIGNATURE_HINTS
from cg_verify.targets import adapters, package_functions
from cg_verify.targets.client import LostError
from cg_verify.targets.python import PythonTarget
from cg_verify.text import counted, printable

SYMBOL_NAMES = r"clebsch|gord[ao]n|(?<![a-z])cgc?(?![a-z])|cleb|([369]|three|six|nine)_?j|racah|gaunt|w[369]|wigner"
PROMISING_SOURCE = rf"{SYMBOL_NAMES}|[jl]_?1\b.*[jl]_?2\b"
FEWEST_LABELS = 4
"""A function with another name looks like a symbol if so many of its parameters are named like labels."""
MOST_TRIED = 20


def _is_named_like_a_symbol(name: str) -> bool:
    return bool(re.search(SYMBOL_NAMES, re.sub("(?<=[a-z])(?=[A-Z][A-Za-z])", "_", name), re.IGNORECASE))


def _takes_labels(parameters: list[str]) -> bool:
    counts = (sum(hints.is_label(name) and len(name) > 1 for name in parameters) for hints in SIGNATURE_HINTS)
    return max(counts) >= FEWEST_LABELS


def _candidates(settings: AuditSettings, scratch: str, progress: Progress) -> list[str] | None:
    """Lists the package's likely functions as targets. None if there is no such package."""
    package, file = str(settings.target), Path(scratch, "functions.json")
    target = open_target(replace(settings, target=f"{package}:__name__"), scratch, progress)
    assert isinstance(target, PythonTarget)
    write = f"__import__('runpy').run_path({package_functions.__file__!r})['write_functions']"
    target.adapter = replace(target.adapter, setup=f"{write}({package!r}, {PROMISING_SOURCE!r}, {str(file)!r})")
    target.name = package
    try:
        target.greet(settings.timeouts())
    except InputError as error:
        if re.search(rf"No module named '{re.escape(package.partition('.')[0])}'", str(error)):
            return None
        raise
    functions = json.loads(file.read_bytes())
    named = [(module, name) for module, name, _ in functions if _is_named_like_a_symbol(name)]
    others = [(module, name) for module, name, parameters in functions if _takes_labels(parameters)]
    return [f"{module}:{name}" for module, name in dict.fromkeys(named + others)]


def _reading(settings: AuditSettings, scratch: str, progress: Progress) -> str | None:
    """Says how a function would be read, if it can be."""
    try:
        routes = routes_of(open_target(settings, scratch, progress), settings, settings.timeouts(), Pin())
    except (InputError, LostError):
        return None
    return routes[0].describe() if routes else None


def _listing(settings: AuditSettings, readings: dict[str, str | None], untried: list[str]) -> str:
    package = settings.target
    lines = [f"{package} has no adapter. {counted(len(readings) + len(untried), 'function')} in it may give symbols:"]
    not_read = "not understood; audit it by itself to see why"
    lines += [f"  {name}: {reading or not_read}" for name, reading in readings.items()]
    lines += [f"  {name}: not tried" for name in untried]
    if understood := [name for name, reading in readings.items() if reading]:
        words = shlex.split(settings.command_line(*understood))
        command = shlex.join(settings.python if word == "PYTHON" and settings.python else word for word in words)
        lines += ["Audit those that were understood with:", f"  {command}"]
    return "\n".join(map(printable, lines))


def refuse_a_package(settings: AuditSettings, progress: Progress) -> None:
    """Raises an InputError that lists a package's functions, if the target is the bare name of a package."""
    name = settings.target or ""
    is_module_name = all(part.isidentifier() for part in name.split("."))
    if not is_module_name or name.lower() in adapters.names() or Path(name).is_file():
        return
    with tempfile.TemporaryDirectory(prefix="cg-verify-", ignore_cleanup_errors=True) as scratch:
        found = _candidates(settings, scratch, progress)
        if not found and Path(name).exists():
            return  # a folder, and not a package
        if found is None:
            raise unknown_target(name)
        if not found:
            raise InputError(f"no function of {name} looks like a symbol; name one as in {name}:function")
        readings = {}
        for place, function in enumerate(found[:MOST_TRIED]):
            progress(f"Trying the functions of {name}", place / len(found[:MOST_TRIED]))
            readings[function] = _reading(replace(settings, target=function), scratch, progress)
    raise InputError(_listing(settings, readings, found[MOST_TRIED:]))
