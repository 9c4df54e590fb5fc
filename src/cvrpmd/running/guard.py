"""The boundary around each call of a user's function.

Whatever the function does becomes an ordinary exception at the place of the call, where its input
is known. A crash cannot be caught from inside a process. For that, :mod:`cvrpmd.isolation` runs
the work again and has the guard raise in place of the fatal call.
"""

import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from math import inf
from time import monotonic
from typing import Any, NoReturn

from cvrpmd.errors import InputError
from cvrpmd.run import Ending

DEFAULT_TIME_LIMIT = 300

PATIENCE = 20.0
"""Seconds for one call on a small case. Our own stages need a few hundredths."""

LEAST_SECONDS = 3.0
"""What a call is granted even if the time limit comes sooner."""

_FEW_CLIENTS = 40
_TICK = 0.1
_TICKS_AFTER_A_STOP = 10
_CALLERS_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGALRM")


def patience_for(clients: int, time_limit: float | None) -> float:
    """Seconds for one call on an instance that the user gave, with any time limit that they set."""
    if time_limit is None or time_limit == DEFAULT_TIME_LIMIT:
        return 3 * PATIENCE if clients <= _FEW_CLIENTS else DEFAULT_TIME_LIMIT
    return max(time_limit, PATIENCE)


class OverError(BaseException):
    """The search is over. It passes through Hypothesis and through the user's code."""


class GuestError(Exception):
    """A user's function did something other than to return or to raise an ``Exception``."""

    def __init__(self, message: str, ending: Ending = "raised") -> None:
        super().__init__(message)
        self.ending: Ending = ending


class AssumeError(InputError):
    """A user's function called Hypothesis's ``assume``, with a condition that is false."""


class Supervisor:
    """Hears of each call. This one does nothing, and a worker puts its own in ``supervisor``."""

    def entering(self, guest: str, seconds: float) -> tuple[str, bool] | None:
        """If this call has already cost a process: how, and whether that was by taking too long."""
        return None

    def leaving(self) -> None:
        """The call has ended."""


supervisor = Supervisor()


class _CarrierError(BaseException):
    """Carries an error past ``except Exception``, whether that is the user's or ours."""

    def __init__(self, error: BaseException) -> None:
        self.error = error


class _EndedError(_CarrierError):
    """Carries a :class:`GuestError` out of the user's function."""


