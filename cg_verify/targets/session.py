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
from cg_verify.symbols.probes import WITH_HALVES
from cg_verify.targets import bindings, shipping, worker
from cg_verify.targets.answers import Answer, rough
from cg_verify.targets.bindings import MAIN, Place, Reach
from cg_verify.targets.calls import Call
from cg_verify.targets.client import StartError, Timeouts
from cg_verify.targets.python import PythonTarget, function_target
from cg_verify.targets.route import Adapter, Route, call_in_order
from cg_verify.targets.trials import ask, probes_of
from cg_verify.text import describe

MOST_CHANGES_NAMED = 4
SAME_VALUE = 1e-14
"""The relative difference that the order of a library's own threads may make."""
MPMATH_BITS, DECIMAL_DIGITS = 53, 28
"""Their precisions in a fresh process."""
WAY_OUT = "Make that inside the function, or put both in a module and audit the string 'module:function'."


def importable_name(function: Callable[..., Any]) -> str | None:
    """Where another process finds a function of that name, if anywhere."""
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
    if name := importable_name(function):
        return name
    while isinstance(function, functools.partial):
        function = function.func
    function = getattr(function, "pyfunc", function)  # of numpy.vectorize
    named = function if isinstance(getattr(function, "__qualname__", None), str) else type(function)
    return f"{getattr(named, '__module__', None) or MAIN}:{named.__qualname__}"


@dataclass(kw_only=True)
class SessionTarget(PythonTarget):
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
            return InputError(f"{self.name} could not be rebuilt in another process ({error}). {WAY_OUT}")
        return super().start_failure(error)

    def _own_value(self, names: dict[str, Any], route: Route, call: Call) -> float:
        printed: list[Any] = []
        try:
            exec(replace(self, shown_setup="pass").reproducer(route, [call]), names | {"print": printed.append})
            return rough(Answer("value", worker.token(printed[-1])))
        except Exception:
            return math.nan

    def require_agreement(self, route: Route, timeouts: Timeouts) -> None:
        """Some state cannot be sent, such as a C library's. Only calls that the worker has survived are made here."""
        cases = [probe.labels for probe in probes_of(route)]
        cases += () if route.integers else WITH_HALVES[route.quantity]
        with closing(self.caller(route, timeouts)) as caller:
            answers, _ = ask(caller, cases, losses=1)
        names = {self.held_as: self.held}
        with suppress(Exception):
            exec(self.later_setup, names)
        own_value = functools.partial(self._own_value, names, route)
        for labels, there in zip(cases, map(rough, answers), strict=True):
            call = Call(labels, caller.usual_style)
            if math.isnan(there) or math.isclose(here := own_value(call), there, rel_tol=SAME_VALUE):
                continue
            if repr(own_value(call)) == repr(here):  # if it wavers, the audit is to judge that
                ours = "no number" if math.isnan(here) else repr(here)
                raise InputError(
                    f"{self.name} gives {ours} for {route.symbol.name(labels)} in this process, but {there!r} in "
                    f"another. It depends on something that cannot be sent there, so it was not audited. {WAY_OUT}"
                )


class Surroundings(NamedTuple):
    """What a fresh process of our own Python is started with."""

    path: list[str]
    scratch: str
    timeouts: Timeouts


class Changes(NamedTuple):
    changed: dict[Place, Any]
    kept: dict[Place, Any]
    local: set[str]
    """Modules that only this process has."""


def _is_compared(place: Place, value: Any) -> bool:
    """A library's registries differ from run to run."""
    is_code = callable(value) or isinstance(value, classmethod | property | ModuleType)
    is_sentinel = type(value) is object
    return is_code or is_sentinel or not bindings.is_installed(place.module) or bindings.is_plain_data(value)


def _is_loaded_on_demand(value: Any, fresh: str) -> bool:
    """A C library that was loaded on first use cannot be sent, and will be loaded again."""
    kinds = {str(base.__module__).lstrip("_").partition(".")[0] for base in type(value).__mro__}
    return bool(kinds & {"ctypes", "cffi", "cffi_backend"}) and fresh == bindings.fingerprint(None)


def _run_afresh(target: PythonTarget, setup: str, around: Surroundings) -> None:
    adapter = Adapter("", "", setup, ())
    replace(target, routes=[], adapter=adapter, path=around.path, shown_setup=setup).greet(around.timeouts)


def _fresh(target: PythonTarget, places: list[Place], script: str | None, around: Surroundings) -> dict[Place, str]:
    """The fingerprints in a new process."""
    if not places:
        return {}
    file = Path(around.scratch, "bindings.json")
    file.write_text(json.dumps(places), encoding="utf-8")
    _run_afresh(
        target, f"import {bindings.__name__} as b\nb.write_fresh_fingerprints({str(file)!r}, {script!r})", around
    )
    return dict(zip(places, json.loads(file.read_bytes()), strict=True))


