"""Running one test case and judging it."""

from collections.abc import Collection
from dataclasses import replace

from cvrpmd.algorithms.pipeline import complete
from cvrpmd.claims.language import Claim
from cvrpmd.exact.dynamic_programme import optimal_solution
from cvrpmd.judging import PART_OF, judge
from cvrpmd.run import Run
from cvrpmd.running.functions import Stages
from cvrpmd.search.watchdog import STILL_RUNNING, Watchdog
from cvrpmd.verdict import Verdict

TINY = 10
"""Up to so many clients, the optimum costs a trial little."""


def trial(
    case: Run,
    stages: Stages,
    only: Collection[str] | None = None,
    *,
    claims: tuple[Claim, ...] = (),
    guarantees: bool = False,
    watchdog: Watchdog | None = None,
    until: str | None = None,
) -> Verdict:
    """Run the stages on a case and judge the result, against the optimum if the case is tiny.

    A ``watchdog`` must be running already. Without one, the trial has its own.
    """
    dog = watchdog or Watchdog()
    with dog.running(watchdog is None and bool(stages.replaced() or claims)):
        run = complete(case, stages, watch=dog.watch, until=until, workers=1)
        if run.start == "lp" and len(run.instance.clients) <= TINY:
            run = replace(run, optimum=optimal_solution(run.instance))
        return judge(run, only, claims=claims, guarantees=guarantees, watch=dog.watch)


def last_needed(claim_id: str, case: Run) -> str | None:
    """The record after which a trial may end, if it is to judge only this claim of ours."""
    part = PART_OF.get(claim_id)
    early = part and part.stages and part.since == case.start in ("forest", "pruning")
    return case.start if early else None


def timed_out(verdict: Verdict) -> bool:
    """Whether a user's stage or claim was stopped for taking too long."""
    fault = verdict.run.fault
    causes = [fault.message if fault else "", *(result.reason for result in verdict.errors)]
    return any(f"TimeoutError: {STILL_RUNNING}" in cause for cause in causes)
