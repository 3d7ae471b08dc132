"""The `--where` language: random conditions against a plain evaluator in fractions, and malformed input."""

import operator
import random
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from itertools import combinations_with_replacement, pairwise, product
from typing import NamedTuple

import numpy as np
import pytest

from cg_verify.errors import CONDITION_LENGTH, InputError
from cg_verify.symbols.condition import LabelRanges, parse
from cg_verify.symbols.registry import SYMBOLS

CG = SYMBOLS["cg"]
ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "%": operator.mod}
COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}
SMALL_CONSTANTS = ["0", "1", "2", "3", "7", "0.1", "0.3", ".5", "1.5", "2."]
LARGE_CONSTANTS = [*map(str, (2**31, 2**61, 2**62 - 1, 2**63, 2**64 + 1, 10**30)), "0.0000000000000000001"]


class Expression(NamedTuple):
    """The text of an expression, and a function that evaluates it on a dictionary of plain labels and `valid`.

    A comparison that divides by zero gives None. `not` leaves that as it is, and in the end it counts as false.
    """

    text: str
    evaluate: Callable


def all_of(values):
    if False in values:
        return False
    return None if None in values else True


def negation(value):
    return None if value is None else not value


def any_of(values):
    return negation(all_of([negation(value) for value in values]))


def applied(template, function, *parts):
    return Expression(
        template.format(*(part.text for part in parts)),
        lambda point: function(*(part.evaluate(point) for part in parts)),
    )


def random_number(rng, labels, depth, may_be_power=True):
    if depth == 0:
        if rng.random() < 0.6:
            name = rng.choice(labels)
            return Expression(name, operator.itemgetter(name))
        digits = rng.choice(LARGE_CONSTANTS if rng.random() < 0.25 else SMALL_CONSTANTS)
        return Expression(digits, lambda point: Fraction(digits))
    kind = rng.choice([*ARITHMETIC, *ARITHMETIC, "**", "abs", "min", "max", "negative", "positive"])

    def operand():
        return random_number(rng, labels, rng.randrange(depth), may_be_power and kind != "**")

    if kind in ARITHMETIC:
        return applied(f"({{}} {kind} {{}})", ARITHMETIC[kind], operand(), operand())
    if kind == "**" and may_be_power:  # the language has no powers of powers
        exponent = rng.choice([1, 2, 3, 8])
        return applied(f"({{}} ** {exponent})", lambda value: value**exponent, operand())
    if kind in ("min", "max"):
        operands = [operand() for _ in range(rng.randint(2, 3))]
        return applied(f"{kind}({', '.join('{}' for _ in operands)})", min if kind == "min" else max, *operands)
    if kind == "abs":
        return applied("abs({})", abs, operand())
    return (
        applied("(-{})", operator.neg, operand()) if kind == "negative" else applied("(+{})", operator.pos, operand())
    )


def random_comparison(rng, labels):
    """Makes a chain such as a < b == c, which means a < b and b == c."""
    sides = [random_number(rng, labels, rng.randint(0, 3)) for _ in range(rng.choice([2, 2, 2, 3]))]
    links = [(left, rng.choice(list(COMPARISONS)), right) for left, right in pairwise(sides)]

    def compare(left, sign, right, point):
        try:
            return COMPARISONS[sign](left.evaluate(point), right.evaluate(point))
        except ZeroDivisionError:
            return None

    text = sides[0].text + "".join(f" {sign} {right.text}" for _, sign, right in links)
    return Expression(text, lambda point: all_of([compare(*link, point) for link in links]))


def random_condition(rng, labels, depth=2):
    kind = rng.choice(["comparison", "comparison", "and", "or", "not"]) if depth else "comparison"
    if kind == "comparison":
        return (
            Expression("valid", operator.itemgetter("valid")) if rng.random() < 0.1 else random_comparison(rng, labels)
        )
    first = random_condition(rng, labels, depth - 1)
    if kind == "not":
        return applied("not ({})", negation, first)
    join = all_of if kind == "and" else any_of
    return applied(
        f"({{}}) {kind} ({{}})", lambda *values: join(values), first, random_condition(rng, labels, depth - 1)
    )


