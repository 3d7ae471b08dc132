"""Gaunt coefficients, of complex and of real harmonics. Their cases are those of 3j symbols, thinned or re-signed."""

import math
from collections.abc import Iterable, Mapping
from functools import partial

import numpy as np

from cg_verify.reference.coupling import NAMES
from cg_verify.reference.gaunt_coefficients import doubled_gaunt, doubled_real_gaunt
from cg_verify.reference.pi_root import PiRoot
from cg_verify.symbols import arrays, drawing
from cg_verify.symbols.arrays import Cases, Floats, Integers, Mask
from cg_verify.symbols.coupling import Coupling
from cg_verify.symbols.real_basis import RealBasis
from cg_verify.symbols.symbol import Case, Draw, Sampler, Sweep, Symbol

COST_OVER_3J = 3
SIGNS = np.array([(1, 1, 1), (-1, -1, 1), (-1, 1, -1), (1, -1, -1)])
"""Of the m of three real harmonics whose product is even in the azimuth."""
_COUPLING = Coupling()


def _all_m_zero(draw: Draw) -> Cases:
    return _COUPLING.uniform(draw) * (1, 1, 1, 0, 0, 0)


def _zeros(draw: Draw) -> Cases:
    sampler = _COUPLING.sampler(draw.step, draw.random.randint(2**31))
    return arrays.of(sampler.non_trivial_zero(max(4, draw.size)) for _ in range(min(draw.number, 2_000)))


class Gaunt(Symbol):
    """∫ Y(j1, m1) Y(j2, m2) Y(j3, m3) dΩ."""

    title = "Gaunt coefficients"
    notation = "gaunt({0} {1} {2}; {3} {4} {5})"
    names, spins, whole_only = NAMES, 3, True
    exhaustive_two_j, default_max_j = 8, 300
    small_case = 2, 2, 4, 0, 0, 0
    natural_size = "1/sqrt(4 pi)"

    def __init__(self) -> None:
        sweeps = {**_COUPLING.sweeps, "all m zero": _all_m_zero, "non-trivial zeros": _zeros}
        self.sweeps = {why: partial(self._swept, sweep) for why, sweep in sweeps.items()}

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return type(self), ()

    def _from_coupled(self, cases: Cases, random: np.random.RandomState) -> Cases:
        return arrays.with_m3_negated(cases)

    def _coupled(self, cases: Cases) -> Cases:
        """The Clebsch-Gordan coefficients that these are multiples of."""
        return arrays.with_m3_negated(cases)

    def _rules_on_m(self, ms: Case) -> dict[str, object]:
        return {"m sum": sum(ms)}

    def rules(self, labels: Case) -> dict[str, object]:
        ls, ms = labels[:3], labels[3:]
        return {
            "negative l": min(ls) < 0,
            "half-integer label": any(twice & 1 for twice in labels),
            **self._rules_on_m(ms),
            "parity of l1+l2+l3": sum(ls) % 4,
            "triangle": 2 * max(ls) > sum(ls),
            "|m| > l": any(abs(m) > l for l, m in zip(ls, ms, strict=True)),
        }

    def are_valid(self, cases: Cases) -> Mask:
        return np.asarray(arrays.are_valid(self._coupled(cases)) & ~(cases & 1).any(1) & (cases[:, :3].sum(1) % 4 == 0))

    def exact(self, labels: Case) -> PiRoot:
        return doubled_gaunt(*labels)

    def natural_sizes(self, cases: Cases, power: int) -> float:
        return 1 / math.sqrt(4 * math.pi)

    def costs(self, cases: Cases) -> Floats:
        return COST_OVER_3J * _COUPLING.costs(self._coupled(cases))

    def parts(self, size: int, step: int, fixed: Mapping[int, int], free: int | None) -> tuple[Cases, Floats]:
        parts = arrays.triangles(size, step, fixed, free)
        parts = arrays.with_m3_negated(parts[parts[:, :3].sum(1) % 4 == 0])
        return parts, arrays.block_lengths(parts) * self.costs(parts)

    def members(self, parts: Cases, step: int, free: int | None) -> Cases:
        return arrays.with_m3_negated(arrays.blocks(parts))

    def sampler(self, step: int, *seed: object) -> Sampler:
        return drawing.SweepSampler(self, step, *seed)

    def _swept(self, sweep: Sweep, draw: Draw) -> Cases:
        return self._from_coupled(sweep(draw._replace(number=2 * draw.number)), draw.random)  # half have an odd sum

    def uniform(self, draw: Draw) -> Cases:
        return self._swept(_COUPLING.uniform, draw)

    def forbidden(self, draw: Draw) -> Cases:
        valid = self.uniform(draw)
        valid = valid[self.are_valid(valid)][: draw.number]
        cases = np.concatenate([self._swept(_COUPLING.forbidden, draw), drawing.nudged(self, valid, draw)])
        return cases[~self.are_valid(cases)]

    def neighbours(self, parents: Cases, random: np.random.RandomState, top: int, number: int) -> Cases:
        return self._from_coupled(_COUPLING.neighbours(self._coupled(parents), random, top, number), random)

    def smaller(self, labels: Case, step: int) -> Iterable[Case]:
        found = arrays.of(_COUPLING.smaller(arrays.at(self._coupled(self.array([labels])), 0), step))
        found = np.concatenate([found, found - (0, 0, 2, 0, 0, 0)])  # one of the two has an even sum
        return map(tuple, self._signed_like(found, labels).tolist())

    def _signed_like(self, coupled: Cases, labels: Case) -> Cases:
        return arrays.with_m3_negated(coupled)

    def label_patterns(self, cases: Cases) -> Integers:
        return _COUPLING.label_patterns(self._coupled(cases))


class RealGaunt(Gaunt):
    """The same for real harmonics: cosines for m > 0, and sines for m < 0."""

    title = "Real Gaunt coefficients"
    notation = "real-gaunt({0} {1} {2}; {3} {4} {5})"

    def _from_coupled(self, cases: Cases, random: np.random.RandomState) -> Cases:
        return np.hstack([cases[:, :3], abs(cases[:, 3:]) * SIGNS[random.randint(len(SIGNS), size=len(cases))]])

    def _signed_like(self, coupled: Cases, labels: Case) -> Cases:
        return np.hstack([coupled[:, :3], abs(coupled[:, 3:]) * [-1 if m < 0 else 1 for m in labels[3:]]])

    def _coupled(self, cases: Cases) -> Cases:
        a, b, c = abs(cases[:, 3:].T)
        return np.column_stack(
            [cases[:, :3], np.where(b > np.maximum(a, c), -a, a), np.where((a >= b) & (a > c), -b, b), c]
        )

    def _rules_on_m(self, ms: Case) -> dict[str, object]:
        return {
            "|m| sum": 2 * max(map(abs, ms)) != sum(map(abs, ms)),
            "odd number of sines": sum(m < 0 for m in ms) & 1,
        }

    def are_valid(self, cases: Cases) -> Mask:
        return np.asarray(super().are_valid(cases) & ((cases[:, 3:] < 0).sum(1) & 1 == 0))

    def exact(self, labels: Case) -> PiRoot:
        return doubled_real_gaunt(*labels)

    def members(self, parts: Cases, step: int, free: int | None) -> Cases:
        cases = RealBasis().blocks(parts)
        return cases[self.are_valid(cases)]
