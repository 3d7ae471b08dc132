"""Builds the shim for a function in a C or C++ source file, or in a built library."""

import re
from collections.abc import Sequence
from pathlib import Path

from cg_verify.errors import InputError, suggestion
from cg_verify.targets.native import c_types
from cg_verify.targets.native.build import CPP, Build, C, Language, language_of, shown
from cg_verify.targets.native.c_declarations import (
    TYPE_WORDS,
    Declaration,
    between_commas,
    declarations,
    read_prototype,
    tokens_of,
)
from cg_verify.targets.native.c_program import CProgram, literal_types
from cg_verify.targets.native.program import read_init
from cg_verify.targets.native.routine import WRAPPER_ADVICE, Routine, choose, plan_for
from cg_verify.targets.native.sources import add_sources
from cg_verify.targets.native.toolchain import UNUSED_MAIN, Toolchain

LIMITS = ("cg_verify_j", "cg_verify_two_j")
STANDARD_TYPES = ("-include", "stdint.h", "-include", "stddef.h", "-include", "stdbool.h")
_CPP_WORDS = re.compile(rb"^\s*(namespace|template|class|using)\b|^\s*#\s*include\s*<\w+>", re.MULTILINE)


def _language(file: Path, name: str, build: Build) -> Language:
    """Decide between C and C++. For a .h file, the function's name, the other sources and the contents tell."""
    if file.suffix != ".h":
        return language_of(file) or C
    beside_cpp = any(language_of(Path(source)) == CPP for source in build.source)
    return CPP if "::" in name or beside_cpp or _CPP_WORDS.search(file.read_bytes()) else C


def _declarations_of(known: Sequence[Declaration], name: str, instance: Sequence[str], where: str) -> list[Declaration]:
    """Find the declarations of this name that can be called, or raise InputError with the reason."""
    found = [each for each in known if each.full_name == name]
    if not found:
        names = [each.full_name for each in known if each.name != UNUSED_MAIN]
        inside = [each.full_name for each in known if each.name == name.rpartition("::")[2]]
        hint = f" Did you mean {inside[0]}?" if inside else suggestion(name, names)
        raise InputError(f"{where} declares no function {name}.{hint}")
    if any(each.needs_object for each in found):
        raise InputError(f"{name} is called on an object, which only you can make. {WRAPPER_ADVICE}")
    fitting = [each for each in found if bool(each.template) == bool(instance) and len(instance) <= len(each.template)]
    if not fitting and instance:
        raise InputError(f"{name} is no template with {len(instance)} parameters")
    if not fitting:
        raise InputError(f"{name} is a template; name one instance of it, as in '{where}:{name}<double>'")
    return fitting


def _with_types(found: Sequence[Declaration]) -> list[Declaration]:
    """Keep the C declarations that give types. `f()` says nothing about the arguments, and `f(a, b)` only names."""

    def has_types(each: Declaration) -> bool:
        return any(argument.name or set(argument.type.split()) & {"*", *TYPE_WORDS} for argument in each.arguments)

    if not (typed := list(filter(has_types, found))) and any(each.arguments for each in found):
        raise InputError(
            f"{found[0].name} is declared with no types, or no names, in its list of arguments. "
            f"Give it a prototype such as `double {found[0].name}(int j1, ...)`"
        )
    return typed or list(found)


def _merged(routines: Sequence[Routine]) -> list[Routine]:
    """Merge the declarations that have the same types into one routine. Each may add names and defaults."""
    found: dict[str, Routine] = {}
    for routine in routines:
        pairs = zip(found.get(routine.prototype, routine).parameters, routine.parameters, strict=True)
        parameters = tuple(
            new._replace(
                name=old.name if new.name == f"arg{place}" else new.name, optional=old.optional or new.optional
            )
            for place, (old, new) in enumerate(pairs, 1)
        )
        found[routine.prototype] = routine._replace(parameters=parameters)
    return list(found.values())


def _without_name_clash(routine: Routine) -> Routine:
    """Rename any argument that has the function's own name."""
    parameters = (
        each._replace(name=f"{each.name}_") if each.name == routine.name else each for each in routine.parameters
    )
    return routine._replace(parameters=tuple(parameters))


def _may_set_up(function: Declaration) -> bool:
    """Tell whether a function looks like one for --init."""
    named_so = re.search("init|setup", function.name, re.IGNORECASE)
    return len(function.arguments) <= 1 and bool(function.is_void or named_so)


