"""The model as JSON, and back."""

import codecs
from pathlib import Path
from typing import TypeVar

import msgspec

from cg_verify.ci_commands import defused_json
from cg_verify.errors import InputError
from cg_verify.report.model import Report, Survey
from cg_verify.text import printable

VERSION = 1
COMPACT = -1
"""The indent that gives one line with no spaces."""
Stored = TypeVar("Stored", Report, Survey)


def encode(data: object, indent: int = 1) -> str:
    """Write data as JSON text that ends in a newline."""
    return defused_json(msgspec.json.format(msgspec.json.encode(data), indent=indent).decode()) + "\n"


def _load(path: Path, model: type[Stored], noun: str, kinds: tuple[str, ...]) -> Stored:
    """Read a file into a model. Raises InputError if it is unreadable, of another kind or from a later release."""
    name = printable(str(path))
    try:
        raw = path.read_bytes()
        is_utf16 = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))  # as PowerShell's redirection writes
        data = msgspec.json.decode(raw.decode("utf-16" if is_utf16 else "utf-8-sig"))
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror}") from None
    except (ValueError, msgspec.DecodeError, RecursionError) as error:
        raise InputError(f"{name} is not a cg-verify {noun}, or is damaged: {error}") from None
    version = data.get("schema_version") if isinstance(data, dict) else None
    if type(version) is not int or data.get("kind") not in kinds:
        raise InputError(f"{name} is not the report of a cg-verify {' or '.join(kinds)}")
    if version > VERSION:
        raise InputError(f"{name} has schema version {version}, and this cg-verify reads up to {VERSION}; upgrade it")
    try:
        return msgspec.convert(data, model)
    except msgspec.ValidationError as error:
        raise InputError(f"the {noun} {name} is damaged: {error}") from None


def load(path: Path) -> Report:
    """Read a report, given its file or its folder."""
    return _load(path / "report.json" if path.is_dir() else path, Report, "report", ("check", "audit"))


def load_survey(folder: Path) -> tuple[Survey, dict[str, Report]]:
    """Read a survey, and its audits by the name of their folder."""
    survey = _load(folder / "survey.json", Survey, "survey", ("survey",))
    return survey, {entry.folder: load(folder / entry.folder) for entry in survey.entries if entry.folder}
