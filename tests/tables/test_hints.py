"""A pass claims no more digits than agree, and a flag that is hinted at excuses only what the hint speaks of."""

import json
import random
import re
import shlex
from decimal import Decimal, localcontext
from itertools import product

import numpy as np
import pytest

from cg_verify.errors import InputError
from cg_verify.reference.labels import halved
from cg_verify.symbols.registry import SYMBOLS
from cg_verify.symbols.sampling import exhaustive

CG = SYMBOLS["cg"].exact
LABELS = [labels for labels in exhaustive(5, 1) if min(labels[:2]) > 0 and "sqrt" in str(CG(labels))]
HEADER = "j1,j2,j3,m1,m2,m3,cg\n"


@pytest.fixture(autouse=True)
def long_decimals():
    with localcontext(prec=80):
        yield


def exact(labels, symbol="cg"):
    return Decimal(SYMBOLS[symbol].exact(labels).to_decimal(70))


def table(cases, values, header=HEADER):
    return header + "".join(f"{','.join(map(halved, x))},{value}\n" for x, value in zip(cases, values, strict=True))


def flags_in(text):
    """Reads the flags in a hint as settings."""
    found = re.findall(r"--([a-z-]+) ('[^']*'|[^\s]*[^\s.,;)])", text)
    settings = {name.replace("-", "_"): shlex.split(value)[0] for name, value in found}
    return {name: float(value) if name in ("atol", "rtol") else value for name, value in settings.items()}


def wrong_lines(report):
    return [example.input["line"] for example in report.results[1].counterexamples]


def claimed_error(summary, value):
    """Returns the largest error that the verdict's claim leaves room for."""
    claim = summary.partition("The values judged agree ")[2]
    first_digit = min(value.adjusted() + 1, 0)
    if claim == "exactly.":
        return 0
    if claim == "to double precision only.":
        return Decimal(10) ** (first_digit - 15) / 2
    if found := re.fullmatch(r"to (\d+) (decimal|significant digit)s?\.", claim):
        return Decimal(10) ** ((0 if found[2] == "decimal" else first_digit) - int(found[1])) / 2
    atol, rtol = re.fullmatch(r"to within (\S+)(?: \+ (\S+)\*\|exact\|)?\.", claim).groups("0")
    return Decimal(atol) + Decimal(rtol) * abs(value)


@pytest.mark.parametrize("seed", range(40))
def test_a_pass_claims_no_more_than_every_value_bears_out(audit, seed):
    rng = random.Random(seed)
    cases, digits = rng.sample(LABELS, rng.choice([10, 70])), rng.choice([3, 6, 9, 10, 12, 17, 24, 40])
    form = f".{digits}{rng.choice('fe')}"
    values = [format(exact(labels), form) for labels in cases]
    settings = rng.choice([{}, {}, {"atol": 1e-3}, {"precision": "single"}, {"atol": 0.0, "rtol": 1e-9}])
    for n in rng.sample(range(len(cases)), rng.choice([0, 1, len(cases)])):
        error = Decimal("1e-10" if settings else "4e-11") * rng.choice([0, 1])
        values[n] = format(Decimal(float(exact(cases[n]) * (1 + error))), form)
    report = audit(table(cases, values), **settings)
    assert report.verdict == "pass", report.summary
    for labels, text in zip(cases, values, strict=True):
        assert abs(Decimal(text) - exact(labels)) <= claimed_error(report.summary, exact(labels)), report.summary


@pytest.mark.parametrize(
    ("last", "claim"),
    [(lambda x: f"{x:.35f}", "35 decimals"), (float, "double precision"), (lambda x: f"{float(x):.35f}", "double")],
)
def test_one_short_value_limits_the_claim(audit, last, claim):
    values = [*(f"{exact(labels):.35f}" for labels in LABELS[:9]), last(exact(LABELS[9]))]
    assert f"agree to {claim}" in audit(table(LABELS[:10], values)).summary


