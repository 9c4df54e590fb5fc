"""The optimum as a set-partitioning problem, by python-mip and CBC, then checked exactly.

Every column is written out before the search. Lazy constraints would allow a smaller model, but
with them CBC can call a worse solution optimal (coin-or/python-mip#331).
"""

from collections import Counter
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import product
from typing import NamedTuple, TypeAlias

from cvrpmd.errors import UndecidedError
from cvrpmd.exact import cbc
from cvrpmd.exact.dynamic_programme import Programme
from cvrpmd.exact.lengths import Lengths
from cvrpmd.exact.limits import Deadline, require_within_limit
from cvrpmd.instance import Instance, Node
from cvrpmd.solution import Solution, Tour

_RESOLUTION = 10**6  # CBC is expected to separate costs that differ by one part in so many

_Paths: TypeAlias = dict[tuple[int, int], tuple[int, tuple[int, ...]]]
"""For a set of clients and the last of them, a cheapest path's length and its stops."""


class _Column(NamedTuple):
    """A tour. ``stops`` are places in ``instance.clients``."""

    cost: int
    depot: Node
    stops: tuple[int, ...]


def solve_exactly(
    instance: Instance,
    *,
    time_limit: float = 300,
    stated: bool = False,
    stop: Callable[[], bool] | None = None,
) -> Solution:
    """An optimal solution, on which CBC and the integer dynamic programme agree.

    Its ``cost`` is in the instance's integer units; :func:`exact_optimum` is in the source's.

    The result always costs exactly what the dynamic programme says. CBC's floats cannot order
    near-ties, so where its tours are dearer by at most a millionth of the cost of serving each
    client alone, the programme's tours are returned. Any other difference is a fault.

    Args:
        time_limit: Seconds, for all of the work.
        stated: Optimise in the source's own numbers even where they are not a metric, visiting
            each client exactly once. ``Tour.cost`` is still the cost in the metric.
        stop: Polled several times a second. Returning true acts like reaching the time limit.

    Raises:
        InputError: At once, if the instance is past the limit.
        UndecidedError: If time runs out, or CBC's answer fails its check. If CBC cannot be run
            at all, this is a ``SolverUnavailableError``.

    >>> line = Instance.from_matrix([[0, 1, 2], [1, 0, 1], [2, 1, 0]], depots=[0], capacity=2)
    >>> solve_exactly(line).cost
    4
    """
    require_within_limit(instance)
    deadline = Deadline(time_limit, stop)
    clients = instance.clients
    if not clients:
        return Solution(())
    lengths = Lengths.of(instance, stated)
    columns = _columns(instance, lengths, deadline)
    alone = sum(column.cost for column in columns if len(column.stops) == 1)
    # No optimum uses a dearer column, and leaving them out narrows the range of CBC's floats.
    columns = [column for column in columns if column.cost <= alone]
    chosen = _partition(columns, instance, max(alone, 1), deadline)

    found = Solution(
        tuple(
            Tour.through(instance, depot, (clients[place] for place in stops))
            for _, depot, stops in chosen
        )
    )
    if Counter(client for tour in found.tours for client in tour.clients) != Counter(clients):
        raise UndecidedError("CBC's tours do not serve every client exactly once")
    cost = found.stated_cost(instance) * instance.scale if stated else found.cost
    programme = Programme(instance, lengths, deadline)
    optimum = programme.optimum * lengths.unit
    if cost == optimum:
        return found
    if 0 < (cost - optimum) * _RESOLUTION <= alone * lengths.unit:
        return programme.solution()
    raise UndecidedError(
        f"the exact solvers disagree: CBC's tours cost {cost} units, "
        f"and the dynamic programme gives {optimum}"
    )


def exact_optimum(
    instance: Instance, *, time_limit: float = 300, stop: Callable[[], bool] | None = None
) -> Fraction:
    """The optimum in the source's own units and distances, as ``solve`` reports its cost.

    It is exact for a given matrix. Irrational distances are rounded up, which adds at most
    ``cvrpmd.solution.optimum_excess(instance, stated=True)``. See :func:`solve_exactly`.

    >>> float(exact_optimum(Instance.from_coordinates([(0, 0), (0.3, 0.4)], [0], 3)))
    1.0
    """
    solution = solve_exactly(instance, time_limit=time_limit, stated=True, stop=stop)
    return solution.stated_cost(instance)


def _columns(instance: Instance, lengths: Lengths, deadline: Deadline) -> list[_Column]:
    """The best tour through each set that fits a vehicle: a path, closed at its best depot."""
    demands = [instance.demand(client) for client in instance.clients]
    places = range(len(lengths.between))
    closing = {ends: lengths.closing(*ends) for ends in product(places, places)}
    best: dict[int, _Column] = {}
    for first in places:
        paths: _Paths = {(1 << first, first): (0, (first,))}
        while paths:
            deadline.check()
            longer: _Paths = {}
            for (members, last), (length, stops) in paths.items():
                link, depot = closing[first, last]
                if members not in best or length + link < best[members].cost:
                    best[members] = _Column(length + link, depot, stops)
                room = instance.capacity - sum([demands[place] for place in stops])
                for place, step in enumerate(lengths.between[last]):
                    if demands[place] > room:
                        continue
                    key = members | 1 << place, place
                    if key[0] != members and (key not in longer or length + step < longer[key][0]):
                        longer[key] = length + step, (*stops, place)
            paths = longer
    return list(best.values())


def _partition(
    columns: Sequence[_Column], instance: Instance, largest: int, deadline: Deadline
) -> list[_Column]:
    """The columns of CBC's optimal partition of the clients."""
    problem = {
        "costs": [column.cost * _RESOLUTION / largest for column in columns],
        "sets": [column.stops for column in columns],
        "elements": len(instance.clients),
        "fewest": -(-instance.load(instance.clients) // instance.capacity),
    }
    status, chosen = cbc.solve(problem, deadline)
    if status != "OPTIMAL":
        raise UndecidedError(f"CBC ended with {status}, although a solution exists")
    return [columns[index] for index in chosen]
