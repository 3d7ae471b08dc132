import json
import os
import subprocess
import sys
from dataclasses import asdict
from pathlib import Path

import pytest

FIXTURES = Path(__file__).parent.parent / "audit" / "fixtures"
HUNG_SECONDS = 600


@pytest.fixture
def run_alone(tmp_path):
    """Runs a Python in an empty folder, which is also its home."""

    def run(python, *words, stdin="", seconds=HUNG_SECONDS):
        env = os.environ | {"HOME": str(tmp_path), "OMP_NUM_THREADS": "1", "PYTHONPATH": str(FIXTURES)}
        pipes = {"input": stdin, "capture_output": True, "text": True}
        return subprocess.run([python, "-B", *words], cwd=tmp_path, env=env, timeout=seconds, **pipes)

    return run


@pytest.fixture
def hunt(run_alone):
    """The first failure that the hunt finds up to j, if any."""

    def run(setup, route, j, seconds, atol=1e-14, rtol=1e-10, python=sys.executable):
        request = {"setup": setup, "route": asdict(route), "j": j, "atol": atol, "rtol": rtol, "seconds": seconds}
        done = run_alone(python, FIXTURES / "hunt.py", stdin=json.dumps(request | {"seed": 0}))
        assert done.returncode == 0, done.stderr
        answer = json.loads(done.stdout)
        assert answer["values"] or answer["failure"]
        return answer["failure"]

    return run