def test_zero_is_no_rounding_among_exact_values(audit):
    cases = [*LABELS[:70], (30, 30, 60, 30, -30, 0)]
    assert wrong_lines(audit(table(cases, [*map(CG, cases[:-1]), 0]))) == [72]


def test_digits_below_the_smallest_double_are_judged(audit):
    cases = [*LABELS[:9], (1400, 1400, 2800, 1400, -1400, 0)]
    values = [f"{exact(labels):.5e}" for labels in cases[:-1]]
    assert wrong_lines(audit(table(cases, [*values, f"{exact(cases[-1]):.5e}"]))) == []
    assert wrong_lines(audit(table(cases, [*values, f"{3 * exact(cases[-1]):.5e}"]))) == [11]


def slightly_and_badly_wrong(audit, cases, write, slightly, badly, header=HEADER, symbol="cg"):
    """Spoils the first two values, follows the hint for the first, and returns it with the lines that still fail."""
    values = [exact(labels, symbol) for labels in cases]
    text = table(cases, [slightly(values[0]), badly(values[1]), *map(write, values[2:])], header)
    report = audit(text)
    assert wrong_lines(report)[:2] == [2, 3]
    hint = report.results[1].counterexamples[0].detail
    return hint, wrong_lines(audit(text, **flags_in(hint)))


@pytest.mark.parametrize("digits", [4, 8, 23, 30, 60])
def test_the_hint_for_a_last_digit_excuses_no_earlier_digit(audit, digits):
    unit = Decimal(10) ** -digits

    def off_by(units):
        return lambda value: f"{value.quantize(unit) + units * unit:f}"

    cases = random.Random(digits).sample(LABELS, 12)
    hint, still_wrong = slightly_and_badly_wrong(audit, cases, off_by(0), off_by(1), off_by(3))
    assert (flags_in(hint), still_wrong) == ({"atol": float(unit), "rtol": 0}, [3])


def test_the_hint_for_a_last_digit_excuses_no_small_value(audit):
    cases = [LABELS[0], *((n, n, 2 * n, n, -n, 0) for n in range(40, 30, -1))]
    hint, still_wrong = slightly_and_badly_wrong(
        audit, cases, "{:.5e}".format, lambda x: f"{x + Decimal('1e-6'):.5e}", lambda x: f"{2 * x:.5e}"
    )
    assert (flags_in(hint)["atol"], still_wrong) == (0, [3])


def test_the_hint_for_a_symbol_with_a_natural_size_names_that_unit(audit):
    cases = [(2 * n, 2 * n, 2 * n, 2 * n, 2 * n, 2 * k) for n in (7, 9) for k in range(1, 6)]
    hint, still_wrong = slightly_and_badly_wrong(
        audit,
        cases,
        "{:.30f}".format,
        lambda x: f"{x + Decimal('1e-30'):.30f}",
        lambda x: f"{x + Decimal('1e-26'):.30f}",
        "a,b,c,d,e,f,6j\n",
        "6j",
    )
    assert ("natural size" in hint, still_wrong) == (True, [3])


def test_the_hint_for_single_precision_says_what_each_flag_allows(audit):
    def single(value):
        return f"{np.float32(value):.10f}"

    hint, still_wrong = slightly_and_badly_wrong(
        audit, LABELS[:12], single, single, lambda x: single(x * Decimal("1.00001"))
    )
    assert still_wrong == [3]
    assert "--precision single allows as much as 1e-06 + 0.0001*|exact|" in hint
    assert "--precision" not in audit(table(LABELS[:12], map(single, map(exact, LABELS[:12]))), rtol=1e-9).summary


@pytest.mark.parametrize("digits", [9, 16, 28])
def test_a_mistyped_digit_is_not_blamed_on_single_precision(audit, digits):
    write, cases = f"{{:.{digits}f}}".format, random.Random(digits).sample(LABELS, 12)
    hint, still_wrong = slightly_and_badly_wrong(
        audit, cases, write, lambda x: write(x + Decimal("7e-9")), lambda x: write(x + Decimal("3e-8"))
    )
    assert ("single" in hint, still_wrong) == (False, [3])


