"""A Python library or function, called by our worker."""

import json
import os
import site
import sys
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import ClassVar

from cg_verify.errors import InputError
from cg_verify.reference.coupling import NAMES
from cg_verify.targets import worker
from cg_verify.targets.answers import Answer
from cg_verify.targets.caller import Caller
from cg_verify.targets.calls import Call, arguments
from cg_verify.targets.client import Launch, StartError, Timeouts
from cg_verify.targets.packages import member_of_package
from cg_verify.targets.route import Adapter, Route, call_in_order
from cg_verify.targets.target import Target, repetitions
from cg_verify.text import printable, shown_path

# Runs the worker without putting its folder, or the current one, on the library's import path.
BOOTSTRAP = """import sys
sys.path[:] = filter(None, sys.path)
import runpy
runpy.run_path(sys.argv.pop(), run_name="__main__")"""


@dataclass(kw_only=True)
class PythonTarget(Target):
    """A library or function that worker.py imports and calls in a process of its own."""

    adapter: Adapter
    python: str = sys.executable
    shown_setup: str | None = None
    """The set-up as reproducers show it, if that differs."""
    path: list[str] = field(default_factory=list)
    environment: dict[str, str] = field(default_factory=dict)
    max_two_j: int = 0
    """The largest label to come, doubled."""
    max_two_j_by_route: dict[str, int] = field(default_factory=dict)
    """The same for each route's own set-up."""
    is_called_from_python: ClassVar[bool] = True
    import_line: str = ""
    """How a wrapper gets hold of the function."""
    later_setup: str = ""
    """The part of the set-up that follows once the function is at hand."""
    judges_shapes: bool = True
    """Whether the shape, labels, bounds and mask of a result are part of the answer."""

    @property
    def may_need_setup(self) -> bool:
        """Whether there is a sign that another routine must be called before this one."""
        return False

    @property
    def callee(self) -> str:
        """For a single function, the expression by which its set-up lets it be called."""
        return self.routes[0].call.partition("(")[0]

    def call_instead(self, callee: str, statement: str) -> None:
        """Add a statement to the set-up, and call the `callee` that it provides from now on."""
        self.routes = [replace(self.routes[0], call=call_in_order(callee, ",".join(NAMES)))]
        self.adapter = replace(self.adapter, setup=f"{self.adapter.setup}\n{statement}")
        self.later_setup = statement
        self.shown_setup = self.shown_setup and f"{self.shown_setup}\n{statement}"
        self.import_line = "; ".join(filter(None, [self.import_line, statement]))

    def _with_limits(self, text: str, route: Route | None = None) -> str:
        """Fill in {max_j} and {max_two_j} in the text of a set-up."""
        max_two_j = self.max_two_j_by_route.get(route.name, self.max_two_j) if route else self.max_two_j
        return text.replace("{max_j}", str((max_two_j + 1) // 2)).replace("{max_two_j}", str(max_two_j))

    def start_failure(self, error: StartError) -> InputError:
        adapter = self.adapter
        if self.shown_setup or not str(error).startswith(("ModuleNotFoundError", "OSError")):
            return super().start_failure(error)
        if adapter.system_install:
            return InputError(f"{self.name} is not installed ({error}). Install it with `{adapter.system_install}`.")
        return InputError(
            f"{self.name} is not installed ({error}). Install it with `pip install {adapter.package}`, or add "
            f"`--install {adapter.package}` to audit it in an environment of its own."
        )

    def launch(self, routes: Sequence[Route]) -> Launch:
        keys = ("name", "given", "shape", "doubled", "values", "first", "last", "labels")
        config = {
            "path": self.path,
            "setup": self._with_limits(self.adapter.setup),
            "package": self.adapter.package,
            "version": self.adapter.version,
            "judges_shapes": self.judges_shapes,
            "routes": [
                {key: getattr(route, key) for key in keys}
                | {"call": route.call, "setup": self._with_limits(route.setup, route)}
                for route in routes
            ],
        }
        command = [self.python, "-c", BOOTSTRAP, worker.__file__]
        return Launch(command, self.environment, json.dumps(config).encode() + b"\n", name=self.name)

    def caller(self, route: Route, timeouts: Timeouts) -> Caller:
        return Caller(self.launch([route]), route, timeouts, styled=True)

    def wrapper_advice(self, parameters: Sequence[str], expression: str) -> str:
        """Suggest a wrapper for a function that no reading fits. `expression` is our best guess at its body."""
        numpy_import = "import numpy" if "numpy." in expression else ""
        imports = "; ".join(filter(None, [numpy_import, self.import_line]))
        lines = [imports, f"def wrapper({', '.join(parameters)}):", f"    return {expression}"]
        return "Audit a wrapper that gives the coefficient itself, along these lines:\n" + "\n".join(
            f"    {line}" for line in lines if line
        )

    def reproducer(self, route: Route, calls: Sequence[Call]) -> str:
        return self._script(route, calls, _printing_the_value)

    def reproducer_showing(self, route: Route, calls: Sequence[Call], answer: Answer) -> str:
        """Write a reproducer that shows this answer to the last call, even if no float can."""
        if route.shape != "value" and answer.state == "unreadable":
            return self._script(route, calls, _printing_the_whole)
        if route.shape != "value" and (answer.is_masked or answer.parts[1]):
            return self._script(route, calls, partial(_printing_the_value, printed="{}"))
        return self.reproducer(route, calls)

    def _script(self, route: Route, calls: Sequence[Call], printing: Callable[[Route, Call, str], list[str]]) -> str:
        expressions, times = [], repetitions(calls)
        for labels, style in calls[-2:] if times else calls:
            text = route.call
            for place, (name, twice) in enumerate(zip(route.given, arguments(route, labels), strict=True)):
                text = text.replace(f"{{{name}}}", worker.literal(twice, route.doubled, style, place))
            expressions.append(text)
        *earlier, last = expressions
        for place, call in enumerate(calls[: len(earlier)]):
            if route.symbol.broken_rule(call.labels):  # which the library may well refuse
                earlier[place] = f"try: {earlier[place]}\nexcept Exception: pass"
        if times:
            earlier = [f"for _ in range({times}):", textwrap.indent(earlier[0], "    ")]
        imports = [
            f"import {module}" for module in ("fractions", "numpy") if any(f"{module}." in e for e in expressions)
        ]
        parts = self._with_limits(self.shown_setup or self.adapter.setup), self._with_limits(route.setup, route)
        setup = [part for part in parts if part]
        imports = [line for line in imports if line not in "\n".join(setup)]
        return "\n".join([*imports, *setup, *earlier, *printing(route, calls[-1], last)])


def _printing_the_value(route: Route, call: Call, expression: str, printed: str = "float({})") -> list[str]:
    """Write the lines that make a call and print the value of its case. A member of an array is `printed` so."""
    if route.labels and route.running_column is not None:
        twice = route.symbol.as_passed(call.labels)[route.running_column]
        running = worker.literal(twice, route.doubled, "plain", 0)
        member = f"dict(zip(map(float, {route.labels}), {route.values})).get({running}, 0)"
        return [f"result = {expression}", f"print({printed.format(member)})"]
    if subscript := _subscript(route, call):
        return [f"result = {expression}", f"print({printed.format(route.values + subscript)})"]
    if route.values != "result":
        return [f"result = {expression}", f"print({route.values})"]
    return [f"print({expression})"]


def _printing_the_whole(route: Route, call: Call, expression: str) -> list[str]:
    """Write the lines that make a call and print its result, and for a block the shape of that."""
    if route.shape != "block":
        return [f"print({expression})"]
    due = tuple(twice + 1 for twice in call.labels[:3])
    shape = f'print(getattr({route.values}, "shape", {route.values}))  # the shape {due} is due'
    return [f"result = {expression}", shape]


def _subscript(route: Route, call: Call) -> str:
    """Write the index that picks the case out of its family or block. For forbidden labels there is none."""
    labels = route.symbol.as_passed(call.labels)
    rule = route.symbol.broken_rule(call.labels)
    if route.shape == "block" and route.symbol.broken_rule((*labels[:3], 0, 0, 0)) in (None, "parity of j-m"):
        return "".join(f"[{(j + m) // 2}]" for j, m in zip(labels[:3], labels[3:], strict=True))
    column = route.running_column
    if column is None or rule:
        return ""
    if route.first is None:
        least, _ = route.symbol.span(route.symbol.array([call.labels]), column)
        return f"[{(labels[column] - least[0]) // 2}]"
    running = worker.literal(labels[column], route.doubled, "plain", 0)
    return f"[round(({running} - {route.first}) / 2)]" if route.doubled else f"[round({running} - {route.first})]"


def _from_file(file: Path, first: str) -> tuple[str, str, Path, str]:
    """Work out how to load the name `first` from a file.

    Returns the set-up as it is run and as it is shown, the folder to import from, and the module's name there.
    """
    if (member := member_of_package(file.resolve())) is None:
        setup, shown = (
            f"import runpy\n{first} = runpy.run_path({name!r})[{first!r}]"
            for name in (str(file.resolve()), shown_path(file))
        )
        return setup, shown, file.resolve().parent, file.stem
    setup = _importing(member.module, first)
    shown = setup
    if member.root != Path.cwd():
        shown = f"import sys\nsys.path.insert(0, {shown_path(member.root)!r})\n{setup}"
    return setup, shown, member.root, member.module


def _importing(module: str, name: str) -> str:
    if all(part.isidentifier() for part in module.split(".")):
        return f"from {module} import {name}"
    return f"import importlib; {name} = importlib.import_module({module!r}).{name}"


def function_target(text: str) -> PythonTarget:
    """Make the target for `module:function` or `file.py:function`. Its route's order is a guess until detected."""
    where, _, function = text.rpartition(":")
    if not all(part.isidentifier() for part in function.split(".")):
        raise InputError(f"{printable(text)}: a function's name must follow the colon")
    first = function.partition(".")[0]
    if where.endswith(".py") or not all(part.isidentifier() for part in where.split(".")):
        if not (file := Path(where)).is_file():
            raise InputError(f"{printable(where)}: no such file")
        setup, shown, path, module = _from_file(file, first)
        name, package = f"{shown_path(file)}:{function}", ""
        version = f"{first}.__globals__['__version__']"
    else:
        setup = shown = _importing(where, first)
        name, path, package, module = text, Path.cwd(), where.partition(".")[0], where
        version = f"__import__({package!r}).__version__"
    route = Route(function, call_in_order(function, ",".join(NAMES)))
    adapter, import_line = Adapter(name, package, setup, (route,), version), printable(_importing(module, first))
    return PythonTarget(name, [route], adapter=adapter, shown_setup=shown, path=[str(path)], import_line=import_line)


def library_target(adapter: Adapter, scratch: str) -> PythonTarget:
    """Make the target for a library that has an adapter."""
    target = PythonTarget(
        adapter.name, list(adapter.routes), slow_above=adapter.slow_above, note=adapter.note, adapter=adapter
    )
    # Routes run side by side, where OpenMP's spinning threads make a call fifty times slower.
    target.environment = {name: os.environ.get(name, "1") for name in ("OMP_NUM_THREADS", "RAYON_NUM_THREADS")}
    if adapter.private_home:
        target.environment |= {"HOME": scratch, "PYTHONUSERBASE": site.getuserbase()}
    return target


def with_order(route: Route, order: str) -> Route:
    """Return the route with its labels passed in this order."""
    return replace(route, call=call_in_order(route.call.partition("(")[0], order))
