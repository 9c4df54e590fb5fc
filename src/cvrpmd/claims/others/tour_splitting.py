"""§1.2: the analysis of tour splitting."""

from fractions import Fraction
from itertools import pairwise

from cvrpmd.claims.common.tours import are_round_trips
from cvrpmd.claims.facts.graphs import path_cost, tour_cost
from cvrpmd.claims.facts.optimum_bounds import OptimumBounds
from cvrpmd.claims.language import Checks, claim, costs_at_most, costs_exactly, equal, just_these
from cvrpmd.instance import Instance
from cvrpmd.records import TourSplitting


def _cycle_cost(instance: Instance, record: TourSplitting) -> int:
    home = instance.depot_distance
    steps = (min(instance.cost(a, b), home(a) + home(b)) for a, b in pairwise(record.cycle))
    return sum(steps) + sum(map(home, record.cycle[:1] + record.cycle[-1:]))


def _cost(instance: Instance, record: TourSplitting) -> int:
    return sum(tour_cost(instance, tour) for tour in record.splitting.tours)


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
    capacity, splitting = instance.capacity, tour_splitting.splitting
    yield equal(len(splitting.others), 0, "tours that come from no offset")
    for number, record in enumerate(splitting.paths, 1):
        path, where = record.path, f"path {number}"
        yield costs_exactly(
            path.cost, path_cost(instance, path), f"stated and true cost of {where}"
        )
        yield equal(path.depot not in instance.depots, 0, f"{where} starts at no depot")
        yield equal((record.order, record.trunks) != (path.clients, ()), 0, f"sequence of {where}")
        yield equal(
            len(record.offsets), min(capacity, len(path.clients) + 1), f"offsets of {where}"
        )
        for offset, pieces in enumerate(record.offsets):
            starts = range(offset, len(path.clients), capacity)
            due = [(path.depot, path.clients[:offset])] * (offset > 0)
            due += [(path.clients[at], path.clients[at : at + capacity]) for at in starts]
            found = [(piece.link, piece.tour.clients) for piece in pieces]
            yield equal(found != due, 0, f"wrong pieces at offset {offset} of {where}")
            yield from are_round_trips(instance, [piece.tour for piece in pieces])
        costs = [sum(piece.tour.cost for piece in pieces) for pieces in record.offsets]
        yield equal(record.chosen not in range(len(costs)), 0, f"{where} chose no such offset")
        yield costs_exactly(costs[record.chosen], min(costs), f"kept and cheapest of {where}")


@claim("tour-splitting.cost", "§1.2", "The tours cost at most 2·tour + lb")
def cost_is_bounded(
    instance: Instance, tour_splitting: TourSplitting, radial_bound: Fraction
) -> Checks:
    limit = 2 * _cycle_cost(instance, tour_splitting) + radial_bound
    yield costs_at_most(_cost(instance, tour_splitting), limit)


@claim("tour-splitting.tsp", "§1.2", "The contracted tour costs at most 1.5·opt")
def cycle_is_cheap(
    instance: Instance, tour_splitting: TourSplitting, optimum_bounds: OptimumBounds
) -> Checks:
    yield from optimum_bounds.within(_cycle_cost(instance, tour_splitting), Fraction(3, 2))


@claim("tour-splitting.ratio", "§1.2", "The tours cost at most 4·opt")
def within_ratio(
    instance: Instance, tour_splitting: TourSplitting, optimum_bounds: OptimumBounds
) -> Checks:
    yield from optimum_bounds.within(_cost(instance, tour_splitting), 4)
