from fractions import Fraction
from itertools import product
from math import floor, isqrt

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cvrpmd import large_closure, metric
from cvrpmd.rationals import exact

# Small integers give exact roots, where floats err; the rest span sixty orders of magnitude.
coordinates = st.one_of(
    st.integers(-12, 12).map(Fraction),
    st.builds(lambda a, e: a * Fraction(10) ** e, st.integers(-999, 999), st.integers(-30, 30)),
    st.integers(-12, 12).map(lambda step: 10**20 + Fraction(step, 1000)),
)


@given(st.lists(st.tuples(coordinates, coordinates), min_size=1, max_size=6))
def test_euclidean_distances_are_the_exact_ceiling_and_so_a_metric(points):
    matrix, scale, rounded_up, source = metric.scaled_euclidean(points, [0])
    dropped = False
    for (a, here), (b, there) in product(enumerate(points), repeat=2):
        square = sum((p - q) ** 2 for p, q in zip(here, there, strict=True)) * scale**2
        length = source.length(a, b) * scale if source else matrix.item(a, b)
        assert matrix.item(a, b) == min(length, metric.MAX_DISTANCE)
        assert length**2 >= square
        assert length == 0 or (length - 1) ** 2 < square
        dropped |= length**2 != square
    assert rounded_up == dropped
    assert np.array_equal(metric.closure(matrix), matrix)


@pytest.mark.parametrize("size", [Fraction(1, 10**40), 1, 10**40])
def test_the_scale_keeps_nine_digits_at_any_size(size):
    points = [(Fraction(0), Fraction(0)), (Fraction(size), Fraction(size))]
    assert metric.scaled_euclidean(points, [0]).matrix[0, 1] == 141421357


def test_the_scale_is_finer_where_one_remote_client_makes_most_of_the_cost():
    spread = [(Fraction(x), Fraction(y)) for x in range(15) for y in range(15)]
    assert metric.scaled_euclidean(spread, [0]).scale == 10**7
    scaled = metric.scaled_euclidean([*spread, (Fraction(2 * 10**6), Fraction(0))], [0])
    assert 2 * len(spread) * 10**7 <= 2 * scaled.matrix[0, -1] < 2 * len(spread) * 10**8


@given(
    st.lists(st.floats(0, 1e9) | st.decimals(0, 99, places=2).map(float), min_size=1, max_size=6)
)
def test_floats_are_floored_as_the_decimals_that_they_show(values):
    """0.29 * 100 is 28.999... in floats."""
    floors, inexact = metric.floor_matrix(np.array([[0.29, *values]]), Fraction(100))
    wanted = [exact(value) * 100 for value in (0.29, *values)]
    assert floors[0].tolist() == [floor(value) for value in wanted]
    assert inexact[0].tolist() == [value.denominator > 1 for value in wanted]


def test_fractions_are_kept_exactly_while_they_fit():
    third, half = Fraction(1, 3), Fraction(1, 2)
    values = np.array([[0, third, half], [third, 0, half], [half, half, 0]])
    matrix, *rest = metric.scaled_matrix(values, [0])
    assert (matrix[0].tolist(), rest) == ([0, 2, 3], [6, False, None])


@pytest.mark.parametrize("value", [2**0.5, 2**0.5 * 1e-300, 2**0.5 * 1e300, 10**30 + 1])
def test_what_does_not_fit_is_rounded_up_by_less_than_one_unit(value):
    matrix, scale, rounded_up, _ = metric.scaled_matrix(np.array([[0, value], [value, 0]]), [0])
    assert rounded_up
    assert 0 < matrix.item(0, 1) - exact(value) * scale < 1 < 10**8 <= matrix.item(0, 1)


@pytest.mark.parametrize("largest", [100, 200, 40_000, 10**18])
@pytest.mark.parametrize("band_bytes", [1, 100, 2**18])
def test_the_closure_agrees_with_dijkstra_in_every_width(largest, band_bytes, monkeypatch):
    monkeypatch.setattr(metric, "_BAND_BYTES", band_bytes)
    upper = np.triu(np.random.default_rng(largest).integers(0, largest, (23, 23)), 1)
    matrix = upper + upper.T
    graph = nx.Graph()
    graph.add_weighted_edges_from((a, b, matrix.item(a, b)) for a in range(23) for b in range(a))
    lengths = dict(nx.all_pairs_dijkstra_path_length(graph))
    assert metric.closure(matrix).tolist() == [
        [lengths[a][b] for b in range(23)] for a in range(23)
    ]


@pytest.mark.parametrize("largest", [100, 200, 40_000, 10**18])
@pytest.mark.parametrize("size", [1, 31, 256, 300])
def test_the_compiled_closure_agrees_with_the_plain_one_in_every_width(largest, size):
    upper = np.triu(np.random.default_rng(size).integers(largest // 50, largest, (size, size)), 1)
    matrix = upper + upper.T
    closed = large_closure.shortest_paths(matrix, lambda share: None)
    assert np.array_equal(closed, metric.closure(matrix))


@pytest.mark.parametrize("can_compile", [True, False])
def test_a_large_closure_follows_a_path_through_every_node(can_compile, monkeypatch):
    def forbidden(*_):
        raise OSError("cannot allocate executable memory")

    if not can_compile:
        monkeypatch.setattr(large_closure._Shortener, "for_items_of", forbidden)
    place = np.random.default_rng(0).permutation(metric._LARGE + 1)
    apart = np.abs(place[:, None] - place)
    shares = []
    closed = metric.closure(np.where(apart > 1, 999, apart), lambda share, _: shares.append(share))
    assert np.array_equal(closed, apart)
    assert 0 == shares[0] < shares[-1] < 1


@pytest.mark.parametrize("far", [2**13, 2**23, 2**27])
@pytest.mark.parametrize("unit", [1, 7])
def test_a_distance_just_below_a_whole_number_is_not_floored_to_it(far, unit):
    """(2m²)² + (2m)² is (2m² + 1)² − 1."""
    m = isqrt(far // 2)
    points = [(0, 0), (2 * m * m, 2 * m), (3 * unit, 4 * unit)]
    exact_points = [(Fraction(x, unit), Fraction(y, unit)) for x, y in points]
    floors, inexact = metric.floor_euclidean(exact_points, Fraction(1))
    assert (floors[0].tolist(), inexact[0].tolist()) == ([0, 2 * m * m // unit, 5], [0, 1, 0])
