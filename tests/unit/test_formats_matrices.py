"""Matrices in every format: their layouts, missing roads and two directions."""

import json
from decimal import Decimal
from fractions import Fraction
from itertools import combinations, permutations, product
from math import inf

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cvrpmd import Instance
from cvrpmd.errors import InputError
from cvrpmd.exact import exact_optimum
from cvrpmd.formats import read_instance, write_instance
from cvrpmd.rationals import exact

ROWS = [[0, 12, 20, 17], [12, 0, 10, 15], [20, 10, 0, 9], [17, 15, 9, 0]]
BARE = "0 12 20 17\n12 0 10 15\n20 10 0 9\n17 15 9 0\n"
LABELLED = ",yard,a,b,c\nyard,0,12,20,17\na,12,0,10,15\nb,20,10,0,9\nc,17,15,9,0\n"
NUMBERED = LABELLED.replace("yard", "1").replace("a", "2").replace("b", "3").replace("c", "4")
NAMES, FROM_0, FROM_1 = ("yard", "a", "b", "c"), (0, 1, 2, 3), (1, 2, 3, 4)
VRPLIB = "DIMENSION: {}\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION\n{}\nDEPOT_SECTION\n1"


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "m").write_text(text, encoding="utf-8")
        return read_instance(tmp_path / "m", capacity=3, **options)

    return read


@pytest.fixture(params=["csv", "text", "vrplib", "json", "python"])
def load(request, read):
    """Rows as an instance with the first node as its depot, by way of each format."""

    def load(rows, **options):
        def joined(delimiter):
            return "\n".join(delimiter.join(map(str, row)) for row in rows)

        if request.param == "python":
            return Instance.from_matrix(rows, [0], 3, **options)
        if request.param == "vrplib":
            return read(VRPLIB.format(len(rows), joined(" ")), **options)
        texts = {"csv": joined(","), "text": joined(" "), "json": json.dumps({"distances": rows})}
        return read(texts[request.param], depots=[0], **options)

    return load


def lengths(instance):
    nodes = range(len(instance.ids))
    return [[instance.stated_length(tail, head) for head in nodes] for tail in nodes]


