"""Scripts that call a Python route in other ways: with arrays, repeatedly, or from several threads.

The worker runs the very text that reproducers show.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cg_verify.symbols.arrays import Cases, Integers
from cg_verify.targets import calls, worker
from cg_verify.targets.calls import Call
from cg_verify.targets.route import Route
from cg_verify.targets.target import Target

THREADS = 8
MOST_PASSES, PASSES_SECONDS = 10, 0.3
"""Each thread makes every call once, and then again within these limits."""
FORCED_SWITCHES = 300
"""Each thread yields this often at its start. A quick first call would otherwise end before the next thread wakes."""
LABEL_SETS_PER_LINE = 3
RIGHT_SO_FAR = "  # right so far"
END_OF_SETUP = "\n# the set-up ends here\n"

OVERWRITE_RESULT = """\
import contextlib
def scribble_on(item):
    if isinstance(item, (list, tuple)):
        for place, part in enumerate(item):
            scribble_on(part)
            if isinstance(item, list) and not hasattr(part, "__len__"):
                item[place] = 9
    else:
        with contextlib.suppress(Exception):
            item[...] = 9"""

IN_THREADS = """\
outcomes, all_ready = [[] for _ in label_sets], threading.Barrier({threads})
def attempt(place):
    try:
        outcomes[place].append({call})
    except BaseException as error:
        outcomes[place].append(error)
def in_a_thread(first):
    turns = iter(range({turns}, -1, -1))
    def give_way(frame, event, argument):  # at places where Python itself may switch threads
        if event in ("call", "c_return"):
            time.sleep(0) if next(turns, 0) else sys.setprofile(None)
    all_ready.wait()
    end = time.monotonic() + {seconds}
    sys.setprofile(give_way)
    for _ in range({passes}):
        for step in range(len(label_sets)):
            attempt((first + step) % len(label_sets))
        if time.monotonic() > end:
            break
sys.setswitchinterval(1e-5)
crowd = [threading.Thread(target=in_a_thread, args=[n]) for n in range({threads})]
for thread in crowd:
    thread.start()
for thread in crowd:
    thread.join()
for place in range(len(label_sets)):  # once more, with no other thread left
    attempt(place)"""
SHOW_OUTCOMES = """\
seen = set()
for result in outcomes[{place}]:
    seen.add(repr(result) if isinstance(result, BaseException) else str({value}))
print(*seen, sep="\\n")  # every answer to the call {labels}"""


class Frame(NamedTuple):
    """What a reproducer has around its calls."""

    setup: str
    value: str
    """An expression in `result` for the value of one case."""


class Labelled(NamedTuple):
    """The labels of one call, and the cases whose values it gives."""

    text: str
    cases: Cases
    shape: tuple[int, ...] | None = None
    """None unless labels are arrays. Then the cases are in the order of the flattened result."""


def _without_repeats(labels: Integers) -> Integers:
    """Return the smallest array that broadcasts to these labels."""
    for axis in range(labels.ndim):
        if not np.diff(labels, axis=axis).any():
            labels = labels.take([0], axis)
    while labels.shape[:1] == (1,):
        labels = labels[0]
    return labels


