"""What there is to judge in a run: groups of claims, and the records that they read."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from types import ModuleType
from typing import TYPE_CHECKING, NamedTuple

from cvrpmd.claims.language import Claim
from cvrpmd.run import CallName, Run, StageName
from cvrpmd.solution import Tour

if TYPE_CHECKING:
    from cvrpmd.claims.evidence import Evidence


@dataclass(frozen=True, eq=False)
class Part:
    """The claims of one module, and what they are about.

    Attributes:
        stages: The stages whose work they judge.
        records: The fields of the run that they judge.
        since: They concern a test case only if it starts no later than this stage.
        drawing: The drawing on which a failure is best seen.
        says: For each claim that is to have a row in a short report, its gist in plain words.
    """

    module: ModuleType
    stages: tuple[CallName, ...] = ()
    records: tuple[str, ...] = ()
    since: StageName = "lp"
    drawing: str = "tours"
    says: Mapping[str, str] = field(default_factory=dict)
    claims: tuple[Claim, ...] = field(init=False)

    def __post_init__(self) -> None:
        stated = (
            value
            for value in vars(self.module).values()
            if isinstance(value, Claim) and value.check.__module__ == self.module.__name__
        )
        object.__setattr__(self, "claims", tuple(stated))


class OwnBound(NamedTuple):
    """A lower bound on the optimum that an algorithm proves by its own means.

    Attributes:
        value: The bound, worked out from the records.
        proofs: The ids of the claims that it rests on.
    """

    words: str
    value: Callable[[Evidence], Fraction]
    proofs: tuple[str, ...]


@dataclass(frozen=True)
class Scope:
    """All that concerns one run.

    Attributes:
        made: The fields of the run that its stages must fill.
        given: Those that a test case may bring as its input.
        answers: The solutions that are due, by name, with how to read each from the records.
        extras: The names of further solutions that its claims judge if they are there.
        startable: Whether the algorithm can start at the run's first stage at all.
    """

    parts: tuple[Part, ...] = ()
    made: frozenset[str] = frozenset()
    given: frozenset[str] = frozenset()
    answers: Mapping[str, Callable[[Run], Sequence[Tour]] | None] = field(default_factory=dict)
    extras: tuple[str, ...] = ()
    bounds: tuple[OwnBound, ...] = ()
    startable: bool = True

    @property
    def stages(self) -> set[CallName]:
        """The stages that run."""
        return {stage for part in self.parts for stage in part.stages}
