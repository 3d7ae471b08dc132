"""Gaunt coefficients of complex and of real spherical harmonics.

Their cases are drawn as Clebsch-Gordan coefficients and converted. Only those with an even l1+l2+l3 are valid.
"""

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
from cg_verify.symbols.symbol import REAL_M_SUM, SPINS_AND_PROJECTIONS, Case, Draw, Sampler, Sweep, Symbol

COST_OVER_3J = 3
"""A Gaunt coefficient costs as much as this many 3j symbols. Released plans depend on it."""
MAX_ZEROS = 2_000
"""The most non-trivial zeros in one sweep, since they are drawn one at a time."""
REAL_M_SIGNS = np.array([(1, 1, 1), (-1, -1, 1), (-1, 1, -1), (1, -1, -1)])
"""The signs of the m for which the product of three real harmonics is even in the azimuth."""
_COUPLING = Coupling()


def _all_m_zero(draw: Draw) -> Cases:
    return _COUPLING.uniform(draw) * (1, 1, 1, 0, 0, 0)


def _zeros(draw: Draw) -> Cases:
    """Draws coefficients that keep every selection rule and still vanish."""
    sampler = _COUPLING.sampler(draw.step, draw.random.randint(2**31))
    return arrays.of(sampler.non_trivial_zero(max(4, draw.two_j)) for _ in range(min(draw.number, MAX_ZEROS)))


def _have_even_l_sum(cases: Cases) -> Mask:
    return np.asarray(cases[:, :3].sum(1) % 4 == 0)


class Gaunt(Symbol):
    """The Gaunt coefficient ∫ Y(j1, m1) Y(j2, m2) Y(j3, m3) dΩ."""

    title = "Gaunt coefficients"
    notation = "gaunt({0} {1} {2}; {3} {4} {5})"
    names, spins, whole_only = NAMES, 3, True
    exhaustive_two_j, default_max_j = 8, 300
    small_case = 2, 2, 4, 0, 0, 0
    natural_size = "1/sqrt(4 pi)"

    def __init__(self) -> None:
        sweeps = {**_COUPLING.sweeps, "all m zero": _all_m_zero, "non-trivial zeros": _zeros}
        self.sweeps = {name: partial(self._draw_from, sweep) for name, sweep in sweeps.items()}
        self.even_sweeps = {name: partial(self._draw_from, sweep) for name, sweep in _COUPLING.even_sweeps.items()}

    def __reduce__(self) -> tuple[type, tuple[()]]:
        """Pickles the symbol as its class alone, since its sweeps cannot be pickled."""
        return type(self), ()

    def _from_coupled(self, cases: Cases, random: np.random.RandomState) -> Cases:
        """Converts cases of Clebsch-Gordan coefficients to cases of this symbol."""
        return arrays.with_m3_negated(cases)

    def _to_coupled(self, cases: Cases) -> Cases:
        """Returns the cases of the Clebsch-Gordan coefficients that these are multiples of."""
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

    @property
    def validity(self) -> str:
        return f"{SPINS_AND_PROJECTIONS} and (j1 + j2 + j3) % 2 == 0 and m1 + m2 + m3 == 0"

    def are_valid(self, cases: Cases) -> Mask:
        are_integers = ~(cases & 1).any(1)
        return np.asarray(arrays.are_valid(self._to_coupled(cases)) & are_integers & _have_even_l_sum(cases))

    def exact(self, labels: Case) -> PiRoot:
        return doubled_gaunt(*labels)

    def natural_sizes(self, cases: Cases, power: int) -> float:
        return 1 / math.sqrt(4 * math.pi)

    def costs(self, cases: Cases) -> Floats:
        return COST_OVER_3J * _COUPLING.costs(self._to_coupled(cases))

    def parts(self, two_j: int, step: int, fixed: Mapping[int, int], free: int | None) -> tuple[Cases, Floats]:
        parts = arrays.triangles(two_j, step, fixed, free)
        parts = arrays.with_m3_negated(parts[_have_even_l_sum(parts)])
        return parts, arrays.block_lengths(parts) * self.costs(parts)

    def members(self, parts: Cases, step: int, free: int | None) -> Cases:
        return arrays.with_m3_negated(arrays.blocks(parts))

    def sampler(self, step: int, *seed: object) -> Sampler:
        return drawing.SweepSampler(self, step, *seed)

    def _draw_from(self, sweep: Sweep, draw: Draw) -> Cases:
        """Draws from a sweep of Clebsch-Gordan coefficients. It asks for twice as many, as half have an odd sum."""
        return self._from_coupled(sweep(draw._replace(number=2 * draw.number)), draw.random)

    def uniform(self, draw: Draw) -> Cases:
        return self._draw_from(_COUPLING.uniform, draw)

    def forbidden(self, draw: Draw) -> Cases:
        valid = self.uniform(draw)
        valid = valid[self.are_valid(valid)][: draw.number]
        cases = np.concatenate([self._draw_from(_COUPLING.forbidden, draw), drawing.made_forbidden(self, valid, draw)])
        return cases[~self.are_valid(cases)]

    def neighbours(self, parents: Cases, random: np.random.RandomState, max_two_j: int, number: int) -> Cases:
        return self._from_coupled(_COUPLING.neighbours(self._to_coupled(parents), random, max_two_j, number), random)

    def smaller(self, labels: Case, step: int) -> Iterable[Case]:
        found = arrays.of(_COUPLING.smaller(arrays.at(self._to_coupled(self.array([labels])), 0), step))
        found = np.concatenate([found, found - (0, 0, 2, 0, 0, 0)])  # one of the two has an even sum
        return map(tuple, self._signed_like(found, labels).tolist())

    def _signed_like(self, coupled: Cases, labels: Case) -> Cases:
        """Converts like `_from_coupled`, but takes any free signs of the m from `labels`."""
        return arrays.with_m3_negated(coupled)

    def label_patterns(self, cases: Cases) -> Integers:
        return _COUPLING.label_patterns(self._to_coupled(cases))


