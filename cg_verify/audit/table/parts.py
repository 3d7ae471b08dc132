"""Tables that stand side by side, cut into their parts."""

from collections import Counter
from typing import NamedTuple

from cg_verify.reference.coupling import NAMES
from cg_verify.tables.cells import read_heading, read_label
from cg_verify.tables.rows import Section

LABEL_SHARE = 0.9
"""A column is one of labels if more than this share of its cells are."""
MIN_LABELS = 5
ROWS_FOR_OWN_LAYOUT = 8
"""With this many rows, each part that has no header gets a layout of its own."""


class Part(NamedTuple):
    """One of several tables that stand side by side, with the range of its columns."""

    section: Section
    start: int = 0
    stop: int | None = None


def _starts_by_header(header: tuple[str, ...]) -> list[int]:
    """Finds the first column of each part from the header.

    A part starts where a label is named again, or at the columns before that if the first part has them too.
    """
    starts, seen = [0], set[str]()
    roles = [read_heading(name).role for name in header]
    lead = next((column for column, role in enumerate(roles) if role in NAMES), 0)
    for column, role in enumerate(roles):
        if role in seen and len(seen) >= MIN_LABELS:
            repeats_lead = header[column - lead : column] == header[:lead]
            starts.append(column - lead if repeats_lead else column)
            seen.clear()
        if role in NAMES:
            seen.add(role)
    return starts if len(seen) >= MIN_LABELS else starts[:-1]


def _starts_by_data(sample: list[list[str]]) -> list[int]:
    """Finds the first column of each part from the rows: a stretch of labels that follows a column of values."""
    width = max(Counter(map(len, sample)).most_common(), key=lambda entry: (entry[1], entry[0]))[0]
    marks = ""
    for column in range(width):
        cells = [row[column] for row in sample if column < len(row) and row[column].strip()]
        marks += "L" if sum(read_label(cell) is not None for cell in cells) > LABEL_SHARE * len(cells) else "v"
    starts = [n for n in range(width) if marks.startswith("L" * MIN_LABELS, n) and marks[n - 1 : n] != "L"]
    return [0, *starts[1:]]


def parts_of(section: Section, sample: list[list[str]]) -> list[Part]:
    """Cuts a section into the tables that stand side by side in it. Most sections are one part."""
    starts = _starts_by_header(section.header)
    if len(starts) < 2 and sample:
        starts = _starts_by_data(sample)
    if len(starts) < 2:
        return [Part(section)]
    parts = []
    for number, (start, stop) in enumerate(zip(starts, [*starts[1:], None], strict=True), 1):
        header = section.header[start:stop] or section.header[: starts[1]]
        note = f"{len(starts)} tables side by side"
        if not header and len(sample) >= ROWS_FOR_OWN_LAYOUT:
            note = f"number {number} of {note}"  # a different note makes it a section of its own
        parts.append(
            Part(section._replace(header=header, note="; ".join(filter(None, (section.note, note)))), start, stop)
        )
    return parts
