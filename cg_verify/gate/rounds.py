"""What a baseline keeps of the rounds after the first, whose failures are too many to list.

It keeps a tally of each round, and a few failing cases with their errors, which are called witnesses.
"""

from collections.abc import Iterable
from typing import NamedTuple

from cg_verify.report.model import Finding


class Tally(NamedTuple):
    """The counts and the worst errors of the failures of one kind in one round."""

    failures: int = 0
    gross: int = 0
    worst: float = 0.0
    worst_not_gross: float = 0.0

    def merged(self, other: "Tally") -> "Tally":
        return Tally(
            self.failures + other.failures,
            self.gross + other.gross,
            max(self.worst, other.worst),
            max(self.worst_not_gross, other.worst_not_gross),
        )


def pack_rounds(findings: Iterable[Finding]) -> str:
    """Write one line for each round: its depth, then its tally.

    Failures met while shrinking an example have depth 0. They belong to no round, and are left out.
    """
    tallies: dict[int, Tally] = {}
    for finding in findings:
        for stage in finding.stages:
            error = stage.worst_error or 0
            if finding.gross:
                added = Tally(stage.failures, gross=stage.failures, worst=error)
            else:
                added = Tally(stage.failures, worst=error, worst_not_gross=error)
            tallies[stage.depth] = tallies.get(stage.depth, Tally()).merged(added)
    return "\n".join("{} {} {} {:.3e} {:.3e}".format(depth, *tallies[depth]) for depth in sorted(tallies) if depth)


def unpack_rounds(text: str) -> dict[int, Tally]:
    """Read the tally of each depth. Raises ValueError if the text is damaged.

    >>> unpack_rounds("2 40 1 5e-01 2e-07")
    {2: Tally(failures=40, gross=1, worst=0.5, worst_not_gross=2e-07)}
    """
    return {
        int(depth): Tally(int(failures), int(gross), float(worst), float(not_gross))
        for depth, failures, gross, worst, not_gross in map(str.split, text.splitlines())
    }


def pack_witnesses(findings: Iterable[Finding]) -> str:
    """Write one line for the smallest example of each bug, and one for the worst."""
    examples = (example for finding in findings for example in (finding.example, finding.worst) if example)
    return "\n".join(sorted({f"{example.case} {example.error:.3e}" for example in examples if example.error}))


def unpack_witnesses(text: str) -> dict[str, float]:
    """Read the error of each witness. Raises ValueError if the text is damaged.

    >>> unpack_witnesses("<9 0, 1 0 | 8 0> 4.8e-07")
    {'<9 0, 1 0 | 8 0>': 4.8e-07}
    """
    return {case: float(error) for case, _, error in (line.rpartition(" ") for line in text.splitlines())}
