"""Polishing helps, and never costs the guarantee. Budgets are iterations, so nothing is timed."""

import sys
from fractions import Fraction
from itertools import combinations, count

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cvrpmd.algorithms import polish as polishing
from cvrpmd.algorithms.polish import polish, pyvrp_alone, require_pyvrp
from cvrpmd.errors import InputError, UndecidedError
from cvrpmd.exact.dynamic_programme import optimal_cost
from cvrpmd.formats import read_instance
from cvrpmd.instance import Instance
from cvrpmd.solution import Solution, Tour

pytest.importorskip("pyvrp", reason='polishing needs the extra: pip install ".[polish]"')

AMPLE = 3600
POINTS = [(9, 1), (0, 0), (1, 7), (8, 8), (20, 20), (2, 3), (19, 17), (22, 18), (5, 4), (17, 23)]


def after(iterations):
    counter = count()
    return lambda: next(counter) >= iterations


def one_by_one(instance):
    """A poor start: a tour for each client, all from the last depot."""
    depot = instance.depots[-1]
    return Solution(tuple(Tour.through(instance, depot, [client]) for client in instance.clients))


def assert_feasible(instance, solution):
    served = sorted(client for tour in solution.tours for client in tour.clients)
    assert served == list(instance.clients)
    for tour in solution.tours:
        assert tour.depot in instance.depots
        assert len(tour.clients) <= instance.capacity
        assert tour == Tour.through(instance, tour.depot, tour.clients)


@pytest.fixture
def two_towns():
    """Depots stand among the clients, so positions differ from PyVRP's indices."""
    return Instance.from_coordinates(POINTS, depots=[1, 4], capacity=3)


@st.composite
def matrices(draw):
    size = draw(st.integers(1, 7))
    lengths = draw(st.sampled_from([3, 1000, 10**18]))
    matrix = [[0] * size for _ in range(size)]
    for tail, head in combinations(range(size), 2):
        matrix[tail][head] = matrix[head][tail] = draw(st.integers(0, lengths))
    depots = draw(st.sets(st.integers(0, size - 1), min_size=1, max_size=3))
    return Instance.from_matrix(matrix, depots, draw(st.sampled_from([1, 2, 3, 4, 10**30])))


@given(matrices(), st.integers())
def test_the_result_is_feasible_and_no_dearer_in_the_distances_that_are_paid(instance, seed):
    start = one_by_one(instance)
    result = polish(instance, start, AMPLE, seed, after(20))
    assert_feasible(instance, result)
    assert result.stated_cost(instance) <= start.stated_cost(instance)


@pytest.mark.parametrize("factor", [1, 10**6, 10**16])
def test_the_optimum_is_found_at_any_scale(factor):
    """With PyVRP's own penalties, overloading a vehicle would be nearly free at a large scale."""
    matrix = [[factor * (abs(x - u) + abs(y - v)) for u, v in POINTS] for x, y in POINTS]
    instance = Instance.from_matrix(matrix, [1, 4], 3)
    optimum = optimal_cost(instance)
    assert polish(instance, one_by_one(instance), AMPLE, stop=after(300)).cost == optimum
    assert pyvrp_alone(instance, AMPLE, stop=after(300)).cost == optimum


def test_the_warm_start_keeps_each_tour_at_its_depot(two_towns):
    visits = [(1, [5, 2, 8]), (1, [0, 3]), (4, [6, 7, 9])]
    start = Solution(tuple(Tour.through(two_towns, *tour) for tour in visits))
    routes = polishing._to_pyvrp(two_towns, start, polishing._problem(two_towns, start))
    assert polishing._from_pyvrp(two_towns, routes) == start


@pytest.mark.parametrize(("seconds", "stop"), [(0, None), (AMPLE, lambda: True)])
def test_without_a_search_the_given_tours_come_back(two_towns, seconds, stop):
    start = one_by_one(two_towns)
    assert polish(two_towns, start, seconds, stop=stop) is start


def test_the_same_seed_gives_the_same_tours(two_towns):
    first, second = (polish(two_towns, one_by_one(two_towns), AMPLE, 7, after(5)) for _ in "12")
    assert first == second


def test_tours_for_which_the_user_pays_less_are_kept_though_dearer_in_the_metric():
    """From depot 0 the tour costs 6 as stated and 4 in the metric; from depot 3, 5 in both."""
    matrix = [[0, 1, 4, 1], [1, 0, 1, 2], [4, 1, 0, 2], [1, 2, 2, 0]]
    instance = Instance.from_matrix(matrix, [0, 3], 2)
    assert pyvrp_alone(instance, AMPLE, stop=after(50)).stated_cost(instance) == 5
    start = Solution((Tour.through(instance, 0, [1, 2]),))
    assert polish(instance, start, AMPLE, stop=after(50)).stated_cost(instance) == 5


@pytest.mark.parametrize(
    "visits",
    [
        [(1, [5, 2, 8]), (4, [6, 7, 9])],
        [(1, [5, 2, 8, 0, 3]), (4, [6, 7, 9])],
        [(1, [5, 2, 8]), (0, [0, 3]), (4, [6, 7, 9])],
        [(1, [5, 2, 8]), (1, [0, 3, 8]), (4, [6, 7, 9])],
    ],
    ids=["clients lost", "overloaded", "no depot", "served twice"],
)
def test_cheap_but_infeasible_tours_are_never_accepted(monkeypatch, two_towns, visits):
    start = one_by_one(two_towns)
    wrong = Solution(tuple(Tour.through(two_towns, *tour) for tour in visits))
    assert wrong.cost < start.cost
    monkeypatch.setattr(polishing, "_from_pyvrp", lambda *_: wrong)
    assert polish(two_towns, start, AMPLE, stop=after(5)) is start
    with pytest.raises(UndecidedError, match="no feasible tours"):
        pyvrp_alone(two_towns, AMPLE, stop=after(5))
    with pytest.raises(InputError, match="feasible"):
        polish(two_towns, wrong, AMPLE)


@pytest.mark.parametrize("seconds", [-1, float("nan"), float("inf")])
def test_a_time_that_cannot_be_kept_is_refused(two_towns, seconds):
    with pytest.raises(InputError, match=f"not {seconds}"):
        polish(two_towns, one_by_one(two_towns), seconds)


def test_a_missing_pyvrp_gives_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyvrp", None)
    with pytest.raises(InputError, match=r'pip install "\.\[polish\]"'):
        require_pyvrp()


@pytest.mark.parametrize(
    ("name", "capacity", "lp_value"),
    [("p01", 5, "565.8716"), ("p01", 10, "464.5765"), ("p04", 8, "892.4542")],
)
def test_public_instances_end_near_their_lp_value(public_instances, name, capacity, lp_value):
    instance = read_instance(public_instances / "cordeau" / name, capacity=capacity)
    result = polish(instance, one_by_one(instance), AMPLE, stop=after(10_000))
    assert_feasible(instance, result)
    assert 1 <= result.stated_cost(instance) / Fraction(lp_value) <= Fraction("1.025")
