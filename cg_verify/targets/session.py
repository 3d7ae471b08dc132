"""A function as it is in the process that asks for its audit, such as a notebook's kernel."""

import decimal
import functools
import json
import math
import sys
from collections.abc import Callable, Iterable
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, NamedTuple

from cg_verify.errors import InputError
from cg_verify.reference.coupling import NAMES
from cg_verify.targets import bindings, shipping, worker
from cg_verify.targets.answers import Answer, rough
from cg_verify.targets.bindings import MAIN, Dependencies, Place
from cg_verify.targets.calls import Call
from cg_verify.targets.client import StartError, Timeouts
from cg_verify.targets.python import PythonTarget, function_target
from cg_verify.targets.route import Adapter, Route, call_in_order
from cg_verify.targets.trials import ask, halves_for, probes_of
from cg_verify.text import describe

MOST_CHANGES_NAMED = 4
SAME_VALUE = 1e-14
"""The relative difference that the order of a library's own threads may make."""
MPMATH_BITS, DECIMAL_DIGITS = 53, 28
"""Their precisions in a fresh process."""
ADVICE = "Make that inside the function, or put both in a module and audit the string 'module:function'."


def importable_name(function: Callable[..., Any]) -> str | None:
    """Return the `module:function` under which another process finds the function, if there is one."""
    name = getattr(function, "__qualname__", None) or getattr(function, "__name__", "<")
    module = sys.modules.get(getattr(function, "__module__", None) or "")
    file = getattr(module, "__file__", None)
    if module is None or bindings.attribute(module, name) != function:
        return None
    # A script or a test file cannot be imported by its module's name.
    if module.__name__ == MAIN or Path(file or "").name.startswith(("test_", "conftest")):
        return f"{file}:{name}" if file and Path(file).is_file() else None
    return f"{module.__name__}:{name}"


def name_of(function: Callable[..., Any]) -> str:
    """Name any callable for a report, even one that cannot be imported."""
    if name := importable_name(function):
        return name
    while isinstance(function, functools.partial):
        function = function.func
    function = getattr(function, "pyfunc", function)  # of numpy.vectorize
    named = function if isinstance(getattr(function, "__qualname__", None), str) else type(function)
    return f"{getattr(named, '__module__', None) or MAIN}:{named.__qualname__}"


@dataclass(kw_only=True)
class SessionTarget(PythonTarget):
    """A function that was passed to the API as an object, and so may differ from what an import gives."""

    held: Any
    passed: str
    """An expression for the function. `held` is what its first name stands for in our own process."""
    is_sent: bool = False
    """Whether it is sent to the worker, since an import there might give something else."""

    @property
    def held_as(self) -> str:
        return self.passed.partition(".")[0]

    def start_failure(self, error: StartError) -> InputError:
        if self.is_sent:
            return InputError(f"{self.name} could not be rebuilt in another process ({error}). {ADVICE}")
        return super().start_failure(error)

    def _own_value(self, names: dict[str, Any], route: Route, call: Call, there: Answer) -> float:
        """Make the call in this process, and return its value as a float, or NaN if it fails."""
        printed: list[Any] = []
        try:
            exec(
                replace(self, shown_setup="pass").reproducer_showing(route, [call], there),
                names | {"print": printed.append},
            )
            return rough(Answer("value", worker.token(printed[-1])))
        except Exception:
            return math.nan

    def require_agreement(self, route: Route, timeouts: Timeouts) -> None:
        """Raise InputError unless the function gives the same values here as in the worker.

        Some state cannot be sent, such as a C library's. Only calls that the worker has survived are made here.
        """
        cases = [probe.labels for probe in probes_of(route)]
        cases += () if route.integers else halves_for(route)
        with closing(self.caller(route, timeouts)) as caller:
            answers, _ = ask(caller, cases, allowed_restarts=1)
        names = {self.held_as: self.held}
        with suppress(Exception):
            exec(self.later_setup, names)
        for labels, answer in zip(cases, answers, strict=True):
            if timeouts.is_over():
                return
            own_value = functools.partial(self._own_value, names, route, Call(labels, caller.usual_style), answer)
            there = math.nan if answer.is_masked else rough(answer)
            if math.isnan(there) or math.isclose(here := own_value(), there, rel_tol=SAME_VALUE):
                continue
            if repr(own_value()) == repr(here):  # a value that varies from call to call is for the audit to judge
                ours = "no number" if math.isnan(here) else repr(here)
                raise InputError(
                    f"{self.name} gives {ours} for {route.symbol.name(labels)} in this process, but {there!r} in "
                    f"another. It depends on something that cannot be sent there, so it was not audited. {ADVICE}"
                )


