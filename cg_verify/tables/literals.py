"""Rewrites numbers from the notation of each programming language into the one that cells are read in."""

import re
from collections.abc import Sequence
from functools import lru_cache

from cg_verify.tables.cells import read_value
from cg_verify.tables.source import Node

MAX_TOKENS = 80
"""A longer expression is not one number."""
INTEGER_DIVISION_LANGUAGES = ("c", "rust", "fixed", "fortran")
"""Languages in which 1/2 is 0."""

_CLOSING = {"(": ")", "[": "]", "{": "}", "/": "/"}
_SIMPLE = re.compile(r"-?\d+(?:\.\d*)?")
_SUFFIX = re.compile(r"(?<=[\d.])(?:_?[fiu](?:8|16|32|64|128|size)|_[a-z]\w*|u?l{1,2}|[fuq])$")
_KIND = re.compile(r"(?<=[\d.])_(?:4|8|10|16)$")
_INNER = r"\(((?:[^()]|\([^()]*\))*)\)"
_REWRITES = [
    (re.compile(pattern), plain)
    for pattern, plain in (
        (r"\b(?:[a-z_]\w*(?:\.|::))+(?=[a-z_])", ""),
        (r"\((?:long )?(?:double|float)\)| as f(?:32|64)", ""),
        (r"\b(?:m_sqrt1_2|frac_1_sqrt_2)\b", "sqrt(0.5)"),
        (r"\b(?:m_sqrt2|sqrt_2)\b", "sqrt(2)"),
        (r"\bhalf\b(?!\()", "(1./2)"),
        (r"\bhalf\((-?\d+)\)", r"(\1./2)"),
        (r"\b(?:rational|fraction|frac|mpq|r|q|f)[(\[](-?\d+),(-?\d+)[)\]]", r"(\1./\2)"),
        (r"\b(?:dsqrt|qsqrt|sqrtl|sqrtq)\b", "sqrt"),
        (
            r"\b(?:s|n|integer|rational|fraction|halfint|big|bigfloat|mpf|decimal|float\d*|double|dble|real)(?=[(\[])",
            "",
        ),
        (rf"(?<![a-z])(?:{_INNER}|([\d.]+))\.sqrt\(\)", r"sqrt(\1\2)"),
        (r"^(-?)\(([\d.]+(?:[ed][+-]?\d+)?)\)$|^\((-[\d.]+(?:[ed][+-]?\d+)?)\)$", r"\1\2\3"),
        (r"^\((-?\d+)\./(\d+)\)$", r"\1/\2"),
    )
]
_INTEGER_QUOTIENT = re.compile(r"(?<![\w.*/)])\d+/(?:[2-9]|\d\d+)(?![\w.])")


def _literal(text: str, language: str) -> str:
    """Strips a numeric literal of its type suffix and digit separators, and converts a hexadecimal float."""
    text = text.lower().replace("\\\n", "")
    if text.startswith("0x"):
        try:
            return repr(float.fromhex(text))
        except (ValueError, OverflowError):
            return "?"
    if language != "rust":
        text = re.sub(r"(?<=[\d.])f(-?\d)$", r"e\1", _KIND.sub("", text) if "." in text else text)
    bare = re.sub(r"(?<=\d)[_'](?=\d)|`+[\d.]*", "", _SUFFIX.sub("", text)).replace("*^", "e")
    return f"{bare}." if bare.isdecimal() and text.endswith(("f32", "f64")) else bare


def _joined_text(nodes: Sequence[Node], language: str) -> str:
    """Writes the nodes out as one text in lower case, with plain literals."""
    parts, before = [], ""
    for node in nodes:
        if node.kind == "group":
            inside = ",".join(_joined_text(item, language) for item in node.items)
            parts.append(f"{node.text}{inside}{_CLOSING[node.text]}")
        else:
            apart = before in ("number", "word", "group") and node.kind != "operator" and node.text[0] != "."
            text = _literal(node.text, language) if node.kind == "number" else node.text.strip("\"'").lower()
            parts.append(f" {text}" if apart or before == node.kind == "number" else text)
        before = node.kind
    return "".join(parts)


@lru_cache(maxsize=1 << 12)
def _as_cell_text(text: str, language: str) -> str | None:
    """Rewrites an expression so that `read_value` reads it. Returns None if it is no literal number."""
    if language in INTEGER_DIVISION_LANGUAGES and _INTEGER_QUOTIENT.search(text):
        return None
    if language != "python":
        text = text.replace("//", "/")
    for pattern, plain in _REWRITES if len(text) < 2000 else ():
        text = pattern.sub(plain, text)
    return None if "," in text or text[:1] in "[{" or read_value(text) is None else text


def number_in(nodes: Sequence[Node], language: str) -> str | None:
    """Returns the text of the number that these nodes spell, or None if they are anything else."""
    if not nodes or len(nodes) > MAX_TOKENS or sum(node.size for node in nodes) > MAX_TOKENS:
        return None
    last = nodes[-1]
    if last.kind == "number" and (len(nodes) == 1 or (len(nodes) == 2 and nodes[0].text == "-")):
        text = last.text if len(nodes) == 1 else f"-{last.text}"
        if len(text) < 100 and _SIMPLE.fullmatch(text):
            return text
    if last.kind == "group" and len(last.items) > 2:
        return None
    return _as_cell_text(_joined_text(nodes, language), language)
