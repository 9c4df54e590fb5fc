"""The lower bound on opt_LP that a set of duals proves, in integers and with no solver.

docs/lp.md has the proof. It uses the triangle inequality, which is a claim of its own.
"""

from fractions import Fraction
from itertools import chain, islice
from math import lcm

import numpy as np

from cvrpmd.claims.language import MalformedError
from cvrpmd.duals import BlockDuals, Duals
from cvrpmd.instance import Instance, Node


def certified_bound(instance: Instance, duals: Duals) -> Fraction:
    """A number that is at most opt_LP, whatever ``duals`` holds.

    Raises:
        ValueError: The duals do not fit the instance, or a multiplier has the wrong sign.
    """
    given = {(block.depot, block.farthest): block for block in duals.blocks}
    _require(len(given) == len(duals.blocks), "a block is listed twice")
    _require(set(duals.prices) == set(instance.clients), "the prices are not one for each client")
    numbers = (duals.damping, *duals.prices.values())
    _require(all(isinstance(value, int | Fraction) for value in numbers), "a price is not rational")
    _require(duals.damping >= 0, f"the damping {duals.damping} is negative")

    unit = lcm(*(price.denominator for price in duals.prices.values()))
    prices = {client: p.numerator * (unit // p.denominator) for client, p in duals.prices.items()}
    by_rate, few = _by_falling_rate(instance, prices), min(instance.most_clients + 1, len(prices))
    loss: dict[Node, Fraction | int] = {}
    for depot in instance.depots:
        radius = instance.distances[depot].tolist()
        for farthest in instance.clients:
            reach = radius[farthest]
            charges, denominator = {farthest: 2 * reach}, 1
            if block := given.pop((depot, farthest), None):
                allowed = {u for u in block.entering if u in prices and radius[u] <= reach}
                _check_form(block, allowed)
                charges, denominator = _charges(instance, block), block.denominator
            # Clients with no charge keep their order, and all but the first few find no room.
            uncharged = (u for u in by_rate if radius[u] <= reach and u not in charges)
            items = chain(charges, islice(uncharged, few))
            gains = {u: prices[u] * denominator - charges.get(u, 0) * unit for u in items}
            # Per unit of z(v), the block serves v, and others at most once each while they fit.
            own = gains.pop(farthest)
            others = _knapsack(instance, gains, instance.capacity - instance.demand(farthest))
            if own + others > 0:
                profit = Fraction(own + others, unit * denominator)
                loss[farthest] = max(loss.get(farthest, 0), profit - duals.damping * 2 * reach)
    _require(not given, f"there is no block {next(iter(given), None)}")
    return (Fraction(sum(prices.values()), unit) - sum(loss.values())) / (1 + duals.damping)


def _by_falling_rate(instance: Instance, gains: dict[Node, int]) -> list[Node]:
    """The clients with a positive gain, by gain for each unit of demand. Those with none lead."""
    demands = {client: instance.demand(client) for client, gain in gains.items() if gain > 0}
    free = [client for client, demand in demands.items() if demand == 0]
    # Unequal fractions with denominators up to Q differ by 1/Q² or more, so this order is exact.
    fine = instance.capacity**2
    rates = {client: gains[client] * fine // demand for client, demand in demands.items() if demand}
    return free + sorted(rates, key=rates.__getitem__, reverse=True)


def _knapsack(instance: Instance, gains: dict[Node, int], room: int) -> Fraction | int:
    """The greatest Σ gain(u)·z(u) with 0 ≤ z(u) ≤ 1 and Σ d(u)·z(u) ≤ ``room``."""
    if instance.demands is None:
        return sum(sorted((gain for gain in gains.values() if gain > 0), reverse=True)[:room])
    total = 0
    for client in _by_falling_rate(instance, gains):
        demand = instance.demand(client)
        if demand > room:
            return total + Fraction(gains[client] * room, demand)
        total, room = total + gains[client], room - demand
    return total


def _charges(instance: Instance, block: BlockDuals) -> dict[Node, int]:
    """Numerators g such that every solution of the block costs at least Σ g(u)·z(u)."""
    others = [client for client in block.entering if client != block.farthest]
    tails, heads = [block.depot, *others], [block.farthest, *others]
    place = {client: index for index, client in enumerate(heads)}
    distances = instance.distances[np.array(tails)[:, None], np.array(heads)]
    ceiling = (
        (int(distances.max()) + 1) * block.denominator
        + max(map(abs, block.entering.values()))
        + sum(cut.weight for cut in block.cuts)
    )
    kind = np.int64 if ceiling < 2**62 else object

    # What is left of each arc's cost after its head and the cuts that it enters are paid.
    left = distances.astype(kind, copy=False) * block.denominator
    paid = np.array([block.entering[head] for head in heads], dtype=kind)
    charges = dict(block.entering)
    charges[block.farthest] *= 2
    for cut in block.cuts:
        inside, toll = [place[client] for client in cut.clients], np.zeros(len(heads), kind)
        toll[inside] = cut.weight
        paid += toll
        left[list(filter(None, inside))] += toll  # these arcs do not enter it; row 0 is the depot's
        charges[cut.member] += cut.weight
    left -= paid
    step = len(heads) + 1
    left.flat[step::step] = left[1:, 0]  # a loop is no arc: let it repeat a real one

    from_depot, *leaving = left.min(axis=1).tolist()
    charges[block.farthest] += 2 * from_depot
    for client, least in zip(others, leaving, strict=True):
        charges[client] += least
    return charges


def _check_form(block: BlockDuals, allowed: set[Node]) -> None:
    name = f"block ({block.depot}, {block.farthest})"
    numbers = (block.denominator, *block.entering.values(), *(cut.weight for cut in block.cuts))
    _require(all(type(value) is int for value in numbers), f"{name} holds a non-integer")
    _require(block.denominator > 0, f"the denominator of {name} is not positive")
    named = set(block.entering)
    _require(block.farthest in named, f"{name} leaves out its farthest client")
    _require(named <= allowed, f"{name} names a node that it cannot serve")
    for cut in block.cuts:
        _require(cut.weight >= 0, f"a cut of {name} has a negative weight")
        _require(cut.member in cut.clients, f"a cut of {name} does not hold its member")
        _require(cut.clients <= named, f"a cut of {name} holds a node that is not its client")


def _require(condition: bool, fault: str) -> None:
    if not condition:
        raise MalformedError(f"malformed duals: {fault}")
