"""Formulas as MathML. Browsers break no formula into lines, so a long one is cut into pieces that wrap in print."""

import re
from functools import cache
from xml.etree.ElementTree import Element, SubElement, fromstring, tostring

from latex2mathml.converter import convert
from markupsafe import Markup, escape

# Widths in em.
LINE_WIDTH, CHARACTER_WIDTH, SIGN_SPACING = 45, 0.55, 0.65
SCRIPT_SCALE = 0.75
SIGNS = ("=", "+", "\N{MINUS SIGN}")
NESTING = {"(": 1, "[": 1, ")": -1, "]": -1}


def _width(element: Element) -> float:
    """Estimate the width of an element in em, generously enough for any font."""
    widths = [_width(child) for child in element]
    if element.tag in ("mfrac", "mtable", "munderover"):
        return max(widths)
    if element.tag in ("msub", "msup", "msubsup"):
        return widths[0] + SCRIPT_SCALE * max(widths[1:])
    spacing = SIGN_SPACING if element.text in SIGNS else 0
    return sum(widths) + CHARACTER_WIDTH * len(element.text or "") + spacing


def _cut_into_pieces(formula: Element) -> None:
    """Split a formula, in place, before each sign, factor or word that is outside all brackets."""
    (row,) = formula
    formula.remove(row)
    piece, depth = SubElement(formula, "mrow"), 0
    for item in row:
        is_sign = item.text in SIGNS
        if len(piece) and depth == 0 and (is_sign or item.tag in ("mspace", "mtext")):
            piece = SubElement(formula, "mrow")
            if is_sign:  # it would otherwise be spaced as a prefix
                item.set("form", "infix")
        piece.append(item)
        depth += NESTING.get(item.text or "", 0)
    formula.attrib |= {"class": "long", "style": f"--widest:{max(map(_width, formula)):.0f}"}


@cache
def math(latex: str, display: str = "inline") -> Markup:
    """Convert one of the project's own LaTeX formulas to MathML. Text from anyone else must never come here."""
    latex = re.sub(r"([A-Za-z])'", r"{\1\\text{′}}", latex)  # the glyph is raised already, so it is no superscript
    mathml = convert(latex, display=display).replace(' xmlns="http://www.w3.org/1998/Math/MathML"', "")
    # As in TeX: plain brackets keep their size, and a leading minus or a named operator takes no room.
    mathml = re.sub(r"<mo>(&#x0002[89];|&#x0005[BD];|&#x0007C;|&#x027E[89];)", r'<mo stretchy="false">\1', mathml)
    mathml = re.sub(r"(&#x00028;</mo>|&#x0003D;</mo>)<mo>(&#x02212;)", r'\1<mo lspace="0" rspace="0">\2', mathml)
    formula = fromstring(re.sub(r"<mo>([a-z]{2,})</mo>", r"<mi>\1</mi>", mathml))
    if _width(formula) > LINE_WIDTH:
        _cut_into_pieces(formula)
    return Markup(tostring(formula, encoding="unicode"))


def prose(text: str) -> Markup:
    """Convert text with LaTeX between dollar signs to HTML. A dollar sign after a backslash stays a dollar sign."""
    pieces = enumerate(re.split(r"(?<!\\)\$", text))
    return Markup().join(math(piece) if n % 2 else escape(piece.replace(r"\$", "$")) for n, piece in pieces)
