"""How an unknown function is called is found out, and never guessed in its favour."""

import math
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

from cg_verify.audit.opening import Pin, open_target, routes_of
from cg_verify.audit.settings import AuditSettings
from cg_verify.errors import InputError
from cg_verify.reference.indices import Labels
from cg_verify.running import silent
from cg_verify.targets.calls import Call
from cg_verify.targets.client import Timeouts

CG, THREE_J = "Clebsch-Gordan coefficients from ", "3j symbols from "
USUAL = "(j1, j2, j3, m1, m2, m3); plain"


@pytest.fixture
def written(library):
    shutil.copy(Path(__file__).parent / "fixtures/written.py", library.folder)
    return library


@pytest.fixture
def detected(written):
    """Give a function that detects a target's route without auditing it."""

    def run(name, readings=(), **given):
        settings = AuditSettings(name, spins="integers", **given)
        target = open_target(settings, str(written.folder), silent)
        (route,) = routes_of(target, settings, Timeouts(60, 60, 4096, math.inf), Pin(readings=readings))
        return route

    return run


@pytest.mark.slow
@pytest.mark.parametrize(
    ("function", "words"),
    [
        ("cg", "Clebsch-Gordan coefficients from (j1, j2, j3, m1, m2, m3); plain labels; integers and halves"),
        ("interleaved_doubled", "(j1, m1, j2, m2, j3, m3); doubled labels; integers and halves"),
        ("three_j", "3j symbols from (j1, j2, j3, m1, m2, m3); plain"),
        ("integers_only", "(j1, m1, j2, m2, j3); plain labels; integers only"),
        ("fractions_only", "(j3, m3, j1, m1, j2, m2); plain labels; integers and halves (as Fractions)"),
        ("block", "(j1, j2, j3), a whole block"),
        ("single", "plain"),
        ("noisy", "plain"),
    ],
)
def test_correct_functions_are_recognised_and_pass(audit, function, words):
    report = audit(f"sound:{function}")
    assert (report.verdict, report.routes[0].trusted_j) == ("pass", 2)
    assert words in report.routes[0].signature


def test_wrong_halves_are_not_taken_for_integers_only(audit):
    assert audit("broken:truncates_halves").verdict == "fail"
    assert audit("broken:truncates_halves", spins="integers").verdict == "pass"


def test_an_ambiguous_signature_names_the_flags(audit):
    with pytest.raises(InputError, match=r"--quantity cg or .* --quantity 3j"):
        audit("broken:ambiguous")


def test_integers_only_says_what_the_halves_raised(audit):
    (route,) = audit("sound:integers_only", max_j=1).routes
    assert not route.half_integers
    assert "halves raise TypeError: labels must be ints" in route.bad_input


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("line", "exception"),
    [("return misspelt", "NameError"), ("count += 1", "UnboundLocalError"), ("return f(*labels)", "RecursionError")],
)
def test_a_programming_error_on_halves_never_means_integers_only(audit, library, line, exception):
    source = f"import sound\ndef f(*labels):\n if any(x % 1 for x in labels): {line}\n return sound.cg(*labels)"
    report = audit(library.write("buggy.py", source) + ":f", max_j=1)
    assert (report.verdict, report.routes[0].half_integers, report.routes[0].trusted_j) == ("fail", True, 0)
    assert report.findings[0].example.got.count(exception) == 1


