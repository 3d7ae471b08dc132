"""CAMB, a code for cosmology."""

from cg_verify.targets.route import Adapter, Route

ADAPTER = Adapter(
    name="camb",
    package="camb",
    setup="from camb import mathutils",
    routes=(
        Route("threej", "mathutils.threej({j2}, {j3}, {m2}, {m3})", "3j", integers=True),
        Route("threej_pt", "mathutils.threej_pt({j1}, {j2}, {j3}, {m1}, {m2}, {m3})", "3j", integers=True),
    ),
)
