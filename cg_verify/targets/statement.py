"""Holds readings against what a function's names state. A flag overrules the names in its own matter."""

from collections.abc import Iterator
from dataclasses import dataclass

from cg_verify.symbols import signature_names
from cg_verify.symbols.conventions import Convention
from cg_verify.symbols.registry import SYMBOLS, Quantity
from cg_verify.symbols.signature_hints import allowed, flag_for, is_cyclic
from cg_verify.symbols.signature_names import NO_ORDER, StatedOrder
from cg_verify.symbols.signatures import Declared
from cg_verify.targets.candidates import Candidate
from cg_verify.targets.parameters import Signature


@dataclass(frozen=True)
class Statement:
    """What a function says about itself. Unless it `is_heeded`, it says nothing."""

    function: str
    signature: Signature
    settings: Declared
    is_heeded: bool

    @property
    def quantities(self) -> list[Quantity]:
        """The quantities that the function's name allows, the usual one first. Empty if it allows any."""
        if not self.is_heeded or self.settings.quantity:
            return []
        convention = Convention.parse(self.settings.convention) if self.settings.convention else Convention()
        return [
            quantity
            for quantity in signature_names.stated_quantities(self.function)
            if quantity in allowed(self.settings)
            and convention.is_among(SYMBOLS[quantity].phases, SYMBOLS[quantity].scales)
        ]

    def _parameters(self, candidate: Candidate) -> tuple[str, ...]:
        """Return the names of the parameters that get labels, be it one each or several."""
        return candidate.names or tuple(each.name for each in self.signature.required)

    def is_doubled(self, candidate: Candidate) -> bool:
        """Tell whether the names state that every label is doubled."""
        names = self._parameters(candidate)
        return self.is_heeded and not self.settings.labels and 0 < signature_names.count_doubled(names) == len(names)

    def is_partly_doubled(self, candidate: Candidate) -> bool:
        """Tell whether the names state that only some labels are doubled, which no reading provides for."""
        names = self._parameters(candidate)
        return 0 < signature_names.count_doubled(names) < len(names)

    def order(self, candidate: Candidate) -> StatedOrder:
        """Return what the names state about the order, if the function gives this candidate's kind of symbol."""
        if not self.is_heeded or self.settings.order:
            return NO_ORDER
        labels = candidate.route.symbol.names
        if "m1" in labels:
            return signature_names.stated_coupling_order(candidate.names)
        return signature_names.stated_recoupling_order(candidate.names, len(labels))

    def allows_order(self, candidate: Candidate) -> bool:
        return self.order(candidate).allows(candidate.order, is_cyclic(candidate.route.quantity))

    def allows_labels(self, candidate: Candidate) -> bool:
        return candidate.route.doubled or not self.is_doubled(candidate)

    def allows_quantity(self, candidate: Candidate) -> bool:
        return not self.quantities or candidate.route.quantity in self.quantities

    def allows(self, candidate: Candidate) -> bool:
        return self.allows_quantity(candidate) and self.allows_labels(candidate) and self.allows_order(candidate)

    def _flags(self, stated: Candidate, other: Candidate) -> Iterator[str]:
        if other.order != stated.order or not self.allows_order(other):
            yield f"--order {other.order}"
        if other.route.doubled != stated.route.doubled:
            yield f"--labels {'doubled' if other.route.doubled else 'plain'}"
        if other.route.quantity != stated.route.quantity:
            yield flag_for(other.route.quantity)

    def contradiction(self, stated: Candidate, other: Candidate) -> str:
        """Say that a function was judged under the `stated` reading, although its values fit the `other`."""
        return (
            f"It was judged as its names state, as {_described(stated)}, but its values fit {_described(other)}. "
            f"If that is intended, declare it with {' '.join(self._flags(stated, other))}."
        )


def _described(candidate: Candidate) -> str:
    route = candidate.route
    labels = "doubled" if route.doubled else "plain"
    return f"{route.symbol.title} from {labels} labels ({candidate.order.replace(',', ', ')})"
