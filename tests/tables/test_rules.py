"""A pass accounts for the file, and a guess never accuses."""

import random
from decimal import Decimal

import numpy as np
import pytest

from cg_verify.audit.table import section
from cg_verify.errors import InputError
from cg_verify.reference.coupling import NAMES
from cg_verify.reference.labels import halved
from cg_verify.symbols.registry import SYMBOLS
from cg_verify.symbols.sampling import exhaustive
from cg_verify.symbols.signatures import ORDERS
from cg_verify.tables import batches

LABELS = [labels for labels in exhaustive(4, 1) if min(labels[:2]) > 0]
SOME = LABELS[::4]
HEADER = "j1,j2,J,m1,m2,M"
CG, THREE_J = SYMBOLS["cg"].exact, SYMBOLS["3j"].exact
FORMATS = (str, "{:.4f}", "{:.8f}", "{:.6e}", "{!r}")


def six(labels):
    return f"{float(CG(labels)):.6f}"


def table(names, *columns, labels=SOME):
    rows = (",".join([*map(halved, each), *(str(column(each)) for column in columns)]) for each in labels)
    return "\n".join([f"{HEADER},{names}"] * bool(names) + list(rows)) + "\n"


def foreign(rng, delimiter):
    width = rng.randint(1, 4)
    rows = (
        [n, *(rng.randint(1, 30) for _ in range(width)), f"{rng.uniform(2, 90):.5f}"] for n in range(rng.randint(5, 30))
    )
    return ["", "Values of another function", *(delimiter.join(map(str, row)) for row in rows), ""]


def random_table(seed, spoil):
    """The text, and the line of the value that may be spoiled."""
    rng = random.Random(seed)
    symbol, order = SYMBOLS[rng.choice(["cg", "3j"])], rng.choice(ORDERS[:3]).split(",")
    doubled, form, delimiter = rng.random() < 0.3, rng.choice(FORMATS), rng.choice([",", "\t", ";", "  "])
    abreast, copies, named = rng.choice([1, 1, 2, 3]), rng.choice([1, 1, 2]), rng.random() < 0.6
    chosen = rng.sample(LABELS, rng.randint(25, 60))
    victim = rng.choice([n for n, labels in enumerate(chosen) if "sqrt" in str(symbol.exact(labels))])
    column, how = rng.randrange(copies), rng.choice(["sign", "value", "nan", "zero", "text", "date"])
    records = []
    for n, labels in enumerate(chosen):
        passed, exact = dict(zip(NAMES, symbol.as_passed(labels), strict=True)), symbol.exact(labels)
        cells = [str(passed[name]) if doubled else halved(passed[name]) for name in order]
        write = form if form is str else lambda value: form.format(float(value))
        cells += [write(exact)] * copies
        if spoil and n == victim and how == "date":
            cells[0] = "2-Jan"
        elif spoil and n == victim:
            wrong = {"sign": write(-exact), "value": f"{float(exact) * 0.9:.8f}", "nan": "nan", "zero": "0"}
            cells[6 + column] = wrong.get(how, "O.5")
        records.append(delimiter.join(cells))
    lines = foreign(rng, delimiter) * (rng.random() < 0.4) + ["The coefficients"]
    lines += [delimiter.join([*order, *["expected", "computed"][:copies]] * abreast)] * named
    line = len(lines) + victim // abreast + 1
    lines += [delimiter.join(records[n : n + abreast]) for n in range(0, len(records), abreast)]
    return "\n".join(lines + foreign(rng, delimiter) * (rng.random() < 0.4)), line, len(chosen)


@pytest.mark.parametrize("seed", range(30))
def test_a_right_table_passes_whole_and_a_spoiled_one_never(audit, seed):
    text, _, rows = random_table(seed, False)
    report = audit(text)
    assert (report.verdict, report.results[1].cases) == ("pass", rows), report.summary
    text, line, _ = random_table(seed, True)
    report = audit(text)
    assert report.verdict != "pass"
    assert [example.input["line"] for result in report.results[1:3] for example in result.counterexamples] == [line]


@pytest.mark.parametrize("seed", range(10))
def test_a_right_table_in_an_unknown_order_never_fails(audit, seed):
    order = random.Random(seed).sample(range(6), 6)
    text = "\n".join(" ".join([*(halved(labels[n]) for n in order), six(labels)]) for labels in SOME)
    report = audit(text)
    assert report.results[1].failures == 0, report.summary
    assert audit(text, order=",".join(NAMES[n] for n in order)).verdict == "pass"


def scaled(labels):
    return f"{float(CG(labels)) / (labels.two_j3 + 1) ** 0.5:.6f}"


