"""Put a survey's tables into a Markdown file: python tools/update_readme.py SURVEY_FOLDER FILE."""

import argparse
import re
import sys
from pathlib import Path

from cg_verify.errors import InputError
from cg_verify.report import comparison, jsonfile, markdown
from cg_verify.report.comparison import Comparison
from cg_verify.report.survey_tables import in_full
from cg_verify.text import printable

OPENING, CLOSING = "<!-- survey -->", "<!-- /survey -->"
COMPACT_KEY = (
    "Each cell is certain / accurate / usable to j, and an empty one means that no such route was audited. "
    "The absolute tolerance is multiplied by the symbol's natural size."
)
REACH_FIGURES = 3
"""How many of the figures, from the first, are a j."""


def compact(comparisons: list[Comparison]) -> str:
    """Write the first comparison in full, and all the others as one table."""
    first, *others = comparisons
    if not others:
        return in_full(comparisons)
    columns = [compared.group.name for compared in others]
    cells = (
        [library.name, *(" / ".join(row.figures[:REACH_FIGURES]) if row else "" for row in rows)]
        for library, rows in comparison.by_library(others)
    )
    return "\n\n".join([in_full([first]), markdown.table(["Library", *columns], cells, columns), COMPACT_KEY])


def rewrite(folder: Path, file: Path) -> None:
    """Replace what stands between the file's two markers with the survey's tables, keeping its line endings."""
    table = compact(comparison.comparisons(*jsonfile.load_survey(folder)))
    name = printable(str(file))
    try:
        text = file.read_bytes().decode()
        if re.findall(f"{OPENING}|{CLOSING}", text) != [OPENING, CLOSING]:
            raise InputError(f"{name} must hold {OPENING} and then {CLOSING}, once each")
        middle = f"{OPENING}\n{table}\n{CLOSING}".replace("\n", "\r\n" if "\r\n" in text else "\n")
        file.write_bytes((text.partition(OPENING)[0] + middle + text.partition(CLOSING)[2]).encode())
    except OSError as error:
        raise InputError(f"cannot rewrite {name}: {error.strerror}") from None
    except UnicodeDecodeError:
        raise InputError(f"{name} is not UTF-8 text") from None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("survey", type=Path, help="the folder that a survey was written to")
    parser.add_argument("file", type=Path, help=f"a file with {OPENING} and {CLOSING}")
    arguments = parser.parse_args()
    try:
        rewrite(arguments.survey, arguments.file)
    except InputError as error:
        print(f"cg-verify: {error}", file=sys.stderr)
        sys.exit(2)


if __name__ == "__main__":
    main()
