"""Programs in any language, over version 1 of the line protocol."""

import os
import shutil
import subprocess
import sys

import pytest

from cg_verify.errors import InputError
from cg_verify.targets import client


def tool(name):
    """Return the program's name, or skip the test if it is missing. CI must have it."""
    if not shutil.which(name) and not os.environ.get("CI"):
        pytest.skip(f"{name} is not installed")
    return name


@pytest.mark.slow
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


@pytest.mark.slow
def test_the_javascript_example(cli, checkout):
    assert len((checkout / "examples/racah.js").read_text().splitlines()) < 50
    cli("audit", "--command", f"{tool('node')} '{checkout}/examples/racah.js'", "--max-j", 4, "--depth", 1)
    routes = cli.report()["routes"]
    assert [(r["shape"], r["precision"], r["trusted_j"]) for r in routes] == [
        ("value", "exact", 4),
        ("family", "exact", 4),
    ]


@pytest.mark.slow
def test_noise_and_jobs_change_nothing(library):
    command = f"'{sys.executable}' server.py cg cg"
    for jobs in (1, 2):
        library("audit", "--command", command, "--max-j", 2, "--depth", 1, "--jobs", jobs, "--out", jobs)
    assert library.results("1") == library.results("2")
    assert library.report("1")["subject"]["version"] == "2.5"


def test_the_fortran_example(audit, checkout):
    subprocess.run([tool("gfortran"), "-fcheck=all", "-o", "family", checkout / "examples/family.f90"], check=True)
    report = audit(command="./family", max_j=6, samples=5)
    assert (report.verdict, report.routes[0].shape, report.routes[0].trusted_j) == ("pass", "family", 6)


def answering(library, reply, labels="j1,j2,j3,m1,m2,m3"):
    """Write a program that runs the shell command `reply` for every request, and return its command line."""
    greeting = f"printf '@cg hello 1\\n@cg route r cg {labels}\\n@cg ready\\n'"
    return "sh " + library.write("glue.sh", f"{greeting}\nwhile read id rest; do {reply}; done")


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        ('echo "@cg $id 0.1D+01"', "is no number; write the exponent with an E"),
        ('echo "@cg $id 0.1-100"', "is no number; write the exponent with an E"),
        ('echo "@cg $id ******"', "widen the format"),
        ('echo "@cg $id 1.0 2.0"', "it has 2 values, not 1"),
        ('echo "@cg $id "; echo 1.0', "it has no value. Write the whole reply after the call returns"),
        ('echo "@cg $id warning"; echo 1.0', "'warning' is no number. Write the whole reply after"),
        ('echo "@cg 1.0"', "it must start with '@cg 1 '"),
        ('echo "@cg 1$id 1.0"', "it must start with '@cg 1 '"),
        ('echo "@cg 0 1.0"', "it must start with '@cg 1 '"),
        ('echo "@cg$id 1.0"', "it must start with '@cg 1 '"),
        ('echo "$id 1.0"', "it must start with '@cg 1 '"),
        ('printf "@cg $id 1.0"', "it must end with a newline"),
    ],
)
def test_a_malformed_reply_is_named_and_accuses_nobody(audit, library, reply, cause):
    with pytest.raises(InputError, match=r"the reply to the request '1 r [-\d ]+' is malformed") as refusal:
        audit(command=answering(library, reply), timeout=0.1, startup_timeout=1)
    assert cause in str(refusal.value)


def test_a_block_of_the_wrong_length_is_malformed(audit, library):
    with pytest.raises(InputError, match=r"is malformed: .* it has 1 value, not \d"):
        audit(command=answering(library, 'echo "@cg $id 1.0"', "j1,j2,j3"))


def test_an_endless_reply_is_too_long_but_endless_noise_is_not(audit, library, monkeypatch):
    monkeypatch.setattr(client, "LONGEST_REPLY", 1 << 20)
    with pytest.raises(InputError, match="is too long: the program wrote a line of more than 1 MB"):
        audit(command=answering(library, 'printf "@cg $id "; yes 1 | tr -d "\\n"'))
    with pytest.raises(InputError, match="'after' is no number"):
        audit(command=answering(library, 'head -c 3000000 /dev/zero; echo "@cg $id after"'))
