"""Turns `file:routine` into a target, which the ordinary worker calls through a shim."""

import importlib.machinery
import importlib.util
import re
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import ClassVar

from cg_verify.errors import InputError
from cg_verify.reference.coupling import NAMES
from cg_verify.targets.calls import Call, arguments
from cg_verify.targets.client import Launch, StartError
from cg_verify.targets.native import c, fortran, loader
from cg_verify.targets.native.build import FORTRAN, Build, is_built, language_of, shown, split_target
from cg_verify.targets.native.program import Program
from cg_verify.targets.native.routine import SINGLE_BYTES, unused_name
from cg_verify.targets.native.toolchain import Toolchain
from cg_verify.targets.python import PythonTarget
from cg_verify.targets.route import Adapter, Route, call_in_order
from cg_verify.text import printable

MAX_SUGGESTED_ROUTINES = 4
_ROUTINE = re.compile(r"(?:[A-Za-z_][\w$]*::)*([A-Za-z_][\w$]*)(?:<[\w\s:,<>]+>)?", re.ASCII)


@dataclass(kw_only=True)
class NativeTarget(PythonTarget):
    """A compiled routine. The worker calls it from Python, but its reproducers are in its own language."""

    program: Program
    is_called_from_python: ClassVar[bool] = False

    @property
    def _limits(self) -> tuple[int, int]:
        """The values of {max_j} and {max_two_j}."""
        return (self.max_two_j + 1) // 2, self.max_two_j

    @property
    def may_need_setup(self) -> bool:
        return not self.program.init and bool(self.program.setup_routines)

    def launch(self, routes: Sequence[Route]) -> Launch:
        self.adapter = replace(self.adapter, setup=_setup(self.program, self.adapter.routes[0].name, *self._limits))
        return super().launch(routes)

    def start_failure(self, error: StartError) -> InputError:
        message = f"{self.name} could not be started: {re.sub('^(OS|Attribute)Error: ', '', str(error))}"
        if "undefined symbol" in message:
            message += ". `nm -D` lists the names in a library; add one that it needs with --library"
        elif self.program.init and not str(error).startswith("OSError"):
            message += ". Check the call in --init"
        return InputError(message)

    def wrapper_advice(self, parameters: Sequence[str], expression: str) -> str:
        program, advice = self.program, []
        if program.library:
            advice.append("Check --prototype against the library's header.")
        if not program.init:
            suggested = list(dict.fromkeys(program.setup_routines))[:MAX_SUGGESTED_ROUTINES]
            guess = f" ({', '.join(suggested)}?)" if suggested else ""
            advice.append(f"If a routine must be called first{guess}, name it with --init.")
        wrapper = f"takes ({', '.join(parameters)}) and gives the coefficient itself, along the lines of {expression}"
        return " ".join([*advice, f"Or audit a small routine that {wrapper}."])

    def reproducer(self, route: Route, calls: Sequence[Call]) -> str:
        def label(twice: int) -> float:
            if route.doubled:
                return twice
            return twice / 2 if twice % 2 else twice // 2

        values = [[label(twice) for twice in arguments(route, call.labels)] for call in calls]
        return self.program.reproducer(values, *self._limits)


def _setup(program: Program, function: str, max_j: int, max_two_j: int) -> str:
    """Write the statement by which the worker loads the shim and binds it to the name `function`."""
    plan = program.plan
    labels: dict[str, tuple[int, int] | None] = {}
    for each in plan.labels:
        labels[unused_name(each.name, list(labels))] = each.type.bounds if each.type.is_whole else None
    symbols = {"cg_verify_routine": plan.routine.name}
    if program.init:
        symbols["cg_verify_init"] = program.init.name
    config = {
        "shim": str(program.shim),
        "library": program.library,
        "symbols": symbols,
        "labels": labels,
        "status": plan.status and plan.status.name,
        "spelled": program.spells_value,
    }
    return f"{function} = __import__('runpy').run_path({loader.__file__!r})['load']({config!r}, {max_j}, {max_two_j})"


def is_native(text: str) -> bool:
    """Whether this names a routine in a C, C++ or Fortran file, or in a built library.

    `package.c:cg` names a Python module instead, if there is such a package and no such file.
    """
    file, _ = split_target(text) or ("", "")
    if not file or Path(file).is_file() or not all(part.isidentifier() for part in file.split(".")):
        return bool(file)
    package = file.partition(".")[0]
    found = importlib.machinery.PathFinder.find_spec(package, [str(Path.cwd())]) or importlib.util.find_spec(package)
    return not (found and found.submodule_search_locations)


def _note(program: Program) -> str:
    """Say for the report how the routine was built and called."""
    plan = program.plan
    labels = ", ".join(f"{each.type.spelling} {each.name}" for each in plan.labels)
    where = f"in its argument {plan.value.name}" if plan.presets_value else "as its result"
    refusals = f" A failure shown by its {plan.status.name} counts as a refusal." if plan.status else ""
    return (
        f"Built with {program.compiler}. {plan.routine.name} takes {labels}, "
        f"and gives {plan.value.type.spelling} {where}.{refusals}"
    )


def native_target(text: str, build: Build, scratch: str) -> PythonTarget:
    """Builds the routine. Its one route has a guessed order until that is detected."""
    where, routine = split_target(text) or (text, "")
    file, name = Path(where), f"{shown(where)}:{printable(routine)}"
    if not (found := _ROUTINE.fullmatch(routine)):
        raise InputError(f"{name}: a routine's name must follow the colon")
    is_system_library = is_built(file) and file.name == where and file.suffix not in (".a", ".o")
    required_files = build.source if is_system_library else (where, *build.source)
    for each in required_files:
        if not Path(each).is_file():
            raise InputError(f"{printable(each)}: no such file")
    others = {Path(each).resolve(): each for each in build.source if not (file.exists() and file.samefile(each))}
    build = build._replace(source=tuple(others.values()))
    tools = Toolchain(name, build, Path(tempfile.mkdtemp(dir=scratch)))
    program: Program
    if is_built(file):
        program = c.from_library(file, routine, build, tools)
    elif language_of(file) == FORTRAN:
        program = fortran.from_source(file, routine, build, tools)
    else:
        program = c.from_source(file, routine, build, tools)
    function = unused_name(found[1], [])
    route = Route(
        function, call_in_order(function, ",".join(NAMES)), single=program.plan.value.type.size == SINGLE_BYTES
    )
    adapter = Adapter(name, "", _setup(program, function, 0, 0), (route,))
    return NativeTarget(name, [route], note=_note(program), adapter=adapter, shown_setup=name, program=program)
