"""The suite of 6j, 9j, Racah and Gaunt coefficients: it can fail, it says what it proves, and it is a suite apart."""

import shlex
from itertools import product

import pytest

from cg_verify import api
from cg_verify.check import faults, replay
from cg_verify.check.blocks import plan
from cg_verify.check.faults import FaultRun, faults_of
from cg_verify.check.sampling import sample
from cg_verify.check.settings import CheckSettings
from cg_verify.claims.recoupling import domains
from cg_verify.claims.recoupling.registry import RECOUPLING
from cg_verify.claims.recoupling.theory import Recoupling
from cg_verify.claims.registry import PAPER
from cg_verify.proofs.library import certificates_in
from cg_verify.reference.recoupling import is_triad

SETTINGS = CheckSettings(suite="recoupling")
SMALL = ("--max-weight", 1, "--samples", 0, "--jobs", 1)


def test_every_fault_is_caught_and_every_statement_catches_one(monkeypatch):
    """Most are caught at weight 1, which is quick. Only the rest is tried in the whole range."""
    keys, missed = set(RECOUPLING.statements), set(faults_of(SETTINGS))
    for weight in (1, faults.RECOUPLING_FAULT_WEIGHT):
        monkeypatch.setattr(faults, "RECOUPLING_FAULT_WEIGHT", weight)
        for fault in faults_of(SETTINGS):
            for key in RECOUPLING.statements:
                is_costly = weight > 1 and key.startswith("9j") and key not in keys
                if (key in keys or fault in missed) and not is_costly and FaultRun(SETTINGS, (key,), fault).run():
                    keys, missed = keys - {key}, missed - {fault}
    assert keys == missed == set()


def test_a_sample_finds_what_lies_beyond_the_exhaustive_range():
    class WrongWhenLarge(Recoupling):
        def wigner_6j(self, *labels):
            return super().wigner_6j(*labels) * (2 if max(labels) > 20 else 1)

    statement = RECOUPLING.statements["6j-sum-rule/identity"]
    (failure,) = sample("", statement, WrongWhenLarge, 6, 20, 0).smallest
    assert failure.point in statement.domain
    assert not failure.raised


def test_both_ranges_of_6j_symbols_are_all_that_the_triads_allow():
    for a, b, d in product(range(4), repeat=3):
        allowed = {
            (a, b, c, d, e, f)
            for c, e, f in product(range(10), repeat=3)
            if is_triad(a, b, c) and is_triad(a, e, f) and is_triad(d, b, f) and is_triad(d, e, c)
        }
        by_sums = [domains.labels_of_sums(*sum(domains.sums_at(*t), ())) for t in domains.DEPTHS.points((a, b, d))]
        by_labels = [(a, b, c, d, e, f) for _, _, _, c, f, e in domains.SIX_J.points((a, b, d))]
        assert sorted(by_sums) == sorted(by_labels) == sorted(allowed)


def test_both_ranges_of_9j_symbols_are_all_that_the_triads_allow():
    a, b, d, e = weights = 3, 2, 1, 2
    allowed = [
        (c, f, g, h, i)
        for c, f, g, h, i in product(range(6), range(4), range(5), range(5), range(9))
        if all(map(is_triad, (a, d, g, a, b, c), (b, e, h, d, e, f), (c, f, i, g, h, i)))
    ]
    by_depths = [
        (a + b - 2 * k, d + e - 2 * l, a + d - 2 * m, b + e - 2 * n, a + b + d + e - 2 * q)
        for *_, k, l, m, n, q in domains.NINE_DEPTHS.points(weights)
    ]
    assert sorted(by_depths) == sorted(point[4:] for point in domains.NINE_J.points(weights)) == allowed


@pytest.mark.parametrize(
    ("key", "by_labels"),
    [
        ("9j-zero/identity", domains.couplings("abd", c="ab", g="ad", e="cd bg")),
        ("6j-sum-rule/identity", domains.couplings("abd", f="bd", e="af", g="ad be")),
    ],
)
def test_a_range_for_proofs_leaves_no_labels_out(key, by_labels):
    for weights in product(range(5), repeat=3):
        assert len(list(RECOUPLING.statements[key].domain.points(weights))) == len(list(by_labels.points(weights)))


