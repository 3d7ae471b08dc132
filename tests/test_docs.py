"""The README and the docs tell the truth: their examples run, and their links and limits are right."""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from cg_verify import errors

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="([^"]+)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if "```console" in page.read_text("utf-8") or "```pycon" in page.read_text("utf-8")],
    ids=lambda page: page.name,
)
def test_examples(page, cli, monkeypatch):
    """A block with a title is a file. `console` and `pycon` blocks are run, and `...` matches anything."""
    monkeypatch.chdir(cli.folder)
    environment = cli.env | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    names = {}
    for language, title, text in BLOCK.findall(page.read_text("utf-8")):
        if title:
            cli.write(title, text)
        elif language == "pycon":
            test = doctest.DocTestParser().get_doctest(text, names, page.name, str(page), 0)
            assert not doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test, clear_globs=False).failed
            names = test.globs
        elif language == "console":
            for command, expected in re.findall(r"^\$ (.*)\n((?:[^$].*\n|\n)*)", text, re.MULTILINE):
                done = subprocess.run(command, shell=True, env=environment, capture_output=True, encoding="utf-8")
                flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
                assert doctest.OutputChecker().check_output(expected, done.stdout, flags), done.stdout + done.stderr
                assert done.returncode in (0, 1), done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", BLOCK.sub("", page.read_text("utf-8")))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_limit_is_documented():
    text = (ROOT / "docs/limits.md").read_text("utf-8").lower()
    for limit in vars(errors).values():
        if isinstance(limit, errors.Limit):
            assert f"| {limit.what} | {limit.most:,} |".lower() in text
