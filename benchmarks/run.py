"""Measures the figures of docs/performance.md, and says which targets are met. Arguments choose among GROUPS."""

import importlib
import sys
from collections.abc import Iterable

import commands

GROUPS = ("commands", "sweep", "budgets", "search", "volume", "memory", "values", "recoupling")


def show(headings: tuple[str, ...], rows: Iterable[tuple[object, ...]]) -> None:
    print(f"\n| {' | '.join(headings)} | Met |\n{'| --- ' * (len(headings) + 1)}|")
    for *cells, met in rows:
        print(f"| {' | '.join(map(str, cells))} | {'' if met is None else 'yes' if met else '**no**'} |", flush=True)


if __name__ == "__main__":
    groups = sys.argv[1:] or GROUPS
    if unknown := set(groups) - set(GROUPS):
        sys.exit(f"no such group: {', '.join(unknown)}")
    # A child's peak memory counts that of its parent, so the peers and their tables are loaded last.
    for name in ("commands", "sweep"):
        if name in groups:
            show(("Command", "Time", "Memory", "Target"), getattr(commands, name)())
    if "budgets" in groups:
        show(("Audit", "Measured", "Target"), importlib.import_module("budgets").measure())
    for name in ("search", "volume", "memory"):
        if name in groups:
            import audits

            show(("Audit", "Measured", "Target"), getattr(audits, name)())
    for name in ("values", "recoupling"):
        if name in groups:
            show(("Work", "Ours", "Peer", "Speed-up", "Target"), importlib.import_module(name).measure())
