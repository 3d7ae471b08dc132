"""Unwraps a table: from HTML, and from the comments or the Markdown fence around JSON."""

import html
import re
from collections.abc import Iterator

from cg_verify.errors import InputError

MAX_SPANNING_TEXT = 200
"""A cell with a longer text is not repeated over the rows and columns that it spans."""
MAX_SPAN = 200
FENCE = re.compile(r"^```\w* *\n([^`]*+)```", re.MULTILINE)
_TAG = re.compile(r"<!--(?s:.*?)(?:-->|\Z)|<(/?)([a-zA-Z][\w:]*+)([^<>]*+)>")
_SPAN = re.compile(r"(col|row)span\s*=\s*[\"']?(\d{1,6})", re.IGNORECASE)
_HAS_TABLE = re.compile(r"<t[dh][\s>]", re.IGNORECASE)
_BLOCKS = frozenset(("caption", "p", "div", "br", "li", "pre", "hr", "title", *(f"h{n}" for n in range(1, 7))))
_INLINE = {"sup": ("^(", ")"), "msqrt": ("sqrt(", ")"), "mrow": ("(", ")")}
_HIDDEN = ("script", "style", "annotation")
_AROUND_JSON = re.compile(
    r"""("(?:[^"\\\n]|\\.)*+"?)|^[ \t]*(?:```|~~~|#).*|//.*|/\*(?s:.*?)(?:\*/|\Z)""", re.MULTILINE
)


def is_html(text: str) -> bool:
    return bool(_HAS_TABLE.search(text))


def without_comments(text: str) -> tuple[str, list[tuple[int, str]]]:
    """Blanks out the comments and fences in JSON. It also returns them, each with the number of its line."""
    comments: list[tuple[int, str]] = []
    line, position = 1, 0

    def blank(found: re.Match[str]) -> str:
        nonlocal line, position
        if found[1]:
            return found[1]
        line, position = line + text.count("\n", position, found.start()), found.start()
        comments.append((line, found[0]))
        return re.sub(r"[^\n]", " ", found[0])

    return _AROUND_JSON.sub(blank, text), comments


class _Page:
    """Turns the tags and text of an HTML page into lines. Closing tags may be missing, as HTML allows."""

    def __init__(self, most_cells: int) -> None:
        self._cells_left = most_cells
        self.lines: list[tuple[int, str]] = []
        self._text: list[str] = []
        self._start = self._row_start = 0
        self._row: list[str] = []
        self._span: dict[str, int] | None = None
        """The rows and columns that the open cell spans. None if no cell is open."""
        self._row_spans: dict[int, tuple[int, str]] = {}
        """By column, the rows that a cell from above still covers, and its text."""

    def write(self, text: str, line: int) -> None:
        self._start = self._start if self._text else line
        self._text.append(text)

    def _fill(self) -> None:
        """Adds to the row the cells from above that span into it."""
        while (column := len(self._row)) in self._row_spans:
            rows, text = self._row_spans.pop(column)
            self._row.append(text)
            if rows > 1:
                self._row_spans[column] = rows - 1, text

    def end_text(self) -> None:
        """Ends the open cell, or else the paragraph."""
        text, self._text = "".join(self._text), []
        if self._span is None:
            self.lines += [(n, line) for n, line in enumerate(text.split("\n"), self._start) if line.strip()]
            return
        text = " ".join(text.split())
        for _ in range(self._span.get("col", 1) if len(self._row) < MAX_SPAN and len(text) < MAX_SPANNING_TEXT else 1):
            if self._span.get("row", 1) > 1 and len(self._row) < MAX_SPAN and len(text) < MAX_SPANNING_TEXT:
                self._row_spans[len(self._row)] = (self._span["row"] - 1, text)
            self._row.append(text)
        self._span = None

    def end_row(self) -> None:
        self.end_text()
        if self._row:
            self._fill()
            self._cells_left -= len(self._row)
            if self._cells_left < 0:
                raise InputError("the cells of its HTML tables span too many rows and columns")
            self.lines.append((self._row_start, "\t".join(self._row)))
        self._row = []

    def tag(self, name: str, closing: bool, attributes: str, line: int) -> None:
        if name in ("td", "th"):
            self.end_text()
            if not closing:
                self._row_start = self._row_start if self._row else line
                self._fill()
                self._span = {way.lower(): min(int(n) or 1, MAX_SPAN) for way, n in _SPAN.findall(attributes)}
        elif name in ("tr", "table"):
            self.end_row()
            if name == "table":
                self._row_spans.clear()
        elif name in _BLOCKS and self._span is None:
            self.end_text()
        elif name in _BLOCKS:
            self.write(" ", line)
        elif name in _INLINE and (name != "mrow" or self._span is not None):
            self.write(_INLINE[name][closing], line)


def html_lines(text: str) -> Iterator[tuple[int, str]]:
    """Yields each row of a table as a line with tabs, and the text around it, with the numbers of their lines."""
    page, position, line, hidden = _Page(len(text) + MAX_SPAN**2), 0, 1, ""
    for found in _TAG.finditer(text + "<table>"):
        if not hidden:
            page.write(html.unescape(text[position : found.start()]).replace("\xa0", " "), line)
        line += text.count("\n", position, found.start())
        name = (found[2] or "").lower()
        if name in _HIDDEN:
            hidden = "" if found[1] else name
        elif name and not hidden:
            page.tag(name, bool(found[1]), found[3], line)
        elif not name and is_html(found[0]):
            rows = html_lines(found[0].replace("<!--", "").removesuffix("-->"))
            page.lines += [(line + number - 1, f"# {row}") for number, row in rows]
        line, position = line + found[0].count("\n"), found.end()
    page.end_row()
    return iter(page.lines)
