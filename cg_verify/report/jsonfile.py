"""The model as JSON."""

import msgspec


def encode(data: object, indent: int = 1) -> str:
    """A negative indent gives the most compact form."""
    return msgspec.json.format(msgspec.json.encode(data), indent=indent).decode() + "\n"
