"""The search finds nothing against the far clients' stage, and refutes a careless version."""

from functools import partial

import pytest

from cvrpmd.testing import Sizes, check_stage
from examples import far_clients

check = partial(
    check_stage,
    "preflow",
    constants=far_clients.CONSTANTS,
    claims=far_clients,
    sizes=Sizes(clients=40),
)


def test_its_lemmas_and_its_ratio_hold():
    check(far_clients.preflow, examples=200)


def test_a_way_back_that_is_not_split_off_properly_is_refuted():
    with pytest.raises(AssertionError, match=r"far\.reached|lemma-4\.client fails"):
        check(far_clients.careless_preflow)


def test_it_is_a_real_change_so_the_papers_lemma_3_is_false_of_it():
    with pytest.raises(AssertionError, match=r"lemma-3 fails"):
        check(far_clients.preflow, claims=(), guarantees=True)
