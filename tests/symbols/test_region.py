"""A region is generated from inside. Listing every small case and filtering it is the independent route."""

import random

import numpy as np
import pytest

from cg_verify.symbols.condition import parse
from cg_verify.symbols.region import Listing, Region, Where, some_cases
from cg_verify.symbols.registry import SYMBOLS

MAX_TWO_J = {"9j": 3, "6j": 5, "racah-w": 5}


def random_condition(rng, names):
    def label():
        return rng.choice(names)

    def comparison():
        number, sign = rng.choice(["0", "1/2", "1", "2", "1.5"]), rng.choice(["==", "<", "<=", ">", ">=", "!="])
        left = rng.choice([label(), f"{label()} + {label()}", f"abs({label()} - {label()})", f"{label()} % 2"])
        left = rng.choice([left, left, f"{label()} / {label()}", f"max({label()}, {label()} * {label()})"])
        return f"{left} {sign} {rng.choice([number, label()])}"

    return rng.choice(["{} and {}", "{} or {}", "valid and not ({} or {})", "{}"]).format(comparison(), comparison())


def listed(listing):
    found = []
    while not listing.is_finished:
        listing.look_ahead(100, 3000)
        found += map(tuple, listing.take(70).tolist())
    return found


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.parametrize("quantity", SYMBOLS)
def test_a_region_holds_just_the_cases_that_a_filter_keeps(quantity, seed):
    rng, symbol = random.Random(f"{quantity}{seed}"), SYMBOLS[quantity]
    step = 2 if symbol.whole_only or quantity == "real" else rng.choice([1, 1, 2])
    max_two_j, condition = MAX_TWO_J.get(quantity, 6), parse(random_condition(rng, symbol.names))
    every = symbol.array(symbol.every_case(max_two_j // step * step, step))
    expected = set(map(tuple, every[condition.holds(symbol, every)].tolist()))
    region, draws = Region(symbol, condition, max_two_j, step, ()), np.random.RandomState(seed)

    found = listed(Listing(region))
    assert (set(found), len(found)) == (expected, len(expected))
    assert list(map(symbol.two_j, found)) == sorted(map(symbol.two_j, found))
    drawn = region.sample(draws, -1, max_two_j, 50), region.edges(draws, -1, max_two_j, 50)
    assert set(map(tuple, np.concatenate([*drawn, region.near(every[::9], max_two_j).cases]).tolist())) <= expected
    inside = symbol.array(found[::5])
    assert region.near(inside, max_two_j).cases.tolist() == inside.tolist()


@pytest.mark.parametrize("running", [None, 0, 2, 4])
def test_a_listing_knows_at_each_moment_what_it_has_passed(running):
    symbol = SYMBOLS["3j"]
    region = Region(symbol, parse("m3 >= 0 and j1 > 1/2"), 5, 1, ())
    every, listing, taken = symbol.array(listed(Listing(region, running))), Listing(region, running), 0
    named = np.delete(every[:, :3], [running] if running in (0, 2) else [], axis=1).max(1)
    while not listing.is_finished:
        listing.look_ahead(5, 600)
        taken += len(listing.take(7))
        assert listing.were_taken(every).tolist() == (np.arange(len(every)) < taken).tolist()
        assert (named[taken:] > listing.exhausted_two_j).all()
    assert (taken, listing.exhausted_two_j) == (len(every), 5)


@pytest.mark.parametrize(
    ("quantity", "text"),
    [
        ("3j", "m1 == 0 and abs(m2) == 2"),
        ("cg", "j3 == j1 + j2 and m1 == j1 and 0.48 < j1 / j3 < 0.49"),
        ("cg", "j1 == j2 + 7 and (j3 + m2) % 50 == 3"),
        ("6j", "j3 == 1/2 and j6 <= 2"),
        ("9j", "j1 == j2 == j4 and j9 == 0"),
        ("real-gaunt", "m1 == 3 and j1 == j2"),
    ],
)
def test_a_thin_region_is_sampled_widely_at_large_j(quantity, text):
    symbol = SYMBOLS[quantity]
    cases = Where(parse(text), 10_000).region(symbol).sample(np.random.RandomState(0), 8_000, 10_000, 1000)
    assert parse(f"valid and {text}").holds(symbol, cases).all()
    two_js = symbol.two_js(cases)
    assert two_js.min() > 8_000
    assert len(set(two_js.tolist())) > 20


def test_fixed_labels_follow_from_the_selection_rules_too():
    where = Where(parse("m1 == 0 and m2 == 2 and j1 < 1/2 + j2"), None)
    assert where.region(SYMBOLS["3j"]).fixed_labels == {"m1": 0, "m2": 2, "m3": -2}
    assert len(some_cases(Where(parse("j1 + j2 < j3"), None).region(SYMBOLS["cg"]))) == 0
