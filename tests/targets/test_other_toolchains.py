"""Compilers and linkers other than GNU's."""

import os
import shutil

import pytest

from cg_verify.errors import InputError
from cg_verify.targets.native import toolchain
from cg_verify.targets.native.build import FORTRAN, Build
from cg_verify.targets.native.opening import native_target

pytestmark = pytest.mark.skipif(not os.environ.get("CI") and not shutil.which("gfortran"), reason="it needs gfortran")

LIKE_FLANG = """#!/bin/sh
for word; do
    case $word in -f*-sections | -std=legacy | -fdump-*) echo "unknown argument $word" >&2; exit 1;; esac
done
exec gfortran "$@"
"""
PROGRAM = "real function f(a, b, c, d, e, g)\nf = a\nend\nprogram main\nend\n"


@pytest.fixture
def source(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (path := tmp_path / "f.f90").write_text(PROGRAM)
    return path


def test_another_fortran_compiler_gets_no_flag_that_it_lacks(source, tmp_path, monkeypatch):
    (compiler := tmp_path / "flang").write_text(LIKE_FLANG)
    compiler.chmod(0o755)
    monkeypatch.setenv("FC", str(compiler))
    with pytest.raises(InputError, match="only gfortran can tell the types"):
        native_target("f.f90:f", Build(), str(tmp_path))


def test_a_recipe_for_apples_linker(source, tmp_path, monkeypatch):
    tools = toolchain.Toolchain("f", Build(), tmp_path)
    tools.add(source, FORTRAN)
    monkeypatch.setattr(toolchain, "IS_MAC", True)
    *_, hide, link, _ = tools.recipe("repro.f90", FORTRAN, ["-l:libgsl.28.dylib"]).split(" && ")
    assert hide == "ld -r f.o -unexported_symbol _main -o without_main.o"
    assert link.endswith("repro.f90 without_main.o -lgsl.28")
