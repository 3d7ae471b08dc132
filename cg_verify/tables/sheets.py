"""Rows from an xlsx workbook. Formulas are not evaluated; their stored results are read."""

import warnings
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path

from cg_verify.errors import FILE_MEGABYTES, InputError
from cg_verify.tables.cells import is_header, normalize_text
from cg_verify.tables.context import Context
from cg_verify.tables.grids import Cell
from cg_verify.tables.headings import assignments
from cg_verify.tables.rows import Row, Section, label_count
from cg_verify.text import describe


def _in_context(title: str, rows: Iterable[tuple[object, ...]]) -> Iterator[Row | tuple[int, list[str]]]:
    """Yields rows where a sheet has headings or grids. Its other lines come back as their number and cells."""
    context: Context[tuple[int, list[str]]] = Context(title)
    for number, values in enumerate(rows, 1):
        texts = ["" if value is None else str(value) for value in values]
        if context.is_idle and label_count(texts) >= 5 and not assignments(texts[0])[0]:
            yield number, texts
            continue
        width = max((n + 1 for n, text in enumerate(texts) if text), default=0)
        cells = [Cell(text, cell_name(f"{title}!{number}", n)) for n, text in enumerate(texts[:width])]
        yield from context.feed((number, texts), cells, False, "\t".join(texts))
    yield from context.finish()


def _sheet(title: str, rows: Iterable[tuple[object, ...]]) -> Iterator[Row]:
    section = Section(sheet=title)
    for item in _in_context(title, rows):
        if len(item) == 3:
            yield item
            continue
        number, cells = item
        if label_count(cells) < 5 and is_header(cells):
            section = Section(tuple(map(normalize_text, cells)), sheet=title)
        elif any(cells) and not cells[0].startswith("# "):
            yield f"{title}!{number}", cells, section


def _rows(path: Path) -> Iterator[Row]:
    import openpyxl

    with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
        FILE_MEGABYTES.enforce(
            "the unpacked workbook", sum(entry.file_size for entry in zipfile.ZipFile(file).infolist()) / 2**20
        )
        for sheet in openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets:
            sheet.reset_dimensions()  # some writers state a size that is too small
            yield from _sheet(sheet.title, sheet.iter_rows(values_only=True))


def read_workbook(path: Path) -> Iterator[Row]:
    """Yields the rows of every sheet."""
    try:
        yield from _rows(path)
    except InputError:
        raise
    except Exception as error:  # openpyxl has no one error for a damaged file
        raise InputError(f"it is not a readable xlsx workbook ({describe(error)})") from None


def cell_name(place: str, column: int) -> str:
    """Names a cell as a spreadsheet does, from the place of its row and its column counted from 0.

    >>> cell_name("Sheet1!41", 6)
    'Sheet1!G41'
    """
    from openpyxl.utils import get_column_letter

    sheet, _, row = place.rpartition("!")
    return f"{sheet}!{get_column_letter(column + 1)}{row}"
