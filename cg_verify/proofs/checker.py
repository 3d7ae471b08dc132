"""The rules of proof. A goal is an expression that must vanish on a region; each step turns it into others."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from cg_verify.claims.claim import Statement
from cg_verify.proofs.certificate import Certificate, Step, evaluate
from cg_verify.proofs.linear import BOUND, Form, ProofError, Region, cases, coefficient, variable
from cg_verify.proofs.symbolic import FUNCTIONS, SUMS, Symbolic, applies, between, equations
from cg_verify.proofs.terms import Atom, Terms
from cg_verify.proofs.zero import vanishes

Scope = dict[str, Form]
SUMMATION = ("x", "y")
"""The variable of the first sum that a proof opens, and of one inside it."""


def _next_variable(scope: Scope) -> str:
    return next(name for name in SUMMATION if name not in scope)


def _reindexed(expression: Terms, index: str | None, scope: Scope) -> Terms:
    """The same sums, each with its variable replaced by ± itself plus something free of it."""
    if index is None:
        return expression
    new = evaluate(index, scope | {_next_variable(scope): variable(BOUND)})
    if abs(coefficient(new, BOUND)) != 1:
        raise ProofError(f"{index} does not run through all integers")
    return expression.replace(
        lambda a: Terms.atom("sum", a.arguments[0].substitute(BOUND, new)) if a.kind == "sum" else a
    )


class Checker:
    """Checks one certificate, taking the statements that it cites as true."""

    def __init__(self, key: str, certificate: Certificate, statements: Mapping[str, Statement]) -> None:
        self.key, self.certificate, self.statements = key, certificate, statements
        self.scope: Scope = {name: variable(name) for name in statements[key].domain.names}

    def check(self) -> int:
        """The number of regions in which an identity of polynomials was verified."""
        statement, point = self.statements[self.key], tuple(self.scope.values())
        if self.scope.keys() & {*SUMMATION, BOUND}:
            raise ProofError("x, y and t are reserved for sums")

        def goals() -> list[Terms] | None:
            if not applies(statement, point):
                return None
            return [left - right for left, right in equations(*statement.relation(Symbolic(), *point))]

        found = [(region, each) for region, each in cases(Region(), goals) if each is not None]
        if not found:
            raise ProofError("the hypothesis never holds")
        steps = self.certificate.steps
        return sum(self._prove(goal, region, self.scope, steps) for region, each in found for goal in each or [Terms()])

    def _prove(self, goal: Terms, region: Region, scope: Scope, steps: tuple[Step, ...]) -> int:
        if not steps:
            return vanishes(goal, region)
        step, rest = steps[0], steps[1:]
        if step.when is not None:
            branches = cases(region, partial(evaluate, step.when, scope))
            return sum(self._prove(goal, part, scope, step.then if holds else rest) for part, holds in branches)
        rule = self._use if step.use else self._rewrite if step.rewrite else self._sum
        inner = scope | {str(step.sum): variable(str(step.sum))} if rule == self._sum else scope
        return sum(self._prove(new, part, inner, rest) for part, new in cases(region, partial(rule, goal, step, scope)))

    def _instance(self, key: str, point: tuple[Any, ...]) -> tuple[Terms, Terms] | None:
        """Both sides of a cited statement at a point, or None where its hypothesis does not hold."""
        statement = self.statements[key]
        if len(point) != len(statement.domain.names) or not all(isinstance(index, Form | int) for index in point):
            raise ProofError(f"{key} takes the indices {', '.join(statement.domain.names)}")
        if not applies(statement, point):
            return None
        if key == self.key:
            measure = self.certificate.induction or "0"
            here, there = (
                evaluate(measure, dict(zip(self.scope, p, strict=True))) for p in (self.scope.values(), point)
            )
            if not (here >= 0 and there < here):
                raise ProofError(f"{key} cites itself where the measure {measure} is negative or does not decrease")
        (sides,) = equations(*statement.relation(Symbolic(), *point))
        return sides

    def _use(self, goal: Terms, step: Step, scope: Scope) -> Terms:
        """Subtract a multiple of (left − right) of a cited statement."""
        sides = self._instance(str(step.use), evaluate(str(step.at), scope))
        if sides is None:
            return goal
        return goal - _reindexed(sides[0] - sides[1], step.index, scope) * Terms.of(evaluate(step.times, scope))

    def _rewrite(self, goal: Terms, step: Step, scope: Scope) -> Terms:
        """Replace a function's value by what a cited statement says it is: at one point, or wherever it occurs."""
        key, direction = str(step.rewrite), -1 if step.backwards else 1
        if step.at:
            points = [evaluate(step.at, scope)]
        else:
            function = (
                self.statements[key].relation(Symbolic(), *map(variable, "mnkij"))[::direction][0].atoms()[0].kind
            )
            points = [atom.arguments for atom in goal.atoms() if atom.kind == function]
        values: dict[Atom, Terms] = {}
        for old, new in (sides[::direction] for point in points if (sides := self._instance(key, point))):
            atom = old.atoms()[0]
            if atom.kind not in FUNCTIONS or old != Terms.atom(atom.kind, *atom.arguments):
                raise ProofError(f"{key} does not give the value of a function")
            values[atom] = new
        return goal.replace(lambda atom: values.get(atom, atom))

    def _sum(self, goal: Terms, step: Step, scope: Scope) -> Terms:
        """Write the goal as one sum over all integers, and return its summand, less terms that add up to zero."""
        name = _next_variable(scope)
        if step.sum != name:
            raise ProofError(f"the variable of this sum must be {name}")
        x, indices = variable(name), {evaluate(point, scope): index for point, index in step.indices.items()}
        goal = goal.replace(
            lambda a: (
                _reindexed(Symbolic().unfolded(a.kind, *a.arguments), indices.get(a.arguments), scope)
                if a.kind in SUMS and a.power == 1
                else a
            )
        )
        at, summand = evaluate(step.at or "0", scope), Terms()
        for product, value in goal.terms.items():
            term, sums = Terms([(product, value)]), [(a.power, count) for a, count in product if a.kind == "sum"]
            if sums not in ([], [(1, 1)]):
                raise ProofError("a term has more than one sum")
            opened = term.replace(lambda a: a.arguments[0].substitute(BOUND, x) if a.kind == "sum" else a)
            summand += opened if sums else term * between(at, x, at)
        first, last = evaluate(step.over or "0, 0", scope)

        def cut_off(text: str, **values: Any) -> Terms:
            """A function of the summation variables, made zero outside a finite range."""
            found = Terms.of(evaluate(text, scope | values))
            if any(atom.kind == "sum" for atom in found.atoms()):
                raise ProofError("sums cannot be nested")
            for value in values.values():
                found *= between(first, value, last)
            return found

        if step.telescope:
            summand -= cut_off(step.telescope, **{name: x + 1}) - cut_off(step.telescope, **{name: x})
        if step.exchange:
            if name != "x":
                raise ProofError("only the outer sum can be exchanged")
            t = variable(BOUND)
            summand -= Terms.atom("sum", cut_off(step.exchange, x=x, y=t)) - Terms.atom(
                "sum", cut_off(step.exchange, x=t, y=x)
            )
        return summand
