"""What the terminal, the summary, JUnit and the pages say of audits and surveys."""

import html
import json
import re
import runpy
import shlex
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import jsonschema
import pytest
from markdown_it import MarkdownIt
from msgspec.structs import replace

from cg_verify.cli import terminal
from cg_verify.report import ci, files, jsonfile, markdown, remarks
from cg_verify.report.bugs import bugs
from cg_verify.report.model import RouteRemark

TOOLS = Path(__file__).parents[2] / "tools"
SMALL = ("--max-j", 12, "--samples", 5, "--depth", 1)
LIBRARY = """\
from sound import cg

def drifts(*labels):
    j = max(labels[:3])
    return cg(*labels) * (1 + 1e-9 * j * (j >= 8))

def flips(*labels):
    return -cg(*labels) if max(labels[:3]) >= 10 else cg(*labels)

def careless(j1, j2, j3, *ms):
    return [][0] if j3 > j1 + j2 else cg(j1, j2, j3, *ms)
"""
REMARK = "Forbidden labels raise IndexError, which looks accidental."
VIEWS = ("terminal", "summary.md", "index.html")


@pytest.fixture(scope="module")
def shell(module_cli, checkout):
    module_cli.write("sound.py", (checkout / "tests/audit/fixtures/sound.py").read_text(encoding="utf-8"))
    module_cli.write("lib.py", LIBRARY)
    return module_cli


@pytest.fixture(scope="module")
def surveyed(shell):
    """The survey's folder, and what it printed."""
    done = shell("survey", "lib:flips", "lib:drifts", "lib:careless", "absent:f", *SMALL, "--out", "all", code=1)
    return shell.folder / "all", done.stdout


@pytest.fixture
def audits(surveyed):
    return {name.removeprefix("lib-"): report for name, report in jsonfile.load_survey(surveyed[0])[1].items()}


def text_of(path):
    """What a reader sees."""
    source = path.read_text(encoding="utf-8")
    if path.suffix == ".md":
        source = MarkdownIt().enable("table").render(source)
    if path.suffix != ".xml":
        source = re.sub(r"(?s)<style>.*?</style>|<[^>]*>", " ", source)
    return " ".join(html.unescape(source).split())


@pytest.fixture
def views(tmp_path, capsys):
    def of(report):
        files.write(report, tmp_path)
        terminal.summarize(report, tmp_path)
        found = {name: text_of(tmp_path / name) for name in ("summary.md", "index.html", "junit.xml", "badge.svg")}
        return found | {"terminal": " ".join(capsys.readouterr().out.split())}

    return of


def with_twin(report):
    """The report with a second route that does as the first."""
    twins = {
        key: [*getattr(report, key), *(replace(each, **{field: "twin"}) for each in getattr(report, key))]
        for key, field in (("routes", "name"), ("findings", "route"), ("remarks", "route"))
    }
    return replace(report, **twins)


@pytest.mark.parametrize("view", VIEWS)
def test_three_answers_and_what_they_rest_on(audits, views, view):
    report = audits["drifts"]
    (route,), text = report.routes, views(report)[view]
    assert 6 <= route.trusted_j < 8
    assert f"Up to j = {route.trusted_j:g} (certain" in text
    for words in ("Free of gross failures", "Up to j = 12, the largest tried", route.bad_input, "Depth 1"):
        assert words in text
    assert "|error| <= 1e-13 + 1e-10*|exact|" in text


@pytest.mark.parametrize("view", VIEWS)
def test_one_card_for_a_bug_with_the_worst_beside_the_smallest(audits, views, view):
    report = with_twin(audits["drifts"])
    for finding in report.findings:
        finding.region, finding.cause, finding.documented_range = "stretched labels", "<b>`Oops`", "beyond"
    (bug,), text = bugs(report.findings), views(report)[view]
    assert len(re.findall("Wrong value in drifts ?, twin", text)) == 1
    assert bug.worst.error > bug.first.example.error
    assert text.index(bug.first.example.got) < text.index("Worst") < text.rindex(bug.worst.got)
    assert re.search(r"[Ee]rror 1\.2e-8", text)
    assert "none gross, from j = 8, beyond the range that the library documents." in text
    assert "Region: stretched labels. Cause: <b>`Oops`." in text


