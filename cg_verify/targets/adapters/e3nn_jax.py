"""e3nn, on JAX."""

from cg_verify.targets.route import REAL_BASIS, Adapter, Route

ADAPTER = Adapter(
    name="e3nn-jax",
    package="e3nn-jax",
    setup="import e3nn_jax",
    routes=(
        Route(
            "clebsch_gordan",
            "e3nn_jax.clebsch_gordan({j1}, {j2}, {j3})",
            "real",
            integers=True,
            convention="1/sqrt(2J+1)",
            block_entries=15_000,
        ),
        Route("su2_clebsch_gordan", "e3nn_jax.su2_clebsch_gordan({j1}, {j2}, {j3})", convention="1/sqrt(2J+1)"),
    ),
    note=f"{REAL_BASIS} Both functions have the scale 1/sqrt(2J+1).",
)
