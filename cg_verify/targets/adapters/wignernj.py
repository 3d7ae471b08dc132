"""libwignernj, through its Python binding."""

from cg_verify.targets.route import Adapter, Route, labels_of

CG = "wignernj.clebsch_gordan({j1}, {m1}, {j2}, {m2}, {j3}, {m3}"
THREE_J = "wignernj.wigner3j({j1}, {j2}, {j3}, {m1}, {m2}, {m3}"
DOCUMENTED_J, DOCUMENTED_9J = 6673, 5004
SIX, NINE = labels_of("6j"), labels_of("9j")
HARMONICS = "{j1}, {m1}, {j2}, {m2}, {j3}, {m3}"
NORMALISED = "sqrt((2j3+1)(2j6+1)(2j7+1)(2j8+1))"

ADAPTER = Adapter(
    name="wignernj",
    package="wignernj",
    setup="import wignernj",
    routes=(
        Route("clebsch_gordan", f"{CG})", documented_j=DOCUMENTED_J),
        Route("wigner3j", f"{THREE_J})", "3j", documented_j=DOCUMENTED_J),
        Route("clebsch_gordan_float", f"{CG}, precision='float')", single=True, documented_j=DOCUMENTED_J),
        Route("wigner3j_float", f"{THREE_J}, precision='float')", "3j", single=True, documented_j=DOCUMENTED_J),
        Route("wigner6j", f"wignernj.wigner6j({SIX})", "6j", documented_j=DOCUMENTED_J),
        Route("racah_w", f"wignernj.racah_w({SIX})", "racah-w", documented_j=DOCUMENTED_J),
        Route("wigner9j", f"wignernj.wigner9j({NINE})", "9j", documented_j=DOCUMENTED_9J),
        Route("fano_x", f"wignernj.fano_x({NINE})", "9j", convention=NORMALISED, documented_j=DOCUMENTED_9J),
        Route("gaunt", f"wignernj.gaunt({HARMONICS})", "gaunt", documented_j=DOCUMENTED_J),
        Route("gaunt_real", f"wignernj.gaunt_real({HARMONICS})", "real-gaunt", documented_j=DOCUMENTED_J),
    ),
    note="Its documentation gives the limit j1+j2+j3 <= 20,019, which holds whenever every j <= 6,673, and "
    "equal j up to 5,004 for 9j symbols. "
    "The _float routes ask for single precision, and are judged at that.",
)
