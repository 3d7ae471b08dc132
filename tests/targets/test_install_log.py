"""A failed --install says why."""

import pytest

from cg_verify.targets import install_log

BACKEND = """
import sys

def get_requires_for_build_wheel(config_settings=None):
    print("The build system, version 1\\n" + "checking something... yes\\n" * 40)
    print("meson.build:1:0: ERROR: Unknown compiler(s): [['gfortran'], ['flang']]")
    print("Running `gfortran --version` gave \\"[Errno 2] No such file or directory: 'gfortran'\\"")
    sys.exit(1)
"""


@pytest.mark.slow
def test_a_failed_build_names_the_missing_compiler(cli):
    cli.write("old/backend.py", BACKEND)
    cli.write("old/pyproject.toml", '[build-system]\nrequires = []\nbuild-backend = "backend"\nbackend-path = ["."]')
    cli.env |= {"CG_VERIFY_CACHE": "cache", "PIP_NO_INDEX": "1", "FC": "no-such-compiler"}
    message = cli("audit", "old:cg", "--install", "./old", code=2).stderr
    assert "Unknown compiler(s): [['gfortran'], ['flang']]" in message
    assert "needs a Fortran compiler" in message
    assert "checking something" not in message
    (log,) = (cli.folder / "cache").glob("*.log")
    assert f"$CG_VERIFY_CACHE/{log.name}" in message
    assert "checking something" in log.read_text()


def failed_build(*lines):
    """Return what pip prints for a build that fails with these lines."""
    body = "".join(f"      {line}\n" for line in lines)
    return (
        "  error: subprocess-exited-with-error\n  × Building wheel for old did not run successfully.\n"
        f"  ╰─> [9 lines of output]\n{body}      [end of output]\nERROR: Could not build wheels for old\n"
    )


@pytest.mark.parametrize(
    ("output", "shown"),
    [
        (
            failed_build(
                "running build_ext", "/tmp/pip-x/old/a.c:1:10: fatal error: gsl.h: No such file", "error: gcc failed"
            ),
            ["a.c:1:10: fatal error: gsl.h: No such file", "error: gcc failed"],
        ),
        (failed_build("Please set OLD_HOME first."), ["Please set OLD_HOME first."]),
        (
            "Looking in indexes: https://me:secret@example.org\nERROR: Nothing for old at https://me:secret@example.org",
            ["ERROR: Nothing for old at (address)"],
        ),
        ("", ["no output"]),
    ],
    ids=["header", "own words", "address", "silence"],
)
def test_the_lines_that_are_shown(output, shown):
    assert [line.strip() for line in install_log.explained(output).splitlines()] == shown
