"""Calls a Python library on behalf of an audit, and speaks the line protocol.

This file runs by itself in the library's own environment: Python 3.8 or later, standard library only.
Its configuration arrives as one line of JSON before the first request.
"""

from __future__ import annotations

import base64
import contextlib
import decimal
import fractions
import importlib
import json
import mmap
import numbers
import os
import re
import sys
import time
from typing import Any, Callable, Dict

NO_NUMPY = "NumPy is not installed"
NUMPY_STYLES = ("numpy", "numpy-float", "mixed")
PACKED = "packed:"

SHEET_VARIABLE = "CG_VERIFY_SHEET"
BATCH = 1 << 16
"""The most calls on one sheet. Each has a double for its value, nine 32-bit labels, and a byte for its mark."""
SHEET_BYTES = BATCH * (8 + 9 * 4 + 1)
PENDING, DOUBLE, SINGLE, WORDED = range(4)
MARKS = {"float": DOUBLE, "float64": DOUBLE, "float32": SINGLE}


def parts_of(sheet: mmap.mmap) -> tuple[Any, Any, Any]:
    """The values, the labels argument by argument, and the marks."""
    view, labels_end = memoryview(sheet), SHEET_BYTES - BATCH
    return view[: 8 * BATCH].cast("d"), view[8 * BATCH : labels_end].cast("i"), view[labels_end:]


def literal(twice: int, doubled: bool, style: str, place: int) -> str:
    """The source text of one label. Reproducers show the very text that is evaluated here."""
    if style == "mixed":
        style = ("plain", "numpy-float", "float")[place % 3]
    whole = doubled or twice % 2 == 0
    value = twice if doubled else twice // 2 if whole else twice / 2
    if style == "fraction" and not whole:
        return f"fractions.Fraction({twice}, 2)"
    if style == "numpy" and whole:
        return f"numpy.int64({value})"
    if style in NUMPY_STYLES:
        return f"numpy.float64({float(value)})"
    return repr(float(value) if style == "float" else value)


class _Labels(Dict[int, Any]):
    """The Python objects for one argument, by their doubled value."""

    def __init__(self, doubled: bool, style: str, place: int) -> None:
        self._spelling = doubled, style, place

    def __missing__(self, twice: int) -> Any:
        self[twice] = eval(literal(twice, *self._spelling), {"fractions": fractions, "numpy": sys.modules.get("numpy")})
        return self[twice]


def _exact(sign: int, square: Any) -> str:
    return f"sq:{'-' if sign < 0 else ''}{abs(int(square.numerator)):#x}/{int(square.denominator):#x}"


def _sympy_token(value: Any) -> str:
    if not value.has(sys.modules["sympy"].Float):
        square = value * value
        square = square if square.is_Rational else square.expand()
        if square.is_Rational and square >= 0:
            return _exact(-1 if value.is_negative else 1, fractions.Fraction(square.p, square.q))
    number = value.evalf(60)
    return str(number) if number.is_Float else token(complex(number))


