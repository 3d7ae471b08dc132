"""Making text from users and libraries safe to store and to print."""

import codecs
import os
import re
from pathlib import Path

from cg_verify.errors import InputError, Limit

_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\u202a-\u202e\u2066-\u2069\ufffe\uffff]")
_FOLDERS = re.compile(r"""(?<![\w.)\]}/:])(?:/(?=[^\W\d]|\.)|[A-Za-z]:\\)(?:[^\s/\\'"():,]+[/\\])+""")


def printable(text: str, most: int = 4000) -> str:
    r"""The text with control characters spelled out, and its middle cut if it is very long.

    >>> print(printable("\x1b[31mred"))
    \x1b[31mred
    """
    if len(text) > most:
        text = f"{text[: most // 2]} ... ({len(text):,} characters in all) ... {text[-most // 4 :]}"
    return _UNPRINTABLE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def portable(text: str, most: int = 4000) -> str:
    """`printable`, and with absolute paths cut to their last part: a report names nothing of its machine.

    >>> portable("cannot open '/home/someone/tables/cg.dat' for 1/2")
    "cannot open 'cg.dat' for 1/2"
    """
    text = printable(text, most)
    if len(home := os.path.expanduser("~")) > 1:  # noqa: PTH111 (Path.home raises for a user without one)
        text = re.sub(re.escape(home) + r"(?![\w/\\-])", "~", text)
    return _FOLDERS.sub("", text)


def shown_path(path: Path) -> str:
    """The path from the current folder if it lies inside it, else the file's name alone."""
    path = path.resolve()
    return printable(path.relative_to(Path.cwd()).as_posix() if path.is_relative_to(Path.cwd()) else path.name)


def read_text(path: Path, kilobytes: Limit | None = None) -> str:
    """A small file in UTF-8, or in UTF-16 as Windows saves it. Raises InputError with the cause."""
    name = shown_path(path)
    try:
        with path.open("rb") as file:
            data = file.read(1024 * kilobytes.most + 1 if kilobytes else -1)
        if kilobytes:
            kilobytes.enforce(name, len(data) / 1024)
        text = data.decode("utf-16" if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig")
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror}") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{name} is not UTF-8, from line {line} on; save it in that encoding") from None
    return text.replace("\r\n", "\n").replace("\r", "\n")


def describe(error: BaseException) -> str:
    """An exception's type and message, whatever its `__str__` does."""
    try:
        message = str(error)
    except Exception:
        message = ""
    return portable(f"{type(error).__name__}: {message}" if message else type(error).__name__, 600)


def counted(number: int, noun: str) -> str:
    """
    >>> counted(1, "case"), counted(1200, "case")
    ('1 case', '1,200 cases')
    """
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