def from_source(file: Path, call: str, build: Build, tools: Toolchain) -> CProgram:
    """Build the shim for a function in a source file. It includes the file, so it reaches static functions too."""
    language, where = _language(file, call, build), shown(str(file))
    context = [f"-Dmain={UNUSED_MAIN}", "-include", str(file.absolute())]
    empty = tools.write(f"empty{language.suffixes[0]}", "")
    known = list(declarations(tools.run(language, [*context, "-E", empty], f"read {where}")))
    name, _, inside = call.removesuffix(">").partition("<")
    instance = [" ".join(tokens) for tokens in between_commas(tokens_of(inside))]
    try:
        found = _declarations_of(known, name, instance, where)
    except InputError:
        tools.run(language, [*context, "-fsyntax-only", empty], f"compile {where}")  # a syntax error says more
        raise
    found = found if language == CPP else _with_types(found)
    wanted: list[tuple[Declaration, str | None]] = [(each, None) for each in found]
    if build.prototype:
        returns, arguments = read_prototype(build.prototype)
        wanted.append((found[0]._replace(arguments=arguments), returns))
    routines = c_types.resolved(tools, language, context, call, wanted, instance)
    prototype = routines.pop().prototype if build.prototype else None
    plan = choose(list(map(_without_name_clash, _merged(routines))), prototype, build.result)

    init = read_init(build.init)
    if init and language == C and init.name not in [each.name for each in known]:  # C would call it unchecked
        raise InputError(f"--init: {where} declares no {init.name}; if a header does, add --flags='-include HEADER'")
    include = [f'#include "{where}"']
    has_main = any(each.name == UNUSED_MAIN for each in known)
    program = CProgram(
        plan=plan,
        init=init,
        all_digits=build.all_digits,
        setup_routines=[each.full_name for each in known if _may_set_up(each)],
        language=language,
        preamble=[f"#define main {UNUSED_MAIN}", *include, "#undef main"] if has_main else include,
    )
    source = program.shim_source([], call, init.with_limits(*LIMITS) if init else "")
    return _build_shim(program, source, context, build, tools)


def from_library(file: Path, name: str, build: Build, tools: Toolchain) -> CProgram:
    """Build the shim for a function in a built library, whose types --prototype gives.

    A static library is linked in. A shared one is opened by the worker, which hands the shim the function's
    address.
    """
    if not name.isidentifier():
        raise InputError(
            f"a library does not give C++ types; name its header: HEADER:{name} --library {shown(str(file))}"
        )
    if not build.prototype:
        raise InputError(
            f"a built library does not say what types {name} takes; add them, as in "
            "--prototype 'double(int,int,int,int,int,int)'"
        )
    returns, arguments = read_prototype(build.prototype)
    declaration = Declaration((), (), name, arguments)
    (routine,) = c_types.resolved(tools, C, STANDARD_TYPES, name, [(declaration, returns)])
    program = CProgram(
        plan=plan_for(_without_name_clash(routine), build.result),
        init=read_init(build.init),
        all_digits=build.all_digits,
        language=C,
    )
    returns, _, types = routine.prototype.removesuffix(")").partition("(")
    program.preamble = [f"{returns} {name}({types});"]
    pointers = [f"{returns} (*cg_verify_routine)({types});"]
    if init := program.init:
        if not (init_types := literal_types(init.arguments)):
            raise InputError("--init can pass only plain numbers to a built library, as in 'setup(200)'")
        program.preamble.append(f"void {init.name}({init_types});")
        pointers.append(f"void (*cg_verify_init)({init_types});")
    if file.suffix in (".a", ".o"):
        tools.add(file, None)
        source = program.shim_source(program.preamble, name, init.with_limits(*LIMITS) if init else "")
        return _build_shim(program, source, [], build, tools)
    start = init._replace(name="cg_verify_init").with_limits(*LIMITS) if init else ""
    exported = [f'__attribute__((visibility("default"))) {line}' for line in pointers]
    program.library = str(file.absolute() if file.exists() else file)
    linked = str(file) if file.exists() else f"-l:{file}"
    return _build_shim(program, program.shim_source(exported, "cg_verify_routine", start), [], build, tools, [linked])


def _build_shim(
    program: CProgram, source: str, context: list[str], build: Build, tools: Toolchain, libraries: Sequence[str] = ()
) -> CProgram:
    """Compile and link the shim with the user's other files, and record the results in `program`."""
    language = program.language
    suffix, names = language.suffixes[0], [program.plan.routine.name, *([program.init.name] if program.init else [])]
    tools.compile(
        language, [*context, tools.write(f"call{suffix}", source)], f"compile a call of {' and '.join(names)}"
    )
    add_sources([Path(name) for name in build.source], build, tools)
    program.shim, program.compiler = tools.link(), tools.describe(language)
    program.recipe = tools.recipe(f"repro{suffix}", language, libraries)
    return program
