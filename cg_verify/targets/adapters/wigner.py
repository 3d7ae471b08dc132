"""wigner, over SLATEC's recurrences."""

from cg_verify.targets.route import Adapter, Route

ADAPTER = Adapter(
    name="wigner",
    package="wigner",
    setup="import wigner",
    routes=(
        Route(
            "wigner_3jj",
            "wigner.wigner_3jj({j2}, {j3}, {m2}, {m3})",
            "3j",
            values="result[2]",
            first="result[0]",
            last="result[1]",
        ),
        Route(
            "wigner_3jm",
            "wigner.wigner_3jm({j1}, {j2}, {j3}, {m1})",
            "3j",
            values="result[2]",
            first="result[0]",
            last="result[1]",
        ),
        Route(
            "wigner_6j",
            "wigner.wigner_6j({j2}, {j3}, {j4}, {j5}, {j6})",
            "6j",
            values="result[2]",
            first="result[0]",
            last="result[1]",
        ),
    ),
)
