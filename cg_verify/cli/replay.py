from typing import Annotated

from typer import Argument, Exit, Option

from cg_verify.cli.check import Suite
from cg_verify.cli.options import Claims, Impl


def replay(
    statement: Annotated[str, Argument(help="A claim's id, or id/statement.", show_default=False)],
    indices: Annotated[list[str] | None, Argument(help="Such as m=3 n=4 k=1 i=0 j=1.", show_default=False)] = None,
    suite: Suite = "paper",
    impl: Impl = None,
    claims: Claims = None,
    digits: Annotated[int, Option(metavar="D", help="mpmath's precision for wigner-racah.")] = 100,
) -> None:
    """Show both sides of one claim at one point."""
    from cg_verify.check import replay
    from cg_verify.check.settings import CheckSettings

    settings = CheckSettings(impl=impl, digits=digits, claims=claims, suite=suite)
    outcome = replay.replay(*replay.parse(statement, indices or [], settings), settings)
    print(f"left side   {outcome.left}\nright side  {outcome.right}")
    print(f"The two sides {'are equal' if outcome.holds else 'differ'}. {outcome.wrong_values}".rstrip())
    raise Exit(0 if outcome.holds else 1)
