"""Judging floats in bulk gives the outcome that exact arithmetic would."""

import math

import mpmath
import numpy as np
import pytest

from cg_verify.audit.judge.comparison import Expected, Judgements
from cg_verify.audit.judge.rules import RULES_BY_EDITION
from cg_verify.audit.settings import AuditSettings
from cg_verify.reference.indices import Labels
from cg_verify.report.model import FIRST_RULES, RULES
from cg_verify.symbols import arrays
from cg_verify.symbols.registry import SYMBOLS
from cg_verify.symbols.sampling import exhaustive
from cg_verify.targets.answers import Answers

CG = SYMBOLS["cg"]
PLAIN, ZERO = Labels(4, 4, 2, 2, -2, 0), Labels(2, 2, 2, 0, 0, 0)
SMALL, TINY, MINUTE = (Labels(size, size, 2 * size, size, -size, 0) for size in (30, 100, 900))
"""About 3e-9, 3e-30 and 1e-270."""


def judge(labels, values, single=False, rules=RULES, **settings):
    cases, answers = arrays.of(labels), Answers(len(labels))
    answers.values[:], answers.ran[:], answers.single[:] = values, True, single
    tolerances, expected = (
        AuditSettings("any", **settings).tolerances(False),
        Expected(CG.floats(cases, 0, None), CG.exact),
    )
    return Judgements(CG, cases, answers, expected, tolerances, RULES_BY_EDITION[rules])


def floats_around(number):
    below = math.nextafter(float(number), -math.inf)
    above = math.nextafter(float(number), math.inf)
    return math.nextafter(below, -math.inf), below, float(number), above, math.nextafter(above, math.inf)


@pytest.mark.parametrize(("atol", "rtol"), [(1e-13, 1e-10), (1e-6, 1e-4), (0, 1e-16), (3e-17, 0), (0, 0), (0, 1e-3)])
def test_the_edge_of_the_tolerance_is_exact(atol, rtol):
    """Errors are resolved to 100 bits below the tolerance, so the minute value is for relative ones only."""
    labels, values, within = [], [], []
    with mpmath.workprec(2_000):
        for case in [*exhaustive(4, 1), SMALL, TINY, *[MINUTE] * (atol == 0)]:
            square = CG.exact(case).signed_square
            signed = mpmath.mpf(int(square.numerator)) / int(square.denominator)
            exact = mpmath.sign(signed) * mpmath.sqrt(abs(signed))
            allowed = atol + rtol * abs(exact)
            for value in (*floats_around(exact - allowed), *floats_around(exact + allowed)):
                labels.append(case)
                values.append(value)
                within.append(bool(abs(value - exact) <= allowed))
    assert set(within) == {True, False}
    assert judge(labels, values, atol=atol, rtol=rtol).right.tolist() == within


@pytest.mark.parametrize(
    ("labels", "answer", "outcome", "gross"),
    [
        (PLAIN, lambda x: x * (1 + 90 * 2**-52), "right", False),
        (PLAIN, lambda x: x + 1e-9, "wrong-value", False),
        (PLAIN, lambda x: x + 1e-3, "wrong-value", True),
        (PLAIN, lambda x: -x, "wrong-sign", True),
        (PLAIN, lambda x: -x + 3e-7, "wrong-sign", True),
        (PLAIN, lambda x: -x / 2, "wrong-value", True),
        (PLAIN, lambda x: 0.0, "false-zero", True),
        (PLAIN, lambda x: math.nan, "not-finite", True),
        (PLAIN, lambda x: -math.inf, "not-finite", True),
        (PLAIN, lambda x: 1.7e308, "wrong-value", True),
        (SMALL, lambda x: -x + 2e-15, "wrong-sign", True),
        (TINY, lambda x: -x * (1 + 1e-12), "wrong-sign", True),
        (MINUTE, lambda x: -x, "wrong-sign", True),
        (TINY, lambda x: -1e-17, "right", False),
        (TINY, lambda x: -0.0, "right", False),
        (ZERO, lambda x: -0.0, "right", False),
        (ZERO, lambda x: -1e-16, "right", False),
        (ZERO, lambda x: 1e-12, "wrong-value", False),
    ],
)
def test_each_answer_gets_its_name(labels, answer, outcome, gross):
    judged = judge([labels], [answer(float(CG.exact(labels)))])
    assert (judged.outcome(0), judged.gross[0]) == (outcome, gross)


def test_the_first_rules_let_a_tiny_wrong_sign_pass():
    assert judge([TINY], [-float(CG.exact(TINY))], rules=FIRST_RULES).outcome(0) == "right"


def test_each_value_is_judged_at_its_own_precision():
    rounded = float(np.float32(float(CG.exact(PLAIN))))
    assert judge([PLAIN, PLAIN], [rounded, rounded], single=[True, False]).right.tolist() == [True, False]
