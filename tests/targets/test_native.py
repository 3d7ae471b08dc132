"""Routines in C, C++ and Fortran, audited with no glue."""

import math
import os
import shutil
import subprocess
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

from cg_verify.audit.settings import AuditSettings
from cg_verify.errors import InputError
from cg_verify.gate.config import configured
from cg_verify.reference.indices import Labels
from cg_verify.report import jsonfile
from cg_verify.symbols import arrays
from cg_verify.targets.calls import Call
from cg_verify.targets.client import Timeouts
from cg_verify.targets.native.opening import is_native, native_target
from cg_verify.targets.python import with_order

pytestmark = pytest.mark.skipif(
    not os.environ.get("CI") and not all(map(shutil.which, ("cc", "c++", "gfortran"))), reason="a compiler is missing"
)

MODULES = {"source": ("racah.f90", "kinds.f90"), "flags": "-O0"}  # in the wrong order
FACTORIALS = {"init": "facini"}
JS_FIRST, PAIRS = "j1,j2,j3,m1,m2,m3", "j1,m1,j2,m2,j3,m3"
SIX_INTS = "double(int,int,int,int,int,int)"
HALF, FORBIDDEN = Labels(1, 2, 1, 1, 0, 1), Labels(2, 2, 6, 0, 0, 0)
ROOT_OF_A_THIRD = math.sqrt(1 / 3)


@pytest.fixture(autouse=True)
def files(library):
    shutil.copytree(Path(__file__).parent / "native_fixtures", library.folder, dirs_exist_ok=True)


@pytest.fixture
def built(tmp_path_factory):
    """Give a function that builds a native target."""

    def build(text, **settings):
        target = native_target(text, AuditSettings(text, **settings).build, str(tmp_path_factory.mktemp("build")))
        target.max_two_j = 4
        return target

    return build


def routed(target, order, doubled):
    return replace(with_order(target.routes[0], order), doubled=doubled)


def answers(target, route, *cases):
    caller = target.caller(route, Timeouts(10, 60, 4096, math.inf))
    try:
        found = caller.ask(arrays.of(cases), 3)
    finally:
        caller.close()
    return [found[row] for row in range(len(cases))]


def run(reproducer):
    """Build and run a reproducer as its first line says, and return the last number that it prints."""
    command = reproducer.partition("\n")[0].split(None, 1)[1]
    name = next(word for word in command.split() if word.startswith("repro."))
    Path(name).write_text(reproducer + "\n")
    assert "cg_verify" not in reproducer
    done = subprocess.run(command, shell=True, capture_output=True, text=True, check=False)
    assert done.returncode == 0, f"{reproducer}\n{done.stderr}"
    return float(done.stdout.split()[-1])


@pytest.mark.parametrize(
    ("text", "settings", "order", "doubled", "single"),
    [
        ("cg.c:rough", {}, JS_FIRST, False, True),
        ("cg.c:into", {}, JS_FIRST, False, False),
        ("cg.c:translated", {}, JS_FIRST, True, False),
        ("cg.c:both", {"result": "value"}, JS_FIRST, True, False),
        ("cg.c:homonym", {}, JS_FIRST, True, False),
        ("cg.c:tabled", {"init": "prepare(3*{max_j}+1)"}, JS_FIRST, True, False),
        ("include/racah.h:racah", {"flags": "-DWORKING=float -std=c99"}, JS_FIRST, True, True),
        ("cg.cpp:spin::twice", {"prototype": "real(int a, int, int, int, int, int)"}, JS_FIRST, True, False),
        ("cg.cpp:spin::generic<float>", {}, "j1,j2,j3,m1,m2", False, True),
        ("cg.f90:angular::cleb", MODULES, PAIRS, False, False),
        ("cg.f90:either", MODULES | {"prototype": "float(float,float,float,float,float,float)"}, JS_FIRST, False, True),
        ("cg.f90:bound", MODULES, JS_FIRST, True, False),
        ("old.f:VCC", FACTORIALS, JS_FIRST, False, True),
        (
            "old.f:relay",
            FACTORIALS | {"result": "7", "flags": "-fdefault-real-8 -fdefault-double-8"},
            JS_FIRST,
            False,
            False,
        ),
    ],
)
def test_types_come_from_the_source_and_the_reproducer_agrees(built, text, settings, order, doubled, single):
    target = built(text, **settings)
    route = routed(target, order, doubled)
    (answer,) = answers(target, route, HALF)
    assert route.single == single
    assert float(answer.text) == pytest.approx(ROOT_OF_A_THIRD, rel=1e-6 if single else 1e-15, abs=0)
    assert run(target.reproducer(route, [Call(HALF, "plain")])) == float(answer.text)


