"""Costs and optima with numbers of mixed magnitudes, against brute force in fractions."""

import json
from fractions import Fraction
from functools import cache
from itertools import combinations, pairwise, permutations
from math import isqrt

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cvrpmd
from cvrpmd import Instance, Run, Solution, Tour, codec
from cvrpmd.exact import exact_optimum, solve_exactly
from cvrpmd.formats import DISTANCE_RULES, read_instance, write_instance
from cvrpmd.rationals import exact
from cvrpmd.report.numbers import certain
from cvrpmd.solution import optimum_excess

NO_ROAD = [2**31 - 1, 2**63 - 1, 1e20, 1e308, 10**30 + 1]
ORDINARY = [
    st.integers(0, 30),
    st.decimals(0, 9, places=4).map(float),
    st.floats(0.001, 100),
    st.fractions(0, 9, max_denominator=50),
]
EXTREME = st.sampled_from([*NO_ROAD, 1e-9, 5e-324, Fraction(10) ** 390, Fraction(10) ** -390])


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("files")


@st.composite
def matrices(draw):
    size, ordinary = draw(st.integers(2, 6)), draw(st.sampled_from(ORDINARY))
    matrix = [[0] * size for _ in range(size)]
    for tail, head in combinations(range(size), 2):
        matrix[tail][head] = matrix[head][tail] = draw(ordinary | EXTREME)
    return matrix


@st.composite
def point_sets(draw):
    ordinary = draw(st.sampled_from(ORDINARY))
    number = ordinary | st.sampled_from([*NO_ROAD, 1e-9, 1e-200])
    return draw(st.lists(st.tuples(number, ordinary), min_size=2, max_size=6))


def depots_among(data, nodes):
    return sorted(data.draw(st.sets(st.integers(0, len(nodes) - 1), min_size=1, max_size=2)))


def walk(lengths, depot, stops):
    return sum(lengths[a][b] for a, b in pairwise((depot, *stops, depot)))


def brute_force(lengths, depots, capacity):
    @cache
    def best(waiting):
        tours = (stops for size in range(1, capacity + 1) for stops in permutations(waiting, size))
        costs = (
            walk(lengths, depot, stops) + best(waiting - set(stops))
            for stops in tours
            if min(waiting) in stops
            for depot in depots
        )
        return min(costs, default=0)

    return best(frozenset(range(len(lengths))) - set(depots))


def shortest_paths(lengths):
    for via in range(len(lengths)):
        onward = lengths[via]
        lengths = [
            [min(a, row[via] + b) for a, b in zip(row, onward, strict=True)] for row in lengths
        ]
    return lengths


def euclidean(points):
    """Rounded down at 400 places, far below any integer unit."""
    points = [list(map(exact, point)) for point in points]

    def length(here, there):
        square = sum((a - b) ** 2 for a, b in zip(here, there, strict=True))
        unit = square.denominator * 10**400
        return Fraction(isqrt(int(square * unit**2)), unit)

    return [[length(here, there) for there in points] for here in points]


def check_it_is_stored_and_judged(instance, folder):
    write_instance(instance, folder / "instance.json")
    assert read_instance(folder / "instance.json") == instance
    stored = json.loads(json.dumps(codec.encode(instance)))
    assert codec.decode(Instance, stored, "instance") == instance
    assert cvrpmd.check(Run(instance))["instance.metric"].status == "holds"


@given(matrices(), st.integers(1, 4), st.data())
def test_a_matrix_is_costed_and_solved_in_its_own_numbers(folder, matrix, capacity, data):
    depots = depots_among(data, matrix)
    instance = Instance.from_matrix(matrix, depots, capacity)
    lengths = [list(map(exact, row)) for row in matrix]
    stops = data.draw(st.permutations(instance.clients))
    tour = Tour.through(instance, depots[0], stops)
    assert tour.stated_cost(instance) == walk(lengths, depots[0], stops)
    optimum = brute_force(lengths, depots, capacity)
    assert exact_optimum(instance) == optimum
    assert optimum_excess(instance, stated=True) == 0

    in_closure = brute_force(shortest_paths(lengths), depots, capacity)
    excess = solve_exactly(instance).cost / instance.scale - in_closure
    assert 0 <= excess <= optimum_excess(instance)
    assert excess * 10**6 <= in_closure
    result = cvrpmd.solve(instance, algorithm="tree-splitting")
    assert result.lower_bound <= optimum <= result.cost
    check_it_is_stored_and_judged(instance, folder)


