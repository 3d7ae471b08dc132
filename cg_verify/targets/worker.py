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
import signal
import sys
import time
from typing import Any, Callable, Dict

NO_NUMPY = "NumPy is not installed"
NUMPY_STYLES = ("numpy", "numpy-float", "mixed")
PACKED = "packed:"
MASKED = "masked"
"""Stands for an entry that a NumPy mask hides."""
ZEROS = ("0", "0.0", "-0.0", "single:0.0", "single:-0.0", "sq:0x0/0x1")
SINGLE_TYPES = ("float32", "complex64")
SYMPY_DIGITS, LEAST_BINARY_DIGITS = 60, 25
LABEL_ROUNDING = 1e-6
"""A returned label may be so far from a whole number of halves."""
LONGEST_FAMILY = 1 << 20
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
    if number.is_Float:
        return str(number)
    real, imaginary = number.as_real_imag()
    return _complex_token(real, imaginary) if real.is_Float or imaginary.is_Float else token(complex(number))


def _complex_token(real: Any, imaginary: Any) -> str:
    return f"complex({token(real)},{token(imaginary)})" if imaginary != 0 else token(real)


def _binary_token(value: Any) -> str:
    """Spell a binary float of any precision, such as mpmath's or gmpy2's, with enough digits to lose none of it."""
    try:
        numerator, denominator = map(int, value.as_integer_ratio())
    except (ValueError, OverflowError):  # infinite, or NaN
        return repr(float(value))
    except AttributeError:
        sign, mantissa, exponent, _ = map(int, value._mpf_)
        if not mantissa:
            return repr(float(value))
        numerator, denominator = (-1) ** sign * mantissa << max(exponent, 0), 1 << max(-exponent, 0)
    digits = max(numerator.bit_length() // 3 + 5, LEAST_BINARY_DIGITS)
    context = decimal.Context(digits, decimal.ROUND_HALF_EVEN, decimal.MIN_EMIN, decimal.MAX_EMAX, traps=[])
    return str(context.divide(numerator, denominator)).lower()


def token(value: Any) -> str:
    """Spell one value as the protocol does, or a complex one as `complex(RE,IM)`. Raises if it is no number."""
    if type(value) is float or type(value) is int:
        return repr(value)
    if hasattr(value, "signed_square"):
        return _exact_token(value.signed_square, value.signed_square)
    if hasattr(value, "evalf"):
        return _sympy_token(value)
    if hasattr(value, "dtype"):
        item = value.item()
        if type(item) is not type(value):
            return "single:" + token(item) if str(value.dtype).endswith(SINGLE_TYPES) else token(item)
        return _complex_token(value.real, value.imag) if value.dtype.kind == "c" else str(value)  # a long double
    if isinstance(value, (str, decimal.Decimal)):
        (word,) = str(value).split()
        return word
    if isinstance(value, (numbers.Integral, float)):
        return repr(float(value))
    if hasattr(getattr(value, "denominator", None), "__index__"):
        return _exact_token(int(value.numerator), value * value)
    if hasattr(value, "as_integer_ratio") or hasattr(value, "_mpf_"):
        return _binary_token(value)
    if hasattr(value, "_mpc_") or (isinstance(value, numbers.Complex) and not isinstance(value, numbers.Real)):
        return _complex_token(value.real, value.imag)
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
    except Exception:  # a tensor that NumPy may not see is spelled out
        return None
    places = numpy.flatnonzero(flat != 0)
    parts = (base64.b64encode(part.tobytes()).decode() for part in (places.astype("<i4"), flat[places].astype("<f8")))
    return PACKED + ":".join([flat.dtype.name, str(len(flat)), *parts])


def tokens(values: Any) -> list[str]:
    """Spell each value of an array of any depth, flattened."""
    if hasattr(values, "dtype") and hasattr(values, "reshape"):
        prefix = "single:" if str(values.dtype).endswith(SINGLE_TYPES) else ""
        return [prefix + token(value) if value else "0" for value in values.reshape(-1).tolist()]
    words = []
    for value in values:
        if isinstance(value, (list, tuple)) or hasattr(value, "reshape"):
            words += tokens(value)
        else:
            words.append(token(value))
    return words


def _with_masks_applied(values: Any) -> Any:
    """Put MASKED in place of every number other than zero that a NumPy mask hides, at any depth."""
    ma = sys.modules.get("numpy.ma")
    if ma is None:
        return values
    if isinstance(values, (list, tuple)):
        return [each if type(each) is float else _with_masks_applied(each) for each in values]
    if not isinstance(values, ma.MaskedArray):
        return values
    is_hidden = ma.getmaskarray(values) & (values.data != 0)
    if not is_hidden.any():
        return values.data
    entries = [MASKED if hidden else entry for entry, hidden in zip(values.data.flat, is_hidden.flat)]
    return sys.modules["numpy"].array(entries, object).reshape(values.shape)


class _Contradiction(Exception):
    """A result's shape, labels or bounds do not go with its values. The text can follow the word "got"."""


def _shape_of(values: Any) -> tuple[int, ...]:
    """Return the shape of an array or of nested lists. It is empty for anything else."""
    if not isinstance(values, (list, tuple)):
        return tuple(getattr(values, "shape", ()))
    has_rows = bool(values) and hasattr(values[0], "__len__")
    shapes = set(map(_shape_of, values)) if has_rows else {()}
    if len(shapes) > 1:
        raise _Contradiction("rows of different lengths")
    return (len(values), *shapes.pop())


def _by_label(words: list[str], labels: list[int]) -> tuple[list[str], int]:
    """Order a family by its doubled labels, with zeros in the gaps. Returns the first label too."""
    if len(labels) != len(words):
        raise _Contradiction(f"{len(labels)} labels for {len(words)} values")
    if len(set(labels)) < len(labels):
        raise _Contradiction("the same label twice")
    members = {label: word for label, word in zip(labels, words) if word not in ZEROS}
    first, last = min(members, default=0), max(members, default=0)
    if last - first > LONGEST_FAMILY or any((label - first) % 2 for label in members):
        raise _Contradiction("labels that cannot belong to one family")
    return [members.get(label, "0") for label in range(first, last + 1, 2)], first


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


def _unreadable_reply(result: Any, error: Exception) -> str:
    cause = f"{error}: " if isinstance(error, _Contradiction) else ""
    with contextlib.suppress(Exception):
        return f"unreadable {cause}{result!r}"[:MAX_UNREADABLE_LENGTH]
    return f"unreadable a {type(result).__name__}"


class _RouteServer:
    """Answers the requests for one route."""

    def __init__(self, route: dict[str, Any], names: dict[str, Any], judges_shapes: bool) -> None:
        exec(route["setup"], names)
        eval(route["call"].partition("(")[0], names)  # an older release may lack the function
        parameters = ", ".join(f"_{name}" for name in route["given"])
        self.route, self._names, self._judges_shapes = route, names, judges_shapes
        self.call = eval(f"lambda {parameters}: " + re.sub(r"\{([jm][1-9])\}", r"_\1", route["call"]), names)
        self.values, self._first, self._last, self._running_labels = (
            eval(f"lambda result: {route[key]}", names) for key in ("values", "first", "last", "labels")
        )
        self._labels: dict[str, list[_LabelCache]] = {}

    def labels(self, style: str) -> list[_LabelCache]:
        """Return a cache of labels for each argument. Raises ImportError if the style needs NumPy and it is missing."""
        if style not in self._labels:
            if style in NUMPY_STYLES:
                importlib.import_module("numpy")
            places = range(len(self.route["given"]))
            self._labels[style] = [_LabelCache(self.route["doubled"], style, place) for place in places]
        return self._labels[style]

    def _values_in(self, result: Any) -> Any:
        return _with_masks_applied(self.values(result)) if self._judges_shapes else self.values(result)

    def _doubled(self, label: Any, is_judged: bool = True) -> int:
        """Return a label that a result states as a doubled integer."""
        twice = float(label) * (1 if self.route["doubled"] else 2)
        if is_judged and abs(twice - round(twice)) > LABEL_ROUNDING:
            raise _Contradiction(f"the label {label}")
        return round(twice)

    def _family(self, result: Any, values: Any, is_judged: bool) -> str:
        """Spell a family. If it `is_judged`, all that it says about its labels must go with its values."""
        if is_judged and sum(length > 1 for length in getattr(values, "shape", ())) > 1:
            raise _Contradiction(f"a family of the shape {tuple(values.shape)}")
        if self.route["labels"] and (is_judged or not self.route["first"]):
            words, start = _by_label(tokens(values), list(map(self._doubled, self._running_labels(result))))
            return f"from={start} {' '.join(words)}"
        if (first := self._first(result)) is None:
            return _packed(values) or " ".join(tokens(values))
        start = self._doubled(first, is_judged)
        if is_judged and self.route["last"]:
            steps, is_odd = divmod(self._doubled(last := self._last(result)) - start, 2)
            if is_odd or steps >= len(values):
                raise _Contradiction(f"the bounds {first} and {last} for {len(values)} values")
            values = values[: max(0, steps + 1)]  # the rest of a work array is not part of the answer
        return f"from={start} {_packed(values) or ' '.join(tokens(values))}"

    def _block(self, result: Any, values: Any, is_judged: bool) -> str:
        """Spell a block, with its shape if that `is_judged`."""
        shape = _shape_of(values) if is_judged else ()
        return (f"shape={','.join(map(str, shape))} " if shape else "") + (_packed(values) or " ".join(tokens(values)))

    def reply_for(self, result: Any) -> str:
        """Spell the value, family or block that a call has returned."""
        try:
            values = self._values_in(result)
            if self.route["shape"] == "value":
                return token(values)
            spell = self._family if self.route["shape"] == "family" else self._block
            try:
                return spell(result, values, self._judges_shapes)
            except _Contradiction:
                if all(word in ZEROS for word in tokens(values)):  # forbidden labels may give zeros in any form
                    return spell(result, values, False) if self.route["shape"] == "block" else "0"
                raise
        except Exception as error:
            return _unreadable_reply(result, error)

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
            values = self._values_in(result)
            values = numpy.asarray(values if hasattr(values, "__array__") else numpy.array(values, object))
            return {"shape": values.shape, "replies": [[token(value)] for value in values.reshape(-1)]}
        except Exception as error:
            return {"failure": _unreadable_reply(result, error)}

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
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # a KeyboardInterrupt would pass for the library's exception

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
            servers[route["name"]] = _RouteServer(route, names, config["judges_shapes"])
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
