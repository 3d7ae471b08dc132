"""What the user says about building a routine, and the languages that a file's name stands for."""

import os
import re
import shlex
from pathlib import Path
from typing import NamedTuple

from cg_verify.errors import InputError
from cg_verify.text import portable, printable, shown_path


class Language(NamedTuple):
    """A compiled language, with its compilers and the suffixes of its files."""

    name: str
    variable: str
    """The environment variable that names its compiler."""
    compilers: tuple[str, ...]
    """The programs to look for if that is not set."""
    package: str
    """The Debian package that has a compiler."""
    suffixes: tuple[str, ...]
    flags: tuple[str, ...] = ("-O2",)


FIXED_FORM = (".f", ".for", ".ftn", ".f77")
HEADERS = (".h", ".hpp", ".hh", ".hxx")
C = Language("C", "CC", ("cc", "gcc", "clang"), "gcc", (".c", ".h"))
CPP = Language("C++", "CXX", ("c++", "g++", "clang++"), "g++", (".cpp", ".cc", ".cxx", ".c++", ".C", *HEADERS[1:]))
FORTRAN = Language(
    "Fortran", "FC", ("gfortran",), "gfortran", (".f90", ".f95", ".f03", ".f08", *FIXED_FORM), ("-O2", "-std=legacy")
)
LANGUAGES = (C, CPP, FORTRAN)

_BUILT = r"\.(?:a|o|dylib|so(?:\.\d+)*)"
_SOURCE = "|".join(re.escape(suffix) for language in LANGUAGES for suffix in language.suffixes)
_TARGET = re.compile(rf"(.+?(?:{_BUILT}|{_SOURCE})):(.*)", re.IGNORECASE | re.DOTALL)
_PATH_FLAG = re.compile(r"(-[IL]|-isystem|-iquote|)(.*)", re.DOTALL)


class Build(NamedTuple):
    """The options for building a routine, named as on the command line."""

    source: tuple[str, ...] = ()
    """More files to compile or link."""
    flags: str | None = None
    library: tuple[str, ...] = ()
    init: str | None = None
    """A call to make once, before any other."""
    prototype: str | None = None
    result: str | None = None
    """The name or the place of the argument that receives the value."""
    all_digits: bool = False
    """Whether the tolerance is too fine for a long double to be rounded to a double."""

    @property
    def words(self) -> list[str]:
        return split_words("--flags", self.flags or "")


OPTIONS = tuple(name for name in Build._fields if name != "all_digits")
"""The fields that the user sets."""


def split_words(origin: str, line: str) -> list[str]:
    """Split a line as a shell does. `origin` names the option or variable in an error."""
    try:
        return shlex.split(line)
    except ValueError as error:
        raise InputError(f"{origin} {printable(line)}: {error}") from None


def language_of(file: Path) -> Language | None:
    for suffix in (file.suffix, file.suffix.lower()):
        for language in LANGUAGES:
            if suffix in language.suffixes:
                return language
    return None


def is_built(file: Path) -> bool:
    """Tell whether this is an object file or a library, by its suffix."""
    return bool(re.search(rf"{_BUILT}$", file.name))


def split_target(text: str) -> tuple[str, str] | None:
    """Split `file:routine`, or return None if the file is not C, C++, Fortran or built.

    >>> split_target("src/cg.cpp:spin::cg"), split_target("libgsl.so.27:f"), split_target("cg.py:f")
    (('src/cg.cpp', 'spin::cg'), ('libgsl.so.27', 'f'), None)
    """
    if not (found := _TARGET.fullmatch(text)):
        return None
    return found[1], found[2]


def anchored(word: str, folder: Path) -> str:
    """Make the path in a compiler's argument, if it has one, start from this folder."""
    flag, path = _PATH_FLAG.findall(word)[0]
    names_a_path = path and not path.startswith("-") and (flag or os.path.exists(folder / path))  # noqa: PTH110
    return f"{flag}{folder / path}" if names_a_path else word


def shown(word: str) -> str:
    """Shorten any absolute path in a compiler's argument, for a report.

    >>> shown("-I/home/someone/include"), shown("../src/cg.c")
    ('-Iinclude', '../src/cg.c')
    """
    flag, path = _PATH_FLAG.findall(word)[0]
    return flag + shown_path(Path(path)) if path.startswith("/") else portable(word)
