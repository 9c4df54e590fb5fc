"""The float kernels, each against SciPy, the exact code or its own definition."""

from collections import Counter
from itertools import pairwise
from random import Random

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.sparse import csc_array

from cvrpmd.lp.cuts import violated_cuts
from cvrpmd.lp.kernels import PLAIN, compiled_kernels


@pytest.fixture(params=["plain", "compiled"])
def kernels(request):
    return PLAIN if request.param == "plain" else compiled_kernels(lambda: None)


@pytest.mark.parametrize("share_basic", [0, 0.3, 1])
def test_the_simplex_reaches_the_optimum_from_any_set_of_columns(kernels, share_basic):
    random = np.random.default_rng(0)
    for _ in range(15):
        height, width = 9, 23
        entries = random.integers(-2, 3, (height, 14)) * (random.random((height, 14)) < 0.35)
        matrix = np.hstack((entries, np.eye(height)))
        upper = random.integers(0, 4, width).astype(float)
        right = matrix @ (upper * random.integers(0, 3, width) / 2)
        costs = random.integers(-9, 9, width).astype(float)
        sparse, basic = csc_array(matrix), random.random(width) < share_basic
        columns = sparse.indptr.astype(np.uint32), sparse.indices.astype(np.uint32), sparse.data

        solved, values, duals = kernels.dual_simplex(*columns, costs, upper, right, basic)

        best = linprog(costs, A_eq=matrix, b_eq=right, bounds=[(0, most) for most in upper]).fun
        dual_value = np.minimum(costs + duals @ matrix, 0) @ upper - duals @ right
        assert solved
        assert (costs @ values, dual_value) == pytest.approx((best, best))
        assert matrix @ values == pytest.approx(right)
        assert np.linalg.matrix_rank(matrix[:, basic]) == basic.sum() == height


def test_the_float_profit_is_a_fractional_knapsack(kernels):
    random = np.random.default_rng(1)
    for _ in range(60):
        prices, weights = random.integers(-2, 7, 12) * 1.0, random.integers(0, 4, 12) * 1.0
        room, allowed = float(random.integers(0, 15)), np.arange(10)
        heads, charges = np.array([3, 5]), np.array([4.0, 1.5])
        gains = prices[allowed]
        gains[heads] -= charges
        own, gains[3] = gains[3], 0
        best = -linprog(-gains, A_ub=[weights[allowed]], b_ub=[room], bounds=(0, 1)).fun
        profit = kernels.most_profit(prices, weights, room, allowed, heads, charges)
        assert profit == pytest.approx(own + best)


def test_float_separation_finds_a_cut_exactly_when_exact_separation_does(kernels):
    random, outcomes = Random(0), Counter()
    lengths = np.abs(np.subtract.outer(np.arange(8.0), np.arange(8.0)))
    for _ in range(200):
        flow = Counter()  # place 0 is both the depot and the farthest client
        for _ in range(4):
            flow.update(pairwise([0, *random.sample(range(1, 8), random.randint(0, 3)), 0]))
        for _ in range(random.randint(0, 3)):
            cycle = random.sample(range(1, 8), random.randint(2, 4))
            flow.update(pairwise([*cycle, cycle[0]]))
        visits = [sum(x for (_, head), x in flow.items() if head == u) for u in range(8)]
        values = np.array([*visits, *flow.values()]) / 7

        sets, members = kernels.violated_sets(lengths, np.arange(8), np.array(list(flow)), values)

        expected = bool(violated_cuts(flow, dict(enumerate(visits)), [0], 0))
        inflows = [sum(x for (t, h), x in flow.items() if s[h] and not s[t]) for s in sets]
        assert any(x < visits[u] for x, u in zip(inflows, members, strict=True)) == expected
        assert bool(len(sets)) == expected
        assert all(s[u] and not s[0] for s, u in zip(sets, members, strict=True))
        outcomes[expected] += 1
    assert min(outcomes[True], outcomes[False]) > 30