class RealGaunt(Gaunt):
    """The Gaunt coefficient of real harmonics, which are cosines for m > 0 and sines for m < 0."""

    title = "Real Gaunt coefficients"
    notation = "real-gaunt({0} {1} {2}; {3} {4} {5})"

    def _from_coupled(self, cases: Cases, random: np.random.RandomState) -> Cases:
        signs = REAL_M_SIGNS[random.randint(len(REAL_M_SIGNS), size=len(cases))]
        return np.hstack([cases[:, :3], abs(cases[:, 3:]) * signs])

    def _signed_like(self, coupled: Cases, labels: Case) -> Cases:
        return np.hstack([coupled[:, :3], abs(coupled[:, 3:]) * [-1 if m < 0 else 1 for m in labels[3:]]])

    def _to_coupled(self, cases: Cases) -> Cases:
        """Chooses signs for the |m| that make m1 + m2 = m3, if the largest is the sum of the other two."""
        a, b, c = abs(cases[:, 3:].T)
        m1 = np.where(b > np.maximum(a, c), -a, a)
        m2 = np.where((a >= b) & (a > c), -b, b)
        return np.column_stack([cases[:, :3], m1, m2, c])

    def _rules_on_m(self, ms: Case) -> dict[str, object]:
        return {
            "|m| sum": 2 * max(map(abs, ms)) != sum(map(abs, ms)),
            "odd number of sines": sum(m < 0 for m in ms) & 1,
        }

    @property
    def validity(self) -> str:
        return f"{SPINS_AND_PROJECTIONS} and (j1 + j2 + j3) % 2 == 0 and {REAL_M_SUM}"

    def are_valid(self, cases: Cases) -> Mask:
        sines = (cases[:, 3:] < 0).sum(1)
        return np.asarray(super().are_valid(cases) & (sines % 2 == 0))

    def exact(self, labels: Case) -> PiRoot:
        return doubled_real_gaunt(*labels)

    def members(self, parts: Cases, step: int, free: int | None) -> Cases:
        cases = RealBasis().blocks(parts)
        return cases[self.are_valid(cases)]
