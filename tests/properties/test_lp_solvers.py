"""Both solvers on small random instances, judged by the LP's own rows and by the bound checker."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import combinations, permutations
from unittest import mock

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from cvrpmd.claims.dual_bound import certified_bound
from cvrpmd.duals import BlockDuals, Cut, Duals
from cvrpmd.instance import Instance
from cvrpmd.lp import generation, solve_lp, solve_printed_lp
from cvrpmd.lp.clock import Clock
from cvrpmd.lp.generation import generate_columns
from cvrpmd.lp.recovery.bounds import Prices, plain_bound


@st.composite
def unit_instances(draw, min_clients=0, max_clients=8):
    """Small grids and small matrix entries give ties, coincident points and clients at depots."""
    depots = draw(st.integers(1, 3))
    size = depots + draw(st.integers(min_clients, max_clients))
    roots = draw(st.permutations(range(size)))[:depots]
    capacity = draw(st.sampled_from([3, 4, 5, 2, 1, 9, 10**30]))
    random = draw(st.randoms(use_true_random=True))
    if draw(st.booleans()):
        side = draw(st.sampled_from([3, 8, 1000]))
        points = [(random.randrange(side), random.randrange(side)) for _ in range(size)]
        return Instance.from_coordinates(points, roots, capacity)
    entries = draw(st.sampled_from([(1, 2), (0, 3, 4, 5, 9), (7, 10**6, 10**12, 10**12 + 1)]))
    matrix = [[0] * size for _ in range(size)]
    for a, b in combinations(range(size), 2):
        matrix[a][b] = matrix[b][a] = random.choice(entries)
    return Instance.from_matrix(matrix, roots, capacity)


@st.composite
def loaded_instances(draw, min_clients=0, max_clients=7):
    """Demands from 0 to the capacity. Small ones often fill a vehicle exactly."""
    instance = draw(unit_instances(min_clients, max_clients))
    capacity = draw(st.sampled_from([10, 4, 1000, 10**20, 10**350]))
    most = capacity // draw(st.sampled_from([2, 1, 4]))
    random = draw(st.randoms(use_true_random=True))
    demands = [random.randint(0, most) * (random.random() < 0.9) for _ in instance.ids]
    return instance.with_demands(demands, capacity)


def instances(**sizes):
    return unit_instances(**sizes) | loaded_instances(**sizes)


def assert_feasible(instance, solution):
    """Every printed row, with the cuts enumerated and not separated."""
    covered, cost, direct = Counter(), 0, 0
    assert len({(block.depot, block.farthest) for block in solution.blocks}) == len(solution.blocks)
    for block in solution.blocks:
        r, v, x, z = block.depot, block.farthest, block.flow, block.visits
        assert all(amount > 0 for amount in (*x.values(), *z.values()))
        leaving, entering = Counter(), Counter()
        for (tail, head), amount in x.items():
            leaving[tail] += amount
            entering[head] += amount
            cost += instance.cost(tail, head) * amount
        assert leaving == Counter({**z, r: 2 * z[v], v: 0})
        assert entering == Counter({**z, v: 2 * z[v]})
        for size in range(1, len(z) + 1):
            for inside in combinations(z, size):
                inflow = sum(x[t, h] for t, h in x if h in inside and t not in inside)
                assert inflow >= max(z[u] for u in inside)
        assert all(z[u] <= z[v] and instance.cost(u, r) <= instance.cost(v, r) for u in z)
        assert sum(instance.demand(u) * z[u] for u in z) <= instance.capacity * z[v]
        covered.update(z)
        direct += 2 * instance.cost(r, v) * z[v]
    assert covered == Counter(instance.clients)
    assert solution.value == cost
    assert (1 - solution.delta) * cost == direct


def assert_proven(instance, solution):
    proven = certified_bound(instance, solution.duals) if solution.duals else 0
    assert solution.lower_bound == max(proven, plain_bound(instance))


# HiGHS ends at a basis that is out of bounds by less than it can see.
BARELY_INFEASIBLE = Instance.from_matrix(
    [
        [0, 1000014, 1000021, 7, 1000007, 1000014, 14],
        [1000014, 0, 1000007, 1000007, 1000007, 1000000, 1000000],
        [1000021, 1000007, 0, 1000014, 14, 7, 1000021],
        [7, 1000007, 1000014, 0, 1000000, 1000007, 7],
        [1000007, 1000007, 14, 1000000, 0, 7, 1000007],
        [1000014, 1000000, 7, 1000007, 7, 0, 1000014],
        [14, 1000000, 1000021, 7, 1000007, 1000014, 0],
    ],
    [2],
    1,
).with_demands(
    [
        *(7_758_176_404_715_800_194, 0, 0, 9_309_829_342_914_403_545),
        *(38_642_806_907_029_185_145, 16_642_024_429_405_487_366, 31_064_020_617_503_745_812),
    ],
    10**20,
)


@given(instances())
@example(BARELY_INFEASIBLE)
def test_the_two_solvers_prove_the_same_optimum(instance):
    # solve_lp would hand instances this small to the printed LP, so it is bypassed.
    printed, generated = solve_printed_lp(instance), generate_columns(instance, Clock(60))
    for solution in printed, generated:
        assert_feasible(instance, solution)
        assert_proven(instance, solution)
        assert solution.optimal
    assert printed.value == generated.value


def test_a_load_that_floats_take_for_the_capacity_is_settled_by_the_printed_lp():
    line = Instance.from_coordinates([(0,), (5,), (6,), (9,)], [0], 1)
    instance = line.with_demands([0, 10**12, 10**12 + 1, 10**12], 3 * 10**12)
    exact, generated = solve_printed_lp(instance), generate_columns(instance, Clock(60))
    for solution in exact, generated:
        assert_feasible(instance, solution)
        assert_proven(instance, solution)
    assert exact.optimal
    assert generated.lower_bound <= exact.value <= generated.value


@given(instances(min_clients=3))
def test_so_does_the_compiled_way_that_larger_instances_take(instance):
    with mock.patch.object(generation, "_COMPILED_FROM", 0):
        solution = generate_columns(instance, Clock(60))
    assert_feasible(instance, solution)
    assert_proven(instance, solution)
    assert solution.lower_bound == solution.value == solve_printed_lp(instance).value


def optimum_by_brute_force(instance):
    def tour(clients):
        orders = permutations(clients)
        return min(instance.walk_cost((r, *o, r)) for o in orders for r in instance.depots)

    @cache
    def cheapest(waiting):
        if not waiting:
            return 0
        first, *rest = sorted(waiting)
        groups = [(first, *more) for n in range(len(waiting)) for more in combinations(rest, n)]
        fitting = [group for group in groups if instance.load(group) <= instance.capacity]
        return min(tour(group) + cheapest(waiting - set(group)) for group in fitting)

    return cheapest(frozenset(instance.clients))


@given(loaded_instances(min_clients=2, max_clients=6))
def test_with_demands_the_lp_lies_between_the_plain_bound_and_the_optimum(instance):
    solution = solve_printed_lp(instance)
    assert plain_bound(instance) <= solution.lower_bound <= optimum_by_brute_force(instance)


@given(unit_instances(min_clients=3, max_clients=6), st.randoms(use_true_random=True))
def test_loads_that_floats_cannot_tell_from_the_capacity_leave_a_sound_result(instance, random):
    demands = [10**20 + random.randint(-2, 2) for _ in instance.ids]
    instance = instance.with_demands(demands, 3 * 10**20)
    solution = solve_lp(instance)
    assert_feasible(instance, solution)
    assert_proven(instance, solution)
    assert solution.value * Fraction(999_999, 1_000_000) <= solution.lower_bound
    assert solution.lower_bound <= optimum_by_brute_force(instance)


@settings(max_examples=max(1, settings().max_examples // 2))
@given(instances(min_clients=5), st.integers(0, 150))
def test_a_stop_at_any_moment_leaves_a_solution_and_a_bound(instance, patience):
    asked = iter(range(10**9))
    solution = generate_columns(instance, Clock(60, lambda: next(asked) >= patience))
    assert_feasible(instance, solution)
    assert_proven(instance, solution)
    assert solution.lower_bound <= solve_printed_lp(instance).value <= solution.value


def tampered(instance, duals, random):
    """Well-formed duals near the optimal ones, where a slip in the checker would show."""
    step = Fraction(max(duals.prices.values()) + 1, random.choice([1, 10, 10**4, 10**25]))

    def nudged(value, unit=1):
        return value + (random.randint(-1, 3) * step * unit if random.random() < 0.3 else 0)

    blocks = []
    for block in duals.blocks:
        unit, v = block.denominator, block.farthest
        named = [u for u in block.entering if u == v or random.random() < 0.9]
        cuts = [cut for cut in block.cuts if cut.clients <= set(named)]
        inside = random.sample(named, random.randint(1, len(named)))
        cuts.append(Cut(frozenset(inside), inside[0], abs(int(nudged(0, unit)))))
        entering = {u: int(nudged(block.entering[u], unit)) for u in named}
        if random.random() < 0.9:
            blocks.append(BlockDuals(block.depot, v, unit, entering, tuple(cuts)))
    prices = {u: nudged(duals.prices[u]) for u in instance.clients}
    return Duals(prices, tuple(blocks), Fraction(random.choice([0, 0, 1, 30]), 100))


@given(instances(min_clients=2), st.randoms(use_true_random=True))
def test_tampered_duals_never_prove_more_than_the_optimum(instance, random):
    solution = solve_printed_lp(instance)
    for _ in range(3):
        changed = tampered(instance, solution.duals, random)
        for duals in changed, replace(solution.duals, prices=changed.prices):
            assert certified_bound(instance, duals) <= solution.value
        # The solver's own evaluation may drop a block's duals, but must agree on what it keeps.
        bound, kept = Prices(instance, changed.prices).prove(changed.blocks, changed.damping)
        assert certified_bound(instance, kept) == bound <= solution.value


@pytest.mark.parametrize("solve", [solve_printed_lp, lambda at: generate_columns(at, Clock(60))])
def test_differences_that_floats_cannot_see_are_resolved(solve):
    # Near 1e18 a float has steps of 128, so HiGHS sees all of these distances as equal.
    def instance(base):
        rows = [[(base + (a * b + a + b) % 11) * (a != b) for a in range(7)] for b in range(7)]
        return Instance.from_matrix(rows, [0], 3)

    huge = instance(10**18 - 20)
    solution = solve(huge)
    assert solution.optimal
    assert_feasible(huge, solution)
    assert_proven(huge, solution)
    # Both optima use eight units of flow, so the base shifts the value and nothing else.
    assert solution.value - 8 * (10**18 - 20) == solve(instance(1000)).value - 8 * 1000
