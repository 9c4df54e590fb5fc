"""How far a solver has come, and when it has to give up."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from time import monotonic

from cvrpmd.errors import InputError


@dataclass(frozen=True)
class Progress:
    """Float estimates, for display, in the instance's integer units.

    ``waiting_for`` names what the solver has to do first, while its clock stands still.
    ``gave_up`` says why it cannot go on, and so returns its best solution and bound so far.
    """

    value: float
    lower_bound: float
    seconds: float
    waiting_for: str = ""
    gave_up: str = ""


class OutOfTimeError(Exception):
    """Unwinds a solver to where it returns what it has. It never leaves this package."""


class Clock:
    """A time limit, and a caller's wish to stop sooner."""

    def __init__(self, limit: float, stop: Callable[[], bool] | None = None) -> None:
        if not limit >= 0:
            raise InputError(f"the time limit must be at least 0 seconds, not {limit}")
        self._start = monotonic()
        self._limit = limit
        self._stop = stop
        self._stopped = False
        self._paused_at: float | None = None

    @property
    def seconds(self) -> float:
        """The time spent."""
        return (self._paused_at or monotonic()) - self._start

    @contextmanager
    def paused(self) -> Iterator[None]:
        """The time spent inside does not count."""
        paused_at = self._paused_at = monotonic()
        try:
            yield
        finally:
            self._start += monotonic() - paused_at
            self._paused_at = None

    def expired(self) -> bool:
        """Whether it is time to stop. Once true, it stays true."""
        if not self._stopped and (self.seconds >= self._limit or (self._stop and self._stop())):
            self._stopped = True
        return self._stopped

    def cancel(self) -> None:
        """Make it time to stop."""
        self._stopped = True

    def check(self) -> None:
        """Raise :class:`OutOfTimeError` if it is time to stop."""
        if self.expired():
            raise OutOfTimeError
