"""What changed between two reports."""

from collections.abc import Iterator

from cg_verify.errors import InputError
from cg_verify.gate.baseline import is_cut_short
from cg_verify.gate.state import compare, differences, state_of
from cg_verify.report import wording
from cg_verify.report.model import Accuracy, Report, RouteResult, Verdict

NOTABLE = 2
"""An error must change by this factor to be mentioned."""


def _moved(old: Accuracy, new: Accuracy) -> bool:
    a, b = old.worst_absolute or 0, new.worst_absolute or 0
    return max(a, b) > max(NOTABLE * min(a, b), 1e-15) or old.failures != new.failures


def _accuracy(old: RouteResult, new: RouteResult) -> Iterator[str]:
    if old.trusted_j != new.trusted_j:
        was, now = ("none" if j is None else f"{j:g}" for j in (old.trusted_j, new.trusted_j))
        yield f"no wrong answer up to j = {now}, before {was}"
    was, now = (
        wording.share(sum(a.correctly_rounded for a in r.accuracy), sum(a.cases for a in r.accuracy))
        for r in (old, new)
    )
    if was != now:
        yield f"correctly rounded {now}, before {was}"
    before = {row.j: row for row in old.accuracy}
    for row in new.accuracy:
        if row.j in before and _moved(before[row.j], row):
            errors = (wording.figure(each.worst_absolute) for each in (row, before[row.j]))
            yield (
                "j <= {:g}: worst error {}, before {}".format(row.j, *errors)
                + f"; {row.failures:,} failures, before {before[row.j].failures:,}"
            )


def _behaviour(old: RouteResult, new: RouteResult) -> Iterator[str]:
    for rule, answers in new.forbidden_by_rule.items():
        if set(answers) != set(old.forbidden_by_rule.get(rule, answers)):
            now, before = " or ".join(answers), " or ".join(old.forbidden_by_rule[rule])
            yield f"forbidden labels ({rule}) give {now}, before {before}"


def diff(old: Report, new: Report) -> tuple[Verdict, dict[str, list[str]]]:
    """The verdict on the new report, and the changes by heading."""
    if old.kind != new.kind:
        raise InputError(f"the old report is of kind {old.kind} and the new one of kind {new.kind}")
    try:
        before, after = state_of(old), state_of(new)
    except ValueError as error:
        raise InputError(f"a report's list of failing cases is damaged: {error}") from None
    if changed := differences(before.settings, after.settings):
        raise InputError(f"the reports were made with different settings, so their cases differ: {changed}")
    changes = compare(before, after)
    gaps = changes.gaps or ["the new run was cut short"] * is_cut_short(new)
    pairs = [(a, b) for a in old.routes for b in new.routes if a.name == b.name and a.accuracy and b.accuracy]
    sections = {
        "Regressed": list(changes.regressions.values()),
        "No longer checked": gaps,
        "Fixed": [] if is_cut_short(new) else changes.fixes,
        "Changed": [f"{b.name}: {line}" for a, b in pairs for line in _behaviour(a, b)],
        "Accuracy": [f"{b.name}: {line}" for a, b in pairs for line in _accuracy(a, b)],
    }
    return "fail" if changes.regressions else "incomplete" if gaps else "pass", sections
