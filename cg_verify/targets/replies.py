"""Reading one reply, and finding in it the value of each case that was asked."""

import base64
import math
import re
from typing import NamedTuple

import numpy as np

from cg_verify.symbols import arrays
from cg_verify.symbols.arrays import Cases, Integers
from cg_verify.targets import calls
from cg_verify.targets.answers import Answer, Answers, read
from cg_verify.targets.route import Route
from cg_verify.targets.worker import PACKED
from cg_verify.text import counted, portable

STATES = ("error", "unsupported", "unreadable", "crash")
ZEROS = ("0", "0.0")
LONGEST_FAMILY = 1 << 40
"""A first label beyond this is no label."""
HINTS = {
    r"\*+": "; widen the format",
    r"[-+]?[\d.]+([dDqQ][-+]?|[-+])\d+": "; write the exponent with an E, as Fortran's es25.16e3 does",
    r"[-+]?\d*,.*": "; use a decimal point, and spaces between values",
    r"[A-Za-z].*": ". Write the whole reply after the call returns, in case the library prints",
}
_USUAL_NUMBER = re.compile(r"[-+]?\d+\.?\d*(?:[eE][-+]?\d{1,4})?", re.ASCII)


class Reply(NamedTuple):
    """A value, family or block. Zeros are left out, as they are most of a block."""

    length: int
    places: Integers
    entries: Answers
    first: int | None
    """Where a family says that it starts."""
    seconds: float | None


def _unpacked(token: str) -> tuple[int, Integers, Answers]:
    precision, length, places, values = token.removeprefix(PACKED).split(":")
    numbers = np.frombuffer(base64.b64decode(values), "<f8")
    entries = Answers(len(numbers))
    entries.values[:], entries.ran[:], entries.single[:] = numbers, True, precision == "float32"
    return int(length), np.frombuffer(base64.b64decode(places), "<i4").astype(np.int64), entries


def _spelled(tokens: list[str]) -> tuple[int, Integers, Answers]:
    places = [place for place, token in enumerate(tokens) if token not in ZEROS]
    entries = Answers(len(places))
    for row, place in enumerate(places):
        entries.put(row, Answer("value", tokens[place]))
    return len(tokens), np.array(places, np.int64), entries


def unreadable(text: str, cause: object) -> Answer:
    return Answer("unreadable", f"{text[:100]!r}: {cause}")


def _options(tokens: list[str]) -> tuple[int | None, float | None]:
    """Takes the first label and the time off the front of a reply."""
    options = {}
    while tokens and tokens[0].startswith(("t=", "from=")):
        key, _, value = tokens.pop(0).partition("=")
        options[key] = int(value)
    if abs(options.get("from", 0)) > LONGEST_FAMILY:
        raise ValueError("from= is no label")
    return options.get("from"), options["t"] / 1e9 if "t" in options else None


def one_value(text: str) -> tuple[Answer, float | None]:
    """The reply of a route that gives single values, and its time if it has one."""
    state, _, words = text.partition(" ")
    if state in STATES:
        return Answer(state, words), None
    tokens = text.split()
    try:
        _, seconds = _options(tokens)
    except (ValueError, OverflowError) as error:
        return unreadable(text, error), None
    if len(tokens) != 1:
        return unreadable(text, f"{len(tokens)} values where one is due"), None
    return Answer("value", tokens[0]), seconds


def many_values(text: str) -> Reply | Answer:
    state, _, words = text.partition(" ")
    if state in STATES:
        return Answer(state, words)
    tokens = text.split()
    try:
        options = _options(tokens)
        is_packed = len(tokens) == 1 and tokens[0].startswith(PACKED)
        return Reply(*(_unpacked(tokens[0]) if is_packed else _spelled(tokens)), *options)
    except (ValueError, OverflowError) as error:
        return unreadable(text, error)


def _fault_in_value(token: str) -> str | None:
    if _USUAL_NUMBER.fullmatch(token) or read(token) is not None:
        return None
    hint = next((hint for pattern, hint in HINTS.items() if re.fullmatch(pattern, token)), "")
    return f"{portable(token, 40)!r} is no number{hint}"


def _block_length(route: Route, labels: list[str]) -> int | None:
    """None for labels that make no triangle, where any length will do."""
    js = [int(label) for label in labels]
    is_triangle = min(js) >= 0 and 2 * max(js) <= sum(js) and sum(js) % 2 == 0
    return math.prod(j + 1 for j in js) if route.shape == "block" and is_triangle else None


