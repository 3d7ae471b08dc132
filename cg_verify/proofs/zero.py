"""Showing that an expression vanishes at every integer point of a region.

Binomials become factorials, and factorials whose arguments differ by a constant become one factorial times
linear factors. What is left must be the zero polynomial. Three facts are used:

    binom(a, b) = a! / (b! (a−b)!)   for a ≥ 0 and any b, where 1/z! is zero for z < 0; for a < 0 it is zero
    1/z! = (z+1) / (z+1)!            for every integer z
    (z+1)! = (z+1) z!                for z ≥ 0
"""

from collections import defaultdict
from fractions import Fraction
from functools import cache
from math import floor
from typing import Any, NamedTuple

from cg_verify.proofs.linear import (
    VARIABLES,
    ProofError,
    Region,
    answer,
    cases,
    decide,
    form_of,
    row,
    substitute,
    variable,
)
from cg_verify.proofs.terms import Atom, Product, Terms
from cg_verify.reference.regge import symbol

ZERO_OUTSIDE = ("c", "C")
"""Functions that are zero outside (3.1), which is where an entry of the Regge symbol is negative."""

Power = Fraction | int


class _Term(NamedTuple):
    product: Product
    value: Power
    factorials: list[tuple[Any, Power]]
    """Arguments with their powers. An argument that may be negative has the power −1."""
    linear: dict[Any, Power]
    sign: Any
    opaque: Product


def _needs(atom: Atom) -> tuple[Any, ...]:
    """Forms that are all ≥ 0 wherever the atom is not zero."""
    if atom.kind == "binom" and atom.power == 1:
        return atom.arguments[1], atom.arguments[0] - atom.arguments[1]
    return atom.arguments if atom.kind == "step" else symbol(*atom.arguments) if atom.kind in ZERO_OUTSIDE else ()


def _require(form: Any, what: str) -> None:
    if not decide(form):
        raise ProofError(what)


def _term(product: Product, value: Power) -> _Term | None:
    """None if the product is zero in the current region."""
    atoms = sorted(product, key=lambda entry: (entry[0].kind != "step", hash(entry[0].arguments)))
    if any(answer(form) is False for atom, _ in atoms for form in _needs(atom)):
        return None
    factorials: list[tuple[Any, Power]] = []
    linear: dict[Any, Power] = defaultdict(int)
    sign, opaque = 0, set()
    for atom, count in atoms:
        kind, arguments, power = atom
        a = arguments[0]
        if kind == "linear":
            if power != 1:
                _require(a - 1, f"a pole: {a} is a divisor or under a root, but may not be positive")
            linear[a] += power * count
        elif kind == "factorial":
            _require(a, f"({a})! may have a negative argument")
            factorials += [(a, power)] * count
        elif kind == "binom":
            for form in (arguments[1], a - arguments[1]) if power != 1 else ():
                _require(form, f"a pole: binom({a}, {arguments[1]}) is a divisor or under a root, but may be zero")
            if not decide(a):
                return None
            factorials += [(a, power), (arguments[1], -power), (a - arguments[1], -power)] * count
        elif kind == "sign" and abs(power) == 1:
            sign += a * count
        elif power != 1:
            raise ProofError(f"{kind} is a divisor or under a root")
        elif kind != "step":
            opaque.add((atom, count))
        elif not decide(a):
            return None
    return _Term(product, value, factorials, linear, sign, frozenset(opaque))


@cache
def _ring() -> Any:
    from sympy import QQ, ring

    return ring(VARIABLES, QQ)[0]


@cache
def _polynomial(form: Any) -> Any:
    *linear, constant = row(form)
    return sum(
        (entry * generator for entry, generator in zip(linear, _ring().gens, strict=True) if entry), _ring()(constant)
    )


def _cancels(terms: list[_Term]) -> bool:
    """Whether the rational functions add up to zero. Every divisor among their factors is positive."""
    least = {form: min(floor(term.linear.get(form, 0)) for term in terms) for each in terms for form in each.linear}
    total = _ring().zero
    for term in terms:
        product = _ring()(term.value.numerator * (-1) ** (row(term.sign)[-1] % 2)) / term.value.denominator
        for form, shared in least.items():
            if exponent := floor(term.linear.get(form, 0)) - shared:
                product *= _polynomial(form) ** exponent
        total += product
    return not total


def _remainder(expression: Terms) -> Terms:
    """The terms that could not be shown to cancel."""
    terms = [term for entry in expression.terms.items() if (term := _term(*entry)) and not term.linear.get(0)]
    # Each family of factorials is expressed through one: the least that is surely defined, or else the largest.
    sure: dict[Any, list[int]] = defaultdict(list, {row(0)[:-1]: [0]})
    unsure: dict[Any, list[int]] = defaultdict(list)
    for form, _ in (factorial for term in terms for factorial in term.factorials):
        (sure if answer(form) else unsure)[row(form)[:-1]].append(row(form)[-1])
    groups: dict[Any, list[_Term]] = defaultdict(list)
    for term in terms:
        powers: dict[Any, Power] = defaultdict(int)
        for form, power in term.factorials:
            family, offset = row(form)[:-1], row(form)[-1]
            base = min(sure[family]) if sure[family] else max(unsure[family])
            powers[family] += power * any(family)
            for step in range(min(base, offset) + 1, max(base, offset) + 1):
                term.linear[form_of((*family, step))] += power if offset > base else -power
        roots = frozenset((form, power % 1) for form, power in term.linear.items() if power % 1 and form != 1)
        parity = tuple(entry % 2 for entry in row(term.sign)[:-1])
        groups[frozenset(entry for entry in powers.items() if entry[1]), roots, parity, term.opaque].append(term)
    return Terms((term.product, term.value) for group in groups.values() if not _cancels(group) for term in group)


def _equation(region: Region) -> tuple[str, Any] | None:
    """A variable that the region determines, and its value."""
    for form in region.constraints:
        for name, entry in zip(VARIABLES, row(form), strict=False):
            if abs(entry) == 1 and region.answer(-form):
                return name, variable(name) - form * entry
    return None


def vanishes(expression: Terms, region: Region) -> int:
    """The number of regions that it took to show this. Raises ProofError if it cannot be shown."""
    count = 0
    for part, rest in cases(region, lambda: _remainder(expression)):
        if not rest:
            count += 1
        elif equation := _equation(part):
            constraints = [substitute(form, *equation) for form in part.constraints]
            count += vanishes(
                rest.substitute(*equation), Region(tuple(form for form in constraints if not isinstance(form, int)))
            )
        elif edges := sorted(
            {form for atom in rest.atoms() for form in _needs(atom) if part.answer(form) is None}, key=row
        ):
            count += vanishes(rest, part.with_(edges[0])) + vanishes(rest, part.with_(-edges[0] - 1))
        else:
            raise ProofError(f"the two sides are not seen to be equal where {part}")
    return count
