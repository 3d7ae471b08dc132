from typing import Annotated

from typer import Argument, Option

from cg_verify.errors import TABLE_WEIGHT, InputError
from cg_verify.reference import coordinate_matrix, normalizer


def _aligned(rows: list[list[int]]) -> str:
    widths = [max(len(str(entry)) for entry in column) for column in zip(*rows, strict=True)]
    return "\n".join("  " + "  ".join(map(str.rjust, map(str, row), widths)) for row in rows)


def table(
    m: Annotated[int, Argument(help="The first weight, 2*j1.", show_default=False)],
    n: Annotated[int, Argument(help="The second weight, 2*j2.", show_default=False)],
    k: Annotated[int | None, Option("--k", metavar="K", help="Only the summand V(m+n-2k).")] = None,
) -> None:
    """Print the matrices of Example 5.1 for V(m) x V(n).

    The entry in row i and column i+j-k, counted from 0, belongs to (i, j).
    """
    for name, weight in (("m", m), ("n", n)):
        if weight < 0:
            raise InputError(f"{name} must not be negative, but is {weight}")
        TABLE_WEIGHT.enforce(f"{name} = {weight}", weight)
    for summand in range(min(m, n) + 1) if k is None else [k]:
        rows = coordinate_matrix(m, n, summand)
        print(f"k = {summand}: V({m + n - 2 * summand}) in V({m}) x V({n})")
        print(f"c =\n{_aligned(rows)}")
        print(f"C = {(-1) ** summand}/{normalizer(m, n, summand)} times")
        print(_aligned([row[::-1] for row in rows[::-1]]), end="\n\n")
