"""The JSON Schemas that ship with the package. Running this module derives them afresh from the models."""

from pathlib import Path

import msgspec

from cg_verify.report.jsonfile import encode
from cg_verify.report.model import Report, Survey
from cg_verify.tables.export import TABLES

SCHEMAS: dict[str, type | tuple[type, ...]] = {
    "report/report.schema.json": Report,
    "report/survey.schema.json": Survey,
    "tables/table.schema.json": TABLES,
}


def schema(model: type | tuple[type, ...]) -> str:
    """Of several models, a document must fit one."""
    dialect = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    if isinstance(model, tuple):
        choices, definitions = msgspec.json.schema_components(model)
        return encode({**dialect, "oneOf": choices, "$defs": definitions})
    return encode({**dialect, **msgspec.json.schema(model)})


if __name__ == "__main__":
    for name, model in SCHEMAS.items():
        (Path(__file__).parent / name).write_text(schema(model), encoding="utf-8")
