"""All that a result says is judged: its shape, labels, bounds and mask, and any imaginary part."""

import math
import random
from dataclasses import replace
from fractions import Fraction

import gmpy2
import mpmath
import numpy as np
import pytest
import sympy

from cg_verify.audit.judge.comparison import Expected, Judgements
from cg_verify.audit.judge.rules import Rules
from cg_verify.audit.judge.tolerance import DEFAULTS, Tolerance, Tolerances
from cg_verify.symbols import arrays
from cg_verify.targets import calls, replies, worker
from cg_verify.targets.answers import Answers, read
from cg_verify.targets.calls import Call
from cg_verify.targets.python import PythonTarget
from cg_verify.targets.route import Adapter, Route

VALUE = Route("f", "f({j1}, {j2}, {j3}, {m1}, {m2}, {m3})")
FAMILY, BLOCK = Route("f", "f({j1}, {j2}, {m1}, {m2})"), Route("f", "f({j1}, {j2}, {j3})")
LABELLED = replace(FAMILY, values="result[1]", first="min(result[0])", labels="result[0]")
BOUNDED = replace(FAMILY, values="result[2]", first="result[0]", last="result[1]")
TOLERANCES = Tolerances(Tolerance(*DEFAULTS["double"]), Tolerance(*DEFAULTS["single"], single=True))
SEEDS = pytest.mark.parametrize("seed", range(10))


def drawn(route, seed):
    """Return the cases of one call, whose three j differ, and their values."""
    draw = random.Random(seed)
    j1, j2 = draw.sample(range(3, 9), 2)
    call = arrays.coupled(np.array([j1]), j2, j1 + j2, j1 % 2, -(j2 % 2))
    cases = calls.answered(route, call)
    return cases, route.symbol.floats(cases, 0, None)


def judged(route, cases, result, judges_shapes=True):
    """Judge a result as an audit does, with no process in between."""
    keys = ("setup", "call", "given", "shape", "doubled", "values", "first", "last", "labels")
    server = worker._RouteServer({key: getattr(route, key) for key in keys}, {"f": None}, judges_shapes)
    answers, text = Answers(len(cases)), server.reply_for(result)
    if route.shape == "value":
        answers.put(0, replies.one_value(text)[0])
    else:
        replies.Picker(route, cases, answers).take(replies.many_values(text), np.arange(len(cases)))
    expected = Expected(route.symbol.floats(cases, 0, None), route.symbol.exact)
    return Judgements(route.symbol, cases, answers, expected, TOLERANCES, Rules())


def is_right(*arguments):
    return judged(*arguments).right.all()


