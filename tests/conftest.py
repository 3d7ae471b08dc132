import json
import os
import signal
import subprocess
import sys
import threading
from collections import Counter
from importlib.resources import files
from pathlib import Path

import hypothesis
import jsonschema
import pytest

hypothesis.settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=150)
hypothesis.settings.load_profile("seeded")

QUICK_SEEDS = 10
SCHEMA = json.loads(files("cg_verify.report").joinpath("report.schema.json").read_text(encoding="utf-8"))


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A property test's further seeds, and the further cases of a costly test, are left to the thorough run."""
    met = Counter()
    for item in items:
        seed = item.callspec.params.get("seed") if hasattr(item, "callspec") else None
        if isinstance(seed, int) and seed >= QUICK_SEEDS:
            item.add_marker(pytest.mark.slow)
        if marker := item.get_closest_marker("slow_after"):
            met[item.function] += 1
            if met[item.function] > marker.args[0]:
                item.add_marker(pytest.mark.slow)


def refuse_constant(name):
    raise AssertionError(f"{name} is not strict JSON")


@pytest.fixture(scope="session", autouse=True)
def _heed_ctrl_c():
    """A shell ignores it for what runs in the background, and so would the tests and all that they start."""
    if signal.getsignal(signal.SIGINT) == signal.SIG_IGN and threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGINT, signal.default_int_handler)


class Shell:
    """Runs cg-verify as a user would: in its own process, in a folder outside the checkout."""

    def __init__(self, folder):
        self.folder = folder
        self.env = {name: value for name, value in os.environ.items() if name != "GITHUB_STEP_SUMMARY"}

    def command(self, *words):
        return [sys.executable, "-m", "cg_verify", *map(str, words)]

    def start(self, *words):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
        return subprocess.Popen(self.command(*words), cwd=self.folder, env=self.env, start_new_session=True, **pipes)

    def __call__(self, *words, code=0):
        done = subprocess.run(
            self.command(*words), cwd=self.folder, env=self.env, capture_output=True, encoding="utf-8", timeout=600
        )
        assert done.returncode == code, done.stdout + done.stderr
        assert "Traceback" not in done.stderr
        return done

    def refused(self, *words):
        """The one line that bad input gets."""
        (message,) = self(*words, code=2).stderr.splitlines()
        return message

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
        return name

    def report(self, out="reports/latest"):
        text = (self.folder / out / "report.json").read_text(encoding="utf-8")
        report = json.loads(text, parse_constant=refuse_constant)
        jsonschema.validate(report, SCHEMA)
        assert str(self.folder) not in text
        return report

    def results(self, out="reports/latest"):
        return {result["id"]: result for result in self.report(out)["results"]}


@pytest.fixture
def cli(tmp_path):
    return Shell(tmp_path)


@pytest.fixture(scope="module")
def module_cli(tmp_path_factory):
    return Shell(tmp_path_factory.mktemp("shared"))


@pytest.fixture(scope="session")
def checkout():
    return Path(__file__).parent.parent