@pytest.mark.parametrize(
    ("text", "settings", "order"),
    [("cg.c:cg", {}, PAIRS), ("old.f:vcc", FACTORIALS, JS_FIRST)],
)
def test_right_routines_pass_though_they_print(audit, library, text, settings, order):
    before = set(library.folder.rglob("*"))
    report = audit(text, max_j=1, samples=5, **settings)
    assert (report.verdict, report.routes[0].trusted_j) == ("pass", 1)
    assert f"({order.replace(',', ', ')})" in jsonfile.encode(report)
    assert set(library.folder.rglob("*")) == before


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("text", "settings"),
    [
        ("cg.c:wrong_sign", {"init": "prepare(9)"}),
        ("cg.cpp:spin::Coupling::wrong_sign", {}),
        ("cg.f90:wrong_sign", MODULES | {"init": "call setup({max_two_j})"}),
        ("old.f:wrong_sign", FACTORIALS),
    ],
)
def test_a_fault_is_found_and_its_reproducer_shows_it(audit, library, text, settings):
    report = audit(text, samples=5, **settings)
    example = report.findings[0].example
    assert (report.verdict, example.kind) == ("fail", "wrong-sign")
    assert len(example.reproduce.splitlines()) <= 15
    assert run(example.reproduce) == float(example.got) == pytest.approx(-float(example.expected.split()[0]))


@pytest.mark.parametrize(
    ("text", "settings", "order", "state", "words"),
    [("cg.c:crashes", {}, JS_FIRST, "crash", "SIGABRT"), ("old.f:halts", FACTORIALS, PAIRS, "error", "STOP OOPS")],
)
def test_a_crash_or_stop_is_blamed_on_the_input_that_caused_it(built, text, settings, order, state, words):
    target = built(text, **settings)
    found = answers(target, routed(target, order, True), HALF, HALF, Labels(3, 3, 0, 1, -1, 0), HALF)
    assert [answer.state for answer in found] == ["value", "value", state, "value"]
    assert words in found[2].text


@pytest.mark.parametrize(
    ("text", "settings", "order", "words"),
    [
        ("cg.c:checked", {}, JS_FIRST, "StatusError: status = 0"),
        ("cg.f90:checked", MODULES, JS_FIRST, "StatusError: ierr = 3"),
        ("cg.cpp:spin::cg", {}, PAIRS, "spin.no_state: no such state"),
    ],
)
def test_an_error_code_or_an_exception_is_a_refusal(built, text, settings, order, words):
    target = built(text, **settings)
    route = routed(target, order, doubled=order == JS_FIRST)
    refused, given = answers(target, route, FORBIDDEN, HALF)
    assert refused == ("error", words)
    assert run(target.reproducer(route, [Call(FORBIDDEN, "plain"), Call(HALF, "plain")])) == float(given.text)


def test_an_output_that_is_never_set_is_no_zero(built):
    target = built("cg.c:lazy")
    route = routed(target, JS_FIRST, True)
    assert answers(target, route, FORBIDDEN) == [("value", "nan")]
    assert math.isnan(run(target.reproducer(route, [Call(FORBIDDEN, "plain")])))


def test_an_integer_argument_is_never_truncated(built):
    target = built("cg.c:whole")
    half, large = answers(target, routed(target, JS_FIRST, False), HALF, Labels(70000, 70000, 0, 0, 0, 0))
    assert half == ("error", "TypeError: j1 is an integer, so it cannot be 0.5")
    assert large.state == "unsupported"


@pytest.mark.parametrize(("text", "settings"), [("cg.c:fine", {}), ("cg.f90:fine", MODULES)])
def test_a_long_double_keeps_its_digits_where_they_count(built, text, settings):
    target = built(text, rtol=1e-18, **settings)
    (answer,) = answers(target, routed(target, JS_FIRST, True), HALF)
    assert abs(Fraction(answer.text) ** 2 - Fraction(1, 3)) < 1e-18


def test_a_built_library(library, built):
    subprocess.run(["cc", "-w", "-DLIBRARY", "-shared", "-fPIC", "-o", "libcg.so", "cg.c", "-lm"], check=True)
    place = ["--prototype", SIX_INTS, "--init", "prepare(9)", "--max-j", 2, "--samples", 5, "--depth", 1]
    library("audit", library.folder / "libcg.so:wrong_sign", *place, code=1)
    example = library.report()["findings"][0]["example"]
    assert run(example["reproduce"]) == float(example["got"])
    target = built("libcg.so:homonym", prototype=SIX_INTS)
    assert float(answers(target, routed(target, JS_FIRST, True), HALF)[0].text) == pytest.approx(ROOT_OF_A_THIRD)
    with pytest.raises(InputError, match="undefined symbol: absent"):
        built("libcg.so:absent", prototype=SIX_INTS).greet(Timeouts(10, 60, 4096, math.inf))


def test_nine_labels(built, library):
    library.write("nine.c", f"double nine({', '.join(f'int {name}' for name in 'abcdefghi')}) {{ return a + 10 * i; }}")
    names = {}
    exec(built("nine.c:nine").adapter.setup, names)
    assert names["nine"](1, 0, 0, 0, 0, 0, 0, 0, i=2) == 21


