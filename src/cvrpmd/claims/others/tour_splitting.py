"""§1.2: the analysis of tour splitting."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import accumulate, pairwise

from cvrpmd.claims.common.tours import are_round_trips
from cvrpmd.claims.facts.graphs import path_cost, tour_cost
from cvrpmd.claims.facts.optimum_bounds import OptimumBounds
from cvrpmd.claims.language import Checks, claim, costs_at_most, costs_exactly, equal, just_these
from cvrpmd.instance import Instance, Node
from cvrpmd.records import Path, TourSplitting


def _cycle_cost(instance: Instance, record: TourSplitting) -> int:
    home = instance.depot_distance
    steps = (min(instance.cost(a, b), home(a) + home(b)) for a, b in pairwise(record.cycle))
    return sum(steps) + sum(map(home, record.cycle[:1] + record.cycle[-1:]))


def _cost(instance: Instance, record: TourSplitting) -> int:
    return sum(tour_cost(instance, tour) for tour in record.splitting.tours)


def ratio(instance: Instance) -> Fraction:
    """4, or with unequal demands 5: a client that a cut falls on then needs a tour of its own."""
    return Fraction(4 if instance.demands is None else 5)


def _pieces_by_offset(path: Path, capacity: int) -> Iterator[list[tuple[Node, tuple[Node, ...]]]]:
    for offset in range(min(capacity, len(path.clients) + 1)):
        starts = range(offset, len(path.clients), capacity)
        first = [(path.depot, path.clients[:offset])] * (offset > 0)
        yield first + [(path.clients[at], path.clients[at : at + capacity]) for at in starts]


def _in_stretches(path: Path, sizes: list[int]) -> list[tuple[Node, tuple[Node, ...]]]:
    cuts = pairwise([0, *accumulate(sizes[:-1]), len(path.clients)])
    return [(path.clients[start], path.clients[start:end]) for start, end in cuts]


@claim("tour-splitting.record", "§1.2", "The tour and its paths hold each client once", gate=True)
def cycle_spans(instance: Instance, tour_splitting: TourSplitting) -> Checks:
    yield from just_these(instance, tour_splitting.cycle, instance.clients, "the tour")
    stops = (client for record in tour_splitting.splitting.paths for client in record.path.clients)
    yield from just_these(instance, stops, instance.clients, "the paths")


@claim("tour-splitting.paths", "§1.2", "The paths cost at most the contracted tour, as stated")
def paths_are_cheap(instance: Instance, tour_splitting: TourSplitting) -> Checks:
    cycle = _cycle_cost(instance, tour_splitting)
    yield costs_exactly(tour_splitting.cycle_cost, cycle, "stated and true cost of the tour")
    paths = sum(path_cost(instance, record.path) for record in tour_splitting.splitting.paths)
    yield costs_at_most(paths, cycle)


@claim("tour-splitting.cuts", "§1.2", "Each path is cut at every offset, and the cheapest is kept")
def paths_are_cut(instance: Instance, tour_splitting: TourSplitting) -> Checks:
    splitting = tour_splitting.splitting
    yield equal(len(splitting.others), 0, "tours that come from no offset")
    for number, record in enumerate(splitting.paths, 1):
        path, where = record.path, f"path {number}"
        yield costs_exactly(
            path.cost, path_cost(instance, path), f"stated and true cost of {where}"
        )
        yield equal(path.depot not in instance.depots, 0, f"{where} starts at no depot")
        yield equal((record.order, record.trunks) != (path.clients, ()), 0, f"sequence of {where}")
        found = [[(each.link, each.tour.clients) for each in pieces] for pieces in record.offsets]
        if instance.demands is None:
            due = list(_pieces_by_offset(path, instance.capacity))
        else:  # there is one way to cut, and any consecutive stretches will do
            due = [_in_stretches(path, [len(clients) for _, clients in found[0]])]
        yield equal(found != due, 0, f"wrong pieces of {where}")
        yield from are_round_trips(instance, [p.tour for pieces in record.offsets for p in pieces])
        costs = [sum(piece.tour.cost for piece in pieces) for pieces in record.offsets]
        yield equal(record.chosen not in range(len(costs)), 0, f"{where} chose no such offset")
        yield costs_exactly(costs[record.chosen], min(costs), f"kept and cheapest of {where}")


@claim("tour-splitting.cost", "§1.2", "The tours cost at most 2·tour + lb, or + 2·lb with demands")
def cost_is_bounded(
    instance: Instance, tour_splitting: TourSplitting, radial_bound: Fraction
) -> Checks:
    limit = 2 * _cycle_cost(instance, tour_splitting) + (ratio(instance) - 3) * radial_bound
    yield costs_at_most(_cost(instance, tour_splitting), limit)


@claim("tour-splitting.tsp", "§1.2", "The contracted tour costs at most 1.5·opt")
def cycle_is_cheap(
    instance: Instance, tour_splitting: TourSplitting, optimum_bounds: OptimumBounds
) -> Checks:
    yield from optimum_bounds.within(_cycle_cost(instance, tour_splitting), Fraction(3, 2))


@claim("tour-splitting.ratio", "§1.2", "The tours cost at most 4·opt, or 5·opt with demands")
def within_ratio(
    instance: Instance, tour_splitting: TourSplitting, optimum_bounds: OptimumBounds
) -> Checks:
    yield from optimum_bounds.within(_cost(instance, tour_splitting), ratio(instance))
