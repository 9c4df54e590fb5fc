"""A search for counterexamples, split by seed into batches that any worker can run."""

import hashlib
import inspect
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import count
from math import inf
from os import PathLike
from pathlib import Path
from time import monotonic
from typing import NamedTuple

from cvrpmd.algorithms.pipeline import OURS, Stages
from cvrpmd.claims import CLAIMS, select
from cvrpmd.constants import PAPER, Constants
from cvrpmd.errors import InputError, UndecidedError
from cvrpmd.run import Algorithm
from cvrpmd.search.batch import Batch, Finding, Record, run_batch
from cvrpmd.search.journal import Journal
from cvrpmd.search.plan import BATCH_SIZE, Plan
from cvrpmd.search.trial import timed_out
from cvrpmd.search.workers import Workers, hired

DEFAULT_SECONDS = 60
_SHRINK_SECONDS = 30  # granted for shrinking even after the time limit
_TRIES = 3


@dataclass(frozen=True)
class Findings:
    """What a search saw. No finding means tested on many cases, not proved for all.

    Attributes:
        counterexamples: The first found for each claim that failed.
        arose: For each claim, on how many examples its premise arose.
        closest: For each inequality, its least slack as a share of the larger side.
        hard: How many examples reached each hard case.
        records: The worst ratios seen on tiny instances.
        interrupted: Whether it was stopped before its budget was spent.
        files: Where each counterexample was saved, by claim, if the campaign has a folder.
    """

    plan: Plan
    examples: int
    counterexamples: tuple[Finding, ...]
    arose: Mapping[str, int]
    closest: Mapping[str, Fraction]
    hard: Mapping[str, int]
    records: Mapping[str, Record]
    interrupted: bool
    files: Mapping[str, Path]


