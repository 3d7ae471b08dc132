"""Opens a shim, in the worker. Like that, this file runs by itself and needs only the standard library.

A shim has two functions. `cg_verify_start(max_j, max_two_j, note)` makes the call that must come first.
`cg_verify_call(labels..., note)` takes the labels as doubles, and returns the value as one.
"""

from __future__ import annotations

import ctypes
import math
import os
import signal
import struct
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

HOMEBREW_LIBRARIES = "/opt/homebrew/lib"
TEXT_BYTES = 256
THROWN = "!"
"""A note's text starts with this if it describes a C++ exception."""
PROBE_SECONDS = 10
MAX_PROBE_VALUE = 2
"""With all labels zero, a call that succeeds gives a nonzero value of at most this magnitude."""


class Note(ctypes.Structure):
    """What a call has to say besides its value: its status, and either an exception or all the value's digits."""

    _fields_ = (("status", ctypes.c_double), ("words", ctypes.c_char * TEXT_BYTES))


class StatusError(Exception):
    """The routine says that it has failed."""


class _ThreadNotes(threading.local):
    """Gives each thread a note of its own."""

    def __init__(self) -> None:
        self.note = Note()
        self.address = ctypes.byref(self.note)


def _take_text(note: Note) -> str:
    """Take the text out of a note. If it describes an exception, raise that under the name that it has in C++."""
    words: str = note.words.decode("utf-8", "replace")
    note.words = b""
    if words.startswith(THROWN):
        name, _, message = words[1:].partition(": ")
        raise type(name.replace("::", "."), (Exception,), {})(message)
    return words.strip()


def _success_status(call: Callable[..., float], count: int) -> float:
    """Find the status that means success, which is 0 for some routines and 1 for others.

    With all labels zero every symbol is valid. A copy of this process makes that call, so that it leaves no trace.
    """
    reading, writing = os.pipe()
    if not (child := os.fork()):
        try:
            signal.alarm(PROBE_SECONDS)
            note = Note()
            if 0 < abs(call(*[0] * count, ctypes.byref(note))) <= MAX_PROBE_VALUE:
                os.write(writing, struct.pack("d", note.status))
        finally:
            os._exit(0)
    os.close(writing)
    os.waitpid(child, 0)
    with os.fdopen(reading, "rb") as pipe:
        status: float = struct.unpack("d", pipe.read() or bytes(8))[0]
    return status


def _open_library(name: str, mode: int) -> ctypes.CDLL:
    """Open a library by its path or its name. The system does not look among Homebrew's on Apple silicon."""
    try:
        return ctypes.CDLL(name, mode)
    except OSError:
        if not (brewed := Path(HOMEBREW_LIBRARIES, name)).is_file():
            raise
        return ctypes.CDLL(str(brewed), mode)


def _open_shim(config: dict[str, Any]) -> ctypes.CDLL:
    """Open the shim and any library behind it. A library's own `gamma` or `j1` comes before those of Python."""
    own_first = getattr(os, "RTLD_DEEPBIND", 0)
    if not config["library"]:
        return ctypes.CDLL(config["shim"], own_first)
    shim = ctypes.CDLL(config["shim"], os.RTLD_GLOBAL)  # with what --library has linked to it
    library = _open_library(config["library"], own_first)
    for pointer, name in config["symbols"].items():
        ctypes.c_void_p.in_dll(shim, pointer).value = ctypes.cast(library[name], ctypes.c_void_p).value
    return shim


def _refuse_label(name: str, label: Any, bounds: tuple[int, int]) -> None:
    """Raise the error for a label that an integer argument cannot hold."""
    if label % 1:
        raise TypeError(f"{name} is an integer, so it cannot be {label}")
    raise NotImplementedError(f"{name} has a type that holds only {bounds[0]} to {bounds[1]}")


def _routine_source(config: dict[str, Any]) -> str:
    """Write the function that checks the labels and calls the shim. It has no loop, as it runs millions of times."""
    names = ", ".join(config["labels"])
    lines = [f"def routine({names}):"]
    for name, bounds in config["labels"].items():
        lines.append(f"    if {name}.__class__ not in _cg_plain: {name} = _cg_number({name})")
        if bounds:
            lines.append(
                f"    if {name} % 1 or not {bounds[0]} <= {name} <= {bounds[1]}: _cg_refuse({name!r}, {name}, {bounds})"
            )
    lines.append(f"    _cg_value = _cg_call({names}, _cg_notes.address)")
    if not config["status"] and not config["spelled"]:  # the note matters only if the value is NaN
        lines.append("    if _cg_value == _cg_value: return _cg_value")
    lines.append("    return _cg_finish(_cg_value)")
    return "\n".join(lines)


def load(config: dict[str, Any], max_j: int, max_two_j: int) -> Callable[..., Any]:
    """Return the routine as a Python function, with the names that its arguments have in the source."""
    shim, notes, labels = _open_shim(config), _ThreadNotes(), config["labels"]
    shim.cg_verify_start.restype = None
    shim.cg_verify_start(max_j, max_two_j, notes.address)
    _take_text(notes.note)
    call = shim.cg_verify_call
    call.restype, call.argtypes = ctypes.c_double, [ctypes.c_double] * len(labels) + [ctypes.c_void_p]
    success = _success_status(call, len(labels)) if config["status"] else 0

    def finish(value: float) -> float | str:
        words, status = _take_text(notes.note), notes.note.status
        if config["status"] and status != success:
            raise StatusError(f"{config['status']} = {status:.0f}")
        has_digits = words and not words[-1].isalpha()  # not "inf" or "nan"
        return words if has_digits and not math.isnan(value) else value

    parts = {
        "plain": (int, float),
        "number": _number,
        "refuse": _refuse_label,
        "call": call,
        "notes": notes,
        "finish": finish,
    }
    scope: dict[str, Any] = {f"_cg_{name}": part for name, part in parts.items()}
    exec(_routine_source(config), scope)
    routine: Callable[..., Any] = scope["routine"]
    return routine


def _number(label: Any) -> float:
    if getattr(label, "ndim", 0):
        raise TypeError("it takes one number for each label, not an array")
    return float(label)
