"""What is known of the optimum: its value on tiny instances, and else bounds on both sides."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from math import ceil

from cvrpmd.claims.facts.graphs import tour_cost
from cvrpmd.claims.language import Checks, Exact, SkipError, costs_at_most
from cvrpmd.instance import Instance
from cvrpmd.run import Run
from cvrpmd.solution import Solution
from cvrpmd.verdict import Inequality

NO_OPTIMUM = "the exact optimum was not computed"
_FEW = 8


def cheapest_known(run: Run) -> Solution | None:
    """The optimum if the run has it, and else the cheapest feasible tours that it holds."""
    if run.optimum is not None:
        return run.optimum
    feasible = (tours for tours in run.solutions.values() if _is_feasible(run.instance, tours))
    return min(feasible, key=lambda tours: solution_cost(run.instance, tours), default=None)


def solution_cost(instance: Instance, solution: Solution) -> int:
    """The cost of tours in the metric, whatever their records state."""
    return sum(tour_cost(instance, tour) for tour in solution.tours)


@dataclass(frozen=True)
class OptimumBounds:
    """Decides claims of the form cost ≤ factor·opt wherever the run allows it."""

    run: Run
    lower: Callable[[], Fraction]

    def values(self) -> range:
        """All that the optimum may be, if the bounds leave only a few values. Otherwise none."""
        if (known := cheapest_known(self.run)) is None:
            return range(0)
        lower, upper = ceil(self.lower()), solution_cost(self.run.instance, known)
        return range(lower, upper + 1) if upper - lower < _FEW else range(0)

    def within(self, cost: Exact, factor: Exact) -> Checks:
        """Any feasible tours can refute such a claim, and any lower bound can confirm it."""
        return iter([self._comparison(cost, factor)])  # at once, so that a forgotten one is noticed

    def _comparison(self, cost: Exact, factor: Exact) -> Inequality:
        known = cheapest_known(self.run)
        upper = None if known is None else solution_cost(self.run.instance, known)
        if upper is not None and self.run.optimum is not None:
            return costs_at_most(cost, factor * upper)
        if upper is not None and cost > factor * upper:
            return costs_at_most(
                cost, factor * upper, "against feasible tours, so also against opt"
            )
        if cost <= factor * self.lower():
            return costs_at_most(cost, factor * self.lower(), "against a lower bound on opt")
        raise SkipError(NO_OPTIMUM)


def _is_feasible(instance: Instance, solution: Solution) -> bool:
    served = sorted(client for tour in solution.tours for client in tour.clients)
    return served == list(instance.clients) and all(
        tour.depot in instance.depots and instance.load(tour.clients) <= instance.capacity
        for tour in solution.tours
    )
