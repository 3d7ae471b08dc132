"""Rows from arrays that hold values only. Their labels follow from a name and a position, inferred from the values."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from cg_verify.errors import InputError
from cg_verify.reference.coupling import NAMES
from cg_verify.reference.indices import Labels
from cg_verify.reference.labels import halved
from cg_verify.symbols.arrays import Floats
from cg_verify.symbols.conventions import BLOCK_SIGN, PHASES, SCALES, STANDARD, Convention
from cg_verify.symbols.registry import COUPLINGS, SYMBOLS
from cg_verify.symbols.signatures import AXES, UNDECLARED, Declared
from cg_verify.tables.cells import Decimal, read_label, read_value
from cg_verify.tables.layout import to_float, value_in
from cg_verify.tables.positions import AxisLayout, Spins, positions, spins_for
from cg_verify.tables.quantities import CG_AND_3J, convention_for, is_cg_or_3j, symbol_named_in
from cg_verify.tables.rows import Place, Row, Section

SAMPLE_ENTRIES = 48
SAMPLE_TENSORS = 24
MAX_TRIED_TWO_J = 1000
"""Beyond this, a shape has too many readings, and each takes too long."""
MAX_SHAPES = 60
"""A flat array that could be more blocks than this needs a name that says which."""
EXPLAINED = 0.7
"""The share of the non-zero entries that a reading must get right."""
PHASE_EVIDENCE = 4
"""Some phase fits any few signs, so it counts as this many misses."""
MAX_ROW_WIDTH = 24
NOISE = 1e-7
_CHUNK = 1 << 14
_SYMBOL_NAME = re.compile(r"(?<![a-z])cg|clebsch|3-?j|three_?j", re.I)
_SIGNED_SQUARE = re.compile(r"\s*[+-]?\d+(/\d+)?\s*")
_FLAGS = "--axes, --m-order and --basis"


class Tensor(NamedTuple):
    """An array that holds values without their labels."""

    name: str
    shape: tuple[int, ...]
    texts: Sequence[str]
    """The entries, with the last index running fastest."""
    places: Callable[[int], Place]
    """Where the entry with this flat index is."""
    single: bool = False


class Reading(NamedTuple):
    """One way to interpret tensors: a layout of the axes, and a convention."""

    position: AxisLayout
    convention: Convention


class Fit(NamedTuple):
    """How well a reading explains a tensor, as counts among the sampled entries that are not zero or should not be."""

    hits: int
    misses: int
    magnitudes: int
    named: bool
    spins: Spins
    wrong: tuple[tuple[int, float], ...]
    """Each miss, and what it should be."""


@lru_cache(maxsize=1 << 16)
def _exact(quantity: str, passed: tuple[int, ...]) -> float:
    return float(COUPLINGS[quantity].exact(COUPLINGS[quantity].as_passed(Labels(*passed))))


def indices(flat: int, shape: tuple[int, ...]) -> list[int]:
    """Turns a flat index into one index for each axis."""
    found = []
    for length in shape[::-1]:
        flat, index = divmod(flat, length)
        found.append(index)
    return found[::-1]


def _is_zero(text: str) -> bool:
    try:
        return abs(float(text)) < NOISE
    except ValueError:
        return read_label(text) == 0


def _spread(count: int, most: int) -> list[int]:
    """Picks at most `most` evenly spaced indices below `count`."""
    return sorted({n * count // most for n in range(most)}) if count else []


class _Sample:
    """Some entries of a tensor, most of them not zero, to try readings on."""

    def __init__(self, tensor: Tensor, declared: Declared) -> None:
        self.tensor, self.stem = tensor, re.sub(r"[\d\W_]+", "", tensor.name)
        filled = [n for n, text in enumerate(tensor.texts) if not _is_zero(text)]
        chosen = {filled[n] for n in _spread(len(filled), SAMPLE_ENTRIES)}
        self.indices = np.array(sorted(chosen | set(_spread(len(tensor.texts), SAMPLE_ENTRIES))), np.int64)
        texts = [tensor.texts[n] for n in self.indices]
        self.squares = declared.values == "signed-squares" or (
            declared.values is None and "/" in "".join(texts) and all(map(_SIGNED_SQUARE.fullmatch, texts))
        )
        values = [value_in(text, self.squares) for text in texts]
        self.got = np.array([to_float(value, self.squares) for value in values])
        decimals = max((-value.exponent for value in values if isinstance(value, Decimal)), default=0)
        self.slack = max(0.6 * 10.0 ** -min(decimals, 9) if decimals > 1 else 0, 1e-3)
        self._spins = {
            axes: spins_for(tensor.name, tensor.shape, axes) for axes in {each.axes for each in positions(declared)}
        }
        # A name that states the j is believed, wherever it suits the shape.
        self.named = any(named for _, named in self._spins.values())
        self._exact: dict[AxisLayout, list[tuple[Spins, np.ndarray, Floats]]] = {}

    def _exact_by_spins(self, position: AxisLayout) -> Iterator[tuple[Spins, np.ndarray, Floats]]:
        """Yields each set of j that the tensor may have, with the labels and exact values of the sampled entries."""
        fitting, named = self._spins[position.axes]
        symbol = COUPLINGS[position.quantity]
        filled = abs(self.got) > self.slack
        if len(fitting) > MAX_SHAPES or (self.named and not named and len(self.tensor.shape) < 3):
            return
        for spins in fitting:
            if max(spins) > MAX_TRIED_TWO_J or (position.quantity == "real" and any(twice % 2 for twice in spins)):
                continue
            passed = position.labels(spins, self.indices)
            cases = symbol.all_as_passed(passed)
            allowed = symbol.are_entries(cases) & (abs(cases[:, 5]) <= cases[:, 2])
            if len(fitting) == 1 or 2 * np.sum(allowed & filled) >= np.sum(filled):
                exact = np.zeros(len(cases))
                exact[allowed] = [_exact(position.quantity, tuple(labels)) for labels in passed[allowed].tolist()]
                yield spins, cases, exact

    def fit(self, reading: Reading) -> Fit | None:
        """Returns the best fit of this reading over the possible j, or None if the shape allows none."""
        position, convention = reading
        if position not in self._exact:
            self._exact[position] = list(self._exact_by_spins(position))
        fits = []
        for spins, cases, plain in self._exact[position]:
            exact = plain * convention.signs(cases) * np.sqrt(cases[:, 2] + 1.0) ** convention.power
            if convention.phase == BLOCK_SIGN and np.sum(np.sign(exact) * np.nan_to_num(np.sign(self.got))) < 0:
                exact = -exact
            right, counts = abs(self.got - exact) <= self.slack, abs(exact) > NOISE
            sized = counts & (abs(abs(self.got) - abs(exact)) <= self.slack)
            wrong = tuple(zip(self.indices[~right].tolist(), exact[~right].round(9).tolist(), strict=True))
            named = self._spins[position.axes][1]
            fits.append(Fit(int(np.sum(right & counts)), len(wrong), int(sized.sum()), named, spins, wrong))
        return max(fits, key=lambda fit: (fit.hits - fit.misses, fit.magnitudes), default=None)


def _has_right_magnitudes(fit: Fit | None) -> bool:
    """Tells whether the magnitudes are those of the block, by and large."""
    return fit is not None and 2 * fit.magnitudes >= fit.hits + fit.misses > 0


def _ranked(samples: list[_Sample], declared: Declared) -> list[tuple[tuple[int, int], Reading, list[Fit | None]]]:
    """Scores the readings on these tensors, and returns them best first. Of equals, the plainer comes first."""
    stated = Convention.parse(declared.convention or STANDARD)

    def scored(reading: Reading) -> tuple[tuple[int, int], Reading, list[Fit | None]]:
        fits = [sample.fit(reading) for sample in samples]
        sized = [fit for fit in fits if fit and _has_right_magnitudes(fit)]
        score = sum(fit.hits + fit.magnitudes for fit in sized) - sum(fit.misses for fit in sized)
        if reading.convention.phase != stated.phase:
            score -= 2 * PHASE_EVIDENCE
        return (score, sum(fit.named for fit in sized)), reading, fits

    scales = dict.fromkeys([stated.scale, None, *SCALES])
    found = [scored(Reading(each, Convention(stated.phase, scale))) for scale in scales for each in positions(declared)]
    found = [entry for entry in found if any(entry[2])]
    if any(fit and fit.misses for fit in max(found, key=lambda entry: entry[0], default=(0, 0, []))[2]):
        found += [
            scored(Reading(position, Convention(phase, convention.scale)))
            for _, (position, convention), fits in found
            if any(map(_has_right_magnitudes, fits))
            for phase in (None, *PHASES)
            if phase != stated.phase
        ]
    return sorted(found, key=lambda entry: entry[0], reverse=True)


def _choose(samples: list[_Sample], declared: Declared) -> Reading | str:
    """Returns the one reading that explains these tensors, or a text that says why there is none."""
    ranked = _ranked([samples[n] for n in _spread(len(samples), SAMPLE_TENSORS)], declared)
    if not ranked:
        return "neither its shape nor its name says which block it is" + (
            f" with --axes {declared.axes}" if declared.axes else ""
        )
    score, reading, fits = ranked[0]
    sized = [fit for fit in fits if fit and _has_right_magnitudes(fit)]
    hits, misses = sum(fit.hits for fit in sized), sum(fit.misses for fit in sized)
    if _is_stated(declared):
        return reading
    if not hits or hits < EXPLAINED * (hits + misses):
        return (
            "no order of its axes, with m ascending or descending, in the complex or the real basis, explains it. "
            f"If it is a dense block, state its layout with {_FLAGS}; if it is sparse, write each value's labels"
        )
    stated = Convention.parse(declared.convention or STANDARD)
    if reading.convention != stated and hits < PHASE_EVIDENCE:  # too few for a finding
        return reading.convention.advice(stated).rstrip(".")
    for other_score, other, others in ranked[1:]:
        disagree = any(
            a and b and _has_right_magnitudes(a) and a.wrong != b.wrong for a, b in zip(fits, others, strict=True)
        )
        if other_score == score and other.convention == reading.convention and disagree:
            return _two_readings(reading, other)
    return reading


def _is_stated(declared: Declared) -> bool:
    """Tells whether the flags state the whole layout."""
    return bool(declared.axes and declared.m_order and declared.basis)


def _two_readings(one: Reading, other: Reading) -> str:
    return f"two readings fit and disagree. Add {one.position.flags()} or {other.position.flags()}"


def _left_out(tensor: Tensor, cause: str) -> Row:
    shown = f"{tensor.name[:60]} of shape {' x '.join(map(str, tensor.shape))}".strip()
    note = f"an array was not understood: {cause}"
    return tensor.places(0), [shown], Section(quantity="damaged", note=note)


def _rows(sample: _Sample, reading: Reading, spins: Spins, declared: Declared) -> Iterator[Row]:
    tensor, position, plain = sample.tensor, reading.position, declared.labels == "plain"
    section = Section(
        (*(name if plain else f"two_{name}" for name in NAMES), "signed_square" if sample.squares else "value"),
        position.quantity,
        note=position.describe(),
        single=tensor.single,
    )
    spell = lru_cache(maxsize=None)(lambda twice: str(halved(twice) if plain else twice))
    for start in range(0, len(tensor.texts), _CHUNK):
        chunk = np.arange(start, min(start + _CHUNK, len(tensor.texts)))
        for index, labels in enumerate(position.labels(spins, chunk).tolist(), start):
            yield tensor.places(index), [*map(spell, labels), tensor.texts[index]], section


def _blocks(tensor: Tensor) -> Iterator[Tensor]:
    """Yields the blocks of a tensor. With over three axes it is a stack of them, unless the others have length 1."""
    shape = tensor.shape
    if len(shape) <= 3:
        yield tensor
    elif 1 in shape[3:] and shape[0] > 1:
        yield from _blocks(tensor._replace(shape=shape[:-1] if shape[-1] == 1 else (*shape[:3], *shape[4:])))
    else:
        size = math.prod(shape[1:])
        for n in range(shape[0]):
            texts = tensor.texts[n * size : (n + 1) * size]
            places = lambda index, start=n * size: tensor.places(start + index)  # noqa: E731
            yield from _blocks(
                Tensor(f"{tensor.name}[{n}]" if shape[0] > 1 else tensor.name, shape[1:], texts, places, tensor.single)
            )


def read_tensors(tensors: Iterable[Tensor], declared: Declared) -> Iterator[Row]:
    """Yields every entry as a row, zeros too. Tensors share one reading, so that none can hide a wrong sign in its
    own.
    """
    stated = None if is_cg_or_3j(declared.quantity) else declared.quantity
    declared = declared._replace(convention=str(convention_for(CG_AND_3J[0], declared.convention)))
    samples: list[_Sample] = []
    for tensor in tensors:
        if other := symbol_named_in(tensor.name) or stated:
            yield _left_out(tensor, f"{SYMBOLS[other].title} are read only with their labels; write those beside each")
        else:
            samples += [_Sample(block, declared) for block in _blocks(tensor) if block.texts]
    if samples and (declared.columns or declared.order):
        flag = "--columns" if declared.columns else "--order"
        raise InputError(f"{flag} describes rows, and this holds arrays of values. State their layout with {_FLAGS}")
    while samples:
        reading = _choose(samples, declared)
        if isinstance(reading, str):
            yield from (_left_out(sample.tensor, reading) for sample in samples)
            return
        fits = [sample.fit(reading) for sample in samples]
        right_by_stem = Counter(
            sample.stem for sample, fit in zip(samples, fits, strict=True) if fit and not fit.misses
        )
        rest = []
        for sample, fit in zip(samples, fits, strict=True):
            is_corroborated = _is_stated(declared) or (fit and fit.named and right_by_stem[sample.stem])
            if not fit or not (_has_right_magnitudes(fit) or is_corroborated):
                rest.append(sample)
            elif (
                fit.misses
                and right_by_stem
                and not right_by_stem[sample.stem]
                and (own := _own_reading(sample, reading, declared))
            ):
                yield _left_out(sample.tensor, _two_readings(reading, own))
            else:
                yield from _rows(sample, reading, fit.spins, declared)
        if len(rest) == len(samples):
            yield from (_left_out(sample.tensor, f"state its layout with {_FLAGS}") for sample in rest)
            return
        samples = rest


def _own_reading(sample: _Sample, shared: Reading, declared: Declared) -> Reading | None:
    """Finds another layout under which a tensor is right. If its name is unlike the others, that may be meant."""
    readings = (Reading(position, shared.convention) for position in positions(declared))
    return next((reading for reading in readings if (fit := sample.fit(reading)) and not fit.misses), None)


def holds_rows(texts: Sequence[str], width: int, known: int = 0) -> bool:
    """Tells whether these are rows of labels and a value. `known` labels stand outside the array."""
    if not 6 - known <= width <= MAX_ROW_WIDTH:
        return False
    head = list(texts[: width * SAMPLE_ENTRIES])
    columns = [[read_label(text) for text in head[n::width]] for n in range(width)]
    labels = [column for column in columns[: 5 - known if known else width] if 5 * column.count(None) <= len(column)]
    filled = sum(bool(label) for column in labels for label in column)
    return len(labels) + known >= 5 and 4 * filled >= sum(map(len, labels))


def _is_root(number: float) -> bool:
    """Tells whether it is the irrational root of a simple fraction, as most small coefficients are."""

    def is_simple(x: float) -> bool:
        return any(abs(x * n - round(x * n)) < 2e-6 * n for n in range(1, 71))

    return 0.05 < abs(number) < 1 and is_simple(number**2) and not is_simple(number)


def is_tensor(tensor: Tensor, known: int = 0) -> bool:
    """Tells whether an array looks like coefficients without their labels."""
    shape, texts = tensor.shape, tensor.texts
    if not shape or not texts:
        return False
    values = [read_value(texts[n]) for n in _spread(len(texts), 4 * SAMPLE_ENTRIES)]
    numbers = [to_float(value, False) for value in values if value is not None]
    large = sum(abs(number) > 1 + NOISE for number in numbers)
    if 2 * len(numbers) <= len(values) or (len(shape) == 1 and 4 * large > len(numbers)):
        return False
    rows = holds_rows(texts, shape[-1], known)
    if symbol_named_in(tensor.name):
        return not rows and any(number % 0.5 for number in numbers) and 4 * large <= len(numbers)
    if rows and (large or len(texts) > SAMPLE_ENTRIES):
        return False
    if not rows and 4 * large <= 3 * len(numbers):
        named = any(spins_for(tensor.name, shape, axes)[1] for axes in AXES)
        fractional = any(number % 0.5 for number in numbers)
        is_block = len(shape) >= 3 and spins_for("", shape[-3:], AXES[0])[0] and not large
        if named or is_block or sum(map(_is_root, numbers)) > 1 or (fractional and _SYMBOL_NAME.search(tensor.name)):
            return True
    if 4 * large > len(numbers):
        return False
    samples = [_Sample(block, UNDECLARED) for block in _blocks(tensor)]
    ranked = _ranked(samples[:SAMPLE_TENSORS], UNDECLARED)
    fits = [fit for fit in (ranked[0][2] if ranked else []) if fit and _has_right_magnitudes(fit)]
    if rows or len(shape) < 3:  # a unit matrix is a block too, and so are some pairs of numbers
        return any(fit.magnitudes > 1 + 2 * fit.misses for fit in fits) and any(number % 0.5 for number in numbers)
    return bool(fits)