@pytest.mark.parametrize(
    ("text", "settings", "words"),
    [
        ("gone.c:cg", {}, "gone.c: no such file"),
        ("cg.c:", {}, "name must follow the colon"),
        ("cg.c:decoy", {}, "declares no function decoy"),
        ("cg.c:packed", {}, r"labels of packed is const int \[ 6 \], not one number"),
        ("cg.c:states", {}, "a of states is state, not one number"),
        ("cg.c:both", {}, "cannot tell which .* value, error. Name it"),
        ("cg.c:counting", {}, "terms of counting is no label"),
        ("cg.c:classic", {}, "Give it a prototype"),
        ("cg.c:rough", {"prototype": SIX_INTS}, r"does not agree with the source, where rough is float\(float,"),
        ("cg.c:cg", {"init": "a; b"}, "must be one call"),
        ("cg.c:cg", {"library": ("absent",)}, "(?s)cannot find -labsent.*Install that library"),
        ("cg.cpp:cg", {}, r"Did you mean spin::cg\?"),
        ("cg.cpp:spin::twice", {}, r"overloaded; choose --prototype 'double\(int,.* or --prototype 'float\("),
        ("cg.cpp:spin::generic", {}, "is a template"),
        ("cg.c:cg", {"init": "absent"}, "cg.c declares no absent"),
        ("cg.cpp:spin::Coupling::member", {}, "called on an object"),
        ("cg.f90:cleb", {}, "(?s)Cannot open module file 'kinds.mod'.*--source"),
        ("cg.f90:hidden", MODULES, "(?s)not found in module.*make it public"),
        ("cg.f90:inner", MODULES, "internal to demo"),
        ("cg.f90:family", MODULES, "values of family is an array"),
        ("old.f:clebs", {}, "defines no procedure clebs.*cleb"),
        ("old.f:relay", {}, "--result res"),
        ("old.f:cleb", {"init": "facini(3)"}, "takes no arguments"),
        ("libcg.so:cg", {}, "--prototype"),
        ("libcg.so:cg", {"prototype": "six ints"}, "is not of the form"),
        ("sympy", {"init": "setup"}, "--init is for a routine in C"),
    ],
)
def test_what_is_not_certain_gets_a_message(built, text, settings, words):
    with pytest.raises(InputError, match=words):
        built(text, **settings)


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("a.c", "double f(int a) { return a +; }", r"(?s)a.c:1:\d+: error: expected expression.*Correct that"),
        ("a.c", '#include "mine.h"', "(?s)mine.h.*--flags=-I"),
        ("a.c", "double g(int); double f(int a) { return g(a); }", "(?s)undefined reference to `g'.*--source"),
        ("a.f", f"      FUNCTION F(I)\n      F = I{' ' * 61}+ 1\n      END\n", "line 2 of a.f goes beyond column 72"),
    ],
)
def test_a_failed_build_gives_the_compilers_words_and_advice(built, library, name, text, words):
    with pytest.raises(InputError, match=words) as refusal:
        built(f"{library.write(name, text)}:f")
    assert str(library.folder) not in str(refusal.value)


def test_a_missing_compiler(built, monkeypatch):
    monkeypatch.setenv("FC", "no-such-fortran")
    with pytest.raises(InputError, match=r"FC names the compiler no-such-fortran.*apt install gfortran"):
        built("old.f:cleb")


def test_a_forgotten_first_call_is_suggested(audit):
    with pytest.raises(InputError, match=r"called first \(facini\?\), name it with --init"):
        audit("old.f:cleb")


def test_languages_mix(built, library):
    declaration = "double cleb_(int *, int *, int *, int *, int *, int *); void facini_(void);"
    body = "double f(int a, int x, int b, int y, int c, int z) { return cleb_(&a, &x, &b, &y, &c, &z); }"
    target = built(library.write("a b.c", declaration + body) + ":f", source=("old.f",), init="facini_")
    route = routed(target, PAIRS, True)
    (answer,) = answers(target, route, HALF)
    assert run(target.reproducer(route, [Call(HALF, "plain")])) == float(answer.text) == pytest.approx(ROOT_OF_A_THIRD)


def test_a_python_module_named_like_a_source_file_stays_python(library):
    library.write("mine/c.py", "")
    assert [is_native(text) for text in ("mine.c:cg", "other.c:cg", "cg.c:cg", "cg.py:f")] == [False, True, True, False]


def test_settings_hold_no_path_and_follow_their_file(library):
    here = library.folder
    settings = AuditSettings("cg.c:cg", source=(f"{here}/old.f",), flags=f"-I{here}/include -O0", library=("m",))
    line = "cg-verify audit cg.c:cg --source old.f --flags '-Iinclude -O0' --library m"
    assert settings.command_line("cg.c:cg") == line
    library.write("pyproject.toml", '[tool.cg-verify.audit]\ntarget = "cg.c:cg"\nsource = "old.f"\nflags = "-Iinclude"')
    os.chdir("include")
    assert configured("audit", {}) == {"target": "../cg.c:cg", "source": ("../old.f",), "flags": "-I../include"}
    assert configured("audit", {"target": "sympy"}) == {"target": "sympy"}
