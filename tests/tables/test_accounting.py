"""A pass accounts for every record, and numbers that are no coefficients are never accused."""

import json
import random
from datetime import date, timedelta

import pytest

from cg_verify.reference.labels import halved
from cg_verify.symbols.registry import SYMBOLS
from cg_verify.symbols.sampling import exhaustive

CG = SYMBOLS["cg"].exact
LABELS = [labels for labels in exhaustive(4, 1) if min(labels[:2]) > 0 and CG(labels)]
NAMES = ("j1", "j2", "j3", "m1", "m2", "m3")

# The suffix, the text before, a record with its labels L and its value V, and the text after.
LISTINGS = [
    ("c", "void t() {", "VERIFY(cg(<L>), <V>);", "}"),
    ("c", "void t() {", "row(<V>, cg(<L>));", "}"),
    ("c", "void t() {", 'same("case", coupling(<L>), <V>, 1e-12);', "}"),
    ("c", "void t() {", "x = cg(<L>); same(x, <V>);", "}"),
    ("c", "void t() {", "cg(<L>, &x); same(x, <V>);", "}"),
    ("c", "row t[] = {", "{<L>, <V>},", "};"),
    ("f90", "program p", "call same(cg(<L>), <V>)", "end"),
    ("f90", "t = reshape((/ &", "<L>, <V>, &", "/), (/7, 8/))"),
    ("py", "T = [", "(cg(<L>), <V>),", "]"),
    ("py", "T = [", "(<V>, <L>),", "]"),
]
EXPRESSIONS = ["0.5 + 1.0/7", "wanted", "f(2)", "g(1, 2, 3, 4, 5, 6) * h(7, 8)", "table[3]", "(a - b)"]


def chosen(seed, count=8):
    """Some labels, among them two with a negative value."""
    rng = random.Random(seed)
    return rng.sample(LABELS, count - 2) + rng.sample([labels for labels in LABELS if float(CG(labels)) < 0], 2)


def rows(cases, cells, header="", delimiter=","):
    lines = [[*NAMES, *header.split(",")]] if header else []
    lines += [[*map(halved, labels), *map(str, cells(labels))] for labels in cases]
    return "".join(f"{delimiter.join(line)}\n" for line in lines)


def decimal(labels):
    return [f"{float(CG(labels)):.7f}"]


def listing(form, cases, values):
    suffix, before, record, after = form
    body = (
        record.replace("<L>", ", ".join(map(str, labels))).replace("<V>", str(value))
        for labels, value in zip(cases, values, strict=True)
    )
    return "\n".join([before, *body, after]), f"table.{suffix}"


@pytest.mark.parametrize("form", LISTINGS, ids=lambda form: form[2])
def test_a_record_without_a_literal_value_is_pointed_to(audit, form):
    rng, cases = random.Random(form[2]), chosen(form[2])
    values = [float(CG(labels)) for labels in cases]
    assert audit(*listing(form, cases, values)).verdict == "pass"
    for expression in EXPRESSIONS:
        victim = rng.randrange(len(cases))
        report = audit(*listing(form, cases, [*values[:victim], expression, *values[victim + 1 :]]))
        assert report.verdict == "incomplete", expression
        assert {example.input["line"] for example in report.results[2].counterexamples} == {victim + 2}


@pytest.mark.parametrize(
    ("line", "verdict"),
    [
        ("CHECK_RELATIVE(cg(2, 2, 4, 0, 0, 0), a / b);", "incomplete"),
        ("double cg_1_1_2[2][2][3] = {{{1, 0, 0}, {0, R, 0}}, {{0, 0.7071068, 0}, {0, 0, 1}}};", "incomplete"),
        ("EXPECT_THROW(cg(2, 2, 4, 9, 0, 0), domain_error);", "pass"),
        ("warm = cg(2, 2, 4, 0, 0, 0);", "pass"),
        ("VERIFY(cg(j, 2, 4, 0, 0, 0), cg(2, j, 4, 0, 0, 0));", "pass"),
    ],
)
def test_code_beside_a_table_counts_only_if_it_holds_a_value(audit, line, verdict):
    cases = chosen(line)
    text, name = listing(LISTINGS[0], cases, [float(CG(labels)) for labels in cases])
    assert audit(f"{text}\n{line}\n", name).verdict == verdict


@pytest.mark.parametrize("missing", [{}, [], {"from": "elsewhere"}, None, "later"])
def test_json_without_a_value_is_accounted_for(audit, missing):
    entries = [(labels, float(CG(labels))) for labels in chosen(1)] + [(LABELS[0], missing)]
    for tree in ([[*labels, value] for labels, value in entries], {str(tuple(key)): value for key, value in entries}):
        report = audit(json.dumps(tree), "table.json")
        assert (report.verdict, report.results[2].not_run) == ("incomplete", 1)


