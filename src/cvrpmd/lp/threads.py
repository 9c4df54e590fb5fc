"""The threads that solve the LP.

HiGHS keeps one scheduler for each thread that calls it. The first model fixes its size, and a later
model that asks for another size fails. To reset the scheduler would break a model that is calling
us from a callback. So our models run on threads of our own.
"""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from functools import cache
from queue import SimpleQueue
from threading import Barrier
from typing import TypeAlias, TypeVar

from cvrpmd.lp.clock import Clock, Progress

Report: TypeAlias = Callable[[Progress], None]
_T = TypeVar("_T")
_MOST_AT_ONCE = 1024


def on_own_thread(work: Callable[[Report | None], _T], clock: Clock, progress: Report | None) -> _T:
    """The result of ``work``, which waits while this thread passes each report to ``progress``."""
    outcome: Future[_T] = Future()
    reports: SimpleQueue[Progress | None] = SimpleQueue()
    receipts: SimpleQueue[bool] = SimpleQueue()

    def report(state: Progress) -> None:
        reports.put(state)
        if not receipts.get():
            receipts.put(False)  # nobody listens any more, so no later report may wait either

    def run() -> None:
        if not outcome.set_running_or_notify_cancel():
            return
        try:
            outcome.set_result(work(report if progress else None))
        except BaseException as error:
            outcome.set_exception(error)
        reports.put(None)

    try:
        if not _handed_over(run) and outcome.cancel():
            return work(progress)
        while (state := reports.get()) and progress:
            progress(state)
            receipts.put(True)
        return outcome.result()
    finally:
        clock.cancel()
        receipts.put(False)
        if not outcome.cancel():
            wait([outcome])


@contextmanager
def worker_pool(workers: int) -> Iterator[Executor | None]:
    """So many running threads. None if one is enough, or if the machine refuses them."""
    pool = ThreadPoolExecutor(workers)
    try:
        yield pool if workers > 1 and _filled(pool, workers) else None
    finally:
        pool.shutdown(cancel_futures=True)


@cache
def _kept_threads() -> Executor:
    """Idle between solves, since a new thread and its scheduler would slow down a tiny LP."""
    return ThreadPoolExecutor(_MOST_AT_ONCE, thread_name_prefix="cvrpmd-lp")


if hasattr(os, "register_at_fork"):  # a forked child has none of its parent's threads
    os.register_at_fork(after_in_child=_kept_threads.cache_clear)


def _handed_over(job: Callable[[], None]) -> bool:
    with suppress(RuntimeError):  # no thread can be started
        _kept_threads().submit(job)
        return True
    _kept_threads.cache_clear()  # or the stranded job would take the next job's thread
    return False


def _filled(pool: Executor, workers: int) -> bool:
    """Start all threads now. A pool would start them as work arrives, and might fail midway."""
    all_busy = Barrier(workers + 1)
    try:
        for _ in range(workers):
            pool.submit(all_busy.wait)
    except RuntimeError:
        return False
    finally:
        all_busy.abort()
    return True
