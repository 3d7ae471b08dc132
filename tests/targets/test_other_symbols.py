"""Functions, native routines and programs that give 6j, 9j, Racah and Gaunt coefficients."""

import ctypes.util
import math
import os
import runpy
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

from cg_verify import api
from cg_verify.audit.opening import Pin, open_target, routes_of
from cg_verify.audit.settings import AuditSettings
from cg_verify.errors import InputError
from cg_verify.running import silent
from cg_verify.symbols.probes import NOUNS, WITH_HALVES, probes
from cg_verify.symbols.registry import COUPLINGS, SYMBOLS
from cg_verify.symbols.signature_hints import SIGNATURE_HINTS
from cg_verify.targets import detection
from cg_verify.targets.client import Timeouts
from cg_verify.targets.no_match import BEYOND_CHANCE
from cg_verify.testing import assert_passed

HERE = Path(__file__).parent
SIX, NINE = "(j1, j2, j3, j4, j5, j6)", "(j1, j2, j3, j4, j5, j6, j7, j8, j9)"
SIX_J, W, NINE_J = "6j symbols from ", "Racah's W coefficients from ", "9j symbols from "
SMALL = {"max_j": 1, "samples": 1}
SERVER = """
import sys, recoupled
print("@cg hello 1 mine 1")
print("@cg route six 6j j1,j2,j3,j4,j5,j6")
print("@cg route family 6j j1,j2,j3,j4,j5")
print("@cg route nine 9j j1,j2,j3,j4,j5,j6,j7,j8,j9")
print("@cg route real real-gaunt j1,m1,j2,m2,j3,m3")
print("@cg ready", flush=True)
for line in sys.stdin:
    number, route, *labels = line.split()
    name = dict(six="phased", family="sixj_over_last", nine="nine", real="real_harmonics")[route]
    result = getattr(recoupled, name)(*(int(twice) / 2 for twice in labels))
    print("@cg", number, *(result if route == "family" else [result]), flush=True)
"""
needs_compilers = pytest.mark.skipif(
    not os.environ.get("CI") and not all(map(shutil.which, ("cc", "gfortran"))), reason="a compiler is missing"
)


@pytest.fixture(autouse=True)
def files(library):
    for file in (HERE / "fixtures/recoupled.py", *HERE.glob("native_fixtures/recoupling.*")):
        shutil.copy(file, library.folder)


@pytest.fixture
def detected(library):
    """Give a function that detects a target's route without auditing it."""

    def run(name, readings=(), **given):
        settings = AuditSettings(name if ":" in name else f"recoupled:{name}", **{"spins": "integers"} | given)
        target = open_target(settings, str(library.folder), silent)
        (route,) = routes_of(target, settings, Timeouts(60, 60, 4096, math.inf), Pin(readings=readings))
        return route

    return run


def test_every_symbol_can_be_detected():
    assert {quantity for hints in SIGNATURE_HINTS for quantity in hints.quantities} == set(SYMBOLS) == set(NOUNS)
    for quantity, symbol in SYMBOLS.items():
        assert all(abs(probe.exact) > 1e-3 for probe in probes(quantity, False))
        assert all(symbol.exact(labels) for labels in WITH_HALVES.get(quantity, ()))


@pytest.mark.parametrize("hints", [each for each in SIGNATURE_HINTS if each.quantities[0] not in COUPLINGS])
def test_no_reading_comes_near_another(hints):
    """Whichever a function follows, every other gets too few magnitudes right to be plausible, or to tie."""
    names = hints.symbol.names
    orders = [order.split(",") for order in hints.orders(())]
    readings = [(q, order) for q in hints.quantities for order in orders if hints.symbol.call_of(order)]

    def passed(order, labels):
        given = dict(zip(names, labels, strict=True))
        return [given[name] for name in (*order, *(set(names) - set(order)))]

    for quantity, order in readings:
        for other, its_order in readings:
            if (other, its_order) == (quantity, order) or len(order) != len(its_order):
                continue
            places = [*its_order, *(set(names) - set(its_order))]
            right = 0
            for probe in probes(quantity, False):
                given = dict(zip(places, passed(order, probe.labels), strict=True))
                value = float(SYMBOLS[other].exact(tuple(given[name] for name in names)))
                right += math.isclose(abs(value), abs(probe.exact), rel_tol=2e-3)
            assert right <= BEYOND_CHANCE, (quantity, order, other, its_order)


