"""Exact lower bounds on the LP's optimum. docs/lp.md derives the one from duals."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from itertools import islice
from math import lcm

import numpy as np
from frozendict import frozendict

from cvrpmd.duals import BlockDuals, Duals
from cvrpmd.instance import Instance, Node
from cvrpmd.lp.loads import Loads
from cvrpmd.lp.recovery.vertex import Integers


def plain_bound(instance: Instance) -> Fraction:
    """The better of the radial bound and the cheapest forest rooted at the depots."""
    clients = np.array(instance.clients, dtype=np.intp)
    link = instance.distances[list(instance.depots)].min(axis=0)[clients]
    forest = 0
    while len(clients):
        nearest = link.argmin()
        forest += int(link[nearest])
        others = clients != clients[nearest]
        link = np.minimum(link, instance.distances[clients[nearest], clients])[others]
        clients = clients[others]
    return max(instance.radial_share(instance.clients), Fraction(forest))


def reduced_lengths(instance: Instance, block: BlockDuals) -> tuple[list[Node], Integers]:
    """The named clients, farthest first, and each arc's length less its head's and cuts' duals.

    Row 0 holds the arcs out of the depot; otherwise rows and columns follow the clients.
    """
    heads = [block.farthest, *(client for client in block.entering if client != block.farthest)]
    lengths = instance.distances[np.array([block.depot, *heads[1:]])[:, None], np.array(heads)]
    weights = sum(cut.weight for cut in block.cuts) + max(map(abs, block.entering.values()))
    loop = (int(lengths.max()) + 1) * block.denominator + 2 * weights
    kind = np.int64 if loop < 2**61 else object
    lengths = lengths.astype(kind, copy=False) * block.denominator
    place = {client: at for at, client in enumerate(heads)}
    tolls = np.array([block.entering[head] for head in heads], kind)
    for cut in block.cuts:
        inside, toll = [place[client] for client in cut.clients], np.zeros(len(heads), kind)
        toll[inside] = cut.weight
        tolls += toll
        lengths[list(filter(None, inside))] += toll
    lengths -= tolls
    lengths.flat[len(heads) + 1 :: len(heads) + 1] = loop
    return heads, lengths


def _charges(instance: Instance, block: BlockDuals) -> dict[Node, int]:
    """The numerators of the charges g."""
    heads, lengths = reduced_lengths(instance, block)
    leaving = lengths.min(axis=1).tolist()
    charges = {u: block.entering[u] + least for u, least in zip(heads, leaving, strict=True)}
    charges[block.farthest] *= 2
    for cut in block.cuts:
        charges[cut.member] += cut.weight
    return charges


class Prices:
    """Exact prices of the clients, and what they prove together with the blocks' duals."""

    def __init__(self, instance: Instance, prices: Mapping[Node, Fraction]) -> None:
        self.instance, self._loads = instance, Loads(instance)
        self.prices = frozendict(prices)
        self.denominator = lcm(*(price.denominator for price in prices.values()))
        self.numerators: Integers = np.zeros(len(instance.ids), dtype=object)
        self.numerators[list(prices)] = [
            price.numerator * (self.denominator // price.denominator) for price in prices.values()
        ]
        by_rate = self._loads.by_falling_rate((u, self.numerators[u]) for u in instance.clients)
        self._by_rate = dict(by_rate)
        self._few = min(instance.most_clients + 1, len(by_rate))
        self._radii = {depot: instance.distances[depot].tolist() for depot in instance.depots}

    def profit(self, block: BlockDuals) -> Fraction:
        """A bound on how far the prices that a unit of the block collects can exceed its cost."""
        charges = _charges(self.instance, block)
        return self._profit(block.depot, block.farthest, charges, block.denominator)

    def prove(
        self, blocks: Iterable[BlockDuals], damping: Fraction = Fraction(0)
    ) -> tuple[Fraction, Duals]:
        """The bound that follows, and its certificate without the blocks that it does not need."""
        given = {(block.depot, block.farthest): block for block in blocks}
        bound = Fraction(self.numerators.sum(), self.denominator)
        needed = []
        for client in self.instance.clients:
            losses = []
            for depot in self.instance.depots:
                trip = 2 * self.instance.cost(depot, client)
                allowance = damping * trip if damping else 0
                profit = self._profit(depot, client, {client: trip}, 1)
                block = given.get((depot, client))
                if block and profit > allowance and (better := self.profit(block)) < profit:
                    profit = better
                    needed.append(block)
                if profit > allowance:
                    losses.append(profit - allowance)
            bound -= max(losses, default=0)
        return bound / (1 + damping), Duals(self.prices, tuple(needed), damping)

    def _profit(self, depot: Node, farthest: Node, charges: dict[Node, int], unit: int) -> Fraction:
        radius, numerators = self._radii[depot], self.numerators
        reach = radius[farthest]
        # Of the clients that gain their whole price, only the best few can be in the knapsack.
        uncharged = (u for u in self._by_rate if radius[u] <= reach and u not in charges)
        gains = {u: self._by_rate[u] * unit for u in islice(uncharged, self._few)}
        gains |= {u: numerators[u] * unit - g * self.denominator for u, g in charges.items()}
        own = gains.pop(farthest)
        total, parts = self._loads.most_gain(gains.items(), farthest)
        return Fraction(own * parts + total, parts * self.denominator * unit)
