"""The real libraries. Two light ones are audited here; all of them in tests/libraries."""

import json
import re
from importlib.resources import files
from itertools import product

import jsonschema
import numpy as np
import pytest

from cg_verify import clebsch_gordan
from cg_verify.audit.runner import run_audit
from cg_verify.audit.settings import AuditSettings
from cg_verify.reference.indices import Labels
from cg_verify.symbols.registry import SYMBOLS
from cg_verify.targets import adapters

PLUGIN = """
from cg_verify.api import Adapter, Route
LABELS = "({j1}, {j2}, {j3}, {m1}, {m2}, {m3})"
routes = (
    Route("old", "broken.fails_from_17" + LABELS, integers=True, documented_j=16),
    Route("new", "broken.added_later" + LABELS),
)
ADAPTER = Adapter("mine", "mine", "import broken", routes)
ABSENT = Adapter("absent", "absent-package", "import absent", routes)
"""


@pytest.fixture
def plugin(library):
    library.write("mine_adapter.py", PLUGIN)
    library.write("mine-3.1.dist-info/METADATA", "Metadata-Version: 2.1\nName: mine\nVersion: 3.1\n")
    entries = "mine = mine_adapter:ADAPTER\nabsent = mine_adapter:ABSENT\nfaulty = mine_adapter:nothing"
    library.write("mine-3.1.dist-info/entry_points.txt", f"[cg_verify.adapters]\n{entries}\n")
    library.env["PYTHONPATH"] = str(library.folder)
    return library


def test_all_the_adapters_load():
    assert [adapters.load(name).name for name in adapters.names()] == adapters.names()
    assert len(adapters.names()) == 19


def test_the_published_survey_and_the_docs_name_every_adapter(checkout):
    surveyed = (checkout / "tox.ini").read_text(encoding="utf-8").partition("--out reports/survey")[2].split()
    assert set(adapters.names()) <= {re.split("[=@]", word)[0] for word in surveyed}
    page = (checkout / "docs/libraries.md").read_text(encoding="utf-8")
    assert [name for name in adapters.names() if f"`{name}`" not in page] == []


@pytest.mark.slow
def test_a_third_partys_adapter_with_a_range_and_a_missing_route(plugin):
    done = plugin("audit", "mine", "--max-j", 20, "--samples", 5, "--depth", 1, code=1)
    report = plugin.report()
    assert report["subject"]["version"] == "3.1"
    assert [route["status"] for route in report["routes"]] == ["fail", "skipped"]
    assert "beyond its documented range (j <= 16)" in done.stdout
    assert {f["documented_range"] for f in report["findings"] if f["kind"] == "wrong-value"} == {"beyond"}


@pytest.mark.slow
def test_libraries_that_cannot_be_run(plugin):
    assert "`pip install absent-package`" in plugin("audit", "absent", code=2).stderr
    assert "could not be loaded" in plugin.refused("audit", "faulty")
    assert "Did you mean qutip" in plugin.refused("audit", "qtip")
    assert "needs --install" in plugin.refused("survey", "qutip==5.3.0")
    listing = plugin("list", "libraries").stdout
    assert "installed: 3.1" in listing
    assert "pip install absent-package" in listing


@pytest.mark.slow
def test_a_survey_of_a_library_that_passes_one_that_fails_and_one_that_is_absent(plugin):
    plugin("survey", "absent", "wigners", "wignernj", "--max-j", 3, "--depth", 1, "--out", "out", code=1)
    survey = json.loads((plugin.folder / "out/survey.json").read_text(encoding="utf-8"))
    jsonschema.validate(survey, json.loads(files("cg_verify.report").joinpath("survey.schema.json").read_text()))
    assert [(entry["status"], entry["version"]) for entry in survey["entries"]] == [
        ("not run", "unknown"),
        ("fail", "0.4.1"),
        ("pass", "0.8.0"),
    ]
    assert {(f["check"], f["kind"]) for f in plugin.report("out/wigners")["findings"]} == {("forbidden", "crash")}
    plugin("survey", "absent", "--out", "out", code=3)
    assert sorted(path.name for path in (plugin.folder / "out").iterdir()) == [
        "badge.svg",
        "index.html",
        "junit.xml",
        "summary.md",
        "survey.json",
    ]


@pytest.mark.slow
def test_a_sound_library_passes_at_every_size():
    report = run_audit(AuditSettings("wignernj", route=("wigner3j",), samples=30, depth=1))
    assert (report.verdict, report.routes[0].trusted_j) == ("pass", 1000)


@pytest.mark.parametrize("ls", [(1, 1, 1), (1, 2, 3), (2, 2, 2), (3, 2, 2), (2, 2, 0), (0, 3, 3)])
def test_the_real_basis_is_the_stated_contraction(ls):
    def basis(l):
        q = np.zeros((2 * l + 1, 2 * l + 1), complex)
        for m in range(1, l + 1):
            q[np.ix_([l - m, l + m], [l - m, l + m])] = np.array([[-1j, 1], [1j * (-1) ** m, (-1) ** m]]) / 2**0.5
        q[l, l] = 1
        return (-1j) ** l * q

    shape, entries = [2 * l + 1 for l in ls], list(product(*(range(-l, l + 1) for l in ls)))
    complex_basis = np.reshape([float(clebsch_gordan(*ls, *ms)) for ms in entries], shape)
    expected = np.einsum("ia,jb,kc,ijk->abc", basis(ls[0]), basis(ls[1]), basis(ls[2]).conj(), complex_basis)
    got = [float(SYMBOLS["real"].exact(Labels(*(2 * x for x in (*ls, *ms))))) for ms in entries]
    assert np.abs(np.reshape(got, shape) - expected).max() < 1e-15