def _changes(target: PythonTarget, reach: Reach, script: str | None, around: Surroundings) -> Changes:
    """Without a `script` to run, the main module is not compared."""
    found = Changes({}, {}, set())
    places = [place for place, value in reach.bound.items() if _is_compared(place, value)]
    prints = _fresh(target, [place for place in places if script or place.module != MAIN], script, around)
    for place, fresh in prints.items():
        value = reach.bound[place]
        if fresh == bindings.NO_MODULE:
            found.local.add(place.module)
        elif fresh == bindings.fingerprint(value):
            found.kept[place] = value
        elif not _is_loaded_on_demand(value, fresh):
            found.changed[place] = value
    # A library may draw a number at random when it is imported, as SymPy does. That is no patch.
    numbers = [place for place, value in found.changed.items() if isinstance(value, int | float | str)]
    again = _fresh(target, [place for place in numbers if bindings.is_installed(place.module)], None, around)
    for place in again:
        if again[place] != prints[place]:
            del found.changed[place]
    return found


def _precisions(reach: Reach) -> dict[str, str]:
    """Statements that carry over a global precision, by its name."""
    found = {}
    uses_mpmath = any(place.module.partition(".")[0] == "mpmath" for place in reach.bound)
    if uses_mpmath and (bits := sys.modules["mpmath"].mp.prec) != MPMATH_BITS:
        found["mpmath.mp.prec"] = f"__import__('mpmath').mp.prec = {bits}"
    if "Decimal" in reach.names and (digits := decimal.getcontext().prec) != DECIMAL_DIGITS:
        contexts = (f"__import__('decimal').{each}.prec" for each in ("getcontext()", "DefaultContext"))
        found["the decimal precision"] = f"{' = '.join(contexts)} = {digits}"
    return found


def _listed(names: Iterable[object]) -> str:
    words = sorted(map(str, names))
    more = len(words) - MOST_CHANGES_NAMED
    return ", ".join(words[:MOST_CHANGES_NAMED]) + f" and {more} more" * (more > 0)


def held_target(function: Callable[..., Any]) -> SessionTarget:
    """As far as names go. `prepare` decides how the worker gets hold of it."""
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


def _unpacking(target: SessionTarget, file: Path) -> str:
    return f"{target.held_as} = __import__('importlib').import_module({shipping.__name__!r}).unpack({str(file)!r})"


def _send(target: SessionTarget, setup: Iterable[str], changes: Iterable[object]) -> None:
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


def _require_unchanged(target: SessionTarget, changed: Iterable[object], why: str) -> None:
    if listed := _listed(changed):
        raise InputError(f"{target.name} {why}, and a fresh import has other values for {listed}. {WAY_OUT}")


def prepare(target: SessionTarget, function: Any, around: Surroundings, is_elsewhere: bool) -> None:
    """The worker imports the function if that gives the same thing, and is otherwise sent it.

    If it `is_elsewhere`, in another Python, it can only import.
    """
    reach, is_named = Reach([function, target.held]), bool(target.shown_setup)
    script = sys.modules[MAIN].__file__ if is_named and function.__module__ == MAIN else None
    if is_elsewhere:
        if not is_named:
            raise InputError("for another Python or environment, define the function at the top level of a module")
        changed = _changes(target, reach, script, around).changed
        # A container has most likely grown as a cache, and a library's data belong to the release that is here.
        patched = [
            place
            for place, value in changed.items()
            if callable(value) or not (isinstance(value, dict | list | set) or bindings.is_installed(place.module))
        ]
        _require_unchanged(target, patched, "must be imported by the other Python")
        return
    changes, precisions = _changes(target, reach, None, around), _precisions(reach)
    if is_named and not (script or changes.changed or changes.local or precisions):
        return
    file = Path(around.scratch, "function.pickle")
    try:
        file.write_bytes(shipping.packed(target.held, *changes))
        if script:  # it may yet be run afresh, should the copy be of no use
            _run_afresh(target, _unpacking(target, file), around)
    except Exception as error:
        why = f"uses something that cannot be sent to another process ({describe(error)})"
        if script:
            changes = _changes(target, reach, script, around)
        _require_unchanged(target, [*changes.changed, *changes.local, *precisions], why)
        if not script:
            raise InputError(f"{target.name} {why}. {WAY_OUT}") from None
        return
    _send(target, [_unpacking(target, file), *precisions.values()], [*changes.changed, *precisions])
