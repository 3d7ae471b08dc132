"""The JSON Schemas that ship with the package. Running this module derives them afresh from the models."""

from pathlib import Path

import msgspec

from cg_verify.report.jsonfile import encode
from cg_verify.report.model import Report, Survey
from cg_verify.tables.export import Table

SCHEMAS: dict[str, type] = {
    "report/report.schema.json": Report,
    "report/survey.schema.json": Survey,
    "tables/table.schema.json": Table,
}


def schema(model: type) -> str:
    return encode({"$schema": "https://json-schema.org/draft/2020-12/schema", **msgspec.json.schema(model)})


if __name__ == "__main__":
    for name, model in SCHEMAS.items():
        (Path(__file__).parent / name).write_text(schema(model), encoding="utf-8")
