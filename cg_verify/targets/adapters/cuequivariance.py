"""cuEquivariance. A result has a leading axis of paths, of length 1 or 0."""

from cg_verify.targets.route import REAL_BASIS, Adapter, Route

ADAPTER = Adapter(
    name="cuequivariance",
    package="cuequivariance",
    setup="import cuequivariance as cue",
    routes=(
        Route("SU2", "cue.clebsch_gordan(cue.SU2({j1}), cue.SU2({j2}), cue.SU2({j3}))", values="result.sum(0)"),
        Route(
            "SO3",
            "cue.clebsch_gordan(cue.SO3({j1}), cue.SO3({j2}), cue.SO3({j3}))",
            "real",
            integers=True,
            values="result.sum(0)",
            block_entries=15_000,
        ),
        Route(
            "O3",
            "cue.clebsch_gordan(cue.O3({j1}, -1), cue.O3({j2}, -1), cue.O3({j3}, 1))",
            "real",
            integers=True,
            values="result.sum(0)",
            block_entries=15_000,
        ),
    ),
    note=f"{REAL_BASIS} There is no further scale. O3 is asked for odd times odd to even.",
)
