"""One project, one gate: several targets, packages without an adapter, and what pytest shows."""

import shlex
import subprocess
import sys

import pytest

from cg_verify import api
from cg_verify.errors import InputError
from cg_verify.report import jsonfile

COUPLING = """
from math import factorial
from wignernj import wigner3j as _three, wigner6j as _six

def three_j(j1, j2, j3, m1, m2, m3):
    return _three(j1, j2, j3, m1, m2, m3) * (1.001 if j1 >= 2 else 1)

def recouple(j1, j2, j3, j4, j5, j6):
    return _six(j1, j2, j3, j4, j5, j6)

def wigner_rotation(j, angle):
    return 1.0
"""
QUICK = {"max_j": 2, "depth": 1, "jobs": 1}
TARGETS = ["atoms.coupling:three_j", "atoms.coupling:recouple"]


@pytest.fixture
def atoms(project):
    project.write("atoms/__init__.py", "")
    project.write("atoms/coupling.py", COUPLING)
    project.write("atoms/main.py", "open('was-imported', 'w')")
    return project


@pytest.mark.slow
def test_several_functions_have_one_report_and_one_baseline(atoms):
    atoms.write("pyproject.toml", f"[tool.cg-verify]\ntarget = {TARGETS}\nmax-j = 2\ndepth = 1\njobs = 1")
    atoms("audit", "--write-baseline", "known.toml")
    report = atoms.report()
    assert {route["name"]: route["status"] for route in report["routes"]} == {"three_j": "fail", "recouple": "pass"}
    assert shlex.split(report["command"])[2:4] == report["settings"]["target"] == TARGETS

    atoms.write("atoms/coupling.py", COUPLING.replace("return _six(", "return (1 + (j6 == 2)) * _six("))
    gated = api.audit(*TARGETS, baseline="known.toml", **QUICK)
    assert gated.verdict == "fail"
    assert {line.partition(":")[0] for line in gated.baseline.new} == {"recouple"}
    with pytest.raises(InputError, match="the baseline knows nothing of mylib:cg"):
        api.audit([*TARGETS, "mylib:cg"], baseline="known.toml", **QUICK)


@pytest.mark.slow
def test_functions_of_one_name_and_a_table_stay_apart(project):
    table = project.write("t.csv", "j1,m1,j2,m2,J,M,cg\n1,0,1,0,2,0,0.8165\n1,0,1,1,2,1,0.7071\n1,1,1,-1,2,0,0.5000\n")
    report = api.audit("sound:cg", table, "mylib:cg", out="out", write_baseline="known.toml", **QUICK)
    assert [(route.name, route.status) for route in report.routes[:2]] == [("sound.cg", "pass"), ("mylib.cg", "fail")]
    assert {finding.route for finding in report.findings} == {"mylib.cg", report.routes[2].name}
    assert "Also failing" in report.summary
    assert jsonfile.load(project.folder / "out") == report
    assert api.audit("sound:cg", table, "mylib:cg", baseline="known.toml", **QUICK).verdict == "pass"


def test_a_package_gets_its_functions_listed_with_a_command_that_works(atoms):
    with pytest.raises(InputError) as raised:
        api.audit("atoms", max_j=1, depth=1)
    *listed, command = str(raised.value).splitlines()
    assert "  atoms.coupling:wigner_rotation: not understood; audit it by itself to see why" in listed
    assert shlex.split(command) == ["cg-verify", "audit", *TARGETS, "--max-j", "1", "--depth", "1"]
    assert not (atoms.folder / "was-imported").exists()
    assert api.audit(TARGETS, max_j=1, depth=1, jobs=1).summary.startswith("Every target passes.")


@pytest.mark.slow
def test_a_package_without_symbols_or_one_that_cannot_be_imported(project):
    project.write("broken_package.py", "import what_it_needs")
    assert "no function of json looks like a symbol" in project.refused("audit", "json")
    assert "No module named 'what_it_needs'" in project.refused("audit", "broken_package")
    assert "Did you mean sympy" in project.refused("audit", "simpy_")


@pytest.mark.slow
@pytest.mark.parametrize("more", [[], ["-n", "2"]])
def test_pytest_shows_what_applies_and_finds_the_project_wherever_the_report_goes(atoms, tmp_path_factory, more):
    atoms.write("pyproject.toml", f"[tool.cg-verify]\ntarget = {TARGETS[1:]}\nmax-j = 2\ndepth = 1\njobs = 1")
    atoms.write("test_it.py", "from cg_verify.testing import audit_tests\ntest_symbols = audit_tests()")
    elsewhere = tmp_path_factory.mktemp("elsewhere")
    environment = {name: value for name, value in atoms.env.items() if not name.startswith("PYTEST_")}

    def shown(*words):
        command = [sys.executable, "-m", "pytest", "-v", *words, *more]
        return subprocess.run(command, env=environment, capture_output=True, text=True, check=True).stdout

    everything = shown("--cg-report", elsewhere)
    assert "test_symbols[exhaustive]" in everything
    assert "skipped" not in everything.lower()
    assert jsonfile.load(elsewhere / "test_it.test_symbols").settings["max_j"] == 2
    assert "1 skipped" in shown("-k", "regge")
