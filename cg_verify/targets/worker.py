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
SYMPY_DIGITS = 60
MAX_ERROR_LENGTH, MAX_UNREADABLE_LENGTH = 1000, 300

BUFFER_VARIABLE = "CG_VERIFY_BUFFER"
"""The environment variable that names the file behind the shared buffer; see shared_buffer.py."""
HAS_BUFFER = "sheet"
"""The line of the greeting by which the worker says that it has opened the shared buffer."""
BATCH = 1 << 16
"""The most calls in the shared buffer. Each has a double for its value, nine 32-bit labels, and a byte for its mark."""
VALUE_BYTES, LABEL_BYTES, MARK_BYTES = 8 * BATCH, 9 * 4 * BATCH, BATCH
BUFFER_BYTES = VALUE_BYTES + LABEL_BYTES + MARK_BYTES
PENDING, DOUBLE, SINGLE, TEXT = range(4)
"""A call's mark says that it has not returned yet, that it gave a float, or that its answer was sent as text."""
MARKS = {"float": DOUBLE, "float64": DOUBLE, "float32": SINGLE}


def parts_of(buffer: mmap.mmap) -> tuple[Any, Any, Any]:
    """Split the shared buffer into the values, the labels (argument by argument) and the marks."""
    view, labels_end = memoryview(buffer), VALUE_BYTES + LABEL_BYTES
    return view[:VALUE_BYTES].cast("d"), view[VALUE_BYTES:labels_end].cast("i"), view[labels_end:]


def literal(twice: int, doubled: bool, style: str, place: int) -> str:
    """Return the source text of one label. Reproducers show the very text that is evaluated here.

    `twice` is the doubled label, `doubled` whether the route takes it so, `style` the Python type to give it, and
    `place` the position of the argument.
    """
    if style == "mixed":
        style = ("plain", "numpy-float", "float")[place % 3]
    whole = doubled or twice % 2 == 0
    value: float = twice
    if not doubled:
        value = twice // 2 if whole else twice / 2
    if style == "fraction" and not whole:
        return f"fractions.Fraction({twice}, 2)"
    if style == "numpy" and whole:
        return f"numpy.int64({value})"
    if style in NUMPY_STYLES:
        return f"numpy.float64({float(value)})"
    return repr(float(value) if style == "float" else value)


class _LabelCache(Dict[int, Any]):
    """Caches the Python objects that are passed as one argument, by their doubled value."""

    def __init__(self, doubled: bool, style: str, place: int) -> None:
        self._spelling = doubled, style, place

    def __missing__(self, twice: int) -> Any:
        self[twice] = eval(literal(twice, *self._spelling), {"fractions": fractions, "numpy": sys.modules.get("numpy")})
        return self[twice]


def _exact_token(sign: int, square: Any) -> str:
    """Spell the square root of a rational number, with this sign."""
    return f"sq:{'-' if sign < 0 else ''}{abs(int(square.numerator)):#x}/{int(square.denominator):#x}"


def _sympy_token(value: Any) -> str:
    """Spell a SymPy value: exactly if its square is rational, and else as a long decimal."""
    if not value.has(sys.modules["sympy"].Float):
        square = value * value
        square = square if square.is_Rational else square.expand()
        if square.is_Rational and square >= 0:
            return _exact_token(-1 if value.is_negative else 1, fractions.Fraction(square.p, square.q))
    number = value.evalf(SYMPY_DIGITS)
    return str(number) if number.is_Float else token(complex(number))


