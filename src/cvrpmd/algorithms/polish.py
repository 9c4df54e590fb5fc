"""Shorter tours from PyVRP's local search. They are kept only if they cost less."""

from __future__ import annotations

import time
import warnings
from collections import Counter
from collections.abc import Callable
from math import gcd, isfinite
from typing import TYPE_CHECKING, Any

import numpy as np

from cvrpmd.algorithms.setbacks import with_setback
from cvrpmd.errors import InputError, UndecidedError
from cvrpmd.instance import Instance, Node
from cvrpmd.run import POLISHED, Run
from cvrpmd.running.bench import with_solution
from cvrpmd.running.guests import described
from cvrpmd.solution import Solution, Tour

if TYPE_CHECKING:
    import pyvrp

_REACH = 10**7  # PyVRP's units from the remotest client to its depot
_MOST_LOAD = 10**6  # rounding to this may cost a solution, but each is checked exactly
_SPARE_VEHICLES = 1  # at each depot, for a tour of clients that are nearer to others
_LONGEST = 10**12  # longer distances are cut to this, well below PyVRP's overflow


def require_pyvrp() -> None:
    """Raise an ``InputError`` with the install command, unless PyVRP can be imported."""
    try:
        import pyvrp  # noqa: F401
    except ImportError as error:
        raise InputError(
            'polishing needs PyVRP: in a clone of cvrpmd, run pip install ".[polish]"'
        ) from error


def polished(run: Run, seconds: float, stop: Callable[[], bool] | None = None) -> Run:
    """The run with its answer polished. If PyVRP fails, the run keeps its answer and says why."""
    assert run.solution is not None
    try:
        better = polish(run.instance, run.solution, seconds, run.seed, stop)
    except Exception as error:  # PyVRP passes on whatever its C++ throws
        return with_setback(run, POLISHED, described(error))
    return with_solution(run, POLISHED, better)


def polish(
    instance: Instance,
    solution: Solution,
    seconds: float,
    seed: int = 0,
    stop: Callable[[], bool] | None = None,
) -> Solution:
    """The best tours that PyVRP finds from ``solution``, or else ``solution`` itself.

    The result is feasible, and no dearer in the source's own distances. Both are checked
    exactly. The search ends after ``seconds``, or once ``stop``, which is asked before
    each iteration, returns true. The same seed and number of iterations give the same tours.
    """
    if not _is_feasible(instance, solution):
        raise InputError("only feasible tours can be polished")
    return _search(instance, solution, seconds, seed, stop) or solution


def pyvrp_alone(
    instance: Instance, seconds: float, seed: int = 0, stop: Callable[[], bool] | None = None
) -> Solution:
    """PyVRP with the settings of :func:`polish`, from its own start. There is no guarantee."""
    found = _search(instance, None, seconds, seed, stop)
    if found is None:
        raise UndecidedError(f"PyVRP found no feasible tours in {seconds} s")
    return found


