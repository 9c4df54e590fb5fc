"""Which instances the exact solvers accept, and how long they may work."""

import time
from collections.abc import Callable
from math import comb

from cvrpmd.errors import InputError, UndecidedError
from cvrpmd.instance import Instance

MAX_CLIENTS = 20  # the dynamic programme keeps a cost for every set of clients
MAX_TOUR_SETS = 7_000  # both solvers find the best tour through every set that fits a vehicle


class Deadline:
    """The end of a solver's time: so many seconds from now, or when ``stop`` returns true."""

    def __init__(self, seconds: float, stop: Callable[[], bool] | None = None) -> None:
        if not seconds > 0:
            raise InputError(f"the time limit must be positive, not {seconds}")
        self._end = time.monotonic() + seconds
        self._stop = stop

    def check(self) -> None:
        """Raise ``UndecidedError`` if the end has come."""
        if self._stop is not None and self._stop():
            raise UndecidedError("the search was stopped before an optimum was proven")
        if time.monotonic() >= self._end:
            raise UndecidedError("the time limit was reached before an optimum was proven")


def within_limit(instance: Instance) -> bool:
    """Whether the instance is small enough: 12 clients at any k, 16 at k = 5, 20 at k ≤ 4."""
    return _fits(len(instance.clients), instance.most_clients)


def require_within_limit(instance: Instance) -> None:
    """Raise an ``InputError`` that names the limit, unless the instance is within it."""
    require_size(len(instance.clients), instance.most_clients)


def require_size(clients: int, capacity: int) -> None:
    """The same for an instance whose distances have not been worked out yet."""
    if not _fits(clients, capacity):
        most = max(size for size in range(MAX_CLIENTS + 1) if _fits(size, capacity))
        raise InputError(
            f"the exact solver takes at most {most} clients with up to {capacity} on a tour, "
            f"not {clients}; `solve` gives tours and a proven lower bound"
        )


def _fits(clients: int, capacity: int) -> bool:
    sizes = range(1, min(capacity, clients) + 1)
    return clients <= MAX_CLIENTS and sum(comb(clients, size) for size in sizes) <= MAX_TOUR_SETS
