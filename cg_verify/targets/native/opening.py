"""From `file:routine` to a target."""

import re

from cg_verify.errors import InputError
from cg_verify.targets.native.build import Build
from cg_verify.targets.python import PythonTarget


def is_native(text: str) -> bool:
    """Whether this names a routine in a C, C++ or Fortran file, or in a built library."""
    return bool(re.search(r"\.(c|cc|cpp|cxx|h|hpp|f|for|f90|f95|so|dylib):", text, re.IGNORECASE))


def native_target(text: str, build: Build, scratch: str) -> PythonTarget:
    raise InputError(f"{text} cannot be built yet")