@pytest.mark.parametrize(
    ("function", "words"),
    [
        ("with_option", CG + "(j1, m1, j2, m2, j3); plain"),
        ("optional_total", CG + USUAL),
        ("letters", THREE_J + USUAL),
        ("keywords", CG + "(m2, j2, m3, j3, m1, j1); doubled"),
        ("any_keywords", CG + USUAL),
        ("one_tuple", CG + USUAL),
        ("rows", THREE_J + USUAL),
        ("nested", CG + "(j1, m1, j2, m2, j3, m3)"),
        ("vectors", CG + "(j1, j2, j3, m1, m2, m3); doubled"),
        ("with_error", CG + USUAL),
        ("decorated", CG + USUAL),
        ("over_j", CG + "(j1, m1, j2, m2), a family over j3"),
        ("over_j_padded", CG + "(j1, j2, m1, m2), a family over j3"),
        ("over_j_with_labels", CG + "(j1, j2, m1, m2), a family over j3; doubled"),
        ("over_m_with_bounds", THREE_J + "(j1, j2, j3, m1), a family over m2"),
        ("over_j_in_a_work_array", THREE_J + "(j2, j3, m1, m2, m3), a family over j1"),
        ("over_m1", CG + "(j1, j2, j3, m3, m1)"),
        ("over_m1_3j", THREE_J + "(j2, j3, j1, m1), a family over m2"),
        ("zero_m", THREE_J + "(j1, j2, j3), m1 = 0, m2 = 0, m3 = 0"),
        ("total_first", CG + "(j3, j1, j2), a whole block"),
        ("matrix", CG + "(j1, j2, j3), a whole block"),
        ("real", "Real-basis coefficients"),
        ("Table", CG + USUAL),
        ("Table.method", CG + USUAL),
        ("Table.of_class", CG + USUAL),
    ],
)
def test_a_function_is_read_as_it_is_written(detected, function, words):
    assert detected(f"written:{function}").describe().startswith(words)


def test_a_real_tensor_of_norm_one_passes(audit, written):
    report = audit("written:real_of_norm_one", max_j=1, samples=2)
    assert (report.verdict, report.routes[0].convention) == ("pass", "Condon-Shortley times 1/sqrt(2J+1)")


def test_a_wrong_function_is_not_read_in_a_way_that_excuses_it(audit, detected):
    assert USUAL in detected("written:exchanged").describe()
    assert USUAL in detected("written:ignores_total").describe()
    report = audit("written:ends_early", max_j=1, samples=2, spins="integers")
    assert (report.verdict, report.findings[0].kind) == ("fail", "false-zero")


def test_flags_and_baselines_overrule_the_signature(detected):
    assert len(detected("written:ignores_total", order="j1,j2,j3,m1,m2").given) == 5
    earlier = CG + "(j1, m1, j2, m2, j3, m3); plain labels; integers only"
    assert detected("written:with_option", readings=(earlier,)).describe() == earlier


@pytest.mark.parametrize(
    ("function", "words"),
    [
        ("twice", "(j1, m1, j2, m2, j3, m3), where it gives twice the coefficient"),
        ("signed_squares", "the signed square of the coefficient"),
        ("scaled_family", "as a family over m2, where it gives the 3j symbol times sqrt(2 j1 + 1)"),
    ],
)
def test_a_near_miss_comes_with_a_wrapper_that_fits(detected, written, function, words):
    with pytest.raises(InputError) as refusal:
        detected(f"written:{function}")
    sentence, *wrapper = str(refusal.value).splitlines()
    assert (words in sentence, len(wrapper)) == (True, 3)
    written.write("wrapped.py", textwrap.dedent("\n".join(wrapper)))
    assert detected("wrapped:wrapper").convention == "condon-shortley"


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("function", "words"),
    [
        ("squares", "the square of the coefficient"),
        ("needs_more", "Besides labels it needs table"),
        ("sums", "No reading of (first, second, total) came close"),
        ("not_loaded", "raises RuntimeError: load the table first"),
        ("Sized.method", "Sized cannot be made without size"),
    ],
)
def test_no_match_quotes_no_error_of_a_wrong_guess_and_advises_no_flag(detected, function, words):
    with pytest.raises(InputError) as refusal:
        detected(f"written:{function}")
    assert words in str(refusal.value)
    assert "TypeError" not in str(refusal.value)
    assert "--" not in str(refusal.value)


@pytest.mark.parametrize("line", ["from ..core import cg", "from spins.core import cg"])
def test_a_file_is_imported_as_part_of_its_package(detected, library, line):
    for name in ("spins/__init__.py", "spins/coupling/__init__.py"):
        library.write(f"src/{name}", "")
    library.write("src/spins/core.py", (library.folder / "sound.py").read_text())
    name = library.write("src/spins/coupling/fractions.py", line) + ":cg"
    target = open_target(AuditSettings(name), str(library.folder), silent)
    source = target.reproducer(detected(name), [Call(Labels(2, 2, 4, 2, 2, 4), "plain")])
    assert subprocess.check_output([sys.executable, "-c", source], text=True) == "1.0\n"
