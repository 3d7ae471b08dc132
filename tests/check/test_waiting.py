"""A call that hangs, and a run that takes long."""

import pytest

from cg_verify import api
from cg_verify.check import forecast
from cg_verify.check.blocks import Product, plan
from cg_verify.check.settings import CheckSettings
from cg_verify.errors import InputError
from cg_verify.reference.indices import indices_at

SMALL = {"only": "def-4.2", "max_weight": 2, "samples": 0, "jobs": 1}


def implementation(folder, body):
    path = folder / "mine.py"
    path.write_text(
        "import itertools, time\nfrom cg_verify import coordinate as right\n"
        f"def coordinate(*t):\n    {body}\n    return right(*t)\n"
    )
    return path


@pytest.mark.parametrize("hang", ["time.sleep(1000)", "any(itertools.repeat(0))"], ids=["asleep", "holding the GIL"])
@pytest.mark.slow_after(1)
def test_a_call_that_hangs_is_named(cli, hang):
    impl = implementation(cli.folder, f"if t == (2, 1, 1, 1, 0): {hang}")
    options = ["--only", "def-4.2", "--max-weight", 2, "--samples", 0, "--jobs", 1]
    done = cli("check", *options, "--impl", impl, "--timeout", 1, code=3)
    assert "coordinate(2, 1, 1, 1, 0) timed out after 1 s" in done.stdout
    assert cli.report()["command"].endswith("--timeout 1")


def test_a_failure_found_before_a_hang_stands(tmp_path):
    body = "if t[0] > 2: time.sleep(1000)\n    return 7"
    report = api.check(**SMALL | {"max_weight": 3}, impl=implementation(tmp_path, body), timeout=0.5)
    assert report.verdict == "fail"
    assert "timed out" in report.summary


def test_the_time_out_is_for_one_call_and_not_for_all(tmp_path):
    assert api.check(**SMALL, impl=implementation(tmp_path, "time.sleep(0.04)"), timeout=1).verdict == "pass"


def test_an_import_that_hangs(tmp_path):
    (tmp_path / "mine.py").write_text("import time\ntime.sleep(1000)")
    with pytest.raises(InputError, match="the import timed out"):
        api.check(**SMALL, impl=tmp_path / "mine.py", timeout=0.05)


@pytest.mark.parametrize("timeout", [0, float("nan"), float("inf")])
def test_a_bad_time_out(timeout):
    with pytest.raises(InputError, match="--timeout must be"):
        api.check(timeout=timeout)


@pytest.mark.slow
def test_the_largest_check_gives_an_estimate_before_its_first_large_block_ends(cli):
    with cli.start("check", "--max-weight", 200, "--jobs", 1) as process:
        try:
            line = next(line for line in process.stderr if "left" in line)
        finally:
            process.terminate()
    assert " s so far" in line
    assert "years left" in line or "days left" in line


def test_the_forecast_follows_the_blocks_that_were_timed(monkeypatch):
    monkeypatch.setattr(forecast, "SETTLING_SECONDS", -1)
    settings = CheckSettings(only=("eq-7.1",), max_weight=40, samples=0)
    blocks = [block for block in plan(settings.catalogue.select(settings.only), settings) if isinstance(block, Product)]
    expected, found = sum(block.cost for block in blocks[::2]) / 1e6, forecast.Forecast(blocks, workers=4)
    for block in blocks[1::2]:
        found.add(block, 3 * block.cost / 1e6)
    assert found.share().seconds_left == pytest.approx(3 * expected / 4, rel=0.01)
    assert Product(settings, blocks[0].keys, 8, 11).cost == 5 * len(list(indices_at(8, 11)))
