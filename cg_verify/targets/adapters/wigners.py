"""wigners, a Rust library."""

from cg_verify.targets.route import Adapter, Route

ADAPTER = Adapter(
    name="wigners",
    package="wigners",
    setup="import wigners",
    routes=(
        Route("clebsch_gordan", "wigners.clebsch_gordan({j1}, {m1}, {j2}, {m2}, {j3}, {m3})", integers=True),
        Route("wigner_3j", "wigners.wigner_3j({j1}, {j2}, {j3}, {m1}, {m2}, {m3})", "3j", integers=True),
        Route("clebsch_gordan_array", "wigners.clebsch_gordan_array({j1}, {j2}, {j3})", integers=True),
    ),
)
