"""Any command that speaks the line protocol."""

import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import cast

from cg_verify.errors import InputError
from cg_verify.reference.coupling import NAMES
from cg_verify.symbols.registry import QUANTITIES, Quantity
from cg_verify.targets.caller import Caller
from cg_verify.targets.calls import Call, arguments
from cg_verify.targets.client import Launch, Timeouts
from cg_verify.targets.replies import fault_in
from cg_verify.targets.route import Route, call_in_order
from cg_verify.targets.target import Target, repetitions
from cg_verify.text import portable, printable


@dataclass(kw_only=True)
class CommandTarget(Target):
    """A program in any language, which declares its routes in its greeting."""

    command: list[str]

    def launch(self, routes: Sequence[Route]) -> Launch:
        return Launch(self.command, fault_in=self._fault_in)

    def _fault_in(self, request: str, reply: str) -> str | None:
        name, *labels = request.split()
        return fault_in(next(route for route in self.routes if route.name == name), labels, reply)

    def caller(self, route: Route, timeouts: Timeouts) -> Caller:
        return Caller(self.launch([route]), route, timeouts, styled=False)

    def reproducer(self, route: Route, calls: Sequence[Call]) -> str:
        def request(number: int, call: Call) -> str:
            return f"{number} {route.name} {' '.join(map(str, arguments(route, call.labels)))}"

        if repetitions(calls):
            return f"yes {shlex.quote(request(1, calls[0]))} | head -n {len(calls)} | {self.name}"
        requests = [request(number, call) for number, call in enumerate(calls, 1)]
        return f"printf '%s\\n' {shlex.join(requests)} | {self.name}"

    def greet(self, timeouts: Timeouts, routes: Sequence[Route] = ()) -> list[list[str]]:
        greeting = super().greet(timeouts, routes)
        self.routes = [_declared_route(words) for words in greeting if words[:1] == ["route"]]
        if not self.routes or len({route.name for route in self.routes}) < len(self.routes):
            raise InputError(
                f"{self.name} must declare its routes, each once, as in '@cg route NAME cg {','.join(NAMES)}'"
            )
        return greeting


def _declared_route(words: list[str]) -> Route:
    """Read a line such as `route NAME cg j1,j2,j3,m1,m2,m3 integers`."""
    line = " ".join(words)
    found = re.fullmatch(
        r"route ([A-Za-z_][\w.-]*) ([\w-]+) ([jm][1-9](?:,[jm][1-9])+)((?: integers| single)*)", line, re.ASCII
    )
    try:
        name, quantity, order, options = found.groups() if found else ("", "", "", "")
        labels = order.split(",")
        if quantity not in QUANTITIES or len(set(labels)) < len(labels):
            raise ValueError(f"expected 'route NAME {'|'.join(QUANTITIES)} LABELS [integers] [single]'")
        return Route(
            name,
            call_in_order("f", order),
            cast(Quantity, quantity),
            doubled=True,
            integers="integers" in options,
            single="single" in options,
        )
    except ValueError as error:
        raise InputError(f"cannot read the declaration {portable(line, 200)!r}: {error}") from None


def command_target(command: str) -> CommandTarget:
    """Make the target for `--command`. Its name shows paths relative to the current folder."""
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