@pytest.mark.parametrize("view", VIEWS)
def test_a_reach_beyond_the_full_blocks_says_what_was_tested(audits, views, view):
    report = audits["careless"]
    report.routes[0].full_blocks_j = 4
    assert "; above j = 4, only blocks with one small j, such as (j, j, 0), were tested" in views(report)[view]


def test_a_remark_shows_wherever_the_verdict_does_and_once_for_all_routes(audits, views):
    report = with_twin(audits["careless"])
    found = views(report)
    assert report.verdict == "pass"
    for view in ("terminal", "summary.md", "junit.xml"):
        assert found[view].count(f"Remark: {REMARK}") == 1
    assert REMARK in found["index.html"].partition("Accurate")[0]
    assert "1 remark" in found["badge.svg"]
    report.remarks.append(RouteRemark("twin", "tiny-zero", "Small."))
    assert remarks.lines(report) == [REMARK, "twin: Small."]


def test_junit_names_hold_no_version(audits, surveyed):
    report, (survey, reports) = audits["flips"], jsonfile.load_survey(surveyed[0])
    report.subject.version = survey.entries[0].version = "1.2.3"
    for digest in (ci.of_report(report), ci.of_survey(survey, reports)):
        suite = ElementTree.fromstring(ci.junit(digest))[0]
        assert not any("1.2.3" in case.get("classname") + case.get("name") for case in suite.iter("testcase"))
        assert suite.find("properties/property").get("value") == "1.2.3"
    survey.entries[1].name = survey.entries[0].name
    assert len({item.name for item in ci.of_survey(survey, reports).items}) == len(survey.entries)


@pytest.mark.parametrize("view", VIEWS)
def test_a_survey_is_ordered_by_reach_and_shows_remarks(surveyed, view):
    folder, printed = surveyed
    text = printed if view == "terminal" else text_of(folder / view)
    names = ["lib:careless", "lib:drifts", "lib:flips", "absent:f"]
    assert sorted(names, key=text.index) == names
    assert REMARK in text
    assert "1.2e-8" in text


def test_a_survey_passes_on_its_options(shell, audits):
    assert {report.depth for report in audits.values()} == {1}
    done = shell("survey", "lib:careless", "--max-j", 2, "--budget", 500, "--strict", "--json", code=1)
    found = json.loads(done.stdout)
    assert found["command"] == "cg-verify survey lib:careless@1 --max-j 2 --strict"
    assert found["entries"][0]["remarks"] == [REMARK]
    assert "not both" in shell.refused("survey", "lib:careless", "--budget", 1, "--depth", 1)


@pytest.mark.slow
def test_a_target_has_its_own_depth_and_the_command_repeats_the_run(shell):
    small = ("--max-j", 1, "--samples", 2)
    shell("survey", "lib:careless@2", "sound:cg", *small, "--budget", 500, "--out", "first")
    survey, first = jsonfile.load_survey(shell.folder / "first")
    assert survey.command == "cg-verify survey lib:careless@2 sound:cg@1 --max-j 1 --samples 2"
    assert "lib:careless at depth 2" in text_of(shell.folder / "first/index.html")
    shell(*shlex.split(survey.command)[1:], "--out", "again")
    repeated, again = jsonfile.load_survey(shell.folder / "again")
    assert repeated == survey
    assert [report.results for report in again.values()] == [report.results for report in first.values()]


def test_a_target_may_stop_at_a_batch(shell):
    done = shell("survey", "sound:cg@1,batches=12", "--max-j", 9, "--json")
    assert json.loads(done.stdout)["command"] == "cg-verify survey sound:cg@1,batches=12 --max-j 9"
    assert "stopped in its first round" in done.stdout


@pytest.mark.parametrize("depth", ["0", "", "1.5"])
def test_a_depth_is_a_whole_number(shell, depth):
    assert "the depth after @" in shell.refused("survey", f"sound:cg@{depth}")


