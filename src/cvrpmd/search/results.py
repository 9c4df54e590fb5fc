"""What a search finds, as values that a campaign's folder can hold."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from pathlib import Path
from typing import Literal, TypeAlias

from cvrpmd.decision import Decided, Decision, Grounds, decide
from cvrpmd.instance import Instance
from cvrpmd.run import Ending, Run
from cvrpmd.search.plan import Plan
from cvrpmd.search.sketch import Sketch
from cvrpmd.search.trial import cut_short
from cvrpmd.solution import Solution
from cvrpmd.verdict import UNKNOWN_LAW, ClaimResult, Verdict

FindingKind: TypeAlias = Literal["refutation", "departure", "error"]

_SINCE_2 = {"since": 2}
_SINCE_4 = {"since": 4}


@dataclass(frozen=True)
class WorstRatio:
    """The largest value of a ratio, and the instance that has it.

    Attributes:
        tours: Where the optimum is not known: tours that it costs at most.
    """

    value: Fraction
    instance: Instance
    tours: Solution | None = field(default=None, metadata=_SINCE_2)


@dataclass(frozen=True)
class Finding:
    """A run on which a claim fails.

    Attributes:
        kind: A ``"departure"`` says only that a user's stage works otherwise than the paper's.
            An ``"error"`` decides nothing: a claim raised, or the user's code did not end.
        sketch: The case as places with counts, if it has that form.
        repeats: Whether it happened again in a fresh process. ``None`` if that was not tried.
        troubles: All that went wrong on the run, this claim first.
    """

    claim: str
    run: Run
    shrunk: bool
    kind: FindingKind = field(default="refutation", metadata=_SINCE_2)
    sketch: Sketch | None = field(default=None, metadata=_SINCE_2)
    repeats: bool | None = field(default=None, metadata=_SINCE_2)
    troubles: tuple[ClaimResult, ...] = field(default=(), metadata=_SINCE_2)

    @classmethod
    def of(cls, verdict: Verdict, first: ClaimResult, sketch: Sketch | None) -> "Finding":
        """The finding that this result of the verdict is."""
        others = (r for r in (*verdict.failures, *verdict.errors) if r is not first)
        return cls(first.id, verdict.run, False, kind_of(first), sketch, None, (first, *others))

    @property
    def ending(self) -> Ending | None:
        """How the user's code ended, if it neither returned nor raised."""
        return cut_short(Verdict(self.run, self.troubles))


def kind_of(result: ClaimResult) -> FindingKind:
    """What kind of finding a claim's failure is."""
    if result.status == "error":
        return "error"
    return "departure" if result.departure else "refutation"


@dataclass(frozen=True)
class Batch:
    """What one batch saw.

    Attributes:
        size: The number of examples that it was given.
        tried: The number that it ran.
        finished: Whether it ended by itself, and not at a time limit.
        arose: For each claim judged, on how many examples its premise arose.
        closest: For each claim, its least slack as a share of the larger side.
        hard: How many examples reached each hard case.
        finding: What ended the batch early.
        departure: The first departure from the method. The batch goes on after it.
        tightest: For each claim, the case with the least slack, if that has few places.
        reached: How large its cases were, in each respect.
        skipped: For each reason that matters, on how many examples claims were skipped for it.
        too_slow: The fewest clients on which the user's code took too long to wait for, or 0.
        sampled: On how many examples a user's ``paths`` stage ran.
        lost: How many further cases were given up, as too large for the user's code or a solver.
        trouble: Why a solver or the machine gave up on the first of them, if one did.
    """

    number: int
    size: int
    tried: int
    finished: bool
    arose: Mapping[str, int]
    closest: Mapping[str, Fraction]
    hard: Mapping[str, int]
    records: Mapping[str, WorstRatio]
    finding: Finding | None
    departure: Finding | None = field(default=None, metadata=_SINCE_2)
    tightest: Mapping[str, Sketch] = field(default_factory=dict, metadata=_SINCE_2)
    reached: Mapping[str, int] = field(default_factory=dict, metadata=_SINCE_2)
    skipped: Mapping[str, int] = field(default_factory=dict, metadata=_SINCE_2)
    too_slow: int = field(default=0, metadata=_SINCE_2)
    sampled: int = field(default=0, metadata=_SINCE_4)
    lost: int = field(default=0, metadata=_SINCE_4)
    trouble: str = field(default="", metadata=_SINCE_4)

    @property
    def findings(self) -> list[Finding]:
        """Its finding and its departure, where it has them."""
        return [each for each in (self.finding, self.departure) if each]

    def with_finding(self, finding: Finding) -> "Batch":
        """The batch with this in place of its finding of the same kind."""
        if finding.kind == "departure":
            return replace(self, departure=finding)
        return replace(self, finding=finding)


