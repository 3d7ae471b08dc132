import json
import os
import random
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from importlib.resources import files
from pathlib import Path

import pytest

from cg_verify import schemas
from cg_verify.errors import InputError
from cg_verify.report import store

OURS = '<meta name="generator" content="cg-verify">'
TINY = ("check", "--max-weight", 2, "--samples", 0, "--out", "out")


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize(("name", "model"), schemas.SCHEMAS.items())
def test_the_shipped_schema_is_the_models(name, model):
    assert files("cg_verify").joinpath(name).read_text(encoding="utf-8") == schemas.schema(model)


def test_our_old_pages_go_and_other_files_stay(cli):
    cli(*TINY, "--only", "prop-4.8")
    out = cli.folder / "out"
    (out / "claims/my-copy.html").write_bytes((out / "claims/prop-4.8.html").read_bytes())
    cli.write("out/notes.txt", "mine")
    cli(*TINY, "--only", "def-4.5")
    assert {path.name for path in (out / "claims").iterdir()} == {"def-4.5.html", "my-copy.html"}
    assert (out / "notes.txt").read_text() == "mine"


@pytest.mark.parametrize("name", ["out", "out/index.html", "out/report.json", "out/claims", "out/claims/eq-7.1.html"])
def test_a_file_that_is_not_ours_is_never_replaced(cli, name):
    cli.write(name, "mine")
    assert "choose another --out" in cli.refused(*TINY)
    assert contents(cli.folder) == {name: b"mine"}


def test_a_link_is_not_followed(tmp_path):
    (tmp_path / "index.html").symlink_to(tmp_path / "elsewhere")
    with pytest.raises(InputError):
        store.publish(tmp_path, {"index.html": OURS})


def test_a_full_disk_leaves_the_previous_report(tmp_path, monkeypatch):
    store.publish(tmp_path, {"a.html": OURS, "b.html": OURS})
    before, write = contents(tmp_path), Path.write_text

    def failing(path, text, **options):
        if text.endswith("second"):
            raise OSError(28, "No space left on device")
        return write(path, text, **options)

    monkeypatch.setattr(Path, "write_text", failing)
    with pytest.raises(InputError, match="No space left"):
        store.publish(tmp_path, {"a.html": OURS + "first", "b.html": OURS + "second"})
    assert contents(tmp_path) == before


@pytest.mark.parametrize("seed", range(5))
def test_runs_that_publish_at_once_leave_one_whole_report(tmp_path, monkeypatch, seed):
    draw, replace = random.Random(seed), Path.replace
    monkeypatch.setattr(Path, "replace", lambda *paths: (time.sleep(draw.random() / 500), replace(*paths)))

    def report(run):
        ids = draw.sample("abcdefgh", 4)
        index = json.dumps({"generator": "cg-verify", "run": run, "results": [{"id": name} for name in ids]})
        return {f"claims/{name}.html": f"{OURS}{run}" for name in ids} | {"report.json": index}

    reports = [report(run) for run in range(4)]
    with ThreadPoolExecutor(len(reports)) as runs:
        list(runs.map(lambda found: store.publish(tmp_path, found), reports))
    assert {name: data.decode() for name, data in contents(tmp_path).items()} in reports


def test_an_interrupt_during_the_swap_waits_for_its_end(tmp_path, monkeypatch):
    replace = Path.replace
    monkeypatch.setattr(Path, "replace", lambda *paths: (signal.raise_signal(signal.SIGINT), replace(*paths)))
    with pytest.raises(KeyboardInterrupt):
        store.publish(tmp_path, {"a.html": OURS, "b.html": OURS})
    assert set(contents(tmp_path)) == {"a.html", "b.html"}


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_leaves_the_previous_report(cli, number):
    cli(*TINY, "--only", "prop-4.8")
    before = contents(cli.folder)
    with cli.start("check", "--max-weight", 20, "--out", "out") as process:
        assert process.stderr.readline().startswith("Checking claims")
        (os.killpg if number == signal.SIGINT else os.kill)(process.pid, number)
        assert "Traceback" not in process.communicate(timeout=60)[1]  # returns once no worker holds the pipes
    assert process.returncode == 130
    assert contents(cli.folder) == before