def dense(cases, values):
    block = np.zeros(cases[0, :3] + 1)
    block[tuple(((cases[:, :3] + cases[:, 3:]) // 2).T)] = values
    return block


@SEEDS
def test_a_block_may_merge_its_axes_but_not_exchange_them(seed):
    cases, values = drawn(BLOCK, seed)
    block = dense(cases, values)
    a, b, c = block.shape
    for shape in (a, b, c), (a * b, c), (a * b * c,), (1, a, b, c):
        assert is_right(BLOCK, cases, block.reshape(shape))
        assert is_right(BLOCK, cases, block.reshape(shape).tolist())
    for shape in (c, a, b), (b, a, c), (a, c, b), (c, a * b):
        assert not is_right(BLOCK, cases, block.reshape(shape))
        assert not is_right(BLOCK, cases, block.reshape(shape).tolist())
        assert is_right(BLOCK, cases, block.reshape(shape), False)
    ragged = block.tolist()
    ragged[0][1].insert(0, ragged[0][0].pop())
    assert not is_right(BLOCK, cases, ragged)


@SEEDS
def test_labels_may_come_in_any_order_but_must_be_those_of_the_values(seed):
    cases, values = drawn(FAMILY, seed)
    labels, draw = cases[:, 2] / 2, random.Random(seed)
    order = draw.sample(range(len(labels)), len(labels))
    assert is_right(LABELLED, cases, (labels[order], values[order]))
    assert is_right(LABELLED, cases, (labels[values != 0], values[values != 0]))
    wrong_ones = [labels[::-1], labels[:-1], [*labels, labels[-1] + 1]]
    wrong_ones += [[*labels[:-1], labels[-1] + step] for step in (-1, 0.1, 0.5, 1, 1e12)]
    for wrong in wrong_ones:
        assert not is_right(LABELLED, cases, (wrong, values))
        assert is_right(LABELLED, cases, (wrong, values), False)


@SEEDS
def test_bounds_must_go_with_the_values(seed):
    cases, values = drawn(FAMILY, seed)
    least, most = cases[[0, -1], 2] / 2
    assert is_right(BOUNDED, cases, (least, most, values))
    assert not judged(BOUNDED, cases, (least, most, [*values, 7.0])).answers.forbidden_entries
    for bounds in (least, most + 1), (least, most - 1), (least, most + 0.5), (least + 0.1, most), (most, least):
        assert not is_right(BOUNDED, cases, (*bounds, values))
        assert is_right(BOUNDED, cases, (*bounds, values), False) == (bounds[0] != most)


def test_zeros_may_come_in_any_form():
    cases, _ = drawn(FAMILY, 0)
    for route, result in (BOUNDED, (0, 0, [])), (LABELLED, ([0, 0], [0.0])):
        assert not judged(route, cases, result).answers.values.any()


@SEEDS
@pytest.mark.parametrize("route", [VALUE, FAMILY, BLOCK], ids=["value", "family", "block"])
def test_a_mask_may_hide_only_zeros(route, seed):
    cases, values = drawn(route, seed)
    result = dense(cases, values) if route is BLOCK else values.reshape(()) if route is VALUE else values
    assert is_right(route, cases, np.ma.masked_equal(result, 0))
    over_garbage = judged(route, cases, np.ma.array(np.where(result, result, 9), mask=result == 0))
    assert over_garbage.right.all()
    assert all(entry.is_masked for _, entry in over_garbage.answers.forbidden_entries)
    hiding = np.ma.masked_equal(result, values[-1])
    assert not is_right(route, cases, hiding)
    assert route is VALUE or not is_right(route, cases, list(hiding))
    assert is_right(route, cases, hiding, False) or route is VALUE


@SEEDS
@pytest.mark.parametrize("route", [VALUE, FAMILY, BLOCK], ids=["value", "family", "block"])
def test_the_error_of_a_complex_answer_is_the_modulus_of_the_difference(route, seed):
    cases, values = drawn(route, seed)
    result = dense(cases, values) if route is BLOCK else values[0] if route is VALUE else values
    turn = np.exp(1j * random.Random(seed).uniform(0.1, 3))
    assert is_right(route, cases, result + 1e-15 * turn)
    assert is_right(route, cases, np.complex64(result + 1e-8 * turn))
    assert judged(route, cases, result + 1e-7 * turn).errors == pytest.approx(1e-7, rel=1e-6)
    assert not is_right(route, cases, result + 1e-7j)
    assert not is_right(route, cases, result + complex(0, math.nan))
    imaginary = judged(route, cases, result * 1j)
    assert imaginary.have_outcome(["wrong-value"])[values != 0].all()
    assert judged(route, cases, 1e-17j - result).have_outcome(["wrong-sign"])[values != 0].all()


@SEEDS
def test_numbers_of_any_precision_lose_no_digit(seed):
    bits = random.Random(seed).randrange(60, 400)
    with gmpy2.context(precision=bits), mpmath.workprec(bits):
        third = gmpy2.mpfr(-1) / 3
        numbers = [third, gmpy2.mpc(third), mpmath.mpf(-1) / 3, mpmath.mpc(-1) / 3]
    with gmpy2.context(precision=2 * bits):
        for number in numbers:
            assert abs(3 * read(worker.token(number), 2 * bits) + 1) < 2.0 ** (2 - bits)
    assert read(worker.token(gmpy2.mpq(-1, 3))).signed_square == Fraction(-1, 9)


@pytest.mark.parametrize("make", [complex, gmpy2.mpc, mpmath.mpc, lambda a, b: a + b * sympy.I, np.clongdouble])
def test_every_type_of_complex_number_keeps_its_imaginary_part(make):
    cases, (value,) = drawn(VALUE, 0)
    number = make(complex(value, 0.25)) if make is np.clongdouble else make(float(value), 0.25)
    assert judged(VALUE, cases, number).errors == pytest.approx(0.25)


@pytest.mark.parametrize("text", ["nan", "inf", "-inf"])
def test_a_multiple_precision_number_may_be_no_number(text):
    assert worker.token(gmpy2.mpfr(text)) == worker.token(mpmath.mpf(text)) == text


def test_a_reproducer_shows_what_is_wrong(capsys):
    def printed(route, result):
        cases, values = drawn(route, 0)
        verdicts = judged(route, cases, result := result(cases, values))
        row = int(verdicts.failed.argmax())
        target, call = PythonTarget("f", adapter=Adapter("f", "", "", ())), Call(route.symbol.at(cases, row), "plain")
        exec(target.reproducer_showing(route, [call], verdicts.answers[row]), {"f": lambda *_: result})
        return capsys.readouterr().out.strip(), verdicts.answers[row].text

    shown, got = printed(BLOCK, lambda cases, values: dense(cases, values).reshape(-1, 1, cases[0, 0] + 1))
    assert f"the shape {shown} where" in got
    shown, got = printed(BOUNDED, lambda _, values: (0, 99, values.tolist()))
    assert got.startswith("the bounds 0 and 99")
    assert got.endswith(shown)
    shown, got = printed(LABELLED, lambda cases, values: (cases[::-1, 2] / 2, values))
    assert shown == got
    assert printed(FAMILY, lambda _, values: np.ma.masked_greater(values, 0)) == ("--", "masked")
    assert printed(FAMILY, lambda _, values: values + 1j)[0].endswith("+1j)")
