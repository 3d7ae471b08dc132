"""`report.json`, and the JSON Schema that describes it."""

import msgspec

from cg_verify.report.model import Report


def encode(data: object) -> str:
    return msgspec.json.format(msgspec.json.encode(data), indent=1).decode() + "\n"


def schema(kind: type = Report) -> str:
    """The schema, derived from the model. A test keeps the shipped file equal to it."""
    return encode({"$schema": "https://json-schema.org/draft/2020-12/schema", **msgspec.json.schema(kind)})


if __name__ == "__main__":
    print(schema(), end="")
