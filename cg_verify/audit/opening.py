"""From the settings to a target and its routes."""

import os
import sys
from dataclasses import replace
from typing import NamedTuple

from cg_verify.audit.settings import AuditSettings, flag
from cg_verify.errors import InputError, suggestion
from cg_verify.report.model import FIRST_RULES, RULES
from cg_verify.running import Progress
from cg_verify.targets import adapters
from cg_verify.targets.client import LostError, Patience
from cg_verify.targets.command import command_target
from cg_verify.targets.detection import detect
from cg_verify.targets.environments import environment_with
from cg_verify.targets.native.opening import is_native, native_target
from cg_verify.targets.parameters import read_signature
from cg_verify.targets.python import PythonTarget, function_target, library_target
from cg_verify.targets.route import Route
from cg_verify.targets.target import Target

IN_WORKER = "CG_VERIFY_WORKER"


class Pin(NamedTuple):
    """What a baseline fixes besides the settings."""

    rules: int = RULES
    routes: tuple[str, ...] = ()
    """If any of these is there, the target's other routes are left out."""
    readings: tuple[str, ...] = ()
    """How they were read, in the words of `Route.describe`."""


def unknown_target(name: str) -> InputError:
    return InputError(
        f"{name!r} is no file, no module:function and no known library.{suggestion(name, adapters.names())} "
        "`cg-verify list libraries` shows those."
    )


def open_target(settings: AuditSettings, scratch: str, progress: Progress) -> Target:
    if settings.command is not None:
        return command_target(settings.command)
    name = str(settings.target)
    if is_native(name):
        if settings.python or settings.install:
            raise InputError("--python and --install are for Python targets, not for C, C++ or Fortran")
        target = native_target(name, settings.build, scratch)
        target.max_j = settings.max_j
        return target
    if name.lower() in adapters.names():
        target = library_target(adapters.load(name.lower()), scratch)
    elif ":" in name:
        if os.environ.get(IN_WORKER):
            raise InputError("importing the target starts an audit; put that under `if __name__ == '__main__':`")
        target = function_target(name)
        # In our own Python, the target can import whatever its caller can, as under pytest's path settings.
        target.path += [] if settings.python or settings.install else [entry for entry in sys.path if entry]
        target.environment[IN_WORKER] = "1"
    else:
        raise unknown_target(name)
    target.max_j, target.python = settings.max_j, settings.python or target.python
    if settings.install:
        target.python = environment_with(settings.install, settings.python, progress)
    return target


def _chosen(target: Target, settings: AuditSettings) -> list[Route]:
    """Of a target that has been greeted."""
    known = [route.name for route in target.routes]
    for name in settings.route:
        if name not in known:
            raise InputError(f"{target.name} has no route {name!r}, only {', '.join(known)}.{suggestion(name, known)}")
    chosen = [route for route in target.routes if not settings.route or route.name in settings.route]
    routes = [route for route in chosen if route.name not in target.absent]
    if not routes:
        raise InputError(f"{target.name} has nothing to call: {target.absent[chosen[0].name]}")
    return routes


def _routes(target: Target, settings: AuditSettings, patience: Patience, pin: Pin) -> list[Route]:
    """The routes to audit, as declared or as detected."""
    if isinstance(target, PythonTarget) and ":" in str(settings.target):
        signature = read_signature(target, patience)
        _chosen(target, settings)
        return [detect(target, signature, settings.declared, patience, pin.rules == FIRST_RULES, pin.readings)]
    target.greet(patience)
    routes = _chosen(target, settings)
    for name in ("order", "labels", "quantity", "basis"):
        if getattr(settings, name):
            raise InputError(f"{flag(name)} is for a function or a table; {target.name} declares its own signature")
    return [replace(route, integers=settings.spins == "integers") if settings.spins else route for route in routes]


def routes_of(target: Target, settings: AuditSettings, patience: Patience, pin: Pin) -> list[Route] | None:
    """None if the time limit comes before they are known."""
    try:
        routes = _routes(target, settings, patience, pin)
    except (InputError, LostError):
        if not patience.is_over():
            raise
        return None
    return None if patience.is_over() else routes
