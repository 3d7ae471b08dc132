from typing import Annotated

from typer import Argument

from cg_verify.errors import InputError, suggestion


def _claims() -> None:
    from cg_verify.claims.registry import CLAIMS

    for claim in CLAIMS.values():
        print(f"{claim.id:<16}{claim.place:<25}{claim.title}")


LISTS = {"claims": _claims}


def listing(what: Annotated[str, Argument(metavar=f"[{'|'.join(LISTS)}]")] = "claims") -> None:
    """List the claims."""
    if what not in LISTS:
        raise InputError(f"there is no list of {what!r}, only of {' and '.join(LISTS)}.{suggestion(what, LISTS)}")
    LISTS[what]()
