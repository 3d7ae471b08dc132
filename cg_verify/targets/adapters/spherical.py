"""spherical, compiled by Numba on the first call."""

from cg_verify.targets.route import Adapter, Route

ADAPTER = Adapter(
    name="spherical",
    package="spherical",
    setup="import spherical",
    routes=(
        Route("Wigner3j", "spherical.Wigner3j({j1}, {j2}, {j3}, {m1}, {m2}, {m3})", "3j", integers=True),
        Route("clebsch_gordan", "spherical.clebsch_gordan({j1}, {m1}, {j2}, {m2}, {j3}, {m3})", integers=True),
        Route(
            "Wigner3jCalculator",
            "spherical.Wigner3jCalculator({j2}, {j3}).calculate({j2}, {j3}, {m2}, {m3})",
            "3j",
            integers=True,
            first="0",
        ),
    ),
)
