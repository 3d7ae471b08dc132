from typing import Annotated

from typer import Argument, Option

from cg_verify.cli.quantity import FLAGS, chosen
from cg_verify.errors import InputError, suggestion


def value(
    labels: Annotated[list[str], Argument(help="j1 j2 j3 m1 m2 m3, or the symbol's own.", show_default=False)],
    three_j: Annotated[bool, Option("--3j", help="The 3j symbol instead.")] = False,
    six_j: Annotated[bool, Option("--6j", help="The 6j symbol {j1 j2 j3; j4 j5 j6}.")] = False,
    nine_j: Annotated[bool, Option("--9j", help="The 9j symbol, row by row.")] = False,
    racah_w: Annotated[bool, Option("--racah-w", help="Racah's W(j1 j2 j3 j4; j5 j6).")] = False,
    gaunt: Annotated[bool, Option("--gaunt", help="The Gaunt coefficient of l1 l2 l3 m1 m2 m3.")] = False,
    real_gaunt: Annotated[bool, Option("--real-gaunt", help="The same for real harmonics.")] = False,
    digits: Annotated[int, Option(metavar="D", help="Significant digits of the decimal.")] = 30,
) -> None:
    """Print <j1 m1, j2 m2 | j3 m3>, or another symbol, exactly and in decimals.

    Labels are typed as 2, -1/2 or 1.5. A zero comes with the rule that makes it so.
    """
    from cg_verify.cli.one_value import print_value

    if unknown := [word for word in labels if word.startswith("--")]:
        raise InputError(f"value has no option {unknown[0]}.{suggestion(unknown[0], [*FLAGS, '--digits'])}")
    print_value(labels, chosen(three_j, six_j, nine_j, racah_w, gaunt, real_gaunt), digits)
