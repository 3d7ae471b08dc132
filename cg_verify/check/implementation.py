"""Someone else's `coordinate` and `rational_cg`, in place of the reference's."""

import importlib
import numbers
import reprlib
import sys
import types
from decimal import Decimal
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import Any

from gmpy2 import mpq

from cg_verify import reference
from cg_verify.check import stopwatch
from cg_verify.check.settings import is_file_name
from cg_verify.claims.tally import BadCallError
from cg_verify.claims.theory import Theory
from cg_verify.errors import InputError
from cg_verify.text import describe, portable, printable

FUNCTIONS = ("coordinate", "rational_cg")


@cache
def load(impl: str) -> types.ModuleType:
    """The module with this name or in this file. It must define `coordinate`."""
    path = Path(impl)
    if is_file_name(impl) and not path.is_file():
        raise InputError(f"--impl {printable(impl)}: no such file")
    stopwatch.of_this_process().start(stopwatch.IMPORT)
    try:
        if is_file_name(impl):
            sys.path.insert(0, str(path.resolve().parent))
            module = sys.modules["cg_verify_impl"] = types.ModuleType("cg_verify_impl")
            module.__file__ = str(path.resolve())
            # From the source, never from cached bytecode, which can miss an edit made within a second.
            exec(compile(path.read_bytes(), path.name, "exec"), vars(module))
        else:
            sys.path.insert(0, str(Path.cwd()))
            module = importlib.import_module(impl)
    except (Exception, SystemExit) as error:
        raise InputError(f"--impl {printable(impl)} could not be imported: {describe(error)}") from None
    finally:
        stopwatch.of_this_process().stop()
    if not callable(getattr(module, "coordinate", None)):
        raise InputError(f"--impl {printable(impl)} defines no function coordinate(m, n, k, i, j)")
    return module


def inspect(impl: str) -> tuple[str, list[str]]:
    """The module's version, and which of the two functions it has."""
    module = load(impl)
    version = portable(str(getattr(module, "__version__", "unknown")), 80)
    return version, [name for name in FUNCTIONS if getattr(module, name, None) is not None]


def _exact(value: Any) -> Any:
    """The number that a returned value stands for, with no rounding."""
    if isinstance(value, numbers.Integral):
        return int(value)
    if hasattr(value, "denominator"):  # the rationals of python-flint are not registered as numbers.Rational
        return mpq(int(value.numerator), int(value.denominator))
    if isinstance(value, numbers.Real | Decimal):
        return mpq(Fraction(*value.as_integer_ratio()))  # type: ignore[union-attr]
    raise TypeError


class Implementation(Theory):
    def __init__(self, impl: str, digits: int, *, trace: bool = False) -> None:
        super().__init__(digits)
        self.loaded = load(impl)
        self.has_rational_cg = getattr(self.loaded, "rational_cg", None) is not None
        self.stopwatch = stopwatch.of_this_process()
        self.trace = trace
        self.wrong_values: list[str] = []
        """With `trace`, a sentence for each value asked for that differs from the reference's."""

    def _call(self, name: str, *t: int) -> Any:
        self.stopwatch.start(name, t)
        try:
            returned = getattr(self.loaded, name)(*t)
        except BaseException as error:  # workers ignore Ctrl-C, so even an interrupt came from the call
            raise BadCallError(f"{name}{t} raised {describe(error)}") from None
        finally:
            self.stopwatch.stop()
        try:
            value = _exact(returned)
        except (ArithmeticError, AttributeError, TypeError, ValueError):
            shown = portable(reprlib.repr(returned))
            raise BadCallError(f"{name}{t} returned {shown}, which is not an exact number") from None
        if self.trace and value != (exact := getattr(reference, name)(*t)):
            shown = f"the float {returned!r}" if isinstance(returned, float) else str(mpq(value))
            self.wrong_values.append(f"{name}{t} returned {shown}; the exact value is {mpq(exact)}.")
        return value

    def coordinate(self, m: int, n: int, k: int, i: int, j: int) -> Any:
        return self._call("coordinate", m, n, k, i, j)

    def rational_cg(self, m: int, n: int, k: int, i: int, j: int) -> Any:
        if self.has_rational_cg:
            return self._call("rational_cg", m, n, k, i, j)
        return super().rational_cg(m, n, k, i, j)

    def c_afresh(self, m: int, n: int, k: int, i: int, j: int) -> Any:
        return self.c(m, n, k, i, j)

    def uses(self) -> int:
        caches = (self.c, self.I, self.C) if self.has_rational_cg else (self.c, self.I)
        return sum(sum(cached.cache_info()[:2]) for cached in caches)
