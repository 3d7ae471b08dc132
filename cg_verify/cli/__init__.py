"""The entry point of the command line."""

import errno
import io
import signal
import sys
from typing import NoReturn

from cg_verify.ci_commands import defuse_output
from cg_verify.cli.quantity import FLAGS, chosen
from cg_verify.errors import InputError, InternalError
from cg_verify.pipes import outlast_readers
from cg_verify.text import describe, printable

NO_SPACE = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
NO_SPACE_ADVICE = "Free some space, or set TMPDIR to a folder that has some."


def _is_lack_of_space(error: Exception) -> bool:
    """Whether a disk is full. If every temporary folder is, Python says that none is usable."""
    return isinstance(error, OSError) and (error.errno in NO_SPACE or "No usable temporary directory" in str(error))


def _incomplete(why: str) -> NoReturn:
    print(f"cg-verify: the run is incomplete. {printable(why)}", file=sys.stderr)
    sys.exit(3)


def _dispatch(words: list[str]) -> None:
    labels = [word for word in words[1:] if word not in FLAGS]
    # Loading the option parser takes longer than all the rest of a plain `value`, which has no need of it.
    if words[:1] == ["value"] and len(labels) in (6, 9) and not any(word.startswith(("--", "-h")) for word in labels):
        from cg_verify.cli.one_value import print_value

        print_value(labels, chosen(*(flag in words for flag in FLAGS)))
    else:
        from cg_verify.cli.app import app

        app(words, prog_name="cg-verify")


def main() -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # clean up as after Ctrl-C
    outlast_readers()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    defuse_output()
    try:
        _dispatch(sys.argv[1:])
    except InputError as error:
        print(f"cg-verify: {printable(str(error))}", file=sys.stderr)
        sys.exit(2)
    except InternalError as error:
        _incomplete(str(error))
    except KeyboardInterrupt:
        sys.exit(130)
    except Exception as error:  # not a failure of the code under test, and it must not read as one
        if _is_lack_of_space(error):
            _incomplete(f"A file could not be written ({describe(error)}). {NO_SPACE_ADVICE}")
        import traceback

        traceback.print_exc()
        print("cg-verify: internal error; nothing can be concluded from this run", file=sys.stderr)
        sys.exit(3)
