"""Building a Fortran procedure."""

from collections.abc import Sequence
from pathlib import Path

from cg_verify.errors import InputError, suggestion
from cg_verify.targets.native.build import FORTRAN, Build, language_of, shown
from cg_verify.targets.native.c_declarations import between_commas, read_prototype, tokens_of
from cg_verify.targets.native.fortran_program import FortranProgram
from cg_verify.targets.native.fortran_symbols import DUMP, Unit, units_of
from cg_verify.targets.native.program import Init, read_init
from cg_verify.targets.native.routine import Parameter, Routine, choose
from cg_verify.targets.native.sources import add_sources
from cg_verify.targets.native.toolchain import BuildError, Toolchain, file_words


def _units(file: Path, tools: Toolchain) -> list[Unit]:
    """Have gfortran list the modules and procedures of a file."""
    try:
        units = units_of(tools.run(FORTRAN, ["-fsyntax-only", DUMP, *file_words(file)], f"read {shown(str(file))}"))
    except BuildError:  # the file has compiled, so it is the option that is refused
        raise InputError(
            "only gfortran can tell the types of a Fortran routine. Set FC=gfortran, or build a shared library with "
            "your compiler and audit that with --prototype"
        ) from None
    return units


def _overloads(units: Sequence[Unit], name: str, where: str) -> list[Routine]:
    """Find the procedure of this name, which may be `module::name`, or those that a generic name stands for."""
    module, _, name = name.lower().rpartition("::")
    reachable = [unit for unit in units if not unit.is_internal and module in ("", unit.host and unit.host.name)]
    found = []
    for unit in reachable:
        generic = unit.host.symbols.get(name) if unit.host else None
        specifics = (generic.listed("Generic interfaces") if generic else []) or [name]
        found += [unit.routine(each)._replace(name=name) for each in unit.procedures if each in specifics]
    if len(modules := sorted({routine.module for routine in found})) > 1:
        raise InputError(f"{where} has more than one {name}; name its module, as in {modules[-1]}::{name}")
    if found:
        return found
    for unit in units:
        if unit.host and unit.is_internal and unit.name == name:
            raise InputError(
                f"{name} is internal to {unit.host.name}, so nothing else can call it. "
                "Move it into a module, or to after the END of its host"
            )
    names = [each for unit in units if not unit.is_internal for each in unit.procedures]
    raise InputError(f"{where} defines no procedure {name}.{suggestion(name, names)}")


def _module_of(init: Init, units: Sequence[Unit], may_be_elsewhere: bool) -> str:
    """Return the module of the --init routine, or "" if it has none.

    No compiler checks the call of an external procedure, so its arguments are checked here.
    """
    try:
        routine, *others = _overloads(units, init.name, "the source")
    except InputError as error:
        if may_be_elsewhere:
            return ""
        raise InputError(f"--init: {error}") from None
    if routine.returns.kind != "void":
        raise InputError(f"--init: {init.name} is a function; it must be a subroutine")
    if routine.module or others:
        return routine.module
    given = ["".join(tokens) for tokens in between_commas(tokens_of(init.arguments))]
    expected = ", ".join(f"{each.type.spelling} {each.name}" for each in routine.parameters) or "no arguments"
    if len(given) != len(routine.parameters) or any(
        _has_wrong_type(text, each) for each, text in zip(routine.parameters, given, strict=True)
    ):
        raise InputError(f"--init: {init.name} takes {expected}; write values of just those types, such as 200 or 1d0")
    return ""


def _has_wrong_type(constant: str, parameter: Parameter) -> bool:
    """Tell whether a constant cannot be passed as this argument. One with a kind, such as 1_dp, is trusted."""
    has_kind = "_" in constant.replace("max_two_j", "").replace("max_j", "")
    return not has_kind and parameter.type.is_number and parameter.type.spelling != _type_of(constant)


def _type_of(constant: str) -> str:
    if "d" in constant.lower():
        return "real(8)"
    return "real(4)" if "." in constant else "integer(4)"


def from_source(file: Path, name: str, build: Build, tools: Toolchain) -> FortranProgram:
    """Compile the files, read the procedure's declaration, and build the shim that calls it."""
    files = [*map(Path, build.source), file]
    add_sources(files, build, tools)
    units = {each: _units(each, tools) for each in files if language_of(each) == FORTRAN}
    prototype = None
    if build.prototype:
        returns, arguments = read_prototype(build.prototype)
        prototype = f"{returns}({','.join(each.type.replace(' *', '*') for each in arguments)})"
    plan = choose(_overloads(units[file], name, shown(str(file))), prototype, build.result)
    everything = [unit for each in units.values() for unit in each]
    routines = [unit.routine(each) for unit in everything if not unit.is_internal for each in unit.procedures]
    program = FortranProgram(
        plan=plan,
        init=read_init(build.init),
        all_digits=build.all_digits,
        setup_routines=[each.name for each in routines if each.returns.kind == "void" and len(each.parameters) <= 1],
    )
    if program.init:
        may_be_elsewhere = len(units) < len(files) or bool(build.library)
        program.init_module = _module_of(program.init, everything, may_be_elsewhere)
        program.init = program.init._replace(name=program.init.name.rpartition("::")[2])
    shim = tools.write("call.f90", program.shim_source())
    words = ["-ffree-form", "-ffree-line-length-none", "-std=legacy", str(shim)]
    tools.compile(FORTRAN, words, f"compile a call of {name}")
    program.shim, program.compiler = tools.link(), tools.describe(FORTRAN)
    program.recipe = tools.recipe("repro.f90", FORTRAN)
    return program
