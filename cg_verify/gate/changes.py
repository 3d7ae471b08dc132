"""What is new, what is worse and what is fixed, from one run's state to another's."""

from collections.abc import Iterator
from typing import NamedTuple

from cg_verify.gate import growth
from cg_verify.gate.searches import SEARCHED, Searches, planned_cases
from cg_verify.gate.state import WITHOUT_CASES, Key, Known, State
from cg_verify.report import numbering
from cg_verify.report.model import VALID_CHECKS
from cg_verify.report.wording import figure
from cg_verify.text import counted


class Changes(NamedTuple):
    regressions: dict[Key, str]
    fixes: list[str]
    gaps: list[str]
    """What was checked before and is not now."""
    doubts: list[str]
    """Failures that may have been there before, at cases that were not asked then."""


class Change(NamedTuple):
    text: str
    is_certain: bool = True


def _cases_only_in(one: Known, other: Known) -> int:
    if one.check in SEARCHED + WITHOUT_CASES:
        return 0
    more = max(0, one.failures - other.failures)
    if not (one.cases and other.cases):
        return more
    only = len(planned_cases(one) - numbering.unpack(other.cases))
    return only if one.check == "ladder" and one.errors else max(more, only)


def _lower_starts(old: Known, new: Known) -> Iterator[tuple[str, float, float]]:
    for what, before, after in (("now", old.from_j, new.from_j), ("now gross", old.gross_from_j, new.gross_from_j)):
        if before is not None and after is not None and after < before:
            where = f", at {new.example}" if after == new.from_j else ""
            yield f"{what} from j = {after:g} instead of {before:g}{where}", before, after


def _changes(old: Known | None, new: Known, searches: Searches) -> Iterator[Change]:
    """For the worse, the most telling first."""
    if new.claims:
        if claims := [claim for claim in new.claims if old is None or claim not in old.claims]:
            # Theorems follow from the values. Mending some of those can break a symmetry that the wrong ones kept.
            yield Change(f"{'now also' if old else 'new, in'} {', '.join(claims)}", not searches.is_forgiving)
        return
    is_searched = searches.covers(new)
    old = searches.counterpart(new) if is_searched else old
    if old is None or old.convention != new.convention:
        error = f", with errors up to {figure(new.worst_error)}" if new.worst_error else ""
        text = f"new, {counted(new.failures, 'case')}, such as {new.example}{error}"
        yield Change(text, not (is_searched and searches.is_uncovered(new)))
        return
    if reason := searches.growth(old, new) if is_searched else growth.of_fixed_cases(old, new):
        yield Change(reason)
    for text, before, after in _lower_starts(old, new):
        yield Change(text, not searches.may_start_lower(before, after))
    if not is_searched and (added := _cases_only_in(new, old)):
        yield Change(f"{counted(added, 'case')} that did not fail before")


def _fixes(entry: Known, now: Known | None, searches: Searches) -> Iterator[str]:
    start = f" (it began at j = {entry.from_j:g})" if entry.from_j else ""
    if searches.covers(entry):
        if not searches.persists(entry):
            yield f"no longer found{start}"
    elif now is None:
        yield f"no longer fails{start}"
    elif claims := [claim for claim in entry.claims if claim not in now.claims]:
        yield f"no longer {', '.join(claims)}"
    elif not entry.claims and (gone := _cases_only_in(entry, now)):
        yield f"{gone:,} of {counted(entry.failures, 'case')} no longer fail"


def _worsened(old: State, new: State, searches: dict[str, Searches]) -> tuple[dict[Key, str], list[str]]:
    """The regressions, and the doubts. A route that has certainly regressed gets no benefit of the doubt."""
    before, regressions, doubts = {entry.key: entry for entry in old.known}, {}, []
    found = [(entry, list(_changes(before.get(entry.key), entry, searches[entry.route]))) for entry in new.known]
    regressed = {entry.route for entry, changes in found if any(change.is_certain for change in changes)}
    for entry, changes in found:
        line = f"{entry.name}: {'; '.join(change.text for change in changes)}"
        if changes and entry.route in regressed:
            regressions[entry.key] = line
        elif changes and not entry.claims:
            doubts.append(line)
    return regressions, doubts


def compare(old: State, new: State) -> Changes:
    searches = {route: Searches(old, new, route) for route in {entry.route for entry in old.known + new.known}}
    regressions, doubts = _worsened(old, new, searches)
    if not all(new.routes.values()):  # the time ran out before any route was read
        return Changes(regressions, [], ["the target was not called"], doubts)
    for name, reading in old.routes.items():
        if reading and new.routes.get(name) != reading:
            now = f"is now read as: {new.routes[name]}; before: {reading}" if name in new.routes else "is gone"
            regressions[name, "", ""] = f"{name} {now}"
    gaps = [
        f"{check}: {counted(count, 'case')} not run, where before there were {old.not_run.get(check, 0):,}"
        for check, count in new.not_run.items()
        if count > old.not_run.get(check, 0)
    ]
    # A case that was not run has not been seen to pass. Where values have regressed, failures may only have changed
    # their kind, other cases are asked, and theorems can come to hold on values that are all the more wrong.
    regressed = {(route, check) for route, check, _ in regressions}
    unsettled = {route for route, check in regressed if check in ("", *VALID_CHECKS)}
    regressed |= {(route, check) for route in unsettled for check in ("theorems", *WITHOUT_CASES, *SEARCHED)}
    after = {entry.key: entry for entry in new.known}
    fixes = [
        f"{entry.name}: {fix}"
        for entry in old.known
        if not gaps and not regressed & {(entry.route, ""), (entry.route, entry.check)}
        for fix in _fixes(entry, after.get(entry.key), searches[entry.route])
    ]
    return Changes(regressions, fixes, gaps, doubts)
