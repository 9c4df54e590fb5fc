"""Ctrl-C, SIGTERM and SIGHUP. Once there is work to keep, the first of them only asks to stop."""

import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from time import monotonic

from cvrpmd.report.streams import STDERR

_ECHO_SECONDS = 2.0  # `timeout` and a closing terminal send their one request twice


class Interrupt(KeyboardInterrupt):
    """Ends the command at once, on the signal with this number."""

    def __init__(self, number: int) -> None:
        super().__init__(number)
        self.number = number


@dataclass
class _Listener:
    promise: str | None = None
    asked_at: float | None = None

    def asked(self) -> bool:
        return self.asked_at is not None

    def hear(self, number: int, _frame: object) -> None:
        if self.asked_at is not None:
            if number == signal.SIGINT or monotonic() - self.asked_at >= _ECHO_SECONDS:
                raise Interrupt(number)
            return
        self.asked_at = monotonic()
        if self.promise is None:
            raise Interrupt(number)
        again = "press Ctrl-C" if number == signal.SIGINT else "send the signal"
        with suppress(OSError):  # not by print, which this signal may have interrupted
            os.write(STDERR, f"\nnote: {self.promise}; {again} again to quit at once\n".encode())


_listener = _Listener()


@contextmanager
def handled_signals() -> Iterator[None]:
    """Raise :class:`Interrupt` on each of the signals, until :func:`defer_signals` is called."""
    _listener.promise = _listener.asked_at = None
    before = {number: signal.signal(number, _listener.hear) for number in _ours()}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)


def defer_signals(promise: str) -> Callable[[], bool]:
    """Until the command ends, a first signal prints ``promise`` and makes the result say yes."""
    _listener.promise = promise
    return _listener.asked


def _ours() -> list[signal.Signals]:
    if threading.current_thread() is not threading.main_thread():
        return []
    numbers = [signal.SIGINT, signal.SIGTERM]
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # nohup
        numbers.append(signal.SIGHUP)
    return numbers
