import sys
from itertools import takewhile
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from cg_verify.cli.quantity import chosen
from cg_verify.errors import AUDIT_J, EXPORT_WEIGHT, TABLE_WEIGHT, InputError
from cg_verify.pipes import is_read

if TYPE_CHECKING:
    from cg_verify.tables.export import Cases


def _aligned(rows: list[list[int]]) -> str:
    widths = [max(len(str(entry)) for entry in column) for column in zip(*rows, strict=True)]
    return "\n".join("  " + "  ".join(map(str.rjust, map(str, row), widths)) for row in rows)


def _print_matrices(m: int, n: int, k: int | None) -> None:
    from cg_verify.reference import coordinate_matrix, normalizer

    for summand in range(min(m, n) + 1) if k is None else [k]:
        if not is_read():
            return
        rows = coordinate_matrix(m, n, summand)
        print(f"k = {summand}: V({m + n - 2 * summand}) in V({m}) x V({n})")
        print(f"c =\n{_aligned(rows)}")
        print(f"C = {(-1) ** summand}/{normalizer(m, n, summand)} times")
        print(_aligned([row[::-1] for row in rows[::-1]]), end="\n\n")


def _block(m: int, n: int, k: int | None) -> "Cases":
    from cg_verify.reference.indices import indices_at

    return ((t.labels(), None) for t in indices_at(m, n) if k in (None, t.k))


def _cases(quantity: str, max_j: str | None, vectors: bool, seed: int) -> "Cases":
    from cg_verify.audit.bands import sampled_bands
    from cg_verify.reference.labels import doubled
    from cg_verify.symbols.registry import SYMBOLS
    from cg_verify.tables.quantities import TABLE_FORMATS

    symbol, table_format = SYMBOLS[quantity], TABLE_FORMATS[quantity]
    top, step = doubled("--max-j", max_j or symbol.default_max_j), 2 if symbol.whole_only else 1
    least = symbol.exhaustive_two_j // 2 + 1 if vectors else 0
    if top < 2 * least:
        raise InputError(f"--max-j must be at least {least}, not {max_j}")
    for limit in (AUDIT_J, table_format.audit_limit) if vectors else (table_format.export_limit,):
        limit.enforce(f"--max-j {max_j}", top / 2)
    if not vectors:
        return ((labels, None) for labels in symbol.every_case(top, step))
    return (
        case
        for above, end in sampled_bands(top // 2 * 2, symbol.exhaustive_two_j)
        for case in symbol.sampler(step, "ladder", seed, end).hard(above, end).items()
    )


def table(
    m: Annotated[int | None, Argument(help="The first weight, 2*j1.", show_default=False)] = None,
    n: Annotated[int | None, Argument(help="The second weight, 2*j2.", show_default=False)] = None,
    k: Annotated[int | None, Option("--k", metavar="K", help="Only the summand V(m+n-2k).")] = None,
    max_j: Annotated[str | None, Option(metavar="J", help="Export every value with each j up to this.")] = None,
    vectors: Annotated[bool, Option("--vectors", help="Export the audit's hard cases, as test vectors.")] = False,
    three_j: Annotated[bool, Option("--3j", help="Export 3j symbols instead.")] = False,
    six_j: Annotated[bool, Option("--6j", help="Export 6j symbols.")] = False,
    nine_j: Annotated[bool, Option("--9j", help="Export 9j symbols.")] = False,
    racah_w: Annotated[bool, Option("--racah-w", help="Export Racah's W coefficients.")] = False,
    gaunt: Annotated[bool, Option("--gaunt", help="Export Gaunt coefficients.")] = False,
    real_gaunt: Annotated[bool, Option("--real-gaunt", help="Export those of real harmonics.")] = False,
    form: Annotated[str | None, Option("--format", metavar="csv|json|latex", help="Export in this format.")] = None,
    seed: Annotated[int, Option(metavar="S", help="Seed of the test vectors.")] = 0,
) -> None:
    """Print the matrices of Example 5.1, or export exact values.

    `table M N` prints the matrices for V(m) x V(n); the entry in row i and column i+j-k, counted from 0,
    belongs to (i, j). With --format it exports the coefficients for j1 = M/2 and j2 = N/2 instead.
    """
    from cg_verify.reference import normalizer

    quantity = chosen(three_j, six_j, nine_j, racah_w, gaunt, real_gaunt)
    if quantity not in ("cg", "3j") and (m is not None or not (vectors or max_j)):
        raise InputError(f"--{quantity} takes --max-j J or --vectors, and no weights M N")
    if (m is None) != (n is None) or (m is None) != (vectors or max_j is not None) or (m is None and k is not None):
        raise InputError("give either the weights M N, or --max-j J, or --vectors")
    exporting = form is not None or three_j or m is None
    if m is not None and n is not None:
        for name, weight in (("m", m), ("n", n)):
            if weight < 0:
                raise InputError(f"{name} must not be negative, but is {weight}")
            (EXPORT_WEIGHT if exporting else TABLE_WEIGHT).enforce(f"{name} = {weight}", weight)
        normalizer(m, n, k or 0)  # checks k
        if not exporting:
            _print_matrices(m, n, k)
            return
    from cg_verify.tables.export import FORMATS

    if (form := form or ("json" if vectors else "csv")) not in FORMATS:
        raise InputError(f"--format must be one of {', '.join(FORMATS)}, not {form!r}")
    cases = _cases(quantity, max_j, vectors, seed) if m is None or n is None else _block(m, n, k)
    lines = FORMATS[form](takewhile(lambda _: is_read(), cases), quantity, vectors)
    sys.stdout.writelines(f"{line}\n" for line in lines)
