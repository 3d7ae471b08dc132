import json
from fractions import Fraction
from importlib.resources import files

import jsonschema
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cg_verify import SignedRoot
from cg_verify.errors import InputError
from cg_verify.tables.cells import read_label, read_value

HEADER = "j1,m1,j2,m2,J,M,cg\n"
HALF = "0.5,0.5,0.5,-0.5,1,0,"
TWO_SEVENTHS = "2,2,2,-2,2,0,"
LONG = f"{HEADER}{HALF}0.7071067811865476\n1,0,1,0,2,0,0.816496580927726\n1,1,1,1,2,2,1\n"
FOUR = f"{HEADER}1,0,1,0,2,0,0.8165\n1,1,1,-1,2,0,0.4082\n"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (FOUR + HALF + "0.7071", None),
        (FOUR + "1,0,1,1,1,1,(0.7071)\n1,1-,1,1,1,0,0.7071-", None),
        (FOUR + HALF + "0.7072", "last digit"),
        (FOUR + HALF + "0.7", "fewer digits"),
        (FOUR + HALF + "0.5000", "square instead of the root"),
        (FOUR + HALF + "0.70710679", "last digit"),
        (FOUR + HALF + "nan", ""),
        (FOUR + "1,0,1,1,2,1,0.7071\n1,1,1,1,2,1,1.0000", "one label off"),
        (FOUR + "1,0,1,0,3,0,0\n-1,0,1,0,1,0,0.0", None),
        (FOUR + "1,0,1,0,4,0,0.1234", "triangle"),
        (FOUR + "1,0,1,0,2,0,0.8265", "same labels are also at line 2"),
        (FOUR + "10,10,10,-10,20,0,0", None),
        (LONG + TWO_SEVENTHS + "0.5345224838248491", None),
        (LONG + TWO_SEVENTHS + f"{0.5345224838248488:.30f}", None),
        (LONG + TWO_SEVENTHS + "0.534522483824848769369106961760", None),
        (LONG + TWO_SEVENTHS + "0.534522483824848769369206961760", "precision"),
        (LONG + "1,0,1,0,1,0,-2.8e-17\n1.5,1.5,0.5,-0.5,2,1,0.5", None),
        (LONG + TWO_SEVENTHS + "0", ""),
        (LONG + TWO_SEVENTHS + "1", "fewer digits"),
        (LONG + TWO_SEVENTHS + "0.5", "fewer digits"),
        (f"{HEADER}{HALF}sqrt(1/2)\n1,0,1,0,2,0,sqrt(2/3)\n{TWO_SEVENTHS}0.5", "fewer digits"),
        (f"{HEADER}{HALF}7.07107e-01\n30,30,30,-30,60,0,9.99999e-17", ""),
        (f"j1,m1,j2,m2,J,M,exact,decimal\n{HALF}sqrt(1/2),0.7171", ""),
        (f"j1,m1,j2,m2,J,M,exact,decimal\n{HALF}sqrt(1/3),0.7071", ""),
    ],
)
def test_precision_and_causes(audit, text, cause):
    report = audit(text)
    assert report.verdict == ("pass" if cause is None else "fail")
    if cause is not None:
        (example,) = report.results[1].counterexamples
        assert example.input["line"] == len(text.splitlines())
        assert example.got in text.splitlines()[-1].split(",")
        assert cause in example.detail


def test_two_readings_with_different_verdicts_name_the_flag(audit):
    text = f"{HEADER}1,1,1,1,2,2,1\n{HALF}1/2\n"
    with pytest.raises(InputError, match="passes with --values signed-squares, and fails with --values plain"):
        audit(text)
    assert [audit(text, values=how).verdict for how in ("signed-squares", "plain")] == ["pass", "fail"]


@pytest.mark.parametrize(
    "text", ["", HEADER, "just words\n", "[]", "1 1 1 -1 0 0\n2 0 2 2 2 2\n", '{"a": 1}', "6j(1 1 1 1 1 1)"]
)
def test_no_rows_is_no_pass(audit, text):
    assert audit(text).verdict == "incomplete"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (FOUR + "1e12,0,1e12,0,1e12,0,0.1", "line 4: a label is beyond the limit of 100,000"),
        (FOUR + HALF + "1" * 600_000, "characters in a number"),
        (FOUR + HALF + "(" * 100 + "1" + ")" * 100, "levels of nesting"),
        (FOUR + HALF + "((9^200)^200)^200", "characters in a number"),
        ("x" * 10_000_001, "characters in a line"),
        ("[" * 100_000, "levels of nesting"),
        ('[{"j1": 1,', "not valid JSON"),
        (b"PK\x03\x04 broken", "not a readable xlsx"),
        (bytes(range(256)) * 4 + bytes(64), "binary data"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "bytes",
)
def test_limits_and_damage(audit, content, message):
    with pytest.raises(InputError, match=message):
        audit(content, name="table.json")


