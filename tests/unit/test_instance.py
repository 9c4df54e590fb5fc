import pickle
from dataclasses import FrozenInstanceError, replace
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

from cvrpmd.errors import InputError
from cvrpmd.instance import Instance
from cvrpmd.solution import Tour

DETOUR = [[0, 1, 5], [1, 0, 1], [5, 1, 0]]


def test_an_instance_cannot_be_changed_even_through_its_source_or_a_copy():
    source = np.array([[0, 2], [2, 0]])
    instance = Instance(source, (0,), 3)
    source[0, 1] = 9
    assert instance.cost(0, 1) == 2
    with pytest.raises(FrozenInstanceError):
        instance.capacity = 4
    copy = pickle.loads(pickle.dumps(instance))
    assert (copy, hash(copy)) == (instance, hash(instance))
    for each in (instance, copy):
        with pytest.raises(ValueError, match="read-only"):
            each.distances[0, 1] = 9


def test_a_broken_triangle_is_closed_but_costs_are_reported_as_given():
    instance = Instance.from_matrix(DETOUR, [0], 3)
    tour = Tour.through(instance, 0, [2])
    assert (tour.cost, tour.stated_cost(instance)) == (4, 10)
    assert "triangle inequality for 1 pair" in instance.notices[0]
    plain = replace(instance, stated=None)
    assert plain != instance
    assert instance != plain


def test_coincident_points_and_clients_at_a_depot_have_distance_zero():
    instance = Instance.from_coordinates([(0.1, 0.7), (0.1, 0.7), (3.1, 4.7), (3.1, 4.7)], [0], 4)
    assert instance.cost(0, 1) == instance.cost(2, 3) == 0
    assert not instance.rounded_up
    assert instance.radial_share(instance.clients) / instance.scale == 5


def test_no_clients_is_an_instance():
    assert Instance.from_coordinates([(1, 1)], [0], 1).clients == ()
    assert Instance.from_matrix([[0]], [0], 1).clients == ()


def test_the_nearest_depot_is_the_first_of_those_tied():
    instance = Instance.from_coordinates([(0,), (1,), (2,), (3,)], [2, 0], 3)
    assert [instance.nearest_depot(client) for client in instance.clients] == [0, 2]


def test_a_graph_may_have_junctions_parallel_roads_and_free_ones():
    graph = nx.MultiGraph()
    graph.add_weighted_edges_from([("d", "x", 0.1), ("d", "x", 7), ("x", "a", 0.2), ("a", "b", 0)])
    instance = Instance.from_graph(graph, ["d"], 3, clients=["a", "b"])
    assert instance.ids == ("d", "a", "b")
    assert instance.cost(0, 2) / instance.scale == Fraction(3, 10)


def triangle(attribute):
    graph = nx.Graph()
    graph.add_weighted_edges_from([(0, 1, 100), (1, 2, 250), (0, 2, 300)], attribute, kind="road")
    return graph


def test_lengths_under_another_name_are_used_or_mentioned():
    named = Instance.from_graph(triangle("length"), [0], 3, weight="length")
    assert (named.cost(0, 2), named.notices) == (300, ())
    unnamed = Instance.from_graph(triangle("length"), [0], 3)
    assert unnamed.cost(0, 2) == 1
    assert unnamed.notices[0].endswith("their numbers in 'length'")
    assert Instance.from_graph(nx.path_graph(3), [0], 3).notices == ()


@pytest.mark.parametrize("options", [{}, {"weight": "weight"}])
def test_edges_that_lack_the_others_attribute_are_mentioned(options):
    graph = triangle("weight")
    graph.add_edge(2, 3)
    instance = Instance.from_graph(graph, [0], 3, **options)
    assert instance.cost(0, 3) == 301
    assert instance.notices == ("1 of the 4 edges have no 'weight', and so have length 1",)


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: Instance.from_matrix(DETOUR, [], 3), "no depot"),
        (lambda: Instance.from_matrix([], [0], 3), "depot 0"),
        (lambda: Instance.from_matrix(DETOUR, [3], 3), "depot 3"),
        (lambda: Instance.from_matrix(DETOUR, [True, False], 3), "depot True"),
        (lambda: Instance.from_matrix(DETOUR, [1, 1], 3), "twice"),
        (lambda: Instance.from_matrix(DETOUR, [0], 0), "capacity .* not 0"),
        (lambda: Instance.from_matrix(DETOUR, [0], 2.5), "capacity .* not 2.5"),
        (lambda: Instance.from_matrix(DETOUR, [0], 3, ids="aab"), "'a' is used 2 times"),
        (
            lambda: Instance.from_matrix([[0, 1], [2, 0]], [0], 3),
            "is 2, but 1 the other way.*symmetrize",
        ),
        (lambda: Instance.from_matrix([[0, -1], [-1, 0]], [0], 3), "at least 0"),
        (lambda: Instance.from_matrix([[1]], [0], 3), "to itself"),
        (lambda: Instance.from_matrix([[0, 1], [1]], [0], 3), "row of node 1"),
        (lambda: Instance.from_matrix(np.full((1, 1), np.nan), [0], 3), "finite"),
        (lambda: Instance.from_matrix(np.zeros((2, 2, 2)), [0], 3), "finite number"),
        (lambda: Instance.from_coordinates([(0, 0), (1,)], [0], 3), "1 coordinates, not 2"),
        (lambda: Instance.from_coordinates([(0, "1e399")], [0], 3), "range of a float"),
        (lambda: Instance.from_coordinates([(0,)] * 10_001, [0], 3), "limit is 10000"),
        (
            lambda: Instance.from_graph(triangle("length"), [0], 3, weight="lenght"),
            "no edge has the attribute 'lenght'; the edges have 'kind', 'length'",
        ),
        (lambda: Instance.from_graph(nx.DiGraph([(0, 1)]), [0], 3), "directed"),
        (lambda: Instance.from_graph(nx.empty_graph(2), [0], 3), "no path from 0 to 1"),
        (lambda: Instance.from_graph(nx.path_graph(2), [7], 3), "7 is not in the graph"),
    ],
)
def test_bad_input_is_refused_with_the_cause_and_the_value(build, cause):
    with pytest.raises(InputError, match=cause):
        build()
