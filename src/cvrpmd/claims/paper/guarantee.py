"""Theorem 1 and §2.7. Every outcome costs at most its Φ, so E[Φ] bounds the expected cost."""

from fractions import Fraction

from cvrpmd.claims.language import Checks, SkipError, claim, costs_at_most
from cvrpmd.constants import Constants
from cvrpmd.records import LpSolution


@claim("theorem-1.lp", "Theorem 1", "E[Φ] ≤ (ratio − slope·δ)·LP")
def within_ratio_of_lp(
    constants: Constants, expected_total: Fraction, delta: Fraction, lp_value: Fraction
) -> Checks:
    yield costs_at_most(expected_total, (constants.ratio - constants.slope * delta) * lp_value)


@claim("theorem-1.optimum", "Theorem 1", "E[Φ] ≤ ratio·opt")
def within_ratio_of_optimum(
    constants: Constants, expected_total: Fraction, lp: LpSolution, opt: int
) -> Checks:
    if not lp.optimal and lp.value > opt:
        raise SkipError("the LP solution is not optimal, and dearer than opt")
    yield costs_at_most(expected_total, constants.ratio * opt)


@claim("radial-gap", "§2.7", "E[Φ] ≤ (ratio − slope·δ′)·LP, where lb = (1 − δ′)·LP")
def radial_gap_helps(
    constants: Constants, expected_total: Fraction, radial_bound: Fraction, lp_value: Fraction
) -> Checks:
    # The bound grows with the value, so for an optimal LP this implies §2.7's form, with opt.
    limit = constants.ratio * lp_value - constants.slope * (lp_value - radial_bound)
    yield costs_at_most(expected_total, limit)
