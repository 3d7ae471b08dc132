"""The command line. Each command imports what it needs when it runs, so that `--help` starts quickly."""

import io
import signal
import sys
import traceback
from typing import Annotated

import typer

from cg_verify import __version__
from cg_verify.cli import audit, check, diff, listing, replay, survey, table, value
from cg_verify.errors import InputError
from cg_verify.text import printable

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
NEGATIVE_NUMBERS = {"ignore_unknown_options": True}

app.command()(check.check)
app.command()(audit.audit)
app.command()(survey.survey)
app.command()(diff.diff)
app.command(context_settings=NEGATIVE_NUMBERS)(value.value)
app.command(context_settings=NEGATIVE_NUMBERS)(table.table)
app.command("list")(listing.listing)
app.command()(replay.replay)


def _version(wanted: bool) -> None:
    if wanted:
        print(f"cg-verify {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[bool, typer.Option("--version", callback=_version, help="Show the version.")] = False,
) -> None:
    """The conformance harness for Clebsch-Gordan coefficients.

    Exit codes: 0 all passed, 1 something failed, 2 bad usage or input, 3 incomplete.
    """


def main() -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # clean up as after Ctrl-C
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="cg-verify")
    except InputError as error:
        print(f"cg-verify: {printable(str(error))}", file=sys.stderr)
        sys.exit(2)
    except Exception:  # our own fault, which must not read as a failure of the code under test
        traceback.print_exc()
        print("cg-verify: internal error; nothing can be concluded from this run", file=sys.stderr)
        sys.exit(3)
