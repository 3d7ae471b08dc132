"""Make a survey smaller, for keeping in this repository: python tools/shrink_survey.py SURVEY_FOLDER."""

import argparse
import sys
from functools import cache
from pathlib import Path

import msgspec

from cg_verify.errors import InputError
from cg_verify.report.jsonfile import COMPACT, encode, load_survey
from cg_verify.report.model import Report


def _without_defaults(value: object) -> object:
    """Turn structs into dicts, at every depth, leaving out the fields that hold their default."""
    if isinstance(value, list):
        return list(map(_without_defaults, value))
    if not isinstance(value, msgspec.Struct):
        return value
    defaults = _defaults(type(value))
    items = msgspec.structs.asdict(value).items()
    return {name: _without_defaults(item) for name, item in items if name not in defaults or item != defaults[name]}


@cache
def _defaults(model: type[msgspec.Struct]) -> dict[str, object]:
    return {
        field.name: field.default if field.default_factory is msgspec.NODEFAULT else field.default_factory()
        for field in msgspec.structs.fields(model)
        if not field.required
    }


def encode_briefly(report: Report) -> str:
    """Write a report on one line, without the keys of `results`, `findings` and `remarks` that hold their default.

    The failing labels are left out too. They are large, and `diff` can do without them.
    """
    brief = {key: _without_defaults(getattr(report, key)) for key in ("results", "findings", "remarks")}
    return encode(msgspec.structs.asdict(report) | brief | {"errors": {}}, COMPACT)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("survey", type=Path, help="the folder that a survey was written to")
    survey = parser.parse_args().survey
    try:
        for folder, report in load_survey(survey)[1].items():
            (survey / folder / "report.json").write_text(encode_briefly(report), encoding="utf-8")
    except (InputError, OSError) as error:
        print(f"cg-verify: {error}", file=sys.stderr)
        sys.exit(2)


if __name__ == "__main__":
    main()
