"""Making a finding small enough to read. It is limited by a count of trials, to be repeatable."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from time import monotonic

from cvrpmd.errors import UndecidedError
from cvrpmd.records import Preflow
from cvrpmd.run import Run
from cvrpmd.running import guard
from cvrpmd.running.guard import Guard, OverError
from cvrpmd.search.batch import run_batch
from cvrpmd.search.cases.runs import preflow_case
from cvrpmd.search.plan import Search
from cvrpmd.search.reduction import reduced_preflow, reduced_sketch, size_of
from cvrpmd.search.results import Finding, kind_of
from cvrpmd.search.sketch import Sketch
from cvrpmd.search.trial import cut_short, last_needed, trial

READABLE = 8
"""The most places that a person can be asked to take in."""

_TRIALS = 2500
_FRESH_STARTS = 3


def shrunk(search: Search, finding: Finding, seconds: float, stop: Callable[[], bool]) -> Finding:
    """The smallest case found on which the same claim goes wrong in the same way."""
    if finding.ending:  # each step would cost a long wait or a process
        return finding
    shrinker = _Shrinker(search, finding, monotonic() + seconds, stop)
    with suppress(OverError), shrinker.guard.running(search.has_guests):
        shrinker.run()
    return shrinker.best


class _Shrinker:
    def __init__(
        self, search: Search, finding: Finding, deadline: float, stop: Callable[[], bool]
    ) -> None:
        self.search, self.best, self.deadline, self.stop = search, finding, deadline, stop
        self.guard = Guard(guard.PATIENCE, deadline=deadline, stop=stop)
        self.trials = 0

    def run(self) -> None:
        run = self.best.run
        if run.start == "branchings" and run.lp is None and run.preflows:
            if self._preflow_fails(run.preflows[0]):
                reduced_preflow(run.preflows[0], self._preflow_fails)
            return
        sketch = self.best.sketch or Sketch.of(run)
        given_lp = run.start in ("branchings", "paths") and not sketch.mixture
        if given_lp or not self._sketch_fails(sketch):
            return
        if len(sketch.counts) > READABLE:
            sketch = self._afresh() or sketch
        reduced_sketch(sketch, self._sketch_fails)

    def _afresh(self) -> Sketch | None:
        """A case that starts out with few places. Many places seldom merge if the case is tight."""
        claim = self.best.claim
        pressed = any(goal.name == claim for goal in self.search.goals)
        goal = self.search.goal_for(claim) if pressed else None
        narrow = replace(self.search, plan=replace(self.search.plan, claims=frozenset([claim])))
        for number in range(_FRESH_STARTS) if goal else ():
            assert goal
            turn = self.search.pressing(goal)
            seconds = (self.deadline - monotonic()) / 4
            for found in run_batch(
                narrow, number, turn.size, seconds, self.stop, turn=turn
            ).findings:
                if found.sketch and self._sketch_fails(found.sketch):
                    return found.sketch
        return None

    def _preflow_fails(self, preflow: Preflow) -> bool:
        like = self.best.run
        case = replace(preflow_case(preflow, like.constants), seed=like.seed)
        return self._fails(case, None)

    def _sketch_fails(self, sketch: Sketch) -> bool:
        return self._fails(sketch.case(self.best.run), sketch)

    def _fails(self, case: Run | None, sketch: Sketch | None) -> bool:
        self.trials += 1
        if self.trials > _TRIALS or self._is_over():
            raise OverError
        if case is None:
            return False
        search, best = self.search, self.best
        tried = partial(trial, case, search.stages, claims=search.own, guard=self.guard)
        until = None if best.claim in search.plan.own_claims else last_needed(best.claim, case)
        try:
            if until:  # most cases pass, and this shows it sooner
                quick = tried([best.claim], until=until)
                if not (quick.failures or quick.errors):
                    return False
            verdict = tried(search.claims.keys() - {"instance.metric"})
        except UndecidedError:
            return False
        for result in (*verdict.failures, *verdict.errors):
            if (result.id, kind_of(result)) == (best.claim, best.kind) and not cut_short(verdict):
                if not (sketch and best.sketch) or size_of(sketch) <= size_of(best.sketch):
                    self.best = replace(Finding.of(verdict, result, sketch), shrunk=True)
                return True
        return False

    def _is_over(self) -> bool:
        return monotonic() > self.deadline or self.stop()
