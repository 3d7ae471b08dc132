"""Programs in any language, over version 1 of the line protocol."""

import os
import shutil
import subprocess
import sys

import pytest


def tool(name):
    if not shutil.which(name) and not os.environ.get("CI"):
        pytest.skip(f"{name} is not installed")
    return name


def test_the_c_example(cli, checkout):
    assert len((checkout / "examples/racah.c").read_text().splitlines()) < 50
    subprocess.run([tool("cc"), "-O2", "-o", cli.folder / "racah", checkout / "examples/racah.c", "-lm"], check=True)
    cli("audit", "--command", "./racah", "--max-j", 60, "--samples", 50, "--depth", 2, code=1)
    report = cli.report()
    assert 15 <= report["routes"][0]["trusted_j"] < 60
    assert report["routes"][0]["exhaustive_j"] > 6
    example = report["findings"][0]["example"]
    assert (
        subprocess.check_output(example["reproduce"], shell=True, cwd=cli.folder, text=True).split()[-1]
        == example["got"]
    )


def test_the_javascript_example(cli, checkout):
    assert len((checkout / "examples/racah.js").read_text().splitlines()) < 50
    cli("audit", "--command", f"{tool('node')} '{checkout}/examples/racah.js'", "--max-j", 4, "--depth", 1)
    routes = cli.report()["routes"]
    assert [(r["shape"], r["precision"], r["trusted_j"]) for r in routes] == [
        ("value", "exact", 4),
        ("family", "exact", 4),
    ]


def test_noise_and_jobs_change_nothing(library):
    command = f"'{sys.executable}' server.py cg cg"
    for jobs in (1, 2):
        library("audit", "--command", command, "--max-j", 2, "--depth", 1, "--jobs", jobs, "--out", jobs)
    assert library.results("1") == library.results("2")
    assert library.report("1")["subject"]["version"] == "2.5"
