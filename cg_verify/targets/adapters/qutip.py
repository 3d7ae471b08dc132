"""QuTiP, the Quantum Toolbox in Python."""

from cg_verify.targets.route import Adapter, Route

ADAPTER = Adapter(
    name="qutip",
    package="qutip",
    setup="import qutip",
    routes=(Route("clebsch", "qutip.clebsch({j1}, {j2}, {j3}, {m1}, {m2}, {m3})"),),
    slow_above=100,
)
