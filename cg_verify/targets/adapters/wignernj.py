"""libwignernj, through its Python binding."""

from cg_verify.targets.route import Adapter, Route

CG = "wignernj.clebsch_gordan({j1}, {m1}, {j2}, {m2}, {j3}, {m3}"
THREE_J = "wignernj.wigner3j({j1}, {j2}, {j3}, {m1}, {m2}, {m3}"
DOCUMENTED_J = 6673

ADAPTER = Adapter(
    name="wignernj",
    package="wignernj",
    setup="import wignernj",
    routes=(
        Route("clebsch_gordan", f"{CG})", documented_j=DOCUMENTED_J),
        Route("wigner3j", f"{THREE_J})", "3j", documented_j=DOCUMENTED_J),
        Route("clebsch_gordan_float", f"{CG}, precision='float')", single=True, documented_j=DOCUMENTED_J),
        Route("wigner3j_float", f"{THREE_J}, precision='float')", "3j", single=True, documented_j=DOCUMENTED_J),
    ),
    note="Its documentation gives the limit j1+j2+j3 <= 20,019, which holds whenever every j <= 6,673. "
    "The _float routes ask for single precision, and are judged at that.",
)
