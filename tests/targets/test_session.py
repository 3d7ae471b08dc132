"""`api.audit` judges a function as its caller has it, and never a fresh import that differs."""

import functools
import importlib
import math
import os
import subprocess
import sys
import tempfile
import threading
from contextlib import closing

import pytest

from cg_verify import api
from cg_verify.audit.opening import open_target
from cg_verify.audit.settings import AuditSettings
from cg_verify.errors import InputError
from cg_verify.reference.indices import Labels
from cg_verify.running import silent
from cg_verify.symbols import arrays
from cg_verify.targets.client import Timeouts
from cg_verify.targets.session import name_of

QUICK = {"max_j": 1, "depth": 1, "samples": 1, "jobs": 1, "spins": "integers"}
FAULTY = (1, 1, 1, 1, 0, 1)
"""Detection never asks for these labels, so only a faithful copy fails there."""
MODULE = """
import functools, sound
FIXES, UNSET = {}, object()

class Settings:
    faulty = None

def value(*labels):
    return sound.cg(*labels)

def cg(j1, j2, j3, m1, m2, m3, fix=UNSET):
    labels = j1, j2, j3, m1, m2, m3
    assert fix is UNSET
    return 42 if labels == Settings.faulty else FIXES.get(labels, value(*labels))

def maker(at):
    return lambda *labels: 42 if labels == at else cg(*labels)

class Coupler:
    def __init__(self, faulty=None):
        self.faulty = faulty
    def __call__(self, *labels):
        return 42 if labels == self.faulty else cg(*labels)
    def cg(self, *labels):
        return self(*labels)
"""


@pytest.fixture
def mine(library, monkeypatch):
    library.write("mine.py", MODULE)
    monkeypatch.syspath_prepend(library.folder)
    yield importlib.import_module("mine")
    del sys.modules["mine"], sys.modules["sound"]


def in_a_cell(expression, **names):
    """Evaluate an expression as a notebook's cell does, so that what it makes belongs to no module."""
    return eval(expression, {"__name__": "__main__", "functools": functools, "FAULTY": FAULTY, **names})


def with_fault(function):
    """Wrap a function so that it gives 42 at the FAULTY labels."""
    return in_a_cell("functools.wraps(f)(lambda *labels: 42 if labels == FAULTY else f(*labels))", f=function)


def assert_worker_has_fault(function):
    """Check that the worker's copy has the fault and is otherwise right, and return the target."""
    with tempfile.TemporaryDirectory() as scratch:
        target = open_target(AuditSettings(name_of(function)), scratch, silent, function)
        with closing(target.caller(target.routes[0], Timeouts(60, 60, 4096, math.inf))) as caller:
            answers = caller.ask(arrays.of([Labels(2, 2, 2, 2, 0, 2), Labels(2, 2, 4, 2, 2, 4)]), 1)
    assert answers.values.tolist() == [42, 1]
    return target


def test_an_untouched_function_is_imported_under_its_name(mine, tmp_path):
    target = open_target(AuditSettings(name_of(mine.cg)), str(tmp_path), silent, mine.cg)
    assert (target.name, target.note, target.shown_setup) == ("mine:cg", "", "from mine import cg")


def edit_in_place(mine):
    names = {}
    exec(f"def cg(j1, j2, j3, m1, m2, m3, fix=None):\n"
         f" l = j1, j2, j3, m1, m2, m3\n return 42 if l == {FAULTY} else value(*l)", names)  # fmt: skip
    mine.cg.__code__ = names["cg"].__code__


PATCHES = {
    "mine.cg": lambda mine: setattr(mine, "cg", with_fault(mine.cg)),
    "mine.value": lambda mine: setattr(mine, "value", with_fault(mine.value)),
    "sound.cg": lambda mine: setattr(mine.sound, "cg", with_fault(mine.sound.cg)),
    "mine.FIXES": lambda mine: mine.FIXES.update({FAULTY: 42}),
    "mine.Settings.faulty": lambda mine: setattr(mine.Settings, "faulty", FAULTY),
    "for mine.cg": edit_in_place,
}