class Guard:
    """Watches a user's functions, one call at a time.

    Attributes:
        patience: Seconds for one call.
        is_small: Whether the case is so small that running out of patience is a fault.
    """

    def __init__(
        self,
        patience: float = inf,
        *,
        is_small: bool = False,
        deadline: float = inf,
        stop: Callable[[], bool] | None = None,
    ) -> None:
        self.patience, self.is_small = patience, is_small
        self._deadline, self._stop = deadline, stop
        self._guest = ""
        self._seconds = inf
        self._ticks = 0

    @contextmanager
    def running(self, needed: bool = True) -> Iterator[None]:
        """Around all the work. It is ``needed`` if any of the code is a user's.

        Signals reach only the main thread, and only on Unix. Elsewhere no call is cut short.
        """
        try:
            with ExitStack() as stack:
                if threading.current_thread() is threading.main_thread():
                    _carry_callers_signals(stack)
                    if needed and hasattr(signal, "SIGURG"):
                        self._start_ticking(stack)
                if needed:
                    self._catch_exits(stack)
                yield
        except _CarrierError as carrier:
            raise carrier.error from None

    @contextmanager
    def watch(self, guest: str) -> Iterator[None]:
        """Around one call, while the guard is running. ``guest`` names the function in words."""
        self._seconds = min(self.patience, max(LEAST_SECONDS, self._deadline - monotonic()))
        if fatal := supervisor.entering(guest, self._seconds):
            cause, was_slow = fatal
            raise self._overdue() if was_slow else GuestError(cause, "died")
        process = os.getpid()
        try:
            self._ticks, self._guest = 0, guest
            try:
                yield
            finally:
                self._guest = ""
                if os.getpid() != process:  # it forked, and the copy must not go on to report
                    os._exit(0)
                supervisor.leaving()
        except _EndedError as ended:
            raise ended.error.with_traceback(ended.__traceback__) from None
        except (_CarrierError, OverError):
            raise
        except MemoryError as error:
            exhausted = GuestError(f"MemoryError: {error}".removesuffix(": "), "slow")
            raise exhausted.with_traceback(error.__traceback__) from None
        except Exception as error:
            if type(error).__name__ == "UnsatisfiedAssumption":
                raise AssumeError(
                    f"{guest} calls Hypothesis's assume, but a stage must take every input: "
                    "hand the other inputs to our stage, or narrow the sizes of the cases"
                ) from error
            raise
        except BaseException as error:
            raised = GuestError(f"{type(error).__name__}: {error}")
            raise raised.with_traceback(error.__traceback__) from error

    def _overdue(self) -> GuestError:
        if self._seconds < self.patience:
            waited = f"still running after {self._seconds:.0f} s, when time was up"
            return GuestError(f"TimeoutError: {waited}", "slow")
        message = f"TimeoutError: still running after {self.patience:g} s"
        return GuestError(message, "hung" if self.is_small else "slow")

    def _start_ticking(self, stack: ExitStack) -> None:
        """Count ticks and not seconds, so that a suspended machine is no fault of a stage.

        The ticks come from a thread, as SIGURG. The alarm clock belongs to the caller.
        """
        main, done = threading.get_ident(), threading.Event()

        def tick() -> None:
            while not done.wait(_TICK):
                if self._guest:
                    self._ticks += 1
                    if self._is_overdue() or self._may_be_stopped():
                        signal.pthread_kill(main, signal.SIGURG)

        _handle(stack, signal.SIGURG, self._interrupt)
        ticker = threading.Thread(target=tick, daemon=True)
        ticker.start()
        stack.callback(ticker.join)
        stack.callback(done.set)

    def _is_overdue(self) -> bool:
        return self._ticks * _TICK > self._seconds

    def _may_be_stopped(self) -> bool:
        return self._stop is not None and self._ticks > _TICKS_AFTER_A_STOP

    def _interrupt(self, *_: object) -> None:
        if self._guest and self._is_overdue():
            raise _EndedError(self._overdue())
        if self._guest and self._stop and self._may_be_stopped() and self._stop():
            raise OverError

    def _catch_exits(self, stack: ExitStack) -> None:
        """With nobody to supervise this process, ``os._exit(0)`` would pass for a success."""
        if type(supervisor) is not Supervisor:
            return
        leave, home = os._exit, (os.getpid(), threading.get_ident())

        def caught(status: int) -> NoReturn:
            if self._guest and (os.getpid(), threading.get_ident()) == home:
                raise _EndedError(GuestError(f"an exit with the status {status}", "died"))
            leave(status)

        os._exit = caught
        stack.callback(setattr, os, "_exit", leave)


def _carry_callers_signals(stack: ExitStack) -> None:
    """What the caller's handlers raise, such as a test's time-out, is nobody's fault here."""

    def carrying(handler: Callable[..., object]) -> Callable[..., None]:
        def carry(*arguments: object) -> None:
            try:
                handler(*arguments)
            except _CarrierError:
                raise
            except BaseException as error:
                raise _CarrierError(error) from None

        return carry

    for name in _CALLERS_SIGNALS:
        number = getattr(signal, name, None)
        if number and callable(handler := signal.getsignal(number)):
            _handle(stack, number, carrying(handler))


def _handle(stack: ExitStack, number: int, handler: Callable[..., Any]) -> None:
    before = signal.signal(number, handler)
    stack.callback(signal.signal, number, signal.SIG_DFL if before is None else before)
