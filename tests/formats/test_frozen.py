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

V1 = Path(__file__).parent / "v1"


def contains(whole, part):
    if isinstance(part, dict):
        return all(key in whole and contains(whole[key], value) for key, value in part.items())
    return len(whole) == len(part) and all(map(contains, whole, part)) if isinstance(part, list) else whole == part


@pytest.mark.parametrize("name", ["check.json", "audit.json"])
def test_a_report_opens_whole_and_can_be_shown(name, tmp_path):
    report = jsonfile.load(V1 / name)
    assert contains(msgspec.to_builtins(report), json.loads((V1 / name).read_bytes()))
    assert diff(report, report)[0] == "pass"
    report_files.write(report, tmp_path)
    assert (tmp_path / f"claims/{report.results[0].id}.html").exists()


@pytest.mark.parametrize(
    ("name", "schema"),
    [
        ("check.json", "report/report"),
        ("audit.json", "report/report"),
        ("survey.json", "report/survey"),
        ("vectors.json", "tables/table"),
    ],
)
def test_the_schemas_still_accept_it(name, schema):
    jsonschema.validate(
        json.loads((V1 / name).read_bytes()),
        json.loads(files("cg_verify").joinpath(f"{schema}.schema.json").read_bytes()),
    )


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
