"""Reading one reply, and finding in it the value of each case that was asked."""

import base64
import math
import operator
import re
from itertools import accumulate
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
MAX_FIRST_LABEL = 1 << 40
"""A larger number after `from=` is taken for garbage."""
HINTS = {
    r"\*+": "; widen the format",
    r"[-+]?[\d.]+([dDqQ][-+]?|[-+])\d+": "; write the exponent with an E, as Fortran's es25.16e3 does",
    r"[-+]?\d*,.*": "; use a decimal point, and spaces between values",
    r"[A-Za-z].*": ". Write the whole reply after the call returns, in case the library prints",
}
_USUAL_NUMBER = re.compile(r"[-+]?\d+\.?\d*(?:[eE][-+]?\d{1,4})?", re.ASCII)


class Reply(NamedTuple):
    """A family or block as a program returned it. Zeros are left out, as they are most of a block."""

    length: int
    places: Integers
    entries: Answers
    first: int | None
    """Where a family says that it starts."""
    seconds: float | None
    shape: tuple[int, ...] = ()
    """The shape of a block, if our worker has seen one."""


def _from_packed(token: str) -> tuple[int, Integers, Answers]:
    """Decode the worker's binary array into its length, and the places and values of its nonzero entries."""
    precision, length, places, values = token.removeprefix(PACKED).split(":")
    numbers = np.frombuffer(base64.b64decode(values), "<f8")
    entries = Answers(len(numbers))
    entries.values[:], entries.ran[:], entries.single[:] = numbers, True, precision == "float32"
    return int(length), np.frombuffer(base64.b64decode(places), "<i4").astype(np.int64), entries


def _from_tokens(tokens: list[str]) -> tuple[int, Integers, Answers]:
    """Read values in text into their number, and the places and values of the nonzero ones."""
    places = [place for place, token in enumerate(tokens) if token not in ZEROS]
    entries = Answers(len(places))
    for row, place in enumerate(places):
        entries.put(row, Answer("value", tokens[place]))
    return len(tokens), np.array(places, np.int64), entries


def unreadable(text: str, cause: object) -> Answer:
    return Answer("unreadable", f"{text[:100]!r}: {cause}")


def _pop_options(tokens: list[str]) -> tuple[int | None, float | None]:
    """Take the first label and the time in seconds off the front of a reply."""
    options = {}
    while tokens and tokens[0].startswith(("t=", "from=")):
        key, _, value = tokens.pop(0).partition("=")
        options[key] = int(value)
    if abs(options.get("from", 0)) > MAX_FIRST_LABEL:
        raise ValueError("from= is no label")
    return options.get("from"), options["t"] / 1e9 if "t" in options else None


def _pop_shape(tokens: list[str]) -> tuple[int, ...]:
    if not (tokens and tokens[0].startswith("shape=")):
        return ()
    return tuple(map(int, tokens.pop(0).removeprefix("shape=").split(",")))


def _has_layout(shape: tuple[int, ...], due: tuple[int, ...]) -> bool:
    """Tell whether a block of this shape has the axes that are due, of which neighbours may be merged.

    >>> [_has_layout(shape, (2, 3, 4)) for shape in ((24,), (6, 4), (1, 2, 3, 4), (4, 2, 3), (4, 6))]
    [True, True, True, False, False]
    """
    return set(accumulate(shape, operator.mul)) <= {1, *accumulate(due, operator.mul)}


def one_value(text: str) -> tuple[Answer, float | None]:
    """Read the reply of a route that gives single values, and its time if it has one."""
    state, _, words = text.partition(" ")
    if state in STATES:
        return Answer(state, words), None
    tokens = text.split()
    try:
        _, seconds = _pop_options(tokens)
    except (ValueError, OverflowError) as error:
        return unreadable(text, error), None
    if len(tokens) != 1:
        return unreadable(text, f"{len(tokens)} values where one is due"), None
    return Answer("value", tokens[0]), seconds


def many_values(text: str) -> Reply | Answer:
    """Read the reply of a route that gives families or blocks. A failure comes back as an Answer."""
    state, _, words = text.partition(" ")
    if state in STATES:
        return Answer(state, words)
    tokens = text.split()
    try:
        options = _pop_options(tokens)
        shape = _pop_shape(tokens)
        is_packed = len(tokens) == 1 and tokens[0].startswith(PACKED)
        return Reply(*(_from_packed(tokens[0]) if is_packed else _from_tokens(tokens)), *options, shape)
    except (ValueError, OverflowError) as error:
        return unreadable(text, error)


def _fault_in_value(token: str) -> str | None:
    if _USUAL_NUMBER.fullmatch(token) or read(token) is not None:
        return None
    hint = next((hint for pattern, hint in HINTS.items() if re.fullmatch(pattern, token)), "")
    return f"{portable(token, 40)!r} is no number{hint}"


