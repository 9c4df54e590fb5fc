"""Under our constants, a pruning is held to what the ratio needs of it, and to no more."""

from fractions import Fraction
from functools import partial

import pytest

from cvrpmd import TIGHT, Stages, stages
from cvrpmd.records import Forest, Pruning
from cvrpmd.testing import assert_holds, check_stage
from tests.builders import hung, star


def leaving_alone(spared, instance, constants, forest):
    def is_spared(tree):
        load = Fraction(len(tree.uncovered), instance.capacity)
        return spared(constants, load, tree.cost, instance.radial_share(tree.uncovered))

    others = tuple(tree for tree in forest.trees if not is_spared(tree))
    pruned = stages.prune(instance, constants, Forest(others))
    return Pruning(pruned.steps, (*pruned.leftover, *filter(is_spared, forest.trees)))


def light(constants, load, cost, share):
    return load <= constants.alpha - 2


def paying(constants, load, cost, share):
    means = constants.alpha * cost + share / constants.beta
    return load <= 1 and (2 + load) * cost + 3 * share / 2 <= means


def a_little_heavier(constants, load, cost, share):
    return load <= constants.alpha - Fraction("1.95")


def overfull(constants, load, cost, share):
    return cost == 0


def search(spared, constants=TIGHT, **options):
    pruning = partial(leaving_alone, spared)
    check_stage("pruning", pruning, constants=constants, guarantees=True, **options)


@pytest.mark.parametrize(
    ("spared", "constants"), [(light, TIGHT), (light, TIGHT.but(alpha="2.7")), (paying, TIGHT)]
)
def test_trees_that_pay_for_their_splitting_may_be_left_alone(spared, constants):
    search(spared, constants, examples=600)


@pytest.mark.parametrize(
    ("spared", "claim"), [(a_little_heavier, "tight.leftover"), (overfull, "lemma-6.size")]
)
def test_no_other_tree_may(spared, claim):
    with pytest.raises(AssertionError, match=f"{claim} fails"):
        search(spared)


def test_leaving_a_light_tree_alone_departs_from_the_method():
    case = hung(star(2, 2, 1, stem=1000), capacity=10, remoteness={2: 100, 3: 100}, constants=TIGHT)
    own = Stages(pruning=partial(leaving_alone, light))
    assert assert_holds(case, own, guarantees=True)["tight.leftover"].status == "holds"
    with pytest.raises(AssertionError, match=r"tight\.stuck"):
        assert_holds(case, own)
