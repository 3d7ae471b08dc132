"""What the names of a function and its parameters state beyond doubt: the symbol, the doubling and the order.

A function is held to that, so a name that leaves any doubt states nothing. For what names only suggest, see
signature_hints.py.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from cg_verify.symbols.registry import Quantity
from cg_verify.symbols.signatures import LABEL, rotated

SYMBOL_WORDS: dict[tuple[Quantity, ...], str] = {
    ("cg", "real"): r"(?<![a-z])cgc?(?:oef[a-z]*)?(?![a-z])|cleb[a-z]*(?:_?g[a-z]*)?",
    ("3j", "real"): r"(?<![\djlm])3_?j+m?|three_?j+",
    ("6j",): r"(?<![\djlm])6_?j+|six_?j+",
    ("9j",): r"(?<![\djlm])9_?j+|nine_?j+",
    ("racah-w",): r"racah_?w(?![a-z])",
    ("real-gaunt",): r"real_?gaunt|gaunt_?real",
    ("gaunt", "real-gaunt"): r"(?<!real)(?<!real_)gaunt(?!_?real)",
}
"""The words for each symbol in a function's name. The first quantity is the usual one, and the word covers all."""
RELATING_WORD = re.compile(r"(?<![a-z])(?:from|to|via|by|using|with|without|of|for|as|or|and|not|like|times)(?![a-z])")
"""A name with one of these may only say what the function is made from or used for."""
PLAIN_WORDS = re.compile(r"(?:[\W_]|wigner|wig|w|coef[a-z]*|symbol|calc[a-z]*|compute|get|my)*")
"""These add nothing to the name of a symbol."""
DOUBLED = re.compile(r"(?:two|twice|doubled)_?.+|.+(?:x2|twice|doubled)_?|tw?_?[jlms].*|.+\d_2", re.IGNORECASE)
"""The names of doubled labels. Neither dj1 nor double_j1 is one, since those may speak of double precision."""
NUMBERED_SPIN = re.compile(r"(\D*[jl]_?)([1-9])(\D*|_2|_?x2)", re.IGNORECASE)
NUMBERS = {"1": 1, "a": 1, "in1": 1, "2": 2, "b": 2, "in2": 2, "3": 3, "c": 3}
TOTALS = ("12", "ab", "out", "tot", "total")


def _words(function: str) -> str:
    """Write the last part of a function's name in small letters, with an underscore where a capital began a word."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", "_", function.rpartition(".")[2]).lower()


def stated_quantities(function: str) -> tuple[Quantity, ...]:
    """Return the quantities that a function of this name may give, or none if the name leaves that open.

    >>> [stated_quantities(name)[:1] for name in ("Wigner3j", "calcCG", "cg_from_3j", "from_3j", "racah")]
    [('3j',), ('cg',), (), (), ()]
    """
    words = _words(function)
    named = [quantities for quantities, pattern in SYMBOL_WORDS.items() if re.search(pattern, words)]
    return named[0] if len(named) == 1 and not RELATING_WORD.search(words) else ()


def names_only_a_symbol(function: str) -> bool:
    """Tell whether a function is named after a symbol and nothing else, unlike cg_squared."""
    quantities = stated_quantities(function)
    return bool(quantities and PLAIN_WORDS.fullmatch(re.sub(SYMBOL_WORDS[quantities], "", _words(function))))


def count_doubled(names: Sequence[str]) -> int:
    """Count the parameters whose names state that they are doubled. A plain j1 may be doubled too."""
    return sum(bool(DOUBLED.fullmatch(name)) for name in names)


class StatedOrder(NamedTuple):
    """What the parameters' names state about the labels that they get. Parameters are known by their places."""

    starts: dict[int, str]
    """How a parameter's label begins: "m" for any m, and "m1" for that one."""
    pairs: Sequence[tuple[int, int]] = ()
    """The j and the m that belong together."""

    def allows(self, order: str, is_cyclic: bool = False) -> bool:
        """Tell whether the labels may be passed in this order. A symbol that `is_cyclic` may be rotated first."""
        if is_cyclic:
            return any(map(self.allows, (order, rotated(order), rotated(rotated(order)))))
        labels = order.split(",")
        return all(labels[place].startswith(start) for place, start in self.starts.items()) and all(
            labels[j][1:] == labels[m][1:] for j, m in self.pairs
        )

    def is_complete(self, count: int) -> bool:
        """Tell whether each of so many parameters has its label."""
        return sum(start[1:].isdigit() for start in self.starts.values()) == count > 0


