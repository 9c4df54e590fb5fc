"""Mappings, pandas objects, masks and graphs mean here what they mean elsewhere."""

import subprocess
import sys
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

from cvrpmd import InputError, Instance, exact_optimum, solve

D = [
    [0, 50, 60, 90, 130],
    [50, 0, 50, 58, 91],
    [60, 50, 0, 108, 78],
    [90, 58, 108, 0, 126],
    [130, 91, 78, 126, 0],
]
NAMES = ["yard", "a", "b", "c", "d"]
PLAIN = Instance.from_matrix(D, [0], 3)
DEMANDS = {0: 0, 1: 9, 2: 8, 3: 7, 4: 6}


@pytest.fixture
def pd():
    return pytest.importorskip("pandas")


def path(**attributes):
    """The road 1–2–3–4, in steps of 10."""
    graph = nx.Graph([(node, node + 1, {"weight": 10}) for node in (1, 2, 3)])
    for name, values in attributes.items():
        nx.set_node_attributes(graph, dict(zip(graph, values, strict=True)), name)
    return graph


@pytest.mark.parametrize(
    "demands",
    [
        DEMANDS,
        {"4": 6, "3": 7, "2": 8, "1": 9},
        {**DEMANDS, "junction": 0},
        DEMANDS.items(),
        DEMANDS.values(),
        np.ma.array([5, 9, 8, 7, 6], mask=[1, 0, 0, 0, 0]),
    ],
)
def test_demands_are_read_by_their_keys(demands):
    loaded = PLAIN.with_demands(demands, 10)
    assert (loaded.demands, exact_optimum(loaded), loaded.notices) == ((0, 9, 8, 7, 6), 660, ())


def test_a_series_is_read_by_its_labels_and_in_order_only_if_they_are_no_ids(pd):
    named = Instance.from_matrix(D, [0], 3, ids=NAMES)
    series = pd.Series([0, 9, 8, 7, 6], NAMES)
    for demands in (series[::-1], series.reset_index(drop=True)):
        loaded = named.with_demands(demands, 10)
        assert (loaded.demands, loaded.notices) == ((0, 9, 8, 7, 6), ())
    assert "their order is used" in PLAIN.with_demands(series, 10).notices[0]
    with pytest.raises(InputError, match="the label 'e'"):
        named.with_demands(series.rename({"d": "e"}), 10)


def test_a_list_that_is_out_of_step_shows_at_the_depot():
    assert "a depot has a demand" in PLAIN.with_demands([9, 8, 7, 6, 0], 10).notices[0]


@pytest.mark.parametrize(
    ("parts", "noticed"), [([10, 10, 10, 10], True), ([10, 20, 5, 5], True), ([15] * 4, False)]
)
def test_demands_that_miss_by_a_hair_get_a_notice(parts, noticed):
    loaded = PLAIN.with_demands(np.array([0, *parts], dtype=np.float32) / np.float32(30), 1)
    assert any("a hair above" in notice for notice in loaded.notices) == noticed


@pytest.mark.parametrize("hair", [1, Fraction(1, 7)])
def test_so_do_demands_beyond_the_range_of_floats(hair):
    third = 10**400
    loaded = PLAIN.with_demands([0, third + hair, third, third, third], 3 * third)
    assert "a hair above 1/3" in loaded.notices[0]


def test_a_list_of_demands_is_not_silently_put_in_the_graphs_order():
    instance = Instance.from_graph(path(), [1], 3, clients=[4, 3, 2])
    by_node = instance.with_demands({4: 9, 3: 5, 2: 5}, 10)
    assert (exact_optimum(by_node), by_node.notices) == (100, ())
    listed = instance.with_demands([0, 9, 5, 5], 10)
    assert "graph's order, 1, 2, 3 and 4" in listed.notices[0]
    assert solve(listed).summary().startswith("note: the demands go to the nodes")
    in_order = Instance.from_graph(path(), [1], 3, clients=[2, 3, 4])
    assert in_order.with_demands([0, 9, 5, 5], 10).notices == ()


def test_several_clients_may_stand_at_one_node():
    instance = Instance.from_graph(path(), [1], 1, clients=[4, 4, 4])
    assert (instance.ids, exact_optimum(instance)) == ((1, 4, "4#2", "4#3"), 180)


@pytest.mark.parametrize("values", [[0, 9, 8, 7], "0987"])
def test_demands_on_a_graph_are_named_until_they_are_used(values):
    graph = path(demand=values)
    instance = Instance.from_graph(graph, [1], 15)
    assert "the attribute 'demand'" in instance.another_problem
    loaded = instance.with_demands(graph.nodes(data="demand"), 15)
    assert (exact_optimum(loaded), loaded.notices) == (80, ())


def test_lengths_as_text_get_the_notice_that_numbers_get():
    graph = nx.Graph([(0, 1, {"length": "12.5", "name": "High Street"})])
    assert Instance.from_graph(graph, [0], 1).notices[0].endswith("their numbers in 'length'")
    assert exact_optimum(Instance.from_graph(graph, [0], 1, weight="length")) == 25


