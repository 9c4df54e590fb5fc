"""§2: every constraint of the LP, its value and bound, and Lemma 2."""

from fractions import Fraction

from cvrpmd.claims.facts.graphs import connectivity_from, degrees_of, totals
from cvrpmd.claims.language import (
    Checks,
    SkipError,
    at_most,
    claim,
    costs_at_most,
    costs_exactly,
    equal,
    no_nodes,
)
from cvrpmd.instance import Instance, Node
from cvrpmd.records import Block, LpSolution


def _name(instance: Instance, block: Block, node: Node | None = None) -> str:
    name = f"block ({instance.ids[block.depot]}, {instance.ids[block.farthest]})"
    return name if node is None else f"{instance.ids[node]} in {name}"


@claim("lp.record", "LP", "One block for each (r, v), on r and clients, with x, z ≥ 0", gate=True)
def is_well_formed(instance: Instance, lp: LpSolution) -> Checks:
    clients = set(instance.clients)
    names = {(block.depot, block.farthest) for block in lp.blocks}
    yield equal(len(lp.blocks), len(names), "blocks, and distinct pairs (r, v)")
    for block in lp.blocks:
        ends = {node for arc in block.flow for node in arc} - {block.depot}
        yield no_nodes(instance, {block.depot} - set(instance.depots), "not a depot")
        yield no_nodes(instance, {block.farthest, *block.visits, *ends} - clients, "not clients")
        negative = sum(
            value.numerator < 0 for value in (*block.flow.values(), *block.visits.values())
        )
        yield equal(negative, 0, "negative variables")


@claim("lp.degrees", "LP", "2·z(v) leaves r and enters v; z(u) enters and leaves any other u")
def degrees(instance: Instance, lp: LpSolution) -> Checks:
    for block in lp.blocks:
        into, out_of = degrees_of(block.flow)
        both_ways = 2 * block.visits.get(block.farthest, 0)
        special = {block.depot: (0, both_ways), block.farthest: (both_ways, 0)}
        for node in {*special, *into, *out_of, *block.visits}:
            entering, leaving = special.get(node) or (block.visits.get(node, 0),) * 2
            where = _name(instance, block, node)
            yield equal(into.get(node, 0), entering, f"flow into {where}", [node])
            yield equal(out_of.get(node, 0), leaving, f"flow out of {where}", [node])


@claim("lp.cuts", "LP", "At least z(u) enters every set that holds u and not r")
def cuts(instance: Instance, lp: LpSolution) -> Checks:
    for block in lp.blocks:
        least_cut = connectivity_from(block.depot, block.flow)
        for client, visit in block.visits.items():
            yield at_most(visit, least_cut(client), _name(instance, block, client), block.visits)


@claim("lp.coverage", "LP", "Each client's z sums to 1")
def coverage(instance: Instance, lp: LpSolution) -> Checks:
    covered = totals(visit for block in lp.blocks for visit in block.visits.items())
    for client in instance.clients:
        yield equal(covered.get(client, 0), 1, f"client {instance.ids[client]}", [client])


@claim("lp.visits", "LP", "z(u) ≤ z(v)")
def visits(instance: Instance, lp: LpSolution) -> Checks:
    for block in lp.blocks:
        for client, visit in block.visits.items():
            if client != block.farthest:
                limit = block.visits.get(block.farthest, 0)
                yield at_most(visit, limit, _name(instance, block, client), [client])


@claim("lp.farthest", "LP", "No client of a block is farther from r than v")
def farthest(instance: Instance, lp: LpSolution) -> Checks:
    for block in lp.blocks:
        reach = instance.cost(block.depot, block.farthest)
        for client, visit in block.visits.items():
            if visit and client != block.farthest:
                where = _name(instance, block, client)
                yield costs_at_most(instance.cost(block.depot, client), reach, where, [client])


@claim("lp.capacity", "LP", "Σ z(u) ≤ k·z(v); with demands, Σ d(u)·z(u) ≤ Q·z(v)")
def capacity(instance: Instance, lp: LpSolution) -> Checks:
    for block in lp.blocks:
        limit = instance.capacity * block.visits.get(block.farthest, 0)
        load = sum(instance.demand(client) * visit for client, visit in block.visits.items())
        yield at_most(load, limit, _name(instance, block), block.visits)


@claim("lp.value", "§2", "The value and δ are as stated")
def value_is_true(lp: LpSolution, lp_value: Fraction, delta: Fraction) -> Checks:
    yield costs_exactly(lp.value, lp_value, "stated and true value")
    yield equal(lp.delta, delta, "stated and true δ")


@claim("lp.bound", "§2", "The stated bound on opt_LP is proven, and at most the value")
def bound_is_proven(lp: LpSolution, proven_bound: Fraction, lp_value: Fraction) -> Checks:
    yield costs_at_most(lp.lower_bound, proven_bound, "stated and proven bound")
    yield costs_at_most(proven_bound, lp_value, "proven bound and value")


@claim("lp.delta", "§2", "0 ≤ δ ≤ 1")
def delta_is_a_share(delta: Fraction) -> Checks:
    yield at_most(0, delta, "0 and δ")
    yield at_most(delta, 1, "δ and 1")


@claim("lemma-2.radial", "Lemma 2", "lb ≤ (1 − δ)·LP")
def radial_bound_is_below(radial_bound: Fraction, delta: Fraction, lp_value: Fraction) -> Checks:
    yield costs_at_most(radial_bound, (1 - delta) * lp_value)


@claim("lemma-2.relaxation", "Lemma 2", "opt_LP ≤ opt")
def is_a_relaxation(lp: LpSolution, opt: int) -> Checks:
    if lp.lower_bound <= opt < lp.value:
        raise SkipError("the LP solution is not optimal, and dearer than opt")
    yield costs_at_most(lp.value, opt)


@claim("lemma-5.forest-bound", "Lemma 5", "c_R ≤ LP")
def forest_bound_is_below(forest_bound: int, lp_value: Fraction) -> Checks:
    yield costs_at_most(forest_bound, lp_value)
