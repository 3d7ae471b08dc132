"""Settings, CI formats, the pytest plugin, and a project that uses them all."""

import json
import os
import pty
import select
import subprocess
import sys
from xml.etree import ElementTree

import junitparser
import pytest
from hypothesis import given
from markdown_it import MarkdownIt

from cg_verify import api, clebsch_gordan, strategies
from cg_verify.errors import InputError
from cg_verify.gate.config import configured
from cg_verify.reference.indices import Labels, in_range
from cg_verify.symbols.rules import broken_rule

TESTS = """\
from cg_verify.testing import audit_tests
from mylib import cg
test_cg = audit_tests(cg)
"""


def test_flags_override_the_file_and_paths_start_at_it(cli):
    cli.write(
        "pyproject.toml",
        "[tool.cg-verify]\nseed = 3\nmax-j = 9\nonly = 'eq-7.*'\n"
        "[tool.cg-verify.audit]\nseed = 4\ntarget = 'a:b'\nbaseline = 'k.toml'",
    )
    (inner := cli.folder / "src").mkdir()
    assert configured("check", {}, inner) == {"seed": 3, "only": ("eq-7.*",)}
    baseline = os.path.relpath(cli.folder / "k.toml")
    assert configured("audit", {"max_j": 5, "command": "x"}, inner) == {
        "seed": 4,
        "max_j": 5,
        "command": "x",
        "baseline": baseline,
    }


def test_a_flag_for_the_effort_overrides_both_keys(cli):
    cli.write("pyproject.toml", "[tool.cg-verify]\nbudget = 5\nstrict = true")
    assert configured("audit", {}, cli.folder) == {"budget": 5, "strict": True}
    assert configured("audit", {"depth": 2, "strict": False}, cli.folder) == {"depth": 2, "strict": False}
    assert configured("check", {}, cli.folder) == {}


@pytest.mark.slow
def test_remarks_show_in_pytest_and_fail_it_only_if_strict(project):
    project.edit("if labels[2] < 0: raise KeyError", old="1.001", new="1")
    project.write("pyproject.toml", "[tool.cg-verify]\nmax-j = 2\ndepth = 1\njobs = 1")
    project.write("test_cg.py", f"{TESTS}test_strict = audit_tests(cg, strict=True)")
    environment = {name: value for name, value in project.env.items() if not name.startswith("PYTEST_")}
    command = [sys.executable, "-m", "pytest", "-v", "--tb=no", "-k", "remarks or verdict"]
    shown = subprocess.run(command, env=environment, capture_output=True, text=True).stdout
    assert "test_cg[verdict] PASSED" in shown
    assert "test_strict[remarks] FAILED" in shown
    assert "test_strict[verdict] FAILED" in shown
    assert shown.count("test_cg.py::test_cg: Remark on cg: Forbidden labels raise KeyError") == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("maxj = 3", "Did you mean max-j"),
        ("samples = 'many'", "Expected `int`"),
        ("max-j = true", "Expected `float"),
        ("[tool.cg-verify.check]\nmax-j = 3", "unknown key 'max-j'"),
        ("depth = 1.5", "Expected `int"),
        ("max-j =", "cannot read"),
    ],
)
def test_bad_settings(cli, text, message):
    cli.write("pyproject.toml", f"[tool.cg-verify]\n{text}")
    with pytest.raises(InputError, match=message):
        configured("audit", {}, cli.folder)


@pytest.mark.slow
def test_formats_survive_whatever_a_library_prints(project):
    project.edit(
        r"if labels == (1, 1, 1, 1, 0, 1): "
        r"os.write(2, b'\0\xff\x1b[0m]]><img src=x>\n```\n[a](b) \xef\xbf\xbe'); os.abort()"
    )
    project.env["GITHUB_STEP_SUMMARY"] = project.write("step.md", "earlier\n")
    done = project("audit", "mylib:cg", "--max-j", 2, "--depth", 1, "--json", code=1)
    out = project.folder / "reports/latest"
    assert json.loads(done.stdout) == project.report()
    (suite,) = junitparser.JUnitXml.fromfile(str(out / "junit.xml"))
    failed = {case.name: case.result[0].text for case in suite if not case.is_passed and not case.is_skipped}
    assert (suite.tests, suite.failures) == (62, len(failed))
    assert "]]><img src=x>" in failed["exhaustive"]
    assert "print(cg(1, 1, 1, 1, 0, 1))" in failed["exhaustive"]
    summary = (out / "summary.md").read_text(encoding="utf-8")
    assert (project.folder / "step.md").read_text(encoding="utf-8") == f"earlier\n\n{summary}"
    rendered = MarkdownIt().render(summary)
    assert "<img" not in rendered
    assert "<a " not in rendered
    assert ElementTree.parse(out / "badge.svg").getroot().get("aria-label") == "cg-verify: fail"