@pytest.mark.parametrize("changed", PATCHES)
def test_a_patch_reaches_the_worker_and_is_named(mine, changed):
    PATCHES[changed](mine)
    target = assert_worker_has_fault(mine.cg)
    assert (target.name, changed in target.note) == ("mine:cg", True)


def test_a_patched_function_fails_with_a_reproducer_for_its_session(mine):
    PATCHES["mine.value"](mine)
    report = api.audit(mine.cg, **QUICK)
    assert (report.verdict, report.command.startswith("api.audit(cg, max_j=1")) == ("fail", True)
    reproducer, printed = report.findings[0].example.reproduce, []
    exec(reproducer, {"print": printed.append})
    assert (printed, "session that was audited" in reproducer) == ([42], True)


@pytest.mark.parametrize(
    "made",
    [
        "(lambda at: lambda *labels: 42 if labels == at else mine.cg(*labels))(FAULTY)",
        "functools.partial(lambda *labels, at: mine.Coupler(at)(*labels), at=FAULTY)",
        "mine.maker(FAULTY)",
        "mine.Coupler(FAULTY).cg",
        "mine.Coupler(FAULTY)",
    ],
    ids=["closure", "partial", "closure-of-a-module", "bound-method", "instance"],
)
def test_any_callable_is_taken_with_its_state(mine, made):
    assert_worker_has_fault(in_a_cell(made, mine=mine))


def test_a_file_that_was_mended_since_its_import_does_not_count(mine, library):
    library.write("mine.py", MODULE.replace("return sound.cg(", f"return 42 if labels == {FAULTY} else sound.cg("))
    importlib.reload(mine)
    library.write("mine.py", MODULE)
    assert_worker_has_fault(mine.cg)


def test_what_cannot_be_sent_is_refused(mine):
    lock = threading.Lock()
    with pytest.raises(InputError, match=r"cannot be sent to another process .*lock"):
        api.audit(in_a_cell("lambda *labels: lock and 42", lock=lock), **QUICK)
    mine.value = in_a_cell("lambda *labels: lock and 42", lock=lock)
    with pytest.raises(InputError, match=r"other values for mine\.value"):
        api.audit(mine.cg, **QUICK)


def test_hidden_state_is_noticed_by_the_answers(mine):
    source = "lambda *labels: 42 if os.getpid() == ours else mine.cg(*labels)"
    depends_on_the_process = in_a_cell(source, os=os, ours=os.getpid(), mine=mine)
    with pytest.raises(InputError, match=r"gives 42\.0 for <2 -1, 1 0 \| 3 -1> in this process, but 0\.73"):
        api.audit(depends_on_the_process, **QUICK)


def test_another_python_gets_only_what_it_can_import(mine):
    with pytest.raises(InputError, match="top level of a module"):
        api.audit(lambda *labels: 0, python=sys.executable, **QUICK)
    PATCHES["mine.value"](mine)
    with pytest.raises(InputError, match=r"other values for mine\.value"):
        api.audit(mine.cg, python=sys.executable, **QUICK)


SCRIPT = f"""
import ctypes, functools, sound
LIBC = ctypes.CDLL(None)

@functools.cache
def one(n):
    return one(n - 1) if n else 1

def cached(*labels):
    return one(3) * sound.cg(*labels)

def with_a_handle(*labels):
    return LIBC.abs(1) * sound.cg(*labels)

if __name__ == "__main__":
    from cg_verify import api
    for function in (cached, with_a_handle):
        report = api.audit(function, **{QUICK})
        print(report.subject.name, report.verdict)
"""


@pytest.mark.slow
def test_functions_of_a_script_keep_their_names(library):
    shown = subprocess.check_output([sys.executable, library.write("script.py", SCRIPT)], text=True)
    assert shown.splitlines() == ["script.py:cached pass", "script.py:with_a_handle pass"]
