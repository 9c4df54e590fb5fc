"""Unequal demands: each client is served whole, within the capacity."""

import json
from fractions import Fraction
from itertools import permutations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cvrpmd
from cvrpmd import InputError, Instance, Stages, Tour, check, formats, solve, verify
from cvrpmd.exact.dynamic_programme import optimal_cost
from cvrpmd.testing import Sizes, check_algorithm, strategies
from examples.my_algorithm import in_file_order
from tests.builders import line

RATIOS = {"tree-splitting": 4, "tour-splitting": 5, "ascending-paths": 35 / 9, "best": 35 / 9}


@st.composite
def loaded(draw, max_clients=6):
    instance = draw(strategies.instances(min_clients=2, max_clients=max_clients))
    capacity = draw(st.sampled_from([2, 6, 12, 10**15]))
    demands = [draw(st.integers(0, 12)) * capacity // 12 for _ in instance.ids]
    demands[instance.clients[0]], demands[instance.clients[1]] = capacity // 2, capacity
    return instance.with_demands(demands, capacity)


def by_brute_force(instance, waiting):
    if not waiting:
        return 0
    tours = (
        stops
        for size in range(1, len(waiting) + 1)
        for stops in permutations(waiting, size)
        if waiting[0] in stops and sum(instance.demands[v] for v in stops) <= instance.capacity
    )
    return min(
        min(Tour.through(instance, depot, stops).cost for depot in instance.depots)
        + by_brute_force(instance, [v for v in waiting if v not in stops])
        for stops in tours
    )


@settings(max_examples=settings().max_examples // 2)
@given(instance=loaded(max_clients=5), algorithm=st.sampled_from(list(RATIOS)))
def test_every_claim_holds_and_the_optimum_is_that_of_brute_force(instance, algorithm):
    result = verify(instance, algorithm=algorithm)
    optimum = by_brute_force(instance, list(instance.clients))
    assert result.holds, result.summary()
    assert result.run.bound <= result.run.optimum.cost == optimum == optimal_cost(instance)
    assert all(instance.load(t.clients) <= instance.capacity for t in result.run.solution.tours)
    assert result.as_json()["guarantee"] == RATIOS[algorithm]


def three():
    return line(0, 10, 11, 12).with_demands([0, "0.5", "0.75", "0.25"], 1)


def test_the_default_is_best_with_the_lps_bound_and_the_papers_theorem_is_not_claimed():
    result = verify(three())
    assert (result.run.algorithm, result.cost, result.as_json()["lp"]["optimal"]) == (
        "best",
        44,
        True,
    )
    text = " ".join(result.summary().split())
    assert "the paper's theorem does not cover unequal demands" in text
    assert ("3.9365" in text, "3.6 " in text, "Theorem 1" in text) == (False, False, False)


@pytest.mark.parametrize(
    "options",
    [{"algorithm": "lp-rounding"}, {"algorithm": "derandomized"}, {"stages": Stages(pruning=len)}],
)
def test_the_papers_algorithm_is_refused_with_the_way_out(options):
    with pytest.raises(InputError, match="--capacity K"):
        solve(three(), **options)


@pytest.mark.parametrize(
    ("demands", "cause"),
    [
        ([0, 1, 9, 2], "client 2 has the demand 9, above"),
        ([0, -1, 1, 2], "client 1"),
        ([1], "1 dem"),
    ],
)
def test_a_demand_that_cannot_be_served_is_refused_by_name(demands, cause):
    with pytest.raises(InputError, match=cause):
        line(0, 1, 2, 3).with_demands(demands, 5)


def test_an_overloaded_tour_is_not_feasible_and_a_full_one_is():
    assert cvrpmd.check_solution(three(), [(0, [1]), (0, [2, 3])]).cost == 44
    (failure,) = cvrpmd.check_solution(three(), [(0, [1, 2]), (0, [3])]).failures
    assert (failure.closest.lhs, failure.closest.rhs) == (Fraction(5, 4), 1)


def test_a_capacity_of_2_with_demands_is_no_case_for_the_matching():
    instance = line(0, 9, 9, 9, 9).with_demands([0, 0, 0, 1, 1], 2)
    assert verify(instance).cost == 18


def test_instances_and_runs_come_back_with_their_demands(tmp_path):
    points = Instance.from_coordinates([(0, 0), (1, 1), (2, 5)], [0], 1).with_demands(
        [0, 1, 2], 2.5
    )
    for instance in (three(), points):
        formats.write_instance(instance, tmp_path / "instance.json")
        assert json.loads((tmp_path / "instance.json").read_text())["version"] == 2
        assert cvrpmd.read_instance(tmp_path / "instance.json") == instance
        verify(instance).save(tmp_path / "run.json")
        assert check(tmp_path / "run.json", instance=instance).holds
    other = points.with_demands([0, 2, 1], 2.5)
    assert check(tmp_path / "run.json", instance=other).failures[0].id == "instance.same"


def test_polishing_respects_demands():
    places = [(x * x % 23, x * 7 % 19) for x in range(25)]
    demands = [10**11 * (1 + x % 5) + x for x in range(25)]
    instance = Instance.from_coordinates(places, [0, 1], 1).with_demands(demands, 10**12)
    result = verify(instance, algorithm="tree-splitting", polish=0.3)
    assert result.holds
    assert result.run.solutions["polished"].cost < result.run.solutions["tree-splitting"].cost


def test_a_users_algorithm_meets_demands_only_on_request():
    check_algorithm(in_file_order, examples=150, sizes=Sizes(clients=30))
    with pytest.raises(AssertionError, match=r"(?s)demand of .* demands=\{"):
        check_algorithm(in_file_order, examples=150, demands=True)


def test_a_file_keeps_its_demands_unless_a_capacity_is_given(tmp_path):
    path = tmp_path / "stops.csv"
    path.write_text("x,y,depot,demand,capacity\n0,0,1,,4\n3,4,0,1.5,\n6,8,0,3,\n")
    instance = cvrpmd.read_instance(path)
    assert (instance.demands, instance.capacity, instance.notices) == ((0, 3, 6), 8, ())
    instance = cvrpmd.read_instance(path, capacity=2)
    assert (instance.demands, instance.capacity, len(instance.notices)) == (None, 2, 1)


@pytest.mark.parametrize(("name", "cost"), [("X-n101-k25", 27591), ("E-n13-k4", 247)])
def test_a_published_solution_is_feasible_and_above_our_bound(public_instances, name, cost):
    instance = cvrpmd.read_instance(public_instances / "cvrplib" / f"{name}.vrp")
    published = cvrpmd.read_solution(instance, public_instances / "cvrplib" / f"{name}.sol")
    result = verify(instance, solution=published)
    assert (result.holds, result.as_json()["given"]["cost"]) == (True, cost)
    assert 0.8 * cost < result.lower_bound <= cost


def test_p01_has_the_known_lp_value_and_says_what_it_ignores(public_instances):
    result = solve(cvrpmd.read_instance(public_instances / "cordeau" / "p01"))
    assert round(result.as_json()["lp"]["value"], 4) == 554.3423
    assert result.lower_bound <= Fraction("576.87")
    assert "not held to  the fleet size" in result.summary()