def test_the_largest_weight_bounds_every_module():
    settings = CheckSettings(suite="recoupling", max_weight=1, samples=0)
    blocks = plan(RECOUPLING.select(["9j-recoupling"]), settings)
    assert sum(block.run()["9j-recoupling/any-labels"].cases for block in blocks) == 2**9


def test_a_theorem_has_certificates_or_says_why_not():
    for claim in RECOUPLING.claims.values():
        has_proof = all(claim.key(each) in certificates_in("recoupling") for each in claim.statements)
        assert (has_proof or claim.nature == "definition") != bool(claim.unproved), claim.id


def test_the_pages_say_what_is_proved_and_do_not_credit_the_paper(cli):
    cli("check", "--suite", "recoupling", "--only", "6j-zero,6j-pentagon,9j-symmetries,gaunt-*,racah-w", *SMALL)
    report = cli.report()
    results = {result["id"]: result for result in report["results"]}
    assert report["verdict"] == "pass"
    assert "1 is proved for all indices. 4 are checked, but not proved" in report["summary"]
    assert report["command"].startswith("cg-verify check --suite recoupling ")
    assert [name for name, result in results.items() if "proved" in result["evidence"]] == ["6j-zero"]
    assert "is not proved" in results["gaunt-real"]["message"]
    pages = list((cli.folder / "reports/latest").rglob("*.html"))
    assert len(pages) == len(results) + 1
    for page in pages:
        main = page.read_text(encoding="utf-8").partition("<main>")[2].partition("</main>")[0]
        assert "paper" not in main
        assert "Donley" not in main


def test_the_matrix_has_this_suites_faults():
    report = api.check(suite="recoupling", only="gaunt-real", faults=True, max_weight=1, samples=0, jobs=1)
    assert [fault.id for fault in report.faults] == list(faults_of(SETTINGS))
    assert [fault.id for fault in report.faults if fault.caught_by] == ["signed-real-harmonics"]


def test_a_baseline_fits_its_own_suite_only(cli):
    (cli.folder / "pyproject.toml").write_text('[tool.cg-verify.check]\nsuite = "recoupling"\n', encoding="utf-8")
    cli("check", "--only", "6j-zero", "--samples", 0, "--jobs", 1, "--write-baseline", "known.toml")
    assert cli.report()["settings"]["max_weight"] == 6
    settings = {"samples": 0, "jobs": 1, "max_weight": 6, "baseline": cli.folder / "known.toml"}
    assert api.check(suite="recoupling", only="6j-zero", **settings).verdict == "pass"
    with pytest.raises(api.InputError, match="suite was recoupling"):
        api.check(only="eq-7.1", **settings)


def test_the_papers_check_knows_nothing_of_it():
    assert "suite" not in CheckSettings().as_data()
    assert "--suite" not in CheckSettings().command()
    assert not PAPER.claims.keys() & RECOUPLING.claims.keys()


@pytest.mark.parametrize("key", RECOUPLING.statements)
def test_each_reproducer_is_read_back(key):
    statement = RECOUPLING.statements[key]
    *_, point = filter(statement.applies_at, statement.domain.points((2,) * len(statement.domain.weights)))
    _, _, name, *assignments, option, suite = shlex.split(replay.command(key, point, SETTINGS))
    assert (option, suite) == ("--suite", "recoupling")
    assert replay.parse(name, assignments, SETTINGS) == (key, point)
    assert replay.replay(key, point, SETTINGS).holds


def test_a_label_of_the_wrong_parity_is_outside_the_range():
    with pytest.raises(api.InputError, match="outside its range"):
        replay.parse("6j-recoupling", ["a=2", "b=2", "d=2", "c=1", "f=2", "e=2"], SETTINGS)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"suite": "recupling"}, "there is no suite 'recupling'.*recoupling"),
        ({"suite": "recoupling", "impl": "mine.py"}, "not --impl"),
        ({"suite": "recoupling", "claims": "mine.toml"}, "cannot go with --suite"),
        ({"suite": "recoupling", "only": "eq-7.1"}, "list claims --suite recoupling"),
        ({"only": "6j-*"}, "add --suite recoupling"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(api.InputError, match=message):
        api.check(**settings)
