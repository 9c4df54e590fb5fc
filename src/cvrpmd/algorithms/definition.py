"""An algorithm as a value. The pipeline, the judge, the search and the reports name none."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from cvrpmd.claims.scope import OwnBound, Part
from cvrpmd.drawing.charges import Account, Meter
from cvrpmd.drawing.scenes import Scene
from cvrpmd.run import CallName, Run, StageName
from cvrpmd.running.bench import Bench
from cvrpmd.solution import Tour


class Guarantee(NamedTuple):
    """A factor over the optimum, for our own stages.

    Attributes:
        grounds: Why it holds, in words.
        in_expectation: Whether it bounds only the mean over the coins.
        rests_on_code: Whether it needs something that no record shows, so that a saved run
            cannot vouch for it.
    """

    factor: Fraction
    grounds: str = "proved for all instances"
    in_expectation: bool = False
    rests_on_code: bool = False


def proved_in_coq(run: Run, factor: Fraction) -> Guarantee:
    """A guarantee with a theorem in ``proofs_checks/coq``. Those are for unit demands alone."""
    plain = Guarantee(factor)
    checked = plain._replace(grounds=f"{plain.grounds} and machine-checked")
    return checked if run.instance.demands is None else plain


@dataclass(frozen=True, eq=False)
class Algorithm:
    """How an algorithm runs, what is claimed of it, and how it is shown.

    Attributes:
        run: Calls the stages, and keeps their records and its answer on the bench.
        parts: The claims on it.
        tours: Reads its tours from its records, if it keeps any.
        account: What its tours cost, beside what the analysis charges that to.
        scenes: A drawing for each of its records that a run holds.
        remarks: Rows for the figures of a report.
        bound: A lower bound on the optimum that it proves by the way.
        inputs: For each later stage at which a test case may start, the records given to it.
        members: The algorithms that it runs before any steps of its own. The cheapest answer wins.
        has_answer: Whether it makes tours, and not just a bound.
        with_demands: What ``best`` runs in its place, if it cannot take unequal demands itself.
        is_recent: Whether it came after ``best`` was released, so that old runs of that lack it.
        pressed: The ids of the bounds that a search tries to squeeze until they fail.
        extras: The names of further solutions that it may add.
        is_ours: Whether it goes beyond the published work, and so is not peer reviewed.
    """

    name: str
    run: Callable[[Bench], None] = lambda _: None
    parts: tuple[Part, ...] = ()
    tours: Callable[[Run], Sequence[Tour]] | None = None
    guarantee: Callable[[Run], Guarantee | None] = lambda _: None
    account: Callable[[Run, Meter], Account | None] = lambda *_: None
    scenes: Callable[[Run], Mapping[str, Scene]] = lambda _: {}
    remarks: Callable[[Run], Iterable[tuple[str, str]]] = lambda _: ()
    bound: OwnBound | None = None
    inputs: Mapping[StageName, tuple[str, ...]] = field(default_factory=dict)
    members: tuple[Algorithm, ...] = ()
    pressed: tuple[str, ...] = ()
    extras: tuple[str, ...] = ()
    has_answer: bool = True
    with_demands: Algorithm | None = None
    is_recent: bool = False
    is_ours: bool = False
    is_random: bool = False
    has_constants: bool = False

    @property
    def each(self) -> tuple[Algorithm, ...]:
        """Its members, and then itself if it has steps of its own."""
        theirs = (each for member in self.members for each in member.each)
        return tuple(dict.fromkeys([*theirs, *[self] * bool(self.parts)]))

    @property
    def only_chooses(self) -> bool:
        """Whether it has no steps of its own."""
        return not self.parts

    @property
    def recorded(self) -> tuple[Algorithm, ...]:
        """Those whose records a run keeps. Of two that fill the same ones, that is the later."""
        return tuple({member.tours or member: member for member in self.each}.values())

    @property
    def stages(self) -> set[CallName]:
        """The stages that it calls."""
        return {stage for each in self.each for part in each.parts for stage in part.stages}