def test_a_short_or_zero_value_is_given_no_cause_by_chance(audit):
    cases = [(16, 16, 32, 16, -16, 0), *LABELS[:20]]
    for form, wrong in ((".5f", "0.00000"), (".1f", "0.7")):
        report = audit(table(cases, [wrong, *(format(exact(labels), form) for labels in cases[1:])]))
        assert [example.detail for example in report.results[1].counterexamples] == [""]


@pytest.mark.parametrize("factor", [lambda x: (-1) ** ((x[0] + x[1] - x[2]) // 2), lambda x: (x[2] + 1) ** -0.5])
def test_the_hinted_convention_excuses_no_wrong_value(audit, factor):
    cases = LABELS[::9]
    values = [float(CG(labels)) * factor(labels) for labels in cases]
    flags = flags_in(audit(table(cases, values)).findings[0].example.detail)
    assert audit(table(cases, values), **flags).verdict == "pass"
    for error in (-1, 1 + 1e-8):
        assert wrong_lines(audit(table(cases, [values[0] * error, *values[1:]]), **flags)) == [2]


def test_the_hinted_layout_excuses_no_wrong_value(audit):
    cases, misleading = LABELS[::9], "j1,m1,j2,m2,j3,m3,cg\n"
    values = [float(CG(labels)) for labels in cases]
    flags = flags_in(audit(table(cases, values, misleading)).summary)
    assert audit(table(cases, values, misleading), **flags).verdict == "pass"
    assert wrong_lines(audit(table(cases, [-values[0], *values[1:]], misleading), **flags)) == [2]


def test_the_flag_that_decides_between_two_readings_excuses_no_wrong_value(audit):
    text = f"{HEADER}1,1,2,1,1,2,1\n1,1,2,1,0,1,1/2\n"
    with pytest.raises(InputError, match="passes with") as stop:
        audit(text)
    flags = flags_in(str(stop.value).partition("and fails")[0])
    assert audit(text, **flags).verdict == "pass"
    assert wrong_lines(audit(f"{text}1,1,2,0,0,0,1/3\n", **flags)) == [4]


def test_skipping_a_doubted_column_excuses_no_other(audit):
    text = table(LABELS[:12], (f"{float(CG(labels))},nan,nan" for labels in LABELS[:12]), f"{HEADER.strip()},p,q\n")
    assert "Name it value or skip with --columns" in audit(text).summary
    assert "column 9 (q) was left out" in audit(text, columns="j1,j2,j3,m1,m2,m3,value,skip").summary


def test_the_hinted_order_of_six_labels_excuses_no_wrong_value(audit):
    six_j = SYMBOLS["6j"].exact
    cases = [x for x in product((2, 4), repeat=6) if six_j(x)]
    shuffled, values = [(a, b, d, c, e, f) for a, b, c, d, e, f in cases], [float(six_j(x)) for x in cases]
    flags = flags_in(audit(table(shuffled, values, "")).summary.partition("and fits")[2])
    assert audit(table(shuffled, values, ""), **flags).verdict == "pass"
    assert wrong_lines(audit(table(shuffled, [values[0] * 1.0001, *values[1:]], ""), **flags)) == [1]


def test_the_flags_for_an_array_excuse_no_wrong_value(audit):
    block = [[[float(CG((2, 2, 2, a, b, c))) for c in (-2, 0, 2)] for b in (-2, 0, 2)] for a in (-2, 0, 2)]
    flags = {"axes": "m1,m2,m3", "m_order": "ascending", "basis": "complex"}
    assert audit(json.dumps(block), "block.json", **flags).verdict == "pass"
    block[1][2][2] *= 1 + 1e-8
    assert audit(json.dumps(block), "block.json", **flags).results[1].failures == 1
