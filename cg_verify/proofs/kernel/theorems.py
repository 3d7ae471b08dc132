"""Theorems, and the only three ways to get one.

A proof can cite nothing but theorems that already exist, under whatever name. So no argument can be circular.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple, final
from weakref import WeakKeyDictionary

from cg_verify.claims.claim import Statement
from cg_verify.proofs.kernel.certificate import Certificate
from cg_verify.proofs.kernel.definitions import DEFINITIONS, SOLVED
from cg_verify.proofs.kernel.forms import ProofError
from cg_verify.proofs.kernel.language import called, formula
from cg_verify.proofs.kernel.rules import Checker, require_descent, scope_of, stated
from cg_verify.proofs.kernel.symbolic import Symbolic
from cg_verify.proofs.kernel.zero import vanishes

BINOMIAL_SERIES = "series"


class _Facts(NamedTuple):
    statement: Statement
    rests_on: frozenset[str]
    regions: int


@final
class Theorem:
    """It holds nothing itself, so there is nothing to alter. One that this module did not make states nothing."""

    __slots__ = ("__weakref__",)

    def __init__(self) -> None:
        raise TypeError("only the kernel can make a theorem")

    @property
    def statement(self) -> Statement:
        return _MADE[self].statement

    @property
    def rests_on(self) -> frozenset[str]:
        """The functions whose definitions it uses, and perhaps the binomial series."""
        return _MADE[self].rests_on

    @property
    def regions(self) -> int:
        """In how many an identity of polynomials was verified."""
        return _MADE[self].regions


_MADE: WeakKeyDictionary[Theorem, _Facts] = WeakKeyDictionary()


def _theorem(statement: Statement, rests_on: frozenset[str], regions: int) -> Theorem:
    theorem = object.__new__(Theorem)
    _MADE[theorem] = _Facts(statement, rests_on, regions)
    return theorem


def _proved(
    key: str | None, statement: Statement, certificate: Certificate, known: Mapping[str, Theorem], v: Symbolic
) -> Theorem:
    cited = {name: known.get(name) for name in certificate.cited if name != key}
    theorems = {name: theorem for name, theorem in cited.items() if type(theorem) is Theorem and theorem in _MADE}
    if missing := cited.keys() - theorems.keys():
        raise ProofError(f"it cites {min(missing)}, which is not proved")
    checker = Checker(key, statement, certificate, {name: theorem.statement for name, theorem in theorems.items()})
    regions = sum(vanishes(goal, region) for region, goal in checker.goals(v))
    rests_on = frozenset(checker.unfolded & {BINOMIAL_SERIES}).union(*(each.rests_on for each in theorems.values()))
    return _theorem(statement, rests_on, regions)


def prove(key: str, statement: Statement, certificate: Certificate, known: Mapping[str, Theorem]) -> Theorem:
    """Under `key` the certificate cites its own statement, in an induction."""
    return _proved(key, statement, certificate, known, Symbolic(strict=True))


def _require_earlier(function: str, text: str) -> None:
    names = list(DEFINITIONS)
    if later := called(text).intersection(names[names.index(function) + 1 :]):
        raise ProofError(f"the definition of {function} uses {min(later)}, which is defined after it")


def define(function: str, *presupposed: Theorem) -> Theorem:
    """A definition by a formula, once the formula is shown to be defined and any recursion to end."""
    definition = DEFINITIONS[function]
    if function == SOLVED:
        raise ProofError(f"the system that defines {function} must be shown to have a solution")
    _require_earlier(function, str(definition.right))
    statement, v = definition.statement(function), Symbolic(strict=True)
    value, scope = getattr(v, function), scope_of(statement)

    def recursion(*point: Any) -> Any:
        require_descent(definition.induction, scope, point)
        return value(*point)

    vars(v)[function] = recursion
    right_side = Certificate(variables=definition.variables, given=definition.given, left="0", right=definition.right)
    stated(right_side.statement(function), v)
    return _theorem(statement, frozenset({function}).union(*(each.rests_on for each in presupposed)), 0)


def define_by_solution(certificate: Certificate, known: Mapping[str, Theorem]) -> Theorem:
    """The definition of C, once the certificate shows, without it, that its witness solves the system."""
    names, witness = ("m", "n", "k", "i", "j"), certificate.witness or ""
    _require_earlier(SOLVED, witness)
    if SOLVED in called(witness):
        raise ProofError(f"a solution for {SOLVED} cannot use {SOLVED}")
    solution, v = formula(witness, names, "number"), Symbolic(strict=True)
    vars(v)[SOLVED] = lambda *point: solution(v, dict(zip(names, point, strict=True)))
    statement = DEFINITIONS[SOLVED].statement(SOLVED)
    solved = _proved(None, statement, certificate, known, v)
    if SOLVED in solved.rests_on:
        raise ProofError(f"that {SOLVED} exists cannot rest on its definition")
    return _theorem(statement, solved.rests_on | {SOLVED}, solved.regions)
