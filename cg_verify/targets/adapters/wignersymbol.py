"""WignerSymbol, a C++ library."""

from cg_verify.targets.route import Adapter, Route, labels_of

INSTANCE = "symbols = WignerSymbol.WignerSymbols()\nsymbols.reserve({max_j}, 'Jmax', 3)"
NO_M = ("m1", 0), ("m2", 0), ("m3", 0)

SIX, NINE = labels_of("6j"), labels_of("9j")
RANK_6, RANK_9 = (f"WignerSymbol.init({{max_j}}, 'Jmax', {rank})" for rank in (6, 9))
NORMALISED = "sqrt((2j3+1)(2j6+1)(2j7+1)(2j8+1))"

ADAPTER = Adapter(
    name="wignersymbol",
    package="wignersymbol",
    setup="import WignerSymbol\nWignerSymbol.init({max_j}, 'Jmax', 3)",
    routes=(
        Route("CG", "WignerSymbol.CG({j1}, {j2}, {j3}, {m1}, {m2}, {m3})", doubled=True),
        Route("f3j", "WignerSymbol.f3j({j1}, {j2}, {j3}, {m1}, {m2}, {m3})", "3j", doubled=True),
        Route("CG0", "WignerSymbol.CG0({j1}, {j2}, {j3})", integers=True, fixed=NO_M),
        Route("CGspin", "WignerSymbol.CGspin({m1}, {m2}, {j3} // 2)", doubled=True, fixed=(("j1", 0.5), ("j2", 0.5))),
        Route("WignerSymbols_CG", "symbols.CG({j1}, {j2}, {j3}, {m1}, {m2}, {m3})", doubled=True, setup=INSTANCE),
        Route(
            "WignerSymbols_f3j", "symbols.f3j({j1}, {j2}, {j3}, {m1}, {m2}, {m3})", "3j", doubled=True, setup=INSTANCE
        ),
        Route("WignerSymbols_CG0", "symbols.CG0({j1}, {j2}, {j3})", integers=True, fixed=NO_M, setup=INSTANCE),
        Route("f6j", f"WignerSymbol.f6j({SIX})", "6j", doubled=True, setup=RANK_6),
        Route("Racah", f"WignerSymbol.Racah({SIX})", "racah-w", doubled=True, setup=RANK_6),
        Route("f9j", f"WignerSymbol.f9j({NINE})", "9j", doubled=True, setup=RANK_9),
        Route("norm9j", f"WignerSymbol.norm9j({NINE})", "9j", doubled=True, convention=NORMALISED, setup=RANK_9),
    ),
    note="The README of the C++ library warns that results go wrong for large quantum numbers.",
)
