"""What an audit is asked to do."""

import math
import shlex
from dataclasses import dataclass, fields
from pathlib import Path

from cg_verify.audit.judge.tolerance import DEFAULTS, Tolerance, Tolerances
from cg_verify.errors import AUDIT_J, DEPTH, SAMPLES, InputError
from cg_verify.reference.coupling import NAMES
from cg_verify.reference.labels import doubled
from cg_verify.report.model import Setting
from cg_verify.symbols.condition import Condition, parse
from cg_verify.symbols.conventions import Convention
from cg_verify.symbols.region import Where
from cg_verify.symbols.registry import LABEL_ALIASES, LABEL_NAMES, QUANTITIES, SYMBOLS
from cg_verify.symbols.signatures import AXES, Declared
from cg_verify.tables.cells import read_heading
from cg_verify.targets.client import Timeouts
from cg_verify.targets.native.build import OPTIONS, Build, anchored, shown, split_target, split_words
from cg_verify.text import portable

CASE_SET = 1
"""Baselines refer to cases by number. Any change to the cases or their order needs a new case set."""

MAX_J = SYMBOLS["cg"].default_max_j
BUDGET, TIME_LIMIT = 60.0, 900.0
LIMIT_OVER_BUDGET = 1.5
"""The default time limit gives way to a long budget, and leaves this much room for a last round."""
ROUNDING_MATTERS_BELOW = 1e-13
"""The relative tolerance of which rounding to a double takes up a thousandth."""

CHOICES = {
    "quantity": QUANTITIES,
    "labels": ("plain", "doubled"),
    "spins": ("integers", "halves"),
    "values": ("plain", "signed-squares"),
    "m_order": ("ascending", "descending"),
    "basis": ("complex", "real"),
    "precision": tuple(DEFAULTS),
}


def _largest_j(given: float | str) -> float:
    """Reads --max-j.

    >>> _largest_j("7/2"), _largest_j(3.0)
    (3.5, 3)
    """
    if (twice := doubled("--max-j", given, AUDIT_J)) <= 0:
        raise InputError(f"--max-j must be a positive number, not {given}")
    return twice / 2 if twice & 1 else twice // 2


