"""A search for counterexamples, split by seed into batches that any worker can run."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import count
from math import inf
from numbers import Real
from os import PathLike
from pathlib import Path
from time import monotonic
from types import ModuleType
from typing import Any, NamedTuple

from cvrpmd.algorithms import NAMES
from cvrpmd.algorithms.pipeline import case_of
from cvrpmd.claims.language import Claim
from cvrpmd.constants import PAPER, Constants
from cvrpmd.errors import CvrpmdError, InputError, UndecidedError
from cvrpmd.isolation.fingerprint import fingerprints
from cvrpmd.isolation.worker import Job, LateError, Stop, Worker
from cvrpmd.judging import select
from cvrpmd.own_claims import gathered
from cvrpmd.rationals import Number
from cvrpmd.run import Run
from cvrpmd.running import guard
from cvrpmd.running.functions import OURS, Stages
from cvrpmd.search.batch import run_batch
from cvrpmd.search.conclusion import concluded
from cvrpmd.search.journal import Journal
from cvrpmd.search.plan import Plan, Search
from cvrpmd.search.results import Batch, Finding, Findings
from cvrpmd.search.shrinking import shrunk
from cvrpmd.search.sizes import Sizes
from cvrpmd.search.trial import trial
from cvrpmd.search.workers import Workers, hired
from cvrpmd.setting import AlgorithmLike, chosen, claimed, require, whole_seed

DEFAULT_SECONDS = 60
_SHRINK_SECONDS = 30  # granted for shrinking even after the time limit


def falsify(
    *,
    constants: Constants = PAPER,
    stages: Stages = OURS,
    claims: str | Claim | ModuleType | Iterable[str | Claim | ModuleType] = (),
    algorithm: AlgorithmLike | None = None,
    seed: int = 0,
    examples: int | None = None,
    time_limit: float | None = None,
    keep_going: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    folder: str | PathLike[str] | None = None,
    progress: Callable[[int], None] | None = None,
    stop: Callable[[], bool] | None = None,
    ratio: Number | None = None,
    guarantees: bool = False,
    sizes: Sizes = Sizes(),  # noqa: B008
    demands: bool = False,
    isolate: bool = False,
) -> Findings:
    """Search for inputs on which a claim fails, shrink them, and replay them in a fresh process.

    With a number of ``examples`` and no time limit, the result is the same on any workers.

    Args:
        claims: Your own claims, or modules that define them, are judged beside ours. Ids or
            patterns such as ``"lemma-6"`` choose which claims are judged; by default all are.
        algorithm: The name of one of ours, or your own function. By default all of ours are run.
        time_limit: Seconds. With no budget of either kind the search takes a minute.
        keep_going: Whether to spend the whole budget, or stop at the first refutation.
        workers: The number of processes, by default one for each core.
        scheduler: The address of a Dask scheduler, to use its workers instead.
        folder: Where to keep progress and findings. A campaign already there is resumed.
        progress: Called with the number of examples tried so far.
        stop: Polled. Returning true ends the search and keeps what it has found.
        ratio: A factor over the optimum that you claim for the algorithm's tours.
        guarantees: Whether to judge only what the stages must deliver, and not their method.
        sizes: How large the cases may be.
        demands: Whether to use only instances with unequal demands. Your own code is otherwise
            given none.
        isolate: Whether even a single worker is another process, so that a crash is reported too.
    """
    for name, value in (("examples", examples), ("workers", workers)):
        if value is not None and value < 1:
            raise InputError(f"the number of {name} must be at least 1, not {value}")
    if time_limit is None:
        time_limit = inf if examples else DEFAULT_SECONDS
    if not (isinstance(time_limit, Real) and time_limit >= 0):
        raise InputError(f"the time limit must be at least 0 seconds, not {time_limit}")
    search = planned(constants, stages, claims, algorithm, seed, ratio, guarantees, sizes, demands)
    stop = stop or (lambda: False)
    with hired(search, workers, scheduler, stop, isolate=isolate and search.has_guests) as crew:
        journal = None if folder is None else Journal(folder, search)
        campaign = _Campaign(search, crew, journal, examples, time_limit, keep_going, stop)
        campaign.run(progress or (lambda _: None))
    campaign.replay()
    return campaign.findings()


def planned(
    constants: Constants = PAPER,
    stages: Stages = OURS,
    claims: str | Claim | ModuleType | Iterable[str | Claim | ModuleType] = (),
    algorithm: AlgorithmLike | None = None,
    seed: int = 0,
    ratio: Number | None = None,
    guarantees: bool = False,
    sizes: Sizes = Sizes(),  # noqa: B008
    demands: bool = False,
) -> Search:
    """The search for these arguments of :func:`falsify`. One that no case fits is refused."""
    require(constants, Constants, "constants")
    require(sizes, Sizes, "sizes")
    items = [claims] if isinstance(claims, str | Claim | ModuleType) else list(claims)
    own = gathered(item for item in items if not isinstance(item, str))
    ids = select((item for item in items if isinstance(item, str)), own)
    first, stages = chosen(algorithm or NAMES[0], stages)
    name = first if algorithm or stages.algorithm else None
    plan = Plan(
        *(constants, name, ids, stages.replaced(), whole_seed(seed), fingerprints(stages, own)),
        *(tuple(claim.id for claim in own), guarantees, claimed(ratio, name), sizes, demands),
    )
    search = Search(plan, stages, own)
    search.turn(0)
    return search


class _Task(NamedTuple):
    """A batch to run, or else its finding of some kind to shrink."""

    number: int
    size: int = 0
    shrink: str = ""


class _Campaign:
    """Hands out batches in order, and keeps each result before it does anything else.

    A finding comes back at once and is shrunk later, so that no interruption can lose it.
    """

    def __init__(
        self,
        search: Search,
        crew: Workers,
        journal: Journal | None,
        examples: int | None,
        seconds: float,
        keep_going: bool,
        stop: Callable[[], bool],
    ) -> None:
        self.search, self.crew, self.journal, self.stop = search, crew, journal, stop
        self.examples, self.keep_going = examples, keep_going
        self.deadline = monotonic() + seconds
        self.batches = journal.batches() if journal else {}
        self.running: dict[Future[Any], _Task] = {}
        # An earlier run may only have lacked the time or the memory for these batches.
        self.to_retry = {
            number
            for number, batch in self.batches.items()
            if batch.finding and batch.finding.ending in ("slow", "died")
        }
        self.interrupted = False
        self.restarts = 0
        self.trouble = ""  # why the workers cannot go on

    def run(self, progress: Callable[[int], None]) -> None:
        try:
            for tasks in (self._searches(), self._shrinks()):
                while not self.interrupted:
                    while self._has_room() and (task := next(tasks, None)):
                        self._start(task)
                    done = wait(self.running, 0.2, FIRST_COMPLETED).done
                    for future in sorted(done, key=self.running.__getitem__):
                        self._finish(future)
                    self.interrupted = self.stop()
                    progress(sum(batch.tried for batch in self.batches.values()))
                    if not (done or self.running):
                        break
        except (UndecidedError, MemoryError) as error:
            self.trouble = str(error) or "a worker ran out of memory"
        except InputError as error:
            if not self._found():  # otherwise there is something to report, which must not be lost
                raise
            self.trouble = str(error)

    def replay(self) -> None:
        """Try each finding in a fresh process, where no cache remembers the other cases."""
        for number, finding in self._found():
            is_open = finding.repeats is None and finding.ending in (None, "hung")
            if is_open and self.crew.parcel and not self.stop():
                job = partial(_repeats, case_of(finding.run), finding.claim)
                with suppress(CvrpmdError, OSError), Worker(self.crew.parcel) as worker:
                    self._keep(number, replace(finding, repeats=worker.run(job, stop=self.stop)))

    def findings(self) -> Findings:
        found = [finding for _, finding in self._found()]
        trouble = self.trouble
        if trouble and self.journal:
            trouble += f"; the campaign in {self.journal.folder} can be resumed"
        findings = concluded(self.search, self._counted(), found, self.interrupted, trouble)
        notices = [*findings.notices, self.crew.notice]
        files: dict[str, Path] = {}
        if self.journal:
            saved = ((finding.claim, self.journal.publish(finding)) for finding in found)
            files = {claim: path for claim, path in saved if path}
            self.journal.publish_records(findings.records)
            if self.journal.trouble:
                notices.append(f"the campaign was not stored whole: {self.journal.trouble}")
        return replace(
            findings, files=files, notices=tuple(filter(None, notices)), restarts=self.restarts
        )

    def _has_room(self) -> bool:
        return len(self.running) < self.crew.slots() and not self.stop()

    def _searches(self) -> Iterator[_Task]:
        left = self.examples or inf
        is_old = self.journal is not None and self.journal.has_old_batches
        opening = 0 if is_old else len(self.search.opening)
        for number in count(-opening):
            done = self.batches.get(number)
            size = int(min(left, max(self.search.turn(number).size, done.size if done else 0)))
            if number < 0 and self.examples:  # the opening takes at most half of the budget
                size = min(size, max(1, self.examples // (2 * opening)))
            if size <= 0 or self._ends_before(number) or monotonic() > self.deadline:
                return
            left -= size
            is_done = done and (done.finding or (done.finished and done.size >= size))
            if not is_done or number in self.to_retry:
                yield _Task(number, size)

    def _ends_before(self, number: int) -> bool:
        """Whether an earlier batch has found something that ends the search."""
        return not self.keep_going and any(
            at < number and at not in self.to_retry and finding.kind != "departure"
            for at, finding in self._found()
        )

    def _shrinks(self) -> Iterator[_Task]:
        for number, finding in self._found():
            if not (finding.shrunk or finding.ending):
                yield _Task(number, shrink=finding.kind)

    def _start(self, task: _Task) -> None:
        seconds = max(self.deadline - monotonic(), _SHRINK_SECONDS * bool(task.shrink))
        job: Job[Any] = partial(_batch, task.number, task.size, seconds)
        for finding in self.batches[task.number].findings if task.shrink else ():
            if finding.kind == task.shrink:
                seconds = seconds if self.examples else _SHRINK_SECONDS
                job = partial(_shrunk, finding, seconds)
        self.running[self.crew.submit(job, seconds)] = task

    def _finish(self, future: Future[Any]) -> None:
        task = self.running.pop(future)
        try:
            result, restarts = self.crew.result(future)
        except LateError:  # time was up, and no code of the user's was running
            return
        except (UndecidedError, MemoryError):
            if task.shrink:  # the finding stands as it was found
                return
            raise
        self.restarts += restarts
        if task.shrink:
            self._keep(task.number, result)
            return
        self.to_retry.discard(task.number)
        if earlier := self.batches.get(task.number):
            came_as_far = result.finding or (result.finished and result.size >= earlier.tried)
            if earlier.finding and not came_as_far:
                return
            result = replace(result, departure=earlier.departure or result.departure)
        self._store(result)

    def _keep(self, number: int, finding: Finding) -> None:
        self._store(self.batches[number].with_finding(finding))

    def _store(self, batch: Batch) -> None:
        self.batches[batch.number] = batch
        if self.journal:
            self.journal.add(batch)
            for number, finding in self._found():
                if number == batch.number:
                    self.journal.publish(finding)

    def _counted(self) -> list[Batch]:
        """The batches that one worker would have run. A later one may be done, but is left out."""
        batches = []
        for number in sorted(self.batches):
            batches.append(self.batches[number])
            if batches[-1].finding and not self.keep_going:
                break
        return batches

    def _found(self) -> list[tuple[int, Finding]]:
        """The first finding for each claim with its batch's number, and then the departures."""
        first: dict[str, tuple[int, Finding]] = {}
        departures: dict[str, tuple[int, Finding]] = {}
        for batch in self._counted():
            if finding := batch.finding:
                _, earlier = first.setdefault(finding.claim, (batch.number, finding))
                if (earlier.kind, finding.kind) == ("error", "refutation"):
                    first[finding.claim] = batch.number, finding
            if batch.departure and (self.keep_going or not departures):
                departures.setdefault(batch.departure.claim, (batch.number, batch.departure))
        return [
            *first.values(),
            *(each for claim, each in departures.items() if claim not in first),
        ]


def _batch(number: int, size: int, seconds: float, search: Search, _: object, stop: Stop) -> Batch:
    return run_batch(search, number, size, seconds, stop)


def _shrunk(finding: Finding, seconds: float, search: Search, _: object, stop: Stop) -> Finding:
    return shrunk(search, finding, seconds, stop)


def _repeats(case: Run, claim: str, search: Search, _: object, stop: Stop) -> bool | None:
    watchful = guard.Guard(guard.PATIENCE, is_small=True, stop=stop)
    with suppress(guard.OverError), watchful.running(search.has_guests):
        verdict = trial(case, search.stages, search.claims, claims=search.own, guard=watchful)
        return any(result.id == claim for result in (*verdict.failures, *verdict.errors))
    return None
