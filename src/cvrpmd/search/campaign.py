"""A search for counterexamples, split by seed into batches that any worker can run."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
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
from cvrpmd.claims.evidence import UNKNOWN_LAW
from cvrpmd.claims.language import Claim
from cvrpmd.constants import PAPER, Constants
from cvrpmd.errors import InputError, UndecidedError
from cvrpmd.judging import select
from cvrpmd.own_claims import gathered
from cvrpmd.rationals import Number
from cvrpmd.running.functions import OURS, Stages
from cvrpmd.search.batch import run_batch
from cvrpmd.search.fingerprint import fingerprints
from cvrpmd.search.journal import Journal
from cvrpmd.search.plan import Plan, Search
from cvrpmd.search.replay import repeats
from cvrpmd.search.results import Batch, Finding, Findings, Totals
from cvrpmd.search.shrinking import shrunk
from cvrpmd.search.sizes import Sizes
from cvrpmd.search.workers import Workers, hired
from cvrpmd.setting import AlgorithmLike, chosen, claimed, require, whole_seed
from cvrpmd.words import count as counted
from cvrpmd.words import listed

DEFAULT_SECONDS = 60
_SHRINK_SECONDS = 30  # granted for shrinking even after the time limit
_GRACE_SECONDS = 6  # for a worker to start or to answer; after that it is given up
_TRIES = 3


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
        workers: The number of processes, by default one for each core. With more than one, a
            script must call this under ``if __name__ == "__main__":``.
        scheduler: The address of a Dask scheduler, to use its workers instead.
        folder: Where to keep progress and findings. A campaign already there is resumed.
        progress: Called with the number of examples tried so far.
        stop: Polled. Returning true ends the search and keeps what it has found.
        ratio: A factor over the optimum that you claim for the algorithm's tours.
        guarantees: Whether to judge only what the stages must deliver, and not their method.
        sizes: How large the cases may be.
        demands: Whether to use only instances with unequal demands. Your own code is otherwise
            given none.
        isolate: Whether even a single worker is another process, which can be killed if it hangs.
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
    with hired(workers, scheduler, stop, isolate=isolate and search.has_guests) as crew:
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
        self.running: dict[Future[Any], tuple[_Task, float]] = {}
        self.given_up: list[_Task] = []
        self.deaths: Counter[_Task] = Counter()
        self.interrupted = False

    def run(self, progress: Callable[[int], None]) -> None:
        for tasks in (self._searches(), self._shrinks()):
            while not self.interrupted:
                while self._has_room() and (task := next(tasks, None)):
                    self._start(task)
                if not self.running:
                    break
                for future in wait(self.running, 0.2, FIRST_COMPLETED).done:
                    self._finish(future)
                for future, (task, due) in list(self.running.items()):
                    if monotonic() > due + _GRACE_SECONDS:
                        del self.running[future]
                        self.given_up.append(task)
                self.interrupted = self.stop()
                progress(sum(batch.tried for batch in self.batches.values()))

    def replay(self) -> None:
        """Try each finding in a fresh process, unless that was done when it was found."""
        for number, finding in self._found():
            if finding.repeats is None and not self.stop():
                self._keep(
                    number, replace(finding, repeats=repeats(self.search, finding, self.stop))
                )

    def findings(self) -> Findings:
        batches, totals = self._counted(), Totals()
        for batch in batches:
            totals.add(batch)
        found = [finding for _, finding in self._found()]
        files: dict[str, Path] = {}
        if self.journal:
            saved = ((finding.claim, self.journal.publish(finding)) for finding in found)
            files = {claim: path for claim, path in saved if path}
            self.journal.publish_records(totals.records)
        plan = self.search.plan
        wanted = plan.claims or {*totals.arose, *plan.own_claims}
        arose = {name: totals.arose[name] for name in self.search.claims if name in wanted}
        return Findings(
            plan,
            sum(batch.tried for batch in batches),
            tuple(finding for finding in found if finding.kind != "error"),
            *(arose, totals.closest, dict(totals.hard), totals.records, self.interrupted, files),
            tuple(finding for finding in found if finding.kind == "error"),
            *(totals.tightest, dict(totals.reached), tuple(self._notices(batches, totals))),
            self._undecided(batches, arose),
        )

    def _notices(self, batches: list[Batch], totals: Totals) -> Iterator[str]:
        if slow := [batch.too_slow for batch in batches if batch.too_slow]:
            yield (
                f"your code took too long or too much memory on {min(slow)} clients, so such cases "
                "were given up: lower --max-clients, or see whether it ever ends on them"
            )
        if unjudged := totals.skipped[UNKNOWN_LAW]:
            yield f"no expectation was judged on {counted(unjudged, 'example')}, as {UNKNOWN_LAW}"
        if self.journal and self.journal.trouble:
            yield f"the campaign was not stored whole: {self.journal.trouble}"

    def _undecided(self, batches: list[Batch], arose: dict[str, int]) -> str:
        blocked = next((batch.blocked for batch in batches if batch.blocked), "")
        if blocked and not any(batch.finished for batch in batches):
            return f"{blocked} was still running when time was up"
        if any(not task.shrink for task in self.given_up) and self.search.has_guests:
            return "a worker was still inside your code when time was up, and had to be killed"
        if not any(arose.values()):
            return "no chosen claim's premise ever arose, so nothing was tested"
        if idle := [name for name in self.search.plan.own_claims if arose.get(name) == 0]:
            return f"the premise of {listed(idle)} never arose, so that was not tested"
        return ""

    def _has_room(self) -> bool:
        return len(self.running) + len(self.given_up) < self.crew.slots() and not self.stop()

    def _searches(self) -> Iterator[_Task]:
        left = self.examples or inf
        for number in count():
            done = self.batches.get(number)
            size = int(min(left, max(self.search.turn(number).size, done.size if done else 0)))
            ended = (at < number and each.kind != "departure" for at, each in self._found())
            if size <= 0 or (any(ended) and not self.keep_going) or monotonic() > self.deadline:
                return
            left -= size
            if not (done and (done.finding or (done.finished and done.size >= size))):
                yield _Task(number, size)

    def _shrinks(self) -> Iterator[_Task]:
        for number, finding in self._found():
            if not finding.shrunk:
                yield _Task(number, shrink=finding.kind)

    def _start(self, task: _Task) -> None:
        seconds = max(self.deadline - monotonic(), _SHRINK_SECONDS * bool(task.shrink))
        job: Callable[..., Any] = partial(run_batch, self.search, task.number, task.size, seconds)
        for finding in self.batches[task.number].findings if task.shrink else ():
            if finding.kind == task.shrink:
                seconds = seconds if self.examples else _SHRINK_SECONDS
                job = partial(shrunk, self.search, finding, seconds)
        due = monotonic() + seconds
        self.running[self.crew.submit(job)] = task, due

    def _finish(self, future: Future[Any]) -> None:
        task, _ = self.running.pop(future)
        try:
            result = future.result()
        except self.crew.lost as error:
            self.deaths[task] += 1
            if self.deaths[task] < _TRIES:
                self._start(task)
            elif not (task.shrink or self._found()):
                raise UndecidedError(f"batch {task.number} killed {_TRIES} workers") from error
            return
        except (UndecidedError, MemoryError):
            if not self._found():  # otherwise there is something to report, which must not be lost
                raise
            self.interrupted = True
            return
        if task.shrink:
            self._keep(task.number, result)
        else:
            earlier = self.batches.get(task.number)
            kept = earlier.departure if earlier else None
            self._store(replace(result, departure=kept or result.departure))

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
            if batch.finding:
                first.setdefault(batch.finding.claim, (batch.number, batch.finding))
            if batch.departure and (self.keep_going or not departures):
                departures.setdefault(batch.departure.claim, (batch.number, batch.departure))
        return [
            *first.values(),
            *(each for claim, each in departures.items() if claim not in first),
        ]
