"""Printing one coefficient."""

from cg_verify.reference.coupling import doubled_3j, doubled_cg, read_labels
from cg_verify.reference.labels import halved
from cg_verify.reference.zeros import reasons_for_zero


def print_value(typed: list[str], three_j: bool, digits: int = 30) -> None:
    labels = read_labels(*typed)
    exact = (doubled_3j if three_j else doubled_cg)(*labels)
    decimal = exact.to_decimal(digits)
    name = "3j({0} {1} {2}; {3} {4} {5})" if three_j else "<{0} {3}, {1} {4} | {2} {5}>"
    print(f"{name.format(*map(halved, labels))} = {exact}")
    print(f"decimal  {decimal}")
    print(f"double   {float(exact)!r}")
    if not exact:
        for reason in reasons_for_zero(labels, three_j):
            print(f"zero     {reason}")
