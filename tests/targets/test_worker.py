"""Our worker answers in batches, and a crash or hang in a batch costs only the input that caused it."""

import math
from contextlib import closing
from fractions import Fraction

import numpy as np
import pytest

from cg_verify.reference.indices import Labels
from cg_verify.symbols import arrays
from cg_verify.symbols.registry import SYMBOLS
from cg_verify.symbols.sampling import exhaustive
from cg_verify.targets.answers import read
from cg_verify.targets.client import Timeouts
from cg_verify.targets.python import function_target
from cg_verify.targets.worker import BATCH

SMALL = exhaustive(5, 1)
CASES = arrays.of(SMALL)
EXACT = SYMBOLS["cg"].floats(CASES, 0, None)
FAILING = SMALL.index(Labels(4, 4, 2, 2, -2, 0))


@pytest.fixture
def ask(library):
    def run(function, cases=CASES, allowed_restarts=5, seconds=60):
        target = function_target(function)
        with closing(target.caller(target.routes[0], Timeouts(seconds, 60, 4096, math.inf))) as caller:
            return caller.ask(cases, allowed_restarts), caller.restarts

    return run


@pytest.mark.parametrize(
    ("function", "state", "restarts"),
    [
        ("abort", "crash", 1),
        ("segfault", "crash", 1),
        ("exits_hard", "crash", 1),
        ("hang", "time-out", 1),
        ("refusal", "error", 0),
        ("no_number", "unreadable", 0),
    ],
)
def test_only_the_failing_input_of_a_batch_is_blamed(ask, function, state, restarts):
    answers, seen = ask(f"broken:{function}", seconds=2 if function == "hang" else 60)
    assert ({row: answer.state for row, answer in answers.text_answers.items()}, seen) == ({FAILING: state}, restarts)
    assert np.delete(answers.values, FAILING) == pytest.approx(np.delete(EXACT, FAILING), abs=1e-15)


def test_what_follows_the_last_allowed_crash_is_not_run(ask):
    answers, _ = ask("broken:abort", allowed_restarts=1)
    assert np.flatnonzero(answers.ran).tolist() == list(range(FAILING + 1))


def test_an_exception_survives_a_later_crash_in_its_batch(ask, library):
    library.write("both.py", "import broken\ndef f(*x): return 1 / 0 if x == (1, 1, 2, 0, 0, 0) else broken.abort(*x)")
    answers, _ = ask("both:f")
    states = {row: answer.state for row, answer in answers.text_answers.items()}
    assert states == {SMALL.index(Labels(2, 2, 4, 0, 0, 0)): "error", FAILING: "crash"}


def test_a_batch_is_not_held_to_the_time_for_one_call(ask, library):
    library.write("steady.py", "import time\ndef f(*x): return time.sleep(0.1) or 0.5")
    answers, restarts = ask("steady:f", CASES[:30], seconds=2)
    assert (answers.values.tolist(), restarts) == ([0.5] * 30, 0)


def test_floats_arrive_bit_for_bit_across_batches(ask):
    repeats = BATCH // len(CASES) + 2
    answers, _ = ask("fast:cg", np.tile(CASES, (repeats, 1)))
    once, _ = ask("fast:cg", CASES[::-1])
    assert once.values[::-1] == pytest.approx(EXACT, abs=1e-15)
    assert answers.values.tobytes() == np.tile(once.values[::-1], repeats).tobytes()


def test_each_answer_keeps_its_own_type(ask, library):
    source = """
import fractions, numpy
RESULTS = [0.1, numpy.float32(0.1), numpy.float64(5e-324), fractions.Fraction(1, 3), 1, -numpy.inf]
def f(j1, *_): return RESULTS[j1]
"""
    library.write("typed.py", source)
    answers, _ = ask("typed:f", arrays.coupled(np.arange(0, 12, 2), 0, np.arange(0, 12, 2), 0, 0))
    assert answers.values.tolist() == [0.1, float(np.float32(0.1)), 5e-324, 1 / 3, 1, -math.inf]
    assert np.flatnonzero(answers.single).tolist() == [1]
    assert read(answers[3].text).signed_square == Fraction(1, 9)


@pytest.mark.slow
def test_a_slow_first_call_is_no_hang(audit):
    declared = {"order": "j1,j2,j3,m1,m2,m3", "labels": "plain", "quantity": "cg", "spins": "integers"}
    assert audit("sound:compiles_first", max_j=1, timeout=0.5, **declared).verdict == "pass"
