"""Timing the calls of an implementation from outside, where even a loop in compiled code can be seen.

Each worker keeps its current call in a small file that is mapped into memory, and the parent reads those files.
"""

import mmap
import os
import struct
import time
from functools import cache
from itertools import count
from pathlib import Path

FOLDER = "CG_VERIFY_STOPWATCH"
"""The environment variable that tells a worker where the files are."""
IMPORT = "import"
IMPORT_ALLOWANCE, FIRST_CALL_ALLOWANCE = 12, 3
"""In time-outs. A function's first call may compile it, or fill a table."""
LONGEST_STEP = 2.0
"""A longer gap between two looks means that we were suspended, and the workers with us."""

_RECORD = struct.Struct("7q16s")
"""The call's number, its allowance, five indices and a name. The number is 0 between calls."""
_IDLE = bytes(_RECORD.size)


class Stopwatch:
    """A worker's side."""

    def __init__(self, folder: str | None) -> None:
        self._numbers, self._called = count(1), set[str]()
        self._record: mmap.mmap | bytearray = bytearray(_IDLE)
        if folder:
            with Path(folder, str(os.getpid())).open("w+b", buffering=0) as file:
                file.write(_IDLE)
                self._record = mmap.mmap(file.fileno(), 0)

    def start(self, name: str, indices: tuple[int, ...] = (0, 0, 0, 0, 0)) -> None:
        allowance = 1
        if name not in self._called:
            self._called.add(name)
            allowance = IMPORT_ALLOWANCE if name == IMPORT else FIRST_CALL_ALLOWANCE
        _RECORD.pack_into(self._record, 0, next(self._numbers), allowance, *indices, name.encode())

    def stop(self) -> None:
        self._record[:] = _IDLE


@cache
def of_this_process() -> Stopwatch:
    return Stopwatch(os.environ.pop(FOLDER, None))


class Timekeeper:
    """The parent's side."""

    def __init__(self, folder: str, timeout: float) -> None:
        self._folder, self._timeout = Path(folder), timeout
        self._ages: dict[tuple[Path, bytes], float] = {}
        self._looked = time.monotonic()

    def overdue(self) -> str | None:
        """A sentence about a call that has had its time, if there is one."""
        before, self._looked = self._looked, time.monotonic()
        step = min(self._looked - before, LONGEST_STEP)
        calls = [(path, path.read_bytes()) for path in self._folder.iterdir()]
        self._ages = {call: self._ages.get(call, -step) + step for call in calls if call[1].strip(b"\0")}
        for (_, record), age in self._ages.items():
            _, allowance, *indices, padded = _RECORD.unpack(record)
            if age > (allowed := allowance * self._timeout):
                name = padded.rstrip(b"\0").decode()
                call = "the import" if name == IMPORT else f"{name}{tuple(indices)}"
                return f"{call} timed out after {allowed:g} s. If it is only slow, raise --timeout."
        return None
