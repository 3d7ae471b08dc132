"""An accusation can be repeated: pauses, kills from outside and deliberate stops are no crashes of the library."""

import math
import random
import shutil
import signal
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from cg_verify.audit.judge.rules import Rules, SecondRules
from cg_verify.reference.indices import Labels
from cg_verify.symbols import arrays
from cg_verify.symbols.registry import SYMBOLS
from cg_verify.symbols.sampling import exhaustive
from cg_verify.targets import awake, instance
from cg_verify.targets.client import Timeouts
from cg_verify.targets.command import command_target
from cg_verify.targets.endings import Ending, is_stop
from cg_verify.targets.python import function_target

FIXTURES = Path(__file__).parent / "fixtures"
SMALL = exhaustive(4, 2)
CASES, SPOT = arrays.of(SMALL), SMALL.index(Labels(4, 4, 2, 2, -2, 0))
EXACT = SYMBOLS["cg"].floats(CASES, 0, None)
M_EXCEEDS_J = np.array([[2, 2, 2, 4, -2, 2]])
STATED = {"order": "j1,j2,j3,m1,m2,m3", "labels": "plain", "quantity": "cg", "spins": "integers", "samples": 2}
FLAGS = [f"--{name}={value}" for name, value in STATED.items()] + ["--max-j=2", "--depth=1", "--jobs=1"]


@pytest.fixture(autouse=True)
def _dying(library):
    shutil.copy(FIXTURES / "dying.py", library.folder)


def ask(function, cases=CASES, rules=Rules, seconds=60, **others):
    """Returns the answers of one of the dying functions, the restarts that they have used, and the log of crashes."""
    target, timeouts = function_target(f"dying:{function}"), Timeouts(seconds, 60, 4096, math.inf, **others)
    timeouts.policy = rules().policy
    with closing(target.caller(target.routes[0], timeouts)) as caller:
        return caller.ask(cases, 1), caller.restarts_used, timeouts.crash_logs[function]


@pytest.mark.parametrize(
    ("function", "rules"),
    [
        ("killed", Rules),
        ("unlucky", Rules),
        ("suspended", Rules),
        ("stalled", Rules),
        ("terminated", SecondRules),
        ("interrupted", Rules),
    ],
)
@pytest.mark.slow_after(2)
def test_what_does_not_come_back_costs_no_case_and_no_restart(function, rules):
    answers, restarts, log = ask(function, rules=rules, seconds=2 if function in ("suspended", "stalled") else 60)
    assert answers.values == pytest.approx(EXACT, abs=1e-15)
    assert (restarts, len(log.incidents), log.leaves_doubt) == (0, 1, False)


def test_older_rules_believe_the_first_crash_and_know_no_stops():
    assert ask("unlucky", rules=SecondRules)[0][SPOT].state == "crash"
    for function in ("exits_with_message", "prints_and_aborts"):
        assert ask(function, M_EXCEEDS_J, SecondRules)[0][0].state == "crash"


def test_a_crash_whose_earlier_calls_cannot_be_made_again_leaves_doubt(monkeypatch):
    monkeypatch.setattr(instance, "MOST_REMEMBERED", 10)
    assert ask("every_90th")[2].leaves_doubt
    assert not ask("killed")[2].leaves_doubt


def test_the_end_of_the_budget_drops_no_crash(library):
    library.write("late.py", "import os\ndef f(*labels): open('over', 'w').close(); os.abort()")
    target, timeouts = function_target("late:f"), Timeouts(60, 60, 4096, math.inf, should_stop=Path("over").exists)
    with closing(target.caller(target.routes[0], timeouts)) as caller:
        answer = caller.ask(CASES[:1], 1)[0]
    assert (answer.state, answer.needs_earlier) == ("crash", False)


SERVER = """
echo >> starts
if [ {kills_start} = 1 ] && [ ! -e happened ]; then : > happened; kill -TERM $$; fi
printf '@cg hello 1\\n@cg route r cg j1,j2,j3,m1,m2,m3\\n@cg ready\\n'
n=0
while read id route j1 rest; do
  n=$((n + 1))
  if [ $j1 = {killed_at} ] && [ ! -e happened ]; then : > happened; kill -{killer} $$; fi
  if [ $j1 -ge {crashes_from} ] || [ $n = {lifetime} ]; then kill -SEGV $$; fi
  echo "@cg $id $j1"
done
"""


