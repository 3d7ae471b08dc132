"""A survey's comparisons as Markdown."""

from cg_verify.report import comparison, markdown
from cg_verify.report.comparison import FIGURES, HEADINGS, Comparison


def _table(compared: Comparison, is_first: bool = True) -> str:
    cells = ([row.name, *row.figures, "; ".join(row.notes)] for row in compared.rows)
    return f"{markdown.table(HEADINGS, cells, FIGURES)}\n\n{comparison.key(compared, is_first)}"


def in_full(comparisons: list[Comparison]) -> str:
    """Write a table for each comparison, under headings unless CG and 3j are the only symbols."""
    first, *others = comparisons
    if not others and first.group.is_main:
        return _table(first)
    return "\n\n".join(f"### {each.group.title}\n\n{_table(each, each is first)}" for each in comparisons)