@dataclass(frozen=True)
class AuditSettings:
    """Everything that decides an audit's results. None means "detect it" or "the default"."""

    target: str | None = None
    command: str | None = None
    python: str | None = None
    install: tuple[str, ...] = ()
    route: tuple[str, ...] = ()
    max_j: float | str | None = None
    samples: int = 500
    seed: int = 0
    atol: float | None = None
    rtol: float | None = None
    precision: str | None = None
    order: str | None = None
    labels: str | None = None
    spins: str | None = None
    quantity: str | None = None
    convention: str | None = None
    values: str | None = None
    columns: str | None = None
    timeout: float = 10.0
    startup_timeout: float = 120.0
    time_limit: float = TIME_LIMIT
    memory_limit: int = 4096
    max_restarts: int = 50
    budget: float | None = None
    depth: int | None = None
    strict: bool = False
    axes: str | None = None
    m_order: str | None = None
    basis: str | None = None
    source: tuple[str, ...] = ()
    flags: str | None = None
    library: tuple[str, ...] = ()
    init: str | None = None
    prototype: str | None = None
    result: str | None = None
    where: str | None = None
    batches: int | None = None
    shrink: int | None = None

    def __post_init__(self) -> None:
        if (self.target is None) == (self.command is None):
            raise InputError(
                "give one target or more: a library's name, module:function, file.py:function, a table or --command"
            )
        if self.command is not None and (self.python or self.install):
            raise InputError("--python and --install are for Python targets, not for --command")
        for name in options_not_for(self.target):
            if getattr(self, name):
                raise InputError(f"{flag(name)} is for a routine in C, C++ or Fortran, named as in cg.f90:cleb")
        if self.max_j is not None:
            object.__setattr__(self, "max_j", _largest_j(self.max_j))
        for name in ("samples", "timeout", "startup_timeout", "time_limit", "memory_limit", "max_restarts"):
            if not 0 < getattr(self, name) < math.inf:
                raise InputError(f"{flag(name)} must be a positive number, not {getattr(self, name)}")
        if self.budget is not None and self.depth is not None:
            raise InputError("give --budget or --depth, not both")
        if not 0 <= (self.budget or 0) < math.inf:
            raise InputError(f"--budget must be a number of seconds, not {self.budget}")
        if self.depth is not None and (self.depth < 1 or self.depth % 1):
            raise InputError(f"--depth must be a whole number, at least 1, not {self.depth}")
        for name in ("batches", "shrink"):
            if (count := getattr(self, name)) is not None and (count < 0 or count % 1):
                raise InputError(f"{flag(name)} must be a whole number, at least 0, not {count}")
            if count is not None and self.depth is None:
                raise InputError(f"{flag(name)} says where a run stops within a depth, so it needs --depth")
        DEPTH.enforce(f"--depth {self.depth}", self.depth or 1)
        for name in ("atol", "rtol"):
            if not 0 <= (getattr(self, name) or 0) < 1:
                raise InputError(f"{flag(name)} must be at least 0 and less than 1, not {getattr(self, name)}")
        for name, choices in CHOICES.items():
            if getattr(self, name) not in (None, *choices):
                raise InputError(
                    f"{flag(name)} must be {', '.join(choices[:-1])} or {choices[-1]}, not {getattr(self, name)!r}"
                )
        if not 0 <= self.seed < 2**53:
            raise InputError(f"--seed must lie between 0 and 2^53 - 1, not {self.seed}")
        SAMPLES.enforce(f"--samples {self.samples}", self.samples)
        if self.convention is not None:
            object.__setattr__(self, "convention", str(Convention.parse(self.convention)))
        if self.where is not None:
            object.__setattr__(self, "where", parse(self.where).text)
        if self.order is not None:
            names = [LABEL_ALIASES.get(name, name) for name in self.order.lower().replace(",", " ").split()]
            if not names or not set(names) <= set(LABEL_NAMES) or len(set(names)) < len(names):
                raise InputError(
                    f"--order {self.order!r} must list labels from {','.join(NAMES)} or j1 to j9, each at most once"
                )
            object.__setattr__(self, "order", ",".join(names))

        for name in self.columns.split(",") if self.columns is not None else ():
            if not read_heading(name).role:
                raise InputError(f"--columns: {name!r} is none of {', '.join(NAMES)}, value, square and skip")
        if self.axes is not None:
            axes = [LABEL_ALIASES.get(name, name) for name in self.axes.lower().replace(",", " ").split()]
            if tuple(axes) not in AXES:
                raise InputError(f"--axes {self.axes!r} is none of {' '.join(map(','.join, AXES))}")
            object.__setattr__(self, "axes", ",".join(axes))
        if self.basis == "real" and self.quantity == "3j":
            raise InputError("--basis real has no 3j symbols; for tensors of norm 1, give --convention '1/sqrt(2J+1)'")

    @property
    def condition(self) -> Condition | None:
        return None if self.where is None else parse(self.where)

    @property
    def region(self) -> Where | None:
        """What `--where` and `--max-j` together ask about."""
        if self.condition is None:
            return None
        return Where(self.condition, None if self.max_j is None else self.max_two_j)

    @property
    def declared(self) -> Declared:
        return Declared(*(getattr(self, name) for name in Declared._fields))

    @property
    def max_two_j(self) -> int:
        """Twice the largest j."""
        return doubled("--max-j", self.max_j or MAX_J)

    @property
    def has_build_options(self) -> bool:
        return any(getattr(self, name) for name in OPTIONS)

    @property
    def build(self) -> Build:
        build = Build(*(getattr(self, name) for name in OPTIONS))
        return build._replace(all_digits=self.tolerance().rtol < ROUNDING_MATTERS_BELOW)

    def tolerance(self, single: bool = False) -> Tolerance:
        precision = self.precision or ("single" if single else "double")
        atol, rtol = DEFAULTS[precision]
        return Tolerance(
            atol if self.atol is None else self.atol, rtol if self.rtol is None else self.rtol, precision == "single"
        )

    def tolerances(self, single: bool) -> Tolerances:
        """The tolerances of a route, which may declare single precision."""
        return Tolerances(self.tolerance(single), self.tolerance(single=True))

    def timeouts(self, deadline: float = math.inf) -> Timeouts:
        """The limits on the time and the memory of a target's processes."""
        return Timeouts(self.timeout, self.startup_timeout, self.memory_limit, deadline)

    @property
    def seconds_in_all(self) -> float:
        """The time limit of the whole audit."""
        if self.time_limit != TIME_LIMIT:
            return self.time_limit
        return max(TIME_LIMIT, LIMIT_OVER_BUDGET * (self.budget or 0))

    @property
    def seconds_to_search(self) -> float:
        return min(BUDGET if self.budget is None else self.budget, self.seconds_in_all)

    def as_data(self, target: str) -> dict[str, Setting]:
        """The settings with no path of this machine. `target` is the target as the report names it."""
        data = {field.name: getattr(self, field.name) for field in fields(self)}
        data["command" if self.command else "target"] = target
        return data | {
            "max_j": self.max_j or MAX_J,
            "python": self.python and "PYTHON",
            "install": [portable(requirement) for requirement in self.install],
            "route": list(self.route),
            "source": list(map(shown, self.source)),
            "flags": self.flags and shlex.join(map(shown, self.build.words)),
            "library": list(map(shown, self.library)),
            "init": self.init and portable(self.init),
            "case_set": CASE_SET,
        }

    def command_line(self, *targets: str) -> str:
        data, words = self.as_data(targets[0]), ["cg-verify", "audit", *([] if self.command else targets)]
        for field in fields(self)[1:]:
            value = data[field.name]
            if value is True:
                words.append(flag(field.name))
            elif getattr(self, field.name) != field.default:
                for item in value if isinstance(value, list) else [value]:
                    words += [flag(field.name), str(item)]
        return shlex.join(words)


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def options_not_for(*targets: str | None) -> tuple[str, ...]:
    """The settings for building that make sense for none of these targets."""
    return () if any(split_target(target or "") for target in targets) else OPTIONS


def flags_from(folder: Path, flags: str) -> str:
    """Compiler flags whose paths start from this folder."""
    return shlex.join(anchored(word, folder) for word in split_words("flags", flags))
