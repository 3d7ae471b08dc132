"""SageMath, as passagemath distributes it for pip. Its package for symbolics brings the others that are needed."""

from cg_verify.targets.route import Adapter, Route, labels_of

LABELS, SIX, NINE = (labels_of(each).replace("{", "QQ({").replace("}", "})") for each in ("cg", "6j", "9j"))
DIGITS = "str(RealField(200)(result))"

ADAPTER = Adapter(
    name="sage",
    package="passagemath-symbolics",
    setup="from sage.all__sagemath_symbolics import QQ, RealField\nfrom sage.functions import wigner",
    routes=(
        Route("clebsch_gordan", f"wigner.clebsch_gordan({LABELS})", values=DIGITS),
        Route("wigner_3j", f"wigner.wigner_3j({LABELS})", "3j", values=DIGITS),
        Route("clebsch_gordan_prec53", f"wigner.clebsch_gordan({LABELS}, prec=53)"),
        Route("wigner_3j_prec53", f"wigner.wigner_3j({LABELS}, prec=53)", "3j"),
        Route("wigner_6j", f"wigner.wigner_6j({SIX})", "6j", values=DIGITS, slow_above=2),
        Route("racah", f"wigner.racah({SIX})", "racah-w", values=DIGITS, slow_above=2),
        Route("wigner_9j", f"wigner.wigner_9j({NINE})", "9j", values=DIGITS, slow_above=1, reach=15),
        Route("gaunt", f"wigner.gaunt({LABELS})", "gaunt", values=DIGITS, slow_above=2),
    ),
    slow_above=20,
    note="Labels are passed as Sage's rationals, so other number types are not put to the functions themselves. "
    "Symbolic answers are evaluated by Sage to 200 bits.",
)
