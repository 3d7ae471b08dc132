"""Running the system's compilers, and saying how a reader can do the same."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import pairwise
from pathlib import Path

from cg_verify.errors import InputError
from cg_verify.targets.native.build import CPP, FORTRAN, LANGUAGES, Build, C, Language, anchored, shown, split_words
from cg_verify.text import portable, printable

BUILD_SECONDS = 600
SHOWN_LINES = 20
UNUSED_MAIN = "unused_main"
WITHOUT_MAIN = "without_main.o"
FORTRAN_MAIN = b"_gfortran_set_args"
"""A symbol by which an object file shows that it has a Fortran main program."""
PRUNABLE = ("-ffunction-sections", "-fdata-sections")
OPTIONAL = ("-std=legacy", "-w", *PRUNABLE)
"""Flags of ours that gfortran has, and that another Fortran compiler may lack."""
IS_MAC = sys.platform == "darwin"
PRUNE = "-Wl,-dead_strip" if IS_MAC else "-Wl,--gc-sections"
"""Drops the routines that are never reached, so that what only they need may be missing."""

ADVICE = (
    (r"No space left|Disk quota exceeded", "Free some space, or set TMPDIR to a folder that has some."),
    (r"[Cc]annot open module file", "Add the file that defines that module with --source FILE."),
    (
        r"not found in module|is private",
        "What is private cannot be called from outside; make it public, or audit a routine that calls it.",
    ),
    (r"cannot find -l|library.*not found", "Install that library, or add its folder with --flags=-LFOLDER."),
    (r"[Uu]ndefined (reference|symbol)", "Add what defines it with --source FILE or --library NAME."),
    (r"No such file|file not found|open included file", "Add its folder with --flags=-IFOLDER."),
    (r"recompile with -fPIC", "Compile that file with -fPIC, or give its source with --source FILE."),
    (r"multiple definition", "Leave out the --source that repeats it."),
    (r"", "Correct that, or give what your own build uses with --flags, --source and --library."),
)


class BuildError(InputError):
    """A compiler or linker has failed."""


def compiler_for(language: Language) -> list[str]:
    """Find the compiler's command: from CC, CXX or FC if that is set, and else on the PATH."""
    chosen = split_words(language.variable, os.environ.get(language.variable, ""))
    for program, *words in [chosen] if chosen else [[name] for name in language.compilers]:
        if found := shutil.which(program):
            return [str(Path(found).absolute()), *words]
    advice = f"Install one, as with `apt install {language.package}`, or set {language.variable} to its command"
    if chosen:
        raise InputError(
            f"{language.variable} names the compiler {printable(chosen[0])}, which was not found. {advice}"
        )
    raise InputError(f"there is no {language.name} compiler: {language.compilers[0]} was not found. {advice}")


