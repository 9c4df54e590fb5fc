"""§2.6: the cost of one outcome."""

from cvrpmd.claims.facts.graphs import tour_cost
from cvrpmd.claims.language import Checks, claim, costs_at_most
from cvrpmd.claims.paper.splitting_cost import means
from cvrpmd.constants import Constants
from cvrpmd.instance import Instance
from cvrpmd.records import Forest, Pruning, Sampling, Splitting


@claim("total", "§2.6", "The tours cost at most Φ = 2·c(paths) + α·c(F) + lb + (1/β − 1)·ℓ(U)")
def outcome_is_paid_for(
    instance: Instance,
    constants: Constants,
    sampling: Sampling,
    forest: Forest,
    pruning: Pruning,
    splitting: Splitting,
) -> Checks:
    tours = [*(step.tour for step in pruning.steps), *splitting.tours]
    cost = sum(tour_cost(instance, tour) for tour in tours)
    yield costs_at_most(cost, means(instance, constants, sampling.paths, forest.trees))
