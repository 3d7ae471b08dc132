"""Reads a table twice: first for a sample from which each section's layout is inferred, then to judge every row."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial

from cg_verify.audit.settings import AuditSettings
from cg_verify.audit.table.coverage import Coverage
from cg_verify.audit.table.parts import Part, parts_of
from cg_verify.audit.table.runs import FOREIGN, runs
from cg_verify.audit.table.section import MAX_LISTED, SectionJudge
from cg_verify.audit.table.strays import Strays
from cg_verify.errors import SECTIONS, InputError
from cg_verify.running import Progress
from cg_verify.symbols.conventions import STANDARD
from cg_verify.symbols.registry import SYMBOLS
from cg_verify.symbols.symbol import Case
from cg_verify.tables.dates import has_dates
from cg_verify.tables.inference import NotUnderstoodError
from cg_verify.tables.quantities import is_cg_or_3j
from cg_verify.tables.recognition import inference_for
from cg_verify.tables.rows import Commented, Place, Row, Section, label_count, looks_like_data, place_name
from cg_verify.text import counted

SAMPLE_SIZE = 1500
MAX_DUPLICATES = 5
"""The most places that are listed for rows with the same labels."""
PROGRESS_ROWS = 20_000
JUDGED_QUANTITIES = (None, *SYMBOLS)
COMMENTED = "a row in a comment could not be confirmed; delete it, or uncomment it to have it judged"
STRAY = (
    "it stands apart from the table and does not look like its rows; "
    "delete it, or move it into the table to have it judged"
)
DATES = (
    "a spreadsheet has turned fractions such as 1/2 into dates; "
    "import those columns as text, or write the labels as decimals"
)


@dataclass
class Sample:
    """Evenly spaced rows from a stream of unknown length."""

    rows: list[list[str]] = field(default_factory=list)
    seen: int = 0
    stride: int = 1

    def offer(self, run: Sequence[Row]) -> None:
        """Takes every `stride`-th row, and doubles the stride whenever the sample has grown to twice its size."""
        offered = (cells for _, cells, _ in run[-self.seen % self.stride :: self.stride])
        self.rows += filter(_may_be_entry, offered)
        self.seen += len(run)
        while len(self.rows) >= 2 * SAMPLE_SIZE:
            self.rows, self.stride = self.rows[::2], 2 * self.stride


def _may_be_entry(cells: list[str]) -> bool:
    return len(cells) >= 6 and (label_count(cells[:5]) == 5 or label_count(cells) >= 5)


class TableReading:
    """Reads and judges a whole table when it is made, and then holds the outcome for each section."""

    def __init__(self, rows: Callable[[], Iterator[Row]], settings: AuditSettings, progress: Progress) -> None:
        self._rows, self._settings, self._progress = rows, settings, progress
        self._parts: dict[Section, list[Part]] = {}
        self._not_understood: dict[Section, str] = {}
        """Why a section was not understood."""
        self._among_data = False
        self._strays: dict[Section, Strays] = {}
        self.where = settings.where
        self.judges: dict[Section, SectionJudge] = {}
        self.counts: Counter[str] = Counter()
        """The numbers of rows that are "foreign" (no coefficients) and "unreadable"."""
        self.unreadable: list[tuple[Place, str, str]] = []
        """Each row's place, its text and, if that is known, why it was left out."""
        self.causes: dict[str, tuple[Place, int]] = {}
        """For each such reason, the first place and the number of rows."""
        self._judge(self._infer_layouts())
        self._check_region_has_rows()
        self.duplicates = self.places_of(
            {(section, w.labels) for section, judge in self.judges.items() for w in judge.wrong}
        )
        """The places of rows that have the labels of a wrong one."""

    @property
    def rows_judged(self) -> int:
        return sum(judge.outcomes.total() for judge in self.judges.values())

    @property
    def rows_wrong(self) -> int:
        return self.rows_judged - sum(judge.outcomes["right"] for judge in self.judges.values())

    @property
    def rows_outside(self) -> int:
        """Counts the rows that fail the condition of --where, in the sections to which it applies."""
        return sum(judge.rows_outside for judge in self.judges.values() if not judge.skip_reason)

    def _infer_layouts(self) -> int:
        """Makes a judge for each section whose layout is understood. Returns the number of rows in the file."""
        samples: dict[Section, Sample] = {}
        total = 0
        for section, run in runs(self._rows()):
            total += len(run)
            if section.quantity in JUDGED_QUANTITIES:
                if section not in samples:
                    SECTIONS.enforce("the table", len(samples) + 1)
                    samples[section] = Sample()
                samples[section].offer(run)
        pooled: dict[Section, tuple[list[list[str]], Coverage]] = {}
        for whole, sample in samples.items():
            declared = self._settings.columns
            named = whole._replace(header=tuple(declared.split(","))) if declared else whole
            parts = parts_of(named, [] if declared else sample.rows)
            self._parts[whole], coverage = parts if len(parts) > 1 else [Part(whole)], Coverage()
            for section, start, stop in self._parts[whole]:
                rows, _ = pooled.setdefault(section, ([], coverage))
                rows += filter(_may_be_entry, (cells[start:stop] for cells in sample.rows))
        for section, (rows, coverage) in pooled.items():
            if rows:
                self._add_judge(section, rows, coverage)
        self._check_region_applies()
        self._calibrate({section: rows for section, (rows, _) in pooled.items()})
        # Baselines know sections by their numbers, and the oldest count only the usual symbols.
        self.judges = dict(sorted(self.judges.items(), key=lambda entry: not is_cg_or_3j(entry[1].layout.quantity)))
        self._check_convention()
        return total

    def _calibrate(self, samples: dict[Section, list[list[str]]]) -> None:
        """Calibrates each judge. A region gets a sample of its own, since that of the whole section may miss it."""
        in_region = {section: Sample() for section in self.judges}
        if self.where:
            for section, run, _ in self._runs():
                if section in self.judges:
                    in_region[section].offer(self.judges[section].rows_in_region(run))
        for section, judge in self.judges.items():
            self._strays[section] = Strays(section, judge.layout, samples[section])
            judge.calibrate(samples[section], in_region[section].rows)
            if judge.has_free_signs:
                own_runs = (judge.rows_in_region(run) for own, run, _ in self._runs() if own == section)
                judge.choose_block_signs(cells for run in own_runs for _, cells, _ in run)

    def _check_region_applies(self) -> None:
        """Refuses a --where that names a label which every section lacks."""
        reasons = [judge.skip_reason for judge in self.judges.values()]
        if reasons and all(reasons):
            raise InputError("; ".join(dict.fromkeys(filter(None, reasons))))

    def _check_region_has_rows(self) -> None:
        """Refuses a --where that leaves out every row that was read."""
        if self.rows_outside and not self.rows_judged:
            message = f"no row meets --where {self.where!r}, of {counted(self.rows_outside, 'row')} tried"
            if unreadable := self.counts["unreadable"]:
                message += f"; {counted(unreadable, 'line')} could not be read"
            raise InputError(f"{message}. The condition is on plain labels, even if the table doubles them")

    def _check_convention(self) -> None:
        """Refuses a --convention that none of the table's symbols can have."""
        declared, judges = self._settings.convention or STANDARD, self.judges.values()
        if judges and declared != STANDARD and all(str(judge.declared) != declared for judge in judges):
            titles = " or ".join(dict.fromkeys(judge.layout.symbol.title for judge in judges))
            raise InputError(f"--convention {declared!r} is no convention of {titles}")

    def _add_judge(self, section: Section, sample: list[list[str]], coverage: Coverage) -> None:
        declared = self._settings.declared
        is_cut = section not in self._parts  # then its header holds its share of --columns
        try:
            inference = inference_for(section, sample, declared._replace(columns=None) if is_cut else declared)
            layout = inference.layout()
        except NotUnderstoodError as error:
            self._not_understood[section] = str(error)
            return
        if layout:
            width = max(inference.width, len(layout.header), layout.values[-1][0] + 1)
            self.judges[section] = SectionJudge(layout, width, self._settings, section, coverage)

    def _runs(self) -> Iterator[tuple[Section, Sequence[Row], int]]:
        """Yields runs of rows, each with its section and the column at which its table starts."""
        for whole, run in runs(self._rows()):
            parts = self._parts.get(whole, ())
            if len(parts) < 2:
                yield whole, run, 0
                continue
            for section, start, stop in parts:
                cut = [(place, cells[start:stop], section) for place, cells, _ in run]
                yield section, [row for row in cut if "".join(row[1]).strip()], start

    def _judge(self, total: int) -> None:
        done = 0
        for section, run, start in self._runs():
            if section == FOREIGN:
                self.counts["foreign"] += len(run)
            else:
                self._judge_run(section, run, start)
            before = done
            if not start:  # tables side by side share their lines
                done += len(run)
            if before // PROGRESS_ROWS < done // PROGRESS_ROWS:
                self._progress("Checking rows", done / total)

    def _judge_run(self, section: Section, run: Sequence[Row], start: int) -> None:
        judge, strays = self.judges.get(section), self._strays.get(section)
        if strays:
            strays.enter(run)
        left = judge.pass_in_bulk(judge.drop_outside(run)) if judge else run
        self._among_data |= len(left) < len(run)
        for place, cells, _ in left:
            try:
                if judge and judge.judge(place, cells, start, partial(self._may_fail, place, cells, section)):
                    self._among_data = True
                else:
                    self._leave_out(place, cells, section, judge)
            except InputError as error:
                if not (strays and strays.has(place)):
                    raise InputError(f"{place_name(place)}: {error}") from None
                self._count_unreadable(place, cells, STRAY)

    def _may_fail(self, place: Place, cells: list[str], section: Section) -> bool:
        """Tells whether a row is surely meant, as it stands, as a part of its table."""
        return not (isinstance(place, Commented) or self._strays[section].has(place) or has_dates(cells))

    def _leave_out(self, place: Place, cells: list[str], section: Section, judge: SectionJudge | None) -> None:
        """Records a row that was not judged as unreadable, unless it may pass for a title or a remark."""
        if section.quantity == "damaged":
            cause = section.note
        elif isinstance(place, Commented):
            cause = COMMENTED
        elif has_dates(cells):
            cause = DATES
        elif judge is None:
            if not looks_like_data(cells, self._among_data or bool(section.header), len(section.header)):
                return
            cause = self._not_understood.get(section, "")
        elif other := judge.other_symbol(cells):
            cause = f"{other.title} seem to stand among {judge.layout.symbol.title}; give each a header of its own"
        elif looks_like_data(cells, self._among_data or bool(section.header), judge.width) or judge.has_value(cells):
            is_stray = self._strays[section].has(place) and judge.layout.labels_of(cells, enforce_limits=False)
            cause = STRAY if is_stray else ""
        else:
            return
        self._count_unreadable(place, cells, cause)

    def _count_unreadable(self, place: Place, cells: list[str], cause: str) -> None:
        self.counts["unreadable"] += 1
        if cause in self.causes or len(self.causes) < MAX_LISTED:
            first, count = self.causes.get(cause, (place, 0))
            self.causes[cause] = first, count + 1
        if len(self.unreadable) < MAX_LISTED:
            self.unreadable.append((place, " | ".join(cell.strip() for cell in cells), cause))

    def places_of(self, wanted: set[tuple[Section, Case]]) -> dict[tuple[Section, Case], list[Place]]:
        """Finds where the rows with these labels stand. This reads the file once more."""
        found: dict[tuple[Section, Case], list[Place]] = {key: [] for key in wanted}
        for section, run, _ in self._runs() if wanted else ():
            for place, cells, _ in run if section in self.judges else ():
                if labels := self.judges[section].layout.labels_of(cells, enforce_limits=False):
                    places = found.get((section, labels))
                    if places is not None and len(places) < MAX_DUPLICATES:
                        places.append(place)
        return found
