"""Keeping a library's words from acting as commands to a CI service, which reads them in whatever a job prints.

GitHub Actions takes `::name::` at the start of a line, and `##[name]` anywhere. Azure Pipelines also takes `##vso[`,
and TeamCity `##teamcity[`.
"""

import re
import sys
from collections.abc import Iterable
from typing import Any, TextIO

_ANYWHERE = re.compile(r"##(?:vso|teamcity)?(?=\[)", re.IGNORECASE)
_OPENING = re.compile(rf"{_ANYWHERE.pattern}|(?<![^\r\n])[^\S\r\n]*:(?=:)", re.IGNORECASE)
"""What starts a command, without its last character."""
REMEMBERED = 20
"""So many characters of a line are kept from one write to the next, which is more than any opening has."""


def defused(text: str, before: str = "") -> str:
    """The text, with a space put into each command's opening, also one that began in the text `before` it.

    >>> print(defused("::error::a std::b ##[group]"))
    : :error::a std::b ## [group]
    """
    whole, start = before + text, len(before)
    if "##" not in whole and "::" not in whole:  # which spares a large table the search
        return text
    return _OPENING.sub(lambda found: found[0] if found.end() < start else f"{found[0]} ", whole)[start:]


def defused_json(text: str) -> str:
    r"""The same JSON value, spelled without a command. No line of JSON starts with a colon.

    >>> print(defused_json('"##[error]"'))
    "\u0023#[error]"
    """
    return _ANYWHERE.sub(lambda found: rf"\u0023{found[0][1:]}", text)


class DefusedStream:
    """Stands for a text stream, and defuses all that is written to it."""

    def __init__(self, stream: TextIO) -> None:
        self._stream, self._line = stream, ""

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        safe = defused(text, self._line)
        self._stream.write(safe)
        line = (self._line + safe).rpartition("\n")[2].rpartition("\r")[2]
        self._line = line and re.sub(r"\s+", " ", line)[-REMEMBERED:]
        return len(text)

    def writelines(self, lines: Iterable[str]) -> None:
        for line in lines:
            self.write(line)


def defuse_output() -> None:
    """From now on, nothing that is printed is a command."""
    sys.stdout, sys.stderr = DefusedStream(sys.stdout), DefusedStream(sys.stderr)
