import shlex
import subprocess
import sys

import pytest

QUICK = ("--max-weight", 3, "--samples", 2)
RIGHT = """
from math import comb

def binom(a, b):
    return comb(a, b) if 0 <= b <= a else 0

def right(m, n, k, i, j):
    assert 0 <= i <= m and 0 <= j <= n and 0 <= k <= min(m, n) and k <= i + j <= m + n - k
    return sum((-1) ** l * binom(i + j - k, i - l) * binom(m - l, k - l) * binom(n - k + l, l) for l in range(k + 1))

coordinate = right
"""


def implementation(cli, extra=""):
    return cli.write("mine.py", RIGHT + extra)


@pytest.fixture(scope="module")
def quick(module_cli):
    module_cli("check", *QUICK, "--jobs", 2)
    return module_cli


def test_the_report_has_every_claim_and_symmetry(quick):
    results = quick.results()
    assert len(results) == 50
    assert all(result["status"] == "pass" and result["cases"] for result in results.values())
    assert len({part["id"] for part in results["regge-72"]["parts"]}) == 72
    assert {part["exhaustive_cases"] for part in results["regge-72"]["parts"]} == {
        sum((m + 1) * (n + 1) - k * (k + 1) for m in range(4) for n in range(4) for k in range(min(m, n) + 1))
    }
    assert results["wigner-racah"]["measurements"]["Fewest agreeing digits"] >= 99
    assert {page.stem for page in (quick.folder / "reports/latest/claims").iterdir()} == set(results)
    assert [path.name for path in quick.folder.iterdir()] == ["reports"]


def test_proved_claims(quick):
    unproved = {name for name, result in quick.results().items() if "proved" not in result["evidence"]}
    natures = {name: result["nature"] for name, result in quick.results().items() if result["nature"] != "theorem"}
    definitions = dict.fromkeys(("def-4.3", "prop-4.7", "eq-9.6"), "definition")
    assert natures == definitions | dict.fromkeys(("ex-5.1", "ex-10.2"), "example")
    assert unproved == set(natures)
    assert "45 are proved for all indices, and no proof is needed for 3 definitions" in quick.report()["summary"]


def test_errata_and_notes_are_confirmed_at_run_time(quick):
    results = quick.results()
    errata = {name: result["erratum"] for name, result in results.items() if result["erratum"]}
    counts = {name: erratum["printed_failures"] for name, erratum in errata.items()}
    assert counts == {"eq-7.1": 825, "eq-7.2": 1155, "eq-7.3": 1155, "eq-7.4": 825, "eq-7.5": 825}
    quick(*shlex.split(errata["eq-7.2"]["counterexample"]["reproduce"])[1:], code=1)
    notes = {name: [note["confirmed"] for note in r["notes"]] for name, r in results.items() if r["notes"]}
    assert notes == {"prop-4.9": [True], "thm-4.10": [True, True], "eq-7.4": [True], "prop-8.2": [True]}
    assert [errata[name]["hypothesis"] for name in ("eq-7.2", "eq-7.3")] == ["i<m", "j<n"]
    assert {name: erratum["needed_cases"] for name, erratum in errata.items()} == counts


@pytest.mark.slow
def test_results_do_not_depend_on_jobs(cli):
    impl = implementation(cli, "def coordinate(*t): return right(*t) + (t[0] % 3 == 2)")
    for jobs in (1, 3):
        cli("check", "--only", "eq-7.*,prop-8.3", *QUICK, "--impl", impl, "--jobs", jobs, "--out", jobs, code=1)
    assert cli.report("1") == cli.report("3")


@pytest.mark.slow
def test_pytest_writes_the_same_report(cli, checkout):
    command = [sys.executable, "-m", "pytest", "-p", "no:cacheprovider", checkout / "conformance", "-k", "eq-7.1"]
    subprocess.run([*command, "--cg-max-weight=3", "--cg-report=from-pytest"], cwd=cli.folder, check=True)
    cli("check", "--only", "eq-7.1", "--max-weight", 3)
    assert cli.report("from-pytest") == cli.report()


def test_value_takes_negative_labels_with_and_without_options(cli):
    plain, with_options = (
        cli("value", "1/2", 0.5, 0, "-1/2", "+.5", "-0", "--3j", *more).stdout for more in ([], ["--digits", 30])
    )
    assert plain == with_options
    assert plain.startswith("3j(1/2 1/2 0; -1/2 1/2 0) = -sqrt(1/2)")


def test_digits_are_honoured(cli):
    cli("check", "--only", "wigner-racah", *QUICK, "--digits", 5000)
    assert cli.results()["wigner-racah"]["measurements"]["Fewest agreeing digits"] in (4999, 5000)


