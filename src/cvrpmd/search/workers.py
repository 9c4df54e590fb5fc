"""Where batches run: in this process, in local processes, or on a Dask cluster."""

import hashlib
import logging
import os
import sys
from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from queue import SimpleQueue
from time import monotonic, sleep
from typing import Any
from uuid import uuid4

from cvrpmd.errors import InputError, UndecidedError
from cvrpmd.isolation.parcel import Parcel, UnsendableError, packed
from cvrpmd.isolation.worker import Job, Stop, Worker
from cvrpmd.search.plan import Search

_CONNECT_SECONDS = 10


class Workers:
    """Runs each job at once, in this process.

    Attributes:
        parcel: The search as it was before any of its code ran, if it can be sent anywhere.
        notice: What the user should know about where the search ran.
    """

    def __init__(self, search: Search, parcel: Parcel | None, stop: Stop) -> None:
        self.parcel, self.notice = parcel, ""
        self._search, self._stop = search, stop

    def slots(self) -> int:
        """How many jobs can run at a time. This raises ``UndecidedError`` if none can any more."""
        return 1

    def submit(self, job: Job[Any], seconds: float) -> Future[Any]:
        """Start a job that should end within so many seconds."""
        future: Future[Any] = Future()
        try:
            future.set_result((job(self._search, lambda _: None, self._stop), 0))
        except (UndecidedError, MemoryError) as error:
            future.set_exception(error)
        return future

    def result(self, future: Future[Any]) -> tuple[Any, int]:
        """What a finished job returned, and how often its process had to be started again."""
        result: tuple[Any, int] = future.result()
        return result

    def close(self) -> None:
        """Abandon whatever still runs."""


@contextmanager
def hired(
    search: Search, count: int | None, scheduler: str | None, stop: Stop, *, isolate: bool
) -> Iterator[Workers]:
    """A cluster if ``scheduler`` is given, else ``count`` local workers: by default one a core.

    A single worker is this process, unless it is to be isolated.
    """
    if scheduler and count:
        raise InputError("a cluster has its own workers: give a scheduler or a number, not both")
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    try:
        parcel = packed(search)
    except UnsendableError:
        if scheduler or isolate or (count or 1) > 1:
            raise
        workers = Workers(search, None, stop)
        if count is None:
            workers.notice = "your code cannot be sent to other processes, so this one ran it all"
    else:
        if scheduler:
            workers = _Cluster(parcel, scheduler, stop)
        elif (count or cores) > 1 or isolate:
            workers = _Processes(parcel, count or cores)
        else:
            workers = Workers(search, parcel, stop)
    try:
        yield workers
    finally:
        workers.close()


class _Processes(Workers):
    def __init__(self, parcel: Parcel, count: int) -> None:
        self.parcel, self.notice = parcel, ""
        self._all = [Worker(parcel) for _ in range(count)]
        self._free: SimpleQueue[Worker] = SimpleQueue()
        for worker in self._all:
            self._free.put(worker)
        self._threads = ThreadPoolExecutor(count)

    def slots(self) -> int:
        return len(self._all)

    def submit(self, job: Job[Any], seconds: float) -> Future[Any]:
        return self._threads.submit(self._run, job, seconds)

    def close(self) -> None:
        with ThreadPoolExecutor(len(self._all)) as closing:
            closing.map(Worker.close, self._all)
        self._threads.shutdown(cancel_futures=True)

    def _run(self, job: Job[Any], seconds: float) -> tuple[Any, int]:
        worker = self._free.get()
        try:
            return _counted(worker, job, seconds)
        finally:
            self._free.put(worker)


def _counted(worker: Worker, job: Job[Any], seconds: float) -> tuple[Any, int]:
    before = worker.restarts
    return worker.run(job, seconds), worker.restarts - before


class _Cluster(Workers):
    """Each of Dask's workers supervises one of ours, so it never imports the user's code itself."""

    def __init__(self, parcel: Parcel, address: str, stop: Stop) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError('a cluster needs Dask: pip install ".[cluster]" in a clone') from None
        self.parcel, self.notice = parcel, ""
        self._dask: Any = distributed
        self._key, self._checksum, self._stop = uuid4().hex, _package_checksum(), stop
        try:
            self._client = self._dask.Client(
                address, timeout=_CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
        self._executor: Executor = self._client.get_executor(pure=False)
        try:
            self.slots()
        except BaseException:
            self._client.close()
            raise

    def slots(self) -> int:
        patience = monotonic() + _CONNECT_SECONDS
        while not (threads := self._threads()):
            if monotonic() > patience or self._stop():
                raise UndecidedError("the Dask scheduler has no workers: start some")
            sleep(0.2)
        if max(threads) > 1:
            raise InputError(
                f"a Dask worker has {max(threads)} threads, but a search needs one process for "
                "each core: start them with --nthreads 1"
            )
        return len(threads)

    def submit(self, job: Job[Any], seconds: float) -> Future[Any]:
        order = self._key, self._checksum, self.parcel, job, seconds
        with self._connected():
            return self._executor.submit(_on_a_dask_worker, _Opaque(order))

    def result(self, future: Future[Any]) -> tuple[Any, int]:
        try:
            return super().result(future)
        except self._dask.KilledWorker:
            raise UndecidedError("one batch lost several Dask workers: see their logs") from None
        except (CancelledError, self._dask.client.FutureCancelledError, OSError) as error:
            raise UndecidedError(f"the Dask scheduler was lost ({error!r:.80})") from None
        except ImportError as error:
            raise InputError(f"a Dask worker cannot import cvrpmd: {error}") from None

    def close(self) -> None:
        with suppress(Exception):  # the scheduler may be gone
            self._executor.shutdown(wait=False)
            if self._client.status == "running":
                self._client.run(_dismiss, self._key, callback_timeout=_CONNECT_SECONDS)
        with suppress(Exception), _without_logs():  # Dask logs its tries to connect again
            self._client.close()

    def _threads(self) -> list[int]:
        with self._connected():
            return list(self._client.nthreads(callback_timeout=_CONNECT_SECONDS).values())

    @contextmanager
    def _connected(self) -> Iterator[None]:
        """Dask reports a lost scheduler by errors of many kinds."""
        try:
            yield
        except Exception as error:
            raise UndecidedError(f"the Dask scheduler was lost ({error!r:.80})") from None


@contextmanager
def _without_logs() -> Iterator[None]:
    logger = logging.getLogger("distributed.client")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)


class _Opaque:
    """Keeps Dask from looking for tasks inside an argument."""

    def __init__(self, content: Any) -> None:
        self.content = content


_ON_THIS_DASK_WORKER: dict[str, Worker] = {}


def _on_a_dask_worker(order: _Opaque) -> tuple[Any, int]:
    key, checksum, parcel, job, seconds = order.content
    if key not in _ON_THIS_DASK_WORKER:
        if checksum != _package_checksum():
            raise InputError("a Dask worker has another version of cvrpmd: install this one there")
        for other in list(_ON_THIS_DASK_WORKER):  # a search that was killed leaves its worker
            _dismiss(other)
        _ON_THIS_DASK_WORKER[key] = Worker(parcel)
    return _counted(_ON_THIS_DASK_WORKER[key], job, seconds)


def _dismiss(key: str) -> None:
    if worker := _ON_THIS_DASK_WORKER.pop(key, None):
        worker.close()


def _package_checksum() -> str:
    """Those who change a stage may do so in the package itself."""
    files = sorted(Path(__file__).parents[1].rglob("*.py"))
    texts = (path.read_text(encoding="utf-8") for path in files)
    return hashlib.sha256("".join(texts).encode()).hexdigest()
