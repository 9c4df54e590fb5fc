"""§2.1: sample branchings independently, turn them into paths, and remove repeated clients."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from random import Random

from cvrpmd.instance import Instance, Node
from cvrpmd.records import Candidate, Path, Sampling
from cvrpmd.stages.trees import branch_last, children_of, preorder, way_down


def draw(candidates: Sequence[Candidate], seed: int) -> tuple[Fraction, ...]:
    """Independent uniform numbers in [0, 1), one for each candidate.

    A draw picks one of the steps of one over its candidate's denominator, so that it is below the
    weight μ with probability exactly μ. Another 64 bits place it within that step, for stages that
    compare it with something else.
    """
    coarse, fine = Random(seed), Random(f"fine {seed}")
    grids = (candidate.branching.weight.denominator for candidate in candidates)
    return tuple(
        Fraction(coarse.randrange(grid) << 64 | fine.getrandbits(64), grid << 64) for grid in grids
    )


def sample_paths(
    instance: Instance, candidates: Sequence[Candidate], draws: Sequence[Fraction]
) -> Sampling:
    """Disjoint paths that cover just the clients of the branchings heavier than their draws."""
    sampled = (
        index
        for index, (candidate, number) in enumerate(zip(candidates, draws, strict=True))
        if number < candidate.branching.weight
    )
    return paths_of(instance, candidates, sampled)


def paths_of(
    instance: Instance, candidates: Sequence[Candidate], sampled: Iterable[int]
) -> Sampling:
    """The record for the candidates at these indices. A repeated client stays on the first."""
    candidate_paths = tuple(branching_path(instance, candidate) for candidate in candidates)
    indices = tuple(sorted(sampled))
    paths, uncovered = without_repeats(instance, [candidate_paths[index] for index in indices])
    return Sampling(paths, uncovered, candidate_paths, indices)


def without_repeats(
    instance: Instance, paths: Iterable[Path]
) -> tuple[tuple[Path, ...], frozenset[Node]]:
    """The paths with each client on the first that has it, and the clients that are on none."""
    uncovered, kept = set(instance.clients), []
    for whole in paths:
        if fresh := [client for client in whole.clients if client in uncovered]:
            kept.append(Path.through(instance, whole.depot, fresh))
            uncovered.difference_update(fresh)
    return tuple(kept), frozenset(uncovered)


def branching_path(instance: Instance, candidate: Candidate) -> Path:
    """The path P(B) through B's clients from r to v. It costs at most 2·c(B) − c(r, v)."""
    root, parent = candidate.branching.root, candidate.branching.parent
    children = children_of(root, parent)
    if candidate.farthest in parent:  # where it is not, the claims blame the stage before
        branch_last(children, way_down(root, parent, candidate.farthest))
    stops = preorder(root, children)[1:]
    # In the paper v is a leaf. If another preflow leads on from it, the walk comes back to it.
    stops.sort(key=lambda client: client == candidate.farthest)
    return Path.through(instance, root, stops)