class Scripts:
    """Writes the scripts for one route. Each defines `one_call`, and leaves `result` or `outcomes`."""

    def __init__(self, route: Route, style: str) -> None:
        self._route, self._style = route, style
        call, used = route.call, re.findall(r"(?<![\w{.])\w+\b(?!=)", route.call)
        parameters = [
            f"{name}_" if name in used else name for name in route.given
        ]  # a function may be named like a label
        for name, parameter in zip(route.given, parameters, strict=True):
            call = call.replace(f"{{{name}}}", parameter)
        imports = "import fractions\n" if route.fractions else ""
        self._head = f"{imports}def one_call({', '.join(parameters)}):\n    return {call}"

    def _literal(self, twice: Integers) -> str:
        if twice.ndim:
            return f"[{', '.join(map(self._literal, twice))}]"
        return worker.literal(int(twice), self._route.doubled, self._style, 0)

    def _argument(self, twice: Integers) -> str:
        """Write one argument: a number, or a NumPy array with the same memory order."""
        if not twice.ndim:
            return self._literal(twice)
        if not twice.size:
            return "numpy.array([], int)"
        if twice.flags.f_contiguous and not twice.flags.c_contiguous:
            return f"numpy.array({self._literal(twice.T)}).T"
        return f"numpy.array({self._literal(twice)})"

    def scalars(self, cases: Cases) -> Labelled:
        """Write plain labels for cases that one call answers."""
        arguments = calls.all_arguments(self._route, cases)[0]
        return Labelled(f"({', '.join(map(self._literal, arguments))})", cases)

    def arrays(self, grid: Cases, broadcast: bool = False, by_columns: bool = False) -> Labelled:
        """Write arrays of labels for a grid of cases. With `broadcast`, no label is repeated along an axis."""
        shape, cases = grid.shape[:-1], grid.reshape(-1, grid.shape[-1])
        lines = []
        for column in calls.all_arguments(self._route, cases).T:
            twice = column.reshape(shape)
            if broadcast:
                twice = _without_repeats(twice)
            lines.append(f"    {self._argument(np.array(twice, order='F' if by_columns else 'C'))},")
        return Labelled("\n".join(["(", *lines, ")"]), cases, shape)

    def _with_labels(self, labelled: Labelled, *lines: str) -> str:
        imports = [] if labelled.shape is None else ["import numpy"]
        return "\n".join([*imports, self._head, f"label_set = {labelled.text}", *lines])

    def once(self, labelled: Labelled) -> str:
        """Write a script that makes the call."""
        return self._with_labels(labelled, "result = one_call(*label_set)")

    def twice(self, labelled: Labelled) -> str:
        """Write a script that makes the call twice with the same objects, in case it changes its arguments."""
        return self._with_labels(labelled, "one_call(*label_set)", "result = one_call(*label_set)")

    def kept(self, labelled: Labelled, later: Sequence[Labelled]) -> str:
        """Write a script that keeps a result while later calls are made, in case they overwrite it."""
        overwriting = [f"one_call(*{other.text})" for other in later]
        return self._with_labels(labelled, "result = one_call(*label_set)" + RIGHT_SO_FAR, *overwriting)

    def scribbled(self, labelled: Labelled, later: Labelled) -> str:
        """Write a script that overwrites a result and then calls again, in case the library still uses it."""
        again = "label_set" if later is labelled and later.shape is None else later.text
        return self._with_labels(
            labelled, OVERWRITE_RESULT, "scribble_on(one_call(*label_set))", f"result = one_call(*{again})"
        )

    def in_threads(self, label_sets: Sequence[Labelled], copied: bool) -> str:
        """Write a script in which several threads make the calls at once.

        Results are `copied` at once for a route that is known to reuse them.
        """
        call = "one_call(*label_sets[place])"
        body = IN_THREADS.format(
            call=f"copy.deepcopy({call})" if copied else call,
            threads=THREADS,
            turns=FORCED_SWITCHES,
            seconds=PASSES_SECONDS,
            passes=MOST_PASSES,
        )
        texts = [each.text for each in label_sets]
        starts = range(0, len(texts), LABEL_SETS_PER_LINE)
        rows = [f"    {', '.join(texts[start : start + LABEL_SETS_PER_LINE])}," for start in starts]
        imports = "import copy, sys, threading, time" if copied else "import sys, threading, time"
        return "\n".join([imports, self._head, "label_sets = [", *rows, "]", body])

    def frame(self, target: Target, case: Cases) -> Frame:
        """Cut the set-up and the printed expression out of the target's reproducer of a plain call."""
        marked = replace(self._route, setup=self._route.setup + END_OF_SETUP)
        reproducer = target.reproducer(marked, [Call(self._route.symbol.at(case, 0), "plain")])
        setup, _, end = reproducer.partition(END_OF_SETUP)
        is_picked = end.lstrip().startswith("result = ")
        return Frame(setup.rstrip(), end.splitlines()[-1].removeprefix("print(")[:-1] if is_picked else "result")
