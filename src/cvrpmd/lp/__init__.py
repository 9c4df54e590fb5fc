"""The paper's relaxation LP-CVRP-MD, solved exactly and with a proven bound. See docs/lp.md."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from fractions import Fraction

from cvrpmd.errors import InputError, UndecidedError
from cvrpmd.instance import Instance
from cvrpmd.lp.clock import Clock, Progress
from cvrpmd.lp.threads import Report, on_own_thread
from cvrpmd.records import LpSolution

__all__ = ["Progress", "solve_lp", "solve_printed_lp"]

_ONE_MODEL = 30_000  # up to this |R|·|C|³, the LP as printed takes about as long as loading Numba
_MOST_WORKERS = 4  # more threads would only queue for the interpreter
_THREADS_FROM = 1200  # |C|·k; smaller blocks take less time to solve than to hand over


def solve_lp(
    instance: Instance,
    *,
    time_limit: float = 300,
    progress: Callable[[Progress], None] | None = None,
    stop: Callable[[], bool] | None = None,
    workers: int | None = None,
    gap: Fraction = Fraction(0),
) -> LpSolution:
    """An exactly feasible solution of the LP and a proven lower bound, by column generation.

    Up to about two dozen clients, the LP is solved in one model instead. Unless it is cut short by
    ``time_limit`` or ``stop``, the result is the same on every run and for any ``workers``.
    If a solver gives up or memory runs out, the best solution and bound so far are returned.

    Args:
        time_limit: Seconds after which the best solution and bound so far are returned. Loading
            and compiling machine code do not count.
        progress: Called after each round, on the caller's thread.
        stop: Asked often, from any thread. Once it says yes, that acts as the time limit.
        workers: Threads. By default one for each core, up to four, and one for a small instance.
        gap: Stop once ``value − lower_bound ≤ gap · value`` is proven.

    Raises:
        UndecidedError: The machine cannot load a solver.

    >>> line = Instance.from_coordinates([(0,), (1,), (2,), (3,)], depots=[0], capacity=2)
    >>> solution = solve_lp(line)
    >>> solution.value / line.scale, solution.optimal
    (Fraction(8, 1), True)
    """
    with _machine_faults():
        from cvrpmd.lp.generation import SOLVER_LIMITS, generate_columns
        from cvrpmd.lp.printed import solve_printed

    if not 0 <= gap <= 1:
        raise InputError(f"the gap must lie in [0, 1], not {gap}")
    if workers is not None and workers < 1:
        raise InputError(f"there must be at least 1 worker, not {workers}")
    clock = Clock(time_limit, stop)
    size = len(instance.clients) * min(instance.most_clients, len(instance.clients))
    threads = workers or min(os.cpu_count() or 1, _MOST_WORKERS if size >= _THREADS_FROM else 1)

    @_machine_faults()
    def solve(report: Report | None) -> LpSolution:
        if len(instance.depots) * len(instance.clients) ** 3 <= _ONE_MODEL:
            with suppress(*SOLVER_LIMITS):  # column generation can do without an exact basis
                return solve_printed(instance, clock)
        return generate_columns(instance, clock, report, threads, Fraction(gap))

    solution = on_own_thread(solve, clock, progress)
    if progress:
        progress(Progress(float(solution.value), float(solution.lower_bound), clock.seconds))
    return solution


def solve_printed_lp(instance: Instance, *, time_limit: float = 300) -> LpSolution:
    """The same LP as the paper prints it, with cuts separated by maximum flow.

    It has about |R|·|C|³/3 variables, so it suits some 50 clients at most. At the time limit it
    has no feasible point yet, and returns heuristic tours with the radial or the forest bound.
    """
    clock = Clock(time_limit)

    @_machine_faults()
    def solve(_: Report | None) -> LpSolution:
        from cvrpmd.lp.printed import solve_printed

        return solve_printed(instance, clock)

    return on_own_thread(solve, clock, None)


@contextmanager
def _machine_faults() -> Iterator[None]:
    """These say nothing about the LP, and must not pass for a stage that failed."""
    try:
        yield
    except (ImportError, OSError) as error:
        raise UndecidedError(f"the LP cannot be solved on this machine: {error}") from error
