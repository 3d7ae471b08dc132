"""Markdown in which text from a user or a library stays text."""

import re
from collections.abc import Iterable, Sequence

from cg_verify.text import printable

LONGEST_BLOCK = 3000


def plain(text: str) -> str:
    """Text that Markdown shows as it is, on one line."""
    return re.sub(
        r"[\\`*\[\]<>|&~$!#@]|(?<![A-Za-z0-9])_|_(?![A-Za-z0-9])|(?<=\w):(?=[\w/])|(?<=www)\.",
        lambda found: f"&#{ord(found[0])};",
        " ".join(printable(text).split()),
    )


def fenced(text: str) -> str:
    text = printable(text, LONGEST_BLOCK)
    fence = "`" * max(3, 1 + max(map(len, re.findall("`*", text))))
    return f"{fence}text\n{text}\n{fence}"


def bullets(lines: Iterable[str]) -> str:
    return "\n".join(f"- {plain(line)}" for line in lines)


def table(headings: Sequence[str], rows: Iterable[Iterable[str]], numbers: Sequence[str] = ()) -> str:
    """`numbers` are the headings of the columns to align on the right."""
    rule = ["---:" if heading in numbers else "---" for heading in headings]
    lines = [headings, rule, *(map(plain, row) for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)
