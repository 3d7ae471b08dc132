"""A whole check, from settings to report."""

import random
from collections import Counter
from concurrent.futures import BrokenExecutor
from contextlib import suppress

from cg_verify import __version__
from cg_verify.check import implementation, pool, proving
from cg_verify.check.blocks import Block, Mending, Samples, plan
from cg_verify.check.faults import FaultRun, faults_of
from cg_verify.check.forecast import Forecast, with_pilots_first
from cg_verify.check.replay import replay
from cg_verify.check.results import Findings
from cg_verify.check.settings import CheckSettings
from cg_verify.claims.claim import Claim
from cg_verify.errors import InputError
from cg_verify.proofs import display
from cg_verify.report.model import Nature, Report, Result, SeededFault, Subject, Verdict
from cg_verify.running import Progress, environment, job_count, silent
from cg_verify.text import counted, printable

NEEDS_NONE: dict[Nature, str] = {"definition": "definition", "example": "finite example"}


def _subject(workers: pool.Workers, settings: CheckSettings) -> Subject:
    if settings.impl is None:
        return Subject("the cg-verify reference", __version__, is_reference=True)
    try:
        future = workers.executor.submit(implementation.inspect, settings.impl)
        pool.await_all(workers, [future])
        version, functions = future.result()
    except pool.WorkersLostError as lost:
        raise InputError(f"--impl {printable(settings.impl)}: {lost}") from None
    except BrokenExecutor:
        raise InputError(f"--impl {printable(settings.impl)} ended the process while it was imported") from None
    return Subject(str(settings.impl_name), version, functions=functions)


def _collect(workers: pool.Workers, blocks: list[Block], findings: Findings, progress: Progress, activity: str) -> None:
    remaining = Counter(key for block in blocks for key in block.keys)
    forecast = Forecast(blocks, workers.size)

    def show() -> None:
        progress(activity, forecast.share())

    try:
        for block, tallies, seconds in pool.completed(workers, with_pilots_first(blocks), show):
            if isinstance(block, FaultRun):
                findings.caught[block.fault] = {key.partition("/")[0] for key in tallies}
            elif isinstance(block, proving.Proofs):
                findings.proofs.add(tallies)
            elif isinstance(block, Mending):
                findings.advice[block.keys[0]] = tallies
            else:
                for key, tally in tallies.items():
                    (findings.sampled if isinstance(block, Samples) else findings.exhaustive)[key].add(tally)
            remaining.subtract(block.keys)
            forecast.add(block, seconds)
            show()
    except pool.WorkersLostError as lost:
        findings.unfinished, findings.interruption = set(+remaining), str(lost)


def _explain(workers: pool.Workers, claims: list[Claim], findings: Findings) -> None:
    """Name the implementation's wrong values behind each counterexample that the report will show."""
    keys = [claim.key(statement) for claim in claims for statement in claim.checks]
    cases = [(key, failure.point) for key in keys for failure in findings.total(key).smallest if not failure.raised]
    try:
        futures = {case: workers.executor.submit(replay, *case, findings.settings) for case in cases}
    except BrokenExecutor:
        return
    with suppress(pool.WorkersLostError):
        pool.await_all(workers, futures.values())
    findings.details = {case: f.result().wrong_values for case, f in futures.items() if f.done() and not f.exception()}


def _sequels(claims: list[Claim], findings: Findings) -> list[Block]:
    """For each of a user's identities, a proof if it has held, and else advice."""
    blocks: list[Block] = []
    for claim in claims:
        total = findings.total(key := claim.key(claim.statements[0]))
        points = [f.point for tally in (findings.exhaustive[key], findings.sampled[key]) for f in tally.smallest]
        if total.failures:
            blocks.append(Mending(findings.settings, (key,), (*points, *total.failed)))
        elif total.cases and not total.internal_error:
            blocks += proving.plan([claim], findings.settings)
    return blocks


