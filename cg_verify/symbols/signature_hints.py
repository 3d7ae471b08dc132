"""Hints for detecting what a function computes: the usual names, parameters and orders for each kind of symbol."""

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
"""Patterns for the names of functions, by quantity. A Clebsch-Gordan function may have any name."""
IN_THE_REAL_BASIS: dict[str | None, Quantity] = {
    None: "real",
    "cg": "real",
    "gaunt": "real-gaunt",
    "real-gaunt": "real-gaunt",
}
"""What `--basis real` makes of each `--quantity`."""
BY_COLUMNS = "j1,j4,j2,j5,j3,j6"
"""The order of a 6j symbol that is read column by column."""
NOT_GUESSED = {"3j": signatures.ROTATED, "racah-w": (BY_COLUMNS,)}
"""For each quantity, the orders that are tried only if the parameters' names or a flag ask for them."""

_SPIN = re.compile(
    r"(?P<before>(?:two|twice|doubled?|tw|t|d)_?)?(?:(?:ell|jj|ll|[jls])_?(?P<tag>\d{1,3}|[a-ip]|tot|total)?|[a-i])"
    r"(?P<after>_?(?:x2|twice|doubled)|_2|2)?_?",
    re.IGNORECASE,
)


class SignatureHints:
    """Describes how functions for a group of symbols are usually written. Such symbols are tried together.

    This class has the hints for Clebsch-Gordan coefficients and 3j symbols. Subclasses have those for the others.
    """

    quantities: tuple[Quantity, ...] = ("cg", "3j", "real")
    counts: tuple[int, ...] = (6, 5, 3, 4)
    """How many labels a function may take, the likeliest first."""
    groupings: tuple[tuple[int, ...], ...] = signatures.GROUPINGS
    """How many labels each argument holds, where they come in tuples."""
    rows: tuple[int, ...] = ()
    """The lengths of the rows, if all labels may be passed as one matrix."""

    @property
    def symbol(self) -> Symbol:
        """The first symbol of the group. The others have the same labels."""
        return SYMBOLS[self.quantities[0]]

    @property
    def keywords(self) -> Sequence[Sequence[str]]:
        """The sets of keywords to try on a function that takes **kwargs."""
        return [self.symbol.names]

    def is_label(self, name: str) -> bool:
        """Tells whether a parameter is named like a label of these symbols."""
        return signatures.is_label(name)

    def say_doubled(self, names: Sequence[str]) -> bool:
        """Tells whether the parameters' names say that labels are doubled."""
        return signatures.say_doubled(names)

    def order_named(self, names: Sequence[str]) -> str | None:
        """Returns the order of labels that the parameters' names suggest, if any."""
        return signatures.order_named(names)

    def orders(self, names: Sequence[str]) -> list[str]:
        """Lists the orders to try for parameters of these names, the likeliest first."""
        return list(dict.fromkeys(filter(None, [self.order_named(names), *self._usual_orders()])))

    def _usual_orders(self) -> Iterable[str]:
        return *signatures.ORDERS, *signatures.FAMILY_ORDERS

    def are_suggested(self, function: str, required: Sequence[str]) -> bool:
        """Tells whether a function's name or required parameters are a reason to try these symbols first."""
        return any(quantity in named_for(function) for quantity in self.quantities)


class _SymmetricHints(SignatureHints):
    """The hints for symbols that keep their value, up to sign, under some permutations of the labels."""

    def _symmetries(self) -> Iterable[Sequence[int]]:
        raise NotImplementedError

    def orders(self, names: Sequence[str]) -> list[str]:
        """Lists the orders to try. Of those that differ only by a symmetry, it keeps the first."""
        labels = self.symbol.names
        renamings = [dict(zip(labels, (labels[n] for n in image), strict=True)) for image in self._symmetries()]
        first_of_class: dict[str, str] = {}
        for order in super().orders(names):
            equivalents = [",".join(renaming[name] for name in order.split(",")) for renaming in renamings]
            first_of_class.setdefault(min(equivalents), order)
        return list(first_of_class.values())


class _GauntHints(_SymmetricHints):
    """The hints for Gaunt coefficients."""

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


