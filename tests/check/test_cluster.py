"""A real Dask scheduler and its workers, on loopback."""

import json
import socket
import subprocess
import sys

import pytest
from distributed import Client

from cg_verify import api
from cg_verify.check import pool

SETTINGS = {"only": "def-4.2,eq-7.1,regge-72", "max_weight": 8, "samples": 1}


@pytest.fixture
def cluster(tmp_path):
    """Starts a scheduler, and returns a function that starts so many workers."""
    processes = []

    def start(*words):
        command = [
            sys.executable,
            "-m",
            "dask",
            *words,
            "--host",
            "127.0.0.1",
            "--no-dashboard",
            "--dashboard-address",
            "127.0.0.1:0",
        ]
        processes.append(
            subprocess.Popen([*command, "--scheduler-file", "at.json"], cwd=tmp_path, stderr=subprocess.DEVNULL)
        )

    def with_workers(count):
        start("scheduler", "--port", "0")
        for _ in range(count):
            start("worker", "--no-nanny", "--nthreads", "1")
        with Client(scheduler_file=str(tmp_path / "at.json"), timeout=60) as client:
            client.wait_for_workers(count, timeout=60)
        return json.loads((tmp_path / "at.json").read_text())["address"], processes

    yield with_workers
    for process in processes:
        process.kill()
        process.wait()


def killing(process):
    return lambda activity, share: process.kill() if share > 0.2 else None


@pytest.mark.slow
def test_the_results_are_the_same_though_a_worker_is_killed(cluster):
    address, (_, victim, survivor) = cluster(2)
    report = api.check(**SETTINGS, scheduler=address, progress=killing(victim))
    assert (victim.poll(), survivor.poll()) == (-9, None)
    assert report.verdict == "pass"
    assert report == api.check(**SETTINGS)


@pytest.mark.slow
@pytest.mark.parametrize("victim", [0, 1], ids=["scheduler", "last worker"])
def test_a_lost_cluster_is_an_error_and_no_hang(cluster, monkeypatch, victim):
    monkeypatch.setattr(pool, "PATIENCE_SECONDS", 1)
    address, processes = cluster(1)
    report = api.check(**SETTINGS, scheduler=address, progress=killing(processes[victim]))
    assert (report.verdict, report.results[-1].status) == ("incomplete", "error")


@pytest.mark.slow
def test_bad_addresses(cli):
    assert "no Dask scheduler answers" in cli.refused("check", "--scheduler", "nonsense://127.0.0.1")
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        assert "no Dask scheduler answers" in cli.refused(
            "check", "--scheduler", f"127.0.0.1:{unused.getsockname()[1]}"
        )
    assert "reference only" in cli.refused("check", "--scheduler", "127.0.0.1:1", "--impl", "json")
