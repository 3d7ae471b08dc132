import sys
from typing import Annotated

from typer import Argument, Exit, Option

from cg_verify.cli.options import DEFAULT_OUT, Jobs, Json, Out
from cg_verify.errors import InputError


def survey(
    targets: Annotated[
        list[str] | None,
        Argument(
            help="Libraries or functions. TARGET@N has its own depth.  [default: all installed]", show_default=False
        ),
    ] = None,
    install: Annotated[
        bool, Option("--install", help="Put each library in its own environment: NAME or NAME==VERSION.")
    ] = False,
    python: Annotated[str | None, Option(metavar="PATH", help="Run the targets in this Python.")] = None,
    max_j: Annotated[
        str | None,
        Option(metavar="J", help="The largest j, such as 40 or 7/2.  [default: 1000; less for 6j, 9j and Gaunt]"),
    ] = None,
    budget: Annotated[
        float | None, Option(metavar="SECONDS", help="Search each library in as many rounds as fit.  [default: 60]")
    ] = None,
    depth: Annotated[int | None, Option(metavar="N", help="Search each library in exactly so many rounds.")] = None,
    strict: Annotated[bool, Option("--strict", help="Let remarks fail a library.")] = False,
    samples: Annotated[int, Option(metavar="N", help="Uniform cases at each size of the first round.")] = 500,
    seed: Annotated[int, Option(metavar="S", help="Seed of the cases.")] = 0,
    json: Json = False,
    out: Out = DEFAULT_OUT,
    jobs: Jobs = None,
) -> None:
    """Audit many libraries and write one page that compares them."""
    from cg_verify.audit.settings import AuditSettings
    from cg_verify.audit.survey import default_targets, folder_names, run_survey
    from cg_verify.cli import terminal
    from cg_verify.cli.run import add_step_summary
    from cg_verify.report import ci, files, jsonfile, store
    from cg_verify.report.model import EXIT_CODES

    common = AuditSettings(
        "-", python=python, max_j=max_j, samples=samples, seed=seed, budget=budget, depth=depth, strict=strict
    )
    targets = list(dict.fromkeys(targets or default_targets(everything=install or python is not None)))
    if not targets:
        raise InputError("no known library is installed; name some targets, or add --install")
    pages = [f"{folder}/{name}" for folder in folder_names(targets) for name in ("index.html", "report.json")]
    store.reserve(out, ["index.html", "survey.json", *ci.NAMES, *pages])
    with terminal.progress() as progress:
        found, reports = run_survey(targets, install, common, jobs, progress)
    files.write_survey(found, reports, out)
    add_step_summary(out)
    if json:
        sys.stdout.buffer.write(jsonfile.encode(found).encode())
    else:
        terminal.summarize_survey(found, reports, out)
    raise Exit(EXIT_CODES[found.verdict])
