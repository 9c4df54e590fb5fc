"""On tiny instances: the optimum is one, and the lower bounds lie below it."""

from fractions import Fraction

from cvrpmd.claims.common.tours import is_feasible
from cvrpmd.claims.language import Checks, claim, costs_at_most, costs_exactly
from cvrpmd.exact.dynamic_programme import optimal_cost
from cvrpmd.instance import Instance
from cvrpmd.solution import Solution


@claim("optimum.proven", "§1.1", "The optimal tours are feasible, and none are cheaper")
def is_optimal(instance: Instance, opt: int, optimum: Solution) -> Checks:
    yield from is_feasible(instance, optimum, "optimal")
    yield costs_exactly(opt, optimal_cost(instance), "their cost, and the dynamic programme's")


@claim("lemma-1", "Lemma 1", "lb ≤ opt")
def radial_bound_is_below(radial_bound: Fraction, opt: int) -> Checks:
    yield costs_at_most(radial_bound, opt)


@claim("forest-bound", "§1.2", "c_R ≤ opt")
def forest_bound_is_below(forest_bound: int, opt: int) -> Checks:
    yield costs_at_most(forest_bound, opt)
