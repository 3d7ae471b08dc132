"""The format of certificates, and the small language of their formulas."""

import ast
import operator
import tomllib
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import Any

import msgspec
from msgspec import Struct

from cg_verify.claims.claim import Condition, Statement
from cg_verify.claims.domains import Domain
from cg_verify.proofs.linear import BOUND, ProofError
from cg_verify.proofs.symbolic import FUNCTIONS, Symbolic, between


class Step(Struct, frozen=True, forbid_unknown_fields=True):
    """Exactly one of `when`, `use`, `rewrite` and `sum` is set. docs/proofs.md describes them."""

    when: str | None = None
    then: tuple["Step", ...] = ()
    use: str | None = None
    times: str = "1"
    rewrite: str | None = None
    backwards: bool = False
    at: str | None = None
    index: str | None = None
    sum: str | None = None
    indices: dict[str, str] = {}
    telescope: str | None = None
    exchange: str | None = None
    over: str | None = None


class Certificate(Struct, frozen=True, forbid_unknown_fields=True):
    """The proof of one statement. A lemma, which is no claim of the paper, also states itself."""

    idea: str = ""
    steps: tuple[Step, ...] = ()
    induction: str | None = None
    variables: str | None = None
    given: str | None = None
    left: str | None = None
    right: str | None = None

    def lemma(self, name: str) -> Statement:
        names = str(self.variables).replace(",", " ").split()

        def value(text: str | None, point: tuple[Any, ...]) -> Any:
            return evaluate(str(text), dict(zip(names, point, strict=True)))

        return Statement(
            name,
            name,
            Domain("", (), dict.fromkeys(names, lambda *_: ([], []))),
            lambda v, *point: (value(self.left, point), value(self.right, point)),
            Condition("", lambda *point: value(self.given, point)) if self.given else None,
        )


def all_steps(steps: tuple[Step, ...]) -> list[Step]:
    return [each for step in steps for each in (step, *all_steps(step.then))]


def dependencies(certificate: Certificate) -> list[str]:
    return list(dict.fromkeys(name for step in all_steps(certificate.steps) if (name := step.use or step.rewrite)))


@cache
def shipped() -> dict[str, Certificate]:
    found: dict[str, Certificate] = {}
    for file in sorted(files("cg_verify.proofs").joinpath("certificates").iterdir(), key=lambda file: file.name):
        found |= msgspec.convert(tomllib.loads(file.read_text(encoding="utf-8")), dict[str, Certificate])
    return found


_V = Symbolic()
_CALLS = {name: getattr(_V, name) for name in (*FUNCTIONS, "binom", "multinomial", "factorial", "sign", "delta", "D")}
_OPERATORS: dict[type, Any] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: _V.ratio,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Eq: lambda a, b: a >= b >= a,
}


@cache
def parsed(text: str) -> ast.expr:
    return ast.parse(" ".join(text.split()), mode="eval").body


def evaluate(text: str, scope: Mapping[str, Any]) -> Any:
    """Integers, the variables in scope, + − * /, comparisons, `and`, tuples, and calls such as `sum(0, k, ...t...)`."""

    def value(node: ast.expr, scope: Mapping[str, Any]) -> Any:
        match node:
            case ast.Constant(int(number)):
                return number
            case ast.Name(name) if name in scope:
                return scope[name]
            case ast.Tuple(items):
                return tuple(value(item, scope) for item in items)
            case ast.UnaryOp(ast.USub(), operand):
                return -value(operand, scope)
            case ast.BinOp(left, operation, right) if type(operation) in _OPERATORS:
                return _OPERATORS[type(operation)](value(left, scope), value(right, scope))
            case ast.Compare(first, operations, others):
                sides = [value(side, scope) for side in (first, *others)]
                return all(_OPERATORS[type(o)](a, b) for o, a, b in zip(operations, sides, sides[1:], strict=False))
            case ast.BoolOp(ast.And(), conditions):
                return all(value(condition, scope) for condition in conditions)
            case ast.Call(ast.Name("sum"), [first, last, body]):
                return _V.sum(value(first, scope), value(last, scope), lambda t: value(body, {**scope, BOUND: t}))
            case ast.Call(ast.Name(name), arguments) if name in _CALLS or name == "between":
                return _CALLS.get(name, between)(*(value(argument, scope) for argument in arguments))
        raise ProofError(f"cannot read {ast.unparse(node)!r}")

    return value(parsed(text), scope)
