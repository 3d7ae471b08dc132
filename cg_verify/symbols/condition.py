"""Conditions on labels, as `--where` gives them. The text is parsed into a tree, and is never run as code."""

import ast
import operator
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache, reduce
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from cg_verify.errors import CONDITION_LENGTH, CONDITION_POWER, FORMULA_DEPTH, InputError
from cg_verify.symbols import intervals
from cg_verify.symbols.arrays import Cases, Integers, Mask
from cg_verify.symbols.intervals import Interval, Ratio
from cg_verify.symbols.registry import LABEL_ALIASES, LABEL_NAMES
from cg_verify.symbols.symbol import Symbol

VALID = "valid"
EXAMPLE = "m1 == 0 and abs(m2) <= 2"
ARITHMETIC = {
    ast.Add: intervals.add,
    ast.Sub: intervals.subtract,
    ast.Mult: intervals.multiply,
    ast.Div: intervals.divide,
    ast.Mod: intervals.remainder,
}
COMPARISONS = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!="}
OPPOSITES = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "==": "!=", "!=": "=="}
TWO = Interval.constant(2)


class LabelRanges(NamedTuple):
    """What a condition is evaluated on: for each row, a range of each label."""

    labels: Mapping[str, Ratio]
    valid: Any
    """Whether the row keeps the selection rules."""

    @classmethod
    def of(cls, names: tuple[str, ...], least: Integers, most: Integers, valid: Any) -> "LabelRanges":
        """From doubled labels, with one row of `least` and of `most` for each name."""
        bound = int(max(-least.min(initial=0), most.max(initial=0)))
        return cls({name: Ratio(Interval(least[n], most[n], bound), TWO) for n, name in enumerate(names)}, valid)


Number: TypeAlias = Callable[[LabelRanges], Ratio]
Test: TypeAlias = Callable[[LabelRanges], Any]
"""False for each row in whose ranges the test cannot hold. For single values it is exact."""


class Clause(NamedTuple):
    """One of the parts of a condition that are joined by `and`."""

    may_hold: Test
    labels: frozenset[str]


@dataclass(frozen=True)
class Condition:
    text: str
    clauses: tuple[Clause, ...] = field(compare=False, repr=False)

    @property
    def labels(self) -> frozenset[str]:
        """The labels that it names."""
        return frozenset(name for clause in self.clauses for name in clause.labels)

    def holds(self, symbol: Symbol, cases: Cases) -> Mask:
        """Which cases meet the condition. The symbol must have every label that it names.

        >>> from cg_verify.symbols.registry import SYMBOLS
        >>> parse("valid and j3 / j1 == 2").holds(SYMBOLS["cg"], np.array([[1, 1, 2, 1, 1, 2], [1, 1, 2, 1, 1, 0]]))
        array([ True, False])
        """
        passed = symbol.all_as_passed(cases).T
        ranges = LabelRanges.of(symbol.names, passed, passed, symbol.keep_the_rules(cases))
        inside = np.ones(len(cases), bool)
        for clause in self.clauses:
            inside &= clause.may_hold(ranges)
        return inside

    def lacking_in(self, symbol: Symbol) -> str | None:
        """Why the condition does not apply to this symbol, if it does not."""
        if unknown := sorted(self.labels - set(symbol.names)):
            return f"--where names {', '.join(unknown)}, but the labels of {symbol.title} are {', '.join(symbol.names)}"
        return None