@pytest.mark.parametrize(
    ("text", "ids"),
    [
        (BARE, FROM_0),
        ("4\n" + BARE, FROM_0),
        ("Road distances\n\n# in km\n" + BARE.replace(" ", ", "), FROM_0),
        (BARE.replace(" ", "\t").replace("\n", "\t\n"), FROM_0),
        (BARE.replace(" ", ",0;"), FROM_0),
        (BARE.replace(" ", ",0 "), FROM_0),
        (",12,20,17\n12,,10,15\n20,10,,9\n17,15,9,\n", FROM_0),
        ("99 12 20 17\n12 99 10 15\n20 10 99 9\n17 15 9 99\n", FROM_0),
        ("0\n12 0\n20 10 0\n17 15 9 0", FROM_0),
        ("12\n20 10\n17 15 9", FROM_0),
        ("4\n12\n20 10\n17 15 9", FROM_0),
        ("0 12 20 17\n0 10 15\n0 9\n0", FROM_0),
        ("4\n12 20 17\n10 15\n9", FROM_0),
        ("0,12,20,17\n,0,10,15\n,,0,9\n,,,0", FROM_0),
        ("0,1,2,3\n" + BARE.replace(" ", ","), FROM_0),
        (LABELLED, NAMES),
        ("4\n" + LABELLED, NAMES),
        ("from/to" + LABELLED, NAMES),
        (LABELLED.replace(",", "  "), NAMES),
        (LABELLED.split("\n", 1)[1], NAMES),
        ("yard a b c\n" + BARE, NAMES),
        (",yard,a,b,c\nyard,,,,\na,12,,,\nb,20,10,,\nc,17,15,9,", NAMES),
        (",yard,a,b,c\nyard,,12,20,17\na,,,10,15\nb,,,,9\nc,,,,", NAMES),
        ("4\nyard\na 12\nb 20 10\nc 17 15 9", NAMES),
        ("yard 0\na 12 0\nb 20 10 0\nc 17 15 9 0", NAMES),
        (LABELLED.replace("yard", '"Yard, north"'), ("Yard, north", "a", "b", "c")),
        (LABELLED.replace("yard", "x").replace("a", "y"), ("x", "y", "b", "c")),
        (LABELLED.replace(",yard,a", ",YARD,A"), NAMES),
        (NUMBERED, FROM_1),
        ("id" + NUMBERED, FROM_1),
        (NUMBERED.replace(",", " "), FROM_1),
        (NUMBERED.split("\n", 1)[1], FROM_1),
        (
            "70 50 60 80\n70 0 12 20 17\n50 12 0 10 15\n60 20 10 0 9\n80 17 15 9 0",
            (70, 50, 60, 80),
        ),
        ("70,50,60,80\n" + BARE.replace(" ", ","), (70, 50, 60, 80)),
    ],
)
def test_every_layout_gives_the_same_matrix(read, text, ids):
    instance = read(text, depots=ids[:1])
    assert (instance.ids, lengths(instance), instance.notices) == (ids, ROWS, ())
    assert exact_optimum(instance) == 48


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("5\n" + BARE, "line 1: the count is 5, but the matrix has 4 nodes"),
        (BARE.replace("0 9\n", "0\n"), "line 3: the row has 3 distance"),
        (LABELLED.replace(",a,b", ",b,a"), "line 3: the row is 'a', but its column is 'b'"),
        (LABELLED.replace("b", "a"), "line 4: node 'a' is repeated"),
        (LABELLED.replace("0,9", "0,NaN"), "line 4: .* not 'NaN'; for no road, write inf"),
        (LABELLED.replace("0,9", "0,-1"), "line 4: .* negative.*for no road, write inf"),
        (LABELLED.replace("0,9", "3,9"), "line 4: the distance from b to itself is 3"),
        (",1,2\n1,,5\n2,5,", "line 1: this row may be labels or distances"),
        ("0;1.200\n1.200;0", "line 1: '1.200' may have thousands or decimals"),
        ("#REF!,1.5,2\n1.5,0,1\n2,1,0", "line 1: a distance must be a finite number"),
        ("0,1," * 10_000, "more than the limit"),
    ],
    ids=lambda value: value[:30],
)
def test_a_doubtful_table_is_refused_at_its_line(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text, depots=["yard" if "yard" in text else 0])


def without_road(mark):
    return [[mark if value == 15 else value for value in row] for row in ROWS]


@pytest.mark.parametrize("mark", [None, inf, "-", "null", "INF", "+Infinity", "∞", "1.#INF"])
def test_a_leg_without_a_road_costs_the_shortest_way_round(load, mark):
    instance = load(without_road(mark))
    assert (lengths(instance), exact_optimum(instance)) == (without_road(10 + 9), 48)
    assert "1 pair(s) of nodes have no road" in instance.notices[0]


def test_an_empty_cell_and_infinity_in_any_type_are_no_road(read):
    instances = [
        read(LABELLED.replace("15", ""), depots=["yard"]),
        Instance.from_matrix(np.array(without_road(inf), dtype=np.float32), [0], 3),
        Instance.from_matrix(without_road(Decimal("Infinity")), [0], 3),
    ]
    assert [lengths(instance) for instance in instances] == [without_road(19)] * 3


def test_roads_are_rounded_before_they_are_added(read):
    instance = read("0 1.4 -\n1.4 0 1.4\n- 1.4 0", depots=[0], distances="nearest")
    assert instance.stated_length(0, 2) == 2


@given(st.lists(st.none() | st.integers(0, 9) | st.floats(0, 1e300), min_size=10, max_size=10))
def test_ways_round_are_exact_and_given_roads_are_kept(values):
    rows, graph = [[0] * 5 for _ in range(5)], nx.Graph()
    for (tail, head), value in zip(combinations(range(5), 2), values, strict=True):
        road = 0.1 if value is None and head == tail + 1 else value
        rows[tail][head] = rows[head][tail] = road
        if road is not None:
            graph.add_edge(tail, head, weight=exact(road))
    found = lengths(Instance.from_matrix(rows, [0], 3))
    for tail, head in product(range(5), repeat=2):
        road = rows[tail][head]
        way = nx.dijkstra_path_length(graph, tail, head) if road is None else exact(road)
        assert found[tail][head] == way


