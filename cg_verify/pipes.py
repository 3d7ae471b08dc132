"""Standard streams whose reader may leave, as `head` does. That must change no verdict and no exit code."""

import errno
import io
import os
import sys
from typing import Any


def _has_no_reader(error: OSError) -> bool:
    """Whether a write failed because the pipe is closed, which Windows reports as an invalid argument."""
    return isinstance(error, ConnectionError) or (sys.platform == "win32" and error.errno == errno.EINVAL)


class _Pipe(io.FileIO):
    is_abandoned = False

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError as error:
            if not _has_no_reader(error):
                raise
            self.is_abandoned = True
            return len(data)


def outlast_readers() -> None:
    """From now on, what is printed to a closed pipe is dropped."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:  # closed before we started
            setattr(sys, name, io.TextIOWrapper(io.FileIO(os.devnull, "w"), "utf-8"))
        elif stream is getattr(sys, f"__{name}__") and not stream.isatty():
            stream.flush()
            pipe = io.BufferedWriter(_Pipe(stream.fileno(), "w", closefd=False))
            by_line = stream.line_buffering or stream.write_through
            setattr(sys, name, io.TextIOWrapper(pipe, stream.encoding, stream.errors, line_buffering=by_line))


def is_read() -> bool:
    """False once standard output is known to have lost its reader."""
    pipe = getattr(getattr(sys.stdout, "buffer", None), "raw", None)
    return not (isinstance(pipe, _Pipe) and pipe.is_abandoned)
