import json
from pathlib import Path

import pytest

from cg_verify import api
from cg_verify.errors import InputError
from cg_verify.gate.diff import diff

FIRST_EDITION = Path(__file__).parent / "first_edition.toml"
"""As the first release wrote it, for the project with the line MISSPELT, which its rules excuse."""
MISSPELT = "if labels[2] < 0: misspelt"
SOME = "({} if labels[:4] == (2, 2, 2, 2) else 1)"
SPARED = "max(labels[:3]) >= 2 and labels != {}"


def audit(**settings):
    return api.audit("mylib:cg", **{"max_j": 2, "depth": 1, "jobs": 1} | settings)


def test_known_failures_pass_stay_visible_and_keep_their_reason(project):
    assert audit(write_baseline="known.toml").verdict == "pass"
    path = project.folder / "known.toml"
    assert len(path.read_text()) < 3000  # with the labels of some 300 failures
    path.write_text(path.read_text().replace('reason = ""', 'reason = "<b>Cancellation</b>"', 1))
    audit(write_baseline="known.toml")
    report = audit(baseline="known.toml", out="out")
    exhaustive = report.results[1]
    assert (report.verdict, exhaustive.status, exhaustive.known) == ("pass", "fail", True)
    assert "&lt;b&gt;Cancellation" in (project.folder / "out/index.html").read_text(encoding="utf-8")
    assert "known failures" in (project.folder / "out/badge.svg").read_text()


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"line": "if labels == (1, 1, 1, 1, 0, 1): return 0.0"}, "false zero in exhaustive: new"),
        ({"line": "if labels == (1, 1, 1, 1, 0, 1): return 0.7"}, "now from j = 1 instead of 2"),
        ({"line": "if labels[2] < 0: return 1.0"}, "forbidden: new"),
        (
            {"old": "    if max", "new": "    if any(x % 1 for x in labels): raise TypeError\n    if max"},
            "is now read as",
        ),
    ],
)
def test_a_regression_fails(project, change, words):
    old = audit(write_baseline="known.toml")
    project.edit(**change)
    new = audit(baseline="known.toml")
    assert new.verdict == diff(old, new)[0] == "fail"
    assert any(words in line for line in new.baseline.new)


def test_a_new_wrong_value_fails_even_if_another_was_fixed(project):
    project.edit(old="max(labels[:3]) >= 2", new=SPARED.format((2, 2, 2, 1, 1, 2)))
    audit(write_baseline="known.toml")
    project.edit(old="max(labels[:3]) >= 2", new=SPARED.format((2, 2, 2, 2, 0, 2)))
    report = audit(baseline="known.toml")
    assert report.verdict == "fail"
    assert "exhaustive: 1 case that did not fail before, such as <2 1, 2 1 | 2 2>" in report.baseline.new[0]


@pytest.mark.slow
def test_what_no_longer_fails_is_pointed_out(project):
    old = audit(write_baseline="known.toml")
    project.edit(old="1.001", new="1")
    new = audit(baseline="known.toml")
    assert new.verdict == "pass"
    assert "no longer fails" in new.baseline.fixed[0]
    verdict, sections = diff(old, new)
    assert (verdict, sections["Accuracy"][0]) == ("pass", "cg: no wrong answer up to j = 2, before 1.5")
    assert diff(new, old)[0] == "fail"


@pytest.mark.slow
def test_known_crashes_pass_but_a_run_out_of_time_does_not(project):
    project.edit("if labels[2] < 0: os.abort()")
    audit(write_baseline="known.toml")
    assert audit(baseline="known.toml").verdict == "pass"
    cut = audit(baseline="known.toml", time_limit=1e-9)
    assert (cut.verdict, cut.baseline.fixed) == ("incomplete", [])
    assert "No baseline was written" in audit(write_baseline="other.toml", time_limit=1e-9).summary


@pytest.mark.slow
def test_a_check_and_a_table_take_baselines_too(project):
    settings = {"impl": "mine.py", "only": "def-4.2", "max_weight": 3, "samples": 0}
    rows = "j1,m1,j2,m2,J,M,cg\n1,0,1,0,2,0,0.8165\n1,1,1,-1,2,0,{}\n1,0,1,1,2,1,{}\n"
    for option, wrong, verdict in (("write_baseline", 0, "pass"), ("baseline", 0, "pass"), ("baseline", 1, "fail")):
        project.write(
            "mine.py",
            f"import cg_verify\ndef coordinate(*t): return cg_verify.coordinate(*t) + (t == (3, 3, 1, 1, {wrong}))",
        )
        project.write("t.csv", rows.format(*(("0.4082", "0.7000") if wrong else ("0.4000", "0.7071"))))
        assert api.check(**settings, **{option: "check.toml"}).verdict == verdict
        assert api.audit("t.csv", **{option: "table.toml"}).verdict == verdict


def test_baselines_that_cannot_be_used(project):
    audit(write_baseline="known.toml")
    text = (project.folder / "known.toml").read_text()
    with pytest.raises(InputError, match="max-j was 2 and is 3"):
        audit(baseline="known.toml", max_j=3)
    with pytest.raises(InputError, match="is a baseline for `audit`"):
        api.check(baseline="known.toml")
    for damaged, message in (
        (text.replace("baseline_version = 1", "baseline_version = 2"), "upgrade"),
        (text.replace('cases = "e', 'cases = "x').replace('cases = """\ne', 'cases = """\nx'), "is damaged"),
        (text.replace("failures = ", "failure = "), "is damaged"),
        (text.replace("reason =", 'rounds = "2 x"\nreason =', 1), "is damaged"),
        (text.replace("rules = 3", "rules = 99"), "upgrade"),
        (text[: text.index("reason =") + 4], "is damaged"),
        ("[project]\nname = 'x'", "not a cg-verify baseline"),
    ):
        project.write("other.toml", damaged)
        for option in ("baseline", "write_baseline"):
            with pytest.raises(InputError, match=message):
                audit(**{option: "other.toml"})
        assert (project.folder / "other.toml").read_text() == damaged