def _block_length(route: Route, labels: list[str]) -> int | None:
    """Return the length that a block must have. Any will do (None) for a family, or if there is no triangle."""
    js = [int(label) for label in labels]
    is_triangle = min(js) >= 0 and 2 * max(js) <= sum(js) and sum(js) % 2 == 0
    return math.prod(j + 1 for j in js) if route.shape == "block" and is_triangle else None


def fault_in(route: Route, labels: list[str], text: str) -> str | None:
    """Say what is wrong with the form of a reply, if anything. Its values are not judged."""
    if text.partition(" ")[0] in STATES:
        return None
    tokens = text.split()
    try:
        _pop_options(tokens)
    except (ValueError, OverflowError):
        return "from= must be followed at once by a doubled label"
    expected = 1 if route.shape == "value" else _block_length(route, labels)
    if expected and not tokens:
        return "it has no value. Write the whole reply after the call returns, in case the library prints"
    if fault := next(filter(None, map(_fault_in_value, dict.fromkeys(tokens))), None):
        return fault
    return f"it has {counted(len(tokens), 'value')}, not {expected:,}" if expected not in (None, len(tokens)) else None


def _largest(entries: Answers, rows: Integers) -> int:
    """Find the row that is furthest from zero, with NaN and unreadable ones furthest of all."""
    return int(rows[np.argmax(np.nan_to_num(abs(entries.values[rows]), nan=np.inf, posinf=np.inf))])


class Picker:
    """Fills in the answers to some cases from the replies to their calls."""

    def __init__(self, route: Route, cases: Cases, answers: Answers) -> None:
        self.route, self.cases, self.answers = route, cases, answers
        if route.running_column is None:
            j1, j2, j3, m1, m2, m3 = route.symbol.all_as_passed(cases).T
            self._places = ((m1 + j1) // 2 * (j2 + 1) + (m2 + j2) // 2) * (j3 + 1) + (m3 + j3) // 2
            self._is_triangle = arrays.are_valid(arrays.one_of_each_block(cases))
            self._block_lengths = calls.dense_lengths(cases)
        else:
            self._least, self._most = route.symbol.span(cases, route.running_column)

    def take(self, reply: Reply | Answer, rows: Integers) -> None:
        """Fill in `rows`, the cases of one call, from the reply to that call."""
        if isinstance(reply, Answer):
            for row in rows.tolist():
                self.answers.put(row, reply)
        elif self.route.running_column is not None:
            self._from_family(reply, rows, self.route.running_column)
        elif not self._is_triangle[rows[0]]:  # any shape will do, if it is all zero
            worst = reply.places[_largest(reply.entries, np.arange(len(reply.places)))] if len(reply.places) else 0
            self._copy(reply, rows, np.full(len(rows), worst))
        elif reply.length != self._block_lengths[rows[0]]:
            self.take(Answer("unreadable", f"{reply.length} values where {self._block_lengths[rows[0]]} are due"), rows)
        elif not _has_layout(reply.shape, due := tuple((self.cases[rows[0], :3] + 1).tolist())):
            self.take(Answer("unreadable", f"a block of the shape {reply.shape} where {due} is due"), rows)
        else:
            self._from_block(reply, rows)

    def _copy(self, reply: Reply, rows: Integers, places: Integers) -> None:
        """Copy the entries at these places to these rows. A place that the reply does not have is zero."""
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

    def _note_forbidden(self, reply: Reply, cases: Cases, forbidden: Integers) -> None:
        """Record the largest of the entries that a selection rule sets to zero."""
        if self.route.region:
            forbidden = forbidden[calls.are_in_region(self.route, cases[forbidden])]
        if len(forbidden):
            worst = _largest(reply.entries, forbidden)
            self.answers.forbidden_entries.append((self.route.symbol.at(cases, worst), reply.entries[worst]))

    def _from_family(self, reply: Reply, rows: Integers, running: int) -> None:
        least, most = self._least[rows[0]], self._most[rows[0]]
        first = least if reply.first is None else reply.first
        offsets = self.cases[rows, running] - first
        self._copy(reply, rows, np.where(offsets & 1, -1, offsets >> 1))
        if len(reply.places) and (first + 2 * reply.places[0] < least or first + 2 * reply.places[-1] > most):
            labels = first + 2 * reply.places
            members = self.route.symbol.moved_to(self.cases[rows[:1]].repeat(len(labels), axis=0), running, labels)
            self._note_forbidden(reply, members, np.flatnonzero((labels < least) | (labels > most)))

    def _from_block(self, reply: Reply, rows: Integers) -> None:
        self._copy(reply, rows, self._places[rows])
        js = self.cases[rows[0], :3]
        ms = 2 * np.stack(np.unravel_index(reply.places, js + 1), axis=1) - js
        entries = self.route.symbol.all_as_passed(np.hstack([np.broadcast_to(js, ms.shape), ms]))
        self._note_forbidden(reply, entries, np.flatnonzero(~self.route.coupling.are_entries(entries)))
