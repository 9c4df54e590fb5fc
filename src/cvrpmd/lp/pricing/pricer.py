"""Pricing of one block by its LP: a column of greatest profit, or duals that show there is none.

A block's profit is the most by which the prices that it collects exceed its cost, at z(v) = 1.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from frozendict import frozendict

from cvrpmd.duals import BlockDuals, Cut
from cvrpmd.errors import UndecidedError
from cvrpmd.instance import Instance, Node
from cvrpmd.lp.clock import Clock
from cvrpmd.lp.columns import Column
from cvrpmd.lp.heuristics.tour_pair import TourPair
from cvrpmd.lp.highs import TOLERANCE, Floats, Indices
from cvrpmd.lp.loads import Loads, float_knapsack
from cvrpmd.lp.pricing.block_lp import BlockLp, Multipliers, Subtour
from cvrpmd.lp.recovery.bounds import Prices, reduced_lengths
from cvrpmd.lp.recovery.vertex import exact_optimum, exact_values, small_denominator
from cvrpmd.records import Arc

_MARGIN = 0.9  # times μ·d(u): a client with a higher price joins the block's LP
_CLEAR_LOSS = -1e-4  # a profit that stays negative when the duals are rounded
_SOLVES = 8  # in one call; a hard block should not hold up the round
_LIVE_CLIENTS = 40_000  # over all blocks' LPs; past it, they are parked between uses


class Setting(NamedTuple):
    """What all blocks share. ``lengths`` are the distances as floats, in ``unit``s."""

    instance: Instance
    loads: Loads
    lengths: Floats
    unit: float
    clock: Clock


class Pricer:
    """One block's LP, kept from one set of prices to the next.

    Attributes:
        multipliers: The best float duals so far. They bound the profit at any prices.
        unfinished: Whether the last call of :meth:`price` gave up early.
    """

    def __init__(self, setting: Setting, depot: Node, farthest: Node, allowed: Indices) -> None:
        self.depot, self.farthest = depot, farthest
        self.guess = TourPair(setting.instance, setting.loads, depot, farthest, allowed)
        self.multipliers: Multipliers | None = None
        self.unfinished = False
        self._setting, self._allowed = setting, allowed
        self._weights = setting.loads.weights
        self._charged = np.array([farthest]), np.array([2 * setting.lengths[depot, farthest]])
        self._lp: BlockLp | None = None

    def most_profit(self, prices: Floats) -> float:
        """A bound on the profit from the duals at hand, without a solver."""
        return self._profit(prices, *self._charged)

    def price(
        self, prices: Floats, enough: float, hints: Iterable[Subtour] = ()
    ) -> tuple[float, Column | None]:
        """A bound on the profit and, unless that is at most ``enough``, a column that meets it.

        ``hints`` are cuts that a similar block needed.
        """
        self.unfinished = False
        profit = self.most_profit(prices)
        if profit <= enough:
            return profit, None
        if self._lp is None:
            guessed = self.guess.column()
            surplus = prices - _MARGIN * self.guess.slope * self._weights
            dear = self._allowed[surplus[self._allowed] > 0]
            self._build([*guessed.visits, *dear.tolist()], guessed.flow, hints)
        answer = self._optimise(prices, profit, enough)
        instance, lp = self._setting.instance, self._lp
        if lp and lp.size * len(instance.clients) * len(instance.depots) > _LIVE_CLIENTS:
            lp.program.park()
        return answer

    def settle(self, exact: Prices, prices: Floats) -> BlockDuals | Column:
        """Duals that prove no profit at the ``exact`` prices, or a column that has some."""
        self.price(prices, _CLEAR_LOSS)
        while self.unfinished:
            self.price(prices, _CLEAR_LOSS)
        proof = self.rounded(self.multipliers)
        if exact.profit(proof) <= 0:
            return proof
        instance, lp = self._setting.instance, self._lp or self._build([], [], [])
        while True:
            lp.set_prices(prices)
            lengths = instance.distances[lp.tails[lp.arc_tails], lp.heads[lp.arc_heads]]
            costs = [*-exact.numerators[lp.heads[1:]], *lengths.astype(object) * exact.denominator]
            vertex = exact_optimum(lp.program, costs, rows=lp.load_row)
            duals = lp.multipliers(vertex.duals)
            proof = self._proof(duals, vertex.dual_denominator * exact.denominator)
            if exact.profit(proof) <= 0:
                lp.program.park()
                return proof
            flow = lp.flow(vertex.values, 0)
            if lp.add_cuts(lp.violated(flow, 0)):
                continue
            column = Column.of(instance, self.depot, self.farthest, flow)
            collected = sum(exact.numerators[u] * amount for u, amount in column.visits.items())
            if collected > column.cost * exact.denominator:
                return column
            lp.drop_slack_cuts()
            if lp.add_arcs(reduced_lengths(instance, proof)[1] < duals.leaving[:, None]):
                continue
            places = np.array(self._setting.loads.demands, dtype=object) * duals.capacity
            dear = (exact.numerators * vertex.dual_denominator > places)[self._allowed]
            if not (missing := set(self._allowed[dear].tolist()) - set(lp.place)):
                raise UndecidedError("an optimal basis of a block does not prove its optimum")
            lp = self._build([*lp.place, *missing], flow, duals.cuts)

    def rounded(self, duals: Multipliers | None) -> BlockDuals:
        """Float duals as a certificate, to 30 binary places of a cost unit."""
        if duals is None:
            return BlockDuals(self.depot, self.farthest, 1, frozendict({self.farthest: 0}))
        denominator = max(1, int(2**30 / self._setting.unit))
        factor = denominator * self._setting.unit
        scaled = duals._replace(entering=duals.entering * factor, weights=duals.weights * factor)
        return self._proof(scaled, denominator)

    def _proof(self, duals: Multipliers, denominator: int) -> BlockDuals:
        entering = zip(duals.heads.tolist(), map(round, duals.entering.tolist()), strict=True)
        weights = zip(duals.cuts, map(round, duals.weights.tolist()), strict=True)
        cuts = tuple(Cut(*cut, weight) for cut, weight in weights if weight)
        return BlockDuals(self.depot, self.farthest, denominator, frozendict(entering), cuts)

    def _optimise(
        self, prices: Floats, profit: float, enough: float
    ) -> tuple[float, Column | None]:
        """Add cuts, arcs and clients until none is missing, or the profit is seen to be small."""
        lp = self._lp
        assert lp is not None
        lp.set_prices(prices)
        for _ in range(_SOLVES):
            values, duals = lp.program.solve()
            reduced, charges = lp.reduced(duals)
            multipliers = lp.multipliers(duals)
            if (bound := self._profit(prices, lp.heads, charges)) < profit:
                profit, self._charged, self.multipliers = bound, (lp.heads, charges), multipliers
            if profit <= enough:
                return profit, None
            flow = lp.flow(values, TOLERANCE)
            lp.drop_slack_cuts()
            if lp.add_arcs(reduced < -TOLERANCE) | lp.add_cuts(lp.violated(flow, TOLERANCE)):
                continue
            outside = np.setdiff1d(self._allowed, lp.heads, assume_unique=True)
            places = max(multipliers.capacity, 0) * self._weights
            if (prices - places)[outside].max(initial=0) <= TOLERANCE:
                return profit, self._column(lp, values)
            # Too few clients make μ too low, so at most double their number.
            outside = outside[(places - prices)[outside].argsort(kind="stable")[: lp.size + 5]]
            joining = outside[prices[outside] > _MARGIN * places[outside]].tolist()
            lp = self._build([*lp.place, *joining], flow, multipliers.cuts)
            lp.set_prices(prices)
        self.unfinished = True
        return profit, None

    def _column(self, lp: BlockLp, values: Floats) -> Column | None:
        """The float solution as an exactly feasible column."""
        instance = self._setting.instance
        if denominator := small_denominator(values):
            flow = lp.flow(np.rint(values * denominator).astype(np.int64), 0)
        else:
            try:
                flow = lp.flow(exact_values(lp.program, lp.load_row), 0)
            except UndecidedError:
                return None
        column = Column.of(instance, self.depot, self.farthest, flow).lightened(instance)
        return column if column.is_feasible(instance) else None

    def _build(self, clients: list[Node], arcs: Iterable[Arc], cuts: Iterable[Subtour]) -> BlockLp:
        heads = np.array([self.farthest, *sorted(set(clients) - {self.farthest})])
        setting = self._setting
        self._lp = BlockLp(setting.lengths, self.depot, heads, setting.loads, setting.clock)
        self._lp.start(arcs, cuts)
        return self._lp

    def _profit(self, prices: Floats, heads: Indices, charges: Floats) -> float:
        gains = prices.copy()
        gains[heads] -= charges
        own, gains[self.farthest] = gains[self.farthest], 0
        room = self._setting.loads.limit - self._weights[self.farthest]
        return float(own + float_knapsack(gains[self._allowed], self._weights[self._allowed], room))
