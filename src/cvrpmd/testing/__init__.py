"""Hypothesis strategies, stage contracts and the search for counterexamples."""

from cvrpmd.search.campaign import Findings, falsify
from cvrpmd.testing import strategies
from cvrpmd.testing.contracts import assert_holds, check_stage, load_case

__all__ = ["Findings", "assert_holds", "check_stage", "falsify", "load_case", "strategies"]
