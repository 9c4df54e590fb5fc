"""What a user's tests import: contracts, the search, test cases and Hypothesis strategies."""

from cvrpmd.search.campaign import falsify
from cvrpmd.search.counter_models import find_instances
from cvrpmd.search.results import Findings
from cvrpmd.search.sizes import Sizes
from cvrpmd.testing import strategies
from cvrpmd.testing.cases import load_case, places
from cvrpmd.testing.contracts import assert_holds, check_algorithm, check_claim, check_stage

__all__ = [
    "Findings",
    "Sizes",
    "assert_holds",
    "check_algorithm",
    "check_claim",
    "check_stage",
    "falsify",
    "find_instances",
    "load_case",
    "places",
    "strategies",
]
