"""Which symbol a section holds: the one that is stated, or else the one that explains its values."""

from cg_verify.symbols.registry import LABEL_NAMES
from cg_verify.symbols.signatures import Declared
from cg_verify.tables.cells import Heading, read_headings, spin_columns
from cg_verify.tables.inference import FEW_ROWS, NEARLY_ALL, Fit, Inference, NotUnderstoodError, as_flags
from cg_verify.tables.quantities import (
    CG_AND_3J,
    FAMILIES,
    IN_THE_REAL_BASIS,
    are_enough_labels,
    family_of,
    is_cg_or_3j,
    label_count_of,
)
from cg_verify.tables.rows import Section

MIN_NAMED_LABELS = 5
"""A header that names fewer labels says nothing of the symbol."""
NO_FIT = Fit(0, 0, 0, 0, 0, 0, 0)

Quantities = tuple[str, ...]


def _suits(headings: list[Heading], quantity: str) -> bool:
    """Tells whether the header's labels could be those of this symbol."""
    labels = [heading.role for heading in headings if heading.role in LABEL_NAMES]
    return len(labels) < MIN_NAMED_LABELS or are_enough_labels(labels, quantity)


def _by_columns(headings: list[Heading]) -> Quantities:
    """Returns the symbols that the names of the columns of values state."""
    columns = [heading.quantity for heading in headings if heading.role in ("value", "square")]
    named = list(dict.fromkeys(filter(None, columns)))
    if any(map(is_cg_or_3j, named)):
        return (named[0],) if len(set(columns)) == 1 else CG_AND_3J
    return tuple(quantity for quantity in named if _suits(headings, quantity))[:1]


def _stated(section: Section, headings: list[Heading], flag: str | None) -> Quantities:
    """Returns the symbols that the rows, their header or --quantity state.

    In a file of several symbols, the flag does not overrule rows that cannot be what it says.
    """
    own = (section.quantity,) if section.quantity else _by_columns(headings)
    if flag and (not own or flag in family_of(own[0]) or (not section.quantity and _suits(headings, flag))):
        return (flag,)
    return own


def _takes(order: str | None, quantity: str) -> bool:
    """Tells whether --order, if it is given, lists the labels of this symbol."""
    return not order or are_enough_labels(order.split(","), quantity)


def _inference(
    section: Section, sample: list[list[str]], declared: Declared, quantities: Quantities, stated: bool
) -> Inference:
    """Sets up the inference for one family of symbols, without the flags and headings that are meant for others."""
    if declared.basis == "real":
        quantities = tuple(dict.fromkeys(IN_THE_REAL_BASIS.get(quantity, quantity) for quantity in quantities))
    if not _takes(declared.order, quantities[0]) and any(_takes(declared.order, family[0]) for family in FAMILIES):
        declared = declared._replace(order=None)  # it is meant for other rows
    if is_cg_or_3j(quantities[0]) and (spins := spin_columns(section.header)) and not declared.columns:
        section = section._replace(header=tuple("" if n in spins else name for n, name in enumerate(section.header)))
    return Inference(section, sample, declared, quantities, stated)


def _fit(inference: Inference) -> Fit:
    return best[0] if (best := inference.best) else NO_FIT


def _likeliest(usual: Inference, others: list[Inference], suggested: Inference | None) -> Inference:
    """Picks Clebsch-Gordan coefficients and 3j symbols, unless another symbol explains more of the values."""
    first = _fit(suggested or usual)
    if first.magnitudes > (FEW_ROWS if suggested else 0) and first.magnitudes >= NEARLY_ALL * first.informative:
        return suggested or usual
    own = _fit(usual)
    rival = max(others, key=lambda other: (_fit(other).magnitudes, other is suggested), default=None)
    fit = _fit(rival) if rival else NO_FIT
    if rival and rival.best and fit.explains and (fit.magnitudes, rival is suggested) > (own.magnitudes, False):
        if rival is suggested or fit.magnitudes > FEW_ROWS:
            return rival
        may_be_usual = own.valid and not own.forbidden and len(rival.best[1].labels) <= label_count_of(CG_AND_3J[0])
        if fit.misses == fit.unread and may_be_usual:
            raise NotUnderstoodError(
                f"the layout was not understood: its few values fit only {as_flags(rival.best[1])}, "
                "which may be chance. State the symbol with --quantity"
            )
        if fit.misses == fit.unread:
            return rival
    return suggested if suggested and suggested.best and not (own.magnitudes and own.explains) else usual


def inference_for(section: Section, sample: list[list[str]], declared: Declared) -> Inference:
    """Returns the inference for the symbol that a section most likely holds."""
    names = declared.columns.split(",") if declared.columns else section.header
    headings = read_headings(names)
    if stated := _stated(section, headings, declared.quantity):
        return _inference(section, sample, declared, stated, True)
    families = [family for family in FAMILIES[1:] if _suits(headings, family[0]) and _takes(declared.order, family[0])]
    hint = section.likely or section.title
    others = [
        _inference(section, sample, declared, tuple(sorted(family, key=lambda each: each != hint)), False)
        for family in families
    ]
    has_no_m = spin_columns(names) or not _takes(declared.order, CG_AND_3J[0])
    if others and has_no_m and (declared.order or declared.columns):
        return others[0]
    suggested = next((other for other in others if has_no_m or hint in other.quantities), None)
    return _likeliest(_inference(section, sample, declared, CG_AND_3J, False), others, suggested)
