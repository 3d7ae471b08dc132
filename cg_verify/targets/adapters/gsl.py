"""The GNU Scientific Library, through ctypes."""

from cg_verify.targets.route import Adapter, Route

WITH_STATUS = """gsl.gsl_set_error_handler_off()
gsl.gsl_sf_coupling_3j_e.argtypes = [ctypes.c_int] * 6 + [ctypes.c_void_p]
def coupling_3j_e(*labels):
    result = (ctypes.c_double * 2)()
    if status := gsl.gsl_sf_coupling_3j_e(*labels, result):
        raise ArithmeticError(f"GSL status {status}")
    return result[0]"""

ADAPTER = Adapter(
    name="gsl",
    package="gsl",
    setup="import ctypes, ctypes.util\ngsl = ctypes.CDLL(ctypes.util.find_library('gsl') or 'libgsl.so')",
    routes=(
        Route(
            "gsl_sf_coupling_3j",
            "gsl.gsl_sf_coupling_3j({j1}, {j2}, {j3}, {m1}, {m2}, {m3})",
            "3j",
            doubled=True,
            setup="gsl.gsl_sf_coupling_3j.restype = ctypes.c_double\n"
            "gsl.gsl_sf_coupling_3j.argtypes = [ctypes.c_int] * 6",
        ),
        Route(
            "gsl_sf_coupling_3j_e",
            "coupling_3j_e({j1}, {j2}, {j3}, {m1}, {m2}, {m3})",
            "3j",
            doubled=True,
            setup=WITH_STATUS,
        ),
    ),
    version="ctypes.c_char_p.in_dll(gsl, 'gsl_version').value.decode()",
    system_install="apt-get install libgsl-dev",
    note="GSL's default error handler aborts, by design. The plain function is called with that handler, "
    "and the _e function with the handler off and its status checked. The latter's error estimate is not judged.",
)