class Surroundings(NamedTuple):
    """What a fresh process of our own Python is started with."""

    path: list[str]
    scratch: str
    timeouts: Timeouts


class Changes(NamedTuple):
    """The bindings that a function depends on, by whether a fresh process has the same."""

    changed: dict[Place, Any]
    kept: dict[Place, Any]
    local: set[str]
    """Modules that only this process has."""


def _is_compared(place: Place, value: Any) -> bool:
    """Tell whether a binding is worth comparing. A library's registries are not: they differ from run to run."""
    is_code = callable(value) or isinstance(value, classmethod | property | ModuleType)
    is_sentinel = type(value) is object
    return is_code or is_sentinel or not bindings.is_installed(place.module) or bindings.is_plain_data(value)


def _is_loaded_on_demand(value: Any, fresh: str) -> bool:
    """Tell whether this is a C library that was loaded on first use. It cannot be sent, and will be loaded again."""
    kinds = {str(base.__module__).lstrip("_").partition(".")[0] for base in type(value).__mro__}
    return bool(kinds & {"ctypes", "cffi", "cffi_backend"}) and fresh == bindings.fingerprint(None)


def _run_afresh(target: PythonTarget, setup: str, around: Surroundings) -> None:
    """Run these statements in a new worker."""
    adapter = Adapter("", "", setup, ())
    replace(target, routes=[], adapter=adapter, path=around.path, shown_setup=setup).greet(around.timeouts)


def _fresh_fingerprints(
    target: PythonTarget, places: list[Place], script: str | None, around: Surroundings
) -> dict[Place, str]:
    """Return the fingerprints that these places have in a new process."""
    if not places:
        return {}
    file = Path(around.scratch, "bindings.json")
    file.write_text(json.dumps(places), encoding="utf-8")
    _run_afresh(
        target, f"import {bindings.__name__} as b\nb.write_fresh_fingerprints({str(file)!r}, {script!r})", around
    )
    return dict(zip(places, json.loads(file.read_bytes()), strict=True))


def _changes(target: PythonTarget, dependencies: Dependencies, script: str | None, around: Surroundings) -> Changes:
    """Compare the dependencies with those in a new process. Without a `script`, the main module is left out."""
    found = Changes({}, {}, set())
    places = [place for place, value in dependencies.bound.items() if _is_compared(place, value)]
    fingerprints = _fresh_fingerprints(
        target, [place for place in places if script or place.module != MAIN], script, around
    )
    for place, fresh in fingerprints.items():
        value = dependencies.bound[place]
        if fresh == bindings.NO_MODULE:
            found.local.add(place.module)
        elif fresh == bindings.fingerprint(value):
            found.kept[place] = value
        elif not _is_loaded_on_demand(value, fresh):
            found.changed[place] = value
    # A library may draw a number at random when it is imported, as SymPy does. That is no patch.
    numbers = [place for place, value in found.changed.items() if isinstance(value, int | float | str)]
    again = _fresh_fingerprints(
        target, [place for place in numbers if bindings.is_installed(place.module)], None, around
    )
    for place in again:
        if again[place] != fingerprints[place]:
            del found.changed[place]
    return found


def _precisions(dependencies: Dependencies) -> dict[str, str]:
    """Write the statements that give the worker our mpmath and decimal precisions, by the name of each."""
    found = {}
    uses_mpmath = any(place.module.partition(".")[0] == "mpmath" for place in dependencies.bound)
    if uses_mpmath and (bits := sys.modules["mpmath"].mp.prec) != MPMATH_BITS:
        found["mpmath.mp.prec"] = f"__import__('mpmath').mp.prec = {bits}"
    if "Decimal" in dependencies.names and (digits := decimal.getcontext().prec) != DECIMAL_DIGITS:
        contexts = (f"__import__('decimal').{each}.prec" for each in ("getcontext()", "DefaultContext"))
        found["the decimal precision"] = f"{' = '.join(contexts)} = {digits}"
    return found


