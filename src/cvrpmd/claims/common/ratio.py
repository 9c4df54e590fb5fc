"""A ratio that the user claims for an algorithm."""

from cvrpmd.claims.facts.optimum_bounds import OptimumBounds, solution_cost
from cvrpmd.claims.language import YOURS, Checks, SkipError, claim
from cvrpmd.run import Run


@claim("ratio", YOURS, "The tours cost at most the claimed ratio times opt")
def within_claimed_ratio(run: Run, optimum_bounds: OptimumBounds) -> Checks:
    if run.ratio is None:
        raise SkipError("no ratio is claimed")
    if not run.answers:
        raise SkipError("there are no tours")
    cost = min(solution_cost(run.instance, tours) for tours in run.answers.values())
    yield from optimum_bounds.within(cost, run.ratio)
