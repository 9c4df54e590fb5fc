"""The function for each stage."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from fractions import Fraction
from typing import Any

from cvrpmd import stages
from cvrpmd.constants import Constants
from cvrpmd.errors import InputError
from cvrpmd.instance import Instance, Node
from cvrpmd.metric import Matrix
from cvrpmd.records import (
    Block,
    Branching,
    Candidate,
    Forest,
    LpSolution,
    Path,
    Preflow,
    Pruning,
    Sampling,
    Splitting,
    Tree,
)
from cvrpmd.run import CallName
from cvrpmd.solution import Solution
from cvrpmd.stages.tsp import christofides

OwnAlgorithm = Callable[[Instance], Solution]


def default_lp(instance: Instance, **options: Any) -> LpSolution:
    """Column generation, imported late so that checking a saved run loads no solver."""
    from cvrpmd.lp import solve_lp

    return solve_lp(instance, **options)


@dataclass(frozen=True)
class Stages:
    """The function for each stage. Name the ones to replace: ``Stages(pruning=my_prune)``.

    ``algorithm`` is a user's whole algorithm, which takes the place of all stages.
    """

    lp: Callable[[Instance], LpSolution] = default_lp
    branchings: Callable[[Preflow], Sequence[Branching]] = stages.decompose
    paths: Callable[[Instance, Sequence[Candidate], Sequence[Fraction]], Sampling] = (
        stages.sample_paths
    )
    forest: Callable[[Instance, frozenset[Node]], Forest] = stages.cheapest_forest
    pruning: Callable[[Instance, Constants, Forest], Pruning] = stages.prune
    splitting: Callable[[Instance, Constants, Sequence[Path], Sequence[Tree]], Splitting] = (
        stages.split
    )
    tsp: Callable[[Matrix], Sequence[int]] = christofides
    preflow: Callable[[Instance, Constants, Block], Preflow] = stages.block_preflow
    algorithm: OwnAlgorithm | None = None

    def __post_init__(self) -> None:
        for name in self.replaced():
            if not callable(function := getattr(self, name)):
                raise InputError(f"the stage {name} must be a function, not {function!r:.60}")

    def replaced(self) -> tuple[CallName, ...]:
        """The names of the stages that are not ours."""
        return tuple(
            part.name  # type: ignore[misc]
            for part in fields(self)
            if getattr(self, part.name) is not part.default
        )


OURS = Stages()