def test_a_client_that_cannot_be_reached_is_named(load):
    with pytest.raises(InputError, match=r"no road leads from any depot to [23], even"):
        load([[0, 1, inf], [1, 0, inf], [inf, inf, 0]])


def test_parts_with_no_road_between_them_are_refused():
    with pytest.raises(InputError, match=r"from depot 0 to depot 2.*solve each part"):
        Instance.from_matrix([[0, 1, inf], [1, 0, inf], [inf, inf, 0]], [0, 2], 3)


def test_float_noise_is_removed_and_leaves_a_metric(load):
    sums = [0.0, 0.1, 0.1 + 0.2, 0.1 + 0.2 + 0.3]
    instance = load([sums, [0.1, 0, 0.2, 0.5], [0.1 + 0.2, 0.2, 0, 0.3], [0.6, 0.5, 0.3, 0]])
    assert (exact_optimum(instance), instance.stated) == (Fraction("1.2"), None)
    (notice,) = instance.notices
    assert "float noise" in notice


@pytest.mark.parametrize("pair", [(1.5, 1.500000001), (10**14, 10**14 + 1), (0, inf), (3, inf)])
def test_more_than_noise_is_refused_with_the_option(load, pair):
    with pytest.raises(InputError, match="--symmetrize mean, min or max"):
        load([[0, pair[0]], [pair[1], 0]])


@pytest.mark.parametrize(
    ("rule", "row"),
    [("min", [0, "0.1", 9]), ("mean", [0, "0.15", "1.15"]), ("max", [0, "0.2", "1.2"])],
)
def test_each_rule_combines_exactly_and_promises_nothing_of_one_way_roads(load, rule, row):
    instance = load([[0, 0.1, inf], [0.2, 0, 1], [9, 1, 0]], symmetrize=rule)
    assert lengths(instance)[0] == list(map(Fraction, row))
    assert "no cost, bound, gap, optimum or guarantee need hold" in instance.another_problem


@given(
    st.lists(st.none() | st.integers(1, 30), min_size=12, max_size=12),
    st.sampled_from(["min", "mean", "max"]),
    st.booleans(),
)
def test_what_a_rule_promises_is_true_of_the_directed_distances(values, rule, two_way):
    roads = dict(zip(permutations(range(4), 2), values, strict=True))
    roads |= {pair: roads[pair] or 7 for node in (1, 2, 3) for pair in ((0, node), (node, 0))}
    if two_way:
        roads = {(a, b): roads[b, a] and length for (a, b), length in roads.items()}
    graph = nx.DiGraph([(*pair, {"weight": w}) for pair, w in roads.items() if w])
    rows = [[roads.get((a, b), 0) for b in range(4)] for a in range(4)]
    instance = Instance.from_matrix(rows, [0], 3, symmetrize=rule)
    said = instance.another_problem or ""
    assert not (two_way and "one-way" in said)
    for a, b in combinations(range(4), 2):
        there, back = (roads[p] or nx.dijkstra_path_length(graph, *p) for p in ((a, b), (b, a)))
        shown = instance.stated_length(a, b)
        assert shown <= min(there, back) or "the lower bound holds" not in said
        assert shown >= max(there, back) or "costs at most what is shown" not in said
        assert 2 * shown >= there + back or "better way costs no more" not in said


@pytest.mark.parametrize(
    ("rule", "holds"),
    [("min", "lower bound holds"), ("mean", "better way"), ("max", "at most what is shown")],
)
def test_where_every_road_leads_both_ways_a_rule_says_what_holds(load, rule, holds):
    assert holds in load([[0, 1], [2, 0]], symmetrize=rule).another_problem


def test_a_mean_that_is_then_rounded_promises_nothing(read):
    instance = read("0 0.5\n2.4 0", depots=[0], symmetrize="mean", distances="nearest")
    assert "better way" not in instance.another_problem


def test_an_unknown_rule_is_refused(load):
    with pytest.raises(InputError, match="one of mean, min, max"):
        load(ROWS, symmetrize="average")


def test_a_mended_matrix_is_written_and_read_back_equal(load, tmp_path):
    instance = load([[0, 2**0.5, inf], [1.5, 0, 1 / 3], [inf, 1 / 3, 0]], symmetrize="mean")
    write_instance(instance, tmp_path / "saved.json")
    assert read_instance(tmp_path / "saved.json") == instance
