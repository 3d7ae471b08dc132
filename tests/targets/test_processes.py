"""The processes and the environments that a target runs in."""

import signal
import sys
import time
import zipfile
from pathlib import Path

import psutil
import pytest

STANDARD = ("--order", "j1,j2,j3,m1,m2,m3", "--labels", "plain", "--quantity", "cg", "--spins", "integers")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_no_process_outlives_the_audit(library, number):
    def alive(pid):
        try:
            return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    def soon(condition):
        return any(condition() or time.sleep(0.05) for _ in range(600))

    with library.start("audit", "broken:leaves_a_child", *STANDARD, "--depth", 1) as process:
        assert soon((library.folder / "pids").exists)
        process.send_signal(number)
        assert "Traceback" not in process.communicate(timeout=30)[1]
    pids = list(map(int, (library.folder / "pids").read_text().split()))
    assert soon(lambda: not any(map(alive, pids)))


def test_the_oldest_python_at_hand(library):
    found = [*sorted(Path.home().glob(".pyenv/versions/3.[89].*/bin/python")), Path(sys.base_prefix, "bin/python3")]
    library("audit", "sound.py:three_j", "--python", found[0], "--max-j", 2, "--depth", 1)
    assert library.report()["routes"][0]["trusted_j"] == 2


@pytest.mark.slow
def test_install_makes_an_environment_once(library):
    with zipfile.ZipFile(library.folder / "tinycg-1.2-py3-none-any.whl", "w") as wheel:
        source = "import importlib.util\nassert not importlib.util.find_spec('cg_verify')\n"
        wheel.writestr("tinycg.py", source + (library.folder / "sound.py").read_text())
        wheel.writestr("tinycg-1.2.dist-info/METADATA", "Metadata-Version: 2.1\nName: tinycg\nVersion: 1.2\n")
        wheel.writestr("tinycg-1.2.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n")
        wheel.writestr("tinycg-1.2.dist-info/RECORD", "")
    library.env |= {"CG_VERIFY_CACHE": "cache", "PIP_NO_INDEX": "1", "PIP_FIND_LINKS": str(library.folder)}
    runs = [library("audit", "tinycg:cg", "--install", "tinycg==1.2", "--max-j", 1, "--depth", 1) for _ in range(2)]
    assert ["Installing" in run.stderr for run in runs] == [True, False]
    assert library.report()["subject"]["version"] == "1.2"
    assert "NumPy scalars were not tried" in library.report()["routes"][0]["bad_input"]
