"""What is new, what is worse and what is fixed, from one run's state to another's."""

from collections.abc import Iterator
from typing import NamedTuple

from msgspec.structs import replace

from cg_verify.gate.state import Known, State
from cg_verify.report import numbering
from cg_verify.report.model import FORBIDDEN_CHECKS, FORBIDDEN_LARGE, SEARCH, VALID_CHECKS
from cg_verify.report.wording import figure
from cg_verify.text import counted

WORSE = 9.8
"""Tenfold, less what the recording of errors rounds off."""
SEARCHED = {SEARCH: VALID_CHECKS, FORBIDDEN_LARGE: FORBIDDEN_CHECKS}
"""Checks whose cases follow the library's answers, each with the checks that can find the same failures."""

Key = tuple[str, str, str]


class Changes(NamedTuple):
    regressions: dict[Key, str]
    fixes: list[str]
    gaps: list[str]
    """What was checked before and is not now."""


def _cases_only_in(one: Known, other: Known) -> int:
    if one.check in (*SEARCHED, "remarks"):
        return 0
    more = max(0, one.failures - other.failures)
    if one.cases and other.cases:
        return max(more, len(numbering.unpack(one.cases) - numbering.unpack(other.cases)))
    return more


def _counterpart(new: Known, before: dict[Key, Known]) -> Known | None:
    """A search asks for other cases once any answer changes. So it is held against all that was known of its kind."""
    if new.check not in SEARCHED:
        return before.get(new.key)
    alike = [before[key] for check in SEARCHED[new.check] if (key := (new.route, check, new.kind)) in before]
    if not alike:
        return None
    return replace(
        min(alike, key=lambda entry: entry.from_j or 0),
        worst_error=max(entry.worst_error or 0 for entry in alike),
        gross=any(entry.gross for entry in alike),
    )


def _worsening(old: Known, new: Known) -> str | None:
    """A baseline without sizes has nothing to compare."""
    if old.errors and new.errors:
        before, after = (numbering.unpack_sizes(entry.cases, entry.errors) for entry in (old, new))
        pairs = [(before[number], size) for number, size in after.items() if number in before]
        grown = [(a, b) for a, b in pairs if a.level and b.error >= WORSE * a.error]
        if grown:
            a, b = max(grown, key=lambda pair: pair[1].level - pair[0].level)
            growth = f"from {figure(a.error)} to {figure(b.error)}"
            return f"{counted(len(grown), 'known failure')} grew tenfold or more, one {growth}"
        if turned := sum(b.gross and not a.gross for a, b in pairs):
            return f"{counted(turned, 'known failure')} turned gross"
        return None
    if old.worst_error and new.worst_error and new.worst_error >= WORSE * old.worst_error:
        return f"the worst error grew from {figure(old.worst_error)} to {figure(new.worst_error)}"
    return "known failures turned gross" if new.gross and old.gross is False else None


def _regression(old: Known | None, new: Known) -> str | None:
    if new.claims:
        claims = [claim for claim in new.claims if old is None or claim not in old.claims]
        return f"{'now also' if old else 'new, in'} {', '.join(claims)}" if claims else None
    if old is None or old.convention != new.convention:
        error = f", with errors up to {figure(new.worst_error)}" if new.worst_error else ""
        return f"new, {counted(new.failures, 'case')}, such as {new.example}{error}"
    if new.from_j is not None and old.from_j is not None and new.from_j < old.from_j:
        return f"now from j = {new.from_j:g} instead of {old.from_j:g}, at {new.example}"
    added = _cases_only_in(new, old)
    reasons = [_worsening(old, new), f"{counted(added, 'case')} that did not fail before" if added else None]
    return "; ".join(filter(None, reasons)) or None


def _fixes(entry: Known, after: dict[Key, Known]) -> Iterator[str]:
    now = after.get(entry.key)
    if now is None:
        if not any((entry.route, check, entry.kind) in after for check in SEARCHED.get(entry.check, ())):
            yield "no longer fails" + (f" (it began at j = {entry.from_j:g})" if entry.from_j else "")
    elif claims := [claim for claim in entry.claims if claim not in now.claims]:
        yield f"no longer {', '.join(claims)}"
    elif not entry.claims and (gone := _cases_only_in(entry, now)):
        yield f"{gone:,} of {counted(entry.failures, 'case')} no longer fail"


def compare(old: State, new: State) -> Changes:
    before, after = ({entry.key: entry for entry in state.known} for state in (old, new))
    regressions = {
        key: f"{e.name}: {why}" for key, e in after.items() if (why := _regression(_counterpart(e, before), e))
    }
    if not all(new.routes.values()):  # the time ran out before any route was read
        return Changes(regressions, [], ["the target was not called"])
    for name, reading in old.routes.items():
        if reading and new.routes.get(name) != reading:
            now = f"is now read as: {new.routes[name]}; before: {reading}" if name in new.routes else "is gone"
            regressions[name, "", ""] = f"{name} {now}"
    gaps = [
        f"{check}: {counted(count, 'case')} not run, where before there were {old.not_run.get(check, 0):,}"
        for check, count in new.not_run.items()
        if count > old.not_run.get(check, 0)
    ]
    # A case that was not run has not been seen to pass. Where a check has regressed, its failures may only have
    # changed their kind; and theorems can come to hold on values that are all the more wrong.
    regressed = {(route, check) for route, check, _ in regressions}
    regressed |= {(route, "theorems") for route, check in regressed if check in VALID_CHECKS}
    fixes = [
        f"{entry.name}: {fix}"
        for entry in old.known
        if not gaps and not regressed & {(entry.route, ""), (entry.route, entry.check)}
        for fix in _fixes(entry, after)
    ]
    return Changes(regressions, fixes, gaps)
