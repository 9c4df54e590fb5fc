"""The process of a :class:`cvrpmd.isolation.worker.Worker`, from the inside."""

import gc
import os
import pickle
import signal
import sys
import threading
import traceback
from contextlib import suppress
from functools import partial
from queue import SimpleQueue
from time import sleep
from typing import IO, Any

from cvrpmd.errors import CvrpmdError, InputError, UndecidedError
from cvrpmd.isolation.parcel import Parcel
from cvrpmd.isolation.worker import ENDING_SIGNALS, HELLO, Call
from cvrpmd.report.streams import STDIN, STDOUT, divert_prints
from cvrpmd.running import guard
from cvrpmd.running.guests import described


class _Line(guard.Supervisor):
    """The connection to the supervising process."""

    def __init__(self) -> None:
        self.jobs: SimpleQueue[Any] = SimpleQueue()
        self.stop = threading.Event()
        self.fatal: dict[Call, tuple[str, bool]] = {}
        self.calls = 0
        self._process, self._lock = os.getpid(), threading.Lock()
        self._depth = 0
        # The user's code must neither read our messages nor print among them.
        incoming, self._outgoing = os.fdopen(os.dup(STDIN), "rb"), os.fdopen(os.dup(STDOUT), "wb")
        os.dup2(os.open(os.devnull, os.O_RDONLY), STDIN)
        divert_prints()
        self._outgoing.write(HELLO)
        threading.Thread(target=self._listen, args=[incoming], daemon=True).start()

    def entering(self, guest: str, seconds: float) -> tuple[str, bool] | None:
        """A call inside another one is part of it."""
        if not self._depth:
            self.calls += 1
            call = Call(self.calls, guest)
            if call in self.fatal:
                return self.fatal.pop(call)
            self.send("entering", (call, seconds))
        self._depth += 1
        return None

    def leaving(self) -> None:
        self._depth -= 1
        if not self._depth:
            self.send("leaving", None)

    def send(self, kind: str, content: object) -> None:
        if os.getpid() == self._process:  # and not a copy that the user's code has forked
            message = pickle.dumps((kind, content))
            try:
                with self._lock:
                    self._outgoing.write(message)
                    self._outgoing.flush()
            except OSError:  # the supervisor is gone, or the user's code has closed the pipe
                os._exit(1)

    def _listen(self, incoming: IO[bytes]) -> None:
        try:
            while (message := pickle.load(incoming))[0] != "leave":
                if message[0] == "stop":
                    self.stop.set()
                else:
                    self.stop.clear()
                    self.jobs.put(message[1])
            self.jobs.put(None)
        except (EOFError, OSError):  # the supervisor is gone
            os._exit(1)
        except BaseException:
            traceback.print_exc()
            os._exit(1)


def main() -> None:
    """Run each job that arrives, until told to leave."""
    gc.set_threshold(50_000)
    for number in ENDING_SIGNALS:  # an ignored signal would stay so in what the user's code starts
        signal.signal(number, lambda *_: None)
    if hasattr(os, "fork"):
        signal.pthread_sigmask(signal.SIG_UNBLOCK, ENDING_SIGNALS)
        os.register_at_fork(after_in_child=partial(_after_a_fork, os.getpid()))
    guard.supervisor = line = _Line()
    value = None
    while order := line.jobs.get():
        parcel, job, line.fatal = order
        try:
            value = _opened(parcel) if parcel else value
            line.calls = 0
            result = job(value, partial(line.send, "progress"), line.stop.is_set)
            if line.fatal:  # a call that was to be replaced never came, so nothing reports it
                call, (cause, _) = next(iter(line.fatal.items()))
                raise UndecidedError(
                    f"{call.guest} ended its process by {cause}, on an input that did not come "
                    "up again: allow more time"
                )
            line.send("result", result)
        except Exception as error:
            line.send("error", _sendable(error))
    gc.freeze()
    sys.exit(0)


def _after_a_fork(worker: int) -> None:
    """A copy that the user's code forks can be terminated as usual, and ends with the worker."""

    def follow() -> None:
        with suppress(OSError):
            while True:
                os.kill(worker, 0)
                sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=follow, daemon=True).start()


def _opened(parcel: Parcel) -> Any:
    """Opening it imports the user's modules, which is a call of their code like any other."""
    watchful = guard.Guard()
    try:
        with watchful.running(), watchful.watch("the import of your code"):
            return parcel.opened()
    except Exception as error:
        raise InputError(f"a worker cannot load your code: {described(error)}") from None


def _sendable(error: Exception) -> Exception:
    """A traceback cannot be pickled, so that of an unexpected error travels as a note."""
    if not isinstance(error, CvrpmdError | AssertionError):
        error.add_note("In a worker:\n" + "".join(traceback.format_tb(error.__traceback__)))
    try:
        sent: Exception = pickle.loads(pickle.dumps(error))
    except Exception:
        return UndecidedError(f"a worker failed with {described(error)}")
    return sent
