"""Exact Clebsch-Gordan coefficients, and a harness that checks the theory and other people's code.

The theory is that of Donley and Kim, *A rational theory of Clebsch-Gordan coefficients*.
Statement and equation numbers throughout the package are that paper's.
"""

from typing import TYPE_CHECKING

__version__ = "0.2.0"

__all__ = [
    "PiRoot",
    "SignedRoot",
    "clebsch_gordan",
    "clebsch_gordan_block",
    "clebsch_gordan_family",
    "coordinate",
    "coordinate_matrix",
    "gaunt",
    "racah_w",
    "rational_cg",
    "real_gaunt",
    "wigner_3j",
    "wigner_3j_family",
    "wigner_6j",
    "wigner_9j",
]

if TYPE_CHECKING:
    from cg_verify.reference import (
        PiRoot,
        SignedRoot,
        clebsch_gordan,
        clebsch_gordan_block,
        clebsch_gordan_family,
        coordinate,
        coordinate_matrix,
        gaunt,
        racah_w,
        rational_cg,
        real_gaunt,
        wigner_3j,
        wigner_3j_family,
        wigner_6j,
        wigner_9j,
    )
else:
    # Loaded on first use: every pytest run imports this package for its plugin.
    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from cg_verify import reference

        globals()[name] = getattr(reference, name)
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
