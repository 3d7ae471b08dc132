"""ARC, the Alkali Rydberg Calculator."""

from cg_verify.targets.route import Adapter, Route, labels_of

ADAPTER = Adapter(
    name="arc",
    package="arc-alkali-rydberg-calculator",
    setup="import arc.wigner",
    routes=(
        Route("CG", "arc.wigner.CG({j1}, {m1}, {j2}, {m2}, {j3}, {m3})"),
        Route("Wigner3j", "arc.wigner.Wigner3j({j1}, {j2}, {j3}, {m1}, {m2}, {m3})", "3j"),
        Route("Wigner6j", f"arc.wigner.Wigner6j({labels_of('6j')})", "6j", slow_above=3),
    ),
    private_home=True,
    slow_above=20,
)
