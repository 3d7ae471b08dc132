"""What a check is asked to do."""

import math
import shlex
from dataclasses import dataclass, field, fields
from pathlib import Path

from cg_verify.check.own.reading import Own, read
from cg_verify.claims.first_edition import FIRST_EDITION
from cg_verify.claims.registry import PAPER, suite_named
from cg_verify.claims.suite import Suite
from cg_verify.errors import CLAIMS_KILOBYTES, DIGITS, SAMPLES, SWEEP_WEIGHT, InputError
from cg_verify.report.model import SECOND_RULES, Setting
from cg_verify.text import printable, read_text, shown_path

SAMPLES_OF_PAPER, SAMPLES_OF_OWN = 20, 500
WEIGHT_OF_RECOUPLING = 6
"""The default `max_weight` of that suite, whose statements have three weights or more."""


@dataclass(frozen=True)
class CheckSettings:
    """Everything that decides a check's results. The number of jobs is not among it."""

    only: tuple[str, ...] = ()
    max_weight: int = 12
    digits: int = 100
    seed: int = 0
    samples: int | None = None
    """By default SAMPLES_OF_PAPER, or SAMPLES_OF_OWN for a file of claims."""
    impl: str | None = None
    faults: bool = False
    claims: str | None = None
    timeout: float = 10.0
    """For one call of `impl`, in seconds."""
    suite: str = "paper"
    _claims_text: str | None = field(default=None, repr=False)
    """Read once, so that every worker judges the same identities."""
    _rules: int = SECOND_RULES

    def __post_init__(self) -> None:
        suite_named(self.suite)
        if not self.is_paper and self.impl is not None:
            raise InputError(f"--suite {self.suite} checks the reference, not --impl; audit other code with `audit`")
        if not self.is_paper and self.claims is not None:
            raise InputError(f"--claims takes the place of a suite, so it cannot go with --suite {self.suite}")
        if self.samples is None:
            object.__setattr__(self, "samples", SAMPLES_OF_PAPER if self.claims is None else SAMPLES_OF_OWN)
        if self.claims is not None and self.faults:
            raise InputError("--faults is for the paper's claims, not for --claims")
        if self.claims is not None and self._claims_text is None:
            object.__setattr__(self, "_claims_text", read_text(Path(self.claims), CLAIMS_KILOBYTES))
        for flag, value, least, limit in (
            ("--max-weight", self.max_weight, 0, SWEEP_WEIGHT),
            ("--digits", self.digits, 5, DIGITS),
            ("--samples", self.sample_count, 0, SAMPLES),
        ):
            if value < least:
                raise InputError(f"{flag} must be at least {least}, not {value}")
            limit.enforce(f"{flag} {value}", value)
        if not 0 < self.timeout < math.inf:
            raise InputError(f"--timeout must be a positive number of seconds, not {self.timeout:g}")
        if not 0 <= self.seed < 2**53:
            raise InputError(f"--seed must lie between 0 and 2^53 - 1, not {self.seed}")

    @property
    def is_paper(self) -> bool:
        """Whether the suite is the paper's, or a file of claims in its notation."""
        return self.suite == CheckSettings.suite

    @property
    def sample_count(self) -> int:
        return self.samples or 0

    @property
    def claims_name(self) -> str | None:
        return None if self.claims is None else shown_path(Path(self.claims))

    @property
    def own(self) -> Own | None:
        return None if self._claims_text is None else read(self._claims_text, str(self.claims_name), self.max_weight)

    @property
    def catalogue(self) -> Suite:
        """The claims that `only` chooses from."""
        if not self.is_paper:
            return suite_named(self.suite)
        if own := self.own:
            return own.suite
        return PAPER if self._rules == SECOND_RULES else FIRST_EDITION

    @property
    def impl_name(self) -> str | None:
        if self.impl is None:
            return None
        return shown_path(Path(self.impl)) if is_file_name(self.impl) else printable(self.impl)

    def as_data(self) -> dict[str, Setting]:
        data = {each.name: getattr(self, each.name) for each in fields(self) if not each.name.startswith("_")}
        if self.is_paper:  # as in the reports and baselines that were written before there was a choice
            del data["suite"]
        return data | {
            "only": list(self.only),
            "impl": self.impl_name,
            "claims": self.claims_name,
            "rules": self._rules,
        }

    def command(self) -> str:
        words = ["cg-verify", "check", *([] if self.is_paper else ["--suite", self.suite])]
        words += ["--only", ",".join(self.only)] if self.only else []
        for name in ("max_weight", "digits", "seed", "samples"):
            words += [f"--{name.replace('_', '-')}", str(getattr(self, name))]
        words += ["--claims", self.claims_name] if self.claims_name else []
        words += ["--impl", self.impl_name] if self.impl_name else []
        words += ["--timeout", f"{self.timeout:g}"] if self.impl and self.timeout != CheckSettings.timeout else []
        return shlex.join(words + ["--faults"] * self.faults)


def is_file_name(impl: str) -> bool:
    return impl.endswith(".py") or not all(part.isidentifier() for part in impl.split("."))
