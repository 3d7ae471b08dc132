"""Rows from an xlsx workbook. Formulas are not evaluated; their stored results are read."""

import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path

from cg_verify.errors import FILE_MEGABYTES, InputError
from cg_verify.tables.cells import is_header, tidy
from cg_verify.tables.rows import Row, Section, label_count
from cg_verify.text import describe


def _rows(path: Path) -> Iterator[Row]:
    import openpyxl

    with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
        FILE_MEGABYTES.enforce(
            "the unpacked workbook", sum(entry.file_size for entry in zipfile.ZipFile(file).infolist()) / 2**20
        )
        for sheet in openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets:
            sheet.reset_dimensions()  # some writers state a size that is too small
            section = Section(sheet=sheet.title)
            for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
                cells = ["" if value is None else str(value) for value in values]
                if label_count(cells) < 5 and is_header(cells):
                    section = Section(tuple(map(tidy, cells)), sheet=sheet.title)
                elif any(cells) and not cells[0].startswith("# "):
                    yield f"{sheet.title}!{number}", cells, section


def read_workbook(path: Path) -> Iterator[Row]:
    try:
        yield from _rows(path)
    except InputError:
        raise
    except Exception as error:  # openpyxl has no one error for a damaged file
        raise InputError(f"it is not a readable xlsx workbook ({describe(error)})") from None


def cell_name(place: str, column: int) -> str:
    """
    >>> cell_name("Sheet1!41", 6)
    'Sheet1!G41'
    """
    from openpyxl.utils import get_column_letter

    sheet, _, row = place.rpartition("!")
    return f"{sheet}!{get_column_letter(column + 1)}{row}"
