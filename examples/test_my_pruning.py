"""How a stage's whole contract is run from your own test suite."""

import pytest

from cvrpmd.testing import check_stage
from examples.my_pruning import pairs_first, single_groups_only


def test_trying_pairs_first_keeps_every_guarantee():
    check_stage("pruning", pairs_first, guarantees=True, examples=300)


def test_single_groups_are_not_enough():
    with pytest.raises(AssertionError, match=r"lemma-6\.size fails"):
        check_stage("pruning", single_groups_only, guarantees=True)
