"""A process that runs jobs on a parcel, and whose death becomes a result.

The process announces each call of a user's function. If it dies twice in the same call, or has to
be killed in one, the job is run again with an error in the place of that call. The job then
reports that error with its input, as it would any other.

``multiprocessing`` is wrong for this: it runs the caller's script again in each process, and may
not be used inside a Dask worker.
"""

import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from math import inf
from pathlib import Path
from queue import Empty, SimpleQueue
from time import monotonic
from typing import IO, Any, NamedTuple, Self, TypeAlias, TypeVar
from warnings import warn

from cvrpmd.errors import UndecidedError
from cvrpmd.isolation.parcel import Parcel, packed

_Result = TypeVar("_Result")

Stop: TypeAlias = Callable[[], bool]
Job: TypeAlias = Callable[[Any, Callable[[Any], None], Stop], _Result]
"""Work on the parcel's value, given one function to report progress and one to poll."""

HELLO = b"cvrpmd worker\n"
"""What the process writes before its first message. Anything earlier is a stray print."""

ENDING_SIGNALS = [s for s in signal.Signals if s.name in ("SIGINT", "SIGTERM", "SIGHUP")]
"""These reach a whole group of processes. A worker leaves the answer to its supervisor."""

GRACE_SECONDS = 3.0
"""How long a process may overrun a call's time, or a job's, before it is killed."""

_TICK = 0.1
_MOST_STRAY_DEATHS = 3
_SECONDS_TO_LEAVE = 1.0


class Call(NamedTuple):
    """A call of a user's function: its number within the job, and the function in words."""

    number: int
    guest: str


class LateError(UndecidedError):
    """A job outlasted its time, while none of the user's code was running."""


class _DeathError(Exception):
    """The process is gone, or was killed because a call was slow."""

    def __init__(self, call: Call | None, cause: str, *, was_slow: bool = False) -> None:
        self.call, self.cause, self.was_slow = call, cause, was_slow


def isolated(function: Callable[..., _Result], /, *arguments: Any, **options: Any) -> _Result:
    """Call a function of this package in a process of its own, as the commands do.

    A stage or claim that crashes or cannot be interrupted is then reported, with its input.
    The options ``progress`` and ``stop`` are still called in this process.

    >>> import cvrpmd
    >>> isolated(cvrpmd.verify, cvrpmd.example(), algorithm="tree-splitting").holds
    True
    """
    hooks = {name: options.pop(name) for name in ("progress", "stop") if name in options}
    with Worker(packed(partial(function, *arguments, **options))) as worker:
        result: _Result = worker.run(partial(_called, tuple(hooks)), **hooks)
    if worker.restarts:
        warn("a process died, and did not die again on the same input", stacklevel=2)
    return result


def _called(
    wanted: tuple[str, ...], work: Callable[..., Any], progress: Callable[[Any], None], stop: Stop
) -> Any:
    hooks = {"progress": progress, "stop": stop}
    return work(**{name: hooks[name] for name in wanted})


class Worker:
    """Runs one job at a time. Its process is started when needed, and kept for the next job.

    Attributes:
        restarts: How often the process died without doing so again on the same input.
    """

    def __init__(self, parcel: Parcel) -> None:
        self.restarts = 0
        self._parcel = parcel
        self._process: _Process | None = None
        self._lock, self._is_closed = threading.Lock(), False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def run(
        self,
        job: Job[_Result],
        seconds: float = inf,
        *,
        progress: Callable[[Any], None] | None = None,
        stop: Stop | None = None,
    ) -> _Result:
        """The job's result, or its error. It is expected to end by itself within ``seconds``."""
        fatal: dict[Call, tuple[str, bool]] = {}
        deaths: list[Call | None] = []
        while True:
            try:
                result: _Result = self._started().run(
                    job, fatal, inf if deaths or fatal else seconds, progress, stop
                )
            except _DeathError as death:
                if death.call and (death.was_slow or death.call in deaths):
                    fatal[death.call] = death.cause, death.was_slow
                    deaths = [call for call in deaths if call != death.call]
                    continue
                deaths.append(death.call)
                if len(deaths) == _MOST_STRAY_DEATHS:
                    where = f", in {death.call.guest}" if death.call else ""
                    raise UndecidedError(
                        f"a worker's process ended {len(deaths)} times, the last by "
                        f"{death.cause}{where}: see whether memory is short, or your code crashes"
                    ) from None
            else:
                self.restarts += len(deaths)
                return result

    def close(self) -> None:
        """End the process. Any thread may call this."""
        with self._lock:
            self._is_closed = True
        if self._process:
            self._process.end()

    def _started(self) -> "_Process":
        with self._lock:
            if self._is_closed:
                raise UndecidedError("the worker was closed")
            if self._process is None or self._process.has_ended:
                self._process = _Process(self._parcel)
            return self._process


