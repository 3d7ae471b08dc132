"""A function is held to what its names state beyond doubt, and to nothing else."""

import math
import random
import shlex
import shutil
from itertools import permutations
from pathlib import Path
from xml.etree import ElementTree

import pytest

from cg_verify import api
from cg_verify.audit.opening import Pin, open_target, routes_of
from cg_verify.audit.settings import AuditSettings
from cg_verify.errors import InputError
from cg_verify.report import ci
from cg_verify.report.model import SECOND_RULES
from cg_verify.running import silent
from cg_verify.symbols import signature_names
from cg_verify.targets.client import Timeouts

CG, THREE_J = "Clebsch-Gordan coefficients from ", "3j symbols from "
USUAL, PAIRS = "(j1, j2, j3, m1, m2, m3)", "(j1, m1, j2, m2, j3, m3)"
LABELS = ("j1", "j2", "j3", "m1", "m2", "m3")
CLEAR_NAMES = (
    "j1 j2 j3 m1 m2 m3",
    "j_1 j_2 j_3 m_1 m_2 m_3",
    "J1 J2 J M1 M2 M",
    "ja jb jc ma mb mc",
    "l1 l2 l3 m1 m2 m3",
    "j1 j2 j12 m1 m2 m12",
    "l1 l2 l_out m1 m2 m_out",
)
DOUBTFUL_NAMES = ("l s j ml ms mj", "j jp J m mp M", "l lp L m mp M", "a b c alpha beta gamma", "j1 k j2 m1 q m2")


@pytest.fixture
def detected(library):
    """Give a function that detects a route, and returns it with the target's sentence about other readings."""
    for name in ("written.py", "named.py", "recoupled.py"):
        shutil.copy(Path(__file__).parent / "fixtures" / name, library.folder)

    def run(name, pin=None, **given):
        settings = AuditSettings(name if ":" in name else f"named:{name}", spins="integers", **given)
        target = open_target(settings, str(library.folder), silent)
        (route,) = routes_of(target, settings, Timeouts(60, 60, 4096, math.inf), pin or Pin())
        return route.describe(), target.other_reading

    return run


@pytest.mark.parametrize("seed", range(10))
def test_clear_names_allow_their_own_order_and_no_other(seed):
    draw = random.Random(seed)
    for spelling in CLEAR_NAMES:
        prefix = draw.choice(["", "two_", "t"])
        names = dict(zip(LABELS, (prefix + name for name in spelling.split()), strict=True))
        order = draw.sample(LABELS, 6)
        while [label for label in order if label[0] == "j"][1] == "j3":  # where an unnumbered j leaves doubt
            draw.shuffle(order)
        stated = signature_names.stated_coupling_order([names[label] for label in order])
        assert [each for each in permutations(LABELS) if stated.allows(",".join(each))] == [tuple(order)]
        assert signature_names.count_doubled(list(names.values())) == (6 if prefix else 0)


@pytest.mark.parametrize("seed", range(10))
def test_doubtful_names_never_rule_out_what_they_mean(seed):
    draw = random.Random(seed)
    for spelling in DOUBTFUL_NAMES * 20:
        names, order = dict(zip(LABELS, spelling.split(), strict=True)), draw.sample(LABELS, 6)
        assert signature_names.stated_coupling_order([names[label] for label in order]).allows(",".join(order))
        assert not signature_names.count_doubled(list(names.values()))


@pytest.mark.parametrize(
    ("quantity", "names"),
    [
        ("cg", "cg CG cgc cg_coeff ClebschGordan clebsch_gordan_fast cleb Coupler.calcCG su2_cg"),
        ("3j", "wigner_3j Wigner3j w3j threej three_j ThreeJSymbol gsl_sf_coupling_3j wig3jj DRC3JM"),
        ("6j", "sixj wigner_6j racah_6j"),
        ("9j", "NineJ w9j"),
        ("racah-w", "racah_w RacahW"),
        ("gaunt", "gaunt GauntCoefficient"),
        ("real-gaunt", "real_gaunt gauntReal"),
        (None, "cg_from_3j cg3j three_j_to_coupling via_6j racah w f Wigner3j.helper ecg sum_j3_j1 cgs_units"),
    ],
)
def test_a_name_states_a_symbol_only_if_it_speaks_of_that_alone(quantity, names):
    for name in names.split():
        assert next(iter(signature_names.stated_quantities(name)), None) == quantity, name


@pytest.mark.parametrize("names", ["j1 j2 j3 l1 l2 l3", "j1 j2 j12 j3 j j23", "j1 j2 j3 j4 j5", "a b c d e f"])
def test_only_a_full_numbering_states_the_order_of_a_6j_symbol(names):
    assert not signature_names.stated_recoupling_order(names.split(), 6).starts


