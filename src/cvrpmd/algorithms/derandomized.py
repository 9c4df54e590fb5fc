"""Fixing the coins by conditional expectations. Ours: not in the paper, and not peer reviewed.

Every outcome costs at most Φ = 2·Σ c(sampled P(B)) + α·c(F) + lb + (1/β − 1)·ℓ(U). The last two
random terms are sums of penalties, each due if no sampled branching meets a certain set of clients.
So E[Φ] is exact and linear in each coin, and one of a coin's two sides does not raise it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from math import floor, prod

from cvrpmd.algorithms import lp_rounding
from cvrpmd.algorithms.definition import Guarantee
from cvrpmd.claims.others import derandomized as claims
from cvrpmd.claims.scope import Part
from cvrpmd.constants import Constants
from cvrpmd.instance import Instance, Node
from cvrpmd.records import Candidate, Path, Sampling
from cvrpmd.run import Run
from cvrpmd.running.bench import Bench
from cvrpmd.stages import cheapest_forest


def fix_draws(
    instance: Instance, constants: Constants, candidates: Sequence[Candidate], paths: Sequence[Path]
) -> tuple[Fraction, ...]:
    """Draws whose outcome has Φ ≤ E[Φ]. ``paths`` holds each candidate's path P(B)."""
    weights = [candidate.branching.weight for candidate in candidates]
    coins_at: dict[Node, set[int]] = {client: set() for client in instance.clients}
    for coin, candidate in enumerate(candidates):
        for client in candidate.branching.parent:
            coins_at[client].add(coin)

    expected: dict[int, Fraction] = {}  # each penalty that may still fall due, times its chance
    affected: list[list[int]] = [[] for _ in candidates]
    for index, (clients, penalty) in enumerate(_penalties(instance, constants)):
        coins = set().union(*(coins_at[client] for client in clients))
        missing = [1 - weights[coin] for coin in coins]
        expected[index] = penalty * Fraction(
            prod(miss.numerator for miss in missing), prod(miss.denominator for miss in missing)
        )
        for coin in coins:
            affected[coin].append(index)

    draws = []
    for weight, path, indices in zip(weights, paths, affected, strict=True):
        live = [index for index in indices if index in expected]
        # Without this branching its penalties are likelier by the factor 1/(1 − μ).
        if _reach([expected[index] for index in live], 2 * path.cost * (1 - weight)):
            draws.append(Fraction(0))
            for index in live:
                del expected[index]
        else:
            draws.append(weight)
            for index in live:
                expected[index] /= 1 - weight
    return tuple(draws)


def _reach(terms: list[Fraction], goal: Fraction) -> bool:
    """Whether ``sum(terms) >= goal``. Whole parts mostly settle it, sparing a huge denominator."""
    whole = sum(map(floor, terms))
    return whole >= goal or (whole + len(terms) > goal and sum(terms) >= goal)


def _penalties(instance: Instance, constants: Constants) -> Iterator[tuple[list[Node], Fraction]]:
    """Sets of clients, each with what Φ gains if all of it stays uncovered.

    The forest pays for each of Kruskal's clusters without a root, for as long as it lives.
    """
    for client in instance.clients:
        yield [client], (1 / constants.beta - 1) * instance.radial_share([client])
    trees = cheapest_forest(instance, frozenset(instance.clients)).trees
    edges = sorted((instance.cost(*edge), edge) for tree in trees for edge in tree.parent.items())
    cluster = {client: ([client], 0) for client in instance.clients}  # members, and birth
    for length, ends in edges:
        dying = [cluster[end] for end in ends if end in cluster]
        for members, birth in dying:
            if birth < length:
                yield members, constants.alpha * (length - birth)
        joined = [member for members, _ in dying for member in members]
        for member in joined:
            if len(dying) == 2:
                cluster[member] = joined, length
            else:
                del cluster[member]


def _run(bench: Bench) -> None:
    def toss(candidates: Sequence[Candidate]) -> tuple[Fraction, ...]:
        zeros = (Fraction(0),) * len(candidates)
        paths = bench.call("paths", Sampling, bench.instance, candidates, zeros).candidate_paths
        with bench.blaming("paths"):
            return fix_draws(bench.instance, bench.constants, candidates, paths)

    bench.keep(draws=None, sampling=None, forest=None, pruning=None, splitting=None)
    lp_rounding.round_lp(bench, ALGORITHM.name, toss)


def _guarantee(run: Run) -> Guarantee | None:
    expected = lp_rounding.ratio_of(run)
    return expected._replace(in_expectation=False) if expected else None


ALGORITHM = replace(
    lp_rounding.ALGORITHM,
    name="derandomized",
    run=_run,
    parts=(
        *lp_rounding.PARTS,
        Part(
            claims,
            since="paths",
            drawing="paths",
            says={"derandomized.choice": "The fixed coins do no worse than chance"},
        ),
    ),
    guarantee=_guarantee,
    inputs={start: lp_rounding.INPUTS[start] for start in ("branchings", "paths")},
    pressed=("derandomized.cost",),
    is_ours=True,
    is_random=False,
)
