"""Every outcome of the sampling, and the ratios that a search tries to push up."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache

from cvrpmd import stages
from cvrpmd.algorithms.catalogue import algorithm_of
from cvrpmd.algorithms.definition import Algorithm
from cvrpmd.claims.evidence import Evidence
from cvrpmd.claims.facts.optimum_bounds import cheapest_known
from cvrpmd.instance import Node
from cvrpmd.records import Path, Pruning
from cvrpmd.run import Run
from cvrpmd.stages.paths import without_repeats

EXPECTED_COST, EXPECTED_BOUND, INTEGRALITY_GAP = "E[cost]/opt", "E[Φ]/opt", "opt/opt_LP"
COST_OF = "cost/opt of "
MOST_COINS = 8


def ratio_names(algorithm: Algorithm) -> tuple[str, ...]:
    """The ratios that are worth raising on runs of this algorithm."""
    if algorithm.is_random and not algorithm.only_chooses:
        return EXPECTED_COST, INTEGRALITY_GAP, EXPECTED_BOUND
    return (COST_OF + algorithm.name,)


def outcomes(run: Run) -> Iterator[tuple[Fraction, list[int]]]:
    """Each set of candidates that may be sampled, with its probability: up to 2 to their number."""
    found = [(Fraction(1), list[int]())]
    for index, candidate in enumerate(run.candidates or ()):
        weight = candidate.branching.weight
        taken = [(chance * weight, [*sampled, index]) for chance, sampled in found]
        found = taken + [(chance * (1 - weight), sampled) for chance, sampled in found]
    return ((chance, sampled) for chance, sampled in found if chance)


def mean_cost(run: Run) -> Fraction:
    """The expected cost of our own stages on the run's branchings, over all outcomes."""
    instance, constants = run.instance, run.constants
    whole = [stages.branching_path(instance, candidate) for candidate in run.candidates or ()]

    @cache
    def pruned(uncovered: frozenset[Node]) -> Pruning:
        return stages.prune(instance, constants, stages.cheapest_forest(instance, uncovered))

    @cache
    def cost(paths: tuple[Path, ...], uncovered: frozenset[Node]) -> int:
        pruning = pruned(uncovered)
        splitting = stages.split(instance, constants, paths, pruning.leftover)
        return sum(tour.cost for tour in (*(step.tour for step in pruning.steps), *splitting.tours))

    return sum(
        (
            chance * cost(*without_repeats(instance, [whole[index] for index in sampled]))
            for chance, sampled in outcomes(run)
        ),
        Fraction(0),
    )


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
            found[EXPECTED_COST] = mean_cost(run) / known.cost
    return found
