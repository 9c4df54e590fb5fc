"""One run of an algorithm: its input, each stage's record and its tours."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal, TypeAlias, get_args

from frozendict import frozendict

from cvrpmd.constants import PAPER, Constants
from cvrpmd.errors import InputError
from cvrpmd.instance import Instance
from cvrpmd.records import (
    AlgorithmRecord,
    Branching,
    Candidate,
    Coins,
    Forest,
    LpSolution,
    Preflow,
    Pruning,
    Sampling,
    Splitting,
    TourSplitting,
    TreeSplitting,
)
from cvrpmd.solution import Solution

StageName: TypeAlias = Literal[
    "lp", "preflow", "branchings", "paths", "forest", "pruning", "splitting", "tsp"
]
CallName: TypeAlias = Literal[StageName, "algorithm"]
"""What a user's function may stand in for: a stage, or the whole algorithm."""

STAGES: tuple[StageName, ...] = get_args(StageName)

Ending: TypeAlias = Literal["raised", "hung", "slow", "died"]
"""How a call failed to return. A function ``"hung"`` if it took too long on a small case, which is
its fault. It was ``"slow"`` if it took too long on another case, or too much memory. That decides
nothing, and neither does it if its process ``"died"``.
"""

POLISHED = "polished"
GIVEN = "given"
"""The name, among a run's solutions, of one that another solver made."""


def require_stage(name: str) -> None:
    """Raise an ``InputError`` that lists the stages, unless ``name`` is one."""
    if name not in STAGES:
        raise InputError(f"there is no stage {name!r}; the stages are {', '.join(STAGES)}")


@dataclass(frozen=True)
class Fault:
    """A stage raised, or returned something that is not its record. ``given`` quotes its input."""

    stage: CallName
    message: str
    given: str = ""
    ending: Ending = field(default="raised", metadata={"since": 4})


@dataclass(frozen=True, repr=False)
class Run:
    """What the claims judge, and what a saved run holds. A record not made is ``None``.

    Attributes:
        algorithm: The name of one of ours, or ``MODULE:FUNCTION`` for a user's own. That is a
            label, and is never imported.
        start: The first stage that ran. A test case starts later than ``"lp"``: the records
            before it are its input, and are not judged.
        replaced: The stages that were a user's own functions.
        preflows: What is decomposed for each block of ``lp``, in order. The paper's is γ·x.
        branchings: The decomposition of each preflow.
        draws: A number in [0, 1) for each candidate, which is sampled if its weight is larger.
        solutions: The tours of each algorithm that ran, by its name. ``"polished"`` is present
            if polishing was asked for, and ``"given"`` is another solver's, which is judged but
            is never the answer.
        solution: The answer: the cheapest of ``solutions`` in the source's own distances.
        bound: A proven lower bound on the optimum, in the instance's integer units.
        optimum: An optimal solution in the metric, on tiny instances.
        records: Those of the algorithms that have no field here. See :meth:`record`.
        ratio: A factor over the optimum that the user claims for the algorithm's tours.
        coins: How a replaced ``paths`` stage samples.
        changed_input: The user's functions that changed what they were given.
        own_claims: The ids of the user's claims that the run was judged by.
    """

    instance: Instance
    constants: Constants = PAPER
    algorithm: str = "lp-rounding"
    seed: int = 0
    start: StageName = "lp"
    replaced: tuple[CallName, ...] = ()
    lp: LpSolution | None = None
    preflows: tuple[Preflow, ...] | None = None
    branchings: tuple[tuple[Branching, ...], ...] | None = None
    draws: tuple[Fraction, ...] | None = None
    sampling: Sampling | None = None
    forest: Forest | None = None
    pruning: Pruning | None = None
    splitting: Splitting | None = None
    tree_splitting: TreeSplitting | None = None
    tour_splitting: TourSplitting | None = None
    solutions: Mapping[str, Solution] = field(default_factory=frozendict)
    solution: Solution | None = None
    bound: Fraction | None = None
    optimum: Solution | None = None
    fault: Fault | None = None
    ratio: Fraction | None = field(default=None, metadata={"since": 2})
    coins: Coins | None = field(default=None, metadata={"since": 2})
    changed_input: tuple[CallName, ...] = field(default=(), metadata={"since": 2})
    own_claims: tuple[str, ...] = field(default=(), metadata={"since": 2})
    records: tuple[AlgorithmRecord, ...] = field(default=(), metadata={"since": 2})

    def record(self, name: str) -> Any:
        """The record of this name, from its own field or else from ``records``, or ``None``."""
        listed = (record for record in self.records if record.name == name)
        return getattr(self, name) if hasattr(self, name) else next(listed, None)

    @property
    def candidates(self) -> tuple[Candidate, ...] | None:
        """Every branching of every block, in order, but for those without weight."""
        if self.lp is None or self.branchings is None:
            return None
        return tuple(
            Candidate(branching, block.farthest)
            for block, decomposition in zip(self.lp.blocks, self.branchings, strict=True)
            for branching in decomposition
            if branching.weight
        )

    @property
    def by_own_algorithm(self) -> bool:
        """Whether the algorithm is a user's function."""
        return ":" in self.algorithm

    @property
    def by_matching(self) -> bool:
        """Whether the capacity is so small that a matching replaces each of our algorithms."""
        small = self.instance.capacity <= 2 and self.instance.demands is None
        return small and self.start == "lp" and not self.by_own_algorithm

    @property
    def answers(self) -> dict[str, Solution]:
        """The solutions that the algorithm itself made: neither polished nor given."""
        return {name: s for name, s in self.solutions.items() if name not in (POLISHED, GIVEN)}

    def starts_by(self, stage: StageName) -> bool:
        """Whether ``stage`` comes no earlier than the first one that ran."""
        return STAGES.index(self.start) <= STAGES.index(stage)

    def __repr__(self) -> str:
        return (
            f"<Run of {self.algorithm} from stage {self.start}: {len(self.instance.clients)} "
            f"clients, k = {self.instance.capacity}, constants {self.constants.name}>"
        )
