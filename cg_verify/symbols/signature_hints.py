"""How people write functions for each kind of symbol: their names, their parameters, and the orders of those."""

import re
from collections.abc import Iterable, Sequence
from itertools import permutations
from typing import cast

from cg_verify.errors import InputError
from cg_verify.symbols import signatures
from cg_verify.symbols.registry import SYMBOLS, Quantity
from cg_verify.symbols.signatures import Declared
from cg_verify.symbols.symbol import Symbol
from cg_verify.symbols.triads import Recoupling

FUNCTION_NAMES = {
    "6j": r"(6|six)_?j",
    "racah-w": r"racah_?w|^w_?(coef\w*|racah)?$",
    "9j": r"(9|nine)_?j|fano",
    "gaunt": r"^(?!.*real).*gaunt",
    "real-gaunt": r"gaunt",
}
"""What a function for each may be called. Anything may be a Clebsch-Gordan function."""
IN_THE_REAL_BASIS: dict[str | None, Quantity] = {
    None: "real",
    "cg": "real",
    "gaunt": "real-gaunt",
    "real-gaunt": "real-gaunt",
}
"""What `--basis real` makes of each `--quantity`."""
BY_COLUMNS = "j1,j4,j2,j5,j3,j6"
NOT_GUESSED = {"3j": signatures.ROTATED, "racah-w": (BY_COLUMNS,)}
"""Orders that are tried for these only if names or a flag ask for them."""

_SPIN = re.compile(
    r"(?P<before>(?:two|twice|doubled?|tw|t|d)_?)?(?:(?:ell|jj|ll|[jls])_?(?P<tag>\d{1,3}|[a-ip]|tot|total)?|[a-i])"
    r"(?P<after>_?(?:x2|twice|doubled)|_2|2)?_?",
    re.IGNORECASE,
)


class SignatureHints:
    """Those for Clebsch-Gordan coefficients. Symbols that share hints are tried together, and compete."""

    quantities: tuple[Quantity, ...] = ("cg", "3j", "real")
    counts: tuple[int, ...] = (6, 5, 3, 4)
    """How many labels a function may take, the likeliest first."""
    groupings: tuple[tuple[int, ...], ...] = signatures.GROUPINGS
    """How many labels each argument holds, where they come in tuples."""
    rows: tuple[int, ...] = ()
    """Those of a matrix that may hold them all."""

    @property
    def symbol(self) -> Symbol:
        return SYMBOLS[self.quantities[0]]

    @property
    def keywords(self) -> Sequence[Sequence[str]]:
        """What a function that takes any keywords may expect."""
        return [self.symbol.names]

    def is_label(self, name: str) -> bool:
        return signatures.is_label(name)

    def say_doubled(self, names: Sequence[str]) -> bool:
        return signatures.say_doubled(names)

    def order_named(self, names: Sequence[str]) -> str | None:
        return signatures.order_named(names)

    def orders(self, names: Sequence[str]) -> list[str]:
        """The likeliest first, for parameters of these names."""
        return list(dict.fromkeys(filter(None, [self.order_named(names), *self._usual_orders()])))

    def _usual_orders(self) -> Iterable[str]:
        return *signatures.ORDERS, *signatures.FAMILY_ORDERS

    def are_suggested(self, function: str, required: Sequence[str]) -> bool:
        """Whether a function's name or its parameters are a reason to try these before any other."""
        return any(quantity in named_for(function) for quantity in self.quantities)


class _Symmetric(SignatureHints):
    """For symbols that are the same, but for a sign, with their labels in several orders."""

    def _symmetries(self) -> Iterable[Sequence[int]]:
        raise NotImplementedError

    def orders(self, names: Sequence[str]) -> list[str]:
        """Of those that differ only by a symmetry, the first stands for all."""
        labels, found = self.symbol.names, dict[str, str]()
        renamings = [dict(zip(labels, (labels[n] for n in image), strict=True)) for image in self._symmetries()]
        for order in super().orders(names):
            found.setdefault(min(",".join(new[name] for name in order.split(",")) for new in renamings), order)
        return list(found.values())


class _GauntHints(_Symmetric):
    quantities = ("gaunt", "real-gaunt")
    counts = (6,)
    groupings = (2, 2, 2), (3, 3), (6,)

    @property
    def keywords(self) -> Sequence[Sequence[str]]:
        return [[name.replace("j", "l") for name in self.symbol.names], self.symbol.names]

    def _usual_orders(self) -> Iterable[str]:
        return "j1,j2,j3,m1,m2,m3", "j1,m1,j2,m2,j3,m3", "j1,j2,m1,m2,j3,m3"

    def _symmetries(self) -> Iterable[Sequence[int]]:
        return [(*columns, *(column + 3 for column in columns)) for columns in permutations(range(3))]


