"""Where batches run: in this process, in local processes, or on a Dask cluster."""

import multiprocessing
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager, suppress
from typing import Any

from cvrpmd.errors import InputError, UndecidedError
from cvrpmd.report.streams import divert_prints

Job = Callable[[Callable[[], bool]], Any]
"""Work to do, given a function that says when to stop early."""

_CONNECT_SECONDS = 10


class Workers:
    """Runs each job at once, in this process."""

    lost: tuple[type[BaseException], ...] = ()
    """What a future raises if its worker died, so that the job is worth trying again."""

    def __init__(self, stop: Callable[[], bool]) -> None:
        self._stop = stop

    def slots(self) -> int:
        """How many jobs can run at a time."""
        return 1

    def submit(self, job: Job) -> Future[Any]:
        """Start a job."""
        future: Future[Any] = Future()
        future.set_result(job(self._stop))
        return future

    def close(self) -> None:
        """Abandon whatever still runs."""


@contextmanager
def hired(
    count: int | None, scheduler: str | None, stop: Callable[[], bool], *, isolate: bool = False
) -> Iterator[Workers]:
    """A cluster if ``scheduler`` is given, else ``count`` local workers: by default one a core.

    A single worker is this process, unless it is to be isolated.
    """
    if scheduler and count:
        raise InputError("a cluster has its own workers: give a scheduler or a number, not both")
    if count is None:
        count = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    workers = Workers(stop)
    if scheduler:
        workers = _Cluster(scheduler)
    elif count > 1 or isolate:
        with suppress(OSError, NotImplementedError):  # a machine with no semaphores has no pools
            workers = _Processes(count)
    try:
        yield workers
    finally:
        workers.close()


class _Processes(Workers):
    lost = (BrokenExecutor,)

    def __init__(self, count: int) -> None:
        # One pool each, since a pool that loses a process drops the jobs of all the others.
        self._pools = [_pool() for _ in range(count)]
        self._busy: dict[int, Future[Any]] = {}

    def slots(self) -> int:
        return len(self._pools)

    def submit(self, job: Job) -> Future[Any]:
        free = (i for i in range(self.slots()) if i not in self._busy or self._busy[i].done())
        index, packed = next(free), _packed(job)
        try:
            self._busy[index] = self._pools[index].submit(_unpacked, packed)
        except BrokenExecutor:
            self._pools[index] = _pool()
            self._busy[index] = self._pools[index].submit(_unpacked, packed)
        return self._busy[index]

    def close(self) -> None:
        for pool in self._pools:
            # Before Python 3.14 an executor has no public way to stop a running job.
            for process in list(pool._processes.values()):
                process.kill()
            pool.shutdown(cancel_futures=True)


class _Cluster(Workers):
    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError('a cluster needs Dask: pip install ".[cluster]" in a clone') from None
        dask: Any = distributed
        self.lost = (dask.KilledWorker,)
        try:
            self._client = dask.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
        self._executor: Executor = self._client.get_executor(pure=False)

    def slots(self) -> int:
        try:
            return max(1, len(self._client.nthreads()))
        except OSError as error:
            raise UndecidedError(f"lost the Dask scheduler: {error}") from None

    def submit(self, job: Job) -> Future[Any]:
        return self._executor.submit(_unpacked, _packed(job))

    def close(self) -> None:
        self._executor.shutdown(wait=False)
        self._client.close()


def _pool() -> ProcessPoolExecutor:
    # The pool starts a helper process, which a hang-up would kill unless it begins with it blocked.
    held = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGHUP]) if os.name == "posix" else None
    try:
        return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _start_worker)
    finally:
        if held is not None:
            signal.pthread_sigmask(signal.SIG_SETMASK, held)


def _start_worker() -> None:
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):  # the campaign decides what these end
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.SIG_IGN)
    divert_prints()  # a stage's prints must not mix with the results

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=follow_parent, daemon=True).start()


def _packed(job: Job) -> bytes:
    """Bytes, so that only the worker has to import the user's stages, and a scheduler does not."""
    try:
        return pickle.dumps(job)
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise InputError(
            f"your code cannot be sent to other processes ({error}): "
            "define it at the top level of a module, or use one worker"
        ) from None


def _unpacked(packed: bytes) -> Any:
    try:
        job: Job = pickle.loads(packed)
    except (ImportError, AttributeError) as error:
        raise InputError(f"a worker cannot import your code: {error}") from None
    return job(lambda: False)