def fault_in(route: Route, labels: list[str], text: str) -> str | None:
    """What is wrong with the form of a reply, whatever its values are."""
    if text.partition(" ")[0] in STATES:
        return None
    tokens = text.split()
    try:
        _options(tokens)
    except (ValueError, OverflowError):
        return "from= must be followed at once by a doubled label"
    due = 1 if route.shape == "value" else _block_length(route, labels)
    if due and not tokens:
        return "it has no value. Write the whole reply after the call returns, in case the library prints"
    if fault := next(filter(None, map(_fault_in_value, dict.fromkeys(tokens))), None):
        return fault
    return f"it has {counted(len(tokens), 'value')}, not {due:,}" if due not in (None, len(tokens)) else None


def _largest(entries: Answers, rows: Integers) -> int:
    """The row that is furthest from zero, with NaN and unreadable ones furthest of all."""
    return int(rows[np.argmax(np.nan_to_num(abs(entries.values[rows]), nan=np.inf, posinf=np.inf))])


class Picker:
    """Fills in the answers to some cases from the replies to their calls."""

    def __init__(self, route: Route, cases: Cases, answers: Answers) -> None:
        self.route, self.cases, self.answers = route, cases, answers
        if route.running_column is None:
            j1, j2, j3, m1, m2, m3 = route.symbol.all_as_passed(cases).T
            self._places = ((m1 + j1) // 2 * (j2 + 1) + (m2 + j2) // 2) * (j3 + 1) + (m3 + j3) // 2
            self._is_triangle = arrays.are_valid(arrays.one_of_each_block(cases))
            self._due = calls.dense_lengths(cases)
        else:
            self._least, self._most = route.symbol.span(cases, route.running_column)

    def take(self, reply: Reply | Answer, rows: Integers) -> None:
        """`rows` are the cases of the call that was answered."""
        if isinstance(reply, Answer):
            for row in rows.tolist():
                self.answers.put(row, reply)
        elif self.route.running_column is not None:
            self._from_family(reply, rows, self.route.running_column)
        elif not self._is_triangle[rows[0]]:  # any shape will do, if it is all zero
            worst = reply.places[_largest(reply.entries, np.arange(len(reply.places)))] if len(reply.places) else 0
            self._copy(reply, rows, np.full(len(rows), worst))
        elif reply.length != self._due[rows[0]]:
            self.take(Answer("unreadable", f"{reply.length} values where {self._due[rows[0]]} are due"), rows)
        else:
            self._from_block(reply, rows)

    def _copy(self, reply: Reply, rows: Integers, places: Integers) -> None:
        """A place that the reply does not have is zero."""
        answers, entries = self.answers, reply.entries
        answers.ran[rows], answers.values[rows] = True, 0.0
        if not len(entries):
            return
        found = np.minimum(reply.places.searchsorted(places), len(entries) - 1)
        present = reply.places[found] == places
        answers.single[rows] = entries.single.all()
        rows, found = rows[present], found[present]
        answers.values[rows], answers.single[rows] = entries.values[found], entries.single[found]
        if entries.text_answers:
            pairs = zip(rows.tolist(), found.tolist(), strict=True)
            answers.text_answers |= {
                row: entries.text_answers[entry] for row, entry in pairs if entry in entries.text_answers
            }

    def _note_strays(self, reply: Reply, cases: Cases, strays: Integers) -> None:
        if len(strays):
            worst = _largest(reply.entries, strays)
            self.answers.forbidden_entries.append((self.route.symbol.at(cases, worst), reply.entries[worst]))

    def _from_family(self, reply: Reply, rows: Integers, running: int) -> None:
        least, most = self._least[rows[0]], self._most[rows[0]]
        first = least if reply.first is None else reply.first
        offsets = self.cases[rows, running] - first
        self._copy(reply, rows, np.where(offsets & 1, -1, offsets >> 1))
        if len(reply.places) and (first + 2 * reply.places[0] < least or first + 2 * reply.places[-1] > most):
            labels = first + 2 * reply.places
            members = self.route.symbol.moved_to(self.cases[rows[:1]].repeat(len(labels), axis=0), running, labels)
            self._note_strays(reply, members, np.flatnonzero((labels < least) | (labels > most)))

    def _from_block(self, reply: Reply, rows: Integers) -> None:
        self._copy(reply, rows, self._places[rows])
        js = self.cases[rows[0], :3]
        ms = 2 * np.stack(np.unravel_index(reply.places, js + 1), axis=1) - js
        entries = self.route.symbol.all_as_passed(np.hstack([np.broadcast_to(js, ms.shape), ms]))
        self._note_strays(reply, entries, np.flatnonzero(~self.route.coupling.are_entries(entries)))
