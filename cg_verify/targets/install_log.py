"""Finds the cause in the output of a failed `pip install`, whose last line seldom says more than "it failed"."""

import os
import re
import shutil

from cg_verify.text import portable

SHOWN_LINES, LONGEST_LINE = 6, 300

_PIP_BOILERPLATE = re.compile(
    r"subprocess-exited-with-error|metadata-generation-failed|legacy-install-failure|failed-wheel-build"
    r"|did not run successfully|^exit code:|lines of output\]|^\[end of output\]|See above for output|^(note|hint):"
    r"|Encountered error while generating|Failed (building|to build)|Could not build wheels|^\[notice\]"
    r"|finished with status|Ignored the following yanked|^Traceback \(|^raise |^File \"|A full log can be found"
)
_BUILD_OUTPUT = re.compile(r"lines of output\]\n(.*?)\[end of output\]", re.DOTALL)
_ERROR_LINE = re.compile(
    r"\berror\b ?:|\w(Error|Exception):|^CMake Error|not found|No such file|could ?n[o']t (be )?(find|found|locate)"
    r"|could be found|cannot find|can't find|undefined reference|^The user requested| depends on |^No module named",
    re.IGNORECASE,
)
_MISSING_TOOL = (
    r"unknown compiler|not found|no such file|(not|n't) (find|locate)|could be found|no \w+ compiler|not available"
)
_TOOLS = (
    ("a Fortran compiler", "FC", "gfortran", r"fortran"),
    ("a C++ compiler", "CXX", "g++", r"\b[cg]\+\+|CXX_COMPILER"),
    ("a C compiler", "CC", "gcc", r"\bg?cc\b|\bC.compiler"),
    ("Rust", "CARGO", "cargo", r"\b(rust|rustc|cargo)\b"),
)
"""For each build tool: its description, its environment variable, its usual program, and a pattern for it in logs."""


def _lines(text: str) -> list[str]:
    """Return the distinct lines of the text, without pip's boilerplate and box drawing."""
    stripped = (line.strip(" \t│×╰─>") for line in text.splitlines())
    return list(dict.fromkeys(line for line in stripped if line and not _PIP_BOILERPLATE.search(line)))


def _cause(output: str) -> list[str]:
    """Pick the lines that show the cause: from the build's output if there was a build, and else from pip's."""
    builds = _BUILD_OUTPUT.findall(output)
    lines = _lines(builds[0] if builds else output) or _lines(output) or ["no output"]
    errors = [line for line in lines if _ERROR_LINE.search(line)]
    if len(errors) > SHOWN_LINES:  # a compiler's first error is the cause, and a configure script's last
        return errors[: SHOWN_LINES // 2] + errors[-SHOWN_LINES // 2 :]
    # A build that gives up in words of its own does so at the end.
    wanted = {*errors, *lines[-1:]} if errors else set(lines[-SHOWN_LINES:])
    return [line for line in lines if line in wanted]


def _advice(cause: list[str]) -> list[str]:
    """Say what to install for each compiler that the build asks for and this machine lacks."""
    absences = "\n".join(line for line in cause if re.search(_MISSING_TOOL, line, re.IGNORECASE))
    return [
        f"The build needs {tool}, and none was found. Install {program}, or name another in {variable}."
        for tool, variable, program, mention in _TOOLS
        if re.search(mention, absences, re.IGNORECASE) and not shutil.which(os.environ.get(variable) or program)
    ]


def explained(output: str) -> str:
    """Quote the few lines that say what went wrong, and add advice if a compiler is missing."""
    cause = _cause(output)
    quoted = [portable(re.sub(r"[a-z+]+://\S+", "(address)", line), LONGEST_LINE) for line in cause]
    return "\n".join([*(f"  {line}" for line in quoted), *_advice(cause)[:1]])
