"""What the declarations of this suite share: LaTeX for the symbols, and the reasons why a claim has no proof."""

NESTED_SUMS = "each symbol in the sum is a sum itself, and no certificate for this one has been written"
ABOUT_THE_ORACLE = "one side is the oracle's linear algebra, of which the kernel has no definition"
NO_INTEGRALS = "the kernel has no integrals"


def _matrix(rows: str) -> str:
    entries = r"\\".join("&".join(row.split()) for row in rows.split(";"))
    return rf"\begin{{matrix}}{entries}\end{{matrix}}"


def braces(*symbols: str) -> str:
    """A product of 6j or 9j symbols. Spaces part the entries, and semicolons the rows."""
    return "".join(rf"\left\{{{_matrix(rows)}\right\}}" for rows in symbols)


def parentheses(*symbols: str) -> str:
    """The same for 3j symbols."""
    return "".join(rf"\left({_matrix(rows)}\right)" for rows in symbols)