def test_an_empty_cell_is_a_missing_value_unless_its_column_is_optional(audit):
    cases = chosen(2, 12)

    def verdict(header, empty):
        return audit(rows(cases, lambda x: decimal(x) + ([""] if x in empty else decimal(x)), header)).verdict

    assert [verdict("expected,computed", empty) for empty in (cases[:1], cases[:6], cases)] == ["incomplete"] * 3
    assert [verdict("cg,approx", empty) for empty in (cases[:1], cases[:6])] == ["incomplete", "pass"]


def test_a_named_value_is_not_cut_at_a_space(audit):
    lines = [" ".join(map("{}={}".format, (*NAMES, "cg"), (*map(halved, x), *decimal(x)))) for x in chosen(3)]
    assert [audit("\n".join(lines) + tail).verdict for tail in ("", " + 0.5")] == ["pass", "incomplete"]


def sign(labels):
    return -1 if float(CG(labels)) < 0 else 1


def parts(labels):
    square = abs(CG(labels).signed_square)
    return sign(labels), square.numerator, square.denominator


SPLITS = {
    "sgn,top,bottom": parts,
    "cg_numerator,cg_denominator": lambda x: (sign(x) * parts(x)[1], parts(x)[2]),
    "s,value": lambda x: ("+" if sign(x) > 0 else "-", abs(float(CG(x)))),
    "flag,cg": lambda x: (int(sign(x) < 0), abs(float(CG(x)))),
    "phase,square": lambda x: (sign(x), abs(CG(x).signed_square)),
    "coef,radicand": lambda x: (f"{sign(x)}/{parts(x)[2]}", parts(x)[1] * parts(x)[2]),
    "mantissa,exponent": lambda x: f"{float(CG(x)):e}".split("e"),
}


@pytest.mark.parametrize("header", SPLITS)
def test_a_part_of_a_value_is_never_accused(audit, header):
    mostly_ones = [labels for labels in LABELS if abs(float(CG(labels))) == 1][:9] + chosen(header, 3)
    for cases in (chosen(header, 2), chosen(header, 12), mostly_ones):
        assert audit(rows(cases, SPLITS[header], header)).verdict == "incomplete"
    assert audit(rows(chosen(header, 12), SPLITS[header]), order=",".join(NAMES)).verdict == "incomplete"


def test_a_sign_field_in_json_is_noticed_and_moves_no_column(audit):
    def report(value):
        records = [dict(zip(NAMES, x, strict=True), sign=sign(x), value=value(float(CG(x)))) for x in chosen(9)]
        return audit(json.dumps(records), "table.json")

    assert report(abs).verdict == "incomplete"
    assert "values in column 7" in report(float).routes[0].signature


def test_a_wrong_sign_in_a_column_of_its_own_is_not_passed_over(audit):
    cases = [labels for labels in LABELS if sign(labels) > 0][::9]
    text = rows(cases, lambda x: (-1 if x == cases[3] else 1, float(CG(x))), "sign,value")
    assert audit(text).verdict == "incomplete"


@pytest.mark.parametrize("record", ["VERIFY(cg(<L>), <V>);", "check_cg(<L>, <V>);"])
def test_parts_of_a_value_in_code_are_never_accused(audit, record):
    for count in (2, 12):
        cases = chosen(record, count)
        values = [", ".join(map(str, parts(labels))) for labels in cases]
        assert audit(*listing(("c", "", record, ""), cases, values)).verdict == "incomplete"


def test_a_whole_value_beside_its_parts_is_judged(audit):
    cases = chosen(4, 12)
    for wrong in ([], cases[:1], cases):
        text = rows(cases, lambda x, wrong=wrong: (*parts(x), float(CG(x)) / (3 if x in wrong else 1)), "sign,p,q,cg")
        report = audit(text)
        assert (report.results[1].cases, report.results[1].failures) == (len(cases), len(wrong))


@pytest.mark.parametrize("seed", range(12))
def test_other_numbers_apart_from_the_table_are_never_accused(audit, seed):
    rng = random.Random(seed)
    table = rows(chosen(seed, 12), decimal, rng.choice(["", "cg"]), " ")
    for title in ("Mesh sizes\n", "\nRun 2\n-----\n", "# timings\n", "\n", "Mesh\n4 4\n", "== a b c de fg ==\n"):
        most = rng.choice([9, 900, 60_000, 10**7])
        ends = [rng.choice([1, 0.25, most]) for _ in range(rng.randint(1, 4))]
        others = "".join(" ".join(map(str, [*sorted(rng.sample(range(most), 6)), end])) + "\n" for end in ends)
        report = audit(rng.choice([table + title + others, f"{title}{others}Coefficients\n{table}"]))
        assert (report.results[1].cases, report.results[1].failures) == (12, 0), report.summary
        assert "spreadsheet" not in report.summary


