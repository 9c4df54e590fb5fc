"""Every outcome of the sampling, and the ratios that a search tries to push up."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import product
from math import prod

from cvrpmd.algorithms.catalogue import algorithm_of
from cvrpmd.algorithms.definition import Algorithm
from cvrpmd.algorithms.pipeline import complete
from cvrpmd.claims.evidence import Evidence
from cvrpmd.claims.facts.optimum_bounds import cheapest_known
from cvrpmd.run import Run
from cvrpmd.running.functions import OURS, Stages

EXPECTED_COST, EXPECTED_BOUND, INTEGRALITY_GAP = "E[cost]/opt", "E[Φ]/opt", "opt/opt_LP"
COST_OF = "cost/opt of "
MOST_COINS = 8


def ratio_names(algorithm: Algorithm) -> tuple[str, ...]:
    """The ratios that are worth raising on runs of this algorithm."""
    if algorithm.is_random and not algorithm.only_chooses:
        return EXPECTED_COST, INTEGRALITY_GAP, EXPECTED_BOUND
    return (COST_OF + algorithm.name,)


def outcomes(run: Run, stages: Stages = OURS) -> Iterator[tuple[Fraction, Run]]:
    """Each way the run's coins can fall, with its probability. There are 2 to the power of them."""
    weights = [candidate.branching.weight for candidate in run.candidates or ()]
    given = {"lp": run.lp, "preflows": run.preflows, "branchings": run.branchings}
    case = Run(run.instance, run.constants, start="paths", **given)  # type: ignore[arg-type]
    for taken in product((True, False), repeat=len(weights)):
        coins = list(zip(weights, taken, strict=True))
        if chance := prod(
            (weight if take else 1 - weight for weight, take in coins), start=Fraction(1)
        ):
            draws = tuple(Fraction(0) if take else weight for weight, take in coins)
            yield chance, complete(replace(case, draws=draws), stages)


def ratios(run: Run, *, enumerated: bool = True) -> dict[str, Fraction]:
    """The ratios of a sound run on a whole instance, exactly.

    Without an optimum, the cheapest tours at hand stand in for it, and the true ratio can only be
    higher. The true expected cost takes all outcomes, so it is left out above ``MOST_COINS``
    coins, and for a user's rounding stages, whose randomness need not lie in the coins alone.
    """
    known, algorithm = cheapest_known(run), algorithm_of(run)
    if run.start != "lp" or run.by_matching or not (known and known.cost and run.answers):
        return {}
    found = {}
    if (name := COST_OF + algorithm.name) in ratio_names(algorithm):
        name += " with demands" * (run.instance.demands is not None)
        found[name] = Fraction(min(tours.cost for tours in run.answers.values()), known.cost)
    evidence = Evidence(run)
    if run.lp and run.lp.optimal and run.optimum and run.sampling:
        found[INTEGRALITY_GAP] = known.cost / run.lp.value
        if evidence.law != "unknown":
            found[EXPECTED_BOUND] = evidence.expected_total / known.cost
        ours = {*run.replaced} <= {"lp", "preflow", "branchings", "tsp"}
        if enumerated and ours and len(run.candidates or ()) <= MOST_COINS:
            costs = [(chance, outcome.solution) for chance, outcome in outcomes(run)]
            if all(tours for _, tours in costs):
                mean = sum((chance * tours.cost for chance, tours in costs if tours), Fraction(0))
                found[EXPECTED_COST] = mean / known.cost
    return found
