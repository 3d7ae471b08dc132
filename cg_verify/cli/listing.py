from typing import Annotated

from typer import Argument

from cg_verify.errors import InputError, suggestion


def _claims() -> None:
    from cg_verify.claims.registry import CLAIMS

    for claim in CLAIMS.values():
        print(f"{claim.id:<16}{claim.place:<25}{claim.title}")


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


LISTS = {"claims": _claims, "libraries": _libraries}


def listing(what: Annotated[str, Argument(metavar=f"[{'|'.join(LISTS)}]")] = "claims") -> None:
    """List the claims, or the libraries that can be audited by name."""
    if what not in LISTS:
        raise InputError(f"there is no list of {what!r}, only of {' and '.join(LISTS)}.{suggestion(what, LISTS)}")
    LISTS[what]()
