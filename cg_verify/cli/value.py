from typing import Annotated

from typer import Argument, Option

Label = Annotated[str, Argument(show_default=False)]


def value(
    j1: Label,
    j2: Label,
    j3: Label,
    m1: Label,
    m2: Label,
    m3: Label,
    three_j: Annotated[bool, Option("--3j", help="The 3j symbol instead.")] = False,
    digits: Annotated[int, Option(metavar="D", help="Significant digits of the decimal.")] = 30,
) -> None:
    """Print <j1 m1, j2 m2 | j3 m3> exactly and in decimals.

    Labels are typed as 2, -1/2 or 1.5.
    """
    from cg_verify.reference.coupling import doubled_3j, doubled_cg, read_labels
    from cg_verify.reference.labels import halved

    labels = read_labels(j1, j2, j3, m1, m2, m3)
    exact = (doubled_3j if three_j else doubled_cg)(*labels)
    decimal = exact.to_decimal(digits)
    name = "3j({0} {1} {2}; {3} {4} {5})" if three_j else "<{0} {3}, {1} {4} | {2} {5}>"
    print(f"{name.format(*map(halved, labels))} = {exact}")
    print(f"decimal  {decimal}")
    print(f"double   {float(exact)!r}")
