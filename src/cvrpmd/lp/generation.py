"""Column generation: guessed columns first, then the blocks' LPs, then exact arithmetic."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from fractions import Fraction

from cvrpmd.errors import UndecidedError
from cvrpmd.instance import Instance
from cvrpmd.lp.clock import Clock, OutOfTimeError, Progress
from cvrpmd.lp.columns import lp_solution
from cvrpmd.lp.highs import cost_unit, float_costs
from cvrpmd.lp.kernels import PLAIN, Kernels, compiled_kernels
from cvrpmd.lp.loads import Loads
from cvrpmd.lp.master import Master
from cvrpmd.lp.pricing.all_blocks import SMALL, AllBlocks
from cvrpmd.lp.pricing.block_lp import Setting
from cvrpmd.lp.recovery.bounds import plain_bound
from cvrpmd.lp.schedule import master_rounds, proximal_rounds
from cvrpmd.lp.threads import worker_pool
from cvrpmd.records import LpSolution

_COMPILED_FROM = 15  # clients; fewer do not repay loading Numba, or threads
_COMPILING = "Numba to compile the LP solver, which it keeps on disk for later runs"

SOLVER_LIMITS = (UndecidedError, MemoryError, ArithmeticError, RuntimeError, ValueError)
"""How HiGHS, FLINT, NumPy and floats give up. None of them spoils what was found before."""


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
    with worker_pool(workers if len(instance.clients) >= _COMPILED_FROM else 1) as pool:
        return _Generation(instance, clock, progress).run(pool, gap)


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
        cause = ""
        try:
            return self._solution_within(gap, pool)
        except OutOfTimeError:
            pass
        except SOLVER_LIMITS as error:
            cause = str(error) if isinstance(error, UndecidedError) else repr(error)
        # Only out here has the error let go of the memory that the failed step held.
        solution = self._rounded_solution()
        if cause and not solution.optimal:
            self._report(gave_up=cause)
        return solution

    def _solution_within(self, gap: Fraction, pool: Executor | None) -> LpSolution:
        self.clock.check()
        lengths = float_costs(self.instance.distances, self.unit)
        loads, kernels = Loads(self.instance), self._kernels()
        setting = Setting(self.instance, loads, lengths, self.unit, self.clock, kernels)
        blocks = self.blocks = AllBlocks(setting, pool)
        for _ in self._float_steps(setting, blocks):
            self._report()
            if gap and self._gap() <= gap * self.master.value:
                solution = self._rounded_solution()
                if solution.value - solution.lower_bound <= gap * solution.value:
                    return solution
        return self._exact_solution(blocks)

    def _kernels(self) -> Kernels:
        """Machine code if it is worth loading. The time for that is not the LP's."""
        if len(self.instance.clients) < _COMPILED_FROM or self._gap() <= SMALL:
            return PLAIN

        def announce() -> None:
            self._report(waiting_for=_COMPILING)
            self.clock.check()

        with self.clock.paused():
            return compiled_kernels(announce)

    def _float_steps(self, setting: Setting, blocks: AllBlocks) -> Iterator[None]:
        """Improve the master and the bound until they meet in floats, pausing after each step."""
        yield
        if setting.kernels.are_compiled:
            yield from proximal_rounds(setting, self.master, blocks, self._gap)
        yield from master_rounds(setting, self.master, blocks, self._gap)

    def _exact_solution(self, blocks: AllBlocks) -> LpSolution:
        while True:
            prices = self.master.solve_exactly(blocks.proven.prices)
            if sum(prices.prices.values()) == self.plain_bound:
                return lp_solution(self.instance, self.master.mixture())
            proofs, columns = blocks.settle(prices)
            if not columns:
                return lp_solution(self.instance, self.master.mixture(), prices.prove(proofs))
            self.master.add(columns)

    def _rounded_solution(self) -> LpSolution:
        blocks = self.blocks
        proof = blocks.proof() if blocks and blocks.proven.bound > self.plain + SMALL else None
        return lp_solution(self.instance, self.master.mixture(), proof)

    def _gap(self) -> float:
        proven = self.blocks.proven.bound if self.blocks else 0.0
        return max(0.0, self.master.value - max(self.plain, proven))

    def _report(self, waiting_for: str = "", gave_up: str = "") -> None:
        if self.progress:
            value, bound = self.master.value, self.master.value - self._gap()
            value, bound = value * self.unit, bound * self.unit
            self.progress(Progress(value, bound, self.clock.seconds, waiting_for, gave_up))
