"""What the claims found about one run."""

from __future__ import annotations

from collections.abc import Iterator
from contextvars import ContextVar
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, TypeAlias

from cvrpmd.decision import Decided, Decision, Grounds, decide
from cvrpmd.instance import Node
from cvrpmd.run import Ending, Run
from cvrpmd.words import listed

Status: TypeAlias = Literal["holds", "fails", "vacuous", "skipped", "error"]
Kind: TypeAlias = Literal["guarantee", "method"]
Relation: TypeAlias = Literal["<=", "=="]

UNKNOWN_LAW = (
    "the stage paths is not known to toss independent coins, and its outcomes could not be listed"
)
NOT_GIVEN = "a saved run never loads code, and --claims does not give these claims again"

BUILT: ContextVar[list[tuple[Inequality, str]] | None] = ContextVar("built", default=None)
"""While a user's claim runs: each comparison that it builds, with the line that does so."""


@dataclass(frozen=True)
class Inequality:
    """One exact comparison that a claim makes.

    Attributes:
        where: What was compared, in words, with nodes by their ids.
        nodes: The nodes concerned, for a drawing to mark.
        is_cost: Whether the sides are costs in the instance's integer units, rather than counts
            or probabilities. Displays divide costs by the scale.
    """

    lhs: Fraction
    relation: Relation
    rhs: Fraction
    where: str = ""
    nodes: frozenset[Node] = frozenset()
    is_cost: bool = False

    @property
    def holds(self) -> bool:
        """Whether the relation is true."""
        left, right = self.as_integers()
        return left <= right if self.relation == "<=" else left == right

    @property
    def slack(self) -> Fraction:
        """The room that is left. It is negative exactly if the relation is false."""
        return self.rhs - self.lhs if self.relation == "<=" else -abs(self.rhs - self.lhs)

    @property
    def relative_slack(self) -> Fraction:
        """The slack over the larger side, or 0 if both sides are 0."""
        left, right = self.as_integers()
        room = right - left if self.relation == "<=" else -abs(right - left)
        return Fraction(room, max(abs(left), abs(right)) or 1)

    def __bool__(self) -> bool:
        if BUILT.get() is not None:
            raise TypeError("a comparison is used as a truth value, but it must be yielded")
        return True

    def as_integers(self) -> tuple[int, int]:
        """Both sides times one positive number. These compare far faster than fractions."""
        (left, below), (right, under) = self.lhs.as_integer_ratio(), self.rhs.as_integer_ratio()
        return left * under, right * below


@dataclass(frozen=True)
class ClaimResult:
    """One claim, judged on one run.

    Attributes:
        source: Where the claim stands in the paper, or ``"ours"``.
        status: ``"vacuous"`` if its premise never arose, ``"skipped"`` if it could not be judged,
            and ``"error"`` if the claim's own code raised.
        checks: How many comparisons were made.
        closest: The worst violation, or else the comparison nearest to failing.
        reason: Why it was skipped, or why it failed without a comparison.
        kind: A ``"guarantee"`` is something that a stage must deliver. A ``"method"`` claim says
            how the paper delivers it.
        departure: Whether it fails only in that a user's stage does not follow the paper's method.
        own: Whether a user wrote the claim.
        replaces: Whether that claim stands in the place of our claim with the same id.
        drawing: The drawing on which a failure is best seen.
        ending: How the user's stage or claim ended, if this result is that it did not return.
    """

    id: str
    statement: str
    source: str
    status: Status
    checks: int = 0
    closest: Inequality | None = None
    reason: str = ""
    kind: Kind = "guarantee"
    departure: bool = False
    own: bool = False
    replaces: bool = False
    drawing: str = field(default="tours", repr=False)
    ending: Ending | None = field(default=None, repr=False, metadata={"since": 4})

    @property
    def is_judged(self) -> bool:
        """Whether it made a comparison, or failed."""
        return self.status in ("holds", "fails")

    @property
    def doubt(self) -> str:
        """For a claim with the status ``"error"``: what happened, and what to do."""
        who = "your stage" if self.id == "stages.return" else self.id
        if self.ending == "died":
            return f"{who} ended its process, on the input shown: run it there with a debugger"
        if self.ending in ("slow", "hung"):
            return f"{who} ran out of time or memory, on the input shown: allow more, or mend it"
        if self.own:
            return f"{who} raised an error, which is no fault of a stage: mend the claim"
        return f"our claim {who} could not be judged, which is no fault of yours: see its cause"


@dataclass(frozen=True, repr=False)
class Verdict(Decided):
    """A run and every claim's result on it: checked on this instance, not proved for all.

    ``from_file`` says that the run was loaded, so that nothing is known of the code that made it.
    ``guarantees_only`` says that the claims on the paper's method were left out.
    ``warnings`` are what a reader must know beside the outcome.
    ``gaps`` say which algorithms gave up, so that their claims could not be judged.
    """

    run: Run
    claims: tuple[ClaimResult, ...]
    from_file: bool = field(default=False, compare=False)
    guarantees_only: bool = False
    warnings: tuple[str, ...] = ()
    gaps: tuple[str, ...] = ()

    @property
    def failures(self) -> tuple[ClaimResult, ...]:
        """The claims that fail, the earliest stage first."""
        return tuple(result for result in self.claims if result.status == "fails")

    @property
    def refutations(self) -> tuple[ClaimResult, ...]:
        """The failures that are more than a departure from the paper's method."""
        return tuple(result for result in self.failures if not result.departure)

    @property
    def departures(self) -> tuple[ClaimResult, ...]:
        """The failures that say only that a user's stage works otherwise than the paper's."""
        return tuple(result for result in self.failures if result.departure)

    @property
    def errors(self) -> tuple[ClaimResult, ...]:
        """The claims that could not be run to their end. They are neither true nor false."""
        return tuple(result for result in self.claims if result.status == "error")

    @property
    def is_untraced(self) -> bool:
        """Whether a claim was skipped because a user's sampling could not be traced."""
        return any(result.reason == UNKNOWN_LAW for result in self.claims)

    @property
    def grounds(self) -> Grounds:
        """What the decision rests on."""
        # Those that a file only lists were not asked for. A claimed ratio is the user's claim too.
        named = [r.id for r in self.claims if r.own and r.reason != NOT_GIVEN]
        if self.run.ratio is not None:
            named += (r.id for r in self.claims if r.id == "ratio" and not r.own)
        return Grounds(
            refuted=bool(self.refutations),
            departs=bool(self.departures),
            errors=(*(result.doubt for result in self.errors), *self.gaps),
            judged=frozenset(result.id for result in self.claims if result.is_judged),
            own=tuple(named),
            on_one_instance=True,
            sampled=int("paths" in self.run.replaced),
            untraced=int(self.is_untraced),
        )

    @property
    def decision(self) -> Decision:
        """Whether it holds, fails or is undecided, and why."""
        return decide(self.grounds)

    def __iter__(self) -> Iterator[ClaimResult]:
        return iter(self.claims)

    def __getitem__(self, claim_id: str) -> ClaimResult:
        for result in self.claims:
            if result.id == claim_id:
                return result
        raise KeyError(claim_id)

    def __repr__(self) -> str:
        failed = listed(result.id for result in self.failures) or "none"
        return f"<Verdict on {len(self.claims)} claims: {self.decision.outcome}; failing: {failed}>"