def test_a_surveys_brief_json_loses_nothing(checkout, tmp_path):
    report = jsonfile.load(checkout / "tests/formats/v1/audit.json")
    brief = runpy.run_path(str(TOOLS / "shrink_survey.py"))["encode_briefly"](report)
    (tmp_path / "report.json").write_text(brief, encoding="utf-8")
    assert jsonfile.load(tmp_path) == report
    assert len(brief) < 0.9 * len(jsonfile.encode(report, jsonfile.COMPACT))
    jsonschema.validate(json.loads(brief), json.loads((checkout / "cg_verify/report/report.schema.json").read_bytes()))


@pytest.mark.parametrize("view", [*VIEWS, "notebook"])
def test_routes_are_grouped_by_symbol(audits, views, view):
    report = with_twin(audits["careless"])
    report.routes[0].quantity = "9j"
    text = report._repr_html_() if view == "notebook" else views(report)[view]
    first, _, second = text.partition("Clebsch-Gordan coefficients and 3j symbols")[2].partition("9j symbols")
    assert ("twin" in first, "careless" in first, "natural size" in first) == (True, False, False)
    assert "natural size" in second


def test_what_was_not_measured_is_not_shown(checkout, views, shell):
    shell("audit", shell.write("t.csv", "j1,m1,j2,m2,J,M,cg\n1,1,1,-1,2,0,0.5\n"), "--out", "table", code=1)
    old, table = map(jsonfile.load, (checkout / "tests/formats/v1/audit.json", shell.folder / "table"))
    for report in (old, table):
        found = views(report)
        for view in VIEWS:
            assert report.summary in found[view]
            assert not re.search("gross|certain|Depth|Accurate|None", found[view])


def test_a_survey_of_audits_without_depth_grades_nothing(checkout, surveyed, tmp_path):
    survey, _ = jsonfile.load_survey(surveyed[0])
    survey.entries = survey.entries[:1]
    files.write_survey(survey, {"lib-flips": jsonfile.load(checkout / "tests/formats/v1/audit.json")}, tmp_path)
    assert "| – | 15 | – |" in (tmp_path / "summary.md").read_text(encoding="utf-8")
    picture = (tmp_path / "index.html").read_text(encoding="utf-8").partition('class="row"')[2].partition("</svg>")[0]
    assert re.findall(r'<rect class="(\w+)"', picture) == ["accurate", "ungraded"]


@pytest.mark.parametrize("text", ["a_b_c", "_a_ __b__ c_", "a|b *c* `d` <i> [e](f) \\ &amp; ~~g~~"])
def test_text_stays_text_in_a_markdown_table(text):
    rendered = MarkdownIt().enable(["table", "strikethrough"]).render(markdown.table(["x"], [[text]]))
    assert f"<td>{html.escape(text)}</td>" in rendered


def readme(*words):
    command = [sys.executable, TOOLS / "update_readme.py", *words]
    return subprocess.run(command, capture_output=True, encoding="utf-8", check=False)


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_the_readme_gets_the_summarys_table(surveyed, tmp_path, newline):
    folder, file = surveyed[0], tmp_path / "README.md"
    file.write_text("é\n<!-- survey -->\nstale\n<!-- /survey -->\nafter\n", encoding="utf-8", newline=newline)
    table = re.search(r"(?s)\| Library.*?j tried\.", (folder / "summary.md").read_text(encoding="utf-8"))[0]
    expected = f"é\n<!-- survey -->\n{table}\n<!-- /survey -->\nafter\n".replace("\n", newline)
    for _ in range(2):
        assert readme(folder, file).returncode == 0
        assert file.read_bytes().decode() == expected


@pytest.mark.parametrize("text", [b"none", b"<!-- /survey --><!-- survey -->", b"\xff"])
def test_a_readme_without_its_markers_is_left_alone(surveyed, tmp_path, text):
    (file := tmp_path / "README.md").write_bytes(text)
    for paths in ((surveyed[0], file), (tmp_path, file), (surveyed[0], tmp_path / "absent")):
        done = readme(*paths)
        assert (done.returncode, len(done.stderr.splitlines()), file.read_bytes()) == (2, 1, text)
