"""Showing that an expression vanishes at every integer point of a region.

Binomials become factorials, and factorials whose arguments differ by a constant become one factorial times
linear factors. What is left must be the zero polynomial. Three facts are used:

    binom(a, b) = a! / (b! (a−b)!)   for a ≥ 0 and any b, where 1/z! is zero for z < 0; for a < 0 it is zero
    1/z! = (z+1) / (z+1)!            for every integer z
    (z+1)! = (z+1) z!                for z ≥ 0
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache
from math import floor
from typing import Any

from cg_verify.proofs.kernel.forms import Form, ProofError, constant, variable
from cg_verify.proofs.kernel.regions import Region, cases, current, decide
from cg_verify.proofs.kernel.terms import Atom, Product, Rational, Terms

ZERO, ONE = constant(0), constant(1)


def _needs(atom: Atom) -> tuple[Form, ...]:
    """Forms that are all ≥ 0 wherever the atom is not zero. For c and C that is (3.1)."""
    if atom.kind == "binom":
        return atom.arguments[1], atom.arguments[0] - atom.arguments[1]
    if atom.kind in ("c", "C"):
        m, n, k, i, j = atom.arguments
        return n - k, m - k, k, i, j, m + n - i - j - k, m - i, n - j, i + j - k
    return atom.arguments if atom.kind == "step" else ()


def _borders(atom: Atom) -> tuple[Form, ...]:
    """The forms whose signs decide whether the atom is defined."""
    if atom.kind == "factorial":
        return atom.arguments
    if atom.power == 1:
        return ()
    return (atom.arguments[0] - 1, -atom.arguments[0] - 1) if atom.kind == "linear" else _needs(atom)


def require_defined(atom: Atom) -> None:
    """Everywhere in the current region: a factorial exists, a divisor is not zero, and a root's argument positive."""
    kind, arguments, power, _ = atom
    region, is_root = current(), Fraction(power).denominator > 1
    if kind == "factorial":
        if not region.answer(arguments[0]):
            raise ProofError(f"({arguments[0]})! may have a negative argument")
    elif power == 1 or (kind in ("sign", "power") and not is_root):
        return
    elif kind == "linear":
        if not (region.answer(arguments[0] - 1) if is_root else region.excludes(arguments[0], -arguments[0])):
            raise ProofError(f"a pole: {arguments[0]} is a divisor or under a root, but may be zero")
    elif kind != "binom" or not all(map(region.answer, _needs(atom))):
        name = "a sum" if kind == "sum" else f"{kind}({', '.join(map(str, arguments))})"
        raise ProofError(f"a pole: {name} is a divisor or under a root, but may be zero")


@dataclass
class _Term:
    """A product, sorted into the kinds of factor that can be compared."""

    value: Rational
    factorials: list[tuple[Form, Rational]] = field(default_factory=list)
    """Arguments with their powers. An argument that may be negative has the power −1."""
    linear: dict[Form, Rational] = field(default_factory=lambda: defaultdict(int))
    exponents: dict[int, Form] = field(default_factory=lambda: defaultdict(lambda: ZERO))
    """By their base, which is −1 or positive."""
    opaque: set[tuple[Atom, int]] = field(default_factory=set)

    def include(self, atom: Atom, count: int) -> None:
        kind, arguments, power, _ = atom
        if kind == "linear":
            self.linear[arguments[0]] += power * count
        elif kind == "factorial":
            self.factorials += [(arguments[0], power)] * count
        elif kind == "binom":
            a, b = arguments
            self.factorials += [(a, power), (b, -power), (a - b, -power)] * count
        elif kind in ("sign", "power"):
            self.exponents[-1 if kind == "sign" else arguments[0].constant] += arguments[-1] * int(power * count)
        elif kind != "step":
            self.opaque.add((atom, count))

    def shape(self, bases: dict[Any, int]) -> tuple[object, ...]:
        """Moves all that is rational in the variables to `linear` and `value`, and describes the rest."""
        powers: dict[Any, Rational] = defaultdict(int)
        for (family, offset), power in self.factorials:
            base = bases[family]
            powers[family] += power if family else 0
            for step in range(min(base, offset) + 1, max(base, offset) + 1):
                self.linear[Form(family, step)] += power if offset > base else -power
        growth = set()
        for base, exponent in self.exponents.items():
            self.value *= Fraction(base) ** exponent.constant
            growth |= {(base, name, multiple % 2 if base < 0 else multiple) for name, multiple in exponent.linear}
        roots = {(form, power % 1) for form, power in self.linear.items() if form != ONE}
        parts = (powers.items(), growth, roots)
        return *(frozenset(entry for entry in part if entry[-1]) for part in parts), frozenset(self.opaque)


