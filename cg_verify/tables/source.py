"""One tokenizer for source code in any language: brackets, items between separators, and comments."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from cg_verify.errors import NESTING, InputError

LANGUAGES = {
    suffix: language
    for language, suffixes in {
        "c": "c h cc cpp cxx hpp hh hxx cu java cs go",
        "rust": "rs",
        "fixed": "f for f77 ftn",
        "fortran": "f90 f95 f03 f08",
        "python": "py pyx",
        "julia": "jl",
        "mathematica": "m wl wls mt wlt",
        "script": "js ts",
    }.items()
    for suffix in suffixes.split()
}
MAX_REPEAT = 1000
"""In a DATA statement, `3*0.0` is three zeros."""

_SLASHES = r"//[^\n]*|/\*(?s:.*?)(?:\*/|\Z)"
_STARS = r"\(\*(?s:.*?)(?:\*\)|\Z)"
_BANG = r"![^\n]*"
_HASH = r"\#(?!\[|define)[^\n]*"
_DOCSTRING = r'"""(?s:.*?)(?:"""|\Z)' + r"|'''(?s:.*?)(?:'''|\Z)"
_COMMENTS = {
    "c": rf"{_SLASHES}|\#if 0\b(?s:.*?)(?:\#endif|\#else|\Z)|{_HASH}",
    "rust": _SLASHES,
    "script": _SLASHES,
    "fixed": rf"(?m:^[cC*][^\n]*)|{_BANG}",
    "fortran": _BANG,
    "python": rf"{_HASH}|{_DOCSTRING}",
    "julia": rf"\#=(?s:.*?)(?:=\#|\Z)|{_HASH}|{_DOCSTRING}",
    "mathematica": rf"{_STARS}|%[^\n]*",
    "": rf"(?!(?<=[\d)])//\d)(?:{_SLASHES})|(?=\(\*\s){_STARS}|{_HASH}|(?<!\S)(?:!(?!=)|%\s)[^\n]*",
    "comment": "(?!)",
}
_TOKENS = r"""
    |(?P<number>0[xX][\da-fA-F.]+[pP][+-]?\d+|(?:\d(?:[_']?\d|\\\n\d)*(?:\.(?![a-zA-Z]{2}|\.)(?:_?\d|\\\n\d)*)?|\.\d+)
        (?:`+[\d.]*)?(?:(?:[eEdDqQ]|\*\^)[+-]?\d+|f-\d+)?\w*)
    |(?P<string>(?<!\\)"(?:[^"\\\n]|\\.){0,2000}+"|(?<!\\)'(?:[^'\\\n]|\\.){0,2000}+')
    |(?P<open>\(/(?![/*=])|[(\[{])|(?P<close>/\)|[)\]}])
    |(?P<skip>(?:[&\\]|\.\.\.)[ \t]*+(?:![^\n]*)?\n(?:[ \t]*&)?)
    |(?P<operator>===?|!=|/=|<=|>=|->|=>|:=|:>|\*\*|//|&&|\|\||\.(?i:eq|ne|lt|gt|le|ge|and|or)\.)
    |(?P<word>[.@&]?[^\W\d]\w*(?:::\w+)*(?:!(?=[(\[{]))?)
    |(?P<end>[,;|\n])|(?P<sign>\S)
"""
_FIXED_FORM = re.compile(r"^ {6}(?:DATA|SUBROUTINE|PROGRAM|BLOCK DATA) [A-Z(]", re.MULTILINE | re.IGNORECASE)
_MARKS = re.compile(r"^(?:#if 0|#=|/\*|\(\*|[cC](?=\s)|[#/!%*\"']+)|(?:\*/|\*\)|=#|\"\"\"|''')$|(?<=\n) {0,80}\* ")
_JOINING = frozenset(("==", "===", "=", "->", "=>", "≈", ":", "<"))


class Node(NamedTuple):
    """A token, or a pair of brackets with what is inside."""

    kind: str
    """"number", "string", "word", "operator" or "group"."""
    text: str
    """The token, or a group's opening bracket. The slashes of a DATA statement are brackets too."""
    start: int
    end: int
    items: Sequence["Item"] = ()
    size: int = 1
    """The number of tokens."""


class Item(list[Node]):
    """What stands between two separators."""

    __slots__ = ("after_comma",)

    def __init__(self, after_comma: bool = False) -> None:
        self.after_comma = after_comma


def language_of(suffix: str, text: str) -> str:
    """Guesses the language, or returns "". It decides only how comments, continuation and division are written."""
    return LANGUAGES.get(suffix.lower().lstrip(".")) or ("fixed" if _FIXED_FORM.search(text) else "")


def _pattern(language: str) -> re.Pattern[str]:
    comments = _COMMENTS[language].replace(" ", "[ ]")
    continued = r"|(?P<joint>\n[ ]{5}[^\s0])" if language == "fixed" else ""
    return re.compile(f"(?P<comment>{comments}){continued}{_TOKENS}", re.VERBOSE)


def _repeated(item: Item) -> list[Item]:
    """Expands a repeat count in a DATA statement, such as `3*0.0`. The list is empty if the count is too large."""
    if len(item) > 2 and item[1].text == "*" and item[0].text.isdecimal() and len(item[0].text) < 9:
        once = Item(True)
        once += item[2:]
        return [once] * int(item[0].text) if int(item[0].text) <= MAX_REPEAT else []
    return [item]


class Source:
    """Parses a text into a tree of brackets, `root`, and a list of comments.

    The brackets need not balance: an unmatched closing one is ignored, and open ones end with the text.
    """

    def __init__(self, text: str, language: str, offset: int = 0) -> None:
        self.comments: list[tuple[int, str]] = []
        """Where each starts, and its text with blanks for its marks. Those on adjacent lines are not joined."""
        self._open: list[tuple[str, int, list[Item], int]] = []
        self._items, self._count, self._in_data, self._repeats_left = [Item()], 0, False, 10 * len(text) + MAX_REPEAT
        line_ended = False
        for token in _pattern(language).finditer(text):
            kind, word, start = token.lastgroup or "", token[0], offset + token.start()
            if kind == "comment":
                self.comments.append((start, _MARKS.sub(lambda mark: " " * len(mark[0]), word)))
            elif word == "\n":
                line_ended = True
            elif kind in ("skip", "joint"):
                line_ended = False
            else:
                if line_ended:
                    self._end_line(kind, word)
                line_ended = False
                self._take(kind, word, start)
        while self._open:
            self._close(offset + len(text))
        self.root = Node("group", "", offset, offset + len(text), [*filter(None, self._items)], self._count)

    def _end_line(self, kind: str, word: str) -> None:
        """Starts a new item at the end of a line, unless an operator on either side joins the lines."""
        item, inside = self._items[-1], bool(self._open)
        if not item or (item[-1].kind == "operator" and item[-1].text not in (":", ">")) or kind in ("end", "close"):
            return
        named = item[-1].text == ":" and inside
        spaced = sum(node.kind == "number" for node in item[-8:]) > 3
        if named or word in _JOINING or word[0] == "." != word[-1] or (inside and word in "+-*/" and not spaced):
            return
        self._items.append(Item())
        self._in_data &= inside

    def _take(self, kind: str, word: str, start: int) -> None:
        """Adds one token to the tree."""
        item, end = self._items[-1], start + len(word)
        self._count += 1
        if self._in_data and word == "/":
            kind = "close" if self._open and self._open[-1][0] == "/" else "open"
            if kind == "open":
                item.append(Node("operator", "=", start, end))
        if kind == "open":
            NESTING.enforce("the code", len(self._open))
            self._open.append((word[0], start, self._items, self._count))
            self._items = [Item()]
        elif kind == "close":
            if self._open:
                self._close(end)
        elif kind == "end":
            self._items.append(Item(word == ","))
            self._in_data &= word == ","
        else:
            if len(item) == 1 and kind == "word" and item[0].text.lower() == "data" and not self._open:
                self._in_data = True
            self._in_data &= word != "=" or bool(self._open)
            item.append(Node("operator" if kind == "sign" else kind, word, start, end))

    def _close(self, end: int) -> None:
        """Closes the innermost bracket."""
        inside = [*filter(None, self._items)]
        bracket, start, self._items, count = self._open.pop()
        if bracket == "/":
            written, inside = inside, []
            for item in written:
                inside += _repeated(item) or [item]
                if len(inside) > self._repeats_left:
                    raise InputError("its DATA statements repeat too many values")
            self._repeats_left -= len(inside)
        item = self._items[-1]
        if len(item) == 1 and item[0].text.lower() == "data" and not self._open and bracket == "(":
            self._in_data = True
        item.append(Node("group", bracket, start, end, inside, self._count - count + len(inside)))
