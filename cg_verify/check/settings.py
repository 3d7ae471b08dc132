"""What a check is asked to do."""

import shlex
from dataclasses import dataclass, fields
from pathlib import Path

from cg_verify.errors import DIGITS, SAMPLES, SWEEP_WEIGHT, InputError
from cg_verify.report.model import Setting
from cg_verify.text import printable, shown_path


@dataclass(frozen=True)
class CheckSettings:
    """Everything that decides a check's results. The number of jobs is not among it."""

    only: tuple[str, ...] = ()
    max_weight: int = 12
    digits: int = 100
    seed: int = 0
    samples: int = 20
    impl: str | None = None
    faults: bool = False

    def __post_init__(self) -> None:
        for flag, value, least, limit in (
            ("--max-weight", self.max_weight, 0, SWEEP_WEIGHT),
            ("--digits", self.digits, 5, DIGITS),
            ("--samples", self.samples, 0, SAMPLES),
        ):
            if value < least:
                raise InputError(f"{flag} must be at least {least}, not {value}")
            limit.enforce(f"{flag} {value}", value)
        if not 0 <= self.seed < 2**53:
            raise InputError(f"--seed must lie between 0 and 2^53 - 1, not {self.seed}")

    @property
    def impl_name(self) -> str | None:
        if self.impl is None:
            return None
        return shown_path(Path(self.impl)) if is_file_name(self.impl) else printable(self.impl)

    def as_data(self) -> dict[str, Setting]:
        data = {field.name: getattr(self, field.name) for field in fields(self)}
        return data | {"only": list(self.only), "impl": self.impl_name}

    def command(self) -> str:
        words = ["cg-verify", "check", *(["--only", ",".join(self.only)] if self.only else [])]
        for name in ("max_weight", "digits", "seed", "samples"):
            words += [f"--{name.replace('_', '-')}", str(getattr(self, name))]
        words += ["--impl", self.impl_name] if self.impl_name else []
        return shlex.join(words + ["--faults"] * self.faults)


def is_file_name(impl: str) -> bool:
    return impl.endswith(".py") or not all(part.isidentifier() for part in impl.split("."))
