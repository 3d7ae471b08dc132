"""`check --claims`: true identities are proved, false ones never are, and each gets the right words."""

import json
import shlex

import pytest
import tomli_w

QUICK = ("--max-weight", 4, "--samples", 60, "--jobs", 2)
ALL_FIVE, PASCAL = "m, n, k, i, j", "c(m, n, k, i, j-1) + c(m, n, k, i-1, j)"


def identity(variables, left, right, given=None, **more):
    return {"variables": variables, "left": left, "right": right, **({"given": given} if given else {}), **more}


PROVED = {
    "rule": identity("n, k", "binom(n+1, k+1)", "binom(n, k) + binom(n, k+1)"),
    "rule-x": identity("x t", "binom(x-1, t-1) + binom(x-1, t) - binom(x, t)", "0", "x >= 1"),
    "hockey": identity("n, r", "sum(r, n, binom(t, r))", "binom(n+1, r+1)"),
    "hockey-x": identity("x, t", "binom(x+t+1, x)", "sum(i2, 0, x, binom(t+i2, i2))"),
    "hockey-from-zero": identity("i2, y", "sum(x, 0, i2, binom(x, y))", "binom(i2+1, y+1)"),
    "alternating": identity("n, k", "sum(0, k, sign(t)*binom(n, t))", "sign(k)*binom(n-1, k)", "n >= 1"),
    "alternating-power": identity("N, x", "sum(j, 0, x, (-1)**j*binom(N+1, j))", "(-1)**x*binom(N, x)"),
    "seven-one": identity(ALL_FIVE, "c(m, n, k, i, j)", PASCAL, "in_range(m, n, k, i, j) and i + j > k"),
    "seven-one-shifted": identity(
        "a, b, r, x, y", "c(a,b,r,x+1,y) + c(a,b,r,x,y+1)", "c(a,b,r,x+1,y+1)", "in_range(a,b,r,x+1,y+1) and x+y+2 > r"
    ),
    "vandermonde": identity("a, b, n", "sum(0, n, binom(a, t)*binom(b, n-t))", "binom(a+b, n)"),
    "eq-4.4": identity(
        "m, n, k, p", "sum(0, m, c(m,n,k,t,p-t)*C(m,n,k,t,p-t))", "1", "k <= min(m, n) and k <= p <= m+n-k"
    ),
    "gauss": identity("x", "sum(1, x, t)", "x*(x+1)/2"),
    "constant": identity("", "binom(4, 2)", "6"),
}
FALSE = {
    "printed": identity(ALL_FIVE, "c(m, n, k, i, j)", PASCAL, "in_range(m, n, k, i, j)"),
    "edge": identity("n, k", "sum(0, k, sign(t)*binom(n, t))", "sign(k)*binom(n-1, k)"),
    "pole": identity("m", "m/m", "1"),
    "parity": identity("n", "sum(0, n//2, binom(n+1, 2*t))", "2**n"),
    "late": identity("m, n", "between(0, n, 37)", "1", "m == n + 1"),
    "very-late": identity("n", "min(n, 100000)", "n"),
    "one-point": identity("m, n", "delta(m, 397)*delta(n, 250)", "0"),
    "late-pole": identity("n", "(n-5000)/(n-5000)", "1"),
    "root": identity("n", "sqrt(n-1)*0", "0"),
    "constant": identity("", "binom(4, 2)", "7"),
    "lying-steps": identity("n", "n", "n+1", steps=[{"use": "lying-steps", "at": "n"}]),
}


def check(cli, tables, *words, code=0, name="mine.toml"):
    return cli("check", "--claims", cli.write(name, tomli_w.dumps(tables)), *QUICK, *words, code=code)


@pytest.mark.slow
def test_classical_identities_are_proved_with_no_help(cli):
    done = check(cli, PROVED)
    assert [name for name, result in cli.results().items() if "proved" not in result["evidence"]] == []
    assert f"{len(PROVED)} are proved for all indices" in done.stdout