class _Process:
    """One life of a worker. Messages are pickles on its standard input and output."""

    def __init__(self, parcel: Parcel) -> None:
        package = str(Path(__file__).parents[2])
        program = (
            f"import sys; sys.path[0] = {package!r}; "
            "from cvrpmd.isolation.serving import main; del sys.path[0]; main()"
        )
        with _signals_held():
            self._popen = subprocess.Popen(
                [sys.executable, "-c", program], stdin=subprocess.PIPE, stdout=subprocess.PIPE
            )
        self.has_ended = self._is_busy = False
        self._unsent: Parcel | None = parcel
        self._inbox: SimpleQueue[tuple[str, Any]] = SimpleQueue()
        threading.Thread(target=self._read, args=[self._popen.stdout], daemon=True).start()

    def run(
        self,
        job: Job[Any],
        fatal: dict[Call, tuple[str, bool]],
        seconds: float,
        progress: Callable[[Any], None] | None,
        stop: Stop | None,
    ) -> Any:
        self._is_busy = True
        self._send("job", (self._unsent, job, fatal))
        self._unsent = None
        call: Call | None = None
        ticks_left, due, polled = inf, monotonic() + seconds + 2 * GRACE_SECONDS, -inf
        while True:
            if stop and monotonic() > polled + _TICK:
                polled = monotonic()
                if stop():
                    self._send("stop", None)
                    stop = None
            kind, content = self._received()
            if kind in ("result", "error"):
                self._is_busy = False
                if kind == "error":
                    raise content
                return content
            if kind == "entering":
                call, allowed = content
                ticks_left = (allowed + GRACE_SECONDS) / _TICK
            elif kind == "leaving":
                call, ticks_left = None, inf
            elif kind == "progress" and progress:
                with suppress(OSError):  # a display that cannot be written to stops nothing
                    progress(content)
            elif kind == "gone":
                raise _DeathError(call, self.end())
            elif kind == "tick":
                ticks_left -= 1
                if ticks_left < 0:
                    self.end()
                    raise _DeathError(call, "not ending when it was told to", was_slow=True)
                if call is None and monotonic() > due:
                    self.end()
                    raise LateError("a worker did not answer in time")

    def end(self) -> str:
        """Make sure that it is gone. This returns how it ended."""
        self.has_ended = True
        assert self._popen.stdin
        if not self._is_busy:  # it may have a profile or a coverage report to write
            self._send("leave", None)
        with suppress(subprocess.TimeoutExpired):
            self._popen.wait(_TICK if self._is_busy else _SECONDS_TO_LEAVE)
        self._popen.kill()
        with suppress(OSError, ValueError):
            self._popen.stdin.close()
        status = self._popen.wait()
        if status < 0:
            return f"the signal {-status} ({signal.strsignal(-status)})"
        return f"an exit with the status {status}"

    def _send(self, kind: str, content: object) -> None:
        assert self._popen.stdin
        with suppress(OSError, ValueError):  # its death is noticed when we listen
            self._popen.stdin.write(pickle.dumps((kind, content)))
            self._popen.stdin.flush()

    def _received(self) -> tuple[str, Any]:
        """The next message, or a tick of waiting."""
        was_gone = self._popen.poll() is not None  # something that it forked may hold the pipe
        try:
            return self._inbox.get(timeout=10 * _TICK if was_gone else _TICK)
        except Empty:
            return "gone" if was_gone else "tick", None

    def _read(self, pipe: IO[bytes]) -> None:
        with pipe:
            try:
                while (line := pipe.readline()) and not line.endswith(HELLO):
                    pass
                while True:
                    self._inbox.put(pickle.load(pipe))
            except MemoryError as error:
                self._inbox.put(("error", error))
            except Exception:
                self._inbox.put(("gone", None))


@contextmanager
def _signals_held() -> Iterator[None]:
    """A process that is started meanwhile hears these signals only once it is ready for them."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, ENDING_SIGNALS)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