def random_conditions(seed, labels, count):
    rng = random.Random(seed)
    conditions = (random_condition(rng, labels) for _ in range(count))
    return [condition for condition in conditions if len(condition.text) <= CONDITION_LENGTH.most]


def point_at(names, doubled, valid):
    return {name: Fraction(twice, 2) for name, twice in zip(names, doubled, strict=True)} | {"valid": valid}


def holds(text, *cases, symbol=CG):
    return parse(text).holds(symbol, symbol.array(cases)).tolist()


@pytest.mark.parametrize(("quantity", "scale"), [("cg", 1), ("3j", 1), ("6j", 1), ("cg", 100_003)])
def test_random_conditions_agree_with_fractions(quantity, scale):
    symbol, rng = SYMBOLS[quantity], random.Random(quantity)
    cases = rng.sample(symbol.every_case(4, 1), 12) + [[rng.randint(-3, 5) for _ in symbol.names] for _ in range(12)]
    cases = [tuple(scale * twice for twice in case) for case in cases]
    points = [point_at(symbol.names, symbol.as_passed(case), not symbol.broken_rule(case)) for case in cases]
    outcomes = Counter()
    for condition in random_conditions(f"{quantity} {scale}", symbol.names, 200):
        values = [condition.evaluate(point) for point in points]
        assert holds(condition.text, *cases, symbol=symbol) == list(map(bool, values)), condition.text
        outcomes.update(values)
    assert min(outcomes[True], outcomes[False], outcomes[None]) > 200


@pytest.mark.parametrize("offset", [0, 10**6])
def test_a_range_is_never_excluded_if_a_point_in_it_meets_the_condition(offset):
    names, rows, rng = ("j1", "m1"), 8, np.random.RandomState(offset)
    excluded = 0
    for condition in random_conditions(offset, names, 120):
        least = rng.randint(-5, 5, (len(names), rows)) + offset * rng.randint(-1, 2, (len(names), rows))
        most, valid = least + rng.randint(5, size=least.shape), rng.rand(rows) < 0.5
        ranges = LabelRanges.of(names, least, most, valid)
        may_hold = np.ones(rows, bool)
        for clause in parse(condition.text).clauses:
            may_hold &= clause.may_hold(ranges)
        for row in np.flatnonzero(~may_hold):
            excluded += 1
            for doubled in product(*map(range, least[:, row], most[:, row] + 1)):
                assert not condition.evaluate(point_at(names, doubled, bool(valid[row]))), (condition.text, doubled)
    assert excluded > 200


@pytest.mark.parametrize("sign", ARITHMETIC)
@pytest.mark.parametrize("right", ["m1", "3/2", "-3/2"])
def test_a_range_admits_every_value_that_an_operation_takes_in_it(sign, right):
    """Random conditions seldom depend on the very ends of a range. Here j3 is set to each result in turn."""
    spans, scale = list(combinations_with_replacement(range(-3, 4), 2)), 12  # makes every doubled result an integer
    least, most = [], []
    for (j1_least, j1_most), (m1_least, m1_most) in product(spans[::2], spans[::3]):
        for two_j1, two_m1 in product(range(j1_least, j1_most + 1), range(m1_least, m1_most + 1)):
            operand = Fraction(two_m1, 2) if right == "m1" else Fraction(right)
            with suppress(ZeroDivisionError):
                two_j3 = int(2 * scale * ARITHMETIC[sign](Fraction(two_j1, 2), operand))
                least.append((j1_least, m1_least, two_j3))
                most.append((j1_most, m1_most, two_j3))
    (clause,) = parse(f"{scale} * (j1 {sign} ({right})) == j3").clauses
    assert clause.may_hold(LabelRanges.of(("j1", "m1", "j3"), np.array(least).T, np.array(most).T, True)).all()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0.1 + 0.2 == 0.3", True),
        ("j1 == 1/2 and J == 1.5 and M == -1/2", True),
        ("m3 % 2 == 3/2", True),
        ("-j2**2 + 2 * 3 == 5", True),
        ("j2 * 4294967296 * 4294967296 > 0", True),
        ("j2 + 9223372036854775807 > 9223372036854775807", True),
        ("j1 / m2 == 0", False),
        ("j1 / m2 != 0", False),
        ("not j1 / m2 == 0", False),
        ("not j1 % m2 == 0", False),
        ("0 * (1 / m2) == 0", False),
        ("1 / (1 / m2) == 0", False),
        ("m2 == 0 or j1 / m2 > 0", True),
        ("not (m2 != 0 and j1 / m2 > 0)", True),
        ("  valid\n and\tj1 < j2 < j3 ", True),
    ],
)
def test_examples(text, expected):
    assert holds(text, (1, 2, 3, -1, 0, -1)) == [expected]
    assert holds(text) == []


