"""Pricing of all blocks, in rounds and on several threads."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from fractions import Fraction
from typing import NamedTuple, TypeVar

import numpy as np

from cvrpmd.duals import BlockDuals, Duals
from cvrpmd.lp.columns import Column
from cvrpmd.lp.kernels.arrays import Floats
from cvrpmd.lp.pricing.block_lp import Multipliers, Setting
from cvrpmd.lp.pricing.exact import rounded, settle
from cvrpmd.lp.pricing.pricer import Answer, Pricer
from cvrpmd.lp.recovery.bounds import Prices

SMALL = 1e-6
"""A profit, in cost units, that is left to exact arithmetic."""

_R = TypeVar("_R")
_CLEAR_LOSS = -1e-4  # a profit that stays negative when the duals are rounded
_BATCHES = 16  # at most, in a round. Within one, each new LP borrows cuts from the one before.
_LEAST_BATCH = 3
_TURNS = 8  # a block that guessed badly is tried again after this many rounds
_HOPELESS = 0.3  # times 2·c(r, v): one with such a loss waits four times as long
_DAMPINGS = np.array([0, *2.0 ** np.arange(-20, 2, 0.25)])


class PricedBound(NamedTuple):
    """Prices, and the lower bound that the blocks' profits at them give, in floats."""

    prices: Floats
    bound: float
    damping: float


class Round(NamedTuple):
    """What pricing found. A block is its number in the order of depots and then of distance.

    Attributes:
        open_blocks: Those that have a profit, or were left before it was known whether they have.
        solved: For how many blocks an LP was solved.
    """

    columns: list[Column]
    open_blocks: set[int]
    solved: int


class AllBlocks:
    """The blocks' pricers.

    Attributes:
        proven: The prices with the best bound so far. At first they are the radial bound's.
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
        names = [(pricer.depot, pricer.farthest) for pricer in self._pricers]
        self._number = {name: block for block, name in enumerate(names)}
        depots, farthest = np.array(names).T
        self._by_client = farthest.argsort(kind="stable").reshape(len(clients), -1)
        self._direct = 2 * setting.lengths[depots, farthest]
        self._guessed, self._guesses = np.zeros(len(names)), 0
        nearest = setting.lengths[list(instance.depots)].min(axis=0)
        shares = 2 * nearest * setting.loads.weights / setting.loads.limit
        self.proven = self._bound_at(shares, np.zeros(len(names)))
        self._proofs: list[Multipliers | None] = []

    def blocks_of(self, columns: Iterable[Column]) -> set[int]:
        """The blocks that the columns belong to."""
        return {self._number[column.depot, column.farthest] for column in columns}

    def guess(self, prices: Floats) -> list[Column]:
        """Profitable columns, from the blocks that did best and those whose turn it is."""

        def search(batch: Sequence[int]) -> list[float]:
            profits = []
            for block in batch:
                self._setting.clock.check()
                profits.append(self._pricers[block].guess(prices))
            return profits

        self._guesses += 1
        good = min(0, np.sort(self._guessed)[-len(self._by_client) // 2])
        period = np.where(self._guessed < -_HOPELESS * self._direct, 4 * _TURNS, _TURNS)
        turn = (np.arange(len(self._pricers)) + self._guesses) % period == 0
        blocks = np.flatnonzero(turn | (self._guessed >= good)).tolist()
        self._guessed[blocks] = self._map(search, blocks)
        return [self._pricers[b].tours.column() for b in blocks if self._guessed[b] > SMALL]

    def price(self, prices: Floats, accuracy: float = 0) -> Round:
        """Price every block by its LP, and update ``proven``.

        A profit of up to ``accuracy`` times 2·c(r, v) is let pass. That takes far fewer cuts, and
        costs the bound about the same share.
        """
        blocks = range(len(self._pricers))
        answers = self._answers(prices, blocks, SMALL + accuracy * self._direct)
        reached = self._bound_at(prices, np.array([answer.profit for answer in answers]))
        if reached.bound > self.proven.bound:
            self.proven, self._proofs = reached, [pricer.multipliers for pricer in self._pricers]
        return _round(blocks, answers)

    def price_some(self, prices: Floats, blocks: set[int], accuracy: float) -> Round:
        """Price these blocks only. That proves no bound."""
        order = sorted(blocks)
        return _round(order, self._answers(prices, order, SMALL + accuracy * self._direct))

    def settle(self, exact: Prices) -> tuple[list[BlockDuals], list[Column]]:
        """Columns with a profit at exact prices or, if there are none, the duals that show it."""
        setting, blocks = self._setting, range(len(self._pricers))
        prices = (exact.numerators / exact.denominator).astype(np.float64) / setting.unit
        answers = self._answers(prices, blocks, np.full(len(blocks), _CLEAR_LOSS))
        found = _round(blocks, answers).columns
        if clear := [each for each in found if each.profit(prices, setting.unit) > -_CLEAR_LOSS]:
            return [], clear
        proofs, columns = [], []
        for pricer, answer in zip(self._pricers, answers, strict=True):
            setting.clock.check()
            if answer.profit > _CLEAR_LOSS:
                settled = settle(setting, pricer, exact, prices)
                if isinstance(settled, Column):
                    columns.append(settled)
                else:
                    proofs.append(settled)
            elif pricer.multipliers:
                proofs.append(rounded(pricer.multipliers, setting.unit))
        return proofs, columns

    def proof(self) -> tuple[Fraction, Duals]:
        """The exact bound that ``proven`` gives once its floats are rounded."""
        instance, unit = self._setting.instance, self._setting.unit
        grid, step = (self.proven.prices * 2**30).tolist(), Fraction(unit) / 2**30
        prices = Prices(instance, {u: round(grid[u]) * step for u in instance.clients})
        blocks = (rounded(duals, unit) for duals in self._proofs if duals)
        return prices.prove(blocks, Fraction(self.proven.damping))

    def _bound_at(self, prices: Floats, profits: Floats) -> PricedBound:
        """The bound of docs/lp.md, at the best of a range of dampings."""
        losses = (profits - _DAMPINGS[:, None] * self._direct)[:, self._by_client].max(axis=2)
        bounds = (prices.sum() - np.maximum(losses, 0).sum(axis=1)) / (1 + _DAMPINGS)
        return PricedBound(prices, float(bounds.max()), float(_DAMPINGS[bounds.argmax()]))

    def _answers(self, prices: Floats, blocks: Sequence[int], enough: Floats) -> list[Answer]:
        def solve(batch: Sequence[int]) -> list[Answer]:
            answers, similar = [], None
            for block in batch:
                self._setting.clock.check()
                pricer = self._pricers[block]
                answers.append(pricer.price(prices, enough.item(block), similar))
                similar = pricer.multipliers or similar
            return answers

        return self._map(solve, blocks)

    def _map(self, work: Callable[[Sequence[int]], list[_R]], blocks: Sequence[int]) -> list[_R]:
        """Do ``work`` on batches. They do not depend on the workers, so neither does the result."""
        size = max(_LEAST_BATCH, -(-len(blocks) // _BATCHES))
        batches = [blocks[start : start + size] for start in range(0, len(blocks), size)]
        results = self._pool.map(work, batches) if self._pool else map(work, batches)
        return [result for batch in results for result in batch]


def _round(blocks: Sequence[int], answers: list[Answer]) -> Round:
    columns = [answer.column for answer in answers if answer.column]
    by_block = zip(blocks, answers, strict=True)
    open_blocks = {block for block, answer in by_block if answer.column or answer.unfinished}
    return Round(columns, open_blocks, sum(answer.solves > 0 for answer in answers))
