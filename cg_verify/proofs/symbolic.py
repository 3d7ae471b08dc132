"""The claims' own declarations, evaluated on symbols."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from typing import Any

from cg_verify.claims.claim import Statement
from cg_verify.claims.theory import Row, Theory
from cg_verify.proofs.linear import BOUND, ProofError, variable
from cg_verify.proofs.terms import Terms

SUMS = ("first_sum", "second_sum", "racah_sum", "series")
FUNCTIONS = ("c", "C", "unitary", *SUMS)


def between(first: Any, value: Any, last: Any) -> Terms:
    """1 if first ≤ value ≤ last, else 0."""
    return Terms.atom("step", value - first) * Terms.atom("step", last - value)


class Symbolic(Theory):
    """The functions stay as atoms until a proof rewrites or unfolds them."""

    def __init__(self) -> None:  # nothing is remembered: an answer in one region need not hold in the next
        vars(self).update({name: partial(Terms.atom, name) for name in FUNCTIONS}, I=self._I)
        vars(self).update({name: partial(Terms.atom, name) for name in ("binom", "factorial", "sign")})

    @staticmethod
    def delta(a: Any, b: Any) -> Terms:
        return between(b, a, b)

    @staticmethod
    def sum(first: Any, last: Any, term: Callable[[Any], Any]) -> Terms:
        t = variable(BOUND)
        body = between(first, t, last) * term(t)
        if any(atom.kind == "sum" for atom in body.atoms()):
            raise ProofError("sums cannot be nested")
        return Terms.atom("sum", body)

    def dot(self, first: Any, last: Any, left: Row, right: Row) -> Terms:
        (f, *a), (g, *b) = left, right
        return self.sum(first, last, lambda x: f(self, *a, x) * g(self, *b, x))

    @staticmethod
    def ratio(numerator: Any, denominator: Any) -> Terms:
        return Terms.of(denominator).power(-1) * Terms.of(numerator)

    @staticmethod
    def root(square: Any) -> Terms:
        return Terms.of(square).power(Fraction(1, 2))

    def unfolded(self, name: str, m: Any, n: Any, k: Any, i: Any, j: Any) -> Terms:
        """One of SUMS, as the reference's formula writes it. The series is expanded by (4.6)."""
        if name != "series":
            return Terms.of(getattr(Theory, name)(self, m, n, k, i, j))
        if not (i + j >= k and m + 1 >= k and n + 1 >= k):
            raise ProofError("the generating function may have a negative exponent")

        def geometric(power: Any, order: Any) -> Any:
            return self.binom(power - 1 + order, order) if power > 0 else self.delta(order, 0)

        return self.sum(
            0,
            k,
            lambda l: (
                self.sign(l) * self.binom(i + j - k, i - l) * geometric(m - k + 1, k - l) * geometric(n - k + 1, l)
            ),
        )


def applies(statement: Statement, point: tuple[Any, ...]) -> bool:
    """Whether the point lies in the statement's range and meets its hypothesis."""
    domain = statement.domain
    if not all(weight >= 0 for weight in point[: len(domain.weights)]):
        return False
    for place, bounds in enumerate(domain.bounds.values(), len(domain.weights)):
        lower, upper = bounds(*point[:place])
        if not (all(point[place] >= bound for bound in lower) and all(point[place] <= bound for bound in upper)):
            return False
    return statement.applies_at(point)


def equations(left: Any, right: Any) -> Iterator[tuple[Terms, Terms]]:
    """The scalar equations in an equation of tuples or vectors."""
    if isinstance(left, tuple | list):
        for pair in zip(left, right, strict=True):
            yield from equations(*pair)
    elif isinstance(left, dict):
        for key in {**left, **right}:
            yield Terms.of(left[key]), Terms.of(right[key])
    else:
        yield Terms.of(left), Terms.of(right)
