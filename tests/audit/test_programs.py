"""The command line, other languages and other environments."""

import os
import shutil
import signal
import subprocess
import sys
import time
import zipfile
from pathlib import Path

import psutil
import pytest

STANDARD = ("--order", "j1,j2,j3,m1,m2,m3", "--labels", "plain", "--quantity", "cg", "--spins", "integers")
SERVER = """
import sys
from sound import block, cg
print("banner")
print("@cg hello 1 mine 2.5\\n@cg route one cg j1,j2,j3,m1,m2,m3\\n@cg route all cg j1,j2,j3\\n@cg ready", flush=True)
for line in sys.stdin:
    number, route, *labels = line.split()
    labels = [int(label) / 2 for label in labels]
    values = [cg(*labels)] if route == "one" else [v for a in block(*labels) for b in a for v in b]
    sys.stdout.buffer.write(b"\\xff noise")
    sys.stdout.flush()
    print("@cg", number, *(float(value).hex() for value in values), flush=True)
"""


def tool(name):
    if not shutil.which(name) and not os.environ.get("CI"):
        pytest.skip(f"{name} is not installed")
    return name


def test_the_c_example(cli, checkout):
    assert len((checkout / "examples/racah.c").read_text().splitlines()) < 50
    subprocess.run([tool("cc"), "-O2", "-o", cli.folder / "racah", checkout / "examples/racah.c", "-lm"], check=True)
    done = cli("audit", "--command", "./racah", "--max-j", 60, "--samples", 50, code=1)
    report = cli.report()
    assert 15 <= report["routes"][0]["trusted_j"] < 60
    assert report["summary"] in done.stdout
    example = report["findings"][0]["example"]
    assert (
        subprocess.check_output(example["reproduce"], shell=True, cwd=cli.folder, text=True).split()[-1]
        == example["got"]
    )


def test_the_javascript_example(cli, checkout):
    assert len((checkout / "examples/racah.js").read_text().splitlines()) < 50
    cli("audit", "--command", f"{tool('node')} '{checkout}/examples/racah.js'", "--max-j", 4)
    routes = cli.report()["routes"]
    assert [(r["shape"], r["precision"], r["trusted_j"]) for r in routes] == [
        ("value", "exact", 4),
        ("family", "exact", 4),
    ]


def test_noise_and_jobs_change_nothing(library):
    library.write("server.py", SERVER)
    for jobs in (1, 2):
        library("audit", "--command", f"'{sys.executable}' server.py", "--max-j", 2, "--jobs", jobs, "--out", jobs)
    assert library.results("1") == library.results("2")
    assert library.report("1")["subject"]["version"] == "2.5"


def test_the_time_limit_gives_exit_3(library):
    done = library("audit", "broken:slow", *STANDARD, "--time-limit", 3, "--max-j", 30, code=3)
    assert "not run" in done.stdout
    assert library.results()["ladder"]["status"] == "error"


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_no_process_outlives_the_audit(library, number):
    def alive(pid):
        try:
            return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    def soon(condition):
        return any(condition() or time.sleep(0.05) for _ in range(600))

    with library.start("audit", "broken:leaves_a_child", *STANDARD) as process:
        assert soon((library.folder / "pids").exists)
        process.send_signal(number)
        assert "Traceback" not in process.communicate(timeout=30)[1]
    pids = list(map(int, (library.folder / "pids").read_text().split()))
    assert soon(lambda: not any(map(alive, pids)))


def test_the_oldest_python_at_hand(library):
    found = [*sorted(Path.home().glob(".pyenv/versions/3.[89].*/bin/python")), Path(sys.base_prefix, "bin/python3")]
    library("audit", "sound.py:three_j", "--python", found[0], "--max-j", 2)


def test_install_makes_an_environment_once(library):
    with zipfile.ZipFile(library.folder / "tinycg-1.2-py3-none-any.whl", "w") as wheel:
        source = "import importlib.util\nassert not importlib.util.find_spec('cg_verify')\n"
        wheel.writestr("tinycg.py", source + (library.folder / "sound.py").read_text())
        wheel.writestr("tinycg-1.2.dist-info/METADATA", "Metadata-Version: 2.1\nName: tinycg\nVersion: 1.2\n")
        wheel.writestr("tinycg-1.2.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n")
        wheel.writestr("tinycg-1.2.dist-info/RECORD", "")
    library.env |= {"CG_VERIFY_CACHE": "cache", "PIP_NO_INDEX": "1", "PIP_FIND_LINKS": str(library.folder)}
    runs = [library("audit", "tinycg:cg", "--install", "tinycg==1.2", "--max-j", 1) for _ in range(2)]
    assert ["Installing" in run.stderr for run in runs] == [True, False]
    assert library.report()["subject"]["version"] == "1.2"
    assert "NumPy scalars were not tried" in runs[1].stdout


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "give one target"),
        (["absent.py:f"], "no such file"),
        (["absent:f"], "No module named 'absent'"),
        (["sound:absent"], "cannot import name"),
        (["math:hypot"], "--order, --labels and --quantity"),
        (["sound:cg", "--max-j", 10**12], "limit of 20,000"),
        (["sound:cg", "--atol", "nan"], "--atol must be"),
        (["sound:cg", "--order", "j1,j1"], "each at most once"),
        (["sound:cg", "--order", "j1,m1"], "determine no value"),
        (["sound:cg", "--convention", "mine"], "block-sign"),
        (["sound:cg", "--python", "absent"], "cannot run absent"),
        (["sound:cg", "--install", "--pre"], "takes a requirement"),
        (["--command", "true"], "exited with code 0 before it said"),
        (["--command", "printf '@cg hello 2\\n@cg ready\\n'"], "protocol version 1"),
        (["--command", "printf '@cg hello 1\\n@cg ready\\n'"], "must declare its routes"),
        (["--command", "sleep 60", "--startup-timeout", 0.2], "no answer within"),
    ],
)
def test_bad_usage(library, words, message):
    assert message in library.refused("audit", *words)
    assert not (library.folder / "reports").exists()
