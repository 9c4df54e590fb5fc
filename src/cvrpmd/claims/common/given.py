"""Another solver's tours."""

from collections.abc import Mapping

from cvrpmd.claims.common.tours import is_feasible
from cvrpmd.claims.language import Checks, claim
from cvrpmd.instance import Instance
from cvrpmd.run import GIVEN
from cvrpmd.solution import Solution


@claim("tours.given", "§1", "The given tours are within the capacity, and serve each client once")
def given_tours_are_feasible(instance: Instance, solutions: Mapping[str, Solution]) -> Checks:
    yield from is_feasible(instance, solutions[GIVEN], GIVEN)
