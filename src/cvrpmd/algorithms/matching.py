"""Capacities 1 and 2, solved to optimality. This takes the place of each of our algorithms."""

from collections.abc import Callable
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


def solve_by_matching(instance: Instance, *, stated: bool = False) -> Solution:
    """An optimal solution for k ≤ 2: pair the clients so as to save most over single tours.

    With ``stated`` it is optimal in the source's own distances, even where they are no metric.
    """
    price: Callable[[Tour], int | Fraction]
    price = (lambda tour: tour.stated_cost(instance)) if stated else (lambda tour: tour.cost)

    def cheapest(*clients: Node) -> Tour:
        return min((Tour.through(instance, depot, clients) for depot in instance.depots), key=price)

    alone = {client: price(cheapest(client)) for client in instance.clients}
    savings = {}
    for first, second in combinations(instance.clients if instance.capacity > 1 else (), 2):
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
    singles = [cheapest(client) for client in instance.clients if client not in paired]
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
