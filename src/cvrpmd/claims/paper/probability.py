"""Lemmas 3 to 5 and Theorem 3, on exact expectations. None of them is about the one sample.

Where a bound has e^(−γ), a rational just below it stands in, which only makes the claim stronger.
"""

from fractions import Fraction

from cvrpmd.claims.facts.expectations import Expectations
from cvrpmd.claims.language import Checks, at_most, claim, costs_at_most
from cvrpmd.constants import Constants
from cvrpmd.instance import Instance
from cvrpmd.rationals import exp_minus


@claim("lemma-3", "Lemma 3", "E[c(paths)] ≤ γ·(1 + δ)·LP")
def paths_are_cheap(
    constants: Constants, expected: Expectations, delta: Fraction, lp_value: Fraction
) -> Checks:
    yield costs_at_most(expected.paths, constants.gamma * (1 + delta) * lp_value)


@claim("lemma-4.client", "Lemma 4", "A client stays uncovered with probability at most e^(−γ)")
def clients_are_seldom_missed(
    instance: Instance, constants: Constants, expected: Expectations
) -> Checks:
    limit, _ = exp_minus(constants.gamma)
    for client, miss in expected.miss.items():
        yield at_most(miss, limit, f"client {instance.ids[client]}", [client])


@claim("lemma-4", "Lemma 4", "E[ℓ(U)] ≤ e^(−γ)·lb")
def uncovered_share_is_small(
    constants: Constants, expected: Expectations, radial_bound: Fraction
) -> Checks:
    yield costs_at_most(expected.share, exp_minus(constants.gamma)[0] * radial_bound)


@claim("theorem-3", "Theorem 3", "E[c(F)] ≤ max Pr[a client stays uncovered]·c_R")
def bridge(expected: Expectations, forest_bound: int) -> Checks:
    if expected.miss:
        yield costs_at_most(expected.forest, max(expected.miss.values()) * forest_bound)


@claim("lemma-5", "Lemma 5", "E[c(F)] ≤ e^(−γ)·LP")
def forest_is_cheap(constants: Constants, expected: Expectations, lp_value: Fraction) -> Checks:
    yield costs_at_most(expected.forest, exp_minus(constants.gamma)[0] * lp_value)
