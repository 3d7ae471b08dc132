"""The symbols, by the name that a route or `--quantity` gives them."""

from typing import Literal

from cg_verify.symbols.coupling import Coupling, ThreeJ
from cg_verify.symbols.gaunt import Gaunt, RealGaunt
from cg_verify.symbols.nine_j import NineJ
from cg_verify.symbols.real_basis import RealBasis
from cg_verify.symbols.six_j import RacahW, SixJ
from cg_verify.symbols.symbol import Symbol

Quantity = Literal["cg", "3j", "real", "6j", "racah-w", "9j", "gaunt", "real-gaunt"]

COUPLINGS: dict[str, Coupling] = {"cg": Coupling(), "3j": ThreeJ(), "real": RealBasis()}
"""The symbols that come in blocks (j1, j2, j3)."""
SYMBOLS: dict[str, Symbol] = {
    **COUPLINGS,
    "6j": SixJ(),
    "racah-w": RacahW(),
    "9j": NineJ(),
    "gaunt": Gaunt(),
    "real-gaunt": RealGaunt(),
}
QUANTITIES = tuple(name for name in SYMBOLS if name != "real")
"""The values of `--quantity`. The real basis is chosen with `--basis real` instead."""
LABEL_NAMES = tuple(dict.fromkeys(name for symbol in SYMBOLS.values() for name in symbol.names))
LABEL_ALIASES = {"j": "j3", "m": "m3"}
"""The other names that a user may write for the total J and M."""
