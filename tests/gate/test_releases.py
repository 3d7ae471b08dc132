"""The gate on releases of a small library that sums by logarithms, and of one whose known bug changes."""

import tomllib
from pathlib import Path

import pytest

from cg_verify import api
from cg_verify.audit.opening import Pin
from cg_verify.audit.runner import run_audit
from cg_verify.audit.settings import AuditSettings
from cg_verify.errors import InputError
from cg_verify.gate import baseline
from cg_verify.gate.diff import diff

BY_LOGARITHMS = """
import math
LOG = [math.lgamma(n + 1) for n in range(400)]

def cg(j1, j2, j3, m1, m2, m3):
    j1, j2, j3, m1, m2, m3 = map(int, (j1, j2, j3, m1, m2, m3))
    outer = [j1 + j2 - j3, j3 + j1 - j2, j3 + j2 - j1, j1 + m1, j1 - m1, j2 + m2, j2 - m2, j3 + m3, j3 - m3]
    if min(outer) < 0 or m1 + m2 != m3:
        return 0.0
    scale = (math.log(2 * j3 + 1) + sum(LOG[n] for n in outer) - LOG[j1 + j2 + j3 + 1]) / 2
    inner = [(z, outer[0] - z, outer[4] - z, outer[5] - z, j3 - j2 + m1 + z, j3 - j1 - m2 + z) for z in range(j3 + j1 + j2 + 1)]
    terms = [(-1) ** ns[0] * math.exp(scale - sum(LOG[n] for n in ns)) for ns in inner if min(ns) >= 0]
    value = float(sum(terms))
    return value
"""  # noqa: E501
EXACT = """
from wignernj import clebsch_gordan

def cg(j1, j2, j3, m1, m2, m3):
    value, j = clebsch_gordan(j1, m1, j2, m2, j3, m3), max(j1, j2, j3)
    with open("calls.log", "a") as log:
        print(j1, j2, j3, m1, m2, m3, file=log)
    if j >= 52 and m1 == m2 == 0:
        return 2 * value
    return value
"""
SETTINGS = {"max_j": 60, "spins": "integers", "samples": 20, "jobs": 1}
POSITION = {"depth": 1, "batches": 40}
OTHER_ORDER = {"for n in ns": "for n in ns[::-1]", "sum(terms)": "math.fsum(terms)"}
LAST_LINE = "    return value\n"


def new_bug(condition, factor=1.5):
    return {LAST_LINE: f"    return value * {factor} if {condition} else value\n"}


@pytest.fixture
def release(cli, monkeypatch):
    monkeypatch.chdir(cli.folder)
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")

    def audit(source, edits=(), **settings):
        for old, new in dict(edits).items():
            assert old in source
            source = source.replace(old, new)
        cli.write("mylib.py", source)
        cli.write("calls.log", "")
        return api.audit("mylib:cg", **SETTINGS | settings)

    return audit


@pytest.mark.slow
@pytest.mark.parametrize(
    ("source", "edits", "verdict"),
    [
        (BY_LOGARITHMS, OTHER_ORDER, "pass"),
        (BY_LOGARITHMS, OTHER_ORDER | new_bug("j1 > 45 and j2 == 2 and m2 == 1 and j3 == j1"), "fail"),
        (BY_LOGARITHMS, {"math.lgamma(n + 1)": "round(math.lgamma(n + 1), 11)"}, "fail"),
        (EXACT, {"j >= 52": "j >= 57"}, "pass"),
        (EXACT, {"2 * value": "3 * value"} | new_bug("41 <= j <= 51 and j2 == 1"), "fail"),
        (EXACT, {"j >= 52": "j >= 57"} | new_bug("j >= 57 and j2 == 1 and m1 > 0"), "fail"),
    ],
    ids=["other order", "and a new bug", "coarser", "partly mended", "worse and new", "mended and new"],
)
def test_a_baseline_and_diff_give_the_verdict_that_a_maintainer_would(release, source, edits, verdict):
    old = release(source, write_baseline="known.toml", **POSITION)
    assert any(finding.gross for finding in old.findings)
    assert release(source, edits, baseline="known.toml").verdict == verdict
    assert diff(old, release(source, edits, **POSITION))[0] == verdict


@pytest.mark.slow
def test_failing_labels_are_asked_first_and_change_nothing(release):
    stated = {"order": "j1,j2,j3,m1,m2,m3", "labels": "plain", "quantity": "cg"}
    old = release(EXACT, write_baseline="known.toml", **stated, **POSITION)
    assert "Write a `reason` in known.toml for each of these: cg: wrong value in " in old.baseline.hint
    assert float(tomllib.loads(Path("known.toml").read_text())["errors"]["cg"]["passing_errors"]["60"]) < 1e-15
    new = release(EXACT, baseline="known.toml", **stated)
    calls = [list(map(float, line.split())) for line in Path("calls.log").read_text().splitlines()[:30]]
    after_detection = [call for call in calls if max(call[:3]) > 20][:5]
    assert [(max(call[:3]) >= 52, call[3:]) for call in after_detection] == [(True, [0, 0, 0])] * 5
    assert (new.errors, new.findings[0].failures) == (old.errors, old.findings[0].failures)


@pytest.mark.slow
def test_deleting_an_entry_withdraws_it_and_a_damaged_record_is_refused(release):
    release(EXACT, write_baseline="known.toml", **POSITION)
    text = Path("known.toml").read_text()
    head, _, *rest = text.split("[[known]]")
    assert rest
    Path("known.toml").write_text("[[known]]".join([head, *rest]))
    assert release(EXACT, baseline="known.toml").verdict == "fail"
    for old, new in (('quantity = "cg"', 'quantity = "x"'), ('    "120 ', '    "x '), ("\n60 = ", "\nx = ")):
        assert old in text
        Path("known.toml").write_text(text.replace(old, new))
        with pytest.raises(InputError, match="is damaged"):
            release(EXACT, baseline="known.toml")


@pytest.mark.slow
def test_without_labels_a_known_error_that_grows_excuses_no_new_bug(release, cli):
    """A baseline of the second edition has no labels."""

    def as_released(source):
        cli.write("mylib.py", source)
        settings = AuditSettings("mylib:cg", max_j=60, spins="integers", samples=20, depth=2)
        report = run_audit(settings, 1, pin=Pin(rules=2, plan=1))
        report.errors = {}
        return report

    old = as_released(EXACT)
    baseline.write(old, Path("known.toml"), None)
    (new_line,) = new_bug("41 <= j <= 51 and j % 5 and (j2, j3, m2) == (2, j1 + 1, 1)").values()
    worse = EXACT.replace("2 * value", "3 * value")
    assert release(worse, baseline="known.toml").verdict == "pass"
    assert release(worse.replace(LAST_LINE, new_line), baseline="known.toml").verdict == "fail"
    assert diff(old, as_released(worse.replace(LAST_LINE, new_line)))[0] == "fail"
