"""The command line: exit codes and bad usage."""

import json

import pytest

STANDARD = ("--order", "j1,j2,j3,m1,m2,m3", "--labels", "plain", "--quantity", "cg", "--spins", "integers")


@pytest.mark.slow
def test_the_time_limit_gives_exit_3(library):
    library("audit", "broken:slow", *STANDARD, "--time-limit", 3, "--max-j", 30, code=3)
    report = library.report()
    assert (report["verdict"], report["routes"][0]["out_of_time"]) == ("incomplete", True)
    assert "not run" in report["summary"]
    assert library.results()["ladder"]["status"] != "pass"


@pytest.mark.slow
def test_a_remark_fails_only_with_strict(library):
    words = ("audit", "broken:refuses_numpy", *STANDARD, "--max-j", 1, "--depth", 1)
    library(*words)
    remarks = library.report()["remarks"]
    assert {(remark["route"], remark["kind"]) for remark in remarks} == {("refuses_numpy", "type-refused")}
    library(*words, "--strict", code=1)
    report = library.report()
    assert (report["remarks"], report["routes"][0]["trusted_j"]) == (remarks, 1)
    assert {finding["check"] for finding in report["findings"]} == {"remarks"}
    assert report["summary"].startswith("A remark fails under --strict")
    assert report["command"].endswith("--strict")


@pytest.mark.slow_after(6)
@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "give one target"),
        (["absent.py:f"], "no such file"),
        (["absent:f"], "No module named 'absent'"),
        (["sound:absent"], "cannot import name"),
        (["sound:cg", "--max-j", "2.3"], "an integer or a half-integer"),
        (["sound:cg", "--max-j", "0"], "a positive number"),
        (["sound:cg", "--max-j", 10**12], "limit of 20,000"),
        (["sound:cg", "--depth", 0], "--depth must be"),
        (["sound:cg", "--budget", "nan"], "--budget must be"),
        (["sound:cg", "--budget", 5, "--depth", 2], "not both"),
        (["sound:cg", "--atol", "nan"], "--atol must be"),
        (["sound:cg", "--order", "j1,j1"], "each at most once"),
        (["sound:cg", "--order", "j1,m1"], "determine no value"),
        (["sound:cg", "--convention", "mine"], "block-sign"),
        (["sound:cg", "--python", "absent"], "cannot run absent"),
        (["sound:cg", "--install", "--pre"], "takes a requirement"),
        (["--command", "true"], "exited with code 0 before it said"),
        (["--command", "printf '@cg hello 2\\n@cg ready\\n'"], "protocol version 1"),
        (["--command", "printf '@cg hello 1\\n@cg ready\\n'"], "must declare its routes"),
        (["--command", "sleep 60", "--startup-timeout", 0.2], "no answer within"),
    ],
)
def test_bad_usage(library, words, message):
    assert message in library.refused("audit", *words)
    assert not (library.folder / "reports").exists()


@pytest.mark.slow
def test_a_function_that_gives_no_coefficients_is_refused_with_a_wrapper(library):
    lines = library("audit", "math:hypot", code=2).stderr.splitlines()
    assert "no usual signature makes math:hypot give coefficients" in lines[0]
    assert lines[-2].strip() == "def wrapper(j1, j2, j3, m1, m2, m3):"


@pytest.mark.slow
@pytest.mark.parametrize(("typed", "reached"), [("1/2", 0.5), ("2.5", 2.5), ("15/2", 7.5)])
def test_max_j_takes_halves(library, typed, reached):
    done = library("audit", "sound:cg", "--max-j", typed, "--depth", 1, "--samples", 20, "--json")
    report = json.loads(done.stdout)
    assert report["settings"]["max_j"] == report["routes"][0]["trusted_j"] == report["routes"][0]["tried_j"] == reached
