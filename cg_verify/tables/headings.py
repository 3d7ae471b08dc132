"""Labels that a heading, a caption, an edge of a grid or a ket states."""

import re
from typing import NamedTuple

from cg_verify.tables.cells import normalize_text, read_heading, read_label

MAX_HEADING_LENGTH = 400
_LABEL = r"[+-]?\d+(?:\.\d+)?(?:/2)?(?![\d/]|\.\d)"
_NAME = r"(?<![A-Za-z\d])(?:2\*?|two_?)?[jJlLmMsS](?:_?[123ab])?"
_ASSIGNED = re.compile(rf"((?:{_NAME} ?[=:] ?)+)({_LABEL})")
_PRODUCT = re.compile(rf"(?<![\w./-])\(?({_LABEL})\)? ?[x×⊗] ?\(?({_LABEL})\)?(?! ?[x×⊗^])")
_NAMED_PRODUCT = re.compile(rf"({_NAME}) ?[x×⊗] ?({_NAME}) ?[=:] ?\(?({_LABEL})\)? ?[x×⊗] ?\(?({_LABEL})\)?")
_BARE = re.compile(rf"(?:{_NAME}[ ,;]+{_LABEL}[ ,;]*)+")
_TUPLE = re.compile(rf"\(((?:{_NAME}, ?)+{_NAME})\) ?= ?\(((?:{_LABEL}, ?)+{_LABEL})\)")
_NAMES = re.compile(rf"{_NAME}(?![A-Za-z\d])")
_FRACTION = re.compile(r"\\[dt]?frac\s*(?:\{\s*([+-]?\d+)\s*\}|(\d))\s*(?:\{\s*(\d+)\s*\}|(\d))")
_MARKUP = re.compile(r"\\(?:left|right|text\w*|math\w*|q?quad|hline|[,;:! ()])|\*\*|[${}`~]")
_COMMAND = re.compile(r"\\(?:label\{[^{}]*\}|caption|(?:sub)*section\*?|paragraph|multicolumn\{\d+\}\{[^{}]*\})")
_BRACKETS = re.compile(r"\\\||\\[lr]angle|\\[lr]?vert|\\ket|\\mid|[|<>⟨⟩〈〉()\[\],;]")


class Label(NamedTuple):
    """A label that the text around a value states."""

    name: str
    """As a header would give it, which says whether it is doubled. Empty if the text does not say."""
    text: str


KnownLabels = dict[str, Label]
"""The labels that are known so far, by their role: j1 to m3."""


def plain(text: str) -> str:
    r"""Strips LaTeX and Markdown markup from a text.

    >>> plain(r"$j_{1} = \tfrac12$, $1 \otimes \frac{3}{2}$")
    'j_1 = 1/2, 1 ⊗ 3/2'
    """
    text = _FRACTION.sub(lambda found: f"{found[1] or found[2]}/{found[3] or found[4]}", normalize_text(text))
    text = _COMMAND.sub(" ", text)
    text = _MARKUP.sub("", text.replace("\\otimes", "⊗").replace("\\times", "×").replace("\\ell", "l"))
    return re.sub(r"(?<![\w)] )(?<![\w)])([+-]) (?=\d)", r"\1", " ".join(text.split()))


def braced(text: str) -> str:
    r"""Gives each LaTeX fraction its braces, which LaTeX lets one leave out around a single digit.

    >>> braced(r"\sqrt{\tfrac13}")
    '\\sqrt{\\frac{1}{3}}'
    """
    text = _FRACTION.sub(lambda found: rf"\frac{{{found[1] or found[2]}}}{{{found[3] or found[4]}}}", text)
    return re.sub(r"frac\s*(\d)", r"frac{\1}", text)


def _s_as_j(name: str) -> str:
    """Renames a spin s to j, since a heading may use either letter."""
    return name.replace("s", "j").replace("S", "J")


def role_of(name: str) -> str:
    return read_heading(_s_as_j(name)).role


def roles_in(text: str) -> list[str]:
    """Returns the roles of the labels that a text mentions, in order."""
    return [role_of(name) for name in _NAMES.findall(plain(text))]


def assignments(text: str) -> tuple[KnownLabels, str]:
    """Returns the labels that a text states, and the rest of the text. If it gives a label two values, it states none.

    >>> {role: label.text for role, label in sorted(assignments("Table 2: 1 x 1/2, M = -1/2")[0].items())}
    {'j1': '1', 'j2': '1/2', 'm3': '-1/2'}
    """
    text = plain(text[:MAX_HEADING_LENGTH])
    if _BARE.fullmatch(text) and {"j1", "j2"} & set(roles_in(text)):
        text = re.sub(rf"({_NAME})[ ,;]+", r"\1=", text)
    text = _NAMED_PRODUCT.sub(r"\1=\3 \2=\4", text)
    text = _TUPLE.sub(lambda found: " ".join(map("{}={}".format, *(part.split(",") for part in found.groups()))), text)
    pairs = [(name, found[2]) for found in _ASSIGNED.finditer(text) for name in _NAMES.findall(found[1])]
    rest = _ASSIGNED.sub(" ", text)
    if not any(role_of(name) in ("j1", "j2") for name, _ in pairs):
        pairs += [pair for found in _PRODUCT.finditer(rest) for pair in (("j1", found[1]), ("j2", found[2]))]
    known = {role_of(name): Label(_s_as_j(name), value) for name, value in pairs}
    if any(read_label(value) is None or known[role_of(name)].text != value for name, value in pairs):
        return {}, text
    return known, _PRODUCT.sub(" ", rest)


def labels_in(text: str) -> list[Label]:
    """Returns the labels in a cell that holds nothing else, such as `1/2, -1/2`, `|1 0>` or `J=1`."""
    if len(text) > MAX_HEADING_LENGTH:
        return []
    words = re.sub(" ?= ?", "=", _BRACKETS.sub(" ", plain(text))).split()
    labels = [Label(_s_as_j(name), value) for name, _, value in (word.rpartition("=") for word in words)]
    are_labels = all(
        read_label(label.text) is not None and (not label.name or role_of(label.name)[:1] in ("j", "m"))
        for label in labels
    )
    return labels if are_labels else []
