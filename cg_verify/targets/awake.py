"""A clock that stands still while this process is paused, as by Ctrl-Z or in a suspended virtual machine.

A thread looks at the time several times a second. A long gap between two looks, in which the process has not been
computing either, was a pause.
"""

import threading
import time

LOOK_SECONDS = 0.2
SHORTEST_PAUSE = 1.0
"""A shorter gap may be due to a busy machine."""
IDLE_SECONDS = 60
"""The thread ends once nobody has asked for the time for so long."""


class AwakeClock:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._watcher: threading.Thread | None = None
        self._paused = self._looked_at = self._computed = self._asked_at = 0.0

    def _look(self, is_watched: bool) -> float:
        with self._lock:
            now, computed = time.monotonic(), time.process_time()
            gap = (now - self._looked_at) - (computed - self._computed)
            if is_watched and gap > SHORTEST_PAUSE:
                self._paused += gap
            self._looked_at, self._computed = now, computed
            return now - self._paused

    def _watch(self) -> None:
        while self._look(is_watched=True) - self._asked_at < IDLE_SECONDS:
            time.sleep(LOOK_SECONDS)

    def now(self) -> float:
        """Return `time.monotonic()`, less the pauses so far."""
        is_watched = self._watcher is not None and self._watcher.is_alive()
        self._asked_at = now = self._look(is_watched)
        if not is_watched:
            self._watcher = threading.Thread(target=self._watch, name="cg-verify clock", daemon=True)
            self._watcher.start()
        return now


now = AwakeClock().now
