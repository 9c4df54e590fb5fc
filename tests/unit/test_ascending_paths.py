"""Ascending paths: its steps against brute force, its tight family, and a wrong variant of each."""

from dataclasses import replace
from fractions import Fraction
from itertools import product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cvrpmd import Instance, Run, check, solve, stages
from cvrpmd.algorithms import NAMES, ascending_paths
from cvrpmd.algorithms.pipeline import complete
from cvrpmd.claims import claim, costs_at_most, judge
from cvrpmd.claims.facts import graphs, plane
from cvrpmd.search.cases.wide import staircase
from cvrpmd.search.families import NOWHERE
from cvrpmd.stages.assignment import OUT, assign_triangle
from cvrpmd.testing import Sizes, falsify, strategies
from tests.builders import line
from tests.wrong_steps import WRONG_STEPS, caught

NAME = "ascending-paths"


@given(instance=strategies.instances(max_clients=7))
def test_a_price_is_the_least_length_that_reaches_a_depot_or_a_higher_client(instance):
    order = ascending_paths.by_height(instance)
    price = ascending_paths.prices(instance, stages.cheapest_forest(instance, frozenset(order)))
    for rank, client in enumerate(order):
        goals = {*instance.depots, *order[rank + 1 :]}

        def reaches(most, client=client, goals=goals):
            return goals & nx.node_connected_component(nx.Graph(instance.distances <= most), client)

        assert reaches(price[client])
        assert not reaches(price[client] - 1)


@given(data=st.data(), size=st.integers(0, 5), top=st.sampled_from([2, 30, 10**18]))
def test_the_assignment_is_least_and_its_tolls_prove_it(data, size, top):
    costs = [[data.draw(st.integers(0, 2 * top)) for _ in range(row + 1)] for row in range(size)]
    out = [data.draw(st.integers(0, top)) for _ in range(size)]

    def total(columns):
        return sum(out[row] if at == OUT else costs[row][at] for row, at in enumerate(columns))

    def is_assignment(columns):
        return len({*columns} - {OUT}) == sum(at != OUT for at in columns)

    columns, tolls = assign_triangle(lambda row: np.array(costs[row]), out)
    every = product(*(range(OUT, row + 1) for row in range(size)))
    assert is_assignment(columns)
    assert total(columns) == min(map(total, filter(is_assignment, every)))
    tolled = (min(out[r], *map(sum, zip(costs[r], tolls, strict=False))) for r in range(size))
    assert (sum(tolled) - sum(tolls), min(tolls, default=0) >= 0) == (total(columns), True)


@pytest.mark.parametrize("steps", [1, 2, 7])
def test_the_tight_family_has_the_values_of_its_analysis(steps):
    case = staircase(steps, crowd=400).case(Run(NOWHERE, algorithm=NAME))
    run = complete(case)
    instance, value = run.instance, run.record("ascending_paths").assignment.value
    assert judge(run).holds
    assert (value, run.solutions["given"].cost) == (14 * steps - 1, 10 * steps + 2)
    assert 0 < 8 * steps + 2 - instance.radial_share(instance.clients) < steps


@claim("too-strong", "V ≤ 2·opt − lb")
def too_strong(ascending_paths, radial_bound, optimum_bounds):
    yield from optimum_bounds.within(ascending_paths.assignment.value + radial_bound, 2)


@claim("as-proved", "V ≤ 3·opt − 2·lb")
def as_proved(ascending_paths, radial_bound, optimum_bounds):
    yield from optimum_bounds.within(ascending_paths.assignment.value + 2 * radial_bound, 3)


@pytest.mark.parametrize(("most", "status"), [(33, "fails"), (32, "skipped"), (31, "holds")])
def test_a_claim_on_opt_is_decided_if_every_possible_value_agrees(most, status):
    @claim("floor", "opt is at least so much")
    def floor(opt):
        yield costs_at_most(most, opt)

    run = complete(staircase(3, crowd=60).case(Run(NOWHERE, algorithm=NAME)))  # opt is 31 or 32
    assert judge(run, claims=[floor])["floor"].status == status


def test_the_search_refutes_a_stronger_bound_on_v_and_not_the_proved_one():
    options = {"algorithm": NAME, "examples": 400, "workers": 1, "sizes": Sizes(clients=300)}
    found = falsify(claims=[too_strong, as_proved], keep_going=True, **options)
    assert [finding.claim for finding in found.counterexamples] == ["too-strong"]
    assert found.arose["as-proved"] > 100


@pytest.mark.parametrize("step", WRONG_STEPS, ids=lambda step: step.name)
def test_each_wrong_step_is_caught_by_its_claims(step):
    assert caught(step) >= set(step.caught_by)


def test_its_own_lower_bound_is_used_where_it_is_the_best():
    instance = Instance([[0, 2, 3, 3], [2, 0, 1, 1], [3, 1, 0, 2], [3, 1, 2, 0]], (0,), 4)
    result = solve(instance, algorithm=NAME)
    value = result.run.record("ascending_paths").assignment.value
    radial = instance.radial_share(instance.clients)
    assert result.lower_bound == (value + 2 * radial) / 3 == Fraction(13, 3)  # lb = c_R = 4
    assert "(V + 2·lb)/3 (ours, not peer reviewed)" in result.summary()
    assert result.as_json()["certified"]["ratio"] == float(result.cost / result.lower_bound)
    assert (result.as_json()["guarantee"], bool(result.as_json()["caveat"])) == (3.6, True)
    assert not check(replace(result.run, bound=result.run.bound + 1)).holds


def test_best_includes_it():
    result = solve(line(0, 1, 2, 3), algorithm="best")
    assert (NAME in result.run.solutions, result.as_json()["guarantee"]) == (True, 3.6)


@given(instance=strategies.instances(max_clients=12), data=st.data())
def test_the_claims_forest_is_the_same_in_bands_of_any_height(instance, data):
    clients = [client for client in instance.clients if data.draw(st.integers(0, 4))]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(graphs, "_FEW_CLIENTS", 0)
        patch.setattr(graphs, "_EDGES_AT_ONCE", data.draw(st.integers(1, 40)))
        found = graphs.minimum_forest_cost(instance, clients)
    assert found == stages.cheapest_forest(instance, frozenset(clients)).cost


@pytest.mark.parametrize("change", [0, 1, -1, 10**9])
def test_points_vouch_for_a_metric_only_if_they_give_every_distance(change):
    points = [(Fraction(x, 10), Fraction(y * y, 10)) for x in range(15) for y in range(15)]
    instance = Instance.from_coordinates(points, [0], 3)
    distances = instance.distances.copy()
    distances[0, 30] = distances[30, 0] = distances[0, 30] + change
    changed = replace(instance, distances=distances)
    assert plane.is_rounded_plane(changed) == (change == 0)
    assert judge(Run(changed), only=["instance.metric"]).holds == (change == 0)


@pytest.mark.parametrize("name", NAMES)
def test_only_what_coq_proves_is_called_machine_checked(name):
    instance = line(0, 1, 2, 3)
    said = "machine-checked" in solve(instance, algorithm=name).summary()
    assert said == (name in (NAME, "tree-splitting", "best"))
    assert "machine" not in solve(line(0, 1, 2, 3, capacity=2), algorithm=name).summary()
    if said:
        loaded = instance.with_demands([0, 1, 2, 3], 4)
        assert "machine" not in solve(loaded, algorithm=name).summary()
