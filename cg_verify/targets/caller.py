"""Getting values from one route: grouping labels into calls, and restarting a program that is lost."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from cg_verify.reference.coupling import NAMES
from cg_verify.reference.indices import Labels
from cg_verify.symbols.coupling import broken_rule
from cg_verify.symbols.registry import SYMBOLS
from cg_verify.targets.answers import Answer, rough
from cg_verify.targets.client import Connection, Launch, LostError, Patience, StartError
from cg_verify.targets.route import Route

NOT_RUN = Answer("not-run", "")
STATES = ("error", "unsupported", "unreadable", "crash")
TIME_OUT_COST = 3
"""A time-out uses up this many restarts, because it takes so much longer than a crash."""


class Call(NamedTuple):
    labels: Labels
    style: str
    """How the labels are typed in Python; see `worker.literal`."""


def arguments(route: Route, labels: Labels) -> tuple[int, ...]:
    passed = route.symbol.as_passed(labels)
    return tuple([passed[NAMES.index(name)] for name in route.given])


def pinned(route: Route, labels: Labels) -> Labels:
    """The labels with those that the route fixes put in."""
    fixed = {f"two_{name}": round(2 * value) for name, value in route.fixed}
    return route.symbol.as_passed(route.symbol.as_passed(labels)._replace(**fixed))


def can_express(route: Route, labels: Labels) -> bool:
    """Whether these labels, forbidden ones included, can be put to the route at all."""
    if route.integers and any(twice & 1 for twice in labels):
        return False
    rule = broken_rule(labels)
    if route.fixed and (pinned(route, labels) != labels or (rule or "").startswith("parity")):
        return False  # fixed labels settle the parity of the others, so the route may have no way to say another
    if route.shape == "block":
        return rule in (None, "triangle", "parity of j1+j2+J", "negative j") and (
            rule is None or broken_rule(Labels(*labels[:3], 0, 0, 0)) == rule
        )
    if route.running and route.running.startswith("j") and rule == "parity of j1+j2+J":
        return False  # the family chooses that j's parity itself
    return labels[3] + labels[4] == labels[5] or all(name in route.known for name in NAMES[3:])


def position(route: Route, labels: Labels, first: int | None = None) -> float:
    """Where a family holds these labels. By default it starts at the least value that the rules allow."""
    passed, place = route.symbol.as_passed(labels), NAMES.index(str(route.running))
    if first is None and place < 3:
        a, b = (passed[other] for other in range(3) if other != place)
        first = max(abs(a - b), abs(passed[place + 3]))
    elif first is None:
        first = max(-passed[1], -passed[2] - passed[3])
    return (passed[place] - first) / 2


def _largest(tokens: dict[int, str]) -> int | None:
    """The place of the token that is furthest from zero, with NaN and unreadable ones furthest of all."""
    sizes = {place: abs(rough(Answer("value", token))) for place, token in tokens.items()}
    return max(sizes, key=lambda place: math.inf if math.isnan(sizes[place]) else sizes[place], default=None)


class Caller:
    def __init__(self, launch: Launch, route: Route, patience: Patience, styled: bool) -> None:
        self.launch, self.route, self.patience, self.styled = launch, route, patience, styled
        self.losses = 0
        """Restarts used up so far."""
        self.restarts = 0
        self.history: list[Call] = []
        """The calls that the running program has answered."""
        self.strays: dict[tuple[int, ...], tuple[Labels, Answer]] = {}
        """For each block, the largest of the entries that a rule on the m sets to zero."""
        self._connection: Connection | None = None
        self._warm: set[tuple[str, str]] = set()
        self._warm_up: dict[tuple[str, str], float] = {}

    @property
    def usual_style(self) -> str:
        return "fraction" if self.route.fractions else "plain"

    def close(self) -> None:
        """End the program. The next question starts a fresh one."""
        if self._connection:
            self._connection.close()
        self._connection, self._warm, self.history = None, set(), []

    def ask(self, cases: Sequence[Labels], losses: int, style: str | None = None) -> list[Answer]:
        """An answer for each case. Once the program has been lost so often, the rest are not run."""
        style, route = style or self.usual_style, self.route
        answers, allowed = [NOT_RUN] * len(cases), self.losses + losses
        calls: dict[object, list[int]] = {}
        for number, labels in enumerate(cases):
            calls.setdefault(number if route.shape == "value" else arguments(route, labels), []).append(number)
        groups, done = list(calls.values()), 0
        prefix, mode = f"{route.name}:{style}" if self.styled else route.name, (route.call.partition("(")[0], style)
        requests = [f"{prefix} {' '.join(map(str, arguments(route, cases[group[0]])))}" for group in groups]
        while done < len(groups) and self.losses < allowed and not self.patience.is_over():
            try:
                self._connection = self._connection or Connection(self.launch, self.patience)
                for reply, waited in self._connection.ask(requests[done:], self._first_seconds(mode)):
                    members, timed = groups[done], mode in self._warm
                    if not timed and not reply.startswith("error"):  # a refusal may come before any compiling
                        self._warm.add(mode)
                        self._warm_up.setdefault(mode, waited)
                    found = self._read(reply, [cases[number] for number in members], waited, timed)
                    for number, answer in zip(members, found, strict=True):
                        answers[number] = answer
                    self.history.append(Call(cases[members[0]], style))
                    done += 1
            except (LostError, StartError) as lost:
                state, text = lost.args if isinstance(lost, LostError) else ("not-run", str(lost))
                answers[groups[done][0]] = Answer(state, text)
                done += 1
                if state == "time-out":  # the long wait for a first call is granted once
                    self._warm_up.setdefault(mode, 0.0)
                self.close()
                self.losses += TIME_OUT_COST if state == "time-out" else 1
                self.restarts += state != "not-run"
        return answers

    def _first_seconds(self, mode: tuple[str, str]) -> float:
        """A first call may compile. Once it is known how long that takes, a hang is seen sooner."""
        patience = self.patience
        if mode in self._warm:
            return patience.call_seconds
        if mode in self._warm_up:
            return patience.call_seconds + 3 * self._warm_up[mode]
        return max(patience.start_seconds, patience.call_seconds)

    def _read(self, reply: str, cases: list[Labels], waited: float, timed: bool) -> list[Answer]:
        state, _, text = reply.partition(" ")
        if state in STATES:
            return [Answer(state, text)] * len(cases)
        tokens, options = reply.split(), {}
        while tokens and tokens[0].startswith(("t=", "from=")):
            key, _, value = tokens.pop(0).partition("=")
            options[key] = value
        try:
            picked = self._pick(tokens, cases, int(options["from"]) if "from" in options else None)
            seconds = int(options["t"]) / 1e9 if "t" in options else waited
        except (ValueError, OverflowError) as error:
            return [Answer("unreadable", f"{reply[:100]!r}: {error}")] * len(cases)
        return [Answer("value", token, None if n or not timed else seconds) for n, token in enumerate(picked)]

    def _pick(self, tokens: list[str], cases: list[Labels], first: int | None) -> list[str]:
        if self.route.shape == "block":
            return self._pick_from_block(tokens, cases)
        if self.route.shape == "family":
            places = [position(self.route, labels, first) for labels in cases]
            return [tokens[int(place)] if place % 1 == 0 and 0 <= place < len(tokens) else "0" for place in places]
        if len(tokens) != 1:
            raise ValueError(f"{len(tokens)} values where one is due")
        return tokens

    def _pick_from_block(self, tokens: list[str], cases: list[Labels]) -> list[str]:
        (j1, j2, j3), quantity = cases[0][:3], self.route.quantity
        nonzero = {place: token for place, token in enumerate(tokens) if token not in ("0", "0.0")}
        if (j1 + j2 + j3) & 1 or not abs(j1 - j2) <= j3 <= j1 + j2:  # any shape will do, if it is all zero
            worst = _largest(nonzero)
            return ["0" if worst is None else tokens[worst]] * len(cases)
        if len(tokens) != (due := (j1 + 1) * (j2 + 1) * (j3 + 1)):
            raise ValueError(f"{len(tokens)} values where {due} are due")

        def place_of(labels: Labels) -> int:
            _, _, _, m1, m2, m3 = SYMBOLS[quantity].as_passed(labels)
            return ((m1 + j1) // 2 * (j2 + 1) + (m2 + j2) // 2) * (j3 + 1) + (m3 + j3) // 2

        if (j1, j2, j3) not in self.strays:
            for labels in SYMBOLS[quantity].block_entries(j1, j2, j3):
                nonzero.pop(place_of(labels), None)
            if (worst := _largest(nonzero)) is not None:
                rest, c = divmod(worst, j3 + 1)
                a, b = divmod(rest, j2 + 1)
                labels = SYMBOLS[quantity].as_passed(Labels(j1, j2, j3, 2 * a - j1, 2 * b - j2, 2 * c - j3))
                self.strays[j1, j2, j3] = labels, Answer("value", tokens[worst])
        return [tokens[place_of(labels)] for labels in cases]
