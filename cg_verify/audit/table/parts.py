"""Tables that stand side by side, cut into their parts."""

from collections import Counter
from typing import NamedTuple

from cg_verify.reference.coupling import NAMES
from cg_verify.tables.cells import read_heading, read_label
from cg_verify.tables.rows import Section

FEWEST_LABELS = 5
SELF_SUFFICIENT = 8
"""With this many rows, each part that has no header gets a layout of its own."""


class Part(NamedTuple):
    section: Section
    start: int = 0
    stop: int | None = None


def _starts_by_header(header: tuple[str, ...]) -> list[int]:
    """A part starts where a label is named again, or at the columns before it if the first part has them too."""
    starts, seen = [0], set[str]()
    roles = [read_heading(name).role for name in header]
    lead = next((column for column, role in enumerate(roles) if role in NAMES), 0)
    for column, role in enumerate(roles):
        if role in seen and len(seen) >= FEWEST_LABELS:
            starts.append(column - lead * (header[column - lead : column] == header[:lead]))
            seen.clear()
        if role in NAMES:
            seen.add(role)
    return starts if len(seen) >= FEWEST_LABELS else starts[:-1]


def _starts_by_data(sample: list[list[str]]) -> list[int]:
    """A part starts with each stretch of labels that follows a column of values."""
    width = max(Counter(map(len, sample)).most_common(), key=lambda entry: (entry[1], entry[0]))[0]
    marks = ""
    for column in range(width):
        cells = [row[column] for row in sample if column < len(row) and row[column].strip()]
        marks += "L" if 10 * sum(read_label(cell) is not None for cell in cells) > 9 * len(cells) else "v"
    starts = [n for n in range(width) if marks.startswith("L" * FEWEST_LABELS, n) and marks[n - 1 : n] != "L"]
    return [0, *starts[1:]]


def parts_of(section: Section, sample: list[list[str]]) -> list[Part]:
    starts = _starts_by_header(section.header)
    if len(starts) < 2 and sample:
        starts = _starts_by_data(sample)
    if len(starts) < 2:
        return [Part(section)]
    parts = []
    for number, (start, stop) in enumerate(zip(starts, [*starts[1:], None], strict=True), 1):
        header = section.header[start:stop] or section.header[: starts[1]]
        apart = not header and len(sample) >= SELF_SUFFICIENT
        note = f"{f'number {number} of ' * apart}{len(starts)} tables side by side"
        parts.append(
            Part(section._replace(header=header, note="; ".join(filter(None, (section.note, note)))), start, stop)
        )
    return parts
