"""The JSON files, and the schemas that describe them."""

from pathlib import Path

import msgspec

from cg_verify.report.model import Report, Survey

SCHEMAS: dict[str, type] = {"report.schema.json": Report, "survey.schema.json": Survey}


def encode(data: object, indent: int = 1) -> str:
    """A negative indent gives the most compact form."""
    return msgspec.json.format(msgspec.json.encode(data), indent=indent).decode() + "\n"


def schema(kind: type) -> str:
    """The schema, derived from the model. A test keeps the shipped files equal to it."""
    return encode({"$schema": "https://json-schema.org/draft/2020-12/schema", **msgspec.json.schema(kind)})


if __name__ == "__main__":
    for name, model in SCHEMAS.items():
        Path(__file__).with_name(name).write_text(schema(model), encoding="utf-8")