class _RecouplingHints(_Symmetric):
    other_orders: tuple[str, ...]
    """Besides row by row."""

    def is_label(self, name: str) -> bool:
        return bool(_SPIN.fullmatch(name))

    def say_doubled(self, names: Sequence[str]) -> bool:
        return bool(names) and all(
            found and (found["before"] or found["after"]) for found in map(_SPIN.fullmatch, names)
        )

    def order_named(self, names: Sequence[str]) -> str | None:
        """By their numbers if those are the labels' own, and otherwise row by row."""
        found, labels = [match for match in map(_SPIN.fullmatch, names) if match], self.symbol.names
        if len(found) < len(names) or len(names) not in self.counts:
            return None
        numbered = [f"j{match['tag']}" for match in found]
        if len({*numbered} & {*labels}) == len(names):
            return ",".join(numbered)
        return ",".join(labels) if len(names) == len(labels) else None

    def orders(self, names: Sequence[str]) -> list[str]:
        """Of one value, as for any symmetric symbol. Row by row, no two families are the same."""
        labels = self.symbol.names
        families = [",".join(name for name in labels if name != running) for running in labels]
        return list(dict.fromkeys([*super().orders(names), *families]))

    def _usual_orders(self) -> Iterable[str]:
        return ",".join(self.symbol.names), *self.other_orders

    def _symmetries(self) -> Iterable[Sequence[int]]:
        """Those that all these symbols have."""
        each = [set(map(tuple, cast(Recoupling, SYMBOLS[name]).symmetries.tolist())) for name in self.quantities]
        return set.intersection(*each)

    def are_suggested(self, function: str, required: Sequence[str]) -> bool:
        """No other symbol has so many j. Bare letters may be those of any."""
        spins = [name for name in required if re.search("[jls]", name, re.IGNORECASE) and self.is_label(name)]
        return super().are_suggested(function, required) or len(spins) == len(required) in self.counts


class _SixJHints(_RecouplingHints):
    quantities = ("6j", "racah-w")
    counts = (6, 5)
    groupings = (3, 3), (6,), (2, 2, 2), (4, 2), (5,), (2, 3), (3, 2)
    rows = (3, 3)
    other_orders = (BY_COLUMNS,)


class _NineJHints(_RecouplingHints):
    quantities = ("9j",)
    counts = (9, 8)
    groupings = (3, 3, 3), (9,)
    rows = (3, 3, 3)
    other_orders = ("j1,j2,j4,j5,j3,j6,j7,j8,j9",)

    def are_suggested(self, function: str, required: Sequence[str]) -> bool:
        has_no_m = not any(signatures.is_label(name) and not self.is_label(name) for name in required)
        return super().are_suggested(function, required) or (len(required) in self.counts and has_no_m)


COUPLING = SignatureHints()
SIGNATURE_HINTS = (COUPLING, _SixJHints(), _GauntHints(), _NineJHints())


def likeliest_first(function: str, required: Sequence[str]) -> list[SignatureHints]:
    """
    >>> [likeliest_first(*f)[0].quantities[0] for f in (("f", "abcdef"), ("sixj", "abcdef"), ("f", "abcdefghi"))]
    ['cg', '6j', '9j']
    """
    return sorted(SIGNATURE_HINTS, key=lambda hints: not hints.are_suggested(function, required))


def named_for(function: str) -> list[str]:
    """The quantities that a function's name suggests."""
    return [quantity for quantity, pattern in FUNCTION_NAMES.items() if re.search(pattern, function, re.IGNORECASE)]


def allowed(settings: Declared) -> list[Quantity]:
    """The quantities that `--quantity` and `--basis` leave."""
    if settings.basis == "real":
        if settings.quantity not in IN_THE_REAL_BASIS:
            raise InputError(f"--basis real has no {SYMBOLS[str(settings.quantity)].title}")
        return [IN_THE_REAL_BASIS[settings.quantity]]
    every = [quantity for hints in SIGNATURE_HINTS for quantity in hints.quantities]
    stated = [each for each in every if settings.quantity in (None, "cg" if is_tensor(each) else each)]
    if settings.basis is None or settings.quantity == "real-gaunt":
        return stated
    return [each for each in stated if each not in IN_THE_REAL_BASIS.values()]


def is_tensor(quantity: str) -> bool:
    """Whether it comes only in whole blocks, in the real basis."""
    return quantity == "real"


def is_cyclic(quantity: str) -> bool:
    """Whether `signatures.rotated` leaves it as it is."""
    return quantity == "3j"


def flag_for(quantity: str) -> str:
    return "--basis real" if is_tensor(quantity) else f"--quantity {quantity}"


def partners(symbol: Symbol, running: str) -> list[list[str]]:
    """The pairs of j that must form a triangle with this one."""
    triads = symbol.triads if isinstance(symbol, Recoupling) else [(0, 1, 2)]
    named = [[symbol.names[column] for column in triad] for triad in triads]
    return [[name for name in triad if name != running] for triad in named if running in triad]
