"""Running checks and audits from Python, and declaring adapters. docs/api.md describes what is public."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Any, TypeAlias

from cg_verify.errors import InputError, suggestion
from cg_verify.gate import baseline as baselines
from cg_verify.gate.state import State
from cg_verify.report import files
from cg_verify.report.model import Report, Setting
from cg_verify.running import Progress, silent
from cg_verify.targets.route import Adapter, Route

__all__ = ["Adapter", "InputError", "Report", "Route", "audit", "check"]

_Path: TypeAlias = str | os.PathLike[str] | None
_Target: TypeAlias = str | os.PathLike[str] | Callable[..., Any]


def _as_text(target: Any) -> str | None:
    if target is not None and not isinstance(target, str | os.PathLike):
        raise InputError(f"a target is a name, a path or a function, not {type(target).__name__}")
    return None if target is None else str(os.fspath(target))


def _settings(kind: type, given: dict[str, Any]) -> Any:
    defaults = {field.name: field.default for field in fields(kind) if not field.name.startswith("_")}
    for name, value in given.items():
        if name not in defaults:
            raise InputError(f"there is no setting {name!r}.{suggestion(name, defaults)}")
        if defaults[name] == ():
            given[name] = (value,) if isinstance(value, str) else tuple(value or ())
        elif isinstance(value, os.PathLike):
            given[name] = os.fspath(value)
    return kind(**given)


def _gated(
    kind: str,
    data: Mapping[str, Setting],
    ids: Iterable[str],
    run: Callable[[State | None], Report],
    out: _Path,
    baseline: _Path,
    write_baseline: _Path,
) -> Report:
    """Everything that can be refused is refused before the run."""
    if out is not None:
        files.reserve(Path(out), ids)
    known = None
    if write_baseline is not None:
        known = baselines.earlier(Path(write_baseline))
    elif baseline is not None:
        known = baselines.load(Path(baseline))
        baselines.require_fit(known, Path(baseline), kind, data)
    report = run(known if write_baseline is None else None)
    if write_baseline is not None and baselines.is_cut_short(report):
        report.summary += " No baseline was written, because the run was cut short."
    elif write_baseline is not None:
        written = baselines.write(report, Path(write_baseline), known)
        baselines.apply(report, written, Path(write_baseline), is_new=True)
    elif baseline is not None and known is not None:
        baselines.apply(report, known, Path(baseline), had_budget=data.get("budget") is not None)
    if out is not None:
        files.write(report, Path(out))
    return report


def check(
    *,
    out: _Path = None,
    baseline: _Path = None,
    write_baseline: _Path = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
    **settings: Any,
) -> Report:
    """`cg-verify check`. Settings are its options, with underscores. Files are written only if `out` is given.

    >>> check(only="prop-4.8", max_weight=3, samples=0).verdict
    'pass'
    """
    from cg_verify.check.runner import run_check
    from cg_verify.check.settings import WEIGHT_OF_RECOUPLING, CheckSettings

    if settings.get("suite") == "recoupling":
        settings.setdefault("max_weight", WEIGHT_OF_RECOUPLING)
    chosen = _settings(CheckSettings, settings)
    ids = [claim.id for claim in chosen.catalogue.select(chosen.only)]

    def run(known: State | None) -> Report:
        return run_check(replace(chosen, _rules=known.rules) if known else chosen, jobs, progress, scheduler)

    return _gated("check", chosen.as_data(), ids, run, out, baseline, write_baseline)


def audit(
    target: _Target | Sequence[_Target] | None = None,
    *more_targets: _Target,
    out: _Path = None,
    baseline: _Path = None,
    write_baseline: _Path = None,
    jobs: int | None = None,
    progress: Progress = silent,
    **settings: Any,
) -> Report:
    """`cg-verify audit`. A target may also be any callable, which is audited as it is in this process.

    Several targets, one after another or in a list, make one report. Otherwise as `check`.
    """
    from cg_verify.audit.opening import Pin
    from cg_verify.audit.present.check_results import IDS
    from cg_verify.audit.runner import Wanted, run_audits
    from cg_verify.audit.settings import AuditSettings, options_not_for
    from cg_verify.targets.session import name_of

    targets = [*(target if isinstance(target, list | tuple) else [target]), *more_targets] or [None]
    targets = [each for place, each in enumerate(targets) if each not in targets[:place]]
    names = [name_of(each) if callable(each) else _as_text(each) for each in targets]
    wanted = []
    for each, name in zip(targets, names, strict=True):
        for_others = {*options_not_for(name)} - {*options_not_for(*names)}
        own = {key: value for key, value in settings.items() if key not in for_others}
        wanted.append(Wanted(_settings(AuditSettings, own | {"target": name}), each if callable(each) else None))
    common = wanted[0].settings

    def run(known: State | None) -> Report:
        if known is None:
            return run_audits(wanted, jobs, progress)
        end: dict[str, Any] = {**known.position, "budget": None, "time_limit": common.seconds_in_all}
        pinned = [each._replace(settings=replace(each.settings, **end)) for each in wanted]
        pin = Pin(known.rules, tuple(known.routes), tuple(known.routes.values()), known.plan)
        return run_audits(pinned, jobs, progress, pin, known.errors)

    return _gated("audit", common.as_data(""), IDS, run, out, baseline, write_baseline)
