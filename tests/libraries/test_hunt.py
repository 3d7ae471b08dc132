"""The hunt can fail, and does not accuse sound code."""

import pytest

from cg_verify.targets.route import Route, call_in_order, labels_of

SETUP = "import broken, sound"
ALL = "j1,j2,j3,m1,m2,m3"
UNTIL_FOUND = 400
"""Seconds. A hunt ends at its first failure."""


@pytest.mark.parametrize(
    "route",
    [
        Route("value", call_in_order("sound.cg", ALL)),
        Route("3j", call_in_order("sound.three_j", ALL), "3j"),
        Route("doubled", call_in_order("sound.interleaved_doubled", "j1,m1,j2,m2,j3,m3"), doubled=True),
        Route("family", call_in_order("sound.family", "j1,j2,m1,m2")),
        Route("block", call_in_order("sound.block", "j1,j2,j3")),
    ],
    ids=lambda route: route.name,
)
def test_a_sound_function_passes(hunt, route):
    assert hunt(SETUP, route, j=6, seconds=0.5) is None


@pytest.mark.parametrize("name", ["wrong_value", "wrong_sign", "false_zero", "not_finite", "refusal"])
def test_the_loops_find_a_fault_at_one_input(hunt, name):
    failure = hunt(SETUP, Route(name, call_in_order(f"broken.{name}", ALL)), j=2, seconds=UNTIL_FOUND)
    assert failure["labels"] == [2, 2, 1, 1, -1, 0]
    assert failure["exact"] == pytest.approx(-(0.1**0.5))


def test_the_draws_find_a_fault_at_the_stated_j_and_none_beyond_it(hunt):
    route = Route("late", call_in_order("broken.fails_from_17", ALL))
    assert max(hunt(SETUP, route, j=17, seconds=8)["labels"][:3]) == 17
    assert hunt(SETUP, route, j=16.5, seconds=0.5) is None


OTHERS = {"6j": "wigner_6j", "racah-w": "racah_w", "9j": "wigner_9j", "gaunt": "gaunt", "real-gaunt": "real_gaunt"}


@pytest.mark.parametrize("quantity", OTHERS)
def test_its_own_sums_agree_with_the_reference(hunt, quantity):
    route = Route("exact", f"float(cg_verify.{OTHERS[quantity]}({labels_of(quantity)}))", quantity)
    assert hunt("import cg_verify", route, j=12, seconds=0.3, atol=1e-15, rtol=1e-14) is None


@pytest.mark.parametrize("quantity", OTHERS)
def test_the_absolute_tolerance_is_scaled(hunt, quantity):
    call = f"float(cg_verify.{OTHERS[quantity]}({labels_of(quantity)})) + 5e-14 * ({{j1}} == 12)"
    failure = hunt("import cg_verify", Route("off", call, quantity), j=12, seconds=2, atol=1e-13, rtol=0)
    assert failure["labels"][0] == 12
