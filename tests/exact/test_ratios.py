"""Ratios certified against python-mip's optimum on tiny instances."""

from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cvrpmd import PAPER, TIGHT, verify
from cvrpmd.search.outcomes import ratios
from cvrpmd.testing import strategies
from tests.builders import fractional

fewer = settings(max_examples=settings().max_examples // 4)
tiny = strategies.instances(min_clients=1, max_clients=10, max_capacity=6)


@pytest.mark.parametrize(("constants", "ratio"), [(PAPER, "3.9365"), (TIGHT, "3.8402")])
@fewer
@given(instance=tiny, seed=st.integers(0, 99))
def test_the_chain_from_the_radial_bound_to_the_expected_cost(instance, seed, constants, ratio):
    result = verify(instance, constants=constants, seed=seed)
    run, optimum = result.run, result.run.optimum.cost
    assert result.holds
    assert instance.radial_share(instance.clients) <= run.lp.value <= optimum <= run.solution.cost
    # The bound is on the expectation. This one sample may lie above it.
    assert result["theorem-1.optimum"].closest.lhs <= Fraction(ratio) * optimum


@pytest.mark.parametrize(
    ("algorithm", "ratio"),
    [("derandomized", "3.9365"), ("best", "3.9365"), ("tree-splitting", 4), ("tour-splitting", 4)],
)
@fewer
@given(instance=tiny)
def test_deterministic_algorithms_meet_their_ratio_on_every_run(instance, algorithm, ratio):
    result = verify(instance, algorithm=algorithm)
    assert result.holds
    assert result.run.solution.cost <= Fraction(ratio) * result.run.optimum.cost


def test_the_true_expected_cost_lies_between_the_optimum_and_its_bound():
    found = ratios(verify(fractional()).run)
    assert 1 < found["E[cost]/opt"] < found["E[Φ]/opt"] <= PAPER.ratio
    assert found["opt/opt_LP"] > 1.4  # two tours, where the LP needs four thirds
