"""threej, SLATEC's recurrence in plain Python."""

from cg_verify.targets.route import Adapter, Route

ADAPTER = Adapter(
    name="threej",
    package="threej",
    setup="import threej",
    routes=(Route("threejj", "threej.threejj({j2}, {j3}, {m2}, {m3})", "3j", values="result[1]", first="result[0]"),),
)
