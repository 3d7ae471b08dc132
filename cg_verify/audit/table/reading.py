"""Going through a table: once for a sample of each section, and once to judge every row."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from cg_verify.audit.settings import AuditSettings
from cg_verify.audit.table.section import LISTED, SectionJudge
from cg_verify.errors import SECTIONS, InputError
from cg_verify.reference.indices import Labels
from cg_verify.running import Progress
from cg_verify.tables.inference import Inference
from cg_verify.tables.rows import OTHER, Place, Row, Section, label_count, looks_like_data, place_name

SAMPLE = 1500


@dataclass
class Sample:
    """Evenly spaced rows from a stream of unknown length."""

    rows: list[list[str]] = field(default_factory=list)
    seen: int = 0
    stride: int = 1

    def offer(self, cells: list[str]) -> None:
        if self.seen % self.stride == 0:
            if label_count(cells) < 5 or len(cells) < 6:
                return
            self.rows.append(cells)
            if len(self.rows) == 2 * SAMPLE:
                self.rows, self.stride = self.rows[::2], 2 * self.stride
        self.seen += 1


class TableReading:
    def __init__(self, rows: Callable[[], Iterator[Row]], settings: AuditSettings, progress: Progress) -> None:
        self._rows, self._settings, self._progress = rows, settings, progress
        self.judges: dict[Section, SectionJudge] = {}
        self.counts: Counter[str] = Counter()
        """Of rows that are "other" (6j and 9j symbols) and "unreadable"."""
        self.unreadable: list[tuple[Place, str]] = []
        self.twins: dict[tuple[Section, Labels], list[Place]] = {}
        """The places of all rows that have the labels of a wrong one."""
        total = self._survey()
        self._judge(total)
        self._find_twins()

    def _survey(self) -> int:
        samples: dict[Section, Sample] = {}
        total = 0
        for _, cells, section in self._rows():
            total += 1
            if section not in samples:
                SECTIONS.enforce("the table", len(samples) + 1)
                samples[section] = Sample()
            samples[section].offer(cells)
        for section, sample in samples.items():
            if sample.rows and section.quantity in (None, "cg", "3j"):
                inference = Inference(section, sample.rows, self._settings.declared)
                if layout := inference.layout():
                    width = max(inference.width, len(section.header), layout.values[-1][0] + 1)
                    judge = self.judges[section] = SectionJudge(layout, sample.rows, width, self._settings)
                    if judge.has_free_signs:
                        judge.vote(cells for _, cells, own in self._rows() if own == section)
        return total

    def _judge(self, total: int) -> None:
        among_data = False
        for number, (place, cells, section) in enumerate(self._rows()):
            judge = self.judges.get(section)
            try:
                read = judge is not None and judge.judge(place, cells)
            except InputError as error:
                raise InputError(f"{place_name(place)}: {error}") from None
            if read:
                among_data = True
            elif section == OTHER:
                self.counts["other"] += 1
            elif section.quantity == "damaged" or looks_like_data(cells, among_data, judge.width if judge else None):
                self.counts["unreadable"] += 1
                if len(self.unreadable) < LISTED:
                    self.unreadable.append((place, " | ".join(cell.strip() for cell in cells)))
            if number % 20_000 == 19_999:
                self._progress("Checking rows", number / total)

    def _find_twins(self) -> None:
        self.twins = {(section, wrong.labels): [] for section, judge in self.judges.items() for wrong in judge.wrong}
        for place, cells, section in self._rows() if self.twins else ():
            if section in self.judges and (labels := self.judges[section].layout.labels_of(cells)):
                places = self.twins.get((section, labels))
                if places is not None and len(places) < 5:
                    places.append(place)
