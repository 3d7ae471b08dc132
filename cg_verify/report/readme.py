"""Puts a survey's table into a Markdown file: python -m cg_verify.report.readme SURVEY_FOLDER FILE."""

import argparse
import re
import sys
from pathlib import Path

from cg_verify.errors import InputError
from cg_verify.report import comparison, jsonfile, survey_tables
from cg_verify.text import printable

OPENING, CLOSING = "<!-- survey -->", "<!-- /survey -->"


def rewrite(folder: Path, file: Path) -> None:
    """Only what stands between the two markers changes."""
    table, name = survey_tables.compact(comparison.comparisons(*jsonfile.load_survey(folder))), printable(str(file))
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
    parser = argparse.ArgumentParser(prog="python -m cg_verify.report.readme", description=__doc__)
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
