"""The engine on 6j, 9j and Gaunt routes. The sound values are wignernj's, so that nothing is checked against itself."""

import pytest

from cg_verify import api
from cg_verify.audit.plans.route_budgets import route_budgets
from cg_verify.audit.settings import AuditSettings
from cg_verify.errors import InputError
from cg_verify.targets import adapters
from cg_verify.targets.route import Adapter, Route, labels_of

SOUND = {
    "cg": "w.clebsch_gordan(j[0], j[3], j[1], j[4], j[2], j[5])",
    "6j": "w.wigner6j(*j)",
    "racah-w": "w.racah_w(*j)",
    "9j": "w.wigner9j(*j)",
    "gaunt": "w.gaunt(j[0], j[3], j[1], j[4], j[2], j[5])",
    "real-gaunt": "w.gaunt_real(j[0], j[3], j[1], j[4], j[2], j[5])",
}
FAMILY = """
def family(*j):
    least, most = max(abs(j[0] - j[1]), abs(j[3] - j[4])), min(j[0] + j[1], j[3] + j[4])
    return [w.wigner6j(least + n, *j) * (-1 if (least + n, *j) == (5, 3, 3, 2, 3, 3) else 1) for n in range(int(most - least) + 1)]
"""  # noqa: E501


def route(quantity, fault="pass", name="f", **fields):
    setup = f"def {name}(*j):\n    value = {SOUND[quantity]}\n    {fault}\n    return value"
    return Route(name, f"{name}({labels_of(quantity)})", quantity, setup=setup, **fields)


@pytest.fixture
def audit(monkeypatch):
    def run(*routes, **settings):
        monkeypatch.setattr(adapters, "names", lambda: ["mine"])
        monkeypatch.setattr(adapters, "load", lambda _: Adapter("mine", "", "import wignernj as w", routes))
        return api.audit("mine", jobs=1, **{"depth": 1, "samples": 20} | settings)

    return run


@pytest.mark.slow
def test_sound_routes_pass_the_search(audit):
    report = audit(*(route(q, name=f"f{n}") for n, q in enumerate(SOUND)), max_j=8, depth=2)
    assert report.verdict == "pass"
    assert [(each.quantity, each.trusted_j) for each in report.routes] == [(quantity, 8) for quantity in SOUND]
    assert all(each.exhaustive_j >= 1.5 for each in report.routes)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("quantity", "fault", "kind", "trusted_j"),
    [
        ("6j", "if j == (4, 3.5, 2.5, 3, 1.5, 3.5): value = -value", "wrong-sign", 3.5),
        ("6j", "if len(set(j)) == 1 and j[0] >= 12: value = 0.0", "false-zero", 11.5),
        ("racah-w", "if j[3] == 0 and max(j) > 9: raise ValueError", "refusal", 9),
        ("9j", "if max(j) >= 11 and j[:3] == j[3:6] and min(j) > 2 and sum(j) % 2: value += 1e-9", "wrong-value", 10.5),
        ("real-gaunt", "if j[3] < 0 and j[0] > 6: value = -value", "wrong-sign", 6),
    ],
    ids=["lone", "equal", "thin", "zero", "sine"],
)
def test_a_fault_is_found_blind_and_reproduced(audit, reproduce, quantity, fault, kind, trusted_j):
    report = audit(route(quantity, fault), max_j=16, depth=2)
    finding = report.findings[0]
    assert (report.verdict, finding.kind, report.routes[0].trusted_j) == ("fail", kind, trusted_j)
    if kind != "refusal":
        assert reproduce(finding.example) == finding.example.got


@pytest.mark.parametrize(("quantity", "triad"), [("6j", "j4, j5, j3"), ("9j", "j2, j5, j8")])
def test_one_unchecked_triad_is_named(audit, quantity, triad):
    sides = ", ".join(f"j[{int(name[1]) - 1}]" for name in triad.split(", "))
    report = audit(route(quantity, f"if min(j) >= 0 and 2 * max({sides}) > sum([{sides}]): value = 1.0"), max_j=2)
    assert f"Broken rule: triangle ({triad})." in {finding.example.detail for finding in report.findings}
    assert report.routes[0].forbidden_by_rule["triangle (j1, j2, j3)"] == ["zero"]


def test_the_absolute_tolerance_follows_the_natural_size(audit):
    report = audit(route("9j", "value += 5e-14 * bool(value)"), max_j=8)
    assert (report.verdict, report.findings[0].kind) == ("fail", "wrong-value")
    assert audit(route("cg", "value += 5e-14 * bool(value)"), max_j=1).verdict == "pass"


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("quantity", "fault", "convention"),
    [
        ("racah-w", "value *= (-1) ** round(sum(j[:4]))", "(-1)^(j1+j2+j3+j4)"),
        ("9j", "value = w.fano_x(*j)", "sqrt((2j3+1)(2j6+1)(2j7+1)(2j8+1))"),
    ],
)
def test_a_convention_is_named_and_passes_once_declared(audit, quantity, fault, convention):
    (finding,) = audit(route(quantity, fault), max_j=2).findings
    assert (finding.kind, finding.numbers) == ("convention", convention)
    assert audit(route(quantity, fault), max_j=2, convention=convention).verdict == "pass"
    with pytest.raises(InputError, match="is no convention of"):
        audit(route(quantity), convention="block-sign")


def test_every_member_of_a_family_is_judged(audit, reproduce):
    family = Route("family", "family({j2}, {j3}, {j4}, {j5}, {j6})", "6j", setup=FAMILY)
    (finding,) = audit(family, max_j=5, samples=1, depth=2).findings
    assert finding.example.case == "6j(5 3 3; 2 3 3)"
    assert reproduce(finding.example) == finding.example.got


@pytest.mark.slow
def test_other_symbols_change_nothing_in_the_audit_of_coefficients(audit):
    alone, beside = (
        audit(route("cg", integers=True), *others, max_j=8, depth=2) for others in ([], [route("6j", name="g")])
    )
    assert [(each.values_judged, each.answer) for each in alone.routes] == [
        (each.values_judged, each.answer) for each in beside.routes[:1]
    ]


@pytest.mark.parametrize(
    ("quantities", "max_j", "reaches"),
    [
        (["cg", "6j", "9j"], None, [1000, 300, 100]),
        (["cg", "6j", "9j"], 2000, [2000, 300, 100]),
        (["cg", "6j", "gaunt"], 7.5, [7.5, 7.5, 7]),
        (["6j"], None, [300]),
        (["6j"], 1000, [1000]),
    ],
)
def test_each_symbol_has_its_own_reach(quantities, max_j, reaches):
    found = route_budgets([route(quantity) for quantity in quantities], AuditSettings("mine", max_j=max_j))
    assert [budget.max_two_j / 2 for budget in found] == reaches


@pytest.mark.slow
def test_a_baseline_holds_a_known_fault_and_its_reach(audit, tmp_path):
    known, worse = (route("6j", f"if max(j) >= {j}: value *= 1.01") for j in (3, 2))
    path = tmp_path / "baseline.toml"
    audit(known, max_j=4, write_baseline=path)
    assert audit(known, max_j=4, baseline=path).verdict == "pass"
    assert audit(worse, max_j=4, baseline=path).verdict == "fail"
