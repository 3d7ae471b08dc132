"""libwignernj, through its Python binding."""

from cg_verify.targets.route import Adapter, Route

ADAPTER = Adapter(
    name="wignernj",
    package="wignernj",
    setup="import wignernj",
    routes=(
        Route("clebsch_gordan", "wignernj.clebsch_gordan({j1}, {m1}, {j2}, {m2}, {j3}, {m3})", documented_j=6673),
        Route("wigner3j", "wignernj.wigner3j({j1}, {j2}, {j3}, {m1}, {m2}, {m3})", "3j", documented_j=6673),
    ),
    note="Its documentation gives the limit j1+j2+j3 <= 20,019, which holds whenever every j <= 6,673.",
)
