"""Decides which label is which, where a value has its labels on the edges of a grid, in kets or in a heading."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from cg_verify.reference.coupling import NAMES
from cg_verify.reference.indices import Labels
from cg_verify.symbols.registry import COUPLINGS
from cg_verify.symbols.rules import broken_rule, size
from cg_verify.tables.cells import read_heading, read_label, read_value
from cg_verify.tables.headings import KnownLabels, Label, role_of
from cg_verify.tables.layout import to_float
from cg_verify.tables.rows import Place, Row, Section

SAMPLE_ENTRIES = 100
MAX_TRIED_TWO_J = 400
SLACK, ONE_DECIMAL_SLACK = 0.006, 0.06

Roles = tuple[str, ...]


class Entry(NamedTuple):
    """A value with the labels that a heading gives it, and its own labels, whose roles are not known yet."""

    place: Place
    known: KnownLabels
    labels: list[Label]
    value: str


def is_complete(roles: Iterable[str]) -> bool:
    """Tells whether these roles determine a coefficient: all three j, and at least two m."""
    present = set(roles) & set(NAMES)
    return len(present) >= 5 and present >= set(NAMES[:3])


def damaged(place: Place, text: str, note: str) -> Row:
    """Makes a row that cannot be read. `note` gives the cause and the advice."""
    return place, [text], Section(quantity="damaged", note=note)


def _assigned(entry: Entry, roles: Roles) -> KnownLabels | None:
    """Gives the entry's labels these roles. Returns None if it names one otherwise, repeats or lacks some."""
    own: KnownLabels = {}
    for role, label in zip(roles, entry.labels, strict=True):
        if label.name and role_of(label.name) != role:
            return None
        if read_label(own.setdefault(role, Label(label.name or role, label.text)).text) != read_label(label.text):
            return None
    return entry.known | own if is_complete(entry.known | own) else None


def _meanings(known: KnownLabels) -> Iterator[tuple[str, Labels]]:
    """Yields the valid symbols that the labels may denote, plain or doubled."""
    for all_doubled in (False, True):
        twice = {
            role: (read_label(label.text) or 0) // (2 if all_doubled or read_heading(label.name).doubled else 1)
            for role, label in known.items()
        }
        for quantity in ("cg", "3j"):
            m3 = COUPLINGS[quantity].m3_sign * twice["m3"] if "m3" in twice else twice["m1"] + twice["m2"]
            m1 = twice["m1"] if "m1" in twice else m3 - twice["m2"]
            labels = Labels(twice["j1"], twice["j2"], twice["j3"], m1, twice.get("m2", m3 - m1), m3)
            if not broken_rule(labels):
                yield quantity, labels


def _score(entries: Sequence[Entry], roles: Roles) -> tuple[int, int, int]:
    """Counts the values with the right magnitude, those with valid labels, and those with the right sign as well."""
    magnitudes = valid = signs = 0
    for entry in entries:
        known, got = _assigned(entry, roles), to_float(read_value(entry.value), False)
        meanings = list(_meanings(known)) if known else []
        exact = [float(COUPLINGS[kind].exact(labels)) for kind, labels in meanings if size(labels) <= MAX_TRIED_TWO_J]
        exact += [value * abs(value) for value in exact]
        exact += [
            value * (labels.two_j3 + 1) ** power
            for _, labels in meanings[:1]
            for value in exact[:1]
            for power in (-0.5, 0.5)
        ]
        slack = ONE_DECIMAL_SLACK if re.search(r"\.\d$", entry.value) else SLACK
        magnitudes += any(abs(abs(got) - abs(value)) <= slack for value in exact)
        signs += any(abs(got - value) <= slack for value in exact)
        valid += bool(meanings)
    return magnitudes, valid, signs


def _explains(magnitudes: int, valid: int, count: int) -> bool:
    """Tells whether nearly all magnitudes are right, or half of them where every label is valid."""
    if valid == count:
        return 2 * magnitudes >= count - 1
    return magnitudes >= max(1, count - max(1, count // 5))


def labelled(entries: Sequence[Entry], candidates: Iterable[Roles], source: str) -> Iterator[Row]:
    """Yields the entries as rows, under the candidate roles that explain them. Of equals, the first is taken."""
    filled = [entry for entry in entries if read_label(entry.value) != 0]
    tried = filled[:: len(filled) // SAMPLE_ENTRIES + 1]
    scores = {
        roles: _score(tried, roles)
        for roles in candidates
        if len(roles) == len(entries[0].labels) and any(_assigned(entry, roles) for entry in entries)
    }
    best = max(scores, key=lambda roles: (sum(scores[roles][:2]), scores[roles][2]), default=None)
    if best is None:
        advice = "some of the labels are missing. State them above it, as in 'j1 = 1, j2 = 1/2'"
    elif not _explains(*scores[best][:2], len(tried)):
        advice, best = (
            "no order of the labels explains the values. Name them, as in 'J=1, M=0', and check the heading",
            None,
        )
    else:
        advice = "the labels of one value contradict each other, or some are missing"
    for entry in entries:
        if best and (known := _assigned(entry, best)):
            present = [role for role in NAMES if role in known]
            header = [f"two_{role}" if read_heading(known[role].name).doubled else role for role in present]
            note = f"({', '.join(dict.fromkeys(best))}) from {source}"
            if len(set(best)) < len(present):
                note += ", the rest from a heading"
            cells = [*(known[role].text for role in present), entry.value]
            yield entry.place, cells, Section((*header, "value"), note=note)
        else:
            text = " ".join([*(label.text for label in entry.labels), entry.value])
            yield damaged(entry.place, text, f"labels from {source} were not understood: {advice}")
