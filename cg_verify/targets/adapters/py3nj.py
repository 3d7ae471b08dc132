"""py3nj, over SLATEC's recurrences."""

from cg_verify.targets.route import Adapter, Route

ADAPTER = Adapter(
    name="py3nj",
    package="py3nj",
    setup="import py3nj",
    routes=(
        Route("clebsch_gordan", "py3nj.clebsch_gordan({j1}, {j2}, {j3}, {m1}, {m2}, {m3})", doubled=True),
        Route("wigner3j", "py3nj.wigner3j({j1}, {j2}, {j3}, {m1}, {m2}, {m3})", "3j", doubled=True),
    ),
    note="Installing it needs gfortran.",
)
