"""Every claim on a fixed corpus of cases from each family.

The cases are drawn once for a process, which makes this the quick way to judge a mutant.
"""

import pytest

from cvrpmd.search.families import FAMILIES
from cvrpmd.testing import assert_holds
from tests.corpus import corpus


@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.name)
def test_every_claim_holds_on_the_corpus(family):
    for case in corpus(family):
        assert_holds(case)