@pytest.mark.parametrize(
    ("name", "column", "verdict", "said"),
    [
        ("computed", lambda _: "nan", "fail", "NaN"),
        ("computed", lambda _: "0", "fail", "false zero"),
        ("computed", scaled, "fail", "column 8"),
        ("computed", lambda _: "#VALUE!", "incomplete", "could not be read"),
        ("b", lambda _: "nan", "incomplete", "but column 8 (b) was left out: it holds NaN"),
        ("b", lambda labels: 3 * float(CG(labels)), "incomplete", "another scale"),
        ("b", lambda labels: six(SOME[SOME.index(labels) - 1]), "incomplete", "not those of its rows"),
        ("b", lambda labels: f"{float(THREE_J(labels)):.6f}", "pass", "3j symbols in column 8"),
        ("3j", lambda labels: f"{float(THREE_J(labels)):.6f}", "pass", "3j symbols in column 8"),
        ("CG^2", lambda labels: f"{float(CG(labels)) ** 2:.6f}", "pass", "squares without signs in column 8"),
        ("b", lambda labels: hash(labels) % 97 * 1e-17, "pass", "not checked: column 8"),
        ("b", lambda _: "0.000", "incomplete", "only zeros"),
        ("imag", lambda _: "0.000", "pass", "not checked: column 8"),
        ("ms", lambda labels: hash(labels) % 97 / 7, "pass", "not checked: column 8"),
        ("reference", lambda _: "Edmonds", "pass", "not checked: column 8"),
    ],
)
def test_a_second_column_is_accounted_for(audit, name, column, verdict, said):
    report = audit(table(f"value,{name}", six, column))
    assert report.verdict == verdict, report.summary
    assert said in report.summary + report.routes[0].signature


def test_tables_side_by_side_may_start_with_their_values(audit):
    records = [",".join([six(labels), *map(halved, labels)]) for labels in SOME[:20]]
    rows = map(",".join, zip(records[:10], records[10:], strict=True))
    report = audit("\n".join([f"cg,{HEADER},cg,{HEADER}", *rows]))
    assert (report.verdict, report.results[1].cases) == ("pass", 20)


def test_a_doubted_column_can_be_skipped(audit):
    assert audit(table("a,b", six, lambda _: "nan"), columns=f"{HEADER},value,skip").verdict == "pass"


@pytest.mark.parametrize("date", ["2-Jan", "Jan-02", "2024-01-02 00:00:00", "1/2/2024", "02. Mrz", "45293"])
def test_dates_are_named(audit, date):
    header, rest = table("cg", six).split("\n", 1)
    report = audit(f"{header}\n{date},{date},1,{date},{date},1,1\n{rest}")
    assert report.verdict == "incomplete"
    assert "line 2: a spreadsheet has turned" in report.summary


def test_a_damaged_first_row_is_reported(audit):
    assert audit("1,1,two,nil,nil,nil,0.8165\n" + table("", six)).verdict == "incomplete"


def test_numbers_under_a_title_that_look_like_coefficients_are_not_passed_over(audit):
    report = audit(table("cg", six) + "Another block\n1,0,0.577350\n0,1,0.816497\n0,0,-0.707107\n")
    assert report.verdict == "incomplete"


def test_other_numbers_are_passed_over_and_cut_rows_are_not(audit):
    timings = "".join(f"{n / 7:.4f},{n / 3:.4f},{n * 1.7:.4f},{n / 13:.4f},{n / 9:.4f}\n" for n in range(10, 19))
    report = audit(f"{timings}\n{table('cg', six)}# timings\n{timings}")
    assert report.verdict == "pass"
    assert "(18 lines) were passed over" in report.summary
    for cut in ("1,1,2,0,0\n", "1,1\n", "1,1,2,0,0,0,?\n"):
        assert audit(f"{table('cg', six)}\n{cut * 3}").verdict == "incomplete"
    assert audit(table("cg", six) + "More rows\n" + "1,1,2,0,0,0\n" * 3).verdict == "incomplete"


def test_values_that_no_layout_explains_are_not_accused(audit):
    for column in (lambda labels: f"{hash(labels) % 89 / 97:.5f}", lambda _: 0):
        report = audit(table("", column))
        assert (report.verdict, report.findings) == ("incomplete", [])
        assert "not understood" in report.summary
        assert "--order" in report.summary
    assert audit(table("cg", lambda _: 0)).results[1].failures == sum(bool(CG(labels)) for labels in SOME)


def test_a_header_is_not_trusted_over_the_data(audit):
    text = "j1,m1,j2,m2,J,M,cg\n" + table("", six)
    report = audit(text)
    assert report.verdict == "incomplete"
    assert "--order j1,j2,j3,m1,m2,m3" in report.summary
    assert audit(text, order="j1,j2,j3,m1,m2,m3").verdict == "pass"
    assert audit("int,j1,j2,j3,m1,m2,m3,double\n" + table("", six)).verdict == "pass"


