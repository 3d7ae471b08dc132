"""Running the system's compilers, and saying how a reader can do the same."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Callable, Sequence
from itertools import pairwise
from pathlib import Path

from cg_verify.errors import InputError
from cg_verify.targets.native.build import CPP, FORTRAN, LANGUAGES, Build, C, Language, anchored, shown, split_words
from cg_verify.text import portable, printable

BUILD_SECONDS = 600
SHOWN_LINES = 20
UNUSED_MAIN = "unused_main"
FORTRAN_MAIN = b"_gfortran_set_args"
"""Only a main program calls this."""
PRUNABLE = ("-ffunction-sections", "-fdata-sections")
IS_MAC = sys.platform == "darwin"
PRUNE = "-Wl,-dead_strip" if IS_MAC else "-Wl,--gc-sections"
"""Drops the routines that are never reached, so that what only they need may be missing."""

ADVICE = (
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
    """A compiler has refused."""


def compiler_for(language: Language) -> list[str]:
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
    """Works in a scratch folder, so that nothing is left among the user's files and no stale module is read."""

    def __init__(self, target: str, build: Build, folder: Path) -> None:
        self._target, self._build, self.folder = target, build, folder
        self._objects: list[str] = []
        self._files: list[tuple[Path, Language | None]] = []
        """The user's, in an order in which they can be built. Those that are built already have no language."""
        self._languages: set[Language] = set()
        self._needs_pruning = False

    def write(self, name: str, text: str) -> Path:
        (self.folder / name).write_text(text, encoding="utf-8")
        return self.folder / name

    def _run(self, command: list[str], doing: str) -> str:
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
        said = done.stderr.replace(f"{Path.cwd()}/", "").strip() or f"(nothing; it exited with code {done.returncode})"
        advice = next(advice for pattern, advice in ADVICE if re.search(pattern, said))
        lines = [f"  {portable(line, 300)}" for line in said.splitlines() if line.strip()]
        cut = ["  ..."] * (len(lines) > SHOWN_LINES)
        raise BuildError("\n".join([f"{program} could not {doing}:", *lines[:SHOWN_LINES], *cut, advice]))

    def _flags(self, language: Language) -> list[str]:
        words = [*language.flags, *self._build.words]
        return [word for word in words if not word.startswith("-std=") or _standard_of(word) == language]

    def run(self, language: Language, words: Sequence[str | Path], doing: str) -> str:
        """What the compiler prints, given the user's flags and then these words."""
        flags = [anchored(word, Path.cwd()) for word in self._flags(language)]
        modules = [f"-I{Path.cwd()}"] * (language == FORTRAN)
        return self._run([*compiler_for(language), *flags, *modules, "-w", *map(str, words)], doing)

    def compile(self, language: Language, words: Sequence[str | Path], doing: str) -> None:
        name = f"{len(self._objects)}.o"
        self.run(language, ["-c", "-fPIC", *PRUNABLE, *words, "-o", name], doing)
        self._objects.append(name)
        self._languages.add(language)

    def add(self, file: Path, language: Language | None) -> None:
        """One of the user's files."""
        if language is not None:
            rename = [] if language == FORTRAN else [f"-Dmain={UNUSED_MAIN}_{len(self._objects)}"]
            self.compile(language, [*rename, *file_words(file)], f"compile {shown(str(file))}")
        self._files.append((file, language))

    def _libraries(self) -> list[str]:
        names = [*self._build.library, *["stdc++"] * ({CPP, FORTRAN} <= self._languages), *["m"] * (self._linker == C)]
        return [name if Path(name).is_file() and "." in name else f"-l{name.removeprefix('-l')}" for name in names]

    def _linking(self, libraries: Sequence[str], placed: Callable[[str], str]) -> list[str]:
        """What follows the objects. Shared libraries are found again at run time where they were found now."""
        flags, built = self._build.words, [str(file) for file, language in self._files if language is None]
        words = [*built, *libraries, *self._libraries(), *(word for word in flags if word.startswith("-l"))]
        folders = [str(Path(word).parent) for word in words if re.fullmatch(r"[^-].*\.(so[.\d]*|dylib)", word)]
        folders += [word[2:] or after for word, after in pairwise([*flags, ""]) if word.startswith("-L")]
        return [*map(placed, words), *(f"-Wl,-rpath,{placed(folder)}" for folder in dict.fromkeys(folders))]

    @property
    def _linker(self) -> Language:
        return [language for language in LANGUAGES if language in self._languages][-1]

    def link(self) -> Path:
        """A shared library that shows only our own entry points, so that a routine named `gamma` is not libm's."""
        if IS_MAC:
            hiding = ["-Wl,-exported_symbol,_cg_verify_*"]
        else:
            self.write("exports", "{ global: cg_verify_*; local: *; };\n")
            hiding = ["-Wl,--version-script=exports,--no-undefined,--no-as-needed"]
        theirs = self._linking([], lambda word: anchored(word, Path.cwd()))
        words = ["-shared", *hiding, *self._objects, *theirs, "-o", "routine.so"]
        try:
            self.run(self._linker, words, f"link {self._target}")
        except BuildError:
            self.run(self._linker, [*words, PRUNE], f"link {self._target}")
            self._needs_pruning = True
        return self.folder / "routine.so"

    def _shown(self, language: Language, words: Sequence[str]) -> str:
        program, *own = compiler_for(language)
        flags = [word for word in self._flags(language) if not word.startswith("-l")]
        return shlex.join([Path(program).name, *map(shown, [*own, *flags, *PRUNABLE * self._needs_pruning, *words])])

    def recipe(self, main: str, language: Language, libraries: Sequence[str] = ()) -> str:
        """The commands that build a reproducer and run it."""
        steps, objects = [], []
        for each in LANGUAGES:
            files = [file for file, its_language in self._files if its_language == each]
            rename = [f"-Dmain={UNUSED_MAIN}"] * (each != FORTRAN and any(map(_mentions_main, files)))
            if files:
                steps.append(self._shown(each, ["-c", *rename, *(w for f in files for w in file_words(f, False))]))
                objects += [f"{file.stem}.o" for file in files]
        if self._linker != language:
            steps.append(self._shown(language, ["-c", main]))
            main = f"{Path(main).stem}.o"
        has_main = any(FORTRAN_MAIN in (self.folder / name).read_bytes() for name in self._objects)
        extra = ["-Wl,-z,muldefs"] * has_main + [PRUNE] * self._needs_pruning
        free = ["-ffree-form"] * ("-ffixed-form" in self._build.words)
        steps.append(self._shown(self._linker, [*free, main, *objects, *self._linking(libraries, shown), *extra]))
        return " && ".join([*steps, "./a.out"])

    def describe(self, language: Language) -> str:
        version = self._run([*compiler_for(language), "--version"], "give its version").partition("\n")[0]
        return f"{portable(version, 100)}, {shlex.join(map(shown, self._flags(language)))}"


def _standard_of(flag: str) -> Language:
    """The language that a flag such as -std=c++17 is for. Other compilers may refuse it."""
    if "++" in flag:
        return CPP
    return FORTRAN if re.fullmatch(r"-std=(f\d+|gnu|legacy)", flag) else C


def _mentions_main(file: Path) -> bool:
    return bool(re.search(rb"\bmain\s*\(", file.read_bytes()))


def file_words(file: Path, absolute: bool = True) -> list[str]:
    """A file as a compiler's arguments. gfortran does not know the suffix .f77."""
    name = str(file.absolute() if absolute else file)
    return ["-x", "f77", name, "-x", "none"] if file.suffix.lower() == ".f77" else [name]
