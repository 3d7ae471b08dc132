from pathlib import Path
from typing import Annotated

from typer import Argument, Exit

from cg_verify.text import printable

Report = Annotated[Path, Argument(help="A report.json.", show_default=False)]


def diff(old: Report, new: Report) -> None:
    """Say what was fixed and what regressed between two reports."""
    from cg_verify.cli import terminal
    from cg_verify.gate.diff import diff
    from cg_verify.report import jsonfile
    from cg_verify.report.model import EXIT_CODES

    reports = jsonfile.load(old), jsonfile.load(new)
    verdict, sections = diff(*reports)
    print(printable(" -> ".join(f"{r.subject.name} {r.subject.version}".removesuffix(" unknown") for r in reports)))
    for heading, lines in sections.items():
        if lines:
            print(f"{heading}:", *(f"  {printable(line)}" for line in lines), sep="\n")
    words = {
        "pass": "No regression.",
        "fail": "Something regressed.",
        "incomplete": "No regression seen, but less was checked.",
    }
    print(terminal.verdict_word(verdict), words[verdict])
    raise Exit(EXIT_CODES[verdict])
