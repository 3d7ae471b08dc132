"""Expressions: rational combinations of products of atoms. Nothing is simplified here but like terms."""

from collections import Counter
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any, NamedTuple

from cg_verify.proofs.linear import Form, ProofError, substitute


class Atom(NamedTuple):
    kind: str
    """linear, binom, factorial, sign for (−1)^a, step for [a ≥ 0], sum, or the name of a function of five indices."""
    arguments: tuple[Any, ...]
    """Forms. A sum has one `Terms` instead, which it adds up over all integers t; steps bound its range."""
    power: Fraction | int = 1


Product = frozenset[tuple[Atom, int]]
"""Atoms, each with how often it occurs. An atom and its inverse are never cancelled, since it may be zero."""


class Terms:
    __slots__ = ("terms",)

    def __init__(self, terms: Iterable[tuple[Product, Fraction | int]] = ()) -> None:
        total: dict[Product, Fraction | int] = {}
        for product, value in terms:
            total[product] = total.get(product, 0) + value
        self.terms = {product: value for product, value in total.items() if value}

    @classmethod
    def atom(cls, kind: str, *arguments: Any, power: Fraction | int = 1) -> "Terms":
        if kind != "sum" and not all(isinstance(argument, Form | int) for argument in arguments):
            raise ProofError(f"the arguments of {kind} must be linear")
        return cls([(frozenset({(Atom(kind, arguments, power), 1)}), 1)])

    @classmethod
    def of(cls, value: Any) -> "Terms":
        if isinstance(value, Terms | Form):
            return value if isinstance(value, Terms) else cls.atom("linear", value)
        if not isinstance(value, int | Fraction):
            raise ProofError(f"a {type(value).__name__} cannot be reasoned about")
        return cls([(frozenset(), value)])

    def __hash__(self) -> int:
        return hash(frozenset(self.terms.items()))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Terms) and self.terms == other.terms

    def __bool__(self) -> bool:
        """False only for an expression with no terms. Vectors use this to drop their zeros."""
        return bool(self.terms)

    def __add__(self, other: Any) -> "Terms":
        return Terms([*self.terms.items(), *Terms.of(other).terms.items()])

    def __mul__(self, other: Any) -> "Terms":
        def joined(left: Product, right: Product) -> Product:
            counts = dict(left)
            for atom, count in right:
                counts[atom] = counts.get(atom, 0) + count
            return frozenset(counts.items())

        others = Terms.of(other).terms.items()
        return Terms((joined(a, b), x * y) for a, x in self.terms.items() for b, y in others)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Terms":
        return self * -1

    def __sub__(self, other: Any) -> "Terms":
        return self + -Terms.of(other)

    def __rsub__(self, other: Any) -> "Terms":
        return Terms.of(other) - self

    def power(self, exponent: Fraction | int) -> "Terms":
        """The inverse or the root of a single product. That each atom allows it is an obligation for later."""
        if len(self.terms) != 1 or (exponent != -1 and 1 not in self.terms.values()):
            raise ProofError("only a single product can be inverted, or have its root taken")
        ((product, value),) = self.terms.items()
        atoms = frozenset((atom._replace(power=atom.power * exponent), count) for atom, count in product)
        return Terms([(atoms, 1 / Fraction(value))])

    def atoms(self) -> list[Atom]:
        return list(dict.fromkeys(atom for product in self.terms for atom, _ in product))

    def replace(self, change: Callable[[Atom], "Atom | Terms"]) -> "Terms":
        found: list[tuple[Product, Fraction | int]] = []
        for product, value in self.terms.items():
            kept: Counter[Atom] = Counter()
            factor = Terms.of(value)
            for atom, count in product:
                new = change(atom)
                if isinstance(new, Atom):
                    kept[new] += count
                for _ in range(0 if isinstance(new, Atom) else count):
                    factor *= new
            found += (factor * Terms([(frozenset(kept.items()), 1)])).terms.items()
        return Terms(found)

    def substitute(self, name: str, value: Form | int) -> "Terms":
        def change(atom: Atom) -> Atom:
            if atom.kind == "sum":
                return atom._replace(arguments=(atom.arguments[0].substitute(name, value),))
            return atom._replace(arguments=tuple([substitute(form, name, value) for form in atom.arguments]))

        return self.replace(change)
