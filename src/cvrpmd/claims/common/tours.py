"""The answer: it is feasible, it is what the stages made, and its bound is proven."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from cvrpmd.claims.evidence import Evidence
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
from cvrpmd.claims.scope import Scope
from cvrpmd.instance import Instance
from cvrpmd.run import GIVEN, Run
from cvrpmd.solution import Solution, Tour
from cvrpmd.verdict import Inequality


def are_round_trips(instance: Instance, tours: Sequence[Tour]) -> Checks:
    """Each tour leads from a depot through clients, at the cost that it states."""
    bad_depots = {tour.depot for tour in tours}.difference(instance.depots)
    bad_clients = {client for tour in tours for client in tour.clients}.difference(instance.clients)
    yield no_nodes(instance, bad_depots, "starts of tours that are not depots")
    yield no_nodes(instance, bad_clients, "stops of tours that are not clients")
    for tour in () if bad_depots or bad_clients else tours:
        if tour.cost != (true := tour_cost(instance, tour)):
            yield costs_exactly(tour.cost, true, "stated and true cost of a tour", tour.clients)


def fits(instance: Instance, tour: Tour, name: str) -> Inequality:
    """The tour's clients fit one vehicle. Demands are shown in the source's own unit."""
    if instance.demands is None:
        return at_most(len(tour.clients), instance.capacity, f"clients of {name}", tour.clients)
    known = [client for client in tour.clients if 0 <= client < len(instance.demands)]
    sides = (Fraction(x, instance.demand_scale) for x in (instance.load(known), instance.capacity))
    return at_most(next(sides), next(sides), f"demand of {name}", known)


def is_feasible(instance: Instance, solution: Solution, name: str) -> Checks:
    """The tours are round trips within the capacity that serve each client once."""
    yield from are_round_trips(instance, solution.tours)
    served = (client for tour in solution.tours for client in tour.clients)
    for check in just_these(instance, served, instance.clients, f"the {name} tours"):
        yield check if check.holds else _as_in_file(check, instance, solution)
    for number, tour in enumerate(solution.tours, 1):
        yield fits(instance, tour, f"{name} tour {number}")


def _as_in_file(check: Inequality, instance: Instance, solution: Solution) -> Inequality:
    """A failure that names clients by id, and also as a file of tours numbers them."""
    names = solution.in_file or {}
    nodes = [node for node in sorted(check.nodes)[:5] if node in names]
    if all(names[node] == str(instance.ids[node]) for node in nodes):
        return check
    pairs = ", ".join(f"id {instance.ids[node]} is {names[node]}" for node in nodes)
    return replace(check, where=f"{check.where} (in the file of tours, {pairs})")


@claim("tours.feasible", "§1", "Tours within the capacity serve each client once", gate=True)
def tours_are_feasible(instance: Instance, solutions: Mapping[str, Solution]) -> Checks:
    for name, solution in solutions.items():
        if name != GIVEN:
            yield from is_feasible(instance, solution, name)


@claim("tours.assembled", "Algorithm 1", "The answer is the cheapest that the stages made")
def answer_is_assembled(run: Run, scope: Scope, solution: Solution) -> Checks:
    for name, recorded in scope.answers.items():
        if recorded and name in run.solutions:
            wrong = mismatches(run.solutions[name].tours, recorded(run))
            yield equal(wrong, 0, f"{name} tours that are not the stages'")
    own = [other for name, other in run.solutions.items() if name != GIVEN]
    yield equal(solution not in own, 0, "the answer is none of the solutions")
    # The cheapest in the metric is accepted too, as runs of format version 1 chose by that.
    least = min(other.cost for other in own)
    if solution.cost == least:
        yield costs_exactly(solution.cost, least, "answer and cheapest")
    else:
        paid = [tours.stated_cost(run.instance) * run.instance.scale for tours in (solution, *own)]
        yield costs_exactly(paid[0], min(paid[1:]), "answer and cheapest")


@claim("tours.bound", "§2", "The reported lower bound is proven")
def bound_is_proven(run: Run, bound: Fraction, evidence: Evidence) -> Checks:
    yield costs_at_most(bound, evidence.best_bound, "reported and proven bound")
    stated = [evidence.radial_bound, Fraction(evidence.forest_bound)]
    stated += [run.lp.lower_bound] if run.lp else []
    stated += [own.value(evidence) for own in evidence.scope.bounds]
    yield costs_exactly(bound, max(stated), "reported bound, and the best that the records state")


@claim("lemma-1.tour", "Lemma 1", "A feasible tour costs at least its clients' ℓ")
def tours_pay_their_share(instance: Instance, solution: Solution) -> Checks:
    for number, tour in enumerate(solution.tours, 1):
        share = instance.radial_share(tour.clients)
        yield costs_at_most(share, tour_cost(instance, tour), f"tour {number}", tour.clients)
