"""Expressions: rational combinations of products of atoms. Nothing is simplified here but like terms.

Every atom has a value at every point: an inverse, root or factorial that does not exist counts as zero. So adding and
multiplying are always sound. That a statement never relies on this is shown when it is built, in `symbolic.py`.
"""

from collections import Counter
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import NamedTuple

from cg_verify.proofs.kernel.forms import Form, ProofError, variable

Rational = Fraction | int
BOUND = "#"
"""With a number after it, the variable of a sum. The number exceeds that of every sum inside."""


class Atom(NamedTuple):
    kind: str
    """linear, binom, factorial, sign for (−1)^a, power for a^b with a constant a > 0, step for [a ≥ 0], sum, or the
    name of a function."""
    arguments: tuple[Form, ...]
    power: Rational = 1
    body: "Terms | None" = None
    """What a sum adds up, over all integer values of its one argument. Steps bound its range."""

    def summand_at(self, value: Form) -> "Terms":
        assert self.body is not None
        return self.body.substitute(self.arguments[0].linear[0][0], value)


Product = frozenset[tuple[Atom, int]]
"""Atoms, each with how often it occurs. An atom and its inverse are never cancelled, since it may be zero."""


def _joined(left: Product, right: Product) -> Product:
    counts = dict(left)
    for atom, count in right:
        counts[atom] = counts.get(atom, 0) + count
    return frozenset(counts.items())


class Terms:
    """A spelling, like a form. It is false if it has no terms."""

    __slots__ = ("terms",)

    def __init__(self, terms: Iterable[tuple[Product, Rational]] = ()) -> None:
        total: dict[Product, Rational] = {}
        for product, value in terms:
            total[product] = total.get(product, 0) + value
        self.terms = {product: value for product, value in total.items() if value}

    @classmethod
    def of(cls, value: "Terms | Atom | Form | Rational") -> "Terms":
        if isinstance(value, Terms):
            return value
        if isinstance(value, Form):
            value = Atom("linear", (value,)) if value.linear else value.constant
        return cls([(frozenset({(value, 1)}), 1) if isinstance(value, Atom) else (frozenset(), value)])

    def __hash__(self) -> int:
        return hash(frozenset(self.terms.items()))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Terms) and self.terms == other.terms

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __add__(self, other: "Terms") -> "Terms":
        return Terms([*self.terms.items(), *other.terms.items()])

    def __sub__(self, other: "Terms") -> "Terms":
        return Terms([*self.terms.items(), *((product, -value) for product, value in other.terms.items())])

    def __mul__(self, other: "Terms") -> "Terms":
        return Terms((_joined(a, b), x * y) for a, x in self.terms.items() for b, y in other.terms.items())

    def power(self, exponent: Rational) -> "Terms":
        """The inverse or the root of a single product, atom by atom."""
        if not self.terms:
            raise ProofError("zero is a divisor or under a root")
        if len(self.terms) != 1 or (exponent != -1 and 1 not in self.terms.values()):
            raise ProofError("only a single product can be a divisor, or be under a root")
        ((product, value),) = self.terms.items()
        atoms = frozenset((atom._replace(power=atom.power * exponent), count) for atom, count in product)
        return Terms([(atoms, 1 / Fraction(value))])

    def atoms(self) -> list[Atom]:
        """Those outside every sum, in an order that is the same in each run."""
        return sorted({atom for product in self.terms for atom, _ in product}, key=lambda atom: atom[:3])

    def replace(self, change: Callable[[Atom], "Atom | Terms"]) -> "Terms":
        found: list[tuple[Product, Rational]] = []
        for product, value in self.terms.items():
            kept: Counter[Atom] = Counter()
            factor = Terms.of(value)
            for atom, count in product:
                new = change(atom)
                if isinstance(new, Atom):
                    kept[new] += count
                else:
                    for _ in range(count):
                        factor *= new
            found += (factor * Terms([(frozenset(kept.items()), 1)])).terms.items()
        return Terms(found)

    def substitute(self, name: str, value: Form) -> "Terms":
        """The value has no variable that a sum in here binds."""

        def change(atom: Atom) -> Atom:
            if atom.body is not None:
                return atom._replace(body=atom.body.substitute(name, value))
            return atom._replace(arguments=tuple([form.substitute(name, value) for form in atom.arguments]))

        return self.replace(change)


def between(first: Form, value: Form, last: Form) -> Terms:
    """1 if first ≤ value ≤ last, else 0."""
    found = Terms.of(1)
    for form in (value - first, last - value):
        found *= Terms.of(Atom("step", (form,)) if form.linear else int(form.constant >= 0))
    return found


def summed(name: str, body: Terms) -> Terms:
    """The sum over all integer values of this variable. The body must be zero at all but finitely many."""
    inner = [int(atom.arguments[0].linear[0][0].removeprefix(BOUND)) for atom in body.atoms() if atom.kind == "sum"]
    bound = variable(f"{BOUND}{max(inner, default=0) + 1}")
    return Terms.of(Atom("sum", (bound,), 1, body.substitute(name, bound)))
