"""The programs that an audit talks to: a Python library in our worker, or any command."""

import json
import os
import re
import shlex
import site
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from cg_verify.audit import worker
from cg_verify.audit.caller import Call, Caller, arguments, position
from cg_verify.audit.client import Connection, Launch, Patience, StartError
from cg_verify.audit.quantities import as_passed, broken_rule
from cg_verify.audit.route import Adapter, Route, call_in_order
from cg_verify.errors import InputError
from cg_verify.reference.coupling import NAMES
from cg_verify.text import portable, printable, shown_path

# Runs the worker without putting its folder, or the current one, on the library's import path.
BOOTSTRAP = """import sys
sys.path[:] = filter(None, sys.path)
import runpy
runpy.run_path(sys.argv.pop(), run_name="__main__")"""


@dataclass
class Target:
    name: str
    """As reports show it: with no path of this machine."""
    routes: list[Route] = field(default_factory=list)
    version: str = "unknown"
    absent: dict[str, str] = field(default_factory=dict)
    """Routes that this release lacks, with the reason."""
    slow_above: int | None = None
    note: str = ""

    def launch(self, routes: Sequence[Route]) -> Launch:
        raise NotImplementedError

    def caller(self, route: Route, patience: Patience) -> Caller:
        raise NotImplementedError

    def reproducer(self, route: Route, calls: Sequence[Call]) -> str:
        """Text that makes these calls with nothing of ours, and prints the last one's value."""
        raise NotImplementedError

    def start_failure(self, error: StartError) -> InputError:
        return InputError(f"{self.name} could not be started: {error}")

    def greet(self, patience: Patience) -> list[list[str]]:
        """Start the program once, to learn its version and its routes."""
        try:
            connection = Connection(self.launch(self.routes), patience)
        except StartError as error:
            raise self.start_failure(error) from None
        connection.close()
        for kind, *words in filter(None, connection.greeting):
            if kind == "hello":
                self.version = portable(" ".join(words[2:]), 80) or "unknown"
            elif kind == "absent" and words:
                self.absent[words[0]] = portable(" ".join(words[1:]), 200)
        return connection.greeting


@dataclass(kw_only=True)
class CommandTarget(Target):
    command: list[str]

    def launch(self, routes: Sequence[Route]) -> Launch:
        return Launch(self.command)

    def caller(self, route: Route, patience: Patience) -> Caller:
        return Caller(self.launch([route]), route, patience, styled=False)

    def reproducer(self, route: Route, calls: Sequence[Call]) -> str:
        requests = [
            f"{n} {route.name} {' '.join(map(str, arguments(route, call.labels)))}" for n, call in enumerate(calls, 1)
        ]
        return f"printf '%s\\n' {shlex.join(requests)} | {self.name}"

    def greet(self, patience: Patience) -> list[list[str]]:
        greeting = super().greet(patience)
        self.routes = [_declared_route(words) for words in greeting if words[:1] == ["route"]]
        if not self.routes or len({route.name for route in self.routes}) < len(self.routes):
            raise InputError(
                f"{self.name} must declare its routes, each once, as in '@cg route NAME cg {','.join(NAMES)}'"
            )
        return greeting


def _declared_route(words: list[str]) -> Route:
    line = " ".join(words)
    found = re.fullmatch(
        r"route ([A-Za-z_][\w.-]*) (cg|3j) ([jm][123](?:,[jm][123])+)((?: integers| single)*)", line, re.ASCII
    )
    try:
        if not found or len(set(found[3].split(","))) != found[3].count(",") + 1:
            raise ValueError("expected 'route NAME cg|3j LABELS [integers] [single]'")
        call = call_in_order("f", found[3])
        return Route(
            found[1],
            call,
            "cg" if found[2] == "cg" else "3j",
            True,
            "integers" in found[4],
            single="single" in found[4],
        )
    except ValueError as error:
        raise InputError(f"cannot read the declaration {portable(line, 200)!r}: {error}") from None


def command_target(command: str) -> CommandTarget:
    try:
        words = shlex.split(command)
    except ValueError as error:
        raise InputError(f"--command {printable(command)}: {error}") from None
    if not words:
        raise InputError("--command is empty")
    shown = [portable(word) for word in words]
    for place, word in enumerate(words):
        if Path(word).is_absolute() and Path(word).is_relative_to(Path.cwd()):
            shown[place] = f"./{printable(Path(word).relative_to(Path.cwd()).as_posix())}"
    return CommandTarget(shlex.join(shown), command=words)