@pytest.mark.slow
def test_a_right_implementation_passes_and_is_called_only_in_range(cli):
    cli("check", *QUICK, "--impl", implementation(cli, "print('noise')"))
    results = cli.results()
    assert not any("proved" in result["evidence"] or result["proofs"] for result in results.values())
    assert all(results[name]["uses_subject"] for name in ("def-4.2", "eq-7.1", "regge-72", "thm-6.1"))
    for name in ("sl2-action", "def-4.3", "wigner-racah"):
        assert "never calls" in results[name]["message"]


def test_one_wrong_value_fails_with_a_reproducer(cli):
    impl = implementation(cli, "def coordinate(*t): return right(*t) + (t == (3, 2, 1, 1, 1))")
    done = cli("check", "--only", "def-4.2", *QUICK, "--impl", impl, code=1)
    (example,) = cli.results()["def-4.2"]["counterexamples"]
    assert (example["input"], example["got"], example["expected"]) == (dict(m=3, n=2, k=1, i=1, j=1), "2", "1")  # noqa: C408
    assert "coordinate(3, 2, 1, 1, 1) returned 2" in done.stdout
    cli(*shlex.split(example["reproduce"])[1:], code=1)
    implementation(cli)
    cli(*shlex.split(example["reproduce"])[1:])


@pytest.mark.slow
def test_a_fault_at_large_weights_only_is_sampled(cli):
    implementation(cli, "def coordinate(*t): return float(right(*t))")
    cli("check", "--only", "prop-4.7", "--max-weight", 3, "--impl", "mine", code=1)
    (example,) = cli.results()["prop-4.7"]["counterexamples"]
    assert "the float" in example["detail"]


def test_rational_cg_is_checked_too(cli):
    impl = implementation(cli, "def rational_cg(*t): return 1")
    cli("check", "--only", "def-4.2,def-4.3", *QUICK, "--impl", impl, code=1)
    assert [result["status"] for result in cli.results().values()] == ["pass", "fail"]


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("raise KeyError('<script>alert(1)</script>' + __file__)", "raised KeyError"),
        ("raise SystemExit(0)", "raised SystemExit"),
        ("return None", "not an exact number"),
        ("return float('nan')", "not an exact number"),
        ("return input()", "raised EOFError"),
    ],
)
def test_misbehaviour_is_the_claims_failure(cli, body, words):
    impl = implementation(cli, f"def coordinate(*t):\n    {body}")
    cli("check", "--only", "def-4.2", "--max-weight", 1, "--samples", 0, "--impl", impl, code=1)
    assert words in cli.results()["def-4.2"]["counterexamples"][0]["got"]
    assert "<script>" not in (cli.folder / "reports/latest/claims/def-4.2.html").read_text(encoding="utf-8")


def test_a_dead_worker_is_no_pass(cli):
    impl = implementation(cli, "import os\ndef coordinate(*t): return os._exit(0) if t[0] == 2 else right(*t)")
    cli("check", "--only", "def-4.2", *QUICK, "--impl", impl, code=3)
    result = cli.results()["def-4.2"]
    assert result["status"] == "error"
    assert "exhaustive" not in result["evidence"]


def test_checking_nothing_is_no_pass(cli):
    cli("check", "--only", "eq-7.1", "--max-weight", 0, "--samples", 0, code=3)
    cli("check", "--only", "prop-4.8", *QUICK, "--impl", implementation(cli), code=3)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("check --only regge72", "Did you mean regge-72"),
        ("check --only ,", "no claim matches"),
        ("check --max-weight 100000", "limit of 200"),
        ("check --max-weight -1", "at least 0"),
        ("check --digits 1000000000", "limit of 10,000"),
        ("check --jobs 0", "at least 1"),
        ("check --impl absent.py", "no such file"),
        ("check --impl absent", "ModuleNotFoundError"),
        ("check --impl json", "defines no function coordinate"),
        ("replay eq-7.1 m=3", "takes m=INTEGER"),
        ("replay eq-7.1 m=3 n=4 k=1 i=0 j=1", "outside its range or hypothesis"),
        ("value 1000000000000 1 1 0 0 0", "j1 is beyond the limit of 1,000,000"),
        ("value 1 1 1 0 1/3 0", "m2 must be"),
        ("value -1 1 1 0 0 0", "j1 must not be negative"),
        ("table 3 -4", "n must not be negative"),
        ("table 100000 1", "limit of 200"),
        ("list claim", "Did you mean claims"),
    ],
)
def test_bad_usage(cli, words, message):
    assert message in cli.refused(*words.split())
    assert not any(cli.folder.iterdir())
