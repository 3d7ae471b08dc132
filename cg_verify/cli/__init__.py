"""The entry point of the command line."""

import io
import signal
import sys

from cg_verify.cli.quantity import FLAGS, chosen
from cg_verify.errors import InputError, InternalError
from cg_verify.pipes import outlast_readers
from cg_verify.text import printable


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
    try:
        _dispatch(sys.argv[1:])
    except InputError as error:
        print(f"cg-verify: {printable(str(error))}", file=sys.stderr)
        sys.exit(2)
    except InternalError as error:
        print(f"cg-verify: the run is incomplete. {printable(str(error))}", file=sys.stderr)
        sys.exit(3)
    except KeyboardInterrupt:
        sys.exit(130)
    except Exception:  # our own fault, which must not read as a failure of the code under test
        import traceback

        traceback.print_exc()
        print("cg-verify: internal error; nothing can be concluded from this run", file=sys.stderr)
        sys.exit(3)
