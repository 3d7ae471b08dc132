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

    Labels are typed as 2, -1/2 or 1.5. A zero comes with the rule that makes it so.
    """
    from cg_verify.cli.one_value import print_value

    print_value([j1, j2, j3, m1, m2, m3], three_j, digits)