@pytest.mark.parametrize("seed", range(20))
def test_exactly_the_crashes_that_come_back_are_blamed(library, seed):
    """A program has a random fault, or none, and is killed once at a random call or while it starts."""
    draw, count = random.Random(seed), 12
    crashes_from, lifetime = draw.choice([(99, 0), (draw.randrange(6, count), 0), (99, draw.randrange(2, count))])
    fill = {"crashes_from": crashes_from, "lifetime": lifetime, "killer": draw.choice(["KILL", "TERM", "HUP"])}
    library.write("server.sh", SERVER.format(kills_start=0, killed_at=-1, **fill))
    target, timeouts = command_target("sh server.sh"), Timeouts(60, 60, 4096, math.inf)
    target.greet(timeouts)
    crashing = [row for row in range(count) if row >= crashes_from or (lifetime and (row + 1) % lifetime == 0)]
    killed_at = draw.choice([row for row in range(count) if row not in crashing])
    library.write("server.sh", SERVER.format(kills_start=int(seed % 4 == 0), killed_at=killed_at, **fill))

    with closing(target.caller(target.routes[0], timeouts)) as caller:
        answers = caller.ask(np.array([[j, j, 0, j, -j, 0] for j in range(count)]), count)

    blamed = sorted(answers.text_answers)
    assert all("SIGSEGV" in answers[row].text for row in blamed)
    assert bool(blamed) == bool(crashing) if lifetime else blamed == crashing
    assert all(answers.values[row] == row for row in range(count) if row not in blamed)
    assert len(timeouts.crash_logs["r"].incidents) == 1
    assert len(Path("starts").read_text()) <= len(blamed) + 7  # only the first crash is repeated


def test_the_clock_leaves_out_pauses_but_not_work(monkeypatch):
    draw, clock, fake = random.Random(1), awake.AwakeClock(), SimpleNamespace(wall=0.0, cpu=0.0)
    monkeypatch.setattr(awake, "time", SimpleNamespace(monotonic=lambda: fake.wall, process_time=lambda: fake.cpu))
    clock._watcher, expected = SimpleNamespace(is_alive=lambda: True), 0.0
    for _ in range(500):
        work, wait, pause = draw.choice(
            [(0, draw.random() / 2, 0), (9 * draw.random(), 0, 0), (0, 0, 2 + draw.random())]
        )
        fake.wall, fake.cpu, expected = fake.wall + work + wait + pause, fake.cpu + work, expected + work + wait
        assert clock.now() == pytest.approx(expected)


MESSAGES = ["cg: m > j", "STOP 3", "ERROR STOP bad triangle", " *** error in CLEB ***", "Aborted: j = 4.5 is too large"]
FAULTS = [
    "free(): invalid pointer",
    "double free or corruption (out)",
    "*** stack smashing detected ***: terminated",
    "==7==ERROR: AddressSanitizer: heap-buffer-overflow\n" + "    #0 0x1 in cg\n" * 200,
    "At line 9 of file cg.f90\nFortran runtime error: Index '0' of dimension 1 of array 'f' below lower bound of 1",
    "cg: cg.c:4: cg: Assertion `j >= 0' failed.",
    "terminate called after throwing an instance of 'std::out_of_range'",
    'Traceback (most recent call last):\n  File "s.py", line 1\nIndexError',
    "thread '<unnamed>' panicked at src/lib.rs:7:5:",
    "Segmentation fault (core dumped)",
]
SILENCES = [
    "",
    "\n",
    "Aborted (core dumped)",
    "Note: The following floating-point exceptions are signalling: IEEE_DENORMAL",
]


def test_a_stop_needs_a_message_an_orderly_end_and_no_sign_of_a_fault():
    draw, orderly = random.Random(2), [0, 1, 2, 255, -signal.SIGABRT, 128 + signal.SIGABRT]
    violent = [-signal.SIGSEGV, -signal.SIGFPE, -signal.SIGKILL, 128 + signal.SIGSEGV, 128 + signal.SIGTERM]
    for _ in range(1000):
        message, fault = draw.choice(["", draw.choice(MESSAGES)]), draw.choice(["", draw.choice(FAULTS)])
        code = draw.choice(orderly + violent)
        stop = Ending.with_code(code, "\n".join([message, fault, draw.choice(SILENCES)])).stop
        assert bool(stop) == (bool(message) and not fault and code in orderly)
        assert not stop or stop.text.endswith(message.strip())


