"""Wrong steps of the algorithms that have no stage for them, each with the claims that catch it."""

from dataclasses import dataclass

from cvrpmd import Run, Stages
from cvrpmd.algorithms import ascending_paths, matching, tree_splitting
from cvrpmd.claims import judge
from cvrpmd.search.cases import wide
from cvrpmd.search.cases.dice import Dice
from cvrpmd.search.families import NOWHERE
from cvrpmd.search.sizes import Sizes
from cvrpmd.search.trial import trial
from cvrpmd.stages import assignment, optimal_split
from tests.wrong_variants import edited_code


@dataclass(frozen=True)
class WrongStep:
    name: str
    target: object
    old: str
    new: str
    caught_by: tuple[str, ...]
    algorithm: str = "ascending-paths"
    demands: bool = False


def caught(step):
    """The ids of the step's claims that fail on some of a seeded row of cases."""
    build = wide.with_demands if step.demands else wide.planted
    found = set()
    code = edited_code(step.target, step.old, step.new)
    for seed in range(400):
        case = build(Dice(str(seed), Sizes(clients=40)), None).case(
            Run(NOWHERE, algorithm=step.algorithm)
        )
        right, step.target.__code__ = step.target.__code__, code
        try:
            run = trial(case, Stages(), only=()).run
        finally:
            step.target.__code__ = right
        found |= {result.id for result in judge(run, step.caught_by).failures if result.closest}
        if found >= set(step.caught_by):
            break
    return found


def step(name, target, old, new, *caught_by, **options):
    return WrongStep(name, target, old, new, caught_by, **options)


WRONG_STEPS = [
    step(
        "clients ordered by position, not by height",
        ascending_paths.by_height,
        ", key=instance.depot_distance",
        "",
        "ascending.record",
    ),
    step(
        "each client priced at its distance from the depots",
        ascending_paths.prices,
        "= instance.cost(*edge), upper",
        "= instance.depot_distance(order[lower]), upper",
        "ascending.prices",
        "ascending.runs",
        "ascending.halves",
    ),
    step(
        "prices a third of what they are",
        ascending_paths.prices,
        "= instance.cost(*edge), upper",
        "= instance.cost(*edge) // 3, upper",
        "ascending.forest",
    ),
    step(
        "a greedy assignment",
        assignment.assign_triangle,
        "if so_far >= total:",
        "if so_far >= total or not free.size:",
        "ascending.least",
    ),
    step(
        "every client on a path of its own",
        assignment.assign_triangle,
        "if so_far >= total:",
        "if True:",
        "ascending.value",
    ),
    step(
        "each tree's clients put first on their path",
        ascending_paths.walks,
        "[node for u in path.clients for node in (u, *around.get(u, ()))]",
        "[*(node for u in path.clients for node in around.get(u, ())), *path.clients]",
        "ascending.walks",
    ),
    step(
        "a tour for each client",
        optimal_split.split_optimally,
        "bisect_left(loads, loads[last + 1] - instance.capacity)",
        "last",
        "ascending.split",
        "ascending.cost",
    ),
    step(
        "stretches counted in clients, not in demand",
        optimal_split.split_optimally,
        "bisect_left(loads, loads[last + 1] - instance.capacity)",
        "max(0, last + 1 - instance.capacity)",
        "tours.feasible",
        algorithm="tour-splitting",
        demands=True,
    ),
    step(
        "with demands, a tour for each client",
        optimal_split.split_optimally,
        "bisect_left(loads, loads[last + 1] - instance.capacity)",
        "last",
        "tour-splitting.cost",
        "tour-splitting.ratio",
        algorithm="tour-splitting",
        demands=True,
    ),
    step(
        "bundles cut before they are half full",
        tree_splitting._over_half,
        "if 2 * load > capacity",
        "if load",
        "tree-splitting.group",
        algorithm="tree-splitting",
        demands=True,
    ),
    step(
        "a hub's own demand forgotten",
        tree_splitting._split_loaded_trees,
        "instance.demand(hub)",
        "0",
        "tours.feasible",
        algorithm="tree-splitting",
        demands=True,
    ),
    step(
        "big clients never paired",
        matching.solve_by_matching,
        "> instance.capacity",
        "> 0",
        "ascending.big",
        demands=True,
    ),
    step(
        "big clients paired whatever their demands",
        matching.solve_by_matching,
        "> instance.capacity",
        "> 2 * instance.capacity",
        "ascending.record",
        demands=True,
    ),
]