def test_numbers_under_another_key_are_never_accused(audit):
    tree = {"table": [[*labels, float(CG(labels))] for labels in chosen(5)], "mesh": [8, 16, 32, 64, 128, 256, 512]}
    assert audit(json.dumps(tree), "table.json").verdict == "incomplete"


@pytest.mark.parametrize("title", ["", "\n", "# more\n", "One more block\n"])
def test_a_wrong_row_fails_wherever_it_stands(audit, title):
    table, forbidden = rows(chosen(6, 12), decimal, "cg"), "1,1,3,0,0,0,0.5000000\n"
    assert audit(f"{table}{title}1,1,2,0,0,0,0.9000000\n").results[1].failures == 1
    assert audit(table + title + forbidden + rows(chosen(7, 3), decimal)).results[1].failures == 1


@pytest.mark.parametrize("seed", range(6))
def test_a_spreadsheet_is_blamed_only_for_dates_that_fractions_turn_into(audit, seed):
    rng, table = random.Random(seed), rows(chosen(seed), decimal, "cg")
    year, numerator = rng.randint(2001, 2035), rng.choice([1, 3, 5, 7])
    halves = rng.choice([date(year, numerator, 2), date(year, 2, numerator)])
    other = date(year, 6, 3) + timedelta(rng.randrange(25))
    for day, is_blamed in ((halves, True), (other, False)):
        for text in (day.isoformat(), f"{day:%d-%b}", (day - date(1899, 12, 30)).days):
            report = audit(f"{table}{text},1,{text},0,{text},{text},0.5\n")
            assert (report.verdict, "spreadsheet" in report.summary) == ("incomplete", is_blamed), text
    serial = (halves - date(1899, 12, 30)).days  # as labels, these happen to be valid
    assert "spreadsheet" in audit(f"{table}{serial},0,{serial},{serial},0,{serial},0.5\n").summary
    assert "spreadsheet" not in audit(f"{table}{halves} 10:11:12,1,2,3,4,5,6\n").summary


@pytest.mark.parametrize("times", [r"\otimes", r"\times", "x"])
def test_a_caption_may_name_the_factors_of_its_product(audit, times):
    lines = [rf"\caption{{$j_1 {times} j_2 = \frac32 {times} 1$}}", r"$J$ & $m_1$ & $m_2$ & $M$ & value \\"]
    block = [labels for labels in LABELS if labels[:2] == (3, 2)]
    lines += [" & ".join([*map(halved, labels[2:]), *decimal(labels)]) + r" \\" for labels in block]
    report = audit("\n".join(lines), "table.tex")
    assert (report.verdict, report.results[1].cases) == ("pass", len(block))
    assert audit("\n".join(lines).replace("-0.", "0.", 1), "table.tex").results[1].failures == 1


@pytest.mark.parametrize(
    ("suffix", "declaration"),
    [
        ("f90", "real(dp), parameter, dimension(n) :: {}_list = [{}]"),
        ("f90", "real(8),save::{}(8)=(/{}/)"),
        ("f90", "real(8) :: {}(8) = [real(8) :: {}]"),
        ("jl", "const {}::Vector{{Float64}} = [{}]"),
    ],
)
def test_arrays_for_columns_may_be_declared_with_types(audit, suffix, declaration):
    cases = chosen(declaration)

    def verdict(first):
        columns = [*zip(*cases, strict=True), [first, *(float(CG(labels)) for labels in cases[1:])]]
        lines = map(declaration.format, (*NAMES, "f"), (", ".join(map(str, cells)) for cells in columns))
        return audit("\n".join(lines), f"table.{suffix}").verdict

    assert [verdict(first) for first in (float(CG(cases[0])), 0.123456, "a + b")] == ["pass", "fail", "incomplete"]


@pytest.mark.parametrize("tolerances", [("EPS", 0), (1e-14, 0), ("2 * EPS", 0.0, 1e-12)])
def test_tolerances_may_be_names_in_some_records_and_numbers_in_others(audit, tolerances):
    cases = chosen(8, 9)

    def verdict(factor):
        values = [float(CG(labels)) * (factor if n == 1 else 1) for n, labels in enumerate(cases)]
        cells = [f"{value}, {tolerances[min(n, len(tolerances) - 1)]}" for n, value in enumerate(values)]
        return audit(*listing(("c", "", "RUN(status, coupling, (<L>, &out), <V>, FINE);", ""), cases, cells)).verdict

    assert (verdict(1), verdict(-1)) == ("pass", "fail")