@pytest.mark.slow
def test_false_identities_get_a_counterexample_and_advice(cli):
    done = check(cli, FALSE, code=1)
    results = cli.results()
    assert [name for name, r in results.items() if r["status"] != "fail" or "proved" in r["evidence"]] == []
    smallest = {name: result["counterexamples"][0] for name, result in results.items()}
    assert smallest["late"]["input"] == {"m": 39, "n": 38}
    assert smallest["very-late"]["input"] == {"n": 100001}
    advice = {name: result["advice"].partition(", it holds")[0] for name, result in results.items() if result["advice"]}
    hypotheses = {"printed": "i + j > k", "edge": "n > 0", "pole": "m > 0", "parity": "n % 2 == 0", "root": "n > 0"}
    hypotheses |= {"late-pole": "n != 5000"}
    assert {name: advice[name] for name in hypotheses} == {
        name: f"With the added hypothesis {text}" for name, text in hypotheses.items()
    }
    assert not {"late", "very-late", "constant", "lying-steps"} & advice.keys()
    assert all(text in done.stdout for text in advice.values())
    for name in ("very-late", "pole", "constant"):
        assert "differ" in cli(*shlex.split(smallest[name]["reproduce"])[1:], code=1).stdout


def test_what_holds_without_a_proof_says_just_that(cli):
    tables = {"square": identity("n", "n*n % 4", "n % 2"), "beyond-reach": identity("n", "min(n, 1000*1000)", "n")}
    done = check(cli, tables)
    for result in cli.results().values():
        assert result["message"].startswith("It holds in every case tried, but no proof was found")
        assert "proved" not in result["evidence"]
    assert "proved" not in done.stdout


def test_a_hypothesis_that_nothing_meets_is_no_pass(cli):
    assert "No case tried meets" in check(cli, {"empty": identity("n", "1", "0", "n < 0")}, code=3).stdout


def test_own_steps(cli):
    rule = PROVED["rule"]
    tables = {
        "rule": rule,
        "citing": identity("n", "binom(n+1, 3)", "binom(n, 2) + binom(n, 3)", steps=[{"use": "rule", "at": "n, 2"}]),
        "paper": PROVED["seven-one"] | {"steps": [{"use": "eq-7.1", "at": ALL_FIVE}]},
        "wrong": PROVED["hockey"] | {"steps": [{"use": "rule", "at": "n, r"}]},
        "hen": rule | {"steps": [{"use": "egg", "at": "n, k"}]},
        "egg": rule | {"steps": [{"use": "hen", "at": "n, k"}]},
        "on-sand": rule | {"steps": [{"use": "false", "at": "n"}]},
        "false": identity("n", "n", "0"),
    }
    check(cli, tables, "--only", "citing,paper,wrong,hen,on-sand", code=3)
    results = cli.results()
    assert [name for name, result in results.items() if result["proofs"]] == ["citing", "paper"]
    assert all("was rejected" in results[name]["message"] for name in ("wrong", "hen", "on-sand"))


@pytest.mark.slow
def test_an_implementation_is_judged_and_nothing_is_proved_of_it(cli):
    cli.write("code.py", "def coordinate(m, n, k, i, j): return 1")
    done = check(cli, {"mine": PROVED["seven-one"]}, "--impl", "code.py", "--json", code=1)
    (result,) = json.loads(done.stdout)["results"]
    cli(*shlex.split(result["counterexamples"][0]["reproduce"])[1:], code=1)
    cli.write("code.py", "def coordinate(m, n, k, i, j): return 0")
    assert "proved" not in check(cli, {"mine": PROVED["seven-one"]}, "--impl", "code.py").stdout


@pytest.mark.slow
def test_baselines_diff_and_the_settings_file(cli):
    tables = {"pole": FALSE["pole"]}
    cli.write("pyproject.toml", '[tool.cg-verify.check]\nclaims = "mine.toml"\n')
    cli.write("mine.toml", tomli_w.dumps(tables))
    cli("check", *QUICK, "--write-baseline", "known.toml", "--out", "before")
    check(cli, tables, "--baseline", "known.toml")
    check(cli, {"pole": identity("m", "m*(m-1)/(m*(m-1))", "1")}, "--baseline", "known.toml", "--out", "after", code=1)
    cli("diff", "before", "after", code=1)


@pytest.mark.parametrize("text", ["<script>alert(1)</script>", r"$\href{javascript:x}{<b>y}$ \$ \\$<b>$"])
def test_a_users_words_stay_text(cli, text):
    check(cli, {"mine": PROVED["constant"] | {"idea": text}}, name="$a&amp;b$.toml")
    for page in (cli.folder / "reports/latest").rglob("*.html"):
        html = page.read_text("utf-8")
        assert not any(markup in html for markup in ("<script>alert", "<b>", 'href="javascript', "a&amp;b"))
    assert text.replace("<", "&lt;").replace(">", "&gt;") in (page.parent / "mine.html").read_text("utf-8")