def token(value: Any) -> str:
    """One value in the protocol's spelling. Raises if it is no real number."""
    if type(value) is float or type(value) is int:
        return repr(value)
    if hasattr(value, "signed_square"):
        return _exact(value.signed_square, value.signed_square)
    if hasattr(value, "evalf"):
        return _sympy_token(value)
    if hasattr(value, "dtype"):
        if str(value.dtype).endswith("float32"):
            return "single:" + token(value.item())
        item = value.item()
        return str(value) if type(item) is type(value) else token(item)  # a long double stays as it is
    if hasattr(value, "_mpf_"):
        return str(sys.modules["mpmath"].libmp.to_str(value._mpf_, max(value._mpf_[3] // 3 + 5, 25)))
    if isinstance(value, (str, decimal.Decimal)):
        (word,) = str(value).split()
        return word
    if isinstance(value, numbers.Rational) and not isinstance(value, numbers.Integral):
        return _exact(int(value.numerator), value * value)
    if isinstance(value, numbers.Complex) and value.imag == 0:
        value = value.real
    return repr(float(value))


def _packed(values: Any) -> str | None:
    """An array of floats in binary: its length, and the places and values of all but its zeros."""
    numpy = sys.modules.get("numpy")
    if numpy is None or not str(getattr(values, "dtype", "")).endswith(("float32", "float64")):
        return None
    try:
        flat = numpy.asarray(values).reshape(-1)
    except Exception:  # a tensor that NumPy may not see is spelled out
        return None
    places = numpy.flatnonzero(flat != 0)
    parts = (base64.b64encode(part.tobytes()).decode() for part in (places.astype("<i4"), flat[places].astype("<f8")))
    return PACKED + ":".join([flat.dtype.name, str(len(flat)), *parts])


def tokens(values: Any) -> list[str]:
    """An array of any depth, flattened."""
    if hasattr(values, "dtype") and hasattr(values, "reshape"):
        prefix = "single:" if str(values.dtype).endswith("float32") else ""
        return [prefix + token(value) if value else "0" for value in values.reshape(-1).tolist()]
    nested = (list, tuple)
    return [
        word
        for value in values
        for word in (tokens(value) if isinstance(value, nested) or hasattr(value, "reshape") else [token(value)])
    ]


def _describe(error: BaseException) -> str:
    with contextlib.suppress(Exception):
        return f"{type(error).__name__}: {error}"[:1000]
    return type(error).__name__


def _raised(error: BaseException) -> str:
    """The reply for any exception. Rust's panics, for one, are no Exception."""
    if isinstance(error, NotImplementedError):
        return "unsupported " + _describe(error)
    if isinstance(error, MemoryError):
        return "crash ran out of memory: " + _describe(error)
    if isinstance(error, SystemExit):
        return f"crash called exit({error.code!r})"
    return "error " + _describe(error)


def _unreadable(result: Any) -> str:
    with contextlib.suppress(Exception):
        return f"unreadable {result!r}"[:300]
    return f"unreadable a {type(result).__name__}"


class _Server:
    """One route, ready to be called."""

    def __init__(self, route: dict[str, Any], names: dict[str, Any]) -> None:
        exec(route["setup"], names)
        eval(route["call"].partition("(")[0], names)  # an older release may lack the function
        parameters = ", ".join(f"_{name}" for name in route["given"])
        self.route, self._names = route, names
        self.call = eval(f"lambda {parameters}: " + re.sub(r"\{([jm][1-9])\}", r"_\1", route["call"]), names)
        self.values, self.first = (eval(f"lambda result: {route[key]}", names) for key in ("values", "first"))
        self._labels: dict[str, list[_Labels]] = {}

    def labels(self, style: str) -> list[_Labels]:
        """Raises ImportError if the style needs NumPy and that is missing."""
        if style not in self._labels:
            if style in NUMPY_STYLES:
                importlib.import_module("numpy")
            places = range(len(self.route["given"]))
            self._labels[style] = [_Labels(self.route["doubled"], style, place) for place in places]
        return self._labels[style]

    def spelled(self, result: Any) -> str:
        try:
            values = self.values(result)
            if self.route["shape"] == "value":
                return token(values)
            first = self.first(result)
            start = "" if first is None else f"from={round(float(first) * (1 if self.route['doubled'] else 2))} "
            return start + (_packed(values) or " ".join(tokens(values)))
        except Exception:
            return _unreadable(result)

    def serve(self, style: str, labels: list[str]) -> str:
        try:
            arguments = [known[int(twice)] for known, twice in zip(self.labels(style), labels)]
        except ImportError:
            return "unsupported " + NO_NUMPY
        start = time.perf_counter_ns()
        try:
            result = self.call(*arguments)
        except BaseException as error:
            return _raised(error)
        spent, words = time.perf_counter_ns() - start, self.spelled(result)
        return words if words.startswith("unreadable") else f"t={spent} {words}"

    def _elements(self, result: Any) -> dict[str, Any]:
        """The shape of an array of values, and the reply for each element."""
        numpy = sys.modules["numpy"]
        try:
            values = self.values(result)
            values = numpy.asarray(values if hasattr(values, "__array__") else numpy.array(values, object))
            return {"shape": values.shape, "replies": [[token(value)] for value in values.reshape(-1)]}
        except Exception:
            return {"failure": _unreadable(result)}

    def _outcome(self, result: Any) -> str:
        return _raised(result) if isinstance(result, BaseException) else self.spelled(result)

    def run(self, script: str, of_arrays: bool) -> dict[str, Any]:
        """Runs statements that leave `result`, an array of values, or `outcomes`, a list for each of some calls."""
        if of_arrays:
            try:
                self.labels("numpy")
            except ImportError:
                return {"failure": "unsupported " + NO_NUMPY}
        names = dict(self._names)
        try:
            exec(script, names)
        except BaseException as error:
            return {"failure": _raised(error)}
        if of_arrays:
            return self._elements(names["result"])
        return {"replies": [list(map(self._outcome, results)) for results in names["outcomes"]]}

    def _mark(self, result: Any) -> tuple[int, float]:
        """How a result that is no plain float goes onto the sheet."""
        with contextlib.suppress(Exception):
            value = self.values(result)
            if type(value) is int and abs(value) <= 1:
                return DOUBLE, value
            if type(value).__module__ in ("builtins", "numpy"):
                return MARKS[type(value).__name__], float(value)
        return WORDED, 0.0

    def serve_batch(self, style: str, count: int, sheet: mmap.mmap, say: Callable[[str], None]) -> None:
        """Floats go onto the sheet. Any other answer is said at once, so that a later crash cannot lose it."""
        values, labels, marks = parts_of(sheet)
        try:
            known = self.labels(style)
        except ImportError:
            for row in range(count):
                say(f"{row} unsupported {NO_NUMPY}")
                marks[row] = WORDED
            say("done 0")
            return
        columns = [map(objects.__getitem__, labels[n * BATCH : n * BATCH + count]) for n, objects in enumerate(known)]
        call, plain = self.call, float if self.route["values"] == "result" else None
        start = time.perf_counter_ns()
        for row, arguments in enumerate(zip(*columns)):
            try:
                result = call(*arguments)
            except BaseException as error:
                say(f"{row} {_raised(error)}")
                marks[row] = WORDED
                continue
            if type(result) is plain:
                values[row], marks[row] = result, DOUBLE
                continue
            mark, values[row] = self._mark(result)
            if mark == WORDED:
                pause = time.perf_counter_ns()
                say(f"{row} {self.spelled(result)}")
                start += time.perf_counter_ns() - pause
            marks[row] = mark
        say(f"done {time.perf_counter_ns() - start}")


def _sheet() -> mmap.mmap | None:
    """The memory that the audit shares with us. A Python in a container, say, may not reach it."""
    with contextlib.suppress(KeyError, OSError, ValueError), open(os.environ.pop(SHEET_VARIABLE), "r+b") as file:  # noqa: PTH123
        return mmap.mmap(file.fileno(), SHEET_BYTES)
    return None


def _version(config: dict[str, Any], names: dict[str, Any]) -> str:
    with contextlib.suppress(Exception):
        return str(eval(config["version"], names))
    with contextlib.suppress(Exception):
        return str(importlib.import_module("importlib.metadata").version(config["package"]))
    return "unknown"


def main() -> None:
    # The protocol moves to private descriptors. What the library prints, from Python or C, goes to
    # standard error, and what it reads is empty.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)

    def reply(text: str) -> None:
        replies.write(b"@cg " + text.replace("\n", " ").replace("@cg ", "@cg_").encode("utf-8", "replace") + b"\n")
        replies.flush()

    config, sheet = json.loads(requests.readline()), _sheet()
    sys.path[:0] = config["path"]
    names: dict[str, Any] = {"__name__": "cg_verify_target"}
    try:
        exec(config["setup"], names)
    except BaseException as error:
        reply("fatal " + _describe(error))
        return
    reply(f"hello 1 python {_version(config, names)}")
    servers = {}
    for route in config["routes"]:
        try:
            servers[route["name"]] = _Server(route, names)
        except Exception as error:
            reply(f"absent {route['name']} {_describe(error)}")
    if sheet is not None:
        reply("sheet")
    reply("ready")
    for line in requests:
        number, route_and_style, *labels = line.decode().split()
        name, _, style = route_and_style.partition(":")
        if sheet is not None and labels[0] == "batch":
            servers[name].serve_batch(style, int(labels[1]), sheet, lambda text: reply("batch " + text))
        elif labels[0] == "script":
            reply(f"{number} {json.dumps(servers[name].run(*json.loads(base64.b64decode(labels[1]))))}")
        else:
            reply(f"{number} {servers[name].serve(style, labels)}")


if __name__ == "__main__":
    main()