NO_ORDER = StatedOrder({})


class _Label(NamedTuple):
    """The parts of a parameter's name."""

    kind: str
    letter: str
    """The j, l or s in the name, as it is written."""
    tag: str


def _label(name: str) -> _Label | None:
    if not (found := LABEL.fullmatch(name)):
        return None
    letter = found["j"] or found["of"] or ""
    return _Label("j" if found["j"] else "m", letter[-1:], (found["tag"] or "").lower())


def _pairs(js: dict[int, _Label], ms: dict[int, _Label]) -> list[tuple[int, int]]:
    """Pair each m with the only j that has its suffix, as in j2 and m2 or in s and ms."""
    pairs = []
    for m_place, m in ms.items():
        owners = [place for place, j in js.items() if j.tag == m.tag and m.letter.lower() in ("", j.letter.lower())]
        if len(owners) == 1 and (m.tag or m.letter or len(js) == 3) and list(ms.values()).count(m) == 1:
            pairs.append((owners[0], m_place))
    return pairs if len(dict(pairs)) == len(pairs) else []


def _numbers(js: dict[int, _Label]) -> dict[int, int]:
    """Number the j of a coupling, if it is clear which two are coupled and which is their total.

    An unnumbered j in the middle may be an operator's rank, as in (j1, m1, L, M, j2, m2), and so may a leading l.
    """
    numbers = {place: NUMBERS[j.tag] for place, j in js.items() if j.tag in NUMBERS}
    for place, j in js.items():
        is_at_an_end = place == max(js) or (place == min(js) and j.letter in "jJL")
        if j.tag in TOTALS or (not j.tag and j.letter not in "sS" and is_at_an_end):
            numbers[place] = 3
    return numbers if len(numbers) == len(js) and sorted(numbers.values()) in ([1, 2], [1, 2, 3]) else {}


def stated_coupling_order(names: Sequence[str]) -> StatedOrder:
    """Read the parameters of a symbol with three j and three m.

    Among other names, only numbered pairs count, since a lone m or j may be any letter of the alphabet.

    >>> stated_coupling_order(["J", "l1", "l2", "m2"]).starts, stated_coupling_order("mnkij").starts
    ({0: 'j3', 1: 'j1', 2: 'j2', 3: 'm2'}, {})
    """
    labels = {place: label for place, label in enumerate(map(_label, names)) if label}
    js, ms = ({place: label for place, label in labels.items() if label.kind == kind} for kind in "jm")
    if max(len(js), len(ms)) > 3:
        return NO_ORDER
    pairs = _pairs(js, ms)
    if len(labels) < len(names):
        pairs = [(j, m) for j, m in pairs if js[j].tag]
        return StatedOrder({place: labels[place].kind for pair in pairs for place in pair}, pairs)
    numbers = _numbers(js)
    numbers |= {m: numbers[j] for j, m in pairs if j in numbers}
    return StatedOrder({place: f"{label.kind}{numbers.get(place, '')}" for place, label in labels.items()}, pairs)


def stated_recoupling_order(names: Sequence[str], count: int) -> StatedOrder:
    """Read the parameters of a symbol with so many j. They state their order only if all are there, numbered alike."""
    found = [match for match in map(NUMBERED_SPIN.fullmatch, names) if match]
    numbers = [int(match[2]) for match in found]
    is_alike = len({(match[1], match[3]) for match in found}) == 1
    if not is_alike or len(names) != count or sorted(numbers) != list(range(1, count + 1)):
        return NO_ORDER
    return StatedOrder({place: f"j{number}" for place, number in enumerate(numbers)})
