"""Proofs of a user's identities: by their own steps, or by a search. Either gets only so much time."""

import ctypes
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from msgspec.structs import replace

from cg_verify.check.own.reading import Own
from cg_verify.errors import InputError
from cg_verify.proofs.kernel.certificate import Certificate
from cg_verify.proofs.kernel.forms import ProofError
from cg_verify.proofs.library import Library, RejectedError
from cg_verify.proofs.search import Search

SEARCH_SECONDS, CHECKING_SECONDS = 6, 60
"""Of processor time, so that a busy machine finds the same proofs."""
TICK_SECONDS = 0.1


class _OutOfTime(BaseException):
    """No `except Exception` in SymPy can swallow it."""


@contextmanager
def _at_most(seconds: float) -> Iterator[None]:
    """SymPy's algorithms have no limit of their own, and Windows has no alarm signal. So a thread raises in here."""
    end, working, done = time.process_time() + seconds, ctypes.c_ulong(threading.get_ident()), threading.Event()

    def watch() -> None:
        while not done.wait(TICK_SECONDS):
            if time.process_time() > end:
                ctypes.pythonapi.PyThreadState_SetAsyncExc(working, ctypes.py_object(_OutOfTime))

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        done.set()
        watcher.join()


class OwnLibrary(Library):
    def __init__(self, own: Own) -> None:
        super().__init__(own.certificates, own.suite.statements)
        self._unsought = {key for key, certificate in own.certificates.items() if not certificate.steps}
        self.not_found: dict[str, str] = {}
        """For an identity without steps or proof, what stopped the search from starting, if anything."""

    def certificate(self, key: str) -> Certificate:
        if key in self._unsought:
            self._unsought.remove(key)
            self._seek(key)
        if key in self.not_found:
            raise ProofError("no proof of it was found")
        return super().certificate(key)

    def _seek(self, key: str) -> None:
        found, why = None, ""
        try:
            with _at_most(SEARCH_SECONDS):
                found = Search(key, self).proof()
        except (ProofError, InputError) as error:
            why = str(error)
        except (Exception, _OutOfTime):  # SymPy gives up in many ways
            pass
        if found is None:
            self.not_found[key] = why
        else:
            self.certificates[key] = replace(self.certificates[key], steps=found.steps, induction=found.induction)

    def attempt(self, key: str) -> RejectedError | None:
        try:
            with _at_most(CHECKING_SECONDS):
                return super().attempt(key)
        except _OutOfTime:
            return RejectedError(key, f"checking it took more than {CHECKING_SECONDS} s")
