"""SymPy: exact, and slow at large j."""

from cg_verify.targets.route import Adapter, Route, labels_of

SIX, NINE = labels_of("6j"), labels_of("9j")
HARMONICS = labels_of("gaunt")

ADAPTER = Adapter(
    name="sympy",
    package="sympy",
    setup="from sympy.physics import wigner",
    routes=(
        Route("clebsch_gordan", "wigner.clebsch_gordan({j1}, {j2}, {j3}, {m1}, {m2}, {m3})"),
        Route("wigner_3j", "wigner.wigner_3j({j1}, {j2}, {j3}, {m1}, {m2}, {m3})", "3j"),
        Route(
            "CG",
            "cg.CG({j1}, {m1}, {j2}, {m2}, {j3}, {m3}).doit()",
            fractions=True,
            setup="from sympy.physics.quantum import cg",
        ),
        Route(
            "Wigner3j",
            "cg.Wigner3j({j1}, {m1}, {j2}, {m2}, {j3}, {m3}).doit()",
            "3j",
            fractions=True,
            setup="from sympy.physics.quantum import cg",
        ),
        Route("wigner_6j", f"wigner.wigner_6j({SIX})", "6j", slow_above=2),
        Route("racah", f"wigner.racah({SIX})", "racah-w", slow_above=2),
        Route("wigner_9j", f"wigner.wigner_9j({NINE})", "9j", slow_above=1, reach=15),
        Route("gaunt", f"wigner.gaunt({HARMONICS})", "gaunt", slow_above=2),
        Route("real_gaunt", f"wigner.real_gaunt({HARMONICS})", "real-gaunt", slow_above=1, reach=12),
    ),
    slow_above=20,
)