def _is_zero(atoms: list[Atom]) -> bool:
    """Whether some factor is zero. If not, the region is one where every step and upper entry is ≥ 0."""
    if any(current().answer(form) is False for atom in atoms for form in _needs(atom)):
        return True
    deciding = [atom for kind in ("step", "binom") for atom in atoms if atom.kind == kind]
    return not all(decide(atom.arguments[0]) for atom in deciding)


def _term(product: Product, value: Rational) -> _Term | None:
    """None if the product is zero in the current region."""
    entries = sorted(product, key=lambda entry: entry[0][:3])
    if _is_zero([atom for atom, _ in entries]):
        return None
    term = _Term(value)
    for atom, count in entries:
        for form in _borders(atom):  # beyond one of these, another factor may be zero
            decide(form)
        require_defined(atom)
        term.include(atom, count)
    return None if term.linear.get(ZERO) else term


@cache
def _ring(names: tuple[str, ...]) -> Any:
    from sympy import QQ, Symbol, ring

    return ring([Symbol(name) for name in names], QQ)[0]


def _cancels(terms: list[_Term]) -> bool:
    """Whether the rational functions add up to zero. No divisor among their factors is zero."""
    least = {form: min(floor(term.linear.get(form, 0)) for term in terms) for each in terms for form in each.linear}
    names = tuple(sorted({name for form in least for name, _ in form.linear}))
    ring = _ring(names)
    generators, total = dict(zip(names, ring.gens, strict=True)), ring.zero
    for term in terms:
        product = ring(term.value.numerator) / term.value.denominator
        for form, shared in least.items():
            if exponent := floor(term.linear.get(form, 0)) - shared:
                product *= sum((a * generators[name] for name, a in form.linear), ring(form.constant)) ** exponent
        total += product
    return not total


def _bases(factorials: Iterator[Form]) -> dict[Any, int]:
    """Each family of factorials is expressed through one: the least that is surely defined, or else the largest."""
    sure: dict[Any, list[int]] = defaultdict(list, {(): [0]})
    unsure: dict[Any, list[int]] = defaultdict(list)
    for form in factorials:
        (sure if current().answer(form) else unsure)[form.linear].append(form.constant)
    return {family: max(each) for family, each in unsure.items()} | {family: min(each) for family, each in sure.items()}


def _remainder(expression: Terms) -> Terms:
    """The terms that could not be shown to cancel."""
    terms = {product: term for product, value in expression.terms.items() if (term := _term(product, value))}
    bases = _bases(form for term in terms.values() for form, _ in term.factorials)
    groups: dict[object, list[Product]] = defaultdict(list)
    for product, term in terms.items():
        groups[term.shape(bases)].append(product)
    left = [group for group in groups.values() if not _cancels([terms[product] for product in group])]
    return Terms((product, expression.terms[product]) for group in left for product in group)


def _equation(region: Region) -> tuple[str, Form] | None:
    """A variable that the region determines, and its value."""
    for form in region.constraints:
        for name, multiple in form.linear:
            if abs(multiple) == 1 and region.answer(-form):
                return name, variable(name) - form * multiple
    return None


def vanishes(expression: Terms, region: Region) -> int:
    """The number of regions that it took to show this. Raises ProofError if it cannot be shown."""
    count = 0
    for part, rest in cases(region, lambda: _remainder(expression)):
        if not rest or part.excludes():
            count += 1
        elif equation := _equation(part):
            constraints = (form.substitute(*equation) for form in part.constraints)
            count += vanishes(rest.substitute(*equation), Region(form for form in constraints if form.linear))
        elif edges := sorted(form for atom in rest.atoms() for form in _needs(atom) if part.answer(form) is None):
            count += vanishes(rest, part.with_(edges[0])) + vanishes(rest, part.with_(-edges[0] - 1))
        else:
            raise ProofError(f"the two sides are not seen to be equal where {part}")
    return count
