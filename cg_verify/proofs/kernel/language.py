"""The language of formulas. It is typed, and nothing in it is ever run as Python.

An *integer* is built from whole numbers and variables. A *number* may also have quotients, sums and the functions
below. A *condition* compares integers. An integer may stand for a number, and nothing else stands for anything else.
A formula gets every number from a `Theory`, so the same one is evaluated exactly and on symbols.
"""

import ast
import operator
from collections.abc import Callable, Collection, Mapping
from functools import lru_cache
from typing import Any, Literal

from cg_verify.errors import FORMULA_DEPTH, FORMULA_LENGTH, InputError, suggestion
from cg_verify.reference.indices import in_range

Type = Literal["integer", "number", "condition"]
Scope = Mapping[str, Any]
Formula = Callable[[Any, Scope], Any]
"""From a theory and the values of the variables, its value."""

ELEMENTARY = {"binom": 2, "multinomial": 3, "factorial": 1, "sign": 1, "delta": 2, "between": 3, "D": 3}
SUMS = dict.fromkeys(("first_sum", "second_sum", "racah_sum", "series"), 5)
COEFFICIENTS = dict.fromkeys(("c", "C", "unitary"), 5)
CONSTRUCTIONS = {"lowered": 5, "pascal_entry": 5, "rotated_entry": 5, "raised": 3, "half_weyl": 3, "weyl": 3}
CONSTRUCTIONS |= {"permanent": 3, "partial_projector": 7, "projector_entry": 6, "six_j": 7, "six_j_sum": 6, "nine_j": 9}
FUNCTIONS = ELEMENTARY | SUMS | COEFFICIENTS | CONSTRUCTIONS
"""Each takes so many integers, and gives a number."""
RESERVED = (*FUNCTIONS, "sum", "sqrt", "min", "max", "abs", "in_range")
USUAL_INDEX = "t"

_ARITHMETIC: dict[type, Any] = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul}
_WHOLE: dict[type, Any] = {ast.FloorDiv: operator.floordiv, ast.Mod: operator.mod}
_COMPARISONS: dict[type, Any] = {
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
}
_ARTICLES = {"integer": "an integer", "number": "a number", "condition": "a condition"}


def _depth(root: ast.AST) -> int:
    level, depth = [root], 0
    while level := [child for node in level for child in ast.iter_child_nodes(node)]:
        depth += 1
    return depth


@lru_cache(maxsize=4096)
def parsed(text: str) -> ast.expr:
    FORMULA_LENGTH.enforce("its length", len(text))
    if "#" in text:
        raise InputError("a formula cannot hold a comment")
    try:
        tree = ast.parse(" ".join(text.split()), mode="eval").body
    except (SyntaxError, ValueError) as error:
        raise InputError(f"it is no formula: {getattr(error, 'msg', error)}") from None
    except (RecursionError, MemoryError):
        raise InputError("it is nested too deeply") from None
    FORMULA_DEPTH.enforce("its depth of nesting", _depth(tree))
    return tree


def called(text: str) -> set[str]:
    """The functions that a formula names."""
    return {node.id for node in ast.walk(parsed(text)) if isinstance(node, ast.Name)} & FUNCTIONS.keys()


def _shown(node: ast.expr) -> str:
    text = ast.unparse(node)
    return repr(text if len(text) < 60 else f"{text[:57]}...")


def _fits(found: Type, wanted: Type) -> bool:
    return found == wanted or (found, wanted) == ("integer", "number")


def _typed(node: ast.expr, names: frozenset[str], wanted: Type) -> Formula:
    found, formula = _compiled(node, names)
    if not _fits(found, wanted):
        raise InputError(f"{_shown(node)} is {_ARTICLES[found]}, where {_ARTICLES[wanted]} is needed")
    return formula


def _numbers(nodes: list[ast.expr], names: frozenset[str]) -> tuple[Type, list[Formula]]:
    """Integer, if all are."""
    found = [_compiled(node, names) for node in nodes]
    for node, (kind, _) in zip(nodes, found, strict=True):
        if kind == "condition":
            raise InputError(f"{_shown(node)} is a condition, where a number is needed")
    return "integer" if all(kind == "integer" for kind, _ in found) else "number", [formula for _, formula in found]


def _binary(node: ast.BinOp, names: frozenset[str]) -> tuple[Type, Formula]:
    operation = type(node.op)
    if operation is ast.Pow:
        base, exponent = _typed(node.left, names, "number"), _typed(node.right, names, "integer")
        return "number", lambda v, s: v.power(base(v, s), exponent(v, s))
    if operation in _WHOLE:
        if not (isinstance(node.right, ast.Constant) and type(divisor := node.right.value) is int and divisor > 0):
            raise InputError(f"in {_shown(node)}, the divisor must be a positive whole number, written out")
        whole = _typed(node.left, names, "integer")
        return "integer", lambda v, s: _WHOLE[operation](whole(v, s), divisor)
    if operation is not ast.Div and operation not in _ARITHMETIC:
        raise InputError(f"cannot read {_shown(node)}" + "; write a power as a**b" * (operation is ast.BitXor))
    kind, (left, right) = _numbers([node.left, node.right], names)
    if operation is ast.Div:
        return "number", lambda v, s: v.ratio(left(v, s), right(v, s))
    function = _ARITHMETIC[operation]
    if kind == "integer":
        return kind, lambda v, s: function(left(v, s), right(v, s))
    return kind, lambda v, s: v.combined(function, left(v, s), right(v, s))


