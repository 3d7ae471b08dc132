"""A survey's comparisons as Markdown."""

from cg_verify.report import comparison, markdown
from cg_verify.report.comparison import FIGURES, HEADINGS, Comparison

COMPACT_KEY = (
    "Each cell is certain / accurate / usable to j, and an empty one means that no such route was audited. "
    "The absolute tolerance is multiplied by the symbol's natural size."
)
REACHES = 3
"""How many of the figures, from the first, are a j."""


def _table(compared: Comparison, is_first: bool = True) -> str:
    cells = ([row.name, *row.figures, "; ".join(row.notes)] for row in compared.rows)
    return f"{markdown.table(HEADINGS, cells, FIGURES)}\n\n{comparison.key(compared, is_first)}"


def in_full(comparisons: list[Comparison]) -> str:
    """Write a table for each comparison, under headings unless CG and 3j are the only symbols."""
    first, *others = comparisons
    if not others and first.group.is_main:
        return _table(first)
    return "\n\n".join(f"### {each.group.title}\n\n{_table(each, each is first)}" for each in comparisons)


def compact(comparisons: list[Comparison]) -> str:
    """The first in full, and one table for all the others."""
    first, *others = comparisons
    if not others:
        return in_full(comparisons)
    columns = [compared.group.name for compared in others]
    cells = (
        [library.name, *(" / ".join(row.figures[:REACHES]) if row else "" for row in rows)]
        for library, rows in comparison.by_library(others)
    )
    return "\n\n".join([in_full([first]), markdown.table(["Library", *columns], cells, columns), COMPACT_KEY])