@given(point_sets(), st.integers(1, 4), st.data())
def test_points_are_costed_and_solved_within_the_stated_excess(folder, points, capacity, data):
    depots = depots_among(data, points)
    instance = Instance.from_coordinates(points, depots, capacity)
    lengths = euclidean(points)
    stops = data.draw(st.permutations(instance.clients))
    any_tour = Solution((Tour.through(instance, depots[0], stops),))
    excess = any_tour.stated_cost(instance) - walk(lengths, depots[0], stops)
    assert 0 <= excess <= any_tour.stated_excess(instance)

    optimum = brute_force(lengths, depots, capacity)
    found, most = exact_optimum(instance), optimum_excess(instance, stated=True)
    assert found - most <= optimum <= found
    assert most * 10**7 <= optimum or found == 0
    assert instance.stated is None
    check_it_is_stored_and_judged(instance, folder)


@pytest.mark.parametrize("no_road", NO_ROAD)
@pytest.mark.parametrize("form", ["list", "array", "json", "vrplib"])
def test_no_road_coarsens_nothing(folder, no_road, form):
    no_road = min(no_road, 1e100) if form == "vrplib" else no_road
    matrix = [
        [0, 1.2345, no_road, 1.7321],
        [1.2345, 0, 1.0101, 1.5],
        [no_road, 1.0101, 0, 0.9137],
        [1.7321, 1.5, 0.9137, 0],
    ]
    rows = "\n".join(" ".join(map(str, row)) for row in matrix)
    texts = {
        "json": json.dumps({"capacity": 3, "depots": [0], "distances": matrix}),
        "vrplib": "DIMENSION: 4\nCAPACITY: 3\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\n"
        f"EDGE_WEIGHT_SECTION\n{rows}\nDEPOT_SECTION\n1\n",
    }
    if form in texts:
        (folder / form).write_text(texts[form])
        instance = read_instance(folder / form)
        optima = [exact_optimum(read_instance(folder / form, distances=r)) for r in DISTANCE_RULES]
        by_rule = {"exact": "4.8904", "nearest": 5, "up": 7, "down": 3, "one-decimal": "4.8"}
        assert optima == [Fraction(by_rule[rule]) for rule in DISTANCE_RULES]
    else:
        instance = Instance.from_matrix(np.array(matrix) if form == "array" else matrix, [0], 3)
    assert (instance.scale, instance.rounded_up) == (10**4, False)
    result = cvrpmd.verify(instance)
    assert result.holds
    assert result.lower_bound <= exact_optimum(instance) == Fraction("4.8904")


@pytest.mark.parametrize("rule", DISTANCE_RULES)
@pytest.mark.parametrize(("kind", "optimum"), [("EUC_2D", 20), ("MAN_2D", 28), ("MAX_2D", 16)])
def test_a_remote_depot_coarsens_nothing(folder, rule, kind, optimum):
    (folder / "far").write_text(
        f"CAPACITY: 3\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n1 0 0\n2 1e20 4\n3 3 4\n"
        "4 6 8\nDEPOT_SECTION\n1\n2\n"
    )
    instance = read_instance(folder / "far", distances=rule)
    assert exact_optimum(instance) == optimum
    assert Tour.through(instance, 1, [2]).stated_cost(instance) == 2 * (10**20 - 3)
    assert cvrpmd.verify(instance).holds
    check_it_is_stored_and_judged(instance, folder)


def test_a_depot_across_the_globe_coarsens_nothing(folder):
    (folder / "globe").write_text("lat,lon,depot\n0,-80,1\n0,10,1\n0,10.000000000001,0\n")
    instance = read_instance(folder / "globe", capacity=3)
    optimum, excess = exact_optimum(instance), optimum_excess(instance, stated=True)
    assert certain(optimum - excess, optimum, 6) == "2.2239e-10"
    assert round(instance.stated_length(0, 1), 2) == Fraction("10007.56")
    check_it_is_stored_and_judged(instance, folder)