def token(value: Any) -> str:
    """Spell one value as the protocol does. Raises if it is no real number."""
    if type(value) is float or type(value) is int:
        return repr(value)
    if hasattr(value, "signed_square"):
        return _exact_token(value.signed_square, value.signed_square)
    if hasattr(value, "evalf"):
        return _sympy_token(value)
    if hasattr(value, "dtype"):
        if str(value.dtype).endswith("float32"):
            return "single:" + token(value.item())
        item = value.item()
        return str(value) if type(item) is type(value) else token(item)  # a long double stays as it is
    if hasattr(value, "_mpf_"):
        bits = value._mpf_[3]
        digits = max(bits // 3 + 5, 25)  # enough to lose none of the bits
        return str(sys.modules["mpmath"].libmp.to_str(value._mpf_, digits))
    if isinstance(value, (str, decimal.Decimal)):
        (word,) = str(value).split()
        return word
    if isinstance(value, numbers.Rational) and not isinstance(value, numbers.Integral):
        return _exact_token(int(value.numerator), value * value)
    if isinstance(value, numbers.Complex) and value.imag == 0:
        value = value.real
    return repr(float(value))


def _packed(values: Any) -> str | None:
    """Encode an array of floats in binary: its length, and the places and values of all but its zeros.

    Returns None for anything else.
    """
    numpy = sys.modules.get("numpy")
    if numpy is None or not str(getattr(values, "dtype", "")).endswith(("float32", "float64")):
        return None
    try:
        flat = numpy.asarray(values).reshape(-1)
    except Exception:  # a tensor that NumPy may not see is reply_for out
        return None
    places = numpy.flatnonzero(flat != 0)
    parts = (base64.b64encode(part.tobytes()).decode() for part in (places.astype("<i4"), flat[places].astype("<f8")))
    return PACKED + ":".join([flat.dtype.name, str(len(flat)), *parts])


def tokens(values: Any) -> list[str]:
    """Spell each value of an array of any depth, flattened."""
    if hasattr(values, "dtype") and hasattr(values, "reshape"):
        prefix = "single:" if str(values.dtype).endswith("float32") else ""
        return [prefix + token(value) if value else "0" for value in values.reshape(-1).tolist()]
    words = []
    for value in values:
        if isinstance(value, (list, tuple)) or hasattr(value, "reshape"):
            words += tokens(value)
        else:
            words.append(token(value))
    return words


def _describe(error: BaseException) -> str:
    with contextlib.suppress(Exception):
        return f"{type(error).__name__}: {error}"[:MAX_ERROR_LENGTH]
    return type(error).__name__


def _exception_reply(error: BaseException) -> str:
    """Return the reply for an exception. It may be any BaseException, as Rust's panics are."""
    if isinstance(error, NotImplementedError):
        return "unsupported " + _describe(error)
    if isinstance(error, MemoryError):
        return "crash ran out of memory: " + _describe(error)
    if isinstance(error, SystemExit):
        return f"crash called exit({error.code!r})"
    return "error " + _describe(error)


def _unreadable_reply(result: Any) -> str:
    with contextlib.suppress(Exception):
        return f"unreadable {result!r}"[:MAX_UNREADABLE_LENGTH]
    return f"unreadable a {type(result).__name__}"


class _RouteServer:
    """Answers the requests for one route."""

    def __init__(self, route: dict[str, Any], names: dict[str, Any]) -> None:
        exec(route["setup"], names)
        eval(route["call"].partition("(")[0], names)  # an older release may lack the function
        parameters = ", ".join(f"_{name}" for name in route["given"])
        self.route, self._names = route, names
        self.call = eval(f"lambda {parameters}: " + re.sub(r"\{([jm][1-9])\}", r"_\1", route["call"]), names)
        self.values, self.first = (eval(f"lambda result: {route[key]}", names) for key in ("values", "first"))
        self._labels: dict[str, list[_LabelCache]] = {}

    def labels(self, style: str) -> list[_LabelCache]:
        """Return a cache of labels for each argument. Raises ImportError if the style needs NumPy and it is missing."""
        if style not in self._labels:
            if style in NUMPY_STYLES:
                importlib.import_module("numpy")
            places = range(len(self.route["given"]))
            self._labels[style] = [_LabelCache(self.route["doubled"], style, place) for place in places]
        return self._labels[style]

    def reply_for(self, result: Any) -> str:
        """Spell the value, family or block that a call has returned."""
        try:
            values = self.values(result)
            if self.route["shape"] == "value":
                return token(values)
            first = self.first(result)
            start = "" if first is None else f"from={round(float(first) * (1 if self.route['doubled'] else 2))} "
            return start + (_packed(values) or " ".join(tokens(values)))
        except Exception:
            return _unreadable_reply(result)

    def serve(self, style: str, labels: list[str]) -> str:
        """Make one call, and return the reply with the time that the call took."""
        try:
            arguments = [known[int(twice)] for known, twice in zip(self.labels(style), labels)]
        except ImportError:
            return "unsupported " + NO_NUMPY
        start = time.perf_counter_ns()
        try:
            result = self.call(*arguments)
        except BaseException as error:
            return _exception_reply(error)
        spent, words = time.perf_counter_ns() - start, self.reply_for(result)
        return words if words.startswith("unreadable") else f"t={spent} {words}"

    def _elements(self, result: Any) -> dict[str, Any]:
        """Return the shape of an array of values, and the reply for each element."""
        numpy = sys.modules["numpy"]
        try:
            values = self.values(result)
            values = numpy.asarray(values if hasattr(values, "__array__") else numpy.array(values, object))
            return {"shape": values.shape, "replies": [[token(value)] for value in values.reshape(-1)]}
        except Exception:
            return {"failure": _unreadable_reply(result)}

    def _outcome(self, result: Any) -> str:
        return _exception_reply(result) if isinstance(result, BaseException) else self.reply_for(result)

    def run(self, script: str, of_arrays: bool) -> dict[str, Any]:
        """Run a script from scripts.py, and return its replies or its failure.

        A script `of_arrays` leaves an array of values in `result`. Any other leaves `outcomes`, which has a list of
        results or exceptions for each call.
        """
        if of_arrays:
            try:
                self.labels("numpy")
            except ImportError:
                return {"failure": "unsupported " + NO_NUMPY}
        names = dict(self._names)
        try:
            exec(script, names)
        except BaseException as error:
            return {"failure": _exception_reply(error)}
        if of_arrays:
            return self._elements(names["result"])
        return {"replies": [list(map(self._outcome, results)) for results in names["outcomes"]]}

    def _mark(self, result: Any) -> tuple[int, float]:
        """Return the mark and the number that stand for a result in the shared buffer."""
        with contextlib.suppress(Exception):
            value = self.values(result)
            if type(value) is int and abs(value) <= 1:
                return DOUBLE, value
            if type(value).__module__ in ("builtins", "numpy"):
                return MARKS[type(value).__name__], float(value)
        return TEXT, 0.0

    def serve_batch(self, style: str, count: int, buffer: mmap.mmap, say: Callable[[str], None]) -> None:
        """Make the first `count` calls in the shared buffer.

        Floats go into the buffer. Any other answer is sent at once as text, so that a later crash cannot lose it.
        """
        values, labels, marks = parts_of(buffer)
        try:
            known = self.labels(style)
        except ImportError:
            for row in range(count):
                say(f"{row} unsupported {NO_NUMPY}")
                marks[row] = TEXT
            say("done 0")
            return
        columns = [map(objects.__getitem__, labels[n * BATCH : n * BATCH + count]) for n, objects in enumerate(known)]
        call = self.call
        fast_type = float if self.route["values"] == "result" else None  # a result that needs no conversion
        start = time.perf_counter_ns()
        for row, arguments in enumerate(zip(*columns)):
            try:
                result = call(*arguments)
            except BaseException as error:
                say(f"{row} {_exception_reply(error)}")
                marks[row] = TEXT
                continue
            if type(result) is fast_type:
                values[row], marks[row] = result, DOUBLE
                continue
            mark, values[row] = self._mark(result)
            if mark == TEXT:
                pause = time.perf_counter_ns()
                say(f"{row} {self.reply_for(result)}")
                start += time.perf_counter_ns() - pause
            marks[row] = mark
        say(f"done {time.perf_counter_ns() - start}")


def _open_buffer() -> mmap.mmap | None:
    """Open the memory that the audit shares with us. Returns None if it is out of reach, as from a container."""
    with contextlib.suppress(KeyError, OSError, ValueError), open(os.environ.pop(BUFFER_VARIABLE), "r+b") as file:  # noqa: PTH123
        return mmap.mmap(file.fileno(), BUFFER_BYTES)
    return None


def _version(config: dict[str, Any], names: dict[str, Any]) -> str:
    """Find the library's version, from the adapter's expression or else from the package's metadata."""
    with contextlib.suppress(Exception):
        return str(eval(config["version"], names))
    with contextlib.suppress(Exception):
        return str(importlib.import_module("importlib.metadata").version(config["package"]))
    return "unknown"


def main() -> None:
    """Set up the library, send the greeting, and answer requests until the input ends."""
    # The protocol moves to private descriptors. What the library prints, from Python or C, goes to
    # standard error, and what it reads is empty.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)

    def reply(text: str) -> None:
        replies.write(b"@cg " + text.replace("\n", " ").replace("@cg ", "@cg_").encode("utf-8", "replace") + b"\n")
        replies.flush()

    config, buffer = json.loads(requests.readline()), _open_buffer()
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
            servers[route["name"]] = _RouteServer(route, names)
        except Exception as error:
            reply(f"absent {route['name']} {_describe(error)}")
    if buffer is not None:
        reply(HAS_BUFFER)
    reply("ready")
    for line in requests:
        number, route_and_style, *labels = line.decode().split()
        name, _, style = route_and_style.partition(":")
        if buffer is not None and labels[0] == "batch":
            servers[name].serve_batch(style, int(labels[1]), buffer, lambda text: reply("batch " + text))
        elif labels[0] == "script":
            reply(f"{number} {json.dumps(servers[name].run(*json.loads(base64.b64decode(labels[1]))))}")
        else:
            reply(f"{number} {servers[name].serve(style, labels)}")


if __name__ == "__main__":
    main()
