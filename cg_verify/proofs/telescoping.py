"""Guessing a G whose differences are a given summand, by Gosper's algorithm. The kernel checks the guess."""

import re
from collections.abc import Iterator
from itertools import product
from typing import Any

import sympy
from sympy.concrete.gosper import gosper_term

from cg_verify.proofs.kernel.forms import Form, variable
from cg_verify.proofs.kernel.terms import Atom, Product, Terms

_FUNCTIONS = {"binom": sympy.binomial, "factorial": sympy.factorial, "linear": lambda a: a, "power": pow}
_FUNCTIONS |= {"sign": lambda a: (-1) ** a, "step": lambda a: 1}


def _form(form: Form) -> Any:
    return sum((multiple * sympy.Symbol(name, integer=True) for name, multiple in form.linear), sympy.S(form.constant))


def _product(factors: Product) -> Any:
    """Raises KeyError at a function that is no hypergeometric term."""
    powers = (_FUNCTIONS[atom.kind](*map(_form, atom.arguments)) ** (atom.power * count) for atom, count in factors)
    return sympy.Mul(*powers)


def _expression(terms: Terms) -> Any:
    return sympy.Add(*(sympy.Rational(value) * _product(factors) for factors, value in terms.terms.items()))


def _rational(expression: Any) -> Any:
    """The same as a product of powers of polynomials, or None if it is none."""
    found = sympy.factor(sympy.powsimp(sympy.gammasimp(sympy.powsimp(expression.rewrite(sympy.gamma)))))
    return found if found.is_rational_function() else None


def _text(atom: Atom) -> str:
    a, *others = atom.arguments
    if atom.kind == "power":
        return f"({a})**({others[0]})"
    return f"({a})" if atom.kind == "linear" else f"{atom.kind}({', '.join(map(str, atom.arguments))})"


def _spelled(factor: Any, atoms: list[Atom]) -> str:
    above, below = sympy.fraction(factor)
    tops = [str(each) if each.is_Symbol else f"({each})" for each in sympy.Mul.make_args(above) if each != 1]
    bottoms = [f"({each})" for each in sympy.Mul.make_args(below) if each != 1]
    tops += [_text(atom) for atom in atoms if atom.power == 1]
    bottoms += [_text(atom) for atom in atoms if atom.power != 1]
    return ("*".join(tops) or "1") + (f"/({'*'.join(bottoms)})" if bottoms else "")


def quotient(above: Terms, below: Terms) -> str | None:
    """Their quotient as a formula, if it is a rational function."""
    try:
        found = _rational(_expression(above) / _expression(below)) if above and below else None
    except KeyError:
        return None
    return None if found is None else _spelled(found, [])


def _poles(factor: Any, x: Any) -> int:
    return int(sympy.degree(sympy.denom(factor), x))


def _without_poles(factor: Any, atoms: list[Atom], x: Any) -> tuple[Any, list[Atom]]:
    """The same product, with divisors that depend on x taken into its binomials where that can be done."""
    for place, (up, down) in product(range(len(atoms)), product((0, 1, -1), repeat=2)):
        if _poles(factor, x) and (atom := atoms[place]).kind == "binom" and atom.power == 1:
            moved = atom._replace(arguments=(atom.arguments[0] + up, atom.arguments[1] + down))
            rest = _rational(factor * _product(frozenset({(atom, 1)})) / _product(frozenset({(moved, 1)})))
            if rest is not None and _poles(rest, x) < _poles(factor, x):
                return _without_poles(rest, [*atoms[:place], moved, *atoms[place + 1 :]], x)
    return factor, atoms


def antidifference(summand: Terms, name: str) -> str | None:
    """A formula G with G(x+1) − G(x) equal to the summand, away from the ends of its range."""
    x, first = _form(variable(name)), min(summand.terms, key=lambda factors: sorted(atom[:3] for atom, _ in factors))
    atoms = sorted(
        (a for a, count in first for _ in range(count) if a.kind not in ("step", "linear")), key=lambda a: a[:3]
    )
    try:
        common = sympy.Mul(*(_product(frozenset({(atom, 1)})) for atom in atoms))
        shares = [_rational(_expression(Terms([term])) / common) for term in summand.terms.items()]
    except KeyError:
        return None
    if None in shares or (share := sympy.factor(sum(shares))) == 0:
        return None
    ratio = gosper_term(share * common, x)
    return None if ratio is None else _spelled(*_without_poles(sympy.factor(ratio * share), atoms, x))


def variants(antidifference: str, name: str, first: str) -> Iterator[str]:
    """The formula, and the same less its value at the start of the range."""
    yield antidifference
    start = re.sub(rf"\b{name}\b", f"({first})", antidifference)
    yield f"{antidifference} - ({start})"
