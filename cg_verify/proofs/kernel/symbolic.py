"""The claims' own declarations, evaluated on symbols."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any

from cg_verify.claims.claim import Statement
from cg_verify.claims.theory import Row, Theory
from cg_verify.errors import FORMULA_WEIGHT
from cg_verify.oracle import Module, Sl2
from cg_verify.proofs.kernel.definitions import DEFINITIONS
from cg_verify.proofs.kernel.forms import Form, ProofError, constant, fresh_name, variable
from cg_verify.proofs.kernel.language import COEFFICIENTS, CONSTRUCTIONS, SUMS
from cg_verify.proofs.kernel.regions import current, inside
from cg_verify.proofs.kernel.symbols import Combination, Symbol, as_form, as_terms, equations
from cg_verify.proofs.kernel.terms import Atom, Terms, between, summed
from cg_verify.proofs.kernel.zero import require_defined
from cg_verify.reference.indices import in_range

NAMED = SUMS | COEFFICIENTS | CONSTRUCTIONS
"""The functions that stay as atoms until a proof rewrites or unfolds them."""
_PARTIAL = {name: each.statement(name) for name, each in DEFINITIONS.items() if name not in ("c", "C")}
"""The functions that have no value outside the range of their definition."""


def _moderate(value: Any) -> Form:
    form = as_form(value)
    if max(abs(number) for _, number in (*form.linear, ("", form.constant))) > FORMULA_WEIGHT.most:
        raise ProofError(f"an index has a number beyond {FORMULA_WEIGHT.most:,}")
    return form


class _Module(Module):
    vector: Any = Combination


class Symbolic(Theory):
    def __init__(self, strict: bool = False) -> None:  # nothing is remembered: answers differ from region to region
        """If `strict`, each divisor, root and function is shown to be defined as it is made: before it can cancel."""
        self._strict = strict
        vars(self).update({name: partial(self._atom, name) for name in (*NAMED, "binom", "factorial", "sign")})
        vars(self).update(I=self._I)

    def c_afresh(self, m: Any, n: Any, k: Any, i: Any, j: Any) -> Any:
        """The first sum, which is c only inside (3.1)."""
        return (self.c if in_range(m, n, k, i, j) else self.first_sum)(m, n, k, i, j)

    def _checked(self, expression: Terms) -> Symbol:
        for atom in expression.atoms() if self._strict else ():
            require_defined(atom)
        return Symbol(expression)

    def _atom(self, kind: str, *arguments: Any) -> Symbol:
        forms = tuple(map(_moderate, arguments))
        if kind == "series" and self._strict:
            _require_exponents(*forms)
        if kind in _PARTIAL and self._strict and not _PARTIAL[kind].applies_at(arguments):
            raise ProofError(f"{kind}({', '.join(map(str, forms))}) may be outside the range of its definition")
        return self._checked(Terms.of(Atom(kind, forms)))

    @staticmethod
    def between(first: Any, value: Any, last: Any) -> Symbol:
        return Symbol(between(*map(as_form, (first, value, last))))

    @staticmethod
    def delta(a: Any, b: Any) -> Symbol:
        return Symbolic.between(b, a, b)

    @staticmethod
    def sum(first: Any, last: Any, term: Callable[[Any], Any]) -> Symbol:
        name, least, most = fresh_name(), as_form(first), as_form(last)
        t = variable(name)
        with inside(current().with_(t - least).with_(most - t)):
            body = as_terms(term(Symbol(t)))
        return Symbol(summed(name, between(least, t, most) * body))

    def dot(self, first: Any, last: Any, left: Row, right: Row) -> Symbol:
        (f, *a), (g, *b) = left, right
        return self.sum(first, last, lambda x: f(self, *a, x) * g(self, *b, x))

    def ratio(self, numerator: Any, denominator: Any) -> Symbol:  # type: ignore[override]
        """A divisor's own divisors are not zero, or else it could not have been made."""
        return self._checked(as_terms(denominator).power(-1)) * Symbol(as_terms(numerator))

    def root(self, square: Any) -> Symbol:  # type: ignore[override]
        return self._checked(as_terms(square).power(Fraction(1, 2)))

    def power(self, base: Any, exponent: Any) -> Any:
        """Either the exponent is a constant, or the base is a constant other than zero."""
        times = _moderate(exponent)
        if not times.linear:
            found = Symbol(constant(1))
            for _ in range(abs(times.constant)):
                found *= base
            return found if times.constant >= 0 else self.ratio(1, found)
        fixed = as_form(base)
        if fixed.linear or not fixed.constant:
            raise ProofError("in a power, the base or the exponent must be a constant")
        size = self._atom("power", abs(fixed.constant), exponent) if abs(fixed.constant) > 1 else 1
        return size * self.sign(exponent) if fixed.constant < 0 else size

    def module(self, *weights: Any, action: Sl2 | None = None) -> Module:
        return _Module(action or self.sl2, *weights)

    def summable(self, value: Any) -> Any:
        return value

    def unfolded(self, atom: Atom) -> Terms:
        """One of SUMS, as the reference's formula writes it. The series is expanded by the binomial series (4.6)."""
        m, n, k, i, j = t = tuple(map(Symbol, atom.arguments))
        if atom.kind != "series":
            return as_terms(getattr(Theory, atom.kind)(self, *t))
        _require_exponents(*atom.arguments)

        def geometric(power: Any, order: Any) -> Any:
            return self.binom(power - 1 + order, order) if power > 0 else self.delta(order, 0)

        def term(l: Any) -> Any:
            return self.sign(l) * binom(i + j - k, i - l) * geometric(m - k + 1, k - l) * geometric(n - k + 1, l)

        binom: Any = self.binom
        return as_terms(self.sum(0, k, term))


def _require_exponents(m: Form, n: Form, k: Form, i: Form, j: Form) -> None:
    if not all(map(current().answer, (i + j - k, m - k + 1, n - k + 1))):
        raise ProofError("the generating function may have a negative exponent")


def instance(statement: Statement, v: Symbolic, point: tuple[Any, ...]) -> list[tuple[Terms, Terms]] | None:
    """The statement's equations at a point, or None if that lies outside its range or its hypothesis."""
    domain = statement.domain
    if not all(weight >= 0 for weight in point[: len(domain.weights)]):
        return None
    for place, bounds in enumerate(domain.bounds.values(), len(domain.weights)):
        lower, upper = bounds(*point[:place])
        if not (all(point[place] >= bound for bound in lower) and all(point[place] <= bound for bound in upper)):
            return None
    return list(equations(*statement.relation(v, *point))) if statement.applies_at(point) else None
