"""§1.2: the analysis of tree splitting."""

from fractions import Fraction

from cvrpmd.claims.facts.graphs import tour_cost, trees_cost
from cvrpmd.claims.facts.optimum_bounds import OptimumBounds
from cvrpmd.claims.facts.replay import replay
from cvrpmd.claims.language import (
    Checks,
    at_most,
    claim,
    costs_at_most,
    costs_exactly,
    equal,
    just_these,
)
from cvrpmd.claims.paper.forest import are_trees, spans, state_their_costs
from cvrpmd.instance import Instance
from cvrpmd.records import TreeSplitting


def _cost(instance: Instance, record: TreeSplitting) -> int:
    return sum(tour_cost(instance, tour) for tour in record.tours)


@claim("tree-splitting.record", "§1.2", "The forest hangs every client from a depot", gate=True)
def forest_spans(instance: Instance, tree_splitting: TreeSplitting) -> Checks:
    yield from are_trees(instance, tree_splitting.forest.trees)
    yield from spans(instance, tree_splitting.forest, instance.clients)


@claim("tree-splitting.forest", "§1.2", "The forest costs c_R")
def forest_is_minimal(
    instance: Instance, tree_splitting: TreeSplitting, forest_bound: int
) -> Checks:
    yield costs_exactly(trees_cost(instance, tree_splitting.forest.trees), forest_bound)
    yield from state_their_costs(instance, tree_splitting.forest.trees)


@claim(
    "tree-splitting.group", "§1.2", "A group fills half a vehicle or more, and costs ≤ 2·c + 2·ℓ"
)
def groups_pay(instance: Instance, tree_splitting: TreeSplitting) -> Checks:
    for cut in replay(instance, tree_splitting.forest, tree_splitting.steps):
        group, step = cut.group, cut.step
        with_hub = instance.demands is not None and step.hub in step.tour.clients
        served = group.uncovered | {step.hub} if with_hub else group.uncovered
        yield from just_these(instance, step.tour.clients, served, cut.where)
        yield equal(len(step.partner) + len(step.borrowed), 0, f"what {cut.where} borrows")
        yield at_most(Fraction(instance.capacity, 2), instance.load(served), cut.where, group.nodes)
        limit = 2 * group.cost + 2 * instance.radial_share(served)
        yield costs_at_most(tour_cost(instance, step.tour), limit, cut.where, group.nodes)


@claim("tree-splitting.cost", "§1.2", "The tours cost at most 2·forest + 2·lb")
def cost_is_bounded(
    instance: Instance, tree_splitting: TreeSplitting, radial_bound: Fraction
) -> Checks:
    limit = 2 * trees_cost(instance, tree_splitting.forest.trees) + 2 * radial_bound
    yield costs_at_most(_cost(instance, tree_splitting), limit)


@claim("tree-splitting.ratio", "§1.2", "The tours cost at most 4·opt")
def within_ratio(
    instance: Instance, tree_splitting: TreeSplitting, optimum_bounds: OptimumBounds
) -> Checks:
    yield from optimum_bounds.within(_cost(instance, tree_splitting), 4)
