"""SHTOOLS, a library for spherical harmonics."""

from cg_verify.targets.route import Adapter, Route

ADAPTER = Adapter(
    name="pyshtools",
    package="pyshtools",
    setup="import pyshtools",
    routes=(
        Route(
            "Wigner3j",
            "pyshtools.utils.Wigner3j({j2}, {j3}, {m1}, {m2}, {m3})",
            "3j",
            integers=True,
            values="result[0]",
            first="result[1]",
            last="result[2]",
            documented_j=165,
        ),
    ),
    note="Its documentation calls the routine usable for j2 and j3 up to about 165, and promises a relative "
    "error of about 1e-8 up to about 100. That is looser than the default tolerance.",
)
