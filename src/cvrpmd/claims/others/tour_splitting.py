"""§1.2: the analysis of tour splitting."""

from fractions import Fraction
from itertools import pairwise

from cvrpmd.claims.facts.graphs import path_cost, tour_cost
from cvrpmd.claims.language import Checks, claim, costs_at_most, costs_exactly, just_these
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


@claim("tour-splitting.cost", "§1.2", "The tours cost at most 2·tour + lb")
def cost_is_bounded(
    instance: Instance, tour_splitting: TourSplitting, radial_bound: Fraction
) -> Checks:
    limit = 2 * _cycle_cost(instance, tour_splitting) + radial_bound
    yield costs_at_most(_cost(instance, tour_splitting), limit)


@claim("tour-splitting.tsp", "§1.2", "The contracted tour costs at most 1.5·opt")
def cycle_is_cheap(instance: Instance, tour_splitting: TourSplitting, opt: int) -> Checks:
    yield costs_at_most(_cycle_cost(instance, tour_splitting), Fraction(3 * opt, 2))


@claim("tour-splitting.ratio", "§1.2", "The tours cost at most 4·opt")
def within_ratio(instance: Instance, tour_splitting: TourSplitting, opt: int) -> Checks:
    yield costs_at_most(_cost(instance, tour_splitting), 4 * opt)
