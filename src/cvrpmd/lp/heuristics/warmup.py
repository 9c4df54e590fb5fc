"""Nearly optimal prices without the master LP, whose first duals swing wildly and come slowly.

This is the proximal point method on the master's dual. Each round moves to the prices π that
maximise Σπ − |π − last π|²/(2·step) while no known column has a profit, and guesses new columns.
"""

import numpy as np

from cvrpmd.lp.columns import Column
from cvrpmd.lp.heuristics.compiled import compiled
from cvrpmd.lp.highs import Floats, Indices, Sparse
from cvrpmd.lp.pricing.all_blocks import AllBlocks
from cvrpmd.lp.pricing.pricer import Setting

_STEPS = np.geomspace(0.3, 0.03, 25)  # times the mean cost of a client
_SWEEPS = 40
_KEPT = 4  # idle columns for each client


def warm_up(
    setting: Setting, blocks: AllBlocks, columns: list[Column], value: float
) -> tuple[Floats, list[Column]]:
    """Prices, and the columns that are nearly tight at them.

    ``columns`` must hold a solution, of about this ``value``.
    """
    clients = list(setting.instance.clients)
    prices, weights = blocks.radial.prices, np.zeros(len(columns))
    for step in _STEPS * value / len(clients):
        visits = Sparse.of([column.shares for column in columns])
        costs = np.array([column.cost / column.scale for column in columns]) / setting.unit
        starts = np.append(visits.starts, len(visits.values))
        covered = visits.values * np.repeat(weights, np.diff(starts))
        prices = prices - step * np.bincount(visits.indices, covered, len(prices))
        prices[clients] += step
        _project(starts, visits.indices, visits.values, costs, step, weights, prices)

        losses = costs - np.add.reduceat(visits.values * prices[visits.indices], visits.starts)
        limit = np.sort(losses)[: _KEPT * len(clients)][-1]
        kept = np.flatnonzero((weights > 0) | (losses <= limit))
        _, found = blocks.guess(prices)
        columns = [*(columns[at] for at in kept), *found.values()]
        weights = np.concatenate((weights[kept], np.zeros(len(found))))
    return prices, columns


@compiled
def _project(
    starts: Indices,
    clients: Indices,
    visits: Floats,
    costs: Floats,
    step: float,
    weights: Floats,
    prices: Floats,
) -> None:
    """Hildreth's method: set one column's weight at a time to the least that leaves no profit."""
    for _ in range(_SWEEPS):
        for column in range(len(costs)):
            profit, norm = -costs[column], 0.0
            for at in range(starts[column], starts[column + 1]):
                profit += visits[at] * prices[clients[at]]
                norm += visits[at] * visits[at]
            change = max(-weights[column], profit / (step * norm))
            weights[column] += change
            for at in range(starts[column], starts[column + 1]):
                prices[clients[at]] -= step * change * visits[at]
