"""The rules of proof. A goal is an expression that must vanish on a region; each step turns it into others."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from cg_verify.claims.claim import Statement
from cg_verify.proofs.kernel.certificate import VARIABLE, Certificate, Step
from cg_verify.proofs.kernel.forms import Form, ProofError, fresh_name, variable
from cg_verify.proofs.kernel.language import SUMS, Type, formula, integers
from cg_verify.proofs.kernel.regions import Region, cases
from cg_verify.proofs.kernel.symbolic import NAMED, Symbolic, instance
from cg_verify.proofs.kernel.symbols import Symbol, as_form, as_terms
from cg_verify.proofs.kernel.terms import Atom, Terms, between, summed

Scope = dict[str, Symbol]
Goal = tuple[Region, Terms]
_V = Symbolic()


def scope_of(statement: Statement) -> Scope:
    names = statement.domain.names
    if len(set(names)) < len(names) or not all(map(VARIABLE.fullmatch, names)):
        raise ProofError("the variables need plain names, all different")
    return {name: Symbol(variable(name)) for name in names}


def next_variable(names: Mapping[str, object] | tuple[str, ...]) -> str:
    """That of the next sum that a proof opens."""
    return next(name for name in ("x", "y", "z", *(f"x{n}" for n in range(len(names)))) if name not in names)


def stated(statement: Statement, v: Symbolic) -> list[tuple[Region, list[tuple[Terms, Terms]]]]:
    """A statement's equations along each of its branches."""
    branches = cases(Region(), partial(instance, statement, v, tuple(scope_of(statement).values())))
    found = [(region, equations) for region, equations in branches if equations is not None]
    if not found:
        raise ProofError("the hypothesis never holds")
    return found


def require_descent(measure: str | None, scope: Scope, point: tuple[Any, ...]) -> None:
    """The step of an induction, or of a recursion, goes from the variables in scope to this point."""
    size = formula(measure or "0", scope, "integer")
    here, there = size(None, scope), size(None, dict(zip(scope, point, strict=True)))
    if not (here >= 0 and there < here):
        raise ProofError(f"it rests on itself where the measure {measure or 0} is negative or does not decrease")


def _value(text: str, scope: Scope, wanted: Type) -> Any:
    return formula(text, scope, wanted)(_V, scope)


def _forms(text: str, scope: Scope) -> tuple[Form, ...]:
    return tuple(map(as_form, integers(text, scope)))


def _reindexed(expression: Terms, index: str | None, scope: Scope) -> Terms:
    """The same sums, each with its variable replaced by ± itself plus something free of it."""
    if index is None:
        return expression
    name = fresh_name()
    new = as_form(_value(index, scope | {next_variable(scope): Symbol(variable(name))}, "integer"))
    if abs(new.coefficient(name)) != 1:
        raise ProofError(f"{index} does not run through all integers")
    return expression.replace(lambda a: summed(name, a.summand_at(new)) if (a.kind, a.power) == ("sum", 1) else a)


def _cut_off(text: str, over: str | None, scope: Scope, names: list[str]) -> tuple[Terms, list[str]]:
    """A function of new variables in place of these, made zero outside a finite range that depends on none of them."""
    outer = {name: value for name, value in scope.items() if name not in names}
    (first, last), fresh = _forms(over or "0, 0", outer), [fresh_name() for _ in names]
    inner = {name: Symbol(variable(new)) for name, new in zip(names, fresh, strict=True)}
    found = as_terms(_value(text, outer | inner, "number"))
    for new in fresh:
        found *= between(first, variable(new), last)
    return found, fresh


