"""What `check` and `audit` do with their options."""

import os
import sys
from pathlib import Path

from typer import Context, Exit

from cg_verify import api
from cg_verify.cli import terminal
from cg_verify.cli.options import DEFAULT_OUT
from cg_verify.gate.config import configured
from cg_verify.report import jsonfile
from cg_verify.report.model import EXIT_CODES


def add_step_summary(out: Path) -> None:
    if target := os.environ.get("GITHUB_STEP_SUMMARY"):
        try:
            with Path(target).open("ab") as file:
                file.write(b"\n" + (out / "summary.md").read_bytes())
        except OSError as error:
            print(f"cg-verify: could not add to GITHUB_STEP_SUMMARY: {error.strerror}", file=sys.stderr)


def run(command: str, context: Context) -> None:
    sources = {name: context.get_parameter_source(name) for name in context.params}
    given = {name: context.params[name] for name, source in sources.items() if source and source.name == "COMMANDLINE"}
    if not given.get("target"):
        given.pop("target", None)
    as_json = given.pop("json", False)
    options = {"out": DEFAULT_OUT} | configured(command, given)
    with terminal.progress() as progress:
        report = getattr(api, command)(progress=progress, **options)
    add_step_summary(Path(options["out"]))
    if as_json:
        sys.stdout.buffer.write(jsonfile.encode(report).encode())
    else:
        terminal.summarize(report, Path(options["out"]))
    raise Exit(EXIT_CODES[report.verdict])
