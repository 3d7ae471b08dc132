"""The GNU Scientific Library, through ctypes."""

from cg_verify.symbols.registry import SYMBOLS, Quantity
from cg_verify.targets.route import Adapter, Route, labels_of

WITH_STATUS = """gsl.gsl_set_error_handler_off()
gsl.gsl_sf_coupling_{name}_e.argtypes = [ctypes.c_int] * {count} + [ctypes.c_void_p]
def coupling_{name}_e(*labels):
    result = (ctypes.c_double * 2)()
    if status := gsl.gsl_sf_coupling_{name}_e(*labels, result):
        raise ArithmeticError(f"GSL status {{status}}")
    return result[0]"""
FUNCTIONS: dict[str, Quantity] = {"3j": "3j", "6j": "6j", "RacahW": "racah-w", "9j": "9j"}


def _routes(name: str, quantity: Quantity) -> tuple[Route, Route]:
    """Return the routes of a plain GSL function and of its _e variant, which gives a status."""
    function, labels, count = f"gsl_sf_coupling_{name}", labels_of(quantity), len(SYMBOLS[quantity].names)
    prototype = f"gsl.{function}.restype = ctypes.c_double\ngsl.{function}.argtypes = [ctypes.c_int] * {count}"
    with_status = WITH_STATUS.format(name=name, count=count)
    return (
        Route(function, f"gsl.{function}({labels})", quantity, doubled=True, setup=prototype),
        Route(f"{function}_e", f"coupling_{name}_e({labels})", quantity, doubled=True, setup=with_status),
    )


ADAPTER = Adapter(
    name="gsl",
    package="gsl",
    setup="import ctypes, ctypes.util\n"
    "found = ctypes.util.find_library('gsl') or ctypes.util.find_library('/opt/homebrew/lib/libgsl.dylib')\n"
    "gsl = ctypes.CDLL(found or 'libgsl.so')",
    routes=tuple(route for name, quantity in FUNCTIONS.items() for route in _routes(name, quantity)),
    version="ctypes.c_char_p.in_dll(gsl, 'gsl_version').value.decode()",
    system_install="apt-get install libgsl-dev",
    note="GSL's default error handler prints a message and aborts, which counts as a refusal. "
    "The plain functions are called with that handler, "
    "and the _e functions with the handler off and their status checked. Their error estimates are not judged.",
)
