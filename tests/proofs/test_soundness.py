"""The symbolic machinery against plain numbers."""

import math
import random
from fractions import Fraction
from itertools import product

import pytest
from cg_verify.proofs.certificate import evaluate, shipped
from cg_verify.proofs.linear import VARIABLES, ProofError, Region, cases, is_empty, row, variable
from cg_verify.proofs.symbolic import Symbolic, applies, equations
from cg_verify.proofs.terms import Terms
from cg_verify.proofs.zero import vanishes

from cg_verify.claims.theory import Theory
from cg_verify.proofs import library
from cg_verify.reference.indices import in_range

STATEMENTS = library.statements(shipped())
V = Theory()


def number(form, values):
    return sum(entry * values.get(name, 0) for name, entry in zip(VARIABLES, row(form), strict=False)) + row(form)[-1]


def value(expression, values):
    def factor(atom):
        if atom.kind == "sum":
            return sum(value(atom.arguments[0], values | {"t": t}) for t in range(-2, 9))
        arguments = [number(form, values) for form in atom.arguments]
        special = {"linear": lambda a: a, "step": lambda a: a >= 0}
        return float((special.get(atom.kind) or getattr(V, atom.kind))(*arguments)) ** float(atom.power)

    total = 0
    for atoms, multiple in expression.terms.items():
        if all(factor(atom) for atom, _ in atoms if atom.kind == "step"):
            total += multiple * math.prod(factor(atom) ** count for atom, count in atoms)
    return total


def sides(found):
    """The numbers on each side, in an order that does not depend on how a vector is stored."""
    if isinstance(found, tuple | list):
        return [entry for item in found for entry in sides(item)]
    return list(map(float, found.values())) if isinstance(found, dict) else [float(found)]


@pytest.mark.parametrize(
    "key", [key for key in shipped() if not key.startswith(("lemma/", "regge-72/R2", "regge-72/R3"))]
)
def test_what_is_proved_is_what_the_check_evaluates(key):
    statement = STATEMENTS[key]
    point = tuple(map(variable, statement.domain.names))
    paths = list(
        cases(
            Region(), lambda: applies(statement, point) and [list(equations(*statement.relation(Symbolic(), *point)))]
        )
    )
    for weights in product((0, 1, 3), repeat=len(statement.domain.weights)):
        for numbers in statement.domain.points(weights):
            values = dict(zip(statement.domain.names, numbers, strict=True))
            (found,) = (
                found for region, found in paths if all(number(form, values) >= 0 for form in region.constraints)
            )
            assert bool(found) == statement.applies_at(numbers)
            for side, real in enumerate(statement.relation(V, *numbers) if found else ()):
                symbolic = [value(pair[side], values) for pair in found[0]]
                assert sorted(x for x in symbolic if abs(x) > 1e-9) == pytest.approx(sorted(filter(None, sides(real))))


def test_the_unfolded_series_is_the_real_one_also_outside_the_range():
    points = [
        t for t in product(range(-1, 4), repeat=5) if min(t[3] + t[4] - t[2], t[0] - t[2] + 1, t[1] - t[2] + 1) >= 0
    ]
    assert not all(in_range(*t) for t in points)
    for t in points:
        assert value(Symbolic().unfolded("series", *t), {}) == V.series(*t), t


def test_a_region_is_called_empty_only_if_it_is():
    draw, empty = random.Random(0), 0
    m, n, k = map(variable, "mnk")
    for _ in range(400):
        forms = [sum(draw.randint(-2, 2) * x for x in (m, n, k)) + draw.randint(-3, 3) for _ in range(5)]
        if is_empty(frozenset(map(row, forms))):
            empty += 1
            grid = (dict(zip("mnk", values, strict=True)) for values in product(range(-4, 5), repeat=3))
            assert not any(all(number(form, values) >= 0 for form in forms) for values in grid)
    assert 40 < empty < 360


IDENTITIES = [
    "binom({a}, {b}) - binom({a}-1, {b}) - binom({a}-1, {b}-1)",
    "({b})*binom({a}, {b}) - ({a})*binom({a}-1, {b}-1)",
    "binom({a}, {b}) - binom({a}, {a}-({b}))",
    "({b}+1)*binom({a}, {b}+1) - ({a}-({b}))*binom({a}, {b})",
    "binom({a}, {b})*binom({b}, 1) - binom({a}, 1)*binom({a}-1, {b}-1)",
    "binom({a}, {b}) - delta({b}, 0)",
    "sign({a})*binom({b}, 0) + sign({a}+1)*between(0, {b}, {a})",
]


def test_the_zero_test_accepts_nothing_that_is_not_zero():
    draw, outcomes = random.Random(0), []
    scope = {name: variable(name) for name in "mk"}
    for _ in range(500):
        a, b, *given = (f"{draw.choice(['m', 'k', 'm-k', 'm+k', '-m', '0'])}+{draw.randint(-2, 2)}" for _ in range(4))
        expression = Terms.of(evaluate(draw.choice(IDENTITIES).format(a=a, b=b), scope))
        forms = [form for form in (evaluate(text, scope) for text in given) if not isinstance(form, int)]
        grid = [{"m": m, "k": k} for m, k in product(range(-7, 8), repeat=2)]
        is_zero = all(
            value(expression, at) == Fraction(0) for at in grid if all(number(form, at) >= 0 for form in forms)
        )
        try:
            vanishes(expression, Region(tuple(forms)))
        except ProofError:
            outcomes.append(False)
        else:
            outcomes.append(True)
            assert is_zero, (expression.terms, given)
    assert 100 < sum(outcomes) < 400