def _listed(names: Iterable[object]) -> str:
    words = sorted(map(str, names))
    listed, more = ", ".join(words[:MOST_CHANGES_NAMED]), len(words) - MOST_CHANGES_NAMED
    return f"{listed} and {more} more" if more > 0 else listed


def held_target(function: Callable[..., Any]) -> SessionTarget:
    """Make the target for a function object. `prepare` then decides how the worker gets hold of it."""
    if name := importable_name(function):
        target = function_target(name)
        first = target.callee.partition(".")[0]
        return SessionTarget(
            **vars(target), held=getattr(sys.modules[function.__module__], first), passed=target.callee
        )
    name = name_of(function)
    last = name.partition(":")[2].rpartition("<locals>.")[2].strip("<>")
    is_own = isinstance(function, FunctionType) and last.isidentifier() and last != "lambda"
    first = last if is_own else "function"
    route = Route("_".join(last.replace(":", " ").split()), call_in_order(first, ",".join(NAMES)))
    adapter = Adapter(name, "", "", (route,))
    return SessionTarget(name, [route], adapter=adapter, held=function, passed=first)


def _unpack_statement(target: SessionTarget, file: Path) -> str:
    return f"{target.held_as} = __import__('importlib').import_module({shipping.__name__!r}).unpack({str(file)!r})"


def _use_pickled_copy(target: SessionTarget, setup: Iterable[str], changes: Iterable[object]) -> None:
    """Make the target load the pickled function, and say so in its note and its reproducers."""
    first = target.held_as
    differing = f", where a fresh import has other values for {listed}" if (listed := _listed(changes)) else ""
    module, is_named = getattr(target.held, "__module__", MAIN), bool(target.shown_setup)
    found = f"from {module} import {first}" if is_named and module != MAIN else ""
    comment = f"# Run this in the Python session that was audited{differing}."
    target.shown_setup = "\n".join([comment, found or f"# `{first}` is what was passed to api.audit."])
    version = repr(vars(sys.modules[module]).get("__version__", "unknown")) if is_named else None
    is_by_file = "__globals__" in (target.adapter.version or "")
    target.adapter = replace(
        target.adapter,
        setup="\n".join(setup),
        version=version if is_by_file else target.adapter.version,
    )
    target.import_line, target.is_sent = found, True
    target.add_note(f"It was audited as it was in the calling process{differing}.")


def _is_patch(place: Place, value: Any) -> bool:
    """Tell whether a changed binding matters to another Python.

    A container has most likely grown as a cache, and a library's data belong to the release that is here.
    """
    return callable(value) or not (isinstance(value, dict | list | set) or bindings.is_installed(place.module))


def _require_unchanged(target: SessionTarget, changed: Iterable[object], why: str) -> None:
    if listed := _listed(changed):
        raise InputError(f"{target.name} {why}, and a fresh import has other values for {listed}. {ADVICE}")


def prepare(target: SessionTarget, function: Any, around: Surroundings, is_elsewhere: bool) -> None:
    """Decide how the worker gets the function: by import if that gives the same thing, and else as a pickle.

    A worker that `is_elsewhere`, in another Python, can only import.
    """
    dependencies, is_named = Dependencies([function, target.held]), bool(target.shown_setup)
    script = sys.modules[MAIN].__file__ if is_named and function.__module__ == MAIN else None
    if is_elsewhere:
        if not is_named:
            raise InputError("for another Python or environment, define the function at the top level of a module")
        changed = _changes(target, dependencies, script, around).changed
        patched = [place for place, value in changed.items() if _is_patch(place, value)]
        _require_unchanged(target, patched, "must be imported by the other Python")
        return
    changes, precisions = _changes(target, dependencies, None, around), _precisions(dependencies)
    if is_named and not (script or changes.changed or changes.local or precisions):
        return
    file = Path(around.scratch, "function.pickle")
    try:
        file.write_bytes(shipping.packed(target.held, *changes))
        if script:  # it may yet be run afresh, should the copy be of no use
            _run_afresh(target, _unpack_statement(target, file), around)
    except Exception as error:
        why = f"uses something that cannot be sent to another process ({describe(error)})"
        if script:
            changes = _changes(target, dependencies, script, around)
        _require_unchanged(target, [*changes.changed, *changes.local, *precisions], why)
        if not script:
            raise InputError(f"{target.name} {why}. {ADVICE}") from None
        return
    _use_pickled_copy(target, [_unpack_statement(target, file), *precisions.values()], [*changes.changed, *precisions])
