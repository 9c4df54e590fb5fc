"""Pricing of one block in floats: a column of greatest profit, or duals that show there is none.

A block's profit is the most by which the prices that it collects exceed its cost, at z(v) = 1.
"""

from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cvrpmd.errors import UndecidedError
from cvrpmd.instance import Node
from cvrpmd.lp.columns import Column
from cvrpmd.lp.heuristics.tour_pair import TourPair
from cvrpmd.lp.highs import TOLERANCE
from cvrpmd.lp.kernels.arrays import Floats, Ints
from cvrpmd.lp.pricing.block_lp import BlockLp, Multipliers, Setting
from cvrpmd.lp.recovery.vertex import exact_values, small_denominator

_JOINING = 0.97  # times μ·d(u): a client with a higher price joins the block's LP
_LEAVING = 0.8  # likewise: a client with a lower price may leave it
_FIRST_SLOPE = 1.04  # times the guessed μ, which is mostly too low
_SPENT = 0.6  # the share of a guessed loss that may go to a higher μ
_CUTS = 3  # for each client; past that, the loose ones are dropped
_SOLVES = 10  # in one call; a hard block should not hold up the round


class Answer(NamedTuple):
    """A bound on a block's profit, and perhaps a column that meets it.

    Attributes:
        solves: How often the block's LP was solved for it.
        unfinished: Whether the pricer gave up early.
    """

    profit: float
    solves: int
    column: Column | None = None
    unfinished: bool = False


class Pricer:
    """One block's LP and guessed tours, kept from one set of prices to the next.

    Attributes:
        allowed: The clients that the block may serve.
        multipliers: The best float duals so far. They bound the profit at any prices.
    """

    def __init__(self, setting: Setting, depot: Node, farthest: Node, allowed: Ints) -> None:
        self.depot, self.farthest, self.allowed = depot, farthest, allowed
        self.multipliers: Multipliers | None = None
        self._setting = setting
        self._room = setting.loads.room(farthest) / setting.loads.unit
        self._charged = np.array([farthest]), np.array([2 * setting.lengths[depot, farthest]])
        self._is_new = True

    @cached_property
    def lp(self) -> BlockLp:
        """The block's LP. Many blocks never need one."""
        return BlockLp(self._setting, self.depot, self.farthest)

    @cached_property
    def tours(self) -> TourPair:
        """The block's guessed column."""
        return TourPair(self._setting, self.depot, self.farthest, self.allowed)

    def guess(self, prices: Floats) -> float:
        """Improve ``tours``, unless the duals at hand rule a profit out. Returns their profit."""
        most = self._most_profit(prices, *self._charged)
        return self.tours.improve(prices) if most > 0 else most

    def price(self, prices: Floats, enough: float, similar: Multipliers | None = None) -> Answer:
        """Add cuts, arcs and clients until none is missing, or the profit is at most ``enough``.

        ``similar`` are the duals of a neighbouring block, whose cuts a new LP starts with.
        """
        profit = self._most_profit(prices, *self._charged)
        if profit <= enough:
            return Answer(profit, 0)
        lp = self._prepared_lp(prices, enough, similar)
        for solves in range(1, _SOLVES + 1):
            values, duals = lp.solve(prices)
            charges, arcs = lp.charges_and_arcs(duals)
            bound = self._most_profit(prices, lp.heads, charges)
            advanced = bound < profit - TOLERANCE
            if bound < profit:
                profit, self._charged = bound, (lp.heads, charges)
                self.multipliers = lp.multipliers(duals)
            if profit <= enough:
                return Answer(profit, solves)
            inside, members = lp.violated_cuts(values)
            if len(arcs) or len(members):
                # Only after an advance, or the same cuts could come and go for ever.
                if advanced and len(lp.members) + len(members) > _CUTS * len(lp.heads) + 30:
                    lp.drop_loose_cuts()
                lp.add_arcs(arcs)
                lp.add_cuts(inside, members)
                continue
            # Too few clients make μ too low, so at most double their number.
            if self._admit(prices, at_most=len(lp.heads) + 5):
                continue
            if not lp.least_slope:
                return Answer(profit, solves, self._column(prices, values))
            lp.least_slope = 0.0
        return Answer(profit, _SOLVES, unfinished=True)

    def _prepared_lp(self, prices: Floats, enough: float, similar: Multipliers | None) -> BlockLp:
        """The LP, with its clients fitted to new prices on the guess that μ stays as it was."""
        lp = self.lp
        if self._is_new:
            self._guess_slopes(prices, enough)
        cheap = prices[lp.heads] < _LEAVING * lp.slope * self._setting.loads.weights[lp.heads]
        cheap[0] = False
        if 5 * np.count_nonzero(cheap) > len(cheap):
            lp.keep_clients(~cheap)
        self._admit(prices, at_most=len(self.allowed))
        if self._is_new and similar:
            lp.borrow_cuts(similar)
        self._is_new = False
        return lp

    def _guess_slopes(self, prices: Floats, enough: float) -> None:
        """Start from the guessed μ. A block with a clear loss can afford a higher one.

        Raising μ raises the bound by at most as much for each unit of room.
        """
        if not self._setting.kernels.are_compiled or not self._room:
            return
        margin = enough - self.tours.improve(prices)
        affordable = self.tours.slope + _SPENT * margin / self._room
        self.lp.slope = _FIRST_SLOPE * self.tours.slope
        if affordable > self.lp.slope:
            self.lp.slope = self.lp.least_slope = affordable

    def _admit(self, prices: Floats, at_most: int) -> bool:
        """If any client outside the LP pays more than μ·d(u), add those that do or nearly do."""
        lp, fees = self.lp, self.lp.slope * self._setting.loads.weights
        surplus = prices - fees
        surplus[lp.heads] = -np.inf
        surplus = surplus[self.allowed]
        if surplus.max() <= TOLERANCE:
            return False
        joining = np.flatnonzero(surplus > (_JOINING - 1) * fees[self.allowed])
        dearest_first = (-surplus[joining]).argsort(kind="stable")
        lp.add_clients(self.allowed[joining[dearest_first[:at_most]]])
        return True

    def _column(self, prices: Floats, values: Floats) -> Column | None:
        """The float solution as an exactly feasible column."""
        instance, lp = self._setting.instance, self.lp
        if denominator := small_denominator(values):
            # A cut can be violated only by 1 / denominator or more, which floats would have shown.
            flow = lp.flow(np.rint(values * denominator).astype(np.int64))
            column = Column.of(instance, self.depot, self.farthest, flow)
            if column.meets_degrees():
                return column.lightened(instance)
        with suppress(UndecidedError):
            flow = lp.flow(exact_values(lp.program(prices), lp.exact_rows()))
            column = Column.of(instance, self.depot, self.farthest, flow)
            if not column.violated_cuts():
                return column
        return None

    def _most_profit(self, prices: Floats, heads: Ints, charges: Floats) -> float:
        weights, most_profit = self._setting.loads.weights, self._setting.kernels.most_profit
        return most_profit(prices, weights, self._room, self.allowed, heads, charges)
