"""Capacities 1 and 2, solved to optimality. This takes the place of each of our algorithms."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import combinations
from math import lcm

from cvrpmd.algorithms.definition import Algorithm, Guarantee
from cvrpmd.claims.others import matching as claims
from cvrpmd.claims.scope import OwnBound, Part
from cvrpmd.instance import Instance, Node
from cvrpmd.running.bench import Bench
from cvrpmd.solution import Solution, Tour
from cvrpmd.stages.tsp import heaviest_matching


def solve_by_matching(
    instance: Instance, clients: Sequence[Node] | None = None, *, stated: bool = False
) -> Solution:
    """Optimal tours for ``clients``, no three of which fit a vehicle: the pairs that save most.

    With ``stated`` it is optimal in the source's own distances, even where they are no metric.
    """
    clients = instance.clients if clients is None else clients
    price: Callable[[Tour], int | Fraction]
    price = (lambda tour: tour.stated_cost(instance)) if stated else (lambda tour: tour.cost)

    def cheapest(*stops: Node) -> Tour:
        return min((Tour.through(instance, depot, stops) for depot in instance.depots), key=price)

    alone = {client: price(cheapest(client)) for client in clients}
    savings = {}
    for first, second in combinations(clients if instance.most_clients > 1 else (), 2):
        if instance.load((first, second)) > instance.capacity:
            continue
        if stated:
            together = price(cheapest(first, second))
        else:
            links = (instance.cost(first, r) + instance.cost(r, second) for r in instance.depots)
            together = min(links) + instance.cost(first, second)
        if (saving := alone[first] + alone[second] - together) > 0:
            savings[first, second] = saving
    unit = lcm(*(saving.denominator for saving in savings.values()))
    edges = ((*pair, int(saving * unit)) for pair, saving in savings.items())
    pairs = heaviest_matching(len(instance.ids), edges)
    paired = {client for pair in pairs for client in pair}
    singles = [cheapest(client) for client in clients if client not in paired]
    return Solution((*(cheapest(*pair) for pair in pairs), *singles))


def _run(bench: Bench) -> None:
    optimal = solve_by_matching(bench.instance)
    bench.answer(claims.IN_METRIC, optimal.tours)
    bench.bound = Fraction(optimal.cost)
    if bench.instance.stated is not None or bench.instance.source is not None:
        bench.answer(claims.AS_STATED, solve_by_matching(bench.instance, stated=True).tours)


ALGORITHM = Algorithm(
    claims.IN_METRIC,
    _run,
    parts=(Part(claims, says={"matching.optimal": "For k ≤ 2 the matching is optimal"}),),
    guarantee=lambda _: Guarantee(Fraction(1), "by the matching"),
    bound=OwnBound("by the matching", claims.matched_cost, (claims.is_optimal.id,)),
    extras=(claims.AS_STATED,),
)
