"""Compiling the user's files, in whatever order they were given."""

import re
from collections.abc import Sequence
from pathlib import Path

from cg_verify.errors import InputError
from cg_verify.targets.native.build import FIXED_FORM, HEADERS, Build, is_built, language_of, shown
from cg_verify.targets.native.toolchain import BuildError, Toolchain

LAST_COLUMN, CARD_COLUMNS = 72, 80
_SEQUENCE_NUMBER = re.compile(r"[\w .]+\d")
_COMMENT = re.compile(r"[CcDd*#]|(?! {5}!)\s*!|[^'\"]*!")


def _refuse_overlong_lines(file: Path, build: Build) -> None:
    """Raise InputError for fixed-form code beyond column 72. A compiler drops it silently, and may still succeed."""
    if file.suffix.lower() not in FIXED_FORM or re.search("-ffixed-line-length|-ffree-form", build.flags or ""):
        return
    for number, line in enumerate(file.read_text(encoding="latin-1").split("\n"), 1):
        line = re.sub(r"^[ \d]{0,5}\t[1-9]?", " " * 6, line).rstrip()
        kept, beyond = line[:LAST_COLUMN], line[LAST_COLUMN:]
        is_numbered = len(line) == CARD_COLUMNS and _SEQUENCE_NUMBER.fullmatch(beyond)
        has_code_beyond = beyond.lstrip()[:1] not in ("", "!", "&")
        if has_code_beyond and not _COMMENT.match(kept) and not is_numbered:
            raise InputError(
                f"line {number} of {shown(str(file))} goes beyond column {LAST_COLUMN}. Say whether that part counts, "
                "with --flags=-ffixed-line-length-none or --flags=-ffixed-line-length-72 (or -ffree-form)"
            )


def add_sources(files: Sequence[Path], build: Build, tools: Toolchain) -> None:
    """Compile the files. A Fortran file that lacks a module is tried again after the others."""
    for file in files:
        if file.suffix in HEADERS:
            raise InputError(f"--source {shown(str(file))} is a header; add its folder with --flags=-IFOLDER")
        if not language_of(file) and not is_built(file):
            raise InputError(f"--source {shown(str(file))} is not C, C++, Fortran or a built file, by its suffix")
        _refuse_overlong_lines(file, build)
    waiting = list(files)
    while waiting:
        lacking: dict[Path, BuildError] = {}
        for file in waiting:
            try:
                tools.add(file, language_of(file))
            except BuildError as error:
                if "module file" not in str(error):
                    raise
                lacking[file] = error
        if len(lacking) == len(waiting):
            raise _root_cause(lacking)
        waiting = list(lacking)


def _root_cause(lacking: dict[Path, BuildError]) -> BuildError:
    """Pick the error about a module that none of the files defines."""
    text = "\n".join(file.read_text(encoding="latin-1") for file in lacking)
    defined = re.findall(r"^\s*module\s+(\w+)", text.lower(), re.MULTILINE)
    errors = list(lacking.values())
    return next((error for error in errors if not any(f"'{name}.mod'" in str(error) for name in defined)), errors[0])
