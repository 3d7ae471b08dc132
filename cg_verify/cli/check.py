from typing import Annotated

from typer import Exit, Option

from cg_verify.cli.options import DEFAULT_OUT, Impl, Jobs, Out


def check(
    only: Annotated[
        list[str] | None, Option(metavar="IDS", help="Claim ids or patterns, such as 'eq-7.*,table-1'.")
    ] = None,
    max_weight: Annotated[int, Option(metavar="N", help="Check every index with m, n up to this.")] = 12,
    digits: Annotated[int, Option(metavar="D", help="mpmath's precision for wigner-racah.")] = 100,
    seed: Annotated[int, Option(metavar="S", help="Seed of the samples.")] = 0,
    samples: Annotated[int, Option(metavar="N", help="Large indices tried per statement.")] = 20,
    impl: Impl = None,
    faults: Annotated[bool, Option("--faults", help="Also show which claims catch which seeded faults.")] = False,
    out: Out = DEFAULT_OUT,
    jobs: Jobs = None,
) -> None:
    """Check the paper's claims and write the report."""
    from cg_verify.check.runner import run_check
    from cg_verify.check.settings import CheckSettings
    from cg_verify.claims.registry import select
    from cg_verify.cli import terminal
    from cg_verify.report import files
    from cg_verify.report.model import EXIT_CODES

    settings = CheckSettings(tuple(only or ()), max_weight, digits, seed, samples, impl, faults)
    files.reserve(out, [claim.id for claim in select(settings.only)])
    with terminal.progress() as progress:
        report = run_check(settings, jobs, progress)
    files.write(report, out)
    terminal.summarize(report, out)
    raise Exit(EXIT_CODES[report.verdict])
