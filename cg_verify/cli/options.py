"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Option

DEFAULT_OUT = Path("reports/latest")

Out = Annotated[Path, Option(metavar="DIR", help="Where the report goes.")]
Jobs = Annotated[int | None, Option(metavar="N", help="Worker processes.  [default: one per core]", show_default=False)]
Impl = Annotated[
    str | None,
    Option(metavar="FILE_OR_MODULE", help="Check its coordinate(m, n, k, i, j), and rational_cg if it has one."),
]
Baseline = Annotated[Path | None, Option(metavar="FILE", help="Accept the failures recorded here, and no others.")]
WriteBaseline = Annotated[Path | None, Option(metavar="FILE", help="Record today's failures here.")]
Json = Annotated[bool, Option("--json", help="Print the report, and nothing else, on standard output.")]
Claims = Annotated[str | None, Option(metavar="FILE", help="Your own identities, in place of the paper's.")]
