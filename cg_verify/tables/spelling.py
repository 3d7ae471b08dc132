"""Each language's way to write a number, turned into the one that cells are read in."""

import re
from collections.abc import Sequence
from functools import lru_cache

from cg_verify.tables.cells import read_value
from cg_verify.tables.source import Piece

MOST_TOKENS = 80
"""A longer expression is not one number."""
TRUNCATING = ("c", "rust", "fixed", "fortran")
"""Languages in which 1/2 is 0."""

_CLOSING = {"(": ")", "[": "]", "{": "}", "/": "/"}
_SIMPLE = re.compile(r"-?\d+(?:\.\d*)?")
_SUFFIX = re.compile(r"(?<=[\d.])(?:_?[fiu](?:8|16|32|64|128|size)|_[a-z]\w*|u?l{1,2}|[fuq])$")
_KIND = re.compile(r"(?<=[\d.])_(?:4|8|10|16)$")
_INNER = r"\(((?:[^()]|\([^()]*\))*)\)"
_RESPELLINGS = [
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


def _written(pieces: Sequence[Piece], language: str) -> str:
    parts, before = [], ""
    for piece in pieces:
        if piece.kind == "group":
            inside = ",".join(_written(item, language) for item in piece.items)
            parts.append(f"{piece.text}{inside}{_CLOSING[piece.text]}")
        else:
            apart = before in ("number", "word", "group") and piece.kind != "operator" and piece.text[0] != "."
            text = _literal(piece.text, language) if piece.kind == "number" else piece.text.strip("\"'").lower()
            parts.append(" " * (apart or before == piece.kind == "number") + text)
        before = piece.kind
    return "".join(parts)


@lru_cache(maxsize=1 << 12)
def _respelled(text: str, language: str) -> str | None:
    if language in TRUNCATING and _INTEGER_QUOTIENT.search(text):
        return None
    if language != "python":
        text = text.replace("//", "/")
    for pattern, plain in _RESPELLINGS if len(text) < 2000 else ():
        text = pattern.sub(plain, text)
    return None if "," in text or text[:1] in "[{" or read_value(text) is None else text


def number_in(pieces: Sequence[Piece], language: str) -> str | None:
    """The number that these pieces spell, if they spell one and nothing else."""
    if not pieces or len(pieces) > MOST_TOKENS or sum(piece.size for piece in pieces) > MOST_TOKENS:
        return None
    last = pieces[-1]
    if last.kind == "number" and (len(pieces) == 1 or (len(pieces) == 2 and pieces[0].text == "-")):
        text = "-" * (len(pieces) - 1) + last.text
        if len(text) < 100 and _SIMPLE.fullmatch(text):
            return text
    if last.kind == "group" and len(last.items) > 2:
        return None
    return _respelled(_written(pieces, language), language)