@dataclass(frozen=True)
class Findings(Decided):
    """What a search saw. It is true if the search passes: tested on many cases, not proved for all.

    Attributes:
        counterexamples: The first found for each claim that failed, departures last.
        arose: For each claim, on how many examples its premise arose.
        closest: For each inequality, its least slack as a share of the larger side.
        hard: How many examples reached each hard case.
        records: The worst ratios seen.
        interrupted: Whether it was stopped before its budget was spent.
        files: Where each finding was saved, by claim, if the campaign has a folder.
        errors: The cases on which a claim raised, or the user's code did not end.
        tightest: For each claim, the case with that least slack, if it has few places.
        reached: The largest size, depth and number of each kind in any case.
        notices: What limits the worth of the search, or went wrong around it.
        undecided: Why the search does not decide the guarantees, and what to do next, if so.
        unreached: The claims in ``arose`` that no example came as far as.
        grounds: What the decision rests on.
        restarts: How often a worker's process died, and did not die again on the same cases.
    """

    plan: Plan
    examples: int
    counterexamples: tuple[Finding, ...]
    arose: Mapping[str, int]
    closest: Mapping[str, Fraction]
    hard: Mapping[str, int]
    records: Mapping[str, WorstRatio]
    interrupted: bool
    files: Mapping[str, Path]
    errors: tuple[Finding, ...] = ()
    tightest: Mapping[str, Sketch] = field(default_factory=dict)
    reached: Mapping[str, int] = field(default_factory=dict)
    notices: tuple[str, ...] = ()
    undecided: str = ""
    unreached: frozenset[str] = frozenset()
    grounds: Grounds = field(default=Grounds(), repr=False)
    restarts: int = field(default=0, compare=False)

    @property
    def decision(self) -> Decision:
        """Whether it holds, fails or is undecided, and why."""
        return decide(self.grounds)

    @property
    def refutations(self) -> tuple[Finding, ...]:
        """The counterexamples that are more than a departure from the method."""
        return tuple(each for each in self.counterexamples if each.kind == "refutation")

    @property
    def departures(self) -> tuple[Finding, ...]:
        """The cases on which a user's stage only works otherwise than the paper's."""
        return tuple(each for each in self.counterexamples if each.kind == "departure")


class Totals:
    """Counts, least slacks and worst ratios over any number of batches or examples."""

    def __init__(self) -> None:
        self.arose: Counter[str] = Counter()
        self.hard: Counter[str] = Counter()
        self.skipped: Counter[str] = Counter()
        self.reached: Counter[str] = Counter()
        self.closest: dict[str, Fraction] = {}
        self.tightest: dict[str, Sketch] = {}
        self.records: dict[str, WorstRatio] = {}
        self.sampled = self.lost = 0

    def count(self, verdict: Verdict) -> None:
        """Take in which claims were judged on one example."""
        for result in verdict.claims:
            self.arose[result.id] += result.is_judged
        self.skipped[UNKNOWN_LAW] += verdict.is_untraced
        self.sampled += verdict.run.coins is not None

    def note_slack(self, claim: str, slack: Fraction, witness: Sketch | None) -> None:
        """Keep the slack if it is the least so far, with its witness if it has one."""
        least = self.closest.get(claim)
        if least is None or slack < least:
            self.closest[claim] = least = slack
            self.tightest.pop(claim, None)
        if witness and slack == least:
            self.tightest.setdefault(claim, witness)

    def note_ratio(self, name: str, worst: WorstRatio) -> None:
        """Keep the ratio if it is the worst so far."""
        if name not in self.records or worst.value > self.records[name].value:
            self.records[name] = worst

    def add(self, batch: Batch) -> None:
        """Take in a batch."""
        self.arose.update(batch.arose)
        self.sampled += batch.sampled
        self.lost += batch.lost
        self.hard.update(batch.hard)
        self.skipped.update(batch.skipped)
        self.reached |= Counter(batch.reached)
        for claim, slack in batch.closest.items():
            self.note_slack(claim, slack, batch.tightest.get(claim))
        for name, worst in batch.records.items():
            self.note_ratio(name, worst)