def _proofs_in_words(results: list[Result]) -> str:
    proved, sentences = sum(bool(result.proofs) for result in results), []
    unproved = [result.id for result in results if result.message.startswith(proving.NO_PROOF)]
    natures = Counter(result.nature for result in results if not result.proofs)
    if proved:
        subject = "It" if len(results) == 1 else str(proved)
        sentences.append(f"{subject} {'is' if proved == 1 else 'are'} proved for all indices")
        if natures and not natures["theorem"]:
            others = [counted(natures[n], word) for n, word in NEEDS_NONE.items() if natures[n]]
            sentences[0] += f", and no proof is needed for {' and '.join(others)}"
    if unproved:
        verb = "holds" if len(unproved) == 1 else "hold"
        sentences.append(f"{', '.join(unproved)} {verb} in every case tried, but no proof was found")
    if checked := sum(result.message.startswith(proving.NOT_PROVED) for result in results):
        subject = "It" if len(results) == 1 else str(checked)
        sentences.append(f"{subject} {'is' if checked == 1 else 'are'} checked, but not proved")
    return "".join(f". {sentence}" for sentence in sentences)


def _conclusion(results: list[Result], subject: Subject) -> tuple[Verdict, str]:
    failed = [result for result in results if result.status == "fail"]
    open_ = [result for status in ("error", "skipped") for result in results if result.status == status]
    using = [result for result in results if result.uses_subject]
    claims, cases = counted(len(results), "claim"), counted(sum(result.cases for result in results), "case")
    if failed:
        return "fail", f"{len(failed)} of {claims} {'fails' if len(failed) == 1 else 'fail'} ({cases})."
    if open_:
        return (
            "incomplete",
            f"Nothing failed, but {len(open_)} of {claims} could not be checked. {open_[0].message}",
        )
    if not using:
        return "incomplete", f"None of the chosen claims calls {subject.name}, so it was not checked."
    summary = f"All {claims} hold ({cases})" if len(results) > 1 else f"{results[0].id} holds ({cases})"
    if any(result.message.startswith(proving.NO_PROOF) for result in results):
        summary = f"No counterexample in {cases}"
    elif any(result.message.startswith(proving.NOT_PROVED) for result in results):
        summary = f"No counterexample to {claims if len(results) > 1 else results[0].id} in {cases}"
    if errata := sum(result.erratum is not None for result in results):
        summary += f", {errata} under a hypothesis that the paper leaves unstated"
    summary += _proofs_in_words(results)
    return "pass", summary + ("." if subject.is_reference else f". {len(using)} of them call {subject.name}.")


def run_check(
    settings: CheckSettings, jobs: int | None = None, progress: Progress = silent, scheduler: str | None = None
) -> Report:
    if scheduler and settings.impl:  # long-lived workers could go on judging an earlier copy of the code
        raise InputError("--scheduler checks the reference only; run --impl on this machine")
    claims, jobs, findings = settings.catalogue.select(settings.only), job_count(jobs), Findings(settings)
    blocks, is_users = plan(claims, settings), settings.claims is not None
    if settings.faults:
        keys = tuple(claim.key(statement) for claim in claims for statement in claim.checks)
        blocks += [FaultRun(settings, keys, name) for name in faults_of(settings)]
    random.Random(0).shuffle(blocks)  # so that the work done so far predicts the rest
    blocks[:0] = [] if is_users else proving.plan(claims, settings)  # the longest block starts first
    with pool.on_cluster(scheduler) if scheduler else pool.on_this_machine(jobs, settings.timeout) as workers:
        subject = _subject(workers, settings)
        _collect(workers, blocks, findings, progress, "Checking claims")
        if is_users and not findings.unfinished:
            _collect(workers, _sequels(claims, findings), findings, progress, "Looking for proofs and hypotheses")
        if settings.impl:
            _explain(workers, claims, findings)
    results = [findings.result(claim) for claim in claims]
    shown, proved = proving.add_proofs(claims, results, findings.proofs, is_users), findings.proofs.proved
    verdict, summary = _conclusion(results, subject)
    if findings.interruption not in summary:
        summary += f" Not finished: {findings.interruption}"
    return Report(
        schema_version=1,
        kind="check",
        verdict=verdict,
        summary=summary,
        command=settings.command(),
        subject=subject,
        settings=settings.as_data(),
        environment=environment(),
        results=results,
        proof_graph=display.graph(shown, proved),
        definitions=display.definitions(proved),
        findings=[
            findings.finding(claim, result) for claim, result in zip(claims, results, strict=True) if result.failures
        ],
        faults=[
            SeededFault(name, str(theory.__doc__), [c.id for c in claims if c.id in findings.caught[name]])
            for name, theory in faults_of(settings).items()
            if name in findings.caught
        ],
    )
