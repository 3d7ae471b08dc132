"""Opens the target that the settings name, and finds its routes."""

import os
import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from cg_verify.audit.judge.rules import RULES_BY_EDITION
from cg_verify.audit.settings import AuditSettings, flag
from cg_verify.errors import InputError, suggestion
from cg_verify.report.model import PLAN, RULES
from cg_verify.running import Progress
from cg_verify.targets import adapters
from cg_verify.targets.client import LostError, Timeouts
from cg_verify.targets.command import command_target
from cg_verify.targets.detection import detect
from cg_verify.targets.environments import environment_with
from cg_verify.targets.native.opening import is_native, native_target
from cg_verify.targets.parameters import read_signature
from cg_verify.targets.python import PythonTarget, function_target, library_target
from cg_verify.targets.route import Route
from cg_verify.targets.session import SessionTarget, Surroundings, held_target, prepare
from cg_verify.targets.target import Target

IN_WORKER = "CG_VERIFY_WORKER"
"""Set in the target's process, to catch a module that starts an audit when it is imported."""


class Pin(NamedTuple):
    """What a baseline fixes besides the settings."""

    rules: int = RULES
    routes: tuple[str, ...] = ()
    """If any of these is there, the target's other routes are left out."""
    readings: tuple[str, ...] = ()
    """How they were read, in the words of `Route.describe`."""
    plan: int = PLAN
    """The edition of the plan."""


def unknown_target(name: str) -> InputError:
    return InputError(
        f"{name!r} is no file, no module:function and no known library.{suggestion(name, adapters.names())} "
        "`cg-verify list libraries` shows those."
    )


def _in_python(settings: AuditSettings, scratch: str, function: Callable[..., Any] | None) -> PythonTarget:
    name = str(settings.target)
    if name.lower() in adapters.names():
        return library_target(adapters.load(name.lower()), scratch)
    if ":" not in name:
        raise unknown_target(name)
    if os.environ.get(IN_WORKER):
        raise InputError("importing the target starts an audit; put that under `if __name__ == '__main__':`")
    target = function_target(name) if function is None else held_target(function)
    target.environment[IN_WORKER] = "1"
    # In our own Python, the target can import whatever its caller can, as under pytest's path settings.
    is_elsewhere, own_path = bool(settings.python or settings.install), [entry for entry in sys.path if entry]
    with_own_path = [*target.path, *own_path]
    if function is not None:
        with_own_path.append(str(Path.cwd()))
    if isinstance(target, SessionTarget):
        prepare(target, function, Surroundings(with_own_path, scratch, settings.timeouts()), is_elsewhere)
    target.path = target.path if is_elsewhere else with_own_path
    return target


def open_target(
    settings: AuditSettings, scratch: str, progress: Progress, function: Callable[..., Any] | None = None
) -> Target:
    """Prepares the target for calls. With a `function` of this process, the settings' target is only its name."""
    if function is None and settings.command is None and is_native(str(settings.target)):
        if settings.python or settings.install:
            raise InputError("--python and --install are for Python targets, not for C, C++ or Fortran")
        target = native_target(str(settings.target), settings.build, scratch)
        target.max_two_j = settings.max_two_j
        return target
    if settings.command is not None:
        return command_target(settings.command)
    target = _in_python(settings, scratch, function)
    target.max_two_j, target.python = settings.max_two_j, settings.python or target.python
    if settings.install:
        target.python = environment_with(settings.install, settings.python, progress)
    return target


def _chosen(target: Target, settings: AuditSettings) -> list[Route]:
    """The routes that --route chooses and that this release has. The target must have been started once."""
    known = [route.name for route in target.routes]
    for name in settings.route:
        if name not in known:
            raise InputError(f"{target.name} has no route {name!r}, only {', '.join(known)}.{suggestion(name, known)}")
    chosen = [route for route in target.routes if not settings.route or route.name in settings.route]
    routes = [route for route in chosen if route.name not in target.absent]
    if not routes:
        raise InputError(f"{target.name} has nothing to call: {target.absent[chosen[0].name]}")
    return routes


def _routes(target: Target, settings: AuditSettings, timeouts: Timeouts, pin: Pin) -> list[Route]:
    """The routes to audit, as declared or as detected."""
    rules = RULES_BY_EDITION[pin.rules]
    if isinstance(target, PythonTarget):
        target.judges_shapes = rules.judges_shapes
    if isinstance(target, PythonTarget) and ":" in str(settings.target):
        signature = read_signature(target, timeouts)
        _chosen(target, settings)
        target.routes = [replace(route, _where=settings.region) for route in target.routes]
        programming_errors_refuse = not rules.fails_programming_errors
        route = detect(
            target, signature, settings.declared, timeouts, programming_errors_refuse, pin.readings, rules.heeds_names
        )
        if isinstance(target, SessionTarget) and not (settings.python or settings.install):
            target.require_agreement(route, timeouts)
        return [route]
    target.greet(timeouts)
    routes = _chosen(target, settings)
    if settings.quantity:
        routes = [route for route in routes if route.quantity == settings.quantity]
        if not routes:
            raise InputError(f"{target.name} has no route for --quantity {settings.quantity}")
    for name in ("order", "labels", "basis"):
        if getattr(settings, name):
            raise InputError(f"{flag(name)} is for a function or a table; {target.name} declares its own signature")
    return [replace(route, integers=settings.spins == "integers") if settings.spins else route for route in routes]


def routes_of(
    target: Target, settings: AuditSettings, timeouts: Timeouts, pin: Pin, budget_ran_out: Callable[[], bool] = bool
) -> list[Route] | None:
    """The routes to audit. None if the time limit or the budget has cut short the calls that were to find them."""
    try:
        routes = _routes(target, settings, timeouts, pin)
    except (InputError, LostError):
        if not (timeouts.is_past_deadline() or budget_ran_out()):
            raise
        return None
    return None if timeouts.is_past_deadline() or budget_ran_out() else routes
