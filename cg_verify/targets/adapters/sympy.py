"""SymPy: exact, and slow at large j."""

from cg_verify.targets.route import Adapter, Route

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
    ),
    slow_above=20,
)
