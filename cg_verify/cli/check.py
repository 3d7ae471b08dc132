from typing import Annotated

from typer import Context, Option

from cg_verify.cli.options import DEFAULT_OUT, Baseline, Claims, Impl, Jobs, Json, Out, WriteBaseline

Suite = Annotated[str, Option(metavar="NAME", help="paper, or recoupling for 6j, 9j, Racah and Gaunt coefficients.")]


def check(
    context: Context,
    suite: Suite = "paper",
    only: Annotated[
        list[str] | None, Option(metavar="IDS", help="Claim ids or patterns, such as 'eq-7.*,table-1'.")
    ] = None,
    max_weight: Annotated[
        int | None,
        Option(metavar="N", help="Check every index with m, n up to this.  [default: 12, or 6 for recoupling]"),
    ] = None,
    digits: Annotated[int, Option(metavar="D", help="mpmath's precision for wigner-racah.")] = 100,
    seed: Annotated[int, Option(metavar="S", help="Seed of the samples.")] = 0,
    samples: Annotated[
        int | None, Option(metavar="N", help="Large indices tried per statement.  [default: 20, or 500 with --claims]")
    ] = None,
    impl: Impl = None,
    timeout: Annotated[float, Option(metavar="SECONDS", help="For one call of --impl.")] = 10.0,
    claims: Claims = None,
    faults: Annotated[
        bool, Option("--faults/--no-faults", help="Also show which claims catch which seeded faults.")
    ] = False,
    baseline: Baseline = None,
    write_baseline: WriteBaseline = None,
    json: Json = False,
    out: Out = DEFAULT_OUT,
    jobs: Jobs = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster instead.")] = None,
) -> None:
    """Check the paper's claims, another suite or your own, and write the report."""
    from cg_verify.cli.run import run

    run("check", context)
