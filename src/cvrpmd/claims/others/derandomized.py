"""The deterministic version, whose one outcome meets the bound. Ours, and not peer reviewed."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from cvrpmd.claims.facts.graphs import tour_cost
from cvrpmd.claims.language import OURS, Checks, SkipError, claim, costs_at_most, equal
from cvrpmd.claims.paper.splitting_cost import means
from cvrpmd.constants import Constants
from cvrpmd.instance import Instance
from cvrpmd.records import Candidate, Forest, Sampling
from cvrpmd.solution import Solution


def _require_independent_coins(law: str) -> None:
    if law != "independent":
        raise SkipError("the coins are fixed for a stage paths that tosses them independently")


@claim("derandomized.draws", OURS, "Each coin is fixed: its draw is 0 or its branching's weight")
def coins_are_fixed(candidates: Sequence[Candidate], draws: Sequence[Fraction]) -> Checks:
    pairs = zip(candidates, draws, strict=True)
    loose = sum(number not in (0, candidate.branching.weight) for candidate, number in pairs)
    yield equal(loose, 0, "other draws")


@claim("derandomized.choice", OURS, "The chosen outcome has Φ ≤ E[Φ]")
def choice_is_no_worse_than_chance(
    instance: Instance,
    constants: Constants,
    sampling: Sampling,
    forest: Forest,
    expected_total: Fraction,
    law: str,
) -> Checks:
    _require_independent_coins(law)
    yield costs_at_most(means(instance, constants, sampling.paths, forest.trees), expected_total)


@claim("derandomized.cost", OURS, "The tours cost at most ratio·LP, on every run")
def cost_is_within_ratio(
    instance: Instance,
    constants: Constants,
    solutions: Mapping[str, Solution],
    lp_value: Fraction,
    law: str,
) -> Checks:
    _require_independent_coins(law)
    if "derandomized" not in solutions:
        raise SkipError("there are no tours")
    cost = sum(tour_cost(instance, tour) for tour in solutions["derandomized"].tours)
    yield costs_at_most(cost, constants.ratio * lp_value)