@pytest.mark.parametrize(
    ("function", "words"),
    [
        ("sixj_doubled", SIX_J + SIX + "; doubled"),
        ("keywords", SIX_J + "(j6, j1, j3, j2, j5, j4); doubled"),
        ("any_keywords", SIX_J + SIX + "; plain"),
        ("last_optional", SIX_J + SIX),
        ("rows", SIX_J + SIX),
        ("sixj_of_columns", SIX_J + "(j1, j4, j2, j5, j3, j6)"),
        ("sixj_of_list", SIX_J + SIX),
        ("phased", SIX_J + SIX),
        ("with_bounds", SIX_J + "(j2, j3, j4, j5, j6), a family over j1"),
        ("sixj_over_last", SIX_J + "(j1, j2, j3, j4, j5), a family over j6"),
        ("racah", W + SIX),
        ("jahn", W + SIX),
        ("ninej_of_rows", NINE_J + NINE),
        ("ninej_of_matrix", NINE_J + NINE),
        ("pairs_first", NINE_J + "(j1, j2, j4, j5, j3, j6, j7, j8, j9)"),
        ("harmonics", "Gaunt coefficients from (j1, j2, j3, m1, m2, m3); plain"),
        ("gaunt_in_pairs", "Gaunt coefficients from (j1, m1, j2, m2, j3, m3); plain"),
        ("real_harmonics", "Real Gaunt coefficients from (j1, m1, j2, m2, j3, m3); plain"),
    ],
)
def test_a_function_is_read_as_it_is_written(detected, function, words):
    assert detected(function).describe().startswith(words)


def test_crashes_on_the_labels_of_one_symbol_leave_room_for_the_next(detected, monkeypatch):
    monkeypatch.setattr(detection, "MAX_RESTARTS", 2)
    assert detected("aborts").describe().startswith(SIX_J + SIX)


def test_a_clebsch_gordan_function_is_asked_for_no_other_symbol(detected, monkeypatch):
    asked, try_each = set(), detection.try_each

    def watched(target, candidates, *rest):
        asked.update(candidate.route.quantity for candidate in candidates)
        return try_each(target, candidates, *rest)

    monkeypatch.setattr(detection, "try_each", watched)
    assert detected("sound:interleaved_doubled").quantity == "cg"
    assert asked == {"cg", "3j"}


def test_a_padded_family_passes(audit):
    report = audit("recoupled:sixj_padded", **SMALL)
    assert report.verdict == "pass"
    assert "a family over j3; plain labels; integers and halves" in report.routes[0].signature


def test_halves_are_tried_at_the_symbols_own_labels(detected):
    assert detected("whole_only", spins=None).integers


def test_a_convention_is_named_and_passes_once_declared(audit):
    report, convention = audit("recoupled:normalised", **SMALL), "sqrt((2j3+1)(2j6+1)(2j7+1)(2j8+1))"
    assert report.routes[0].signature.startswith(NINE_J + NINE)
    assert [finding.kind for finding in report.findings] == ["convention"]
    assert convention in report.routes[0].convention
    assert audit("recoupled:normalised", convention=convention, **SMALL).verdict == "pass"


def test_a_wrong_function_fails_as_a_6j_symbol(audit, reproduce):
    report = audit("recoupled:sixj_unsigned", **SMALL)
    assert (report.verdict, report.findings[0].kind) == ("fail", "wrong-sign")
    assert report.routes[0].signature.startswith(SIX_J + SIX)
    assert reproduce(report.findings[0].example) == report.findings[0].example.got


def test_a_misleading_name_is_pointed_out(library):
    settings = AuditSettings("recoupled:sixj_or_w", spins="integers")
    target = open_target(settings, str(library.folder), silent)
    routes_of(target, settings, Timeouts(60, 60, 4096, math.inf), Pin())
    assert target.note == "Its name suggests 6j symbols, but it gives Racah's W coefficients."


@pytest.mark.parametrize(
    ("function", "words", "quantity"),
    [
        ("weighted", "the 6j symbol times sqrt(2 j1 + 1) sqrt(2 j4 + 1)", "6j"),
        ("gaunt_without_pi", "3.54491 times the Gaunt coefficient", "gaunt"),
    ],
)
def test_a_near_miss_comes_with_a_wrapper_that_fits(detected, library, function, words, quantity):
    with pytest.raises(InputError) as refusal:
        detected(function)
    sentence, *wrapper = str(refusal.value).splitlines()
    assert words in sentence
    library.write("wrapped.py", textwrap.dedent("\n".join(wrapper)))
    assert detected("wrapped:wrapper", quantity=quantity).quantity == quantity


