"""Ending a user's function that loops, sleeps or blocks."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

STAGE_SECONDS = 20.0  # for one call on a small case; ours need a few hundredths
_TICK = 0.1
_GRACE = 1.0  # seconds that a call may still take once the search is over


class OverError(BaseException):
    """The search is over. It passes through Hypothesis and through the user's code."""


class _TooLongError(BaseException):
    """Passes through the user's ``except Exception``."""


class Watchdog:
    """Counts a timer's ticks, not seconds, so that a suspended machine is no fault of a stage.

    Signals reach only the main thread, and only on Unix. Elsewhere it lets everything run.
    """

    def __init__(self, is_over: Callable[[], bool] = lambda: False) -> None:
        self.patience = STAGE_SECONDS
        self._is_over = is_over
        self._guest, self._ticks = "", 0

    @contextmanager
    def running(self, needed: bool = True) -> Iterator[None]:
        """Keep the timer going. One that the caller had set is put back afterwards."""
        in_charge = threading.current_thread() is threading.main_thread()
        if not (needed and in_charge and hasattr(signal, "setitimer")):
            yield
            return
        handler = signal.signal(signal.SIGALRM, self._tick)
        timer = signal.setitimer(signal.ITIMER_REAL, _TICK, _TICK)
        try:
            yield
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
            signal.signal(signal.SIGALRM, signal.SIG_DFL if handler is None else handler)
            signal.setitimer(signal.ITIMER_REAL, *timer)

    @contextmanager
    def watch(self, guest: str) -> Iterator[None]:
        """Around one call of a user's function. Too long a call raises ``TimeoutError``."""
        try:
            self._ticks, self._guest = 0, guest
            try:
                yield
            finally:
                self._guest = ""
        except _TooLongError as error:
            timeout = TimeoutError(f"{STILL_RUNNING} {self.patience:g} s")
            raise timeout.with_traceback(error.__traceback__) from None

    def _tick(self, *_: object) -> None:
        if self._guest:
            self._ticks += 1
            if self._ticks * _TICK > self.patience:
                raise _TooLongError
            if self._ticks * _TICK > _GRACE and self._is_over():
                raise OverError(self._guest)


STILL_RUNNING = "still running after"
