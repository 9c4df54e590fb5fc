"""Running one test case and judging it."""

from collections.abc import Collection
from dataclasses import replace

from cvrpmd.algorithms.pipeline import complete
from cvrpmd.claims.language import Claim
from cvrpmd.exact.dynamic_programme import optimal_solution
from cvrpmd.judging import PART_OF, judge
from cvrpmd.run import Ending, Run
from cvrpmd.running import guard as guards
from cvrpmd.running.functions import Stages
from cvrpmd.running.guard import Guard
from cvrpmd.search.families import Family
from cvrpmd.verdict import Verdict

TINY = 10
"""Up to so many clients, the optimum costs a trial little."""

_LARGE_CASE_SECONDS = 4.0  # a slow stage need not be a wrong one, so such a case is only given up

TOO_SLOW = "your code took too long or too much memory on {} clients: lower --max-clients"


def trial(
    case: Run,
    stages: Stages,
    only: Collection[str] | None = None,
    *,
    claims: tuple[Claim, ...] = (),
    guarantees: bool = False,
    guard: Guard | None = None,
    until: str | None = None,
) -> Verdict:
    """Run the stages on a case and judge the result, against the optimum if the case is tiny.

    A ``guard`` must be running already. Without one, the trial has its own.
    """
    if guard is None:
        guard = Guard(guards.PATIENCE, is_small=True)
        with guard.running(bool(stages.replaced() or claims)):
            return trial(
                case, stages, only, claims=claims, guarantees=guarantees, guard=guard, until=until
            )
    run = complete(case, stages, watch=guard.watch, until=until, workers=1)
    if run.start == "lp" and len(run.instance.clients) <= TINY:
        run = replace(run, optimum=optimal_solution(run.instance))
    return judge(run, only, claims=claims, guarantees=guarantees, watch=guard.watch)


def set_patience(guard: Guard, case: Run, family: Family | None) -> None:
    """Wait long on a small case, where a hang is a finding, and briefly on a large one."""
    by_hypothesis = family is not None and family.draw is not None and not case.by_own_algorithm
    guard.is_small = len(case.instance.clients) <= TINY or by_hypothesis
    guard.patience = guards.PATIENCE if guard.is_small else _LARGE_CASE_SECONDS


def last_needed(claim_id: str, case: Run) -> str | None:
    """The record after which a trial may end, if it is to judge only this claim of ours."""
    part = PART_OF.get(claim_id)
    early = part and part.stages and part.since == case.start in ("forest", "pruning")
    return case.start if early else None


def cut_short(verdict: Verdict) -> Ending | None:
    """How a user's stage or claim ended, if it neither returned nor raised."""
    endings = (result.ending for result in verdict.claims)
    return next((ending for ending in endings if ending not in (None, "raised")), None)
