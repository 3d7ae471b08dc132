"""The exact reference. The names exported here are public; the submodules are not."""

from cg_verify.reference.blocks import clebsch_gordan_block
from cg_verify.reference.coupling import clebsch_gordan, wigner_3j
from cg_verify.reference.families import clebsch_gordan_family, wigner_3j_family
from cg_verify.reference.gaunt_coefficients import gaunt, real_gaunt
from cg_verify.reference.pi_root import PiRoot
from cg_verify.reference.rational import (
    coordinate,
    coordinate_matrix,
    first_sum,
    normalizer,
    projector,
    racah_formula,
    rational_cg,
    rational_cg_matrix,
    second_sum,
    wigner_formula,
)
from cg_verify.reference.recoupling import racah_w, wigner_6j, wigner_9j
from cg_verify.reference.regge import ReggeSymmetry, regge_group
from cg_verify.reference.signed_root import SignedRoot

__all__ = [
    "PiRoot",
    "ReggeSymmetry",
    "SignedRoot",
    "clebsch_gordan",
    "clebsch_gordan_block",
    "clebsch_gordan_family",
    "coordinate",
    "coordinate_matrix",
    "first_sum",
    "gaunt",
    "normalizer",
    "projector",
    "racah_formula",
    "racah_w",
    "rational_cg",
    "rational_cg_matrix",
    "real_gaunt",
    "regge_group",
    "second_sum",
    "wigner_3j",
    "wigner_3j_family",
    "wigner_6j",
    "wigner_9j",
    "wigner_formula",
]