class Toolchain:
    """Compiles and links one target.

    It works in a scratch folder, so that nothing is left among the user's files and no stale module is read.
    """

    def __init__(self, target: str, build: Build, folder: Path) -> None:
        self._target, self._build, self.folder = target, build, folder
        self._objects: list[str] = []
        self._files: list[tuple[Path, Language | None]] = []
        """The user's files, in an order in which they can be built. One that is built already has no language."""
        self._languages: set[Language] = set()
        self._needs_pruning = False

    def write(self, name: str, text: str) -> Path:
        (self.folder / name).write_text(text, encoding="utf-8")
        return self.folder / name

    def _run(self, command: list[str], doing: str) -> str:
        """Run a command and return its output. `doing` completes the message "gcc could not ..."."""
        environment = os.environ | {"LC_ALL": "C", "TMPDIR": str(self.folder)}
        program = Path(command[0]).name
        try:
            done = subprocess.run(
                command, cwd=self.folder, env=environment, input="", capture_output=True, timeout=BUILD_SECONDS,
                encoding="utf-8", errors="replace", check=False,
            )  # fmt: skip
        except (OSError, ValueError) as error:
            raise InputError(f"cannot run {program}: {portable(str(error))}") from None
        except subprocess.TimeoutExpired:
            raise InputError(f"{program} did not {doing} within {BUILD_SECONDS} s; try --flags=-O0") from None
        if done.returncode == 0:
            return done.stdout
        message = (
            done.stderr.replace(f"{Path.cwd()}/", "").strip() or f"(nothing; it exited with code {done.returncode})"
        )
        advice = next(advice for pattern, advice in ADVICE if re.search(pattern, message))
        lines = [f"  {portable(line, 300)}" for line in message.splitlines() if line.strip()]
        if len(lines) > SHOWN_LINES:
            lines = [*lines[:SHOWN_LINES], "  ..."]
        raise BuildError("\n".join([f"{program} could not {doing}:", *lines, advice]))

    @cached_property
    def _unknown_to_fortran(self) -> set[str]:
        """Find which of our optional flags the compiler in FC refuses."""
        unknown: set[str] = set()
        for flag in OPTIONAL if os.environ.get(FORTRAN.variable) else ():
            try:
                self._run([*compiler_for(FORTRAN), flag, "-c", str(self.write("empty.f90", "end\n"))], "compile")
            except BuildError:
                unknown.add(flag)
        return unknown

    def _known(self, language: Language, flags: Sequence[str]) -> list[str]:
        """Keep those of our own flags that the language's compiler takes."""
        return [flag for flag in flags if language != FORTRAN or flag not in self._unknown_to_fortran]

    def _flags(self, language: Language) -> list[str]:
        words = [*self._known(language, language.flags), *self._build.words]
        return [word for word in words if not word.startswith("-std=") or _standard_of(word) == language]

    def run(self, language: Language, words: Sequence[str | Path], doing: str) -> str:
        """Run the compiler with the user's flags and then these words, and return what it prints."""
        flags = [anchored(word, Path.cwd()) for word in self._flags(language)]
        modules = [f"-I{Path.cwd()}"] if language == FORTRAN else []
        quiet = self._known(language, ["-w"])
        return self._run([*compiler_for(language), *flags, *modules, *quiet, *map(str, words)], doing)

    def compile(self, language: Language, words: Sequence[str | Path], doing: str) -> None:
        """Compile one object file, to be linked later."""
        name = f"{len(self._objects)}.o"
        self.run(language, ["-c", "-fPIC", *self._known(language, PRUNABLE), *words, "-o", name], doing)
        self._objects.append(name)
        self._languages.add(language)

    def add(self, file: Path, language: Language | None) -> None:
        """Add one of the user's files, and compile it unless it is built already."""
        if language is not None:
            rename = [] if language == FORTRAN else [f"-Dmain={UNUSED_MAIN}_{len(self._objects)}"]
            self.compile(language, [*rename, *file_words(file)], f"compile {shown(str(file))}")
        self._files.append((file, language))

    def _libraries(self) -> list[str]:
        names = list(self._build.library)
        if {CPP, FORTRAN} <= self._languages:
            names.append("stdc++")
        if self._linker == C:
            names.append("m")
        return [name if Path(name).is_file() and "." in name else f"-l{name.removeprefix('-l')}" for name in names]

    def _link_arguments(self, libraries: Sequence[str], write_path: Callable[[str], str]) -> list[str]:
        """List what follows the objects in a link. Shared libraries are found at run time where they are now."""
        flags, built = self._build.words, [str(file) for file, language in self._files if language is None]
        words = [*built, *libraries, *self._libraries(), *(word for word in flags if word.startswith("-l"))]
        if IS_MAC:  # Apple's linker has no -l:FILE
            words = [re.sub(r"^-l:lib(.+)\.(?:dylib|so)$", r"-l\1", word) for word in words]
        folders = [str(Path(word).parent) for word in words if re.fullmatch(r"[^-].*\.(so[.\d]*|dylib)", word)]
        folders += [word[2:] or after for word, after in pairwise([*flags, ""]) if word.startswith("-L")]
        return [*map(write_path, words), *(f"-Wl,-rpath,{write_path(folder)}" for folder in dict.fromkeys(folders))]

    @property
    def _linker(self) -> Language:
        """The language whose compiler links: Fortran before C++ before C."""
        return [language for language in LANGUAGES if language in self._languages][-1]

    def link(self) -> Path:
        """Link a shared library that exports only our entry points, so that a routine named `gamma` is not libm's."""
        if IS_MAC:
            hiding = ["-Wl,-exported_symbol,_cg_verify_*"]
        else:
            self.write("exports", "{ global: cg_verify_*; local: *; };\n")
            hiding = ["-Wl,--version-script=exports,--no-undefined,--no-as-needed"]
        user_words = self._link_arguments([], lambda word: anchored(word, Path.cwd()))
        words = ["-shared", *hiding, *self._objects, *user_words, "-o", "routine.so"]
        try:
            self.run(self._linker, words, f"link {self._target}")
        except BuildError:
            self.run(self._linker, [*words, PRUNE], f"link {self._target}")
            self._needs_pruning = True
        return self.folder / "routine.so"

    def _shown_command(self, language: Language, words: Sequence[str]) -> str:
        """Write a compiler's command line for a reader, with no absolute path."""
        program, *own = compiler_for(language)
        flags = [word for word in self._flags(language) if not word.startswith("-l")]
        if self._needs_pruning:
            flags += self._known(language, PRUNABLE)
        return shlex.join([Path(program).name, *map(shown, [*own, *flags, *words])])

    def recipe(self, main: str, language: Language, libraries: Sequence[str] = ()) -> str:
        """Write the shell commands that build a reproducer and run it."""
        steps, objects = [], []
        for each in LANGUAGES:
            files = [file for file, its_language in self._files if its_language == each]
            rename = [f"-Dmain={UNUSED_MAIN}"] if each != FORTRAN and any(map(_mentions_main, files)) else []
            if files:
                steps.append(
                    self._shown_command(each, ["-c", *rename, *(w for f in files for w in file_words(f, False))])
                )
                objects += [f"{file.stem}.o" for file in files]
        has_main = any(FORTRAN_MAIN in (self.folder / name).read_bytes() for name in self._objects)
        if has_main and IS_MAC:  # Apple's linker allows no second main program, but can hide the user's
            steps.append(shlex.join(["ld", "-r", *objects, "-unexported_symbol", "_main", "-o", WITHOUT_MAIN]))
            objects = [WITHOUT_MAIN]
        if self._linker != language:
            steps.append(self._shown_command(language, ["-c", main]))
            main = f"{Path(main).stem}.o"
        words = [main, *objects, *self._link_arguments(libraries, shown)]
        if "-ffixed-form" in self._build.words:
            words.insert(0, "-ffree-form")
        if has_main and not IS_MAC:
            words.append("-Wl,-z,muldefs")  # the reproducer's main program takes the place of the user's
        if self._needs_pruning:
            words.append(PRUNE)
        steps.append(self._shown_command(self._linker, words))
        return " && ".join([*steps, "./a.out"])

    def describe(self, language: Language) -> str:
        """Return the compiler's version and flags, for the report."""
        version = self._run([*compiler_for(language), "--version"], "give its version").partition("\n")[0]
        return f"{portable(version, 100)}, {shlex.join(map(shown, self._flags(language)))}"


def _standard_of(flag: str) -> Language:
    """Return the language that a flag such as -std=c++17 is for. Other compilers may refuse it."""
    if "++" in flag:
        return CPP
    return FORTRAN if re.fullmatch(r"-std=(f\d+|gnu|legacy)", flag) else C


def _mentions_main(file: Path) -> bool:
    return bool(re.search(rb"\bmain\s*\(", file.read_bytes()))


def file_words(file: Path, absolute: bool = True) -> list[str]:
    """Return the compiler's arguments for a file. gfortran must be told what the suffix .f77 means."""
    name = str(file.absolute() if absolute else file)
    return ["-x", "f77", name, "-x", "none"] if file.suffix.lower() == ".f77" else [name]