@pytest.mark.parametrize("function", ["prints_and_exits", "exits_with_message", "prints_and_dies", "prints_and_aborts"])
@pytest.mark.slow_after(2)
def test_a_stop_on_forbidden_labels_is_a_refusal_that_uses_no_restart(function):
    answers, restarts, _ = ask(function, M_EXCEEDS_J)
    assert (is_stop(answers[0]), restarts) == (True, 0)
    assert answers[0].text.endswith(": m is out of range")


@pytest.mark.parametrize("function", ["chatters_and_exits", "chatters_and_dies"])
def test_what_is_printed_at_every_call_is_no_message(function):
    assert ask(function)[0][SPOT].state == "crash"


@pytest.mark.slow
def test_stops_on_forbidden_labels_are_a_remark_and_on_valid_ones_a_failure(audit):
    report = audit("dying:prints_and_aborts", max_restarts=1, **STATED)
    assert (report.verdict, [remark.kind for remark in report.remarks]) == ("pass", ["stops-program"])
    assert "went untried" in report.routes[0].bad_input
    report = audit("dying:stops_from_2", max_restarts=1, **STATED)
    assert (report.verdict, {finding.kind for finding in report.findings}) == ("fail", {"refusal"})


def test_a_kill_is_a_remark_even_under_strict(audit):
    report = audit("dying:killed", strict=True, **STATED)
    assert (report.verdict, [remark.kind for remark in report.remarks]) == ("pass", ["not-repeated"])


@pytest.mark.slow
def test_crashes_that_never_come_back_but_keep_coming_do_not_pass_a_gate(library):
    library.write("lib.py", "from sound import cg as f")
    library("audit", "lib:f", *FLAGS, "--write-baseline", "gate.toml")
    source = """import os, sound, dying
def f(*labels):
    if labels[:3] == (2, 2, 2) and labels[3] == labels[5] == 1 - labels[4] or labels == dying.SPOT:
        if not os.path.exists(name := str(labels[2] == 2)):
            open(name, 'w').close()
            dying.segfault()
    return sound.cg(*labels)"""
    library.write("lib.py", source)
    library("audit", "lib:f", *FLAGS, "--baseline", "gate.toml", code=3)
    assert not library.report()["findings"]


@pytest.mark.slow
@pytest.mark.parametrize("function", ["spoiled", "every_90th"])
def test_a_crash_after_earlier_calls_fails_with_a_reproducer(audit, function):
    report = audit(f"dying:{function}", max_restarts=2, **STATED)
    assert (report.verdict, report.findings[0].kind) == ("fail", "crash")
    done = subprocess.run([sys.executable, "-c", report.findings[0].example.reproduce], check=False)
    assert done.returncode == -signal.SIGSEGV


@pytest.mark.slow
def test_a_pause_is_no_time_out(library):
    source = """import time, dying
def f(*labels):
    if labels == dying.SPOT and dying.is_first_time():
        while not dying.Path('resumed').exists():
            time.sleep(0.01)
    return dying.cg(*labels)"""
    library.write("lib.py", source)
    with library.start("audit", "lib:f", *FLAGS, "--timeout=3") as process:
        while process.poll() is None and not Path("happened").exists():
            time.sleep(0.01)
        process.send_signal(signal.SIGSTOP)
        time.sleep(4)
        process.send_signal(signal.SIGCONT)
        time.sleep(0.3)
        Path("resumed").touch()
        process.communicate(timeout=120)
    assert (process.returncode, library.report().get("remarks", [])) == (0, [])


def test_a_first_edition_baseline_with_malformed_replies_keeps_its_verdict(library):
    for name in ("careless.py", "careless.toml"):
        shutil.copy(FIXTURES / name, library.folder)
    command = f"'{sys.executable}' careless.py"
    done = library("audit", "--command", command, "--max-j=2", "--samples=2", "--jobs=1", "--baseline=careless.toml")
    assert "accepts 4 known failures" in done.stdout
