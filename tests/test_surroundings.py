"""Trouble from outside the run: killed processes, full disks, missing homes, and CI services that read the output."""

import errno
import io
import json
import os
import pwd
import random
import re
import signal
import sys
import tempfile
import threading

import pytest

from cg_verify import cli as command_line
from cg_verify import pipes
from cg_verify.audit.workers import worker_pool
from cg_verify.ci_commands import DefusedStream
from cg_verify.errors import InputError
from cg_verify.report import jsonfile
from cg_verify.targets.environments import cache_folder
from cg_verify.text import portable

PIECES = ("#", "##", "[", "vso", "VSO", "teamcity", ":", "::", "error", " ", " " * 30, "\t", "\n", "\r", "\\", '"', "a")


def has_command(text):
    starts_one = any(line.lstrip().startswith("::") for line in re.split("[\r\n]", text))
    return starts_one or any(opening in text.lower() for opening in ("##[", "##vso[", "##teamcity["))


@pytest.mark.parametrize("seed", range(5))
def test_no_text_is_a_command_however_it_is_cut_up(seed):
    draw = random.Random(seed)
    for _ in range(500):
        pieces, written = draw.choices(PIECES, k=20), io.StringIO()
        text, stream = "".join(pieces), DefusedStream(written)
        stream.writelines(draw.choice([pieces, [text], text]))
        assert not has_command(written.getvalue())
        assert written.getvalue().replace(" ", "") == text.replace(" ", "")
        assert has_command(text) or written.getvalue() == text
        encoded = jsonfile.encode({text: [text]})
        assert not has_command(encoded)
        assert json.loads(encoded) == {text: [text]}


@pytest.mark.slow
def test_an_implementations_words_are_no_commands(cli):
    words = "\n::error::a ##[error]b ##vso[task.complete]c"
    cli.write("code.py", f"def coordinate(*t):\n    print({words!r}, flush=True)\n    raise ValueError({words!r})")
    cli.env["GITHUB_STEP_SUMMARY"] = str(summary := cli.folder / "step.md")
    command = ("check", "--impl", "code.py", "--only", "eq-7.1", "--max-weight", 1, "--samples", 0, "--jobs", 1)
    plain, as_json = cli(*command, code=1), cli(*command, "--json", code=1)
    for text in (plain.stdout, plain.stderr, as_json.stdout, summary.read_text(encoding="utf-8")):
        assert "task.complete" in text
        assert not has_command(text)
    assert words in json.loads(as_json.stdout)["results"][0]["counterexamples"][0]["got"]


def test_an_audit_outlives_a_killed_worker():
    with worker_pool(2, threading.Event()) as pool:
        worker = pool.start(os.getpid)()
        assert worker != os.getpid()
        pending = pool.start(eval, f"__import__('os').getpid() == {os.getpid()} or __import__('time').sleep(60)")
        os.kill(worker, signal.SIGKILL)
        assert pending() is True
        assert pool.start(pow, 2, 5)() == 32


@pytest.mark.parametrize(
    "error",
    [OSError(errno.ENOSPC, "No space left"), OSError(errno.EDQUOT, "Disk quota exceeded"), None],
    ids=["full", "quota", "none-usable"],
)
def test_a_full_disk_gets_one_message(error, monkeypatch, capsys):
    def dispatch(_):
        raise error or tempfile._get_default_tempdir()

    monkeypatch.setattr(tempfile, "_candidate_tempdir_list", list)
    monkeypatch.setattr(command_line, "_dispatch", dispatch)
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    for name in ("outlast_readers", "defuse_output"):
        monkeypatch.setattr(command_line, name, lambda: None)
    with pytest.raises(SystemExit, match="3"):
        command_line.main()
    (message,) = capsys.readouterr().err.splitlines()
    assert "TMPDIR" in message


def test_a_user_without_a_home(monkeypatch, tmp_path):
    for name in ("HOME", "XDG_CACHE_HOME", "CG_VERIFY_CACHE"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(pwd, "getpwuid", {}.__getitem__)
    assert portable("cannot open /data/cg.txt") == "cannot open cg.txt"
    with pytest.raises(InputError, match="set CG_VERIFY_CACHE"):
        cache_folder()
    monkeypatch.setenv("CG_VERIFY_CACHE", str(tmp_path))
    assert cache_folder() == tmp_path


@pytest.mark.parametrize("platform", ["win32", "linux"])
def test_a_closed_pipe_is_an_invalid_argument_on_windows_only(platform, monkeypatch):
    monkeypatch.setattr(sys, "platform", platform)
    assert pipes._has_no_reader(OSError(errno.EINVAL, "")) == (platform == "win32")
    assert not pipes._has_no_reader(OSError(errno.ENOSPC, ""))
