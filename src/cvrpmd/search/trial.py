"""Running one test case, and getting the case back from a run."""

import signal
import threading
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from cvrpmd.algorithms.pipeline import Stages, complete
from cvrpmd.claims import judge
from cvrpmd.exact.dynamic_programme import optimal_solution
from cvrpmd.run import Run
from cvrpmd.verdict import Verdict

STAGE_SECONDS = 20  # of processor time for one case; ours need a few hundredths
_MOST_CLIENTS = 10  # up to here the optimum costs a trial little
_GIVEN = {
    "branchings": ("lp",),
    "paths": ("lp", "branchings", "draws"),
    "forest": ("sampling",),
    "pruning": ("sampling", "forest"),
    "splitting": ("sampling", "pruning"),
}


def trial(case: Run, stages: Stages, only: Collection[str] | None = None) -> Verdict:
    """Run the stages on a case and judge the result, against the optimum if the case is tiny."""
    with _processor_limit(STAGE_SECONDS if stages.replaced() else 0):
        run = complete(case, stages, workers=1)
    if run.start == "lp" and len(run.instance.clients) <= _MOST_CLIENTS:
        run = replace(run, optimum=optimal_solution(run.instance))
    return judge(run, only)


def case_of(run: Run) -> Run:
    """The run without what its stages made."""
    given: dict[str, Any] = {name: getattr(run, name) for name in _GIVEN.get(run.start, ())}
    if run.start == "branchings" and run.lp is None:
        given["preflows"] = run.preflows
    return Run(run.instance, run.constants, run.algorithm, run.seed, run.start, **given)


def timed_out(run: Run) -> bool:
    """Whether a stage was stopped for taking too long."""
    return run.fault is not None and run.fault.message.startswith(TimeoutError.__name__)


@contextmanager
def _processor_limit(seconds: float) -> Iterator[None]:
    """Raise inside a stage that loops. Signals reach only the main thread, and only on Unix."""
    in_charge = threading.current_thread() is threading.main_thread()
    if not (seconds and in_charge and hasattr(signal, "setitimer")):
        yield
        return

    def expire(*_: object) -> None:
        raise TimeoutError(f"still running after {seconds} s of processor time")

    before = signal.signal(signal.SIGVTALRM, expire)
    signal.setitimer(signal.ITIMER_VIRTUAL, seconds, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)
