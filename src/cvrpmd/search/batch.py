"""One batch of a search: a seeded Hypothesis run over one family of cases.

A batch depends on its plan and number alone, so it gives the same result on any worker.
"""

import threading
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from fractions import Fraction
from math import inf
from time import monotonic
from unittest import mock

import hypothesis
from hypothesis.internal.conjecture.providers import HypothesisProvider

from cvrpmd.algorithms.pipeline import Stages
from cvrpmd.instance import Instance
from cvrpmd.run import Run
from cvrpmd.search.hard_cases import hard_cases
from cvrpmd.search.outcomes import ratios
from cvrpmd.search.plan import Plan
from cvrpmd.search.reduction import reduced
from cvrpmd.search.trial import case_of, trial
from cvrpmd.verdict import Verdict

# Shrinking is limited by counts rather than by a time, so that it is repeatable too.
_HYPOTHESIS_TRIALS = 300
_SHRINK_TRIALS = 1500
_ONE_AT_A_TIME = threading.Lock()


@dataclass(frozen=True)
class Record:
    """The largest value of a ratio, and the instance that has it."""

    value: Fraction
    instance: Instance


@dataclass(frozen=True)
class Finding:
    """A run on which a claim fails."""

    claim: str
    run: Run
    shrunk: bool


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
    """

    number: int
    size: int
    tried: int
    finished: bool
    arose: Mapping[str, int]
    closest: Mapping[str, Fraction]
    hard: Mapping[str, int]
    records: Mapping[str, Record]
    finding: Finding | None


def run_batch(
    plan: Plan,
    stages: Stages,
    number: int,
    size: int,
    seconds: float = inf,
    *,
    shrink: bool = False,
) -> Batch:
    """Try ``size`` cases, or stop at the first that fails. With ``shrink``, make it smaller."""
    family, focus = plan.batch(number)
    probe = _Probe(plan, stages, focus, monotonic() + seconds, shrink)

    @hypothesis.seed(f"{plan.seed}/{number}")
    @hypothesis.settings(
        hypothesis.settings.get_profile("default"),
        max_examples=size,
        database=None,
        deadline=None,
        derandomize=False,
        phases=[hypothesis.Phase.generate, hypothesis.Phase.target, hypothesis.Phase.shrink],
        report_multiple_bugs=False,
        suppress_health_check=list(hypothesis.HealthCheck),
        verbosity=hypothesis.Verbosity.quiet,
    )
    @hypothesis.given(family.cases(plan.constants, plan.algorithm))
    def search(case: Run) -> None:
        probe.examine(case)

    # A stage that is not a pure function makes Hypothesis give up shrinking. The finding stands.
    with _repeatable(), suppress(_Enough, _RefutedError, hypothesis.errors.Flaky):
        search()
    if shrink and probe.finding:
        with suppress(_Enough):
            reduced(case_of(probe.finding.run), probe.still_fails)
    return Batch(
        number,
        size,
        probe.tried,
        not probe.out_of_time,
        dict(probe.arose),
        probe.closest,
        dict(probe.hard),
        probe.records,
        probe.finding,
    )


class _RefutedError(Exception):
    """Tells Hypothesis that this example fails."""


class _Enough(BaseException):
    """Passes through Hypothesis and ends the search."""


@dataclass
class _Probe:
    plan: Plan
    stages: Stages
    focus: str | None
    deadline: float
    shrink: bool
    tried: int = 0
    shrink_trials: int = 0
    out_of_time: bool = False
    arose: Counter[str] = field(default_factory=Counter)
    closest: dict[str, Fraction] = field(default_factory=dict)
    hard: Counter[str] = field(default_factory=Counter)
    records: dict[str, Record] = field(default_factory=dict)
    finding: Finding | None = None

    def examine(self, case: Run) -> None:
        if self.finding:
            if self.shrink_trials >= _HYPOTHESIS_TRIALS:
                raise _Enough
            if not self.still_fails(case):
                return
        else:
            self._keep_time()
            verdict = trial(case, self.stages, self.plan.judged)
            scores = self._tally(verdict)
            if verdict.holds:
                if self.focus:
                    hypothesis.target(float(scores.get(self.focus, -2)))
                return
            self.finding = Finding(verdict.failures[0].id, verdict.run, shrunk=self.shrink)
        raise _RefutedError if self.shrink else _Enough

    def still_fails(self, case: Run) -> bool:
        """Whether the finding's claim fails on this case too. The smallest such case is kept."""
        assert self.finding
        self._keep_time()
        self.shrink_trials += 1
        if self.shrink_trials > _SHRINK_TRIALS:
            raise _Enough
        claim = self.finding.claim
        verdict = trial(case, self.stages, self.plan.judged)
        fails = any(result.id == claim for result in verdict.failures)
        if fails and _size(verdict.run) <= _size(self.finding.run):
            self.finding = Finding(claim, verdict.run, shrunk=True)
        return fails

    def _keep_time(self) -> None:
        self.out_of_time = monotonic() > self.deadline
        if self.out_of_time:
            raise _Enough

    def _tally(self, verdict: Verdict) -> dict[str, Fraction]:
        """Count the example, and score it: higher is closer to a failure or to a record."""
        self.tried += 1
        scores = {}
        for result in verdict.claims:
            self.arose[result.id] += result.status in ("holds", "fails")
            check = result.closest
            bounded = check and check.relation == "<=" and (check.lhs or check.rhs)
            if bounded or result.status == "fails":
                slack = check.relative_slack if check else Fraction(-1)
                scores[result.id] = -slack
                self.closest[result.id] = min(slack, self.closest.get(result.id, slack))
        if verdict.holds and not self.plan.claims:
            run = verdict.run
            self.hard.update(hard_cases(run))
            found = ratios(run, self.stages, enumerated=self.focus == "E[cost]/opt")
            for name, value in found.items():
                scores[name] = value
                if name not in self.records or value > self.records[name].value:
                    self.records[name] = Record(value, run.instance)
        return scores


def _size(run: Run) -> tuple[int, int, int, int]:
    instance = run.instance
    arcs = sum(len(preflow.flow) for preflow in run.preflows or ())
    return len(instance.ids), arcs, instance.capacity, int(instance.distances.max())


def _no_constant(*_: object, **__: object) -> None:
    return None


@contextmanager
def _repeatable() -> Iterator[None]:
    """Hypothesis mixes in numbers from whatever source files are imported, with no setting for it.

    Workers import different files, so that has to be off for a seed to fix the examples.
    """
    no_constant = mock.patch.object(
        HypothesisProvider, "_maybe_draw_constant", _no_constant, create=True
    )
    with _ONE_AT_A_TIME, no_constant:
        yield