def _search(
    instance: Instance,
    start: Solution | None,
    seconds: float,
    seed: int,
    stop: Callable[[], bool] | None,
) -> Solution | None:
    """The cheapest feasible tours on PyVRP's way that are no dearer than ``start``."""
    if not (isfinite(seconds) and seconds >= 0):
        raise InputError(f"the time to polish must be 0 seconds or more, and finite, not {seconds}")
    require_pyvrp()
    import pyvrp
    from pyvrp.exceptions import PenaltyBoundWarning
    from pyvrp.search import NeighbourhoodParams

    if not instance.clients:
        return Solution(())
    deadline = time.monotonic() + seconds
    data = _problem(instance, start)
    kept = start

    def consider(routes: pyvrp.Solution) -> None:
        nonlocal kept
        found = _from_pyvrp(instance, routes)
        if _is_feasible(instance, found) and (
            kept is None or found.stated_cost(instance) < kept.stated_cost(instance)
        ):
            kept = found

    class Watcher(pyvrp.IteratedLocalSearchCallbacks):
        """PyVRP's distances are rounded, so its last best may not be the cheapest."""

        def on_best(self, best: pyvrp.Solution) -> None:
            consider(best)

    demands, _ = _loads(instance)
    usual_demand = max(1, sum(demands) / len(demands))
    params = pyvrp.SolveParams(
        pyvrp.IteratedLocalSearchParams(callbacks=Watcher()),
        # One client too many must be able to cost more than a tour of its own. PyVRP starts at
        # half the largest penalty, and at its usual pace would spend a short run on lowering it.
        pyvrp.PenaltyParams(
            solutions_between_updates=50, min_penalty=1, max_penalty=4 * _REACH / usual_demand**0.5
        ),
        NeighbourhoodParams(num_neighbours=20),  # in seconds, this gets further than the usual 50
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", PenaltyBoundWarning)
        result = pyvrp.solve(
            data,
            lambda best_cost: time.monotonic() >= deadline or (stop is not None and stop()),
            seed=seed % 2**32,
            collect_stats=False,
            params=params,
            initial_solution=None if start is None else _to_pyvrp(instance, start, data),
        )
    consider(result.best)
    return kept


def _problem(instance: Instance, start: Solution | None) -> pyvrp.ProblemData:
    """The instance in the source's own distances, with a vehicle type for each depot."""
    import pyvrp

    matrix = instance.distances if instance.stated is None else instance.stated
    reach = int(matrix[list(instance.depots)].min(axis=0).max())
    # PyVRP would truncate floats, and its penalties only suit distances of a known size.
    scaled: Any  # PyVRP's annotation of a matrix is one that no array meets from NumPy 2.5 on
    scaled = np.minimum(np.ceil(matrix * (_REACH / max(reach, 1))), _LONGEST).astype(np.int64)
    demands, capacity = _loads(instance)
    return pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in instance.ids],
        clients=[
            pyvrp.Client(client, delivery=[demand])
            for client, demand in zip(instance.clients, demands, strict=True)
        ],
        depots=[pyvrp.Depot(depot) for depot in instance.depots],
        vehicle_types=[
            pyvrp.VehicleType(vehicles, [capacity], index, index)
            for index, vehicles in enumerate(_fleets(instance, start))
        ],
        distance_matrices=[scaled],
        duration_matrices=[np.zeros_like(scaled)],
    )


def _fleets(instance: Instance, start: Solution | None) -> list[int]:
    """For each depot, vehicles for the clients nearest to it and for its tours in ``start``.

    Each vehicle takes memory, so no depot can be given a fleet for all clients.
    """
    demands, capacity = _loads(instance)
    nearby: dict[Node, list[int]] = {depot: [] for depot in instance.depots}
    for client, demand in zip(instance.clients, demands, strict=True):
        nearby[instance.nearest_depot(client)].append(demand)
    used = Counter(tour.depot for tour in start.tours) if start else Counter()
    fleets = []
    for depot, loads in nearby.items():
        # In a metric, two tours of one depot that are at most half full can be merged.
        enough = min(len(loads), 2 * sum(loads) // capacity + 1)
        fleets.append(max(enough, used[depot]) + _SPARE_VEHICLES)
    return fleets


def _loads(instance: Instance) -> tuple[list[int], int]:
    """The clients' demands and the capacity, in units coarse enough for PyVRP's penalties."""
    capacity = max(1, min(instance.capacity, instance.load(instance.clients)))
    demands = [instance.demand(client) for client in instance.clients]
    unit = max(gcd(*demands), -(-capacity // _MOST_LOAD))
    return [-(-demand // unit) for demand in demands], -(-capacity // unit)


def _to_pyvrp(instance: Instance, solution: Solution, data: pyvrp.ProblemData) -> pyvrp.Solution:
    """PyVRP numbers clients and depots apart, and a plain list would start at its first depot."""
    import pyvrp

    index = {
        node: at for part in (instance.clients, instance.depots) for at, node in enumerate(part)
    }
    routes = [
        pyvrp.Route(data, [index[client] for client in tour.clients], index[tour.depot])
        for tour in solution.tours
        if tour.clients
    ]
    return pyvrp.Solution(data, routes)


def _from_pyvrp(instance: Instance, found: pyvrp.Solution) -> Solution:
    tours = []
    for route in found.routes():
        clients = (instance.clients[visit.idx] for visit in route if visit.is_client())
        tours.append(Tour.through(instance, instance.depots[route.start_depot()], clients))
    return Solution(tuple(tours))


def _is_feasible(instance: Instance, solution: Solution) -> bool:
    served = sorted(client for tour in solution.tours for client in tour.clients)
    return served == list(instance.clients) and all(
        tour.depot in instance.depots and instance.load(tour.clients) <= instance.capacity
        for tour in solution.tours
    )
