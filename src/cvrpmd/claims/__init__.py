"""Claims, as exact comparisons on the records of a run, and the words to write one in.

A claim never calls the code that it judges. It recomputes what it needs by its own means.
"""

from typing import TYPE_CHECKING

from cvrpmd.claims.facts.graphs import connectivity_from, path_cost, tour_cost
from cvrpmd.claims.language import (
    Checks,
    Claim,
    SkipError,
    at_most,
    claim,
    costs_at_most,
    costs_exactly,
    equal,
)
from cvrpmd.rationals import exp_minus

if TYPE_CHECKING:
    from cvrpmd.judging import CLAIMS, judge, select
else:

    def __getattr__(name: str) -> object:
        """The judge has its public home here. It lists the algorithms, so it loads after them."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(__import__("cvrpmd.judging", fromlist=[name]), name)


__all__ = [
    "CLAIMS",
    "Checks",
    "Claim",
    "SkipError",
    "at_most",
    "claim",
    "connectivity_from",
    "costs_at_most",
    "costs_exactly",
    "equal",
    "exp_minus",
    "judge",
    "path_cost",
    "select",
    "tour_cost",
]
