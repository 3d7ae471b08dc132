"""Integrals of three spherical harmonics over the sphere."""

import math

from cg_verify.errors import InputError
from cg_verify.reference.coupling import ZERO, doubled_3j
from cg_verify.reference.labels import Label, doubled, halved
from cg_verify.reference.pi_root import PiRoot
from cg_verify.reference.signed_root import root_of

_NAMES = ("l1", "l2", "l3", "m1", "m2", "m3")


def read_whole(*labels: Label) -> list[int]:
    """The six labels, doubled. Raises an error that names a label if it is not acceptable."""
    twice = list(map(doubled, _NAMES, labels))
    for name, value in zip(_NAMES, twice, strict=True):
        if value & 1:
            raise InputError(f"{name} of a spherical harmonic must be an integer, not {halved(value)}")
        if value < 0 and name.startswith("l"):
            raise InputError(f"{name} must not be negative, but is {halved(value)}")
    return twice


def doubled_gaunt(l1: int, l2: int, l3: int, m1: int, m2: int, m3: int) -> PiRoot:
    """`gaunt` for doubled labels, unchecked."""
    if (l1 + l2 + l3) & 2 or not (three_j := doubled_3j(l1, l2, l3, m1, m2, m3)):
        return PiRoot(ZERO)
    return PiRoot(three_j * doubled_3j(l1, l2, l3, 0, 0, 0) * root_of((l1 + 1) * (l2 + 1) * (l3 + 1), 4))


def doubled_real_gaunt(l1: int, l2: int, l3: int, m1: int, m2: int, m3: int) -> PiRoot:
    """`real_gaunt` for doubled labels, unchecked. Only the integral over the azimuth differs from `gaunt`."""
    ms = m1, m2, m3
    largest = max(range(3), key=lambda place: abs(ms[place]))
    if sum(m < 0 for m in ms) & 1:
        return PiRoot(ZERO)
    value = doubled_gaunt(l1, l2, l3, *(-abs(m) if place == largest else abs(m) for place, m in enumerate(ms)))
    if ms[largest] & 2:
        value = -value
    if not math.prod(ms):
        return value
    two_sines_beside_it = ms[largest] > 0 > min(ms)
    return PiRoot(value.times_root_pi * root_of(-1 if two_sines_beside_it else 1, 2))


def gaunt(l1: Label, l2: Label, l3: Label, m1: Label, m2: Label, m3: Label) -> PiRoot:
    """∫ Y(l1, m1) Y(l2, m2) Y(l3, m3) dΩ, with the Condon-Shortley phase and no harmonic conjugated.

    It is zero unless the l are a triangle with an even sum, and the m add up to zero. Labels are as for
    `clebsch_gordan`, but a half-integer raises ValueError.

    >>> print(gaunt(1, 0, 1, 1, 0, -1), float(gaunt(0, 0, 0, 0, 0, 0)))
    -sqrt(1/(4*pi)) 0.28209479177387814
    """
    return doubled_gaunt(*read_whole(l1, l2, l3, m1, m2, m3))


def real_gaunt(l1: Label, l2: Label, l3: Label, m1: Label, m2: Label, m3: Label) -> PiRoot:
    """The same for real harmonics: cosines for m > 0 and sines for m < 0.

    Those with l = 1 and m = 1, −1, 0 are positive multiples of x, y and z.

    >>> print(real_gaunt(1, 1, 2, -1, -1, 2))
    -sqrt(3/(20*pi))
    """
    return doubled_real_gaunt(*read_whole(l1, l2, l3, m1, m2, m3))
