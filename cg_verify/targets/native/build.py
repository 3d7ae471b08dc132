"""What the user says about building a routine."""

from typing import NamedTuple


class Build(NamedTuple):
    source: tuple[str, ...] = ()
    """More files to compile or link."""
    flags: str | None = None
    library: tuple[str, ...] = ()
    init: str | None = None
    """A call to make once, before any other."""
    prototype: str | None = None

    @property
    def given(self) -> list[str]:
        """The names of those that are set."""
        return [name for name, value in self._asdict().items() if value]
