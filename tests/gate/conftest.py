import shutil

import pytest

LIBRARY = """
import os
import sound

def cg(*labels):
    if max(labels[:3]) >= 2:
        return 1.001 * sound.cg(*labels)  # the known limit
    {}
    return sound.cg(*labels)
"""


@pytest.fixture
def project(cli, checkout, monkeypatch):
    """A library with one known limit. `project.edit(line)` gives it one more line."""
    shutil.copy(checkout / "tests/audit/fixtures/sound.py", cli.folder)
    monkeypatch.chdir(cli.folder)
    cli.env["PYTHONDONTWRITEBYTECODE"] = "1"
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    cli.edit = lambda line="", old="", new="": cli.write("mylib.py", LIBRARY.format(line).replace(old, new))
    cli.edit()
    return cli