@pytest.mark.slow
def test_the_diff_command(project):
    audit(out="old")
    project.edit(old="1.001", new="1")
    report = audit(out="new")
    assert "Fixed:" in project("diff", "old/report.json", "new/report.json").stdout
    assert "Regressed:" in project("diff", "new", "old", code=1).stdout
    data = project.report("new")
    for content, message in (
        (json.dumps(data | {"schema_version": 2}), "upgrade"),
        (json.dumps(data | {"results": 3}), "is damaged"),
        (json.dumps(data | {"settings": report.settings | {"seed": 1}}), "seed was 0 and is 1"),
        (json.dumps(data)[:500], "is damaged"),
        ("[1]", "is not the report"),
    ):
        assert message in project.refused("diff", "old", project.write("other.json", content))


@pytest.mark.parametrize(
    ("before", "after", "words"),
    [
        ("(1 + 5e-7)", "1000", "grew tenfold"),
        ("(1 + 5e-9)", "(1 + 5e-8)", "grew tenfold"),
        ("(1 + 5e-5)", "(1 + 2e-4)", "turned gross"),
    ],
)
@pytest.mark.slow_after(1)
def test_a_known_failure_that_grows_is_a_regression(project, before, after, words):
    project.edit(old="1.001", new=SOME.format(before))
    old = audit(write_baseline="known.toml")
    project.edit(old="1.001", new=SOME.format(after))
    new = audit(baseline="known.toml")
    verdict, sections = diff(old, new)
    assert (new.verdict, verdict, new.baseline.fixed, sections["Fixed"]) == ("fail", "fail", [], [])
    assert words in new.baseline.new[0]
    assert diff(new, old)[0] == "pass"


@pytest.mark.slow
def test_a_baseline_pins_its_depth(project):
    audit(write_baseline="known.toml", max_j=8, spins="integers", depth=2)
    report = audit(baseline="known.toml", max_j=8, spins="integers", depth=None, budget=0)
    assert (report.verdict, report.depth) == ("pass", 2)
    assert "pins the depth at 2" in report.baseline.hint
    with pytest.raises(InputError, match="depth was 2 and is 3"):
        audit(baseline="known.toml", max_j=8, spins="integers", depth=3)


@pytest.mark.slow
def test_a_strict_baseline_accepts_known_remarks_only(project):
    project.edit("if labels[2] < 0: raise KeyError")
    assert audit(write_baseline="strict.toml", strict=True).verdict == "pass"
    assert audit(baseline="strict.toml", strict=True).verdict == "pass"
    with pytest.raises(InputError, match="strict was True and is not set"):
        audit(baseline="strict.toml")
    project.edit(old="    if max", new="    if any(hasattr(x, 'dtype') for x in labels): raise TypeError\n    if max")
    assert "refusal of another number type in remarks" in audit(baseline="strict.toml", strict=True).baseline.new[0]


def test_a_first_edition_baseline_keeps_its_verdicts(project):
    project.edit(MISSPELT)
    report = audit(baseline=FIRST_EDITION, depth=None)
    assert (report.verdict, report.depth, report.baseline.fixed) == ("pass", 1, [])
    assert "Renew it" in report.baseline.hint
    assert "internal-error" in {finding.kind for finding in audit().findings}
    project.edit(MISSPELT, old="1.001", new=SOME.format(1000).replace("else 1", "else 1.001"))
    assert not any("wrong value" in line for line in audit(baseline=FIRST_EDITION).baseline.new)
    project.edit("if labels == (1, 1, 1, 1, 0, 1): return 0.7")
    assert audit(baseline=FIRST_EDITION).verdict == "fail"


def test_two_editions_that_read_a_route_differently_are_not_compared(project):
    project.edit("if not sound.cg(*labels): return __import__('numpy').float32(0)")
    old, new = audit(baseline=FIRST_EDITION), audit()
    assert [diff(*pair)[0] for pair in ((old, new), (new, old))] == ["incomplete"] * 2


def test_a_wrong_row_that_grows_is_a_regression(project):
    rows = "j1,m1,j2,m2,J,M,cg\n1,0,1,0,2,0,0.8165\n1,0,1,1,2,1,0.7071\n1,1,1,-1,2,0,{}\n"
    api.audit(project.write("t.csv", rows.format("0.4090")), write_baseline="known.toml")
    report = api.audit(project.write("t.csv", rows.format("0.9000")), baseline="known.toml")
    assert "grew tenfold" in report.baseline.new[0]


@pytest.mark.slow
def test_a_baseline_pins_its_routes(project):
    settings = {"max_j": 1, "depth": 1, "jobs": 1}
    first, *others = api.audit("wignernj", write_baseline="known.toml", **settings).routes
    head, _, routes = (project.folder / "known.toml").read_text().partition("[routes]\n")
    project.write("known.toml", f"{head}[routes]\n{routes.splitlines()[0]}")
    report = api.audit("wignernj", baseline="known.toml", **settings)
    assert (report.verdict, report.routes[0].name) == ("pass", first.name)
    assert {route.name for route in report.routes if "Not in the baseline" in route.answer} == {r.name for r in others}
    assert others


def test_theorems_that_were_added_are_no_regression(project):
    old, new = audit(baseline=FIRST_EDITION), audit()
    assert next(result.status for result in new.results if result.id == "eq-3.10") == "fail"
    assert diff(old, new)[1]["Regressed"] == diff(new, old)[1]["Fixed"] == []
