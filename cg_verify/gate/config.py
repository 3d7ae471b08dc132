"""Settings from `[tool.cg-verify]` in the nearest pyproject.toml."""

import os
import tomllib
from pathlib import Path
from typing import Any, get_type_hints

import msgspec

from cg_verify.audit.settings import AuditSettings, flags_from, options_not_for
from cg_verify.check.settings import CheckSettings
from cg_verify.errors import InputError, suggestion
from cg_verify.text import read_text

_RUN_KEYS = {"out": str, "jobs": int, "baseline": str}
_CHECK_KEYS = {name: kind for name, kind in get_type_hints(CheckSettings).items() if not name.startswith("_")}
KEYS: dict[str, dict[str, Any]] = {
    "check": _CHECK_KEYS | _RUN_KEYS | {"scheduler": str},
    "audit": get_type_hints(AuditSettings) | _RUN_KEYS | {"target": str | tuple[str, ...]},
}
"""The keys that each command accepts, with their types."""


def _nearest_table(start: Path) -> tuple[Path, dict[str, Any]]:
    """Find the nearest pyproject.toml at or above `start`, and return its folder and its `[tool.cg-verify]`."""
    for path in (folder / "pyproject.toml" for folder in (start, *start.parents)):
        if path.is_file():
            text = read_text(path)
            try:
                table = tomllib.loads(text).get("tool", {}).get("cg-verify", {})
                return path.parent, dict(table.items())
            except (ValueError, AttributeError, RecursionError) as error:
                raise InputError(f"cannot read [tool.cg-verify] from {os.path.relpath(path)}: {error}") from None
    return start, {}


def project_of(test_file: Path, root: Path) -> Path:
    """Find the folder whose settings apply to a test. That is pytest's root, if it is the project's.

    An option such as `--cg-report DIR` can move that root, since pytest first takes DIR for a folder of tests.
    """
    folders = [root] if test_file.is_relative_to(root) else []
    return next((folder for folder in (*folders, *test_file.parents) if _nearest_table(folder)[1]), test_file.parent)


def _checked(table: dict[str, Any], types: dict[str, Any], where: str) -> dict[str, Any]:
    """Validate a table's keys and types, and spell its keys with underscores. `where` is the table's name."""
    found = {}
    for key, value in table.items():
        name = key.replace("-", "_")
        if name not in types:
            known = [name.replace("_", "-") for name in types]
            raise InputError(f"[{where}] in pyproject.toml has the unknown key {key!r}.{suggestion(key, known)}")
        try:
            listed = [value] if isinstance(value, str) and types[name] == tuple[str, ...] else value
            found[name] = msgspec.convert(listed, types[name])
        except msgspec.ValidationError as error:
            raise InputError(f"{key} in [{where}] of pyproject.toml: {error}") from None
    return found


def _with_paths_resolved(name: str, value: Any, folder: Path) -> Any:
    """Make a setting's paths, which are relative to pyproject.toml, usable from the current folder."""
    if name in ("out", "baseline"):
        return os.path.relpath(folder / value)
    if name == "target" and isinstance(value, tuple):
        return tuple(_with_paths_resolved(name, each, folder) for each in value)
    if name in ("target", "impl", "python", "claims"):
        file, colon, function = value.partition(":")
        if (folder / file).is_file():
            return (str(folder / file) if name == "python" else os.path.relpath(folder / file)) + colon + function
    if name in ("source", "library"):
        return tuple(os.path.relpath(folder / file) if (folder / file).is_file() else file for file in value)
    if name == "flags":
        return flags_from(Path(os.path.relpath(folder)), value)
    return value


def configured(command: str, given: dict[str, Any], start: Path | None = None) -> dict[str, Any]:
    """Merge the settings of a command.

    Those `given` override the command's own sub-table, which overrides the rest of `[tool.cg-verify]`.
    """
    folder, table = _nearest_table(start or Path.cwd())
    subtables = {name: table.pop(name) for name in KEYS if isinstance(table.get(name), dict)}
    shared = _checked(table, KEYS["check"] | KEYS["audit"], "tool.cg-verify")
    by_command = {name: _checked(subtables.get(name, {}), KEYS[name], f"tool.cg-verify.{name}") for name in KEYS}
    found = {
        name: _with_paths_resolved(name, value, folder)
        for name, value in (shared | by_command[command]).items()
        if name in KEYS[command]
    }
    if given.keys() & {"target", "command"}:
        targets = given["target"] if isinstance(given.get("target"), list | tuple) else [given.get("target")]
        replaced = ("target", "command", *options_not_for(*map(str, targets)))
        found = {name: value for name, value in found.items() if name not in replaced}
    if given.keys() & {"budget", "depth"}:
        found = {name: value for name, value in found.items() if name not in ("budget", "depth", "batches", "shrink")}
    return found | given
