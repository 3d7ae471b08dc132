"""Putting a report's files into a folder without harming what is there.

A file is ours if it carries our marker near its start. Nothing else is ever replaced or removed.
"""

import contextlib
import json
import os
import re
import signal
import sys
import tempfile
import threading
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from cg_verify.errors import InputError
from cg_verify.text import printable

_MARKER = re.compile(rb'"generator": ?"cg-verify"|<meta name="generator" content="cg-verify">|<!-- cg-verify -->')
MARKER_WITHIN_BYTES = 400
_SAFE_NAME = re.compile(r"(\w[\w.-]*/)?\w[\w.-]*")
"""A name at most one folder deep, which cannot lead out of the report's folder."""


def is_ours(path: Path) -> bool:
    """Whether cg-verify wrote this file, so that it may be replaced."""
    if path.is_symlink() or not path.is_file():
        return False
    with path.open("rb") as file:
        return _MARKER.search(file.read(MARKER_WITHIN_BYTES)) is not None


@contextlib.contextmanager
def _os_errors_explained(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write to {printable(str(folder))}: {error.strerror or error}") from None


@contextlib.contextmanager
def _alone_in(folder: Path) -> Iterator[None]:
    """Keep other runs out of a folder, if it exists. The lock leaves no file behind, and ends with its process."""
    with contextlib.ExitStack() as held:
        with contextlib.suppress(OSError):  # some network file systems have no locks
            if sys.platform != "win32":
                import fcntl

                held.callback(os.close, descriptor := os.open(folder, os.O_RDONLY | os.O_DIRECTORY))
                fcntl.flock(descriptor, fcntl.LOCK_EX)
            elif folder.is_dir():
                from filelock import FileLock

                held.enter_context(FileLock(folder / ".cg-verify.lock"))
        yield


def reserve(folder: Path, names: Iterable[str]) -> None:
    """Make sure that these files can be written, before a long run as well as after it."""
    with _os_errors_explained(folder), _alone_in(folder):
        for path in (folder / name for name in names):
            nearest = next(parent for parent in path.absolute().parents if os.path.lexists(parent))
            if not nearest.is_dir():
                raise InputError(f"{printable(str(nearest))} is not a folder; choose another --out")
            if not os.access(nearest, os.W_OK):
                raise InputError(f"{printable(str(nearest))} cannot be written to; choose another --out")
            if os.path.lexists(path) and not is_ours(path):
                raise InputError(
                    f"{printable(str(path))} was not written by cg-verify and will not be replaced; "
                    "move it, or choose another --out"
                )


@contextlib.contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold back Ctrl-C and termination until the block has ended."""
    held: list[int] = []
    signals = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    before = {number: signal.signal(number, lambda number, _: held.append(number)) for number in signals}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
        if held:
            signal.raise_signal(held[0])


def _previous_files(folder: Path) -> set[Path]:
    """List the files of the report or survey now in the folder. A user's copy of one is not among them."""
    names = ["report.json", "survey.json", "junit.xml", "summary.md", "badge.svg"]
    for index, key, patterns in (
        ("report.json", "results", ["claims/{id}.html"]),
        ("survey.json", "entries", ["{folder}/index.html", "{folder}/report.json"]),
    ):
        with contextlib.suppress(OSError, ValueError, LookupError, TypeError, RecursionError):
            entries = json.loads((folder / index).read_bytes())[key]
            names += [pattern.format_map(entry) for entry in entries for pattern in patterns]
    return {folder / name for name in names if _SAFE_NAME.fullmatch(name) and is_ours(folder / name)}


def publish(folder: Path, files: Mapping[str, str]) -> None:
    """Write every file aside first, then move them all into place and remove the pages they outdate.

    Of two runs that publish at once, one waits for the other. So the folder ends up with one whole report.
    """
    reserve(folder, files)
    with _os_errors_explained(folder):
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder, prefix=".cg-verify-") as staging:
            staged = {name: Path(staging, str(number)) for number, name in enumerate(files)}
            for name, path in staged.items():
                path.write_text(files[name], encoding="utf-8", newline="\n")
            with _alone_in(folder), _uninterrupted():
                outdated = _previous_files(folder) - {folder / name for name in files}
                for name, path in staged.items():
                    (folder / name).parent.mkdir(parents=True, exist_ok=True)
                    path.replace(folder / name)
                for page in outdated:
                    page.unlink()
                    with contextlib.suppress(OSError):  # its folder goes too, if that is now empty
                        page.parent.rmdir()
