"""The bound checker, on duals small enough to follow by hand."""

from dataclasses import replace
from fractions import Fraction

import pytest

from cvrpmd.claims.dual_bound import certified_bound
from cvrpmd.duals import BlockDuals, Cut, Duals
from cvrpmd.instance import Instance

# The depot is 10 from each of three clients, which are 2 apart. One tour costs 24.
STAR = Instance.from_matrix(
    [[0, 10, 10, 10], [10, 0, 2, 2], [10, 2, 0, 2], [10, 2, 2, 0]], depots=[0], capacity=3
)
EIGHTS = dict.fromkeys(STAR.clients, Fraction(8))
BLOCKS = tuple(BlockDuals(0, v, 1, {1: 1, 2: 1, 3: 1}) for v in STAR.clients)


def test_radial_prices_need_no_block_duals():
    assert certified_bound(STAR, Duals(dict.fromkeys(STAR.clients, Fraction(20, 3)))) == 20


def test_a_block_without_duals_is_still_accounted_for():
    # Each such block is only known to cost 20, and collects 24.
    assert certified_bound(STAR, Duals(EIGHTS)) == 24 - 3 * 4


def test_damping_scales_prices_that_are_too_high():
    assert certified_bound(STAR, Duals(EIGHTS, damping=Fraction(1, 5))) == 20


@pytest.mark.parametrize("unit", [1, 10**30])
def test_with_demands_the_gains_fill_a_fractional_knapsack(unit):
    instance = STAR.with_demands([0, 0, 2 * unit, 4 * unit], 5 * unit)
    prices = {1: Fraction(3), 2: Fraction(12), 3: Fraction(16)}
    # Client 1 rides free, and 2 pays more for its load than 3. Each block costs 20.
    profits = [3 + 12 + 16 * Fraction(3, 4) - 20] * 2 + [16 + 3 + 12 * Fraction(1, 2) - 20]
    assert certified_bound(instance, Duals(prices)) == 31 - sum(profits)


def test_a_cut_proves_what_the_degrees_alone_do_not():
    # Clients 1 and 2 coincide, at right angles to 3: a subtour through them would be free.
    rows = [[0, 3, 3, 4], [3, 0, 0, 5], [3, 0, 0, 5], [4, 5, 5, 0]]
    instance = Instance.from_matrix(rows, depots=[0], capacity=3)
    prices = {1: Fraction(4), 2: Fraction(0), 3: Fraction(8)}
    block = BlockDuals(0, 3, 1, {1: -1, 2: -1, 3: 4}, (Cut(frozenset({1, 2}), 1, 4),))
    assert certified_bound(instance, Duals(prices, (block,))) == 12
    assert certified_bound(instance, Duals(prices, (replace(block, cuts=()),))) == 8


@pytest.mark.parametrize("unit", [1, 2**58, 2**60, 10**40])
def test_large_numbers_do_not_overflow(unit):
    def block(v):
        return BlockDuals(0, v, unit, dict.fromkeys(STAR.clients, unit))

    plain = certified_bound(STAR, Duals(EIGHTS, BLOCKS))
    assert certified_bound(STAR, Duals(EIGHTS, tuple(map(block, STAR.clients)))) == plain


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"denominator": 0}, "not positive"),
        ({"denominator": -1}, "not positive"),
        ({"entering": {1: 0.5}}, "non-integer"),
        ({"entering": {2: 0}}, "leaves out its farthest"),
        ({"entering": {0: 0, 1: 0}}, "cannot serve"),
        ({"entering": {-1: 0, 1: 0}}, "cannot serve"),
        ({"depot": 2}, "no block"),
        ({"farthest": 0}, "no block"),
        ({"cuts": (Cut(frozenset({2, 3}), 2, -1),)}, "negative weight"),
        ({"cuts": (Cut(frozenset({0, 2}), 2, 1),)}, "not its client"),
        ({"cuts": (Cut(frozenset({2}), 3, 1),)}, "its member"),
    ],
)
def test_a_malformed_block_is_refused(change, fault):
    with pytest.raises(ValueError, match=fault):
        certified_bound(STAR, Duals(EIGHTS, (replace(BLOCKS[0], **change),)))


@pytest.mark.parametrize(
    ("duals", "fault"),
    [
        (Duals({**EIGHTS, 0: Fraction(9)}), "one for each client"),
        (Duals({1: Fraction(9)}), "one for each client"),
        (Duals({**EIGHTS, 1: 0.5}), "not rational"),
        (Duals(EIGHTS, damping=Fraction(-1, 2)), "negative"),
        (Duals(EIGHTS, BLOCKS + BLOCKS), "twice"),
    ],
)
def test_malformed_duals_are_refused(duals, fault):
    with pytest.raises(ValueError, match=fault):
        certified_bound(STAR, duals)
