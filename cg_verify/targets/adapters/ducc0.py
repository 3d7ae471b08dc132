"""DUCC, a C++ library of numerical tools."""

from cg_verify.targets.route import Adapter, Route

ADAPTER = Adapter(
    name="ducc0",
    package="ducc0",
    setup="import ducc0",
    routes=(
        Route(
            "wigner3j_int",
            "ducc0.misc.wigner3j_int({j2}, {j3}, {m2}, {m3})",
            "3j",
            integers=True,
            values="result[1]",
            first="result[0]",
        ),
    ),
)
