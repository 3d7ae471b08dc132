"""The files that make up a report."""

from collections.abc import Iterable
from pathlib import Path

from cg_verify.report import jsonfile, store
from cg_verify.report.model import Report


def reserve(folder: Path, ids: Iterable[str] = ()) -> None:
    """Refuse now, rather than after the run, a folder that the report could not be written to."""
    store.reserve(folder, ["report.json", "index.html", *(f"claims/{name}.html" for name in ids)])


def write(report: Report, folder: Path) -> None:
    from cg_verify.report import html

    store.publish(folder, html.pages(report) | {"report.json": jsonfile.encode(report)})
