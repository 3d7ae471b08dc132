from typing import Annotated

from typer import Argument

from cg_verify.cli.check import Suite
from cg_verify.errors import InputError, suggestion


def _claims(suite: str) -> None:
    from cg_verify.claims.registry import suite_named

    claims = suite_named(suite).claims.values()
    for claim in claims:
        name = f"{claim.id:<16}{claim.place:<25}" if claim.place else f"{claim.id:<20}"
        print(name + claim.title)


def _libraries() -> None:
    from cg_verify.targets import adapters

    for name in adapters.names():
        try:
            adapter = adapters.load(name)
        except InputError as error:
            print(f"{name:<16}{error}")
            continue
        state = adapters.installed_version(adapter)
        how = f"installed: {state}" if state else adapter.system_install or f"pip install {adapter.package}"
        print(f"{name:<16}{how:<43}{', '.join(route.name for route in adapter.routes)}")


LISTS = ("claims", "libraries")


def listing(what: Annotated[str, Argument(metavar=f"[{'|'.join(LISTS)}]")] = "claims", suite: Suite = "paper") -> None:
    """List the claims, or the libraries that can be audited by name."""
    if what not in LISTS:
        raise InputError(f"there is no list of {what!r}, only of {' and '.join(LISTS)}.{suggestion(what, LISTS)}")
    if what == "claims":
        _claims(suite)
    elif suite != "paper":
        raise InputError("--suite chooses among the claims, not among the libraries")
    else:
        _libraries()
