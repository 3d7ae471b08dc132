"""Cached throw-away environments for `--install`."""

import contextlib
import hashlib
import os
import re
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path

from filelock import FileLock

from cg_verify.errors import InputError
from cg_verify.running import Progress
from cg_verify.targets import install_log
from cg_verify.targets.process import Child
from cg_verify.text import portable

_FROM_AN_INDEX = re.compile(r"[A-Za-z0-9][\w.-]*(\[[\w,. -]*\])?\s*([<>=!~][<>=!~\w.*+, ]*)?")


def cache_folder() -> Path:
    if chosen := os.environ.get("CG_VERIFY_CACHE"):
        return Path(chosen).absolute()
    try:
        return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "cg-verify").absolute()
    except RuntimeError:
        raise InputError("--install needs a cache, and this user has no home folder; set CG_VERIFY_CACHE") from None


def _shown_log_path(log: Path) -> str:
    """Write the log's path for a shell, with a variable in place of the user's own folders."""
    for variable, rest in (("CG_VERIFY_CACHE", ""), ("XDG_CACHE_HOME", "/cg-verify")):
        if os.environ.get(variable):
            return f"${variable}{rest}/{log.name}"
    return f"$HOME/.cache/cg-verify/{log.name}"


def _run(command: Sequence[str], failure: str, log: Path) -> None:
    """Run a command. If it fails, write its output to `log` and raise an InputError that quotes the cause."""
    child = Child(command)
    try:
        output = b"\n".join(child.process.communicate()).decode("utf-8", "replace")
    finally:
        child.kill()
    if child.process.returncode:
        log.write_text(output, encoding="utf-8")
        raise InputError(f"{failure}:\n{install_log.explained(output)}\nThe whole output is in {_shown_log_path(log)}")


def environment_with(requirements: Sequence[str], python: str | None, progress: Progress) -> str:
    """Return the Python of an environment with these requirements and NumPy, but without cg-verify."""
    for requirement in requirements:
        if requirement.startswith("-") or not requirement.strip():
            raise InputError(f"--install takes a requirement such as 'qutip==5.3.0', not {requirement!r}")
    base = python or sys.executable
    # A folder, a file or a URL may hold other code tomorrow under the same name, so it is installed afresh.
    reusable = all(
        _FROM_AN_INDEX.fullmatch(text) and not text.endswith((".whl", ".gz", ".zip")) for text in requirements
    )
    key = repr((Path(shutil.which(base) or base).resolve(), sorted(requirements), reusable or Path.cwd()))
    readable = re.sub(r"[^\w.]+", "-", requirements[0])[-40:].strip("-.")
    folder = cache_folder() / f"{readable}-{hashlib.sha256(key.encode()).hexdigest()[:12]}"
    executable, complete = folder / "bin" / "python", folder / "complete"
    log = folder.with_name(folder.name + ".log")
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(folder.with_name(folder.name + ".lock")):
            if not (reusable and complete.exists() and executable.exists()):
                progress(f"Installing {' '.join(requirements)}", 0)
                shutil.rmtree(folder, ignore_errors=True)
                _run([base, "-m", "venv", str(folder)], "could not make an environment", log)
                pip = [str(executable), "-m", "pip", "install", "--no-input", "--disable-pip-version-check"]
                _run([*pip, *requirements], f"pip could not install {portable(' '.join(requirements))}", log)
                with contextlib.suppress(InputError):  # for labels as NumPy scalars; the report says if it is missing
                    _run([*pip, "numpy"], "", log)
                complete.touch()
    except OSError as error:
        raise InputError(f"cannot use the cache {cache_folder()}: {error.strerror}; set CG_VERIFY_CACHE") from None
    return str(executable)
