"""The nearest prices at which no known column has a profit."""

from __future__ import annotations

import numpy as np

from cvrpmd.lp.kernels.arrays import Floats, Offsets

_OVERSHOOT = 1.5  # successive over-relaxation
_IDLE_EVERY = 8  # sweeps, after which the columns with no weight are looked at again


def project(
    starts: Offsets,
    clients: Offsets,
    visits: Floats,
    costs: Floats,
    step: float,
    sweeps: int,
    weights: Floats,
    prices: Floats,
) -> None:
    """Hildreth's method: set one column's weight at a time to the least that leaves no profit.

    A unit of weight lowers each of the column's prices by ``step`` times the client's visit.
    """
    for sweep in range(sweeps):
        for column in range(len(costs)):
            if weights[column] == 0 and sweep % _IDLE_EVERY:
                continue
            first, end = np.uint64(starts[column]), np.uint64(starts[column + 1])
            profit, norm = -costs[column], 0.0
            for at in range(first, end):
                profit += visits[at] * prices[clients[at]]
                norm += visits[at] * visits[at]
            change = max(-weights[column], _OVERSHOOT * profit / (step * norm))
            if change != 0:
                weights[column] += change
                for at in range(first, end):
                    prices[clients[at]] -= step * change * visits[at]