SPELLINGS = [
    "sqrt({p}/{q})",
    "Sqrt[{p}/{q}]",
    "({p}/{q})^(1/2)",
    "[{p}/{q}]^(1/2)",
    "√({p}/{q})",
    "sqrt({pq})/{q}",
    "{p}/Sqrt[{pq}]",
    "1/{q}*{pq}^(1/2)",
    "sqrt({p})/sqrt({q})",
    "({p} Sqrt[1/{pq}])",
    "{p}^(3/2)/({p}*{q}**0.5)",
    "√{pq}/{q}",
    "{q}^(-1/2)√{p}",
    r"$\sqrt{{\frac{{{p}}}{{{q}}}}}$",
    "math.sqrt({p}.0 / {q}.0)",
]


@given(
    st.integers(1, 10**30),
    st.integers(1, 10**30),
    st.sampled_from(["", "+", "-", "−", "- "]),
    st.sampled_from(SPELLINGS),
)
def test_every_radical_round_trips(p, q, sign, spelling):
    value = SignedRoot(Fraction(p if sign in "+" else -p, q))
    assert read_value(sign + spelling.format(p=p, q=q, pq=p * q)) == value
    assert read_value(str(value)) == value or float(read_value(str(value))) == float(value)


@given(st.floats(-1, 1), st.sampled_from("eEdD"), st.sampled_from(".,"))
def test_every_decimal_round_trips(value, letter, point):
    assert float(read_value(f"{value:.16e}".replace("e", letter).replace(".", point))) == value


@given(st.integers(-2000, 2000))
def test_every_label_round_trips(twice):
    spellings = (
        f"{twice}/2",
        f"{twice / 2:+.2f}",
        f" {twice / 2} ".replace(".", ",").replace("-", "−"),
        f"{twice / 2:E}",
    )
    assert {read_label(text) for text in spellings} == {twice}


PIECES = st.sampled_from(
    [*'0123,;\t \n\n-./()[]{}<>|="#e^√:', "1/2", "0.5", "sqrt", "j1", "3j(", HEADER, HALF, "1 1 2 0 0 0 "]
)


@pytest.mark.slow
@settings(max_examples=400)
@given(st.one_of(st.binary(max_size=60), st.text(max_size=60), st.lists(PIECES, max_size=50).map("".join)))
def test_any_content_gives_a_result_or_a_clear_error(audit, content):
    try:
        outcome = audit(content).summary
    except InputError as error:
        outcome = str(error)
    assert outcome
    assert "\n" not in outcome


@pytest.mark.parametrize("words", ["0 0", "3 4 --k 2 --3j", "--max-j 3/2", "--vectors --max-j 10 --3j", "--vectors"])
@pytest.mark.parametrize("form", ["csv", "json"])
def test_every_export_passes_its_own_audit(cli, audit, words, form):
    text = cli("table", *words.split(), "--format", form).stdout
    report = audit(text)
    assert (report.verdict, report.results[1].cases) == ("pass", len(text.splitlines()) - (1 if form == "csv" else 2))
    assert "signed squares" in report.routes[0].signature
    assert "values in" in report.routes[0].signature
    if form == "json":
        jsonschema.validate(
            json.loads(text), json.loads(files("cg_verify.tables").joinpath("table.schema.json").read_text())
        )
        assert ("why" in json.loads(text)["rows"][0]) == ("--vectors" in words)


def test_latex_export(cli, audit):
    text = cli("table", 1, 1, "--format", "latex").stdout
    assert (
        r"$\frac{1}{2}$ & $\frac{1}{2}$ & $0$ & $-\frac{1}{2}$ & $\frac{1}{2}$ & $0$ & $-\sqrt{\frac{1}{2}}$ \\" in text
    )
    assert audit(text).results[1].cases == 6


def test_a_tables_text_stays_text(cli):
    cli.write("t.csv", FOUR + HALF + "0.9\n1,1,1,1,2,2,<script>\x1b[2J")
    done = cli("audit", "t.csv", code=1)
    assert "\x1b" not in done.stdout
    assert "&lt;script&gt;" in (cli.folder / "reports/latest/index.html").read_text(encoding="utf-8")
    assert cli.results()["rows"]["counterexamples"][0]["input"]["line"] == 4
