"""Pricing of one block in rationals, once floats have done what they can."""

import numpy as np
from frozendict import frozendict

from cvrpmd.duals import BlockDuals
from cvrpmd.errors import UndecidedError
from cvrpmd.lp.columns import Column
from cvrpmd.lp.kernels.arrays import Floats
from cvrpmd.lp.pricing.block_lp import BlockLp, Multipliers, Setting
from cvrpmd.lp.pricing.pricer import Pricer
from cvrpmd.lp.recovery.bounds import Prices, reduced_lengths
from cvrpmd.lp.recovery.vertex import Vertex, exact_optimum


def rounded(duals: Multipliers, unit: float) -> BlockDuals:
    """Float duals as a certificate, to 30 binary places of a cost unit."""
    denominator = max(1, int(2**30 / unit))
    entering, weights = (
        np.array([round(dual) for dual in (floats * (denominator * unit)).tolist()], dtype=object)
        for floats in (duals.entering, duals.weights)
    )
    return duals._replace(entering=entering, weights=weights).certificate(denominator)


def settle(setting: Setting, pricer: Pricer, exact: Prices, prices: Floats) -> BlockDuals | Column:
    """Duals that prove no profit at the ``exact`` prices, or a column that has some."""
    instance, lp = setting.instance, pricer.lp
    if not pricer.multipliers:
        plain = BlockDuals(pricer.depot, pricer.farthest, 1, frozendict({pricer.farthest: 0}))
        if exact.profit(plain) <= 0:
            return plain
    while True:
        vertex = _optimum(setting, lp, exact, prices)
        duals = lp.multipliers(vertex.duals)
        proof = duals.certificate(vertex.dual_denominator * exact.denominator)
        if exact.profit(proof) <= 0:
            return proof
        column = Column.of(instance, pricer.depot, pricer.farthest, lp.flow(vertex.values))
        if _add_violated_cuts(lp, column):
            continue
        collected = sum(exact.numerators[u] * amount for u, amount in column.visits.items())
        if collected > column.cost * exact.denominator:
            return column
        leaving = vertex.duals[: len(lp.heads), None]
        if len(arcs := np.argwhere(reduced_lengths(instance, proof)[1] < leaving).copy()):
            lp.add_arcs(arcs)
            continue
        places = np.array(setting.loads.demands, dtype=object) * vertex.duals[2 * len(lp.heads)]
        is_dear = exact.numerators * vertex.dual_denominator > places
        is_dear[lp.heads] = False
        if not is_dear[pricer.allowed].any():
            raise UndecidedError("an optimal basis of a block does not prove its optimum")
        lp.add_clients(pricer.allowed[is_dear[pricer.allowed]])


def _optimum(setting: Setting, lp: BlockLp, exact: Prices, prices: Floats) -> Vertex:
    lengths = setting.instance.distances[lp.ends()].astype(object)
    costs = [0, *-exact.numerators[lp.heads[1:]], *lengths * exact.denominator]
    program = lp.program(prices)
    vertex = exact_optimum(program, costs, rows=lp.exact_rows())
    lp.take_basis(program)
    return vertex


def _add_violated_cuts(lp: BlockLp, column: Column) -> bool:
    cuts = column.violated_cuts()
    for clients, member in cuts:
        inside = np.isin(lp.heads, list(clients))
        lp.add_cuts(inside[None, :], np.flatnonzero(lp.heads == member))
    return bool(cuts)
