"""e3nn, on PyTorch."""

from cg_verify.targets.route import REAL_BASIS, Adapter, Route

ADAPTER = Adapter(
    name="e3nn",
    package="e3nn",
    setup="from e3nn import o3",
    routes=(
        Route(
            "wigner_3j",
            "o3.wigner_3j({j1}, {j2}, {j3})",
            "real",
            integers=True,
            convention="1/sqrt(2J+1)",
            block_entries=30_000,
        ),
        Route(
            "wigner_3j_float64",
            "o3.wigner_3j({j1}, {j2}, {j3}, dtype=torch.float64)",
            "real",
            integers=True,
            convention="1/sqrt(2J+1)",
            setup="import torch",
            block_entries=30_000,
        ),
    ),
    note=f"{REAL_BASIS} Each tensor has norm 1, which is the scale 1/sqrt(2J+1). Its default is float32.",
)
