"""Every outcome of the sampling, and the ratios that a search tries to push up."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import product
from math import prod

from cvrpmd.algorithms.pipeline import OURS, Stages, complete
from cvrpmd.claims.evidence import Evidence
from cvrpmd.run import Run

RATIOS = ("E[cost]/opt", "E[Φ]/opt", "opt/opt_LP")
MOST_COINS = 8


def outcomes(run: Run, stages: Stages = OURS) -> Iterator[tuple[Fraction, Run]]:
    """Each way the run's coins can fall, with its probability. There are 2 to the power of them."""
    weights = [candidate.branching.weight for candidate in run.candidates or ()]
    case = Run(run.instance, run.constants, start="paths", lp=run.lp, branchings=run.branchings)
    for taken in product((True, False), repeat=len(weights)):
        coins = list(zip(weights, taken, strict=True))
        if chance := prod(
            (weight if take else 1 - weight for weight, take in coins), start=Fraction(1)
        ):
            draws = tuple(Fraction(0) if take else weight for weight, take in coins)
            yield chance, complete(replace(case, draws=draws), stages)


def ratios(run: Run, stages: Stages = OURS, *, enumerated: bool = True) -> dict[str, Fraction]:
    """The members of ``RATIOS``, exactly, for a sound run with an optimal LP and an optimum.

    The true expected cost takes all outcomes, so it is left out above ``MOST_COINS`` coins.
    """
    if not (run.lp and run.lp.optimal and run.lp.value and run.optimum):
        return {}
    optimum = run.optimum.cost
    found = {
        "opt/opt_LP": optimum / run.lp.value,
        "E[Φ]/opt": Evidence(run).expected_total / optimum,
    }
    if enumerated and len(run.candidates or ()) <= MOST_COINS:
        costs = [(chance, outcome.solution) for chance, outcome in outcomes(run, stages)]
        if all(tours for _, tours in costs):
            mean = sum((chance * tours.cost for chance, tours in costs if tours), Fraction(0))
            found["E[cost]/opt"] = mean / optimum
    return found
