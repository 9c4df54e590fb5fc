"""Polishing keeps the guarantee."""

from collections.abc import Mapping

from cvrpmd.claims.language import OURS, Checks, claim, costs_at_most
from cvrpmd.run import GIVEN
from cvrpmd.solution import Solution


@claim("tours.polished", OURS, "Polishing adds no cost, so the guarantee survives")
def polish_is_no_dearer(solutions: Mapping[str, Solution]) -> Checks:
    rough = min(tours.cost for name, tours in solutions.items() if name not in ("polished", GIVEN))
    yield costs_at_most(solutions["polished"].cost, rough)