def test_each_clause_knows_its_labels():
    condition = parse("valid and (j1 < J and m1 == 0) and (m2 == 0 or j2 > 1)")
    assert [clause.labels for clause in condition.clauses] == [set(), {"j1", "j3"}, {"m1"}, {"m2", "j2"}]
    assert condition.lacking_in(CG) is None
    assert "names m1, m2, but" in condition.lacking_in(SYMBOLS["6j"])


MALFORMED = {
    "python": [
        "__import__('os')",
        "__import__('os') == 0",
        "j1.real == 0",
        "j1.__class__",
        "j1[0] == 0",
        "(lambda: 1)() == 1",
        "(j1 := 1) == 1",
        "[j1 for j1 in (1, 2)]",
        "j1 == 1 if valid else j1 == 2",
        "f'{j1}' == '1'",
        "j1 == '''a\nb'''",
        "j1 == 0; m1 == 0",
        "j1 == 0 # and m1 == 0",
        "import os",
    ],
    "operators": [
        "m1 = 0",
        "j1 && j2",
        "j1 || j2",
        "j1 & 1 == 0",
        "j1^2 > 1",
        "j1 // 2 == 0",
        "j1 in (1, 2)",
        "j1 is 1",
    ],
    "incomplete": ["", " \n ", "j1", "1", "j1 + j2", "not j1", "j1 <", "(j1 < 1", "j1 < 1 and", "j1 < 1, j2 < 1"],
    "names": ["x == 0", "j10 == 0", "True", "j1 == True", "j1 == None", "valid == 1", "abs == 1"],
    "calls": [
        "abs() > 0",
        "abs(j1, j2) > 0",
        "min(j1) > 0",
        "max(*j1, 1) > 0",
        "min(j1, 1, key=j2) > 0",
        "sqrt(j1) > 0",
    ],
    "numbers": ["j1 < 1e999999999", "j1 < 0x10", "j1 < 1_000", "j1 < 2j", "j1 < 1.2.3", "(j1 < 1) + 1 > 0"],
    "powers": ["j1**j2 > 0", "j1**-1 > 0", "j1**0.5 > 0", "j1**9 > 0", "9**9**9 > 0", "(j1**8)**8 > 0", "j1**True > 0"],
    "characters": ["j1 == ٣", "j1 == ３", "j1 == ½", "j1² > 0", "j1 ≤ 1", "j1 == 0\0", "j1 == \udcff", "j1 == '\\d'"],
    "nesting": ["(" * 400 + "valid" + ")" * 400, "-" * 900 + "j1 > 0", "not " * 200 + "valid", "j1+" * 300 + "1 > 0"],
    "length": ["j1 == " + "1" * CONDITION_LENGTH.most],
}


@pytest.mark.parametrize(
    "text", [pytest.param(text, id=f"{kind}-{n}") for kind, texts in MALFORMED.items() for n, text in enumerate(texts)]
)
def test_malformed_input_gets_a_message_of_one_line_and_no_warning(text, recwarn):
    with pytest.raises(InputError, match=r"^--where ") as refusal:
        parse(text)
    assert str(refusal.value).isprintable()
    assert not recwarn.list


def test_a_number_that_touches_a_word_causes_no_warning(recwarn):
    assert holds("m2 == 0and j2 == 1", (1, 2, 3, -1, 0, -1)) == [True]
    assert not recwarn.list
