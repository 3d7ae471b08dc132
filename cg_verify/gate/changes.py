"""What is new, what is worse and what is fixed, from one run's state to another's."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from cg_verify.gate import by_labels, growth
from cg_verify.gate.by_labels import RouteComparison
from cg_verify.gate.recorded import Recorded
from cg_verify.gate.searches import SEARCH_CHECKS, SearchComparison, planned_cases
from cg_verify.gate.state import WITHOUT_CASES, Key, Known, State
from cg_verify.report import numbering
from cg_verify.report.model import VALID_CHECKS
from cg_verify.report.wording import figure
from cg_verify.text import counted

WHOLE_ROUTE = ""
"""Stands for the check in the key of a regression that concerns a whole route."""


class Changes(NamedTuple):
    """The differences between two runs, as sentences."""

    regressions: dict[Key, str]
    fixes: list[str]
    gaps: list[str]
    """What was checked before and is not now."""
    doubts: list[str]
    """Failures that may have been there before, at cases that were not asked then."""


class Change(NamedTuple):
    """One way in which an entry is worse. It is uncertain if a search that took another path could explain it."""

    text: str
    is_certain: bool = True


def _cases_only_in(one: Known, other: Known) -> int:
    """Count the cases that fail in one entry and not in the other. Without lists of cases, compare the counts."""
    if one.check in SEARCH_CHECKS + WITHOUT_CASES:
        return 0
    more = max(0, one.failures - other.failures)
    if not (one.cases and other.cases):
        return more
    only = len(planned_cases(one) - numbering.unpack(other.cases))
    return only if one.check == "ladder" and one.errors else max(more, only)


def _lower_starts(old: Known, new: Known) -> Iterator[tuple[str, float, float]]:
    """Yield a sentence, the old j and the new j, if failures or gross failures now start at a smaller j."""
    for what, before, after in (("now", old.from_j, new.from_j), ("now gross", old.gross_from_j, new.gross_from_j)):
        if before is not None and after is not None and after < before:
            where = f", at {new.example}" if after == new.from_j else ""
            yield f"{what} from j = {after:g} instead of {before:g}{where}", before, after


def _changes_for_the_worse(old: Known | None, new: Known, searches: SearchComparison) -> Iterator[Change]:
    """Yield the ways in which an entry is worse than before, the most informative first."""
    if new.claims:
        if claims := [claim for claim in new.claims if old is None or claim not in old.claims]:
            # Wrong values can satisfy a symmetry. Fixing only some of them breaks it, and that is no regression.
            opening = "now also" if old else "new, in"
            yield Change(f"{opening} {', '.join(claims)}", is_certain=not searches.allows_for_luck)
        return
    is_adaptive = searches.is_adaptive(new)
    old = searches.counterpart(new) if is_adaptive else old
    if old is None or old.convention != new.convention:
        error = f", with errors up to {figure(new.worst_error)}" if new.worst_error else ""
        text = f"new, {counted(new.failures, 'case')}, such as {new.example}{error}"
        may_be_old = is_adaptive and searches.was_hidden(new)
        yield Change(text, is_certain=not may_be_old)
        return
    reason = searches.growth(old, new) if is_adaptive else growth.of_fixed_cases(old, new)
    if reason:
        yield Change(reason)
    for text, before, after in _lower_starts(old, new):
        yield Change(text, is_certain=not searches.may_start_lower(before, after, after == new.gross_from_j))
    if not is_adaptive and (added := _cases_only_in(new, old)):
        yield Change(f"{counted(added, 'case')} that did not fail before")


def _where_it_began(entry: Known) -> str:
    return f" (it began at j = {entry.from_j:g})" if entry.from_j else ""


def _fixes(entry: Known, now: Known | None, searches: SearchComparison) -> Iterator[str]:
    """Say how much of an old entry no longer fails."""
    start = _where_it_began(entry)
    if searches.is_adaptive(entry):
        if not searches.persists(entry):
            yield f"no longer found{start}"
    elif now is None:
        yield f"no longer fails{start}"
    elif claims := [claim for claim in entry.claims if claim not in now.claims]:
        yield f"no longer {', '.join(claims)}"
    elif not entry.claims and (gone := _cases_only_in(entry, now)):
        yield f"{gone:,} of {counted(entry.failures, 'case')} no longer fail"


def _fixes_by_labels(entry: Known, now: Known | None, mended: Counter[tuple[str, str]]) -> Iterator[str]:
    """Say how much of an old entry no longer fails, by more than noise explains."""
    gone = mended[entry.check, entry.kind]
    if now is None and (gone or (entry.claims and mended)):
        yield f"no longer fails{_where_it_began(entry)}"
    elif gone:
        yield f"{gone:,} of {counted(entry.failures, 'case')} no longer fail"


def _changes_by_labels(old: Known | None, new: Known, texts: list[str]) -> list[Change]:
    """Word the regressions of an entry whose failing labels were compared."""
    if not texts:
        return []
    if old is None:
        return [Change("new"), *map(Change, texts)]
    return [*map(Change, texts), *(Change(text) for text, _, _ in _lower_starts(old, new))]


def _regressions_and_doubts(
    old: State, new: State, searches: dict[str, SearchComparison], labelled: dict[str, RouteComparison]
) -> tuple[dict[Key, str], list[str]]:
    """Sort the changes for the worse into regressions and doubts.

    Once a route has one certain regression, its uncertain changes count as regressions too.
    """
    before, after = ({entry.key: entry for entry in state.known} for state in (old, new))
    regressions, doubts, found = {}, [], []
    worse = {(route, *key): texts for route, each in labelled.items() for key, texts in each.regressions().items()}
    for key, entry in after.items():
        if entry.route in labelled and entry.check in by_labels.CHECKS:
            changes = _changes_by_labels(before.get(key), entry, worse.get(key, []))
        else:
            changes = list(_changes_for_the_worse(before.get(key), entry, searches[entry.route]))
        if entry.route in labelled and entry.claims:  # a theorem fails only through values, and those are compared
            changes = [change._replace(is_certain=False) for change in changes]
        found.append((entry, changes))
    regressed = {entry.route for entry, changes in found if any(change.is_certain for change in changes)}
    for entry, changes in found:
        line = f"{entry.name}: {'; '.join(change.text for change in changes)}"
        if changes and entry.route in regressed:
            regressions[entry.key] = line
        elif changes and not entry.claims:
            doubts.append(line)
    return regressions, doubts


def _checks_that_show_no_fix(regressions: dict[Key, str]) -> set[tuple[str, str]]:
    """Return the routes and checks in which a failure that has vanished must not be reported as fixed.

    In a check that has regressed, it may only have changed its kind. And once a route's values have regressed, the
    search asks for other cases, and a theorem can come to hold on values that are even more wrong.
    """
    regressed = {(route, check) for route, check, _ in regressions}
    with_worse_values = {route for route, check in regressed if check in (WHOLE_ROUTE, *VALID_CHECKS)}
    dependent_checks = ("theorems", *WITHOUT_CASES, *SEARCH_CHECKS)
    return regressed | {(route, check) for route in with_worse_values for check in dependent_checks}


def comparisons_by_labels(old: State, new: State) -> dict[str, RouteComparison]:
    """Set up the comparison of each route whose failing labels both runs recorded, under one reading and one plan."""
    return {
        route: RouteComparison(Recorded(old, route), Recorded(new, route))
        for route in old.errors
        if route in new.errors and (old.plan, old.routes.get(route)) == (new.plan, new.routes.get(route))
    }


def compare(old: State, new: State) -> Changes:
    """Compare the states of two runs that had the same decisive settings."""
    searches = {route: SearchComparison(old, new, route) for route in {entry.route for entry in old.known + new.known}}
    labelled = comparisons_by_labels(old, new)
    regressions, doubts = _regressions_and_doubts(old, new, searches, labelled)
    if not all(new.routes.values()):  # the time ran out before any route was read
        return Changes(regressions, [], ["the target was not called"], doubts)
    for name, reading in old.routes.items():
        if reading and new.routes.get(name) != reading:
            now = f"is now read as: {new.routes[name]}; before: {reading}" if name in new.routes else "is gone"
            regressions[name, WHOLE_ROUTE, ""] = f"{name} {now}"
    gaps = [
        f"{check}: {counted(count, 'case')} not run, where before there were {old.not_run.get(check, 0):,}"
        for check, count in new.not_run.items()
        if count > old.not_run.get(check, 0)
    ]
    if gaps:  # a case that was not run has not been seen to pass
        return Changes(regressions, [], gaps, doubts)
    unreliable = _checks_that_show_no_fix(regressions)
    after = {entry.key: entry for entry in new.known}
    mended = {route: each.mended() for route, each in labelled.items()}
    fixes = []
    for entry in old.known:
        if (entry.route, WHOLE_ROUTE) in unreliable or (entry.route, entry.check) in unreliable:
            continue
        if entry.route in labelled and entry.check in (*by_labels.CHECKS, "theorems"):
            found = _fixes_by_labels(entry, after.get(entry.key), mended[entry.route])
        else:
            found = _fixes(entry, after.get(entry.key), searches[entry.route])
        fixes += [f"{entry.name}: {fix}" for fix in found]
    return Changes(regressions, fixes, gaps, doubts)
