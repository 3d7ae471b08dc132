"""A malformed file of identities gets one message, with its key and its cause."""

import pytest
import tomli_w

from cg_verify.check.settings import CheckSettings
from cg_verify.errors import InputError

SOUND = {"variables": "n", "left": "n", "right": "n"}
NINES = "9" * 3000


def claims_of(tmp_path, data):
    (path := tmp_path / "mine.toml").write_bytes(data)
    return CheckSettings(claims=str(path), max_weight=3).catalogue.claims


def refusal(tmp_path, data):
    with pytest.raises(InputError) as caught:
        claims_of(tmp_path, data)
    (message,) = str(caught.value).splitlines()
    assert len(message) < 300
    return message


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("left", 3, "left"),
        ("variables", ["n"], "variables"),
        ("variables", "n, n", "twice"),
        ("variables", "binom", "cannot be the name"),
        ("variables", "n a b d e f g h i j k", "limit of 10"),
        ("rigth", "n", "Did you mean right"),
        ("left", "n^2", "a**b"),
        ("left", "0.5*n", "left: '0.5' is not exact"),
        ("left", "", "left: it is no formula"),
        ("left", "2n", "left: it is no formula"),
        ("left", "q", "left: q is none of the variables"),
        pytest.param("left", "q" * 3000, "left: qqq", id="long-name"),
        ("left", "binomial(n, 1)", "Did you mean binom"),
        ("left", "binom(n)", "takes 2 arguments"),
        ("left", "n > 1", "is a condition"),
        ("given", "n", "given: 'n' is an integer"),
        ("given", "(n, 0) < (n, 1)", "given: cannot read"),
        ("left", "__import__('os').mkdir('ran')", "left: cannot read"),
        ("left", "__import__('os')", "no function __import__"),
        ("left", "[n for n in (1, 2)]", "cannot read"),
        ("left", "weyl(n, 0, 0)", "for proofs only"),
        pytest.param("left", "9" * 5000, "limit of 4,000", id="long-number"),
        ("left", "9**9**9", "left: '9 ** 9' is a number, where an integer is needed"),
        ("left", "((9**999)**999)**999", "bits"),
        pytest.param("left", f"2**{NINES}", "bits", id="long-exponent"),
        ("left", "factorial(1000000000)", "beyond 20,000"),
        ("left", "sum(0, 1000000000000, t)", "terms"),
        ("left", "sum(a, 0, 999, sum(b, 0, 999, sum(0, 999, 1)))", "terms"),
        ("left", "sum(0, 19999, factorial(t)*binom(20000, t))", "too"),
        ("left", "sum(1, 199999, 1/t**9000)", "too"),
        ("left", "sum(a,0,1,sum(b,0,1,sum(d,0,1,sum(0,1,1))))", "limit of 3"),
        pytest.param("left", "(" * 1000 + "n" + ")" * 1000, "left: ", id="brackets"),
        pytest.param("left", "-" * 3000 + "n", "left: ", id="signs"),
        ("steps", [{"use": "eq-71"}], "Did you mean"),
        ("steps", [{"use": "eq-7.1", "sum": "x"}], "exactly one"),
        ("steps", [{"use": "eq-7.1", "times": "open('x')"}], "steps: times: "),
        ("steps", [{"sum": "<b>"}], "steps: sum: "),
        ("induction", "n/2", "induction: "),
    ],
)
def test_a_bad_value(tmp_path, key, value, words):
    message = refusal(tmp_path, tomli_w.dumps({"mine": SOUND | {key: value}}).encode())
    assert "mine.toml: [mine]: " in message
    assert words in message


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "no identity"),
        (b"left = n", "not TOML"),
        (b'left = "n"', "[left]: it must be a table"),
        (b'[a]\nvariables = "n"\nleft = "n"', "[a]: right: it is missing"),
        (b'[eq-1.2]\nleft = "n"', "needs quotes"),
        (b'["../up"]', "[../up]: a key has"),
        (b"[lemma]", "call it lemma-1"),
        (b"[a]\n[A]", "only in case"),
        (b"# caf\xe9\n", "not UTF-8"),
        pytest.param(b"a = " + b"[" * 50_000, "mine.toml: ", id="arrays"),
        pytest.param(b"#" * 300_000, "limit of 256", id="large"),
    ],
)
def test_a_bad_file(tmp_path, data, words):
    assert words in refusal(tmp_path, data)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows(tmp_path, encoding):
    assert list(claims_of(tmp_path, tomli_w.dumps({"a": SOUND}).replace("\n", "\r\n").encode(encoding))) == ["a"]


def test_the_command_writes_nothing_for_a_bad_file(cli):
    cli.write("mine.toml", tomli_w.dumps({"a": SOUND | {"left": "__import__('os').mkdir('ran')"}}))
    assert "mine.toml: [a]: left: cannot read" in cli.refused("check", "--claims", "mine.toml")
    assert [path.name for path in cli.folder.iterdir()] == ["mine.toml"]
