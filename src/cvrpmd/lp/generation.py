"""Column generation: guessed columns first, then the blocks' LPs, then exact arithmetic."""

from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Executor
from contextlib import suppress
from fractions import Fraction
from importlib import import_module

from cvrpmd.duals import BlockDuals
from cvrpmd.errors import UndecidedError
from cvrpmd.instance import Instance
from cvrpmd.lp.clock import Clock, OutOfTimeError, Progress
from cvrpmd.lp.columns import Column, lp_solution
from cvrpmd.lp.highs import Floats, cost_unit, float_costs
from cvrpmd.lp.loads import Loads
from cvrpmd.lp.master import Master
from cvrpmd.lp.pricing.all_blocks import SMALL, AllBlocks, PricedBound
from cvrpmd.lp.pricing.pricer import Setting
from cvrpmd.lp.recovery.bounds import plain_bound
from cvrpmd.lp.threads import worker_pool
from cvrpmd.records import LpSolution

_GUESS_FROM = 30  # clients; fewer do not repay loading Numba
_SMOOTHING = 0.8  # the centre's share in the prices that are tried
_RETREAT = 0.3  # by which that share falls when those prices give the master nothing
_ENDGAME = 1e-4  # the relative gap from which the master's own prices are tried
_GUESSED_GAP = 0.3  # times the proven gap: guessing stops when it seems to be this close
_GUESSES = 30  # rounds of guessing, at most, between two rounds of the blocks' LPs


def generate_columns(
    instance: Instance,
    clock: Clock,
    progress: Callable[[Progress], None] | None = None,
    workers: int = 1,
    gap: Fraction = Fraction(0),
) -> LpSolution:
    """Solve the LP until its proven relative gap is at most ``gap``, or the clock runs out."""
    if not instance.clients:
        return lp_solution(instance, [])
    with worker_pool(workers if len(instance.clients) >= _GUESS_FROM else 1) as pool:
        return _Generation(instance, clock, progress).run(pool, gap)


def _numba_loads() -> bool:
    """Whether columns can be guessed. Without that the LP is solved too, but more slowly."""
    try:
        import_module("cvrpmd.lp.heuristics.compiled")
    except (ImportError, OSError):
        return False
    return True


class _Generation:
    def __init__(
        self, instance: Instance, clock: Clock, progress: Callable[[Progress], None] | None
    ) -> None:
        self.instance, self.clock, self.progress = instance, clock, progress
        self.unit = cost_unit(instance)
        self.master = Master(instance, self.unit, clock)
        self.plain_bound = plain_bound(instance)
        self.plain = float(self.plain_bound) / self.unit
        self.blocks: AllBlocks | None = None

    def run(self, pool: Executor | None, gap: Fraction) -> LpSolution:
        with suppress(OutOfTimeError):
            self.clock.check()
            lengths = float_costs(self.instance.distances, self.unit)
            setting = Setting(self.instance, Loads(self.instance), lengths, self.unit, self.clock)
            blocks = self.blocks = AllBlocks(setting, pool)
            for _ in self._float_steps(setting, blocks):
                self._report()
                if gap and self._gap() <= gap * self.master.value:
                    solution = self._rounded_solution()
                    if solution.value - solution.lower_bound <= gap * solution.value:
                        return solution
            with suppress(UndecidedError):  # then the float result stands, and is not optimal
                return self._exact_solution(blocks)
        return self._rounded_solution()

    def _float_steps(self, setting: Setting, blocks: AllBlocks) -> Iterator[None]:
        """Improve the master and the bound until they meet in floats, pausing after each step.

        The master's prices are smoothed towards the best ones known, as Wentges proposed.
        """
        yield
        worth_guessing = len(self.instance.clients) >= _GUESS_FROM and self._gap() > SMALL
        guessing = worth_guessing and _numba_loads()
        if guessing:
            from cvrpmd.lp.heuristics.warmup import warm_up  # Numba is slow to load

            prices, columns = warm_up(setting, blocks, self.master.columns, self.master.value)
            self.master.add(columns)
            self.master.solve()
            yield
            self.master.add(blocks.price(prices))
            yield
        share = _SMOOTHING
        while True:
            prices = self.master.solve()
            yield
            if self._gap() <= SMALL:
                return
            centre = blocks.proven
            if guessing:
                centre, prices = yield from self._guess(blocks, prices)
            if self._gap() < _ENDGAME * self.master.value:
                share = 0
            columns = blocks.price(share * centre.prices + (1 - share) * prices)
            useful = any(column.profit(prices, self.unit) > SMALL for column in columns)
            useful &= self.master.add(columns) > 0
            if not (useful or share or blocks.unfinished):
                return
            share = _SMOOTHING if useful else max(0, share - _RETREAT)

    def _guess(
        self, blocks: AllBlocks, prices: Floats
    ) -> Generator[None, None, tuple[PricedBound, Floats]]:
        """Add guessed columns until they seem to have little more to give.

        Returns the prices that seem best, and the master's own.
        """
        centre, share = blocks.proven, _SMOOTHING
        for _ in range(_GUESSES):
            if self.master.value - centre.bound <= max(_GUESSED_GAP * self._gap(), SMALL):
                break
            trial, found = blocks.guess(share * centre.prices + (1 - share) * prices)
            profits = centre.profits.copy()  # if these were guesses, the new columns correct them
            for block, column in found.items():
                profits[block] = max(profits[block], column.profit(centre.prices, self.unit))
            centre = max(blocks.bound_at(centre.prices, profits), trial, key=lambda at: at.bound)
            if self.master.add(c for c in found.values() if c.profit(prices, self.unit) > SMALL):
                prices, share = self.master.solve(), _SMOOTHING
                yield
            elif share:
                share = max(0, share - _RETREAT)
            else:
                break
        return centre, prices

    def _exact_solution(self, blocks: AllBlocks) -> LpSolution:
        while True:
            prices = self.master.solve_exactly(blocks.proven.prices)
            if sum(prices.prices.values()) == self.plain_bound:
                return lp_solution(self.instance, self.master.mixture())
            answers = blocks.settle(prices)
            columns = [answer for answer in answers if isinstance(answer, Column)]
            if not columns:
                proof = prices.prove(each for each in answers if isinstance(each, BlockDuals))
                return lp_solution(self.instance, self.master.mixture(), proof)
            if not self.master.add(columns):
                raise UndecidedError("the improving columns are too fine for floating point")

    def _rounded_solution(self) -> LpSolution:
        blocks = self.blocks
        proof = blocks.proof() if blocks and blocks.proven.bound > self.plain + SMALL else None
        return lp_solution(self.instance, self.master.mixture(), proof)

    def _gap(self) -> float:
        proven = self.blocks.proven.bound if self.blocks else 0.0
        return max(0.0, self.master.value - max(self.plain, proven))

    def _report(self) -> None:
        if self.progress:
            value, bound = self.master.value, self.master.value - self._gap()
            self.progress(Progress(value * self.unit, bound * self.unit, self.clock.seconds))
