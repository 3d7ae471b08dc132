"""The symbols, by the name that a route or `--quantity` gives them."""

from cg_verify.symbols.coupling import Coupling, ThreeJ
from cg_verify.symbols.real_basis import RealBasis

SYMBOLS: dict[str, Coupling] = {"cg": Coupling(), "3j": ThreeJ(), "real": RealBasis()}
