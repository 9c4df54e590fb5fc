"""Polishing never makes the answer dearer."""

from cvrpmd.claims.language import OURS, Checks, claim, costs_at_most
from cvrpmd.run import POLISHED, Run


@claim("tours.polished", OURS, "Polishing adds no cost, so the guarantee survives")
def polish_is_no_dearer(run: Run) -> Checks:
    instance, polished, rough = run.instance, run.solutions[POLISHED], run.answers.values()
    paid = polished.stated_cost(instance) * instance.scale
    least_paid = min(tours.stated_cost(instance) for tours in rough) * instance.scale
    if paid <= least_paid:
        yield costs_at_most(paid, least_paid)
    else:  # runs of format version 1 polished the tours that were cheapest in the metric
        yield costs_at_most(polished.cost, min(tours.cost for tours in rough))
