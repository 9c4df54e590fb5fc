"""Nearly optimal prices without the master LP, whose duals swing wildly and come slowly.

This is the proximal point method on the master's dual. Each step moves to the prices π that
maximise Σπ − |π − last π|²/(2·step) while no known column has a profit. Prices then change little
and mostly where they must, so most blocks keep their old duals or are a few pivots from new ones.
"""

from collections.abc import Iterable

import numpy as np

from cvrpmd.lp.columns import Column
from cvrpmd.lp.kernels.arrays import Floats
from cvrpmd.lp.pricing.block_lp import Setting

_KEPT = 4  # columns for each client, beside those with a weight


class ProximalPrices:
    """The prices, and the columns that are nearly tight at them.

    The columns' weights nearly cover each client once. What is missing moves the prices.
    """

    def __init__(self, setting: Setting, prices: Floats, solution: list[Column]) -> None:
        self._setting, self._prices = setting, prices
        self._clients = np.array(setting.instance.clients)
        self.columns: list[Column] = []
        self._weights = self._costs = self._visits = np.zeros(0)
        self._sizes = self._visited = np.zeros(0, np.uint32)
        self.add(solution)
        self._mean_cost = self._costs.sum() / len(self._clients)

    def add(self, columns: Iterable[Column]) -> None:
        """Make more columns known."""
        new = list(columns)
        costs = [column.cost / column.scale / self._setting.unit for column in new]
        visited = [client for column in new for client in column.shares]
        self.columns += new
        self._weights = np.append(self._weights, np.zeros(len(new)))
        self._costs = np.append(self._costs, costs)
        self._sizes = np.append(self._sizes, np.array([len(c.shares) for c in new], np.uint32))
        self._visited = np.append(self._visited, np.array(visited, np.uint32))
        self._visits = np.append(self._visits, [z for c in new for z in c.shares.values()])

    def used(self) -> list[Column]:
        """The columns with a weight, the heaviest first."""
        order = (-self._weights).argsort(kind="stable")[: np.count_nonzero(self._weights)]
        return [self.columns[at] for at in order]

    def move(self, step: float, sweeps: int) -> Floats:
        """The next prices. ``step`` is a multiple of the mean cost of a client."""
        step *= self._mean_cost
        weighted = self._visits * np.repeat(self._weights, self._sizes)
        covered = np.bincount(self._visited, weighted, len(self._prices))
        prices: Floats = self._prices - step * covered
        prices[self._clients] += step
        starts = np.append(0, self._sizes.cumsum()).astype(np.uint32)
        known = starts, self._visited, self._visits, self._costs
        self._setting.kernels.project(*known, step, sweeps, self._weights, prices)
        self._prices = prices
        collected = np.add.reduceat(self._visits * prices[self._visited], starts[:-1])
        self._forget(self._costs - collected)
        return prices

    def _forget(self, losses: Floats) -> None:
        limit = np.sort(losses)[: _KEPT * len(self._clients)][-1]
        kept = (self._weights > 0) | (losses <= limit)
        entries = np.repeat(kept, self._sizes)
        self.columns = [self.columns[at] for at in np.flatnonzero(kept).tolist()]
        self._weights, self._costs = self._weights[kept], self._costs[kept]
        self._sizes = self._sizes[kept]
        self._visited, self._visits = self._visited[entries], self._visits[entries]
