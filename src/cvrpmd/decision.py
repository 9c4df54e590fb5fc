"""The one place where a pass is earned.

The exit status, the JSON, the last line and the truth value of every result come from here.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, NamedTuple, TypeAlias

from cvrpmd.words import count, listed

Outcome: TypeAlias = Literal["holds", "fails", "undecided"]

MOST_LOST = Fraction(1, 10)
"""The largest share of a search's cases that may go unjudged."""


@dataclass(frozen=True)
class Grounds:
    """What a run, a search or a comparison saw.

    Attributes:
        refuted: Whether a guarantee or a claim of the user's fails.
        departs: Whether a user's stage fails a claim on the paper's method.
        errors: What could not be run to its end, each as a clause that says what to do.
        judged: The ids of the claims that held or failed on some case.
        own: The ids of the user's claims.
        on_one_instance: Whether it is enough that one of those was judged.
        unjudged_stages: The user's stages none of whose guarantees was judged.
        cases: How many cases were judged.
        sampled: On how many of those a user's ``paths`` stage ran.
        untraced: On how many of those its distribution stayed unknown.
        lost: How many further cases were given up.
        remedy: What to do about those.
        interrupted: Whether the work was stopped before its budget was spent.
    """

    refuted: bool = False
    departs: bool = False
    errors: tuple[str, ...] = ()
    judged: frozenset[str] = frozenset()
    own: tuple[str, ...] = ()
    on_one_instance: bool = False
    unjudged_stages: tuple[str, ...] = ()
    cases: int = 1
    sampled: int = 0
    untraced: int = 0
    lost: int = 0
    remedy: str = ""
    interrupted: bool = False


class Decision(NamedTuple):
    """The outcome. It is true only if that is ``"holds"``.

    Attributes:
        guarantees_hold: Whether it would pass if departures from the method were allowed.
        reason: Why the guarantees are undecided and what to do next, if they are.
    """

    outcome: Outcome
    guarantees_hold: bool
    reason: str = ""

    def __bool__(self) -> bool:
        return self.outcome == "holds"


class Decided(ABC):
    """A result whose truth value is that of its decision."""

    @property
    @abstractmethod
    def decision(self) -> Decision:
        """Whether it holds, fails or is undecided, and why."""

    @property
    def holds(self) -> bool:
        """Whether it passes: nothing fails, and what had to be judged was."""
        return bool(self.decision)

    def __bool__(self) -> bool:
        return self.holds


def decide(grounds: Grounds) -> Decision:
    """A refutation stands whatever else happened. Anything else needs every doubt cleared.

    >>> decide(Grounds(judged=frozenset({"lemma-1"}))).outcome
    'holds'
    >>> decide(Grounds(judged=frozenset({"lemma-1"}), own=("mine",))).outcome
    'undecided'
    """
    if grounds.refuted:
        return Decision("fails", guarantees_hold=False)
    if grounds.errors:
        return Decision("undecided", guarantees_hold=False, reason=grounds.errors[0])
    doubt = next(_doubts(grounds), "")
    if grounds.departs:
        return Decision("fails", guarantees_hold=not doubt, reason=doubt)
    if doubt:
        return Decision("undecided", guarantees_hold=False, reason=doubt)
    return Decision("holds", guarantees_hold=True)


def _doubts(grounds: Grounds) -> Iterator[str]:
    """Each reason why finding no refutation is not yet a pass."""
    if grounds.interrupted:
        yield "it was interrupted before its budget was spent: run it again to its end"
    if grounds.lost > MOST_LOST * (grounds.cases + grounds.lost):
        total = count(grounds.cases + grounds.lost, "case")
        yield f"{grounds.lost} of {total} were lost, as {grounds.remedy}"
    if not grounds.cases:
        yield "no case was judged: allow more time, or larger cases"
    if grounds.untraced > MOST_LOST * grounds.sampled:
        where = "" if grounds.on_one_instance else f" on {grounds.untraced} of {grounds.sampled}"
        yield (
            f"the way your paths stage samples could not be traced{where}, so its guarantees in "
            "expectation were not judged: take all randomness from the draws, compare each with "
            "numbers only, and keep to cases with few branchings (--max-clients)"
        )
    idle = [name for name in grounds.own if name not in grounds.judged]
    if grounds.on_one_instance and idle and len(idle) == len(grounds.own):
        yield (
            f"none of your claims was judged ({listed(idle)}), as each was skipped or its premise "
            "did not arise: try another instance or algorithm, or search with falsify"
        )
    if idle and not grounds.on_one_instance:
        yield (
            f"no case judged {listed(idle)}, as the premise never arose or the claim was skipped: "
            "allow more or other cases, or weaken the premise"
        )
    if grounds.unjudged_stages:
        stages = listed(grounds.unjudged_stages)
        yield f"no guarantee of your {stages} was judged: allow more cases, or larger ones"
    if not (grounds.judged or grounds.on_one_instance):
        yield "no chosen claim's premise ever arose, so nothing was tested: choose other claims"
