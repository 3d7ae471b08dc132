"""Reports and exact values in Jupyter."""

import json
import pickle
import re
import subprocess
import sys
from html.parser import HTMLParser

import nbformat
import pytest
from nbclient import NotebookClient

from cg_verify.report import jsonfile

HOSTILE = "<img src=x onerror=alert(1)></div><style>"


class Tags(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.opened, self.closed = [], []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.opened.append(tag)

    def handle_endtag(self, tag):
        self.closed.append(tag)


@pytest.fixture
def report(checkout):
    return jsonfile.load(next(checkout.glob("reports/survey/wignersymbol*/report.json")))


@pytest.mark.slow
def test_the_example_runs_in_a_real_kernel(checkout, tmp_path, monkeypatch):
    # The kernel named python3 may be any Python of the user's, so name this one.
    command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    (tmp_path / "kernels/ours").mkdir(parents=True)
    (tmp_path / "kernels/ours/kernel.json").write_text(json.dumps({"argv": command, "display_name": "ours"}))
    for variable in ("JUPYTER_PATH", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"):
        monkeypatch.setenv(variable, str(tmp_path))
    notebook = nbformat.read(checkout / "examples/notebook.ipynb", as_version=4)
    NotebookClient(notebook, kernel_name="ours", timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    root, failed, passed, figures = (output.data for output in outputs if "data" in output)
    assert root["text/latex"] == r"$\displaystyle -\sqrt{\frac{1}{35}}$"
    assert "The squares add up to 1\n" in "".join(output.get("text", "") for output in outputs)
    for shown, words in ((failed, ("FAIL", 'class="cross"', "Wrong value")), (passed, ("PASS", "<circle"))):
        assert all(word in shown["text/html"] for word in words)
        assert len(shown["text/plain"]) < 400
    assert figures["text/plain"] == "('pass', 60.0)"


def test_every_stored_report_shows(checkout):
    names = ("tests/formats/v1/audit.json", "tests/formats/v1/check.json", "reports/paper/report.json")
    paths = [*(checkout / name for name in names), *checkout.glob("reports/survey/*/report.json")]
    for report in map(jsonfile.load, paths):
        tags = Tags(report._repr_html_())
        assert sorted(tags.opened) == sorted(tags.closed)
        assert tags.opened.count("svg") == sum(bool(route.accuracy) for route in report.routes)
        assert re.fullmatch(rf"<Report, .{{1,100}}: {report.verdict}\. .{{1,240}}>", repr(report))


def test_a_report_keeps_its_views_when_a_fresh_process_unpickles_it(report):
    code = "import pickle, sys; r = pickle.load(sys.stdin.buffer); print(ascii([repr(r), r._repr_html_()]))"
    done = subprocess.run([sys.executable, "-c", code], input=pickle.dumps(report), capture_output=True, check=True)
    assert done.stdout.decode().strip() == ascii([repr(report), report._repr_html_()])
    assert pickle.loads(pickle.dumps(report)) == report


def test_text_from_a_library_stays_text(report):
    before = Tags(report._repr_html_()).opened
    report.subject.name = report.subject.note = report.summary = HOSTILE + "\x1b\n"
    for route in report.routes:
        route.name = route.signature = route.bad_input = HOSTILE
    for finding in report.findings:
        finding.example.got = finding.example.reproduce = finding.cause = HOSTILE
    assert Tags(report._repr_html_()).opened == before
    assert "&lt;img" in report._repr_html_()
    assert repr(report).isprintable()


def test_the_styles_apply_to_the_report_alone(report):
    (style,) = re.findall("<style>(.*?)</style>", report._repr_html_(), re.DOTALL)
    selectors = [selector.strip() for group in re.findall(r"([^{}]+)\{", style) for selector in group.split(",")]
    assert selectors
    assert all(selector.startswith(".cg-verify") for selector in selectors)
