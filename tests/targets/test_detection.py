"""How an unknown function is called is found out, and never guessed in its favour."""

import pytest

from cg_verify.errors import InputError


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


@pytest.mark.parametrize(
    ("line", "exception"),
    [("return misspelt", "NameError"), ("count += 1", "UnboundLocalError"), ("return f(*labels)", "RecursionError")],
)
def test_a_slip_on_halves_never_means_integers_only(audit, library, line, exception):
    source = f"import sound\ndef f(*labels):\n if any(x % 1 for x in labels): {line}\n return sound.cg(*labels)"
    report = audit(library.write("slip.py", source) + ":f", max_j=1)
    assert (report.verdict, report.routes[0].half_integers, report.routes[0].trusted_j) == ("fail", True, 0)
    assert report.findings[0].example.got.count(exception) == 1
