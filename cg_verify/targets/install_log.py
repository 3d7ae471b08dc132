"""Finding the cause in what a failed `pip install` printed. Its own last word is seldom more than "it failed"."""

import os
import re
import shutil

from cg_verify.text import portable

SHOWN_LINES, LONGEST_LINE = 6, 300

_PIPS_OWN = re.compile(
    r"subprocess-exited-with-error|metadata-generation-failed|legacy-install-failure|failed-wheel-build"
    r"|did not run successfully|^exit code:|lines of output\]|^\[end of output\]|See above for output|^(note|hint):"
    r"|Encountered error while generating|Failed (building|to build)|Could not build wheels|^\[notice\]"
    r"|finished with status|Ignored the following yanked|^Traceback \(|^raise |^File \"|A full log can be found"
)
_BUILD_OUTPUT = re.compile(r"lines of output\]\n(.*?)\[end of output\]", re.DOTALL)
_TELLING = re.compile(
    r"\berror\b ?:|\w(Error|Exception):|^CMake Error|not found|No such file|could ?n[o']t (be )?(find|found|locate)"
    r"|could be found|cannot find|can't find|undefined reference|^The user requested| depends on |^No module named",
    re.IGNORECASE,
)
_ABSENT = (
    r"unknown compiler|not found|no such file|(not|n't) (find|locate)|could be found|no \w+ compiler|not available"
)
_TOOLS = (
    ("a Fortran compiler", "FC", "gfortran", r"fortran"),
    ("a C++ compiler", "CXX", "g++", r"\b[cg]\+\+|CXX_COMPILER"),
    ("a C compiler", "CC", "gcc", r"\bg?cc\b|\bC.compiler"),
    ("Rust", "CARGO", "cargo", r"\b(rust|rustc|cargo)\b"),
)
"""What it is, the variable that names it, its usual program, and how a build speaks of it."""


def _lines(text: str) -> list[str]:
    stripped = (line.strip(" \t│×╰─>") for line in text.splitlines())
    return list(dict.fromkeys(line for line in stripped if line and not _PIPS_OWN.search(line)))


def _cause(output: str) -> list[str]:
    """The build's words if there was one, and else pip's."""
    builds = _BUILD_OUTPUT.findall(output)
    lines = _lines(builds[0] if builds else output) or _lines(output) or ["no output"]
    telling = [line for line in lines if _TELLING.search(line)]
    if len(telling) > SHOWN_LINES:  # a compiler's first error is the cause, and a configure script's last
        return telling[: SHOWN_LINES // 2] + telling[-SHOWN_LINES // 2 :]
    # A build that gives up in words of its own does so at the end.
    wanted = {*telling, *lines[-1:]} if telling else set(lines[-SHOWN_LINES:])
    return [line for line in lines if line in wanted]


def _advice(cause: list[str]) -> list[str]:
    absences = "\n".join(line for line in cause if re.search(_ABSENT, line, re.IGNORECASE))
    return [
        f"The build needs {tool}, and none was found. Install {program}, or name another in {variable}."
        for tool, variable, program, mention in _TOOLS
        if re.search(mention, absences, re.IGNORECASE) and not shutil.which(os.environ.get(variable) or program)
    ]


def explained(output: str) -> str:
    """The few lines that say what went wrong, and what to do if a compiler is missing."""
    cause = _cause(output)
    quoted = [portable(re.sub(r"[a-z+]+://\S+", "(address)", line), LONGEST_LINE) for line in cause]
    return "\n".join([*(f"  {line}" for line in quoted), *_advice(cause)[:1]])