class _RecouplingHints(_SymmetricHints):
    """The hints for symbols whose labels are all j."""

    other_orders: tuple[str, ...]
    """The usual orders other than row by row."""

    def is_label(self, name: str) -> bool:
        return bool(_SPIN.fullmatch(name))

    def say_doubled(self, names: Sequence[str]) -> bool:
        return bool(names) and all(
            found and (found["before"] or found["after"]) for found in map(_SPIN.fullmatch, names)
        )

    def order_named(self, names: Sequence[str]) -> str | None:
        """Returns the order that the names' numbers give, if they are those of labels, and otherwise row by row."""
        found, labels = [match for match in map(_SPIN.fullmatch, names) if match], self.symbol.names
        if len(found) < len(names) or len(names) not in self.counts:
            return None
        numbered = [f"j{match['tag']}" for match in found]
        if len({*numbered} & {*labels}) == len(names):
            return ",".join(numbered)
        return ",".join(labels) if len(names) == len(labels) else None

    def orders(self, names: Sequence[str]) -> list[str]:
        """Lists the orders for one value, and then one for the family over each label, row by row."""
        labels = self.symbol.names
        families = [",".join(name for name in labels if name != running) for running in labels]
        return list(dict.fromkeys([*super().orders(names), *families]))

    def _usual_orders(self) -> Iterable[str]:
        return ",".join(self.symbol.names), *self.other_orders

    def _symmetries(self) -> Iterable[Sequence[int]]:
        """Returns the permutations that are symmetries of every symbol in the group."""
        each = [set(map(tuple, cast(Recoupling, SYMBOLS[name]).symmetries.tolist())) for name in self.quantities]
        return set.intersection(*each)

    def are_suggested(self, function: str, required: Sequence[str]) -> bool:
        """Also accepts parameters that are all named like a j. Names such as a, b, c could belong to any symbol."""
        spins = [name for name in required if re.search("[jls]", name, re.IGNORECASE) and self.is_label(name)]
        takes_only_spins = len(spins) == len(required) and len(required) in self.counts
        return super().are_suggested(function, required) or takes_only_spins


class _SixJHints(_RecouplingHints):
    """The hints for 6j symbols and Racah's W."""

    quantities = ("6j", "racah-w")
    counts = (6, 5)
    groupings = (3, 3), (6,), (2, 2, 2), (4, 2), (5,), (2, 3), (3, 2)
    rows = (3, 3)
    other_orders = (BY_COLUMNS,)


class _NineJHints(_RecouplingHints):
    """The hints for 9j symbols."""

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
    """Sorts the groups of symbols for a function with this name and these required parameters.

    >>> [likeliest_first(*f)[0].quantities[0] for f in (("f", "abcdef"), ("sixj", "abcdef"), ("f", "abcdefghi"))]
    ['cg', '6j', '9j']
    """
    return sorted(SIGNATURE_HINTS, key=lambda hints: not hints.are_suggested(function, required))


def named_for(function: str) -> list[str]:
    """Lists the quantities that a function's name suggests."""
    return [quantity for quantity, pattern in FUNCTION_NAMES.items() if re.search(pattern, function, re.IGNORECASE)]


def is_named_for(function: str, quantity: str) -> bool:
    """Tells whether a function's name suggests this quantity, also among those that are tried together."""
    if quantity == "3j":
        return bool(re.search(r"(3|three)_?j", function, re.IGNORECASE))
    return quantity in named_for(function)[:1]


def allowed(settings: Declared) -> list[Quantity]:
    """Lists the quantities that agree with `--quantity` and `--basis`."""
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
    """Tells whether the quantity is the real-basis coefficient, which comes only in whole blocks."""
    return quantity == "real"


def is_cyclic(quantity: str) -> bool:
    """Tells whether the quantity is unchanged by `signatures.rotated`."""
    return quantity == "3j"


def flag_for(quantity: str) -> str:
    """Returns the command-line option that selects the quantity."""
    return "--basis real" if is_tensor(quantity) else f"--quantity {quantity}"


def partners(symbol: Symbol, running: str) -> list[list[str]]:
    """Lists the pairs of j that must form a triangle with the running label."""
    triads = symbol.triads if isinstance(symbol, Recoupling) else [(0, 1, 2)]
    named = [[symbol.names[column] for column in triad] for triad in triads]
    return [[name for name in triad if name != running] for triad in named if running in triad]