@pytest.mark.parametrize("no_color", ["", "1"])
@pytest.mark.slow_after(1)
def test_colour_on_a_terminal(cli, no_color):
    primary, secondary = pty.openpty()
    command = cli.command("check", "--only", "prop-4.8", "--max-weight", 1, "--samples", 0)
    environment = cli.env | {"NO_COLOR": no_color, "TERM": "xterm"}
    subprocess.run(command, cwd=cli.folder, env=environment, stdout=secondary, stderr=secondary, check=True)
    shown = b""
    while select.select([primary], [], [], 1)[0]:
        shown += os.read(primary, 1 << 16)
    assert (b"32m" in shown, b"PASS" in shown) == (not no_color, True)


@given(strategies.labels(7.5), strategies.labels(9, integers=True, doubled=True), strategies.indices(9))
def test_strategies_give_valid_labels(plain, doubled, indices):
    assert not broken_rule(Labels(*(int(2 * label) for label in plain)))
    assert not broken_rule(Labels(*doubled))
    assert max(plain) <= 7.5 >= abs(float(clebsch_gordan(*plain)))
    assert not any(twice % 2 or twice > 18 for twice in doubled)
    assert in_range(*indices)


@pytest.mark.slow
def test_the_api_names_its_mistakes():
    with pytest.raises(InputError, match="no usual signature"):
        api.audit(lambda *labels: 0)
    with pytest.raises(InputError, match="Did you mean max_j"):
        api.audit("sympy", maxj=3)


def test_the_plugin_loads_nothing_until_it_is_used():
    script = (
        "import sys, pytest; old = set(sys.modules); import cg_verify.pytest_plugin; print(*set(sys.modules) - old)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert {name for name in loaded if name.partition(".")[0] not in sys.stdlib_module_names} == {
        "cg_verify",
        "cg_verify.pytest_plugin",
    }


@pytest.mark.slow
def test_a_project_installs_the_wheel_is_green_and_goes_red(project, checkout):
    def python(*words, code=0, cwd=project.folder):
        done = subprocess.run(
            [sys.executable, *map(str, words)], cwd=cwd, env=project.env, capture_output=True, text=True
        )
        assert done.returncode == code, done.stdout + done.stderr
        return done.stdout

    project.env = {name: value for name, value in project.env.items() if not name.startswith("PYTEST_")}
    python("-m", "hatchling", "build", "-t", "wheel", "-d", project.folder / "dist", cwd=checkout)
    python("-m", "pip", "install", "--no-deps", "--no-index", "--target", "site", *project.folder.glob("dist/*.whl"))
    project.env["PYTHONPATH"] = str(project.folder / "site")
    assert python("-c", "import cg_verify; print(cg_verify.__file__)").startswith(project.env["PYTHONPATH"])

    project.write("pyproject.toml", '[tool.cg-verify]\ntarget = "mylib:cg"\nmax-j = 2\nbaseline = "known.toml"\n')
    project.write("tests/test_cg.py", TESTS)
    project("audit", "--write-baseline", "known.toml", "--depth", 1)
    green = python("-m", "pytest", "tests", "-n", "2", "-v", "--cg-report", "out")
    assert "XFAIL tests/test_cg.py::test_cg[exhaustive]" in green
    assert "PASSED tests/test_cg.py::test_cg[forbidden]" in green
    assert project.report("out/test_cg.test_cg")["verdict"] == "pass"

    project.edit("if labels == (1, 1, 1, 1, 0, 1): return -sound.cg(*labels)")
    red = python("-m", "pytest", "tests", "-n", "2", code=1)
    assert "FAILED tests/test_cg.py::test_cg[exhaustive]" in red
    assert "print(cg(1, 1, 1, 1, 0, 1))" in red
    assert "test_cg: New: cg: wrong sign in exhaustive" in red