def test_points_in_a_mapping_or_under_headings_bring_their_ids(pd):
    points = {"10": (0, 0), "11": (30, 40), "12": (60, 0)}
    frame = pd.DataFrame({"y": [0, 40, 0], "name": list(points), "x": [0, 30, 60]})
    for given in (points, frame, frame.set_index("name"), frame.to_dict("records")):
        for depots in ([0], ["10"]):
            instance = Instance.from_coordinates(given, depots, 3)
            assert (instance.ids, exact_optimum(instance)) == (tuple(points), 160)
    numbered = Instance.from_coordinates(frame[["x", "y"]].itertuples(), [0], 3)
    assert (exact_optimum(numbered), numbered.notices) == (160, ("not used: column 'Index'",))
    assert "'demand'" in Instance.from_coordinates(frame.assign(demand=2), [0], 3).another_problem


def test_a_mask_and_pandas_missing_values_are_no_road(pd):
    is_missing = np.array(D) == 130
    masked = np.ma.array(np.where(is_missing, 0, D), mask=is_missing)
    for given in (masked, list(masked), pd.DataFrame(D).mask(is_missing)):
        assert Instance.from_matrix(given, [0], 3).cost(0, 4) == 60 + 78


def test_a_square_frame_brings_its_labels_and_names_a_stray_one(pd):
    frame = pd.DataFrame(D, NAMES, NAMES)
    for given in (frame, frame[NAMES[::-1]], frame.reset_index(drop=True), frame.to_dict()):
        assert Instance.from_matrix(given, ["yard"], 3) == Instance.from_matrix(
            D, [0], 3, ids=NAMES
        )
    with pytest.raises(InputError, match="no row for the column 'Remarks'"):
        Instance.from_matrix(frame.assign(Remarks="checked"), [0], 3)


@pytest.mark.parametrize("rule", [None, "mean", "min"])
def test_a_triangle_padded_with_zeros_is_mirrored_and_never_halved(rule):
    for triangle in (np.triu(D), np.tril(D)):
        assert Instance.from_matrix(triangle, [0], 3, symmetrize=rule).distances.tolist() == D


def test_a_zero_that_stands_for_no_road_gets_a_notice():
    assert "0 is a free road" in Instance.from_matrix(nx.to_numpy_array(path()), [0], 3).notices[0]
    assert Instance.from_matrix([[0, 0, 5], [0, 0, 5], [5, 5, 0]], [0], 3).notices == ()


def test_a_depot_that_could_be_a_position_or_an_id_gets_a_notice():
    listed = Instance.from_matrix(D, [1], 3, ids=[1, 2, 3, 4, 5])
    assert listed.depots == (1,)
    assert "read as positions, which gives the id(s) 2" in listed.notices[0]
    keyed = Instance.from_coordinates({1: (0, 0), 2: (3, 4)}, [1], 3)
    assert keyed.depots == (0,)
    assert "read as ids" in keyed.notices[0]
    assert Instance.from_matrix(D, [0], 3, ids=[1, 2, 3, 4, 5]).notices == ()


class Unknown:
    def __iter__(self):
        raise AssertionError("an object of an unknown kind was iterated")


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: PLAIN.with_demands({1: 9, 2: 8, 3: 7}, 10), "the demands lack 4"),
        (lambda: PLAIN.with_demands({**DEMANDS, 5: 1}, 10), "the label 5"),
        (lambda: PLAIN.with_demands({0, 9, 8, 7, 6}, 10), "not the set"),
        (lambda: PLAIN.with_demands("09876", 10), "not the str"),
        (lambda: PLAIN.with_demands([0, 9, None, 7, 6], 10), "client 2 is missing"),
        (lambda: PLAIN.with_demands(Unknown(), 10), "not the Unknown"),
        (lambda: Instance.from_matrix(Unknown(), [0], 3), "not the Unknown"),
        (lambda: Instance.from_matrix(path(), [0], 3), "from_graph"),
        (lambda: Instance.from_matrix([1, 2, 3], [0], 3), "one list of 3 numbers"),
        (lambda: Instance.from_matrix(D, ["e"], 3, ids=NAMES), "'e' is not among the ids"),
        (lambda: Instance.from_coordinates(["00", "34"], [0], 3), "not the str '00'"),
        (lambda: Instance.from_coordinates({"x": [0, 3], "y": [0, 4]}, [0], 3), "columns or nodes"),
        (lambda: Instance.from_coordinates([{"lat": 1, "lon": 2}], [0], 3), "on the globe"),
    ],
)
def test_what_cannot_be_read_as_meant_is_refused(build, cause):
    with pytest.raises(InputError, match=cause):
        build()


def test_pandas_is_not_needed():
    code = (
        "import sys; sys.modules['pandas'] = None; import cvrpmd;"
        "cvrpmd.Instance.from_matrix({(0, 1): 5}, [0], 1).with_demands({1: 2}, 3)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