@pytest.mark.slow_after(3)
@pytest.mark.parametrize(
    ("function", "words"),
    [
        ("converted", CG + USUAL + "; plain"),
        ("with_a_rank", CG + PAIRS),
        ("descending", CG + "(j1, j2, m1, m2), a family over j3"),
        ("underscores", CG + USUAL),
        ("total_first", CG + "(j3, j1, j2, m3, m1, m2)"),
        ("spin_orbit", CG + "(j1, j2, j3, m3, m1, m2)"),
        ("in_double_precision", CG + USUAL + "; plain"),
        ("silently_doubled", CG + USUAL + "; doubled"),
        ("alphabet", CG + PAIRS),
        ("three_j_rotated", THREE_J + USUAL),
        ("three_j_of_any_six", THREE_J + USUAL),
        ("coupling_from_3j", CG + USUAL),
        ("threej_zero", THREE_J + "(j1, j2, j3), m1 = 0"),
    ],
)
def test_unusual_names_accuse_no_right_function(detected, function, words):
    reading, sentence = detected(function)
    assert (reading[: len(words)], sentence) == (words, "")


@pytest.mark.slow_after(3)
@pytest.mark.parametrize(
    ("function", "words", "flags"),
    [
        ("handed_on", CG + PAIRS + "; plain", "--order j1,j2,j3,m1,m2,m3"),
        ("behind_a_decorator", CG + USUAL + "; doubled", "--labels plain"),
        ("clebschGordan", CG + USUAL, "--quantity 3j"),
        ("partly_named", CG + PAIRS, "--order j1,j2,j3,m1,m2,m3"),
        ("total_misplaced", CG + "(j3, m3, j1, m1, j2, m2)", "--order j1,m1,j2,m2,j3,m3"),
        ("raising", CG + USUAL, "--order j1,m1,j2,m2,j3,m3"),
        ("forgets_to_halve", CG + USUAL + "; doubled", "--labels plain"),
        ("Cached.value", CG + PAIRS, "--order j1,j2,j3,m1,m2,m3"),
        ("w3j", THREE_J + "(j1, j2, j3, m1, m2)", "--quantity cg"),
        ("family_handed_on", CG + "(j1, j2, m1, m2), a family", "--order j1,m1,j2,m2"),
        ("recoupled:sixj_that_is_w", "6j symbols from (j1, j2, j3, j4, j5, j6)", "--quantity racah-w"),
    ],
)
def test_a_contradiction_is_judged_by_the_names_until_flags_declare_it(detected, function, words, flags):
    reading, sentence = detected(function)
    assert reading.startswith(words)
    assert sentence.endswith(f"declare it with {flags}.")
    flag, value = shlex.split(flags)
    declared, sentence = detected(function, **{flag.removeprefix("--"): value})
    assert (declared != reading, sentence) == (True, "")


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("function", "words", "said"),
    [
        ("garbled", CG + PAIRS + "; plain", "no other reading fits"),
        ("cg", CG + USUAL + "; plain", "It gives twice the coefficient."),
        ("short_table", CG + USUAL + "; plain", "no other reading fits"),
        ("garbled_family", CG + "(j1, j2, m1, m2), a family", "no other reading fits"),
        ("shifted_bounds", "(j1, j2, j3, m1), a family", "no other reading fits"),
    ],
)
def test_a_badly_broken_function_is_judged_by_its_names(detected, function, words, said):
    reading, sentence = detected(function)
    assert (words in reading, said in sentence) == (True, True)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    "function", ["empty_table", "cg_squared", "status_first", "from_the_top", "spin_doubled", "angular_factor"]
)
def test_a_function_that_needs_a_wrapper_is_not_accused(detected, function):
    with pytest.raises(InputError, match="Audit a wrapper"):
        detected(function)


def test_an_older_baseline_goes_by_the_values_alone(detected):
    assert detected("handed_on", Pin(SECOND_RULES)) == (f"{CG}{USUAL}; plain labels; integers only", "")


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("function", ["empty_table", "written:not_loaded", "written:squares"])
def test_a_baseline_keeps_its_reading_however_broken_the_function_is(detected, function):
    earlier = f"{THREE_J}{USUAL}; doubled labels; integers only"
    assert detected(function, Pin(readings=(earlier,)))[0] == earlier


@pytest.mark.slow
def test_wrong_labels_are_not_taken_for_values(detected, audit):
    report = audit("named:values_then_wrong_labels", max_j=1, samples=1, spins="integers")
    assert report.routes[0].trusted_j is None


def test_a_callable_fails_at_a_value_and_every_view_has_its_reading(library):
    source = "import sound\nf = lambda j1, m1, j2, m2, J, M: sound.cg(j1, m1, j2, m2, J, M)"
    names = {"__name__": "__main__"}
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(library.folder)
        exec(source, names)
        report = api.audit(names["f"], max_j=1, depth=1, samples=1, jobs=1, spins="integers")
    assert (report.verdict, report.routes[0].trusted_j) == ("fail", 0)
    assert "--order j1,j2,j3,m1,m2,m3" in report.summary
    files = ci.files(ci.of_report(report))
    assert CG + PAIRS in files["summary.md"]
    properties = ElementTree.fromstring(files["junit.xml"].encode()).iter("property")
    assert report.routes[0].signature in [each.get("value") for each in properties]