class _Parser:
    """Turns a syntax tree into functions. Each `not` is moved inwards, until it only reverses a comparison."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._labels_seen: set[str] = set()

    def _source(self, node: ast.AST) -> str:
        return ast.get_source_segment(self._text, node) or self._text

    def clauses(self, node: ast.expr) -> list[Clause]:
        if isinstance(node, ast.BoolOp) and isinstance(node.op, ast.And):
            return [clause for part in node.values for clause in self.clauses(part)]
        self._labels_seen = set()
        test = self._test(node, negated=False)
        return [Clause(test, frozenset(self._labels_seen))]

    def _test(self, node: ast.expr, negated: bool) -> Test:
        match node:
            case ast.UnaryOp(ast.Not(), operand):
                return self._test(operand, not negated)
            case ast.BoolOp(joint, parts):
                needs_all = isinstance(joint, ast.And) != negated
                return _joined([self._test(part, negated) for part in parts], needs_all)
            case ast.Compare(first, signs, others) if all(type(sign) in COMPARISONS for sign in signs):
                sides = [self._number(side) for side in (first, *others)]
                names = [COMPARISONS[type(sign)] for sign in signs]
                names = [OPPOSITES[name] for name in names] if negated else names
                return _joined(list(map(_comparison, sides, names, sides[1:])), needs_all=not negated)
            case ast.Name(name) if name.lower() == VALID:
                return lambda ranges: ranges.valid != negated
            case ast.Name(name):
                self._label(name)
        raise InputError(f"{self._source(node)!r} is no comparison; use ==, !=, <, <=, > or >=, joined by and, or, not")

    def _number(self, node: ast.expr) -> Number:
        match node:
            case ast.Constant(value) if type(value) in (int, float):
                return self._constant(node)
            case ast.Name(name) if name.lower() != VALID:
                label = self._label(name)
                return lambda ranges: ranges.labels[label]
            case ast.UnaryOp(ast.UAdd(), operand):
                return self._number(operand)
            case ast.UnaryOp(ast.USub(), operand):
                return _applied(intervals.negate, self._number(operand))
            case ast.BinOp(left, sign, right) if type(sign) in ARITHMETIC:
                return _applied(ARITHMETIC[type(sign)], self._number(left), self._number(right))
            case ast.BinOp(base, ast.Pow(), ast.Constant(exponent)) if type(exponent) is int and exponent > 0:
                return self._power(node, base, exponent)
            case ast.Call(ast.Name("abs"), [argument], []):
                return _applied(intervals.magnitude, self._number(argument))
            case ast.Call(ast.Name("min" | "max" as name), arguments, []) if len(arguments) > 1:
                extreme = intervals.minimum if name == "min" else intervals.maximum
                return _applied(lambda *values: reduce(extreme, values), *map(self._number, arguments))
        raise InputError(
            f"{self._source(node)!r} is no number; use labels, numbers, + - * / %, whole powers such as j1**2, "
            "abs(a), min(a, b) and max(a, b)"
        )

    def _constant(self, node: ast.expr) -> Number:
        """Read from the digits as typed, so that 0.1 is one tenth."""
        digits = self._source(node)
        if not digits.replace(".", "", 1).isdecimal():
            raise InputError(f"write {digits!r} with plain digits, as in 12, 0.5 or 1/2")
        value = Fraction(digits)
        ratio = Ratio(Interval.constant(value.numerator), Interval.constant(value.denominator))
        return lambda ranges: ratio

    def _power(self, node: ast.expr, base: ast.expr, exponent: int) -> Number:
        CONDITION_POWER.enforce(repr(self._source(node)), exponent)
        if any(isinstance(inner, ast.Pow) for inner in ast.walk(base)):
            raise InputError(f"{self._source(node)!r} is a power of a power; multiply it out")
        return _applied(lambda value: reduce(intervals.multiply, [value] * exponent), self._number(base))

    def _label(self, name: str) -> str:
        label = LABEL_ALIASES.get(name.lower(), name.lower())
        if label not in LABEL_NAMES:
            raise InputError(
                f"{name!r} is no label; use j1, j2, j3, m1, m2, m3 (also for l), or j1 to j9 for 6j and 9j symbols"
            )
        self._labels_seen.add(label)
        return label


def _applied(function: Callable[..., Ratio], *arguments: Number) -> Number:
    return lambda ranges: function(*[argument(ranges) for argument in arguments])


def _comparison(left: Number, sign: str, right: Number) -> Test:
    return lambda ranges: intervals.may_compare(left(ranges), sign, right(ranges))


def _joined(tests: list[Test], needs_all: bool) -> Test:
    join = operator.and_ if needs_all else operator.or_
    return lambda ranges: reduce(join, [test(ranges) for test in tests])


def _nesting(tree: ast.AST) -> int:
    depth, level = 0, [tree]
    while level:
        depth, level = depth + 1, [child for node in level for child in ast.iter_child_nodes(node)]
    return depth


def _tree(text: str) -> ast.expr:
    try:
        if "#" in text:  # Python would drop the rest as a comment
            raise ValueError
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Python's remarks on text such as "0and" are not for the user
            tree = ast.parse(text, mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise InputError(f"it cannot be read; write a condition such as {EXAMPLE!r}, with == for equality") from None
    FORMULA_DEPTH.enforce("it", _nesting(tree))
    return tree


@cache
def parse(text: str) -> Condition:
    """Reads a condition on plain labels. Raises InputError with the cause if it is malformed."""
    text = " ".join(text.split())
    CONDITION_LENGTH.enforce("--where", len(text))
    try:
        return Condition(text, tuple(_Parser(text).clauses(_tree(text))))
    except InputError as error:
        raise InputError(f"--where {text!r}: {error}") from None
