"""Calls a Python library on behalf of an audit, and speaks the line protocol.

This file runs by itself in the library's own environment: Python 3.8 or later, standard library only.
Its configuration arrives as one line of JSON before the first request.
"""

from __future__ import annotations

import contextlib
import decimal
import fractions
import functools
import importlib
import json
import numbers
import os
import re
import sys
import time
from typing import Any, Callable

NO_NUMPY = "NumPy is not installed"
NUMPY_STYLES = ("numpy", "numpy-float", "mixed")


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


@functools.lru_cache(maxsize=None)
def _label(twice: int, doubled: bool, style: str, place: int) -> Any:
    return eval(literal(twice, doubled, style, place), {"fractions": fractions, "numpy": sys.modules.get("numpy")})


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


def tokens(values: Any) -> list[str]:
    """An array of any depth, flattened."""
    if hasattr(values, "dtype") and hasattr(values, "reshape"):
        prefix = "single:" if str(values.dtype).endswith("float32") else ""
        spell = float.hex if str(values.dtype).endswith(("float32", "float64")) else token  # the quickest spelling
        return [prefix + spell(value) if value else "0" for value in values.reshape(-1).tolist()]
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


def _server(route: dict[str, Any], names: dict[str, Any]) -> Callable[[str, list[int]], str]:
    exec(route["setup"], names)
    eval(route["call"].partition("(")[0], names)  # an older release may lack the function
    parameters = ", ".join(f"_{name}" for name in route["given"])
    call = eval(f"lambda {parameters}: " + re.sub(r"\{([jm][123])\}", r"_\1", route["call"]), names)
    values, first = (eval(f"lambda result: {route[key]}", names) for key in ("values", "first"))

    def serve(style: str, labels: list[int]) -> str:
        try:
            if style in NUMPY_STYLES and "numpy" not in sys.modules:
                importlib.import_module("numpy")
        except ImportError:
            return "unsupported " + NO_NUMPY
        arguments = [_label(twice, route["doubled"], style, place) for place, twice in enumerate(labels)]
        start = time.perf_counter_ns()
        try:
            result = call(*arguments)
        except NotImplementedError as error:
            return "unsupported " + _describe(error)
        except MemoryError as error:
            return "crash ran out of memory: " + _describe(error)
        except SystemExit as error:
            return f"crash called exit({error.code!r})"
        except BaseException as error:  # Rust's panics, for one, are no Exception
            return "error " + _describe(error)
        spent = f"t={time.perf_counter_ns() - start} "
        try:
            if route["shape"] == "value":
                return spent + token(values(result))
            start_label = first(result)
            if start_label is not None:
                spent += f"from={round(float(start_label) * (1 if route['doubled'] else 2))} "
            return spent + " ".join(tokens(values(result)))
        except Exception:
            with contextlib.suppress(Exception):
                return f"unreadable {result!r}"[:300]
            return f"unreadable a {type(result).__name__}"

    return serve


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

    config = json.loads(requests.readline())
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
            servers[route["name"]] = _server(route, names)
        except Exception as error:
            reply(f"absent {route['name']} {_describe(error)}")
    reply("ready")
    for line in requests:
        number, route_and_style, *labels = line.decode().split()
        name, _, style = route_and_style.partition(":")
        reply(f"{number} {servers[name](style, [int(label) for label in labels])}")


if __name__ == "__main__":
    main()
