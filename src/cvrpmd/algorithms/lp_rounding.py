"""The paper's Algorithm 1: solve the LP, sample paths, hang the rest from them, prune and split."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

from cvrpmd import stages
from cvrpmd.algorithms.definition import Algorithm, Guarantee
from cvrpmd.claims.paper import (
    branchings,
    forest,
    guarantee,
    lp,
    paths,
    preflows,
    probability,
    pruning,
    pruning_proof,
    seed,
    sharing,
    splitting,
    splitting_cost,
    total,
)
from cvrpmd.claims.scope import Part
from cvrpmd.constants import PAPER, TIGHT
from cvrpmd.drawing import records as drawn
from cvrpmd.drawing.charges import Account, Item, Meter
from cvrpmd.drawing.scenes import FAINT, Scene
from cvrpmd.records import (
    Branching,
    Candidate,
    Forest,
    LpSolution,
    Preflow,
    Pruning,
    Sampling,
    Splitting,
)
from cvrpmd.run import Run, StageName
from cvrpmd.running.bench import Bench
from cvrpmd.running.coins import observed_coins
from cvrpmd.solution import Tour
from cvrpmd.words import count

PROVED_CONSTANTS = (PAPER, TIGHT)
PARTS = (
    Part(lp, ("lp",), ("lp",), "lp", "lp"),
    Part(preflows, ("preflow",), ("preflows",), "branchings", "lp"),
    Part(branchings, ("branchings",), ("branchings",), "branchings", "branchings"),
    Part(paths, ("paths",), ("draws", "sampling"), "paths", "paths"),
    Part(forest, ("forest",), ("forest",), "forest", "forest"),
    Part(probability, since="paths", drawing="paths"),
    Part(pruning, ("pruning",), ("pruning",), "pruning", "pruning"),
    Part(pruning_proof, ("pruning",), since="pruning", drawing="pruning"),
    Part(splitting, ("splitting",), ("splitting",), "splitting", "splitting"),
    Part(sharing, ("splitting",), since="splitting", drawing="splitting"),
    Part(splitting_cost, ("splitting",), since="splitting", drawing="splitting"),
    Part(total, since="pruning"),
    Part(guarantee, since="paths"),
)
INPUTS: dict[StageName, tuple[str, ...]] = {
    "branchings": ("lp",),
    "paths": ("lp", "preflows", "branchings", "draws"),
    "forest": ("sampling",),
    "pruning": ("sampling", "forest"),
    "splitting": ("sampling", "pruning"),
}


def round_lp(
    bench: Bench, name: str, toss: Callable[[Sequence[Candidate]], tuple[Fraction, ...]]
) -> None:
    """Run each stage whose record the bench lacks. ``toss`` gives the candidates their draws."""
    instance, constants = bench.instance, bench.constants
    _decompose(bench)
    if (sampling := bench.run.sampling) is None:
        if (candidates := bench.run.candidates) is None:
            return  # a test case of bare preflows
        bench.keep(draws=bench.run.draws or toss(candidates))
        sampling = _sample(bench, candidates)
    if (pruned := bench.run.pruning) is None:
        if bench.run.forest is None:
            bench.keep(forest=bench.call("forest", Forest, instance, sampling.uncovered))
        pruned = bench.call("pruning", Pruning, instance, constants, bench.run.forest)
        bench.keep(pruning=pruned)
    arguments = instance, constants, sampling.paths, pruned.leftover
    bench.keep(splitting=bench.call("splitting", Splitting, *arguments))
    with bench.blaming("splitting"):
        bench.answer(name, tours(bench.run))


def _decompose(bench: Bench) -> None:
    _solve_lp(bench)
    if bench.run.lp is not None and bench.run.preflows is None:
        preflow = partial(bench.call, "preflow", Preflow, bench.instance, bench.constants)
        bench.keep(preflows=tuple(map(preflow, bench.run.lp.blocks)))
    if bench.run.preflows is not None and bench.run.branchings is None:
        decompose = partial(bench.call, "branchings", tuple[Branching, ...])
        bench.keep(branchings=tuple(map(decompose, bench.run.preflows)))


def _sample(bench: Bench, candidates: Sequence[Candidate]) -> Sampling:
    draws = bench.run.draws or ()
    sampling = bench.call("paths", Sampling, bench.instance, candidates, draws)
    if "paths" in bench.run.replaced and bench.run.coins is None:

        def sampled(trial_draws: Sequence[Any]) -> tuple[int, ...]:
            record = bench.probe("paths", candidates, tuple(trial_draws))
            return tuple(sorted(map(int, record.sampled)))

        weights = [candidate.branching.weight for candidate in candidates]
        with bench.blaming("paths"):
            bench.keep(coins=observed_coins(sampled, weights, draws, sampling.sampled))
    bench.keep(sampling=sampling)
    return sampling


def tours(run: Run) -> list[Tour]:
    """The pruned tours, and then the split ones."""
    pruned = [step.tour for step in run.pruning.steps] if run.pruning else []
    return [*pruned, *(run.splitting.tours if run.splitting else ())]


def ratio_of(run: Run) -> Guarantee | None:
    """The constants' ratio, grown by the LP's gap if that was not closed."""
    if run.sampling is None or run.lp is None or run.constants not in PROVED_CONSTANTS:
        return None
    if run.lp.value == run.bound:
        return Guarantee(run.constants.ratio, in_expectation=True)
    if not run.bound:
        return None
    grounds = f"from the ratio {float(run.constants.ratio)} and the LP's gap"
    return Guarantee(run.constants.ratio * run.lp.value / run.bound, grounds, in_expectation=True)


def account(run: Run, meter: Meter) -> Account | None:
    """The total of §2.6."""
    if not (run.sampling and run.pruning and run.splitting):
        return None
    alpha, beta, sampled = run.constants.alpha, run.constants.beta, run.sampling.paths
    # A test case that starts at splitting is given the leftover trees, and no forest.
    whole = run.forest if run.start != "splitting" else None
    trees = whole.trees if whole else run.pruning.leftover
    pruned = [step.tour for step in run.pruning.steps if whole]
    covered = meter.share([client for path in sampled for client in path.clients])
    uncovered = meter.share([client for tree in trees for client in tree.uncovered])
    return Account(
        "Algorithm 1",
        (
            Item("pruning", "tours cut from the forest", meter.tours(pruned)),
            Item("splitting", "tours split from the paths", meter.tours(run.splitting.tours)),
        ),
        (
            Item("2·c(paths)", "the sampled paths, there and back", 2 * meter.paths(sampled)),
            Item("α·c(F)", "the forest's edges", alpha * meter.trees(trees)),
            Item("ℓ(covered)", "radial share of the clients on paths", covered),
            Item("ℓ(U)/β", "radial share of the uncovered clients", uncovered / beta),
        ),
    )


def scenes(run: Run) -> dict[str, Scene]:
    """A drawing of each stage that left its record."""
    found = {}
    if run.lp:
        found["lp"] = drawn.lp_scene(run.lp)
    elif run.preflows is not None:
        arcs = [arc for preflow in run.preflows for arc in preflow.flow]
        trees = [tree for family in run.branchings or () for tree in family]
        found["branchings"] = drawn.branchings_scene(arcs, trees)
    if run.sampling:
        found["paths"] = drawn.sampling_scene(run.sampling)
    if run.forest:
        behind = drawn.path_lines(run.sampling.paths if run.sampling else (), "path", FAINT)
        found["forest"] = drawn.forest_scene(run.forest, behind)
    leftover = run.pruning.leftover if run.pruning else ()
    if run.pruning:
        whole = run.forest.trees if run.forest else ()
        found["pruning"] = drawn.pruning_scene(whole, run.pruning.steps, leftover)
    if run.splitting:
        title = "Trunks and split points"
        found["splitting"] = drawn.splitting_scene(title, run.splitting, leftover)
    return found


def remarks(run: Run) -> Iterator[tuple[str, str]]:
    """What each stage did."""
    if run.sampling and run.pruning and run.splitting:
        steps, missed = run.pruning.steps, len(run.sampling.uncovered)
        paired = sum(bool(step.partner) for step in steps)
        sentences = (
            f"sampling gives {count(len(run.sampling.paths), 'path')} and misses "
            f"{count(missed, 'client')}",
            f"pruning cuts {count(len(steps), 'tour')} ({paired} from two groups) and leaves "
            f"{count(len(run.pruning.leftover), 'tree')}",
            f"splitting makes {count(len(run.splitting.tours), 'tour')}",
        )
        yield "stages", "; ".join(sentences)


def _run(bench: Bench) -> None:
    round_lp(bench, ALGORITHM.name, lambda candidates: stages.draw(candidates, bench.run.seed))


def _solve_lp(bench: Bench) -> None:
    if bench.run.start == "lp" and bench.run.lp is None:
        bench.keep(lp=bench.call("lp", LpSolution, bench.instance))
    if bench.run.lp is not None:
        bench.bound = max(bench.bound, bench.run.lp.lower_bound)


LP_BOUND = Algorithm("lp-bound", _solve_lp, parts=PARTS[:1], has_answer=False)
"""Pruning and splitting count clients, so with unequal demands only the LP carries over."""

ALGORITHM = Algorithm(
    "lp-rounding",
    _run,
    parts=(*PARTS, Part(seed, since="branchings", drawing="paths")),
    tours=tours,
    guarantee=ratio_of,
    account=account,
    scenes=scenes,
    remarks=remarks,
    inputs=INPUTS,
    pressed=(
        *("lemma-6.share", "tight.leftover", "lemma-8", "lemma-7", "corollary-1", "lemma-7.tree"),
        *("claim-1.share", "lemma-6.size", "case-1", "case-2", "tight.two-groups", "lemma-4"),
        *("claim-3", "theorem-1.lp", "total", "lemma-5", "lemma-3", "pruning.charge"),
    ),
    with_demands=LP_BOUND,
    is_random=True,
    has_constants=True,
)
