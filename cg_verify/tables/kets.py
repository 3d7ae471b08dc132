"""Expansions such as |1,0> = sqrt(1/2) |1/2,1/2>|1/2,-1/2> + ..., in either direction."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate

from cg_verify.tables.headings import KnownLabels, Label, braced, labels_in, plain
from cg_verify.tables.roles import Entry, Roles, damaged, labelled
from cg_verify.tables.rows import Row, TextPosition

_BRACED = r"(?:[^{}]|\{[^{}]{0,20}\}){1,150}"
_ONE_KET = (
    r"(?:\\(?:left|[bB]igl?)\s*)?(?:[|∣│]|\\l?vert|\\mid)((?:(?!\\rangle)[^|∣│<>⟨⟩〉〉]){1,150}?)"
    rf"(?:\\(?:right|[bB]igr?)\s*)?(?:[>⟩〉〉]|\\rangle)|\\[kK]et\s*\{{({_BRACED})\}}|Ket\[([^\[\]]{{1,150}})\]"
)
KET = re.compile(_ONE_KET)
_PRODUCT = re.compile(
    rf"(?:{_ONE_KET})(?:_\{{?\w\}}?|[₁₂])?(?:(?:\s|\\[,;!]|[⊗x*]|\\otimes)*(?:{_ONE_KET})(?:_\{{?\w\}}?|[₁₂])?)?"
)
_BRA = re.compile(r"<(?![a-z/]+>)|[⟨〈]|\\langle|\\bra")
_LAYOUT = re.compile(
    r"\\\\|\\(?:left|right|[bB]igg?[lr]?|q?quad|nonumber|notag|cdot|times|[,;:! \[\]])"
    r"|\\(?:end|label|tag)\{[\w*:-]*\}|[&$`]"
)
_SPINS = {"↑": "1/2", "↓": "-1/2", "+": "1/2", "-": "-1/2", "\\uparrow": "1/2", "\\downarrow": "-1/2"}
_SPIN = re.compile("|".join(map(re.escape, _SPINS)))
_NUMBER_OR_COMMENT = re.compile(r"\s\(\d+[a-z]?\)\s*$|(?:#|%|//).*")
"""What may follow an expansion: the number of the equation, or a comment."""
_DECIMAL = re.compile(r"\.\d*[1-9]")

_COUPLED = (("j3", "m3"), ("j1", "j2", "j3", "m3"), ("j3", "m3", "j1", "j2"))
_UNCOUPLED = (("m1", "m2"), ("j1", "m1", "j2", "m2"), ("j1", "j2", "m1", "m2"))


def _blank(found: re.Match[str]) -> str:
    return " " * len(found[0])


def starts_expansion(line: str) -> bool:
    """Tells whether a line begins with a ket of numbers and an equals sign."""
    left = _PRODUCT.search(line)
    if not left or _BRA.search(line[: left.end()]) or not _labels(left[0]):
        return False
    before, after = (_LAYOUT.sub("", text).strip() for text in (line[: left.start()], line[left.end() :]))
    return after[:1] == "=" or not (before or after or "  " in left[0])


def continues_expansion(last: str, line: str) -> bool:
    """Tells whether a line continues the expansion on the line before it."""
    last, bare = (_LAYOUT.sub("", text).strip() for text in (last, line))
    if not bare or ("=" in bare[1:] and starts_expansion(line)):  # a dash may be the bullet of a list
        return False
    return last[-1:] in tuple("+-−=([") or bare[0] in ")]" or (bare[0] in "+-−=" and bool(KET.search(line)))


def _labels(kets: str) -> list[Label]:
    """Returns the labels in a ket or a product of kets, or none if any of them is no number."""
    labels = []
    for ket in KET.finditer(kets):
        inside = plain(ket[1] or ket[2] or ket[3])
        if not _SPIN.sub("", inside).strip(" ,"):
            own = [Label("", text) for spin in _SPIN.findall(inside) for text in ("1/2", _SPINS[spin])]
        else:
            own = labels_in(re.sub(r"(?<=\d)(?=[+-])", " ", inside))
            if len(own) == 1 and re.fullmatch(r"\d\d", inside):  # |10> for |1,0>
                own = [Label("", digit) for digit in inside]
        if not own:
            return []
        # In a product, "j" and "m" name the labels of each factor.
        labels += [Label("", label.text) for label in own] if len(KET.findall(kets)) > 1 else own
    return labels


def _signed(text: str) -> tuple[int, str]:
    """Splits a coefficient into its sign and its magnitude, which may be left out."""
    text, sign = text.replace("−", "-").strip(" *·×\n"), 1
    while text[:1] in ("+", "-") or re.fullmatch(r"\([^()]*\)", text):
        sign *= -1 if text[0] == "-" else 1
        text = (text[1:-1] if text[0] == "(" else text[1:]).strip()
    return sign, " ".join(braced(text).split())


def _coefficient(*factors: str) -> str | None:
    """Writes the product of these factors. Returns None if one of several is rounded: the precision is then unknown."""
    signed = [_signed(factor) for factor in factors]
    sizes = [size for _, size in signed if size not in ("", "1")]
    if len(sizes) > 1 and any(map(_DECIMAL.search, sizes)):
        return None
    magnitude = "*".join(f"({size})" for size in sizes) if len(sizes) > 1 else "".join(sizes) or "1"
    is_negative = sum(sign < 0 for sign, _ in signed) % 2
    return f"-{magnitude}" if is_negative else magnitude


def _open_bracket(text: str) -> int | None:
    """Finds the first bracket that the text does not close."""
    opened = []
    for place, character in enumerate(text):
        if character in "([":
            opened.append(place)
        elif character in ")]" and opened:
            opened.pop()
    return opened[0] if opened else None


def _terms(text: str, kets: list[re.Match[str]], start: int) -> list[tuple[int, str | None]]:
    """Returns where each ket's coefficient starts and what it is, or nothing if the sum is not understood.

    A factor before a bracket and a divisor after it apply to each term inside.
    """
    gaps = [
        text[a:b]
        for a, b in zip([start, *(ket.end() for ket in kets)], [*(ket.start() for ket in kets), None], strict=True)
    ]
    terms: list[tuple[int, str | None]] = []
    group: list[tuple[int, list[str]]] = []
    outer = None
    for number, ket in enumerate(kets):
        gap, place = gaps[number], ket.start() - len(gaps[number])
        if outer is None and (bracket := _open_bracket(gap)) is not None:
            outer, gap, place = gap[:bracket], gap[bracket + 1 :], place + bracket + 1
        after = re.match(r"\s*([)\]]?)\s*(?:/((?:[^-+−=,;(]|\([^()]*\))+))?", gaps[number + 1])
        assert after
        gaps[number + 1] = gaps[number + 1][after.end() :]
        divisor = [f"1/({after[2].strip(' .')})"] if after[2] else []
        group.append((place + len(gap) - len(gap.lstrip()), [gap, *([] if after[1] else divisor)]))
        if outer is None or after[1]:
            shared = [outer or "", *(divisor if after[1] else [])]
            terms += [(at, _coefficient(*shared, *factors)) for at, factors in group]
            group, outer = [], None
    has_leftovers = "=" in "".join(gaps[:-1]) or re.search(r"[\d|+−-]", _NUMBER_OR_COMMENT.sub("", gaps[-1]))
    return [] if group or has_leftovers else terms


class Expansions:
    """Collects the expansions of a file. They are read together, since one alone may fit several orders of labels."""

    def __init__(self) -> None:
        self._entries: dict[tuple[int, int, bool, bool], list[Entry]] = {}
        self._unread: list[Row] = []

    def add(self, lines: list[tuple[int, str]], known: KnownLabels) -> None:
        """Collects the terms of one statement, which has these numbered lines."""
        text = "".join(line for _, line in lines)
        offsets = [0, *accumulate(len(line) for _, line in lines)]
        left, *kets = _PRODUCT.finditer(text)
        text = _LAYOUT.sub(_blank, text)
        sides = [[left]]
        for ket in kets:  # several expansions may share a line, and several sides one left side
            if text[ket.end() :].lstrip()[:1] == "=" and re.search(
                r"[,;]|\s{3}$", text[sides[-1][-1].end() : ket.start()]
            ):
                sides.append([])
            sides[-1].append(ket)
        for number, (left, *kets) in enumerate(sides):
            end = sides[number + 1][0].start() if number + 1 < len(sides) else len(text)
            terms = _terms(text[:end], kets, text.find("=", left.end()) + 1) if kets else []
            if not terms and (kets or re.search(r"\d", text[left.end() : end])):
                note = "an expansion in kets was not understood; write it as a sum of coefficients times kets"
                self._unread.append(damaged(lines[0][0], text.strip(), note))
            for ket, (at, value) in zip(kets, terms, strict=False):
                line = bisect_right(offsets, at) - 1
                place, own, other = (
                    TextPosition(lines[line][0], at - offsets[line] + 1),
                    _labels(left[0]),
                    _labels(ket[0]),
                )
                if value is None or not own or not other:
                    note = "a term was not understood; it needs a ket of numbers and one exact or one rounded factor"
                    self._unread.append(damaged(place, text[at : ket.end()], note))
                else:
                    form = len(own), len(other), len(KET.findall(left[0])) > 1, len(KET.findall(ket[0])) > 1
                    spins = {role: label for role, label in known.items() if role in ("j1", "j2")}
                    self._entries.setdefault(form, []).append(Entry(place, spins, own + other, value))

    def rows(self) -> Iterator[Row]:
        """Yields each term as a row, under the order of labels that explains the values best."""
        for (left, _, left_is_product, right_is_product), entries in self._entries.items():
            candidates: list[Roles] = []
            for coupled in _COUPLED:
                for uncoupled in _UNCOUPLED[: 2 if left_is_product or right_is_product else 3]:
                    if len(coupled) == left and not left_is_product:
                        candidates.append(coupled + uncoupled)
                    if len(uncoupled) == left and not right_is_product:
                        candidates.append(uncoupled + coupled)
            yield from labelled(entries, candidates, "the kets of an expansion")
        yield from self._unread