@pytest.mark.parametrize(("function", "words"), [("constant", "for 6j(2 1 2; 1 3 1) ="), ("mostly_wrong", "for 6j(")])
def test_no_match_is_explained_in_the_symbols_terms(detected, function, words):
    with pytest.raises(InputError) as refusal:
        detected(function)
    assert words in str(refusal.value)
    assert f"def wrapper{SIX}" in str(refusal.value)


def test_flags_are_obeyed_or_refused(detected, audit):
    assert detected("constant", order="j1,j2,j3,j4,j5,j6", labels="plain", quantity="racah-w").quantity == "racah-w"
    with pytest.raises(InputError, match="of 6j symbols, whose labels are j1, j2, j3, j4, j5, j6"):
        detected("plain", order="j1,j2,j3,m1,m2,m3", quantity="6j")
    with pytest.raises(InputError, match="--basis real has no 9j symbols"):
        detected("nine", quantity="9j", basis="real")
    with pytest.raises(InputError, match="is no convention of 9j symbols"):
        audit("recoupled:nine", convention="(-1)^(j1+j2-J)", **SMALL)


def test_a_lambda_is_audited_as_its_caller_has_it(library):
    """The lambdas are made apart from this module, so that no worker imports it."""
    names = {"getpid": os.getpid, "here": os.getpid(), "__name__": "__main__"}
    exec((HERE / "fixtures/recoupled.py").read_text().replace("from sound", "#").replace("@lru_cache", "#"), names)
    settings = {"depth": 1, "jobs": 1, **SMALL}
    report = api.audit(eval("lambda a, b, c, d, e, f, g, h, i: nine(a, b, c, d, e, f, g, h, i)", names), **settings)
    assert (report.verdict, report.routes[0].signature.startswith(NINE_J)) == ("pass", True)
    differs_on_halves = eval("lambda *j: plain(*j) + (getpid() == here and j[1] % 1)", names)
    with pytest.raises(InputError, match=r"for 6j\(.*\) in this process"):
        api.audit(differs_on_halves, quantity="6j", **settings)


@needs_compilers
@pytest.mark.parametrize(("name", "words"), [("recoupling.c:nine", NINE_J), ("recoupling.f90:six", SIX_J)])
def test_a_native_routine_fails_with_a_reproducer_that_runs(audit, name, words):
    report = audit(name, flags="-O0", **SMALL)
    assert report.routes[0].signature.startswith(words)
    assert {finding.kind for finding in report.findings} == {"wrong-value"}
    example = report.findings[0].example
    run = runpy.run_path(str(HERE / "test_native.py"))["run"]
    assert run(example.reproduce) == float(example.got)


@needs_compilers
@pytest.mark.skipif(not ctypes.util.find_library("gsl"), reason="GSL is not installed")
def test_the_deprecated_6j_of_gsl_is_w_without_its_phase(audit):
    name = f"{ctypes.util.find_library('gsl')}:gsl_sf_coupling_6j_INCORRECT"
    report = audit(name, prototype="double(int,int,int,int,int,int)", quantity="racah-w", **SMALL)
    assert report.routes[0].signature.startswith(W + SIX + "; doubled")
    assert "(-1)^(j1+j2+j3+j4)" in report.routes[0].convention


def test_a_program_declares_its_symbols(audit, library):
    library.write("symbols.py", SERVER)
    report = audit(command=f"'{sys.executable}' symbols.py", **SMALL)
    assert [route.shape for route in report.routes] == ["value", "family", "value", "value"]
    ((route, kind, example),) = ((finding.route, finding.kind, finding.example) for finding in report.findings)
    assert (route, kind) == ("six", "convention")
    assert subprocess.check_output(example.reproduce, shell=True, text=True).split()[-1] == example.got


def test_a_baseline_gates_a_function(library):
    source = "from recoupled import lopsided\ndef f(j1, j2, j3, j4, j5, j6):\n return lopsided(j1, j2, j3, j4, j5, j6)"
    settings = {"max_j": 1.5, "depth": 1, "samples": 1, "jobs": 1}
    library.write("mine.py", source)
    api.audit("mine.py:f", write_baseline="known.toml", **settings)
    report = api.audit("mine.py:f", baseline="known.toml", **settings)
    assert_passed(report, "verdict")
    with pytest.raises(pytest.xfail.Exception):
        assert_passed(report, "exhaustive")
    library.write("mine.py", source + " * (2 if j6 == 0.5 else 1)")
    with pytest.raises(pytest.fail.Exception):
        assert_passed(api.audit("mine.py:f", baseline="known.toml", **settings), "verdict")