class Checker:
    """Follows one certificate, taking the statements that it cites as true."""

    def __init__(
        self, key: str | None, statement: Statement, certificate: Certificate, cited: Mapping[str, Statement]
    ) -> None:
        """Under `key`, if any, the certificate may cite its own statement."""
        self.key, self.statement, self.certificate = key, statement, certificate
        self.statements, self.scope = {**cited, **({} if key is None else {key: statement})}, scope_of(statement)
        self.unfolded: set[str] = set()
        self._functions: dict[tuple[str, int], str] = {}

    def goals(self, v: Symbolic | None = None) -> Iterator[Goal]:
        """What is left after the steps. The statement is true if each of these vanishes."""
        for region, equations in stated(self.statement, v or Symbolic(strict=True)):
            for left, right in equations or [(Terms(), Terms())]:
                yield from self._follow(left - right, region, self.scope, self.certificate.steps)

    def _follow(self, goal: Terms, region: Region, scope: Scope, steps: tuple[Step, ...]) -> Iterator[Goal]:
        if not steps:
            yield region, goal
            return
        step, rest = steps[0], steps[1:]
        if step.when is not None:
            for part, holds in cases(region, partial(_value, step.when, scope, "condition")):
                yield from self._follow(goal, part, scope, step.then if holds else rest)
            return
        rule, inner = self._use if step.use is not None else self._rewrite, scope
        if step.sum is not None:
            if step.sum != next_variable(scope):
                raise ProofError(f"the variable of this sum must be {next_variable(scope)}")
            rule, inner = self._sum, scope | {step.sum: Symbol(variable(step.sum))}
        for part, new in cases(region, partial(rule, goal, step, scope)):
            yield from self._follow(new, part, inner, rest)

    def _instance(self, key: str, forms: tuple[Form, ...]) -> tuple[Terms, Terms] | None:
        """Both sides of a cited statement at a point, or None where its hypothesis does not hold."""
        statement, point = self.statements[key], tuple(map(Symbol, forms))
        if len(point) != len(statement.domain.names):
            raise ProofError(f"{key} takes the indices {', '.join(statement.domain.names)}")
        equations = instance(statement, _V, point)
        if equations is None:
            return None
        if key == self.key:
            require_descent(self.certificate.induction, self.scope, point)
        if len(equations) != 1:
            raise ProofError(f"{key} is not a single equation")
        return equations[0]

    def _use(self, goal: Terms, step: Step, scope: Scope) -> Terms:
        """Subtract a multiple of (left − right) of a cited statement."""
        sides = self._instance(str(step.use), _forms(step.at or "()", scope))
        if sides is None:
            return goal
        return goal - _reindexed(sides[0] - sides[1], step.index, scope) * as_terms(_value(step.times, scope, "number"))

    def _function(self, key: str, side: int) -> str:
        """The function that stands on one side of a statement."""
        if (key, side) not in self._functions:
            atoms = [atom for _, found in stated(self.statements[key], _V) for e in found for atom in e[side].atoms()]
            self._functions[key, side] = next((atom.kind for atom in atoms), "")
        return self._functions[key, side]

    def _rewrite(self, goal: Terms, step: Step, scope: Scope) -> Terms:
        """Replace a function's value by what a cited statement says it is: at one point, or wherever it occurs."""
        key, side = str(step.rewrite), int(step.backwards)
        if step.at:
            points = [_forms(step.at, scope)]
        else:
            points = [atom.arguments for atom in goal.atoms() if atom.kind == self._function(key, side)]
        values: dict[Atom, Terms] = {}
        for sides in filter(None, (self._instance(key, point) for point in points)):
            atoms = sides[side].atoms()
            if len(atoms) != 1 or atoms[0].kind not in NAMED or sides[side] != Terms.of(atoms[0]):
                raise ProofError(f"{key} does not give the value of a function")
            values[atoms[0]] = sides[1 - side]
        return goal.replace(lambda atom: values.get(atom, atom))

    def _summand(self, goal: Terms, step: Step, scope: Scope) -> Terms:
        """An expression whose sum over all integers is the goal."""
        indices = {_forms(point, scope): index for point, index in step.indices.items()}

        def unfolded(atom: Atom) -> Atom | Terms:
            if atom.kind not in SUMS or atom.power != 1:
                return atom
            self.unfolded.add(atom.kind)
            return _reindexed(_V.unfolded(atom), indices.get(atom.arguments), scope)

        x, (at,), summand = variable(str(step.sum)), _forms(step.at or "0", scope), Terms()
        for product, value in goal.replace(unfolded).terms.items():
            term, sums = Terms([(product, value)]), [(a.power, count) for a, count in product if a.kind == "sum"]
            if sums not in ([], [(1, 1)]):
                raise ProofError("a term has more than one sum")
            opened = term.replace(lambda a: a.summand_at(x) if a.kind == "sum" else a)
            summand += opened if sums else term * between(at, x, at)
        return summand

    def _sum(self, goal: Terms, step: Step, scope: Scope) -> Terms:
        """Write the goal as one sum over all integers, and return its summand, less terms that add up to zero."""
        name, summand = str(step.sum), self._summand(goal, step, scope)
        x = variable(name)
        if step.telescope:
            G, (a,) = _cut_off(step.telescope, step.over, scope, [name])
            summand -= G.substitute(a, x + 1) - G.substitute(a, x)
        if step.exchange:
            F, (a, b) = _cut_off(step.exchange, step.over, scope, [name, next_variable((*scope, name))])
            summand -= summed(b, F.substitute(a, x)) - summed(a, F.substitute(b, x))
        return summand
