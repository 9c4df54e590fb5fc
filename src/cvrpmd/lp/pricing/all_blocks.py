"""Pricing of all blocks, in rounds and on several threads."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from fractions import Fraction
from typing import NamedTuple, TypeVar

import numpy as np

from cvrpmd.duals import BlockDuals, Duals
from cvrpmd.lp.columns import Column
from cvrpmd.lp.highs import Floats
from cvrpmd.lp.pricing.block_lp import Multipliers, Subtour
from cvrpmd.lp.pricing.pricer import Pricer, Setting
from cvrpmd.lp.recovery.bounds import Prices

SMALL = 1e-6
"""A profit, in cost units, that is left to exact arithmetic."""

_T = TypeVar("_T")
_R = TypeVar("_R")
_BATCH = 12
_TURNS = 8  # a block that guessed badly is tried again after this many rounds
_DAMPINGS = np.array([0, *2.0 ** np.arange(-20, 2, 0.25)])


class PricedBound(NamedTuple):
    """Prices, each block's profit at them, and the lower bound that follows, all in floats."""

    prices: Floats
    profits: Floats
    bound: float
    damping: float


class AllBlocks:
    """The blocks' pricers.

    Attributes:
        radial: The prices that prove the radial bound.
        proven: The best prices whose profits are bounds and not guesses.
    """

    def __init__(self, setting: Setting, pool: Executor | None) -> None:
        self._setting, self._pool = setting, pool
        instance, clients = setting.instance, np.array(setting.instance.clients)
        self._pricers: list[Pricer] = []
        for depot in instance.depots:
            order = clients[instance.distances[depot, clients].argsort(kind="stable")]
            radii = instance.distances[depot, order]
            ends = radii.searchsorted(radii, side="right")
            for client, end in zip(order.tolist(), ends, strict=True):
                setting.clock.check()
                self._pricers.append(Pricer(setting, depot, client, order[:end]))
        depots, farthest = np.array([(each.depot, each.farthest) for each in self._pricers]).T
        self._by_client = farthest.argsort(kind="stable").reshape(len(clients), -1)
        self._direct = 2 * setting.lengths[depots, farthest]
        self._guessed, self._guesses = np.zeros(len(depots)), 0
        nearest = setting.lengths[list(instance.depots)].min(axis=0)
        shares = 2 * nearest * setting.loads.weights / setting.loads.limit
        self.radial = self.proven = self.bound_at(shares, np.zeros(len(depots)))
        self._proofs: list[Multipliers | None] = [None] * len(depots)

    @property
    def unfinished(self) -> bool:
        """Whether the last call of :meth:`price` left a block's LP unsolved."""
        return any(pricer.unfinished for pricer in self._pricers)

    def bound_at(self, prices: Floats, profits: Floats) -> PricedBound:
        """The bound of docs/lp.md, at the best of a range of dampings."""
        losses = (profits - _DAMPINGS[:, None] * self._direct)[:, self._by_client].max(axis=2)
        bounds = (prices.sum() - np.maximum(losses, 0).sum(axis=1)) / (1 + _DAMPINGS)
        return PricedBound(prices, profits, float(bounds.max()), float(_DAMPINGS[bounds.argmax()]))

    def guess(self, prices: Floats) -> tuple[PricedBound, dict[int, Column]]:
        """Profitable columns by block, from the blocks that did best and those whose turn it is."""

        def search(batch: Sequence[int]) -> list[float]:
            profits = []
            for block in batch:
                self._setting.clock.check()
                profits.append(self._pricers[block].guess.improve(self._setting.lengths, prices))
            return profits

        self._guesses += 1
        good = min(0, np.sort(self._guessed)[-len(self._by_client) // 2])
        turn = (np.arange(len(self._pricers)) + self._guesses) % _TURNS == 0
        blocks = np.flatnonzero(turn | (self._guessed >= good)).tolist()
        self._guessed[blocks] = self._map(search, blocks)
        found = {b: self._pricers[b].guess.column() for b in blocks if self._guessed[b] > SMALL}
        return self.bound_at(prices, self._guessed.copy()), found

    def price(self, prices: Floats) -> list[Column]:
        """The best column of each block that has a profitable one. Updates ``proven``."""

        def solve(batch: Sequence[Pricer]) -> list[tuple[float, Column | None]]:
            answers = []
            hints: list[Subtour] = []
            for pricer in batch:
                self._setting.clock.check()
                answers.append(pricer.price(prices, SMALL, hints))
                hints = pricer.multipliers.cuts if pricer.multipliers else hints
            return answers

        profits, columns = zip(*self._map(solve, self._pricers), strict=True)
        reached = self.bound_at(prices, np.array(profits))
        if reached.bound > self.proven.bound:
            self.proven, self._proofs = reached, [pricer.multipliers for pricer in self._pricers]
        return [column for column in columns if column]

    def settle(self, exact: Prices) -> list[BlockDuals | Column]:
        """For each block, an exact proof that it has no profit, or a column that has some."""
        prices = (exact.numerators / exact.denominator).astype(np.float64) / self._setting.unit
        answers = []
        for pricer in self._pricers:
            self._setting.clock.check()
            answers.append(pricer.settle(exact, prices))
        return answers

    def proof(self) -> tuple[Fraction, Duals]:
        """The exact bound that ``proven`` gives once its floats are rounded."""
        instance, step = self._setting.instance, Fraction(self._setting.unit) / 2**30
        grid = (self.proven.prices * 2**30).tolist()
        prices = Prices(instance, {u: round(grid[u]) * step for u in instance.clients})
        blocks = map(Pricer.rounded, self._pricers, self._proofs)
        return prices.prove(blocks, Fraction(self.proven.damping))

    def _map(self, work: Callable[[Sequence[_T]], list[_R]], items: Sequence[_T]) -> list[_R]:
        """Do ``work`` on batches. They do not depend on the workers, so neither does the result."""
        batches = [items[start : start + _BATCH] for start in range(0, len(items), _BATCH)]
        results = self._pool.map(work, batches) if self._pool else map(work, batches)
        return [result for batch in results for result in batch]
