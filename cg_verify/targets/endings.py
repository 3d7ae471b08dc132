"""Tells apart the ways in which a program ends: by a crash, by a deliberate stop, or by someone else's doing."""

import ast
import re
import signal
from contextlib import suppress
from typing import NamedTuple

from cg_verify.targets.answers import Answer
from cg_verify.text import portable

QUOTED_OUTPUT = 200
"""The most characters of a program's last words that are shown."""
STOP = "a stop with the message: "
"""How the text of a refusal begins if the program has stopped on purpose."""
SHELL_OFFSET = 128
"""A shell whose command is killed by a signal exits with this code plus the signal's number."""
OUTSIDE_SIGNALS = ("SIGKILL", "SIGTERM", "SIGINT", "SIGHUP", "SIGQUIT", "SIGUSR1", "SIGUSR2")
FAULT_SIGNALS = ("SIGSEGV", "SIGBUS", "SIGFPE", "SIGILL", "SIGTRAP", "SIGSYS")
_SIGNAL_NAMES = {number.value: number.name for number in signal.Signals}

_SIGNS_OF_A_FAULT = (
    # Sanitizers, and the checks of the C and C++ libraries
    r"Sanitizer|Fatal glibc error|Assertion\b.*\bfailed|symbol lookup error",
    r"(smashing|overflow|glibc) detected \*\*\*|\*\*\*: terminated|\*\*\* Error in `",
    r"\b(\w*alloc|free|munmap_chunk|mremap_chunk|malloc_consolidate|tcache\w*)\(\): |\bmalloc: |double free",
    r"corrupted (size|double-linked|top size|unsorted)|^Error: attempt to |pure virtual method",
    # The run-time errors of Fortran and other languages, and exceptions that nothing has caught
    r"(?i:runtime error)|forrtl: (severe|error)|Operating system error|Program received signal|Fatal Python error",
    r"terminate called|terminating (with|due to) uncaught|Traceback \(most recent|Exception in thread|panicked at",
    r"^panic: |^Stacktrace:|^\s+at .*:\d+\)?$|Unhandled exception|^error: called from|:\d+:in [`']",
    # Lack of memory, and what a shell or a signal handler says
    r"(?i:out of memory|cannot allocate|allocation (of .* )?failed|error allocating|stack overflow)",
    r"(?i:segmentation (fault|violation))|Bus error|Illegal instruction|Floating point exception|SIGSEGV",
)
_FAULT = re.compile("|".join(_SIGNS_OF_A_FAULT), re.MULTILINE)
_NO_MESSAGE = re.compile(
    r"^Note: The following floating-point exceptions.*|^Error termination\. Backtrace:(?s:.*)"
    r"|^(.*: line \d+: +\d+ (Aborted|Killed|Terminated)\b.*|(Aborted|Killed|Terminated)( \(core dumped\))?)$",
    re.MULTILINE,
)
"""What gfortran and shells add when a program ends."""
_SYSTEM_EXIT = re.compile(r"called exit\((.*)\)", re.DOTALL)


def _last_words(output: str) -> str:
    return portable(" ".join(output.split())[-QUOTED_OUTPUT:])


def without_numbers(text: str) -> str:
    """Reduce a message to what stays the same from one input to the next."""
    return re.sub(r"[-+.\d\s]+", " ", text).strip()


def _stop(output: str) -> Answer | None:
    """Return the refusal that a program's last output stands for. None if there is no message, or it shows a fault."""
    message = _last_words(_NO_MESSAGE.sub("", output))
    return Answer("error", STOP + message) if re.search(r"\w", message) and not _FAULT.search(output) else None


def is_stop(answer: Answer) -> bool:
    return answer.state == "error" and answer.text.startswith(STOP)


def is_system_exit(answer: Answer) -> bool:
    """Tell whether our worker has caught a SystemExit."""
    return answer.state == "crash" and bool(_SYSTEM_EXIT.fullmatch(answer.text))


def stop_by_system_exit(answer: Answer, output: str = "") -> Answer | None:
    """Return the refusal that a SystemExit stands for, if it has a message or comes after one in the `output`.

    >>> stop_by_system_exit(Answer("crash", "called exit('m > j')")).text
    'a stop with the message: m > j'
    >>> stop_by_system_exit(Answer("crash", "called exit(1)"))
    """
    found = _SYSTEM_EXIT.fullmatch(answer.text)
    code: object = found[1] if found else None
    with suppress(ValueError, SyntaxError):
        code = ast.literal_eval(str(code))
    return _stop(output if code is None or isinstance(code, int) else f"{output}\n{code}")


class Ending(NamedTuple):
    """Why a program has left a call without an answer."""

    state: str
    """The state of the call's `Answer`."""
    how: str
    """What the program did, in words that can follow "it"."""
    code: int | None = None
    """Its exit code, or minus the signal that killed it. None if we ended it."""
    output: str = ""
    """What it has printed since the latest requests were sent."""
    was_suspended: bool = False

    @classmethod
    def with_code(cls, code: int, output: str) -> "Ending":
        killer = _SIGNAL_NAMES.get(-code, f"signal {-code}")
        return cls("crash", f"exited with code {code}" if code >= 0 else f"was killed by {killer}", code, output)

    @property
    def description(self) -> str:
        words = _last_words(self.output)
        return f"{self.how}, after printing: {words}" if words else self.how

    @property
    def _signal(self) -> str | None:
        code = self.code or 0
        return _SIGNAL_NAMES.get(-code if code < 0 else code - SHELL_OFFSET)

    @property
    def looks_external(self) -> bool:
        """Whether someone else may have killed or suspended the program."""
        return self.was_suspended or self._signal in OUTSIDE_SIGNALS

    @property
    def stop(self) -> Answer | None:
        """The refusal, if the program has printed a message of its own and then exited or aborted."""
        if self.code is None or self.looks_external or self._signal in FAULT_SIGNALS:
            return None
        return _stop(self.output) if self.code >= 0 or self._signal == "SIGABRT" else None
