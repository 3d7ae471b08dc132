"""Memory shared with our worker, for a batch of calls that each give one value.

The worker marks each call as it returns. So when a batch crashes or hangs, the first call without a mark is the
one that caused it, and no answer before it is lost.
"""

import mmap
import tempfile

import numpy as np

from cg_verify.symbols.arrays import Integers
from cg_verify.targets import worker
from cg_verify.targets.answers import Answers
from cg_verify.targets.worker import BATCH


class SharedBuffer:
    """Holds the labels, values and marks of one batch, on the audit's side."""

    def __init__(self) -> None:
        self.file = tempfile.NamedTemporaryFile(prefix="cg-verify-")  # noqa: SIM115
        """Closing it removes it, and leaves the memory shared."""
        self.file.write(bytes(worker.BUFFER_BYTES))
        self.file.flush()
        values, labels, marks = worker.parts_of(mmap.mmap(self.file.fileno(), worker.BUFFER_BYTES))
        self._values, self._marks = np.asarray(values), np.asarray(marks)
        self._labels = np.asarray(labels).reshape(-1, BATCH)

    def fill(self, arguments: Integers) -> None:
        """Write the arguments of a new batch, and mark every call as pending."""
        self._marks[:] = worker.PENDING
        self._labels[: arguments.shape[1], : len(arguments)] = arguments.T

    def finished(self) -> int:
        """Count the calls that have returned so far."""
        return int(np.count_nonzero(self._marks))

    def collect(self, answers: Answers, start: int) -> int:
        """Copy the numbers to the rows from `start` on. Returns how many calls have finished."""
        count = self.finished()
        marks = self._marks[:count]
        numbers = np.flatnonzero(marks != worker.TEXT)
        answers.values[start + numbers], answers.ran[start + numbers] = self._values[numbers], True
        answers.single[start + numbers] = marks[numbers] == worker.SINGLE
        return count
