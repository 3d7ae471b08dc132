"""Files as each format version wrote them. They must keep opening, and are never edited."""

import json
import shutil
from importlib.resources import files
from pathlib import Path

import jsonschema
import msgspec
import pytest

from cg_verify import api
from cg_verify.gate.diff import diff
from cg_verify.report import files as report_files
from cg_verify.report import jsonfile

V1, V2 = Path(__file__).parent / "v1", Path(__file__).parent / "v2"
RELEASED_FUNCTIONS = ["other_phase", "cg", "crashing", "family", "six_j", "nine_j", "gaunt"]
REPORTS = [V1 / "check.json", V1 / "audit.json", *(V2 / f"{name}.json" for name in ["check", *RELEASED_FUNCTIONS])]


def contains(whole, part):
    if isinstance(part, dict):
        return all(key in whole and contains(whole[key], value) for key, value in part.items())
    return len(whole) == len(part) and all(map(contains, whole, part)) if isinstance(part, list) else whole == part


@pytest.mark.parametrize("path", REPORTS, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_a_report_opens_whole_and_can_be_shown(path, tmp_path):
    report = jsonfile.load(path)
    assert contains(msgspec.to_builtins(report), json.loads(path.read_bytes()))
    assert diff(report, report)[0] == "pass"
    report_files.write(report, tmp_path)
    assert (tmp_path / f"claims/{report.results[0].id}.html").exists()


@pytest.mark.parametrize(
    ("name", "schema"),
    [
        ("check.json", "report/report"),
        ("audit.json", "report/report"),
        ("../v2/cg.json", "report/report"),
        ("survey.json", "report/survey"),
        ("vectors.json", "tables/table"),
    ],
)
def test_the_schemas_still_accept_it(name, schema):
    jsonschema.validate(
        json.loads((V1 / name).read_bytes()),
        json.loads(files("cg_verify").joinpath(f"{schema}.schema.json").read_bytes()),
    )


@pytest.mark.slow
def test_a_baseline_and_a_report_still_describe_the_same_audit(tmp_path, checkout, monkeypatch):
    for name in ("sound.py", "broken.py"):
        shutil.copy(checkout / "tests/audit/fixtures" / name, tmp_path)
    monkeypatch.chdir(tmp_path)
    settings = {"max_j": 20, "samples": 5, "spins": "integers", "jobs": 1}
    report = api.audit("broken:fails_from_17", **settings, baseline=V1 / "baseline.toml")
    assert (report.verdict, report.baseline.fixed, bool(report.findings)) == ("pass", [], True)
    assert (report.depth, "Renew it" in report.baseline.hint) == (1, True)
    old, today = jsonfile.load(V1 / "audit.json"), api.audit("broken:fails_from_17", depth=2, **settings)
    for pair in ((old, report), (old, today), (today, old)):
        verdict, sections = diff(*pair)
        assert (verdict, sections["Fixed"]) == ("pass", [])


@pytest.mark.parametrize("name", ["table.csv", "vectors.json"])
def test_an_export_still_passes_its_audit(name):
    assert api.audit(V1 / name).verdict == "pass"


def stored_audit(name, tmp_path, monkeypatch, **settings):
    """Audits a function of `released.py` with the settings of its stored report, apart from the depth."""
    shutil.copy(V2.parent / "fixtures/released.py", tmp_path)
    monkeypatch.chdir(tmp_path)
    stored = jsonfile.load(V2 / f"{name}.json").settings
    shared = {key: stored[key] for key in ("max_j", "samples", "spins")}
    return api.audit(f"released:{name}", jobs=1, **shared, **settings)


def failing_cases(report):
    return [(f.check, f.kind, f.failures, f.smallest_j, f.numbers, f.errors, f.stages) for f in report.findings]


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("name", RELEASED_FUNCTIONS)
def test_a_baseline_of_the_second_edition_asks_for_the_same_cases(name, tmp_path, monkeypatch):
    report = stored_audit(name, tmp_path, monkeypatch, baseline=V2 / f"{name}.toml")
    assert (report.verdict, report.baseline.new, report.baseline.fixed, report.baseline.gaps) == ("pass", [], [], [])
    assert failing_cases(report) == failing_cases(jsonfile.load(V2 / f"{name}.json"))


@pytest.mark.parametrize("name", ["6j", "9j", "racah-w", "gaunt", "real-gaunt"])
def test_an_export_of_another_symbol_still_passes_its_audit(name):
    assert api.audit(V2 / f"{name}.csv").verdict == "pass"


def test_a_file_of_identities_keeps_its_meaning():
    (result,), (stored,) = (
        api.check(claims=V2 / "identities.toml", jobs=1).results,
        jsonfile.load(V2 / "check.json").results,
    )
    assert (result.status, result.cases, result.evidence) == (stored.status, stored.cases, stored.evidence)