def test_one_row_that_is_right_only_in_an_unusual_order_names_the_flag(audit):
    with pytest.raises(InputError, match="fails with --order j1,m1,j2,m2,j3,m3"):
        audit("1,0,1,1,1,1,0.7071")
    assert audit("1,0,1,1,1,1,-0.7071").verdict == "pass"


@pytest.mark.parametrize(
    ("column", "said"),
    [(CG, "exactly"), (lambda x: f"{float(CG(x)):.1f}", "1 decimal."), (lambda x: f"{float(CG(x)):.4e}", "5 ")],
)
def test_a_pass_states_its_precision(audit, column, said):
    report = audit(table("cg", column))
    assert (report.verdict, report.routes[0].values_judged) == ("pass", len(SOME))
    assert said in report.summary


def test_causes_come_with_advice_that_works(audit):
    singles = table("cg", lambda labels: f"{np.float32(float(CG(labels))):.9f}")
    assert "--precision single" in audit(singles).summary
    assert audit(singles, precision="single").verdict == "pass"
    assert "squares without signs" in audit(table("cg", lambda labels: abs(CG(labels).signed_square))).summary
    long = table("cg", lambda labels: f"{Decimal(CG(labels).to_decimal(40)):.28f}")
    long += "1,1,1,1,0,1,0.7071067811865475244008443622"
    (example,) = audit(long).results[1].counterexamples
    assert example.expected.startswith("0.7071067811865475244008443621")
    assert "--atol 1e-28" in example.detail
    assert audit(long, atol=1e-28).verdict == "pass"


def test_gaps_and_repeats_are_remarks_that_fail_under_strict(audit):
    full = [labels for labels in LABELS if CG(labels)]
    assert audit(table("cg", six, labels=full), strict=True).verdict == "pass"
    assert audit(table("cg", six, labels=SOME)).remarks == []
    for labels, kind in ((full[:-1], "missing-entry"), ([*full, full[-1]], "repeated-row")):
        report = audit(table("cg", six, labels=labels))
        assert (report.verdict, [remark.kind for remark in report.remarks]) == ("pass", [kind])
        assert SYMBOLS["cg"].name(full[-1]) in report.remarks[0].text
        assert audit(table("cg", six, labels=labels), strict=True).verdict == "fail"


def test_the_real_basis_is_judged(audit):
    real = SYMBOLS["real"]
    entries = real.block_entries(2, 2, 4) + real.block_entries(2, 4, 4)
    text = table("value", lambda labels: float(real.exact(labels)), labels=entries)
    assert audit(text, basis="real").verdict == "pass"
    assert audit(text + "1,1,2,0,0,0,0.5", basis="real").results[1].failures == 1


@pytest.mark.parametrize("form", ["{:.3f}", "{:.5e}", "{:.7g}", "{!r}", "{:.25f}"])
@pytest.mark.parametrize("quantity", ["cg", "3j"])
def test_bulk_judging_changes_no_outcome(audit, monkeypatch, form, quantity):
    rng, symbol = random.Random(form), SYMBOLS[quantity]
    lines = [f"{HEADER},{quantity}"]
    for labels in LABELS:
        error = rng.choice([0, 0, 0, 1]) * rng.uniform(-1, 1) * 10.0 ** rng.randint(-16, -3)
        lines.append(
            ",".join([*map(halved, symbol.as_passed(labels)), form.format(float(symbol.exact(labels)) + error)])
        )
    bulk = audit("\n".join(lines))
    monkeypatch.setattr(section, "FEWEST_IN_BULK", len(lines) + 1)
    alone = audit("\n".join(lines))
    assert (bulk.results, bulk.routes, bulk.findings) == (alone.results, alone.routes, alone.findings)


@pytest.mark.parametrize("delimiter", [",", "\t", " "])
def test_a_long_table_hides_nothing(audit, monkeypatch, delimiter):
    monkeypatch.setattr(batches, "LINES", 70)
    lines = table("cg", six, labels=LABELS * 2).splitlines()
    assert audit("\n".join(lines).replace(",", delimiter)).results[1].cases == 2 * len(LABELS)
    lines[99], lines[169], lines[170] = "1,1,2,0,0,0,0.816597", "1,1,2,0,0,0", "0.816497,1,1,2,0,0,0,0.816497"
    lines[239], lines[309] = "", "1,1,2,0,0,0,0.8.1"
    report = audit("\n".join(lines).replace(",", delimiter))
    found = [[example.input["line"] for example in result.counterexamples] for result in report.results[1:3]]
    assert found == [[100], [170, 171, 310]]
    assert report.results[1].cases == 2 * len(LABELS) - 4
