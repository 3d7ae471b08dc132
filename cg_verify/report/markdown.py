"""Markdown in which text from a user or a library stays text."""

import re
from collections.abc import Iterable, Sequence

from cg_verify.text import printable

LONGEST_BLOCK = 3000
_MARKUP = re.compile(
    r"""
    [\\`*\[\]<>|&~$!#@]                     # markup wherever it stands
    | (?<![A-Za-z0-9])_ | _(?![A-Za-z0-9])  # an underscore at the edge of a word: emphasis
    | (?<=\w):(?=[\w/]) | (?<=www)\.        # what would become a link or an emoji
    """,
    re.VERBOSE,
)


def plain(text: str) -> str:
    """Escape text so that Markdown shows it as it is, on one line."""
    return _MARKUP.sub(lambda found: f"&#{ord(found[0])};", " ".join(printable(text).split()))


def fenced(text: str) -> str:
    """Put text in a code block whose fence is longer than any run of backticks in it."""
    text = printable(text, LONGEST_BLOCK)
    fence = "`" * max(3, 1 + max(map(len, re.findall("`*", text))))
    return f"{fence}text\n{text}\n{fence}"


def bullets(lines: Iterable[str]) -> str:
    return "\n".join(f"- {plain(line)}" for line in lines)


def table(headings: Sequence[str], rows: Iterable[Iterable[str]], numbers: Sequence[str] = ()) -> str:
    """Write a table. `numbers` are the headings of the columns to align on the right."""
    rule = ["---:" if heading in numbers else "---" for heading in headings]
    lines = [headings, rule, *(map(plain, row) for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)
