"""An instance's own numbers, and the claim that its integers are true to them."""

import pickle
from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cvrpmd
from cvrpmd import InputError, Instance, Run
from cvrpmd.metric import closure
from cvrpmd.report.numbers import certain
from cvrpmd.source import Source

ROOTS = [[0, 2**0.5, 1e308], [2**0.5, 0, 3**0.5], [1e308, 3**0.5, 0]]


def holds(instance):
    return cvrpmd.check(Run(instance))["instance.metric"].status == "holds"


def test_the_source_is_kept_only_where_the_integers_lose_something():
    assert Instance.from_matrix([[0, 0.25], [0.25, 0]], [0], 3).source is None
    assert Instance.from_coordinates([(0, 0), (1, 1)], [0], 3).source is None
    assert Instance.from_matrix(ROOTS, [0], 3).source.lengths.dtype == np.float64


def test_a_source_cannot_be_changed_through_its_array_or_a_copy():
    given = np.array(ROOTS)
    instance = Instance.from_matrix(given, [0], 3)
    given[0, 1] = 7
    assert instance.stated_length(0, 1) == Fraction("1.4142135623730951")
    for each in (instance, pickle.loads(pickle.dumps(instance))):
        assert each == instance
        with pytest.raises(ValueError, match="read-only"):
            each.source.lengths[0, 1] = 7


@pytest.mark.parametrize(
    ("far", "kind", "length"),
    [
        (2**64 - 1, np.uint64, 2**64 - 1),
        (2**63 - 1, np.int64, 2**63 - 1),
        (3e38, np.float32, 3 * 10**38),
    ],
)
def test_arrays_of_any_type_keep_their_numbers(far, kind, length):
    instance = Instance.from_matrix(np.array([[0, 1, far], [1, 0, 2], [far, 2, 0]], kind), [0], 3)
    assert (instance.cost(0, 2), instance.scale, instance.stated_length(0, 2)) == (3, 1, length)


@pytest.mark.parametrize("lengths", [[[0]], [[0, 1], [2, 0]], [[0, -1], [-1, 0]]])
def test_a_source_must_be_a_matrix_of_distances(lengths):
    with pytest.raises(InputError, match="distances must be"):
        Instance([[0, 1], [1, 0]], (0,), 3, source=Source(lengths))


@pytest.mark.parametrize("other", [2**0.5 + 2e-8, 2**0.5 - 2e-8, Fraction(10, 7), 1e300])
def test_integers_that_misstate_the_source_fail(other):
    instance = Instance.from_matrix(ROOTS, [0], 3)
    lengths = [row.copy() for row in ROOTS]
    lengths[0][1] = lengths[1][0] = other
    assert holds(instance)
    assert not holds(replace(instance, source=Source(lengths)))


def test_depots_from_which_an_optimum_could_be_cut_off_are_refused():
    instance = Instance.from_coordinates([(0, 0), (1e20, 0), (3, 4)], [0, 1], 3)
    with pytest.raises(InputError, match=r"under 1e\+18 integer units"):
        replace(instance, depots=(1,))


def test_rounding_that_is_not_admitted_fails():
    assert not holds(replace(Instance.from_matrix(ROOTS, [0], 3), rounded_up=False))


@st.composite
def small_matrices(draw, size):
    matrix = np.zeros((size, size), dtype=np.int64)
    for tail, head in combinations(range(size), 2):
        matrix[tail, head] = matrix[head, tail] = draw(st.integers(0, 6))
    return matrix


@given(st.integers(1, 7).flatmap(lambda size: st.tuples(*[small_matrices(size)] * 2)))
def test_only_the_closure_passes_even_with_edges_of_length_zero(matrices):
    stated, other = matrices
    true = closure(stated)
    for distances in (
        true,
        closure(np.minimum(stated, other + 2)),
        np.minimum(true, 1),
        0 * true,
        other,
    ):
        assert holds(Instance(distances, (0,), 3, stated=stated)) == np.array_equal(distances, true)


def test_twins_do_not_vouch_for_each_other():
    """Each twin's distance to the depot is its distance to the other twin, 0, plus the other's."""
    stated = [[0, 5, 5], [5, 0, 0], [5, 0, 0]]
    assert not holds(Instance([[0, 1, 1], [1, 0, 0], [1, 0, 0]], (0,), 3, stated=stated))


@pytest.mark.parametrize(
    ("low", "high", "shown"),
    [
        ("123456789012", "123456789012", "123456789012"),
        ("9223372036854775855", "9223372036854775855", "9223372036854775855"),
        ("2147483649.2446", "2147483649.2446", "2147483649.2446"),
        ("1/3", "1/3", "0.3333333"),
        ("1000000000/3", "1000000000/3", "333333333"),
        ("0", "0", "0"),
        ("1.23456749", "1.23456751", "1.23457"),
        ("19.9999999", "20", "20"),
        ("1234100", "1234400", "1.234e6"),
        ("10", "40", "10 to 40"),
    ],
)
def test_only_certain_digits_are_shown(low, high, shown):
    assert certain(Fraction(low), Fraction(high)) == shown
