"""The answer: it is feasible, it is what the stages made, and its bound is proven."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from cvrpmd.claims.facts.graphs import tour_cost
from cvrpmd.claims.language import (
    Checks,
    at_most,
    claim,
    costs_at_most,
    costs_exactly,
    equal,
    just_these,
    mismatches,
    no_nodes,
)
from cvrpmd.instance import Instance
from cvrpmd.run import GIVEN, Run
from cvrpmd.solution import Solution, Tour


def are_round_trips(instance: Instance, tours: Sequence[Tour]) -> Checks:
    """Each tour leads from a depot through clients, at the cost that it states."""
    bad_depots = {tour.depot for tour in tours}.difference(instance.depots)
    bad_clients = {client for tour in tours for client in tour.clients}.difference(instance.clients)
    yield no_nodes(instance, bad_depots, "starts of tours that are not depots")
    yield no_nodes(instance, bad_clients, "stops of tours that are not clients")
    for tour in () if bad_depots or bad_clients else tours:
        if tour.cost != (true := tour_cost(instance, tour)):
            yield costs_exactly(tour.cost, true, "stated and true cost of a tour", tour.clients)


def is_feasible(instance: Instance, solution: Solution, name: str) -> Checks:
    """The tours are round trips of at most k clients that serve each client once."""
    yield from are_round_trips(instance, solution.tours)
    served = (client for tour in solution.tours for client in tour.clients)
    yield from just_these(instance, served, instance.clients, f"the {name} tours")
    for number, tour in enumerate(solution.tours, 1):
        where = f"clients of {name} tour {number}"
        yield at_most(len(tour.clients), instance.capacity, where, tour.clients)


@claim("tours.feasible", "§1", "Tours of at most k clients serve each client once", gate=True)
def tours_are_feasible(instance: Instance, solutions: Mapping[str, Solution]) -> Checks:
    for name, solution in solutions.items():
        if name != GIVEN:
            yield from is_feasible(instance, solution, name)


@claim("tours.assembled", "Algorithm 1", "The answer is the cheapest that the stages made")
def answer_is_assembled(run: Run, solutions: Mapping[str, Solution], solution: Solution) -> Checks:
    made: dict[str, Sequence[Tour]] = {}
    if run.pruning and run.splitting:
        name = "lp-rounding" if run.algorithm == "lp-rounding" else "derandomized"
        made[name] = [*(step.tour for step in run.pruning.steps), *run.splitting.tours]
    if trees := run.tree_splitting:
        made["tree-splitting"] = [*(step.tour for step in trees.steps), *trees.rest]
    if run.tour_splitting:
        made["tour-splitting"] = run.tour_splitting.splitting.tours
    for name, tours in made.items():
        found = solutions[name].tours if name in solutions else ()
        yield equal(mismatches(found, tours), 0, f"{name} tours that are not the stages'")
    own = [other for name, other in solutions.items() if name != GIVEN]
    yield equal(solution not in own, 0, "the answer is none of the solutions")
    yield costs_exactly(solution.cost, min(other.cost for other in own), "answer and cheapest")


@claim("tours.bound", "§2", "The reported lower bound is proven")
def bound_is_proven(run: Run, bound: Fraction, proven_bound: Fraction) -> Checks:
    limit = run.solutions["matching"].cost if run.by_matching else proven_bound
    yield costs_at_most(bound, limit, "reported and proven bound")


@claim("lemma-1.tour", "Lemma 1", "A feasible tour costs at least its clients' ℓ")
def tours_pay_their_share(instance: Instance, solution: Solution) -> Checks:
    for number, tour in enumerate(solution.tours, 1):
        share = instance.radial_share(tour.clients)
        yield costs_at_most(share, tour_cost(instance, tour), f"tour {number}", tour.clients)
