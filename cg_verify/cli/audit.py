from typing import Annotated

from typer import Argument, Context, Option

from cg_verify.cli.options import DEFAULT_OUT, Baseline, Jobs, Json, Out, WriteBaseline


def audit(
    context: Context,
    target: Annotated[
        list[str] | None,
        Argument(
            help="A library's name, module:function, FILE:function in Python, C, C++ or Fortran, or a table file. "
            "Several make one report.",
            show_default=False,
        ),
    ] = None,
    command: Annotated[str | None, Option(metavar="LINE", help="A program that speaks the line protocol.")] = None,
    python: Annotated[str | None, Option(metavar="PATH", help="Run the target in this Python (3.8 or later).")] = None,
    install: Annotated[
        list[str] | None, Option(metavar="REQUIREMENT", help="Run it in a cached environment with this.")
    ] = None,
    source: Annotated[list[str] | None, Option(metavar="FILE", help="Compile or link this with the target.")] = None,
    flags: Annotated[str | None, Option(metavar="WORDS", help="For the compiler, such as '-O0 -Iinclude'.")] = None,
    library: Annotated[list[str] | None, Option(metavar="NAME", help="Link this, such as gsl or ./libcg.a.")] = None,
    init: Annotated[str | None, Option(metavar="CALL", help="Call this once first, such as 'setup(200)'.")] = None,
    prototype: Annotated[
        str | None, Option(metavar="TYPES", help="For a built library or an overload: 'double(int,int,...)'.")
    ] = None,
    result: Annotated[
        str | None, Option(metavar="ARGUMENT", help="The name or place of the one that gets the value.")
    ] = None,
    route: Annotated[list[str] | None, Option(metavar="NAME", help="Only this route of the target.")] = None,
    max_j: Annotated[
        str | None,
        Option(metavar="J", help="The largest j, such as 40 or 7/2.  [default: 1000; less for 6j, 9j and Gaunt]"),
    ] = None,
    where: Annotated[
        str | None,
        Option(metavar="CONDITION", help="Only the labels that meet this, such as 'm1 == 0 and abs(m2) == 2'."),
    ] = None,
    budget: Annotated[
        float | None, Option(metavar="SECONDS", help="Stop after about this long.  [default: 60]")
    ] = None,
    depth: Annotated[int | None, Option(metavar="N", help="Search in exactly so many rounds.")] = None,
    batches: Annotated[
        int | None, Option(metavar="N", help="Stop after this batch of the last round, as a budget may have done.")
    ] = None,
    shrink: Annotated[
        int | None, Option(metavar="N", help="Then shrink only so many bugs of each route.  [default: all]")
    ] = None,
    strict: Annotated[bool, Option("--strict/--no-strict", help="Let remarks fail the run.")] = False,
    samples: Annotated[int, Option(metavar="N", help="Uniform cases at each size of the first round.")] = 500,
    seed: Annotated[int, Option(metavar="S", help="Seed of the cases.")] = 0,
    atol: Annotated[float | None, Option(metavar="A", help="Absolute tolerance.  [default: 1e-13]")] = None,
    rtol: Annotated[float | None, Option(metavar="R", help="Relative tolerance.  [default: 1e-10]")] = None,
    precision: Annotated[str | None, Option(metavar="double|single", help="Single sets 1e-6 and 1e-4.")] = None,
    order: Annotated[str | None, Option(metavar="LABELS", help="Such as j1,m1,j2,m2,j3,m3.  [default: detect]")] = None,
    labels: Annotated[str | None, Option(metavar="plain|doubled", help="[default: detect]")] = None,
    spins: Annotated[str | None, Option(metavar="integers|halves", help="[default: detect]")] = None,
    quantity: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="cg, 3j, 6j, racah-w, 9j, gaunt or real-gaunt. Of a library, only such routes.  [default: detect]",
        ),
    ] = None,
    convention: Annotated[
        str | None, Option(metavar="NAME", help="An intended phase or scale, such as '1/sqrt(2J+1)'.")
    ] = None,
    values: Annotated[str | None, Option(metavar="plain|signed-squares", help="For a table.  [default: infer]")] = None,
    columns: Annotated[
        str | None, Option(metavar="NAMES", help="For a table, such as skip,j1,m1,j2,m2,j3,m3,value.")
    ] = None,
    axes: Annotated[
        str | None, Option(metavar="NAMES", help="For an array of values, such as m3,m1,m2.  [default: infer]")
    ] = None,
    m_order: Annotated[
        str | None, Option(metavar="ascending|descending", help="Along its axes.  [default: infer]")
    ] = None,
    basis: Annotated[
        str | None, Option(metavar="complex|real", help="Of the harmonics of an array or a function.  [default: infer]")
    ] = None,
    timeout: Annotated[float, Option(metavar="SECONDS", help="For one call.")] = 10.0,
    startup_timeout: Annotated[float, Option(metavar="SECONDS", help="For the import, and for a first call.")] = 120.0,
    time_limit: Annotated[float, Option(metavar="SECONDS", help="For the whole audit.")] = 900.0,
    memory_limit: Annotated[int, Option(metavar="MB", help="For the target's process.")] = 4096,
    max_restarts: Annotated[int, Option(metavar="N", help="After crashes and hangs, for each route.")] = 50,
    baseline: Baseline = None,
    write_baseline: WriteBaseline = None,
    json: Json = False,
    out: Out = DEFAULT_OUT,
    jobs: Jobs = None,
) -> None:
    """Audit someone's code or table: up to which j can it be trusted?"""
    from cg_verify.cli.run import run

    run("audit", context)