@dataclass(kw_only=True)
class PythonTarget(Target):
    adapter: Adapter
    python: str = sys.executable
    shown_setup: str | None = None
    """The set-up as reproducers show it, if that differs."""
    path: list[str] = field(default_factory=list)
    environment: dict[str, str] = field(default_factory=dict)
    max_j: int = 0

    def _filled(self, text: str) -> str:
        return text.replace("{max_j}", str(self.max_j)).replace("{max_two_j}", str(2 * self.max_j))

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
        keys = ("name", "given", "shape", "doubled", "values", "first")
        config = {
            "path": self.path,
            "setup": self._filled(self.adapter.setup),
            "package": self.adapter.package,
            "version": self.adapter.version,
            "routes": [
                {key: getattr(route, key) for key in keys} | {"call": route.call, "setup": self._filled(route.setup)}
                for route in routes
            ],
        }
        return Launch(
            [self.python, "-c", BOOTSTRAP, worker.__file__], self.environment, json.dumps(config).encode() + b"\n"
        )

    def caller(self, route: Route, patience: Patience) -> Caller:
        return Caller(self.launch([route]), route, patience, styled=True)

    def reproducer(self, route: Route, calls: Sequence[Call]) -> str:
        expressions = []
        for labels, style in calls:
            text = route.call
            for place, (name, twice) in enumerate(zip(route.given, arguments(route, labels), strict=True)):
                text = text.replace(f"{{{name}}}", worker.literal(twice, route.doubled, style, place))
            expressions.append(text)
        *earlier, last = expressions
        imports = [
            f"import {module}" for module in ("fractions", "numpy") if any(f"{module}." in e for e in expressions)
        ]
        setup = [self._filled(text) for text in (self.shown_setup or self.adapter.setup, route.setup) if text]
        shown = route.values + _subscript(route, calls[-1])
        lines = (
            [f"print({last})"]
            if shown == "result"
            else [f"result = {last}", f"print(float({shown}))" if _subscript(route, calls[-1]) else f"print({shown})"]
        )
        return "\n".join([*(line for line in imports if line not in "\n".join(setup)), *setup, *earlier, *lines])


def _subscript(route: Route, call: Call) -> str:
    """What picks the case out of its family or block. For forbidden labels the whole result is shown."""
    labels = as_passed(route.quantity, call.labels)
    rule = broken_rule(call.labels)
    if route.shape == "block" and broken_rule(call.labels._replace(two_m1=0, two_m2=0, two_m3=0)) in (
        None,
        "parity of j-m",
    ):
        return "".join(f"[{(j + m) // 2}]" for j, m in zip(labels[:3], labels[3:], strict=True))
    if route.shape != "family" or rule:
        return ""
    if route.first is None:
        return f"[{int(position(route, call.labels))}]"
    running = worker.literal(labels[NAMES.index(str(route.running))], route.doubled, "plain", 0)
    return f"[round(({running} - {route.first}) / 2)]" if route.doubled else f"[round({running} - {route.first})]"


def function_target(text: str) -> PythonTarget:
    """`module:function` or `file.py:function`. Its one route has a guessed order until that is detected."""
    where, _, function = text.rpartition(":")
    if not all(part.isidentifier() for part in function.split(".")):
        raise InputError(f"{printable(text)}: a function's name must follow the colon")
    first = function.partition(".")[0]
    if where.endswith(".py") or not all(part.isidentifier() for part in where.split(".")):
        if not (file := Path(where)).is_file():
            raise InputError(f"{printable(where)}: no such file")
        setup, shown = (
            f"import runpy\n{first} = runpy.run_path({name!r})[{first!r}]"
            for name in (str(file.resolve()), shown_path(file))
        )
        name, path, package = f"{shown_path(file)}:{function}", file.resolve().parent, ""
        version = f"{first}.__globals__['__version__']"
    else:
        setup = shown = f"from {where} import {first}"
        name, path, package = text, Path.cwd(), where.partition(".")[0]
        version = f"__import__({package!r}).__version__"
    route = Route(function, call_in_order(function, ",".join(NAMES)))
    adapter = Adapter(name, package, setup, (route,), version)
    return PythonTarget(name, [route], adapter=adapter, shown_setup=shown, path=[str(path)])


def library_target(adapter: Adapter, scratch: str) -> PythonTarget:
    target = PythonTarget(
        adapter.name, list(adapter.routes), slow_above=adapter.slow_above, note=adapter.note, adapter=adapter
    )
    # Routes run side by side, where OpenMP's spinning threads make a call fifty times slower.
    target.environment = {name: os.environ.get(name, "1") for name in ("OMP_NUM_THREADS", "RAYON_NUM_THREADS")}
    if adapter.private_home:
        target.environment |= {"HOME": scratch, "PYTHONUSERBASE": site.getuserbase()}
    return target


def with_order(route: Route, order: str) -> Route:
    try:
        return replace(route, call=call_in_order(route.call.partition("(")[0], order))
    except ValueError as error:
        raise InputError(f"--order: {error}") from None