def falsify(
    *,
    constants: Constants = PAPER,
    stages: Stages = OURS,
    claims: Iterable[str] = (),
    algorithm: Algorithm | None = None,
    seed: int = 0,
    examples: int | None = None,
    time_limit: float | None = None,
    keep_going: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    folder: str | PathLike[str] | None = None,
    progress: Callable[[int], None] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Findings:
    """Search for inputs on which a claim fails, and shrink them.

    With a number of ``examples`` and no time limit, the result is the same on any workers.

    Args:
        claims: Ids or patterns such as ``"lemma-6"``. By default all claims are judged.
        time_limit: Seconds. With no budget of either kind the search takes a minute.
        keep_going: Whether to spend the whole budget, or stop at the first counterexample.
        workers: The number of processes, by default one for each core. With more than one, a
            script must call this under ``if __name__ == "__main__":``.
        scheduler: The address of a Dask scheduler, to use its workers instead.
        folder: Where to keep progress and findings. A campaign already there is resumed.
        progress: Called with the number of examples tried so far.
        stop: Polled. Returning true ends the search and keeps what it has found.
    """
    for name, value in (("examples", examples), ("workers", workers)):
        if value is not None and value < 1:
            raise InputError(f"the number of {name} must be at least 1, not {value}")
    if time_limit is None:
        time_limit = inf if examples else DEFAULT_SECONDS
    chosen = select([claims] if isinstance(claims, str) else claims)
    plan = Plan(constants, algorithm, chosen, stages.replaced(), seed, _code(stages))
    plan.batch(0)  # refuses a plan that no family fits, before a folder is made
    with hired(workers, scheduler) as crew:
        journal = None if folder is None else Journal(folder, plan)
        campaign = _Campaign(plan, stages, crew, journal, examples, time_limit, keep_going)
        campaign.run(progress or (lambda _: None), stop or (lambda: False))
    return campaign.findings()


class _Task(NamedTuple):
    number: int
    size: int
    shrink: bool = False


class _Campaign:
    """Hands out batches in order, and keeps each result before it does anything else.

    A finding comes back at once and is shrunk by a second run of its batch, so that nothing which
    interrupts the shrinking can lose it.
    """

    def __init__(
        self,
        plan: Plan,
        stages: Stages,
        crew: Workers,
        journal: Journal | None,
        examples: int | None,
        seconds: float,
        keep_going: bool,
    ) -> None:
        self.plan, self.stages, self.crew, self.journal = plan, stages, crew, journal
        self.examples, self.keep_going = examples, keep_going
        self.deadline = monotonic() + seconds
        self.batches = journal.batches() if journal else {}
        self.running: dict[Future[Batch], _Task] = {}
        self.deaths: Counter[_Task] = Counter()
        self.interrupted = False

    def run(self, progress: Callable[[int], None], stop: Callable[[], bool]) -> None:
        for tasks in (self._searches(), self._shrinks()):
            while not self.interrupted:
                while len(self.running) < self.crew.slots() and (task := next(tasks, None)):
                    self._start(task)
                if not self.running:
                    break
                self.interrupted = stop()
                for future in wait(self.running, 0.2, FIRST_COMPLETED).done:
                    self._finish(future)
                if self.deadline + 2 * _SHRINK_SECONDS < monotonic() and not self._found():
                    raise UndecidedError("the workers did not answer within the time limit")
                progress(sum(batch.tried for batch in self.batches.values()))

    def findings(self) -> Findings:
        counted = self._counted()
        arose: Counter[str] = Counter()
        hard: Counter[str] = Counter()
        closest: dict[str, Fraction] = {}
        records: dict[str, Record] = {}
        for batch in counted:
            arose.update(batch.arose)
            hard.update(batch.hard)
            for name, slack in batch.closest.items():
                closest[name] = min(slack, closest.get(name, slack))
            for name, record in batch.records.items():
                if name not in records or record.value > records[name].value:
                    records[name] = record
        found = tuple(batch.finding for batch in self._found() if batch.finding)
        files = {}
        if self.journal:
            files = {finding.claim: self.journal.publish(finding) for finding in found}
            self.journal.publish_records(records)
        wanted = self.plan.claims or arose.keys()
        in_order = {claim.id: arose[claim.id] for claim in CLAIMS if claim.id in wanted}
        tried = sum(batch.tried for batch in counted)
        return Findings(
            self.plan, tried, found, in_order, closest, dict(hard), records, self.interrupted, files
        )

    def _searches(self) -> Iterator[_Task]:
        for number in count():
            size = BATCH_SIZE
            if self.examples:
                size = min(size, self.examples - number * BATCH_SIZE)
            refuted = not self.keep_going and any(batch.number < number for batch in self._found())
            if size <= 0 or refuted or monotonic() > self.deadline:
                return
            done = self.batches.get(number)
            if not (done and (done.finding or (done.finished and done.size >= size))):
                yield _Task(number, size)

    def _shrinks(self) -> Iterator[_Task]:
        for batch in self._found():
            if batch.finding and not (batch.finding.shrunk or timed_out(batch.finding.run)):
                yield _Task(batch.number, batch.size, shrink=True)

    def _start(self, task: _Task) -> None:
        seconds = max(self.deadline - monotonic(), _SHRINK_SECONDS * task.shrink)
        job = partial(run_batch, self.plan, self.stages, *task[:2], seconds, shrink=task.shrink)
        self.running[self.crew.submit(job)] = task

    def _finish(self, future: Future[Batch]) -> None:
        task = self.running.pop(future)
        try:
            batch = future.result()
        except self.crew.lost as error:
            self.deaths[task] += 1
            if self.deaths[task] < _TRIES:
                self._start(task)
            elif not task.shrink:
                raise UndecidedError(f"batch {task.number} killed {_TRIES} workers") from error
            return
        if task.shrink:
            before = self.batches[task.number]
            if not (
                batch.finding and before.finding and batch.finding.claim == before.finding.claim
            ):
                return
            batch = replace(before, finding=batch.finding)
        self.batches[task.number] = batch
        if self.journal:
            self.journal.add(batch)
            if batch.finding and batch in self._found():
                self.journal.publish(batch.finding)

    def _counted(self) -> list[Batch]:
        """The batches that one worker would have run. A later one may be done, but is left out."""
        counted = []
        for number in sorted(self.batches):
            counted.append(self.batches[number])
            if counted[-1].finding and not self.keep_going:
                break
        return counted

    def _found(self) -> list[Batch]:
        """For each claim that failed, the first batch in which it did."""
        first: dict[str, Batch] = {}
        for batch in self._counted():
            if batch.finding:
                first.setdefault(batch.finding.claim, batch)
        return list(first.values())


def _code(stages: Stages) -> tuple[str, ...]:
    """The name of each replaced stage, with a checksum of its source file."""
    marks = []
    for name in stages.replaced():
        function = getattr(stages, name)
        try:
            source = Path(inspect.getfile(function)).read_bytes()
        except (TypeError, OSError):
            source = b""
        label = getattr(function, "__qualname__", type(function).__qualname__)
        marks.append(f"{name} {label} {hashlib.sha256(source).hexdigest()[:16]}")
    return tuple(marks)