def _comparison(node: ast.Compare, names: frozenset[str]) -> Formula:
    if not all(type(operation) in _COMPARISONS for operation in node.ops):
        raise InputError(f"cannot read {_shown(node)}")
    first, *others = (_typed(side, names, "integer") for side in (node.left, *node.comparators))
    links = [(_COMPARISONS[type(operation)], side) for operation, side in zip(node.ops, others, strict=True)]

    def holds(v: Any, scope: Scope) -> bool:
        value = first(v, scope)
        return all(compare(value, value := side(v, scope)) for compare, side in links)

    return holds


def _sum(arguments: list[ast.expr], names: frozenset[str]) -> Formula:
    match arguments:
        case [ast.Name(index), first, last, body]:
            pass
        case [first, last, body]:
            index = USUAL_INDEX
        case _:
            raise InputError("write a sum over t as sum(first, last, term), or else sum(index, first, last, term)")
    if index in names or index in RESERVED:
        raise InputError(f"{index} is in use, so it cannot be this sum's index; write sum(index, first, last, term)")
    least, most = (_typed(end, names, "integer") for end in (first, last))
    term = _typed(body, names | {index}, "number")
    return lambda v, s: v.sum(least(v, s), most(v, s), lambda value: term(v, {**s, index: value}))


def _call(name: str, arguments: list[ast.expr], names: frozenset[str]) -> tuple[Type, Formula]:
    if name == "sum":
        return "number", _sum(arguments, names)
    if name not in RESERVED:
        raise InputError(f"there is no function {name}.{suggestion(name, RESERVED)}".rstrip("."))
    due = (FUNCTIONS | {"sqrt": 1, "abs": 1, "in_range": 5}).get(name, max(2, len(arguments)))
    if len(arguments) != due:
        raise InputError(f"{name} takes {due} argument{'s' * (due > 1)}, not {len(arguments)}")
    if name == "sqrt":
        square = _typed(arguments[0], names, "number")
        return "number", lambda v, s: v.root(square(v, s))
    indices = [_typed(argument, names, "integer") for argument in arguments]
    if name in FUNCTIONS:
        return "number", lambda v, s: getattr(v, name)(*[index(v, s) for index in indices])
    plain: dict[str, Any] = {"min": min, "max": max, "abs": abs, "in_range": in_range}
    return "condition" if name == "in_range" else "integer", lambda v, s: plain[name](*[i(v, s) for i in indices])


def _compiled(node: ast.expr, names: frozenset[str]) -> tuple[Type, Formula]:
    match node:
        case ast.Constant(value) if type(value) is int:
            return "integer", lambda v, s: value
        case ast.Constant(float()):
            raise InputError(f"{_shown(node)} is not exact; write it as a fraction")
        case ast.Name(name) if name in names:
            return "integer", lambda v, s: s[name]
        case ast.Name(name):
            raise InputError(f"{name} is none of the variables {', '.join(sorted(names))}")
        case ast.UnaryOp(ast.USub(), operand):
            kind, (inner,) = _numbers([operand], names)
            return kind, lambda v, s: -inner(v, s)
        case ast.UnaryOp(ast.Not(), operand):
            denied = _typed(operand, names, "condition")
            return "condition", lambda v, s: not denied(v, s)
        case ast.BinOp():
            return _binary(node, names)
        case ast.Compare():
            return "condition", _comparison(node, names)
        case ast.BoolOp(operation, operands):
            parts = [_typed(operand, names, "condition") for operand in operands]
            combine = all if isinstance(operation, ast.And) else any
            return "condition", lambda v, s: combine(part(v, s) for part in parts)
        case ast.IfExp(test, body, otherwise):
            holds, (kind, (yes, no)) = _typed(test, names, "condition"), _numbers([body, otherwise], names)
            return kind, lambda v, s: yes(v, s) if holds(v, s) else no(v, s)
        case ast.Call(ast.Name(name), arguments, []):
            return _call(name, arguments, names)
    raise InputError(f"cannot read {_shown(node)}")


@lru_cache(maxsize=4096)
def _formulas(text: str, names: frozenset[str], wanted: Type, several: bool) -> list[Formula]:
    tree = parsed(text)
    return [_typed(node, names, wanted) for node in (tree.elts if several and isinstance(tree, ast.Tuple) else [tree])]


def formula(text: str, names: Collection[str], wanted: Type) -> Formula:
    """Raises InputError unless the text is of this type. An integer or a condition never asks its theory.

    >>> from cg_verify.claims.theory import Theory
    >>> formula("sum(0, n, binom(n, t))", ["n"], "number")(Theory(), {"n": 5})
    32
    """
    return _formulas(text, frozenset(names), wanted, False)[0]


def integers(text: str, scope: Scope) -> tuple[Any, ...]:
    """The values of integers with commas between them."""
    return tuple(each(None, scope) for each in _formulas(text, frozenset(scope), "integer", True))
