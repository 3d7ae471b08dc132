"""The commands. Each imports what it needs when it runs, so that `--help` starts quickly."""

from typing import Annotated

import typer

from cg_verify import __version__
from cg_verify.cli import audit, check, diff, listing, replay, survey, table, value

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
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
