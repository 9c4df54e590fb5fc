"""A test case that comes from a file must be one that the stages before it could have left."""

from cvrpmd.claims.evidence import Evidence
from cvrpmd.claims.language import Checks, Claim, claim
from cvrpmd.claims.paper import branchings, forest, lp, paths, preflows, pruning
from cvrpmd.run import Run

_CLAIMS_ON: dict[str, tuple[Claim, ...]] = {
    "lp": (
        *(lp.is_well_formed, lp.degrees, lp.cuts, lp.coverage, lp.visits, lp.farthest),
        *(lp.capacity, lp.value_is_true, lp.bound_is_proven),
    ),
    "branchings": (
        *(preflows.are_preflows, branchings.are_trees, branchings.weights_sum_to_total),
        *(branchings.arcs_fit, branchings.nodes_are_covered),
    ),
    "sampling": (paths.start_at_depots, paths.are_disjoint, paths.costs_are_true),
    "forest": (forest.is_well_formed, forest.spans_the_uncovered),
    "pruning": (pruning.serves_or_leaves_everyone,),
}


@claim("case.input", "Algorithm 1", "The records that a test case is given are valid", gate=True)
def input_is_valid(run: Run, evidence: Evidence) -> Checks:
    given = evidence.scope.given - evidence.scope.made
    checks = [
        each.check(*map(evidence.get, each.needs))
        for record, claims in _CLAIMS_ON.items()
        if record in given and getattr(run, record) is not None
        for each in claims
    ]
    if "sampling" in given and run.sampling:
        checks.append(paths.leave_the_rest(run.instance, run.sampling))
    if "forest" in given and run.forest:
        checks.append(forest.state_their_costs(run.instance, run.forest.trees))
    for each_claims_checks in checks:
        yield from each_claims_checks
