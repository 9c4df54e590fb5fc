"""Running a change and its baseline side by side."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import count
from math import inf
from numbers import Real
from random import Random
from statistics import fmean
from time import monotonic

from cvrpmd.algorithms import NAMES
from cvrpmd.algorithms.catalogue import ALGORITHMS, default_for, named
from cvrpmd.algorithms.pipeline import complete
from cvrpmd.comparing.comparison import Comparison
from cvrpmd.comparing.tally import Match, Shift
from cvrpmd.constants import PAPER, Constants
from cvrpmd.errors import InputError
from cvrpmd.instance import Instance
from cvrpmd.judging import judge
from cvrpmd.own_claims import OwnClaims, gathered
from cvrpmd.report import measures
from cvrpmd.report.facts import describe_algorithm
from cvrpmd.report.tables import least_slack
from cvrpmd.run import Run
from cvrpmd.running.functions import OURS, Stages
from cvrpmd.search.families import FAMILIES, NOWHERE, Case, Family, as_run
from cvrpmd.search.feeding import feed
from cvrpmd.search.sizes import Sizes
from cvrpmd.search.trial import timed_out
from cvrpmd.search.watchdog import OverError, Watchdog
from cvrpmd.setting import AlgorithmLike, case_for, chosen, require, whole_seed
from cvrpmd.verdict import Verdict

DEFAULT_EXAMPLES = 500
DEFAULT_SEEDS = 10
SIZES = Sizes(clients=200, depots=20)
_TURN = 25  # cases from one family, before the next has its turn


def compare(
    instances: Instance | Iterable[Instance] = (),
    *,
    stages: Stages = OURS,
    algorithm: AlgorithmLike | None = None,
    constants: Constants = PAPER,
    baseline: AlgorithmLike | None = None,
    baseline_stages: Stages = OURS,
    baseline_constants: Constants = PAPER,
    claims: OwnClaims = (),
    examples: int | None = None,
    seed: int = 0,
    time_limit: float = inf,
    sizes: Sizes = SIZES,
    progress: Callable[[int], None] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Comparison:
    """Run a change and a baseline on the same cases and coins, and judge the guarantees of both.

    Args:
        instances: Each is run with several seeds. With none, cases are generated as for
            :func:`cvrpmd.testing.falsify`.
        stages, algorithm, constants: The change. The algorithm is by default the first of ours
            that calls all the replaced stages.
        baseline: By default the same algorithm. If the algorithm is all that changed, the paper's.
        claims: Your own claims, judged on the change alone.
        examples: The number of generated cases, by default 500; or of seeds for each instance, by
            default 10 where the coins matter.
        time_limit: Seconds in all.
    """
    given = [instances] if isinstance(instances, Instance) else list(instances)
    if examples is not None and examples < 1:
        raise InputError(f"the number of examples must be at least 1, not {examples}")
    if not (isinstance(time_limit, Real) and time_limit >= 0):
        raise InputError(f"the time limit must be at least 0 seconds, not {time_limit}")
    require(stages, Stages, "stages")
    for instance in given:
        require(instance, Instance, "each instance")
    usual = next((default_for(each) for each in given if each.demands), NAMES[0])
    fitting = (name for name in (usual, *NAMES) if {*stages.replaced()} <= ALGORITHMS[name].stages)
    change = _Side.of(algorithm or next(fitting, usual), stages, constants)
    only_algorithm = not stages.replaced() and constants == baseline_constants
    same = usual if only_algorithm or change.header.by_own_algorithm else change.header.algorithm
    before = _Side.of(baseline or same, baseline_stages, baseline_constants)
    if change == before:
        raise InputError("nothing is changed: give a stage, an algorithm or other constants")

    deadline = monotonic() + time_limit
    contest = _Contest(change, before, claims, deadline, progress, stop or (lambda: False))
    with suppress(OverError), contest.watchdog.running():
        if given:
            contest.on_instances(given, examples, whole_seed(seed))
        else:
            contest.on_generated(examples or DEFAULT_EXAMPLES, whole_seed(seed), sizes)
    return contest.result()


@dataclass(frozen=True)
class _Side:
    header: Run
    stages: Stages

    @classmethod
    def of(cls, algorithm: AlgorithmLike, stages: Stages, constants: Constants) -> "_Side":
        return cls(*case_for(NOWHERE, algorithm, constants, 0, chosen(algorithm, stages)[1], None))

    @property
    def words(self) -> str:
        run = replace(self.header, replaced=self.stages.replaced())
        return describe_algorithm(run).replace("; seed 0", "")


class _Contest:
    def __init__(
        self,
        change: _Side,
        baseline: _Side,
        claims: OwnClaims,
        deadline: float,
        progress: Callable[[int], None] | None,
        stop: Callable[[], bool],
    ) -> None:
        self.change, self.baseline, self.claims = change, baseline, gathered(claims)
        self.deadline, self.progress, self.stop = deadline, progress, stop
        self.watchdog = Watchdog(self._is_over)
        self.matches: list[Match] = []
        self.slacks: defaultdict[str, list[tuple[Fraction, Fraction]]] = defaultdict(list)
        self.played = self.broken = self.unmatched = 0
        self.first_broken: Verdict | None = None
        self.worst: tuple[tuple[Fraction | float, int], Run] | None = None

    def on_instances(self, instances: list[Instance], seeds: int | None, first: int) -> None:
        sides = self.change, self.baseline
        tosses = any(named(s.header.algorithm).is_random or s.stages.replaced() for s in sides)
        self.watchdog.patience = inf
        for instance in instances:
            lp = None
            for seed in range(first, first + (seeds or (DEFAULT_SEEDS if tosses else 1))):
                case = Run(instance, seed=seed, lp=lp)
                run = self._play(case)
                lp = run.lp if self._shares_lp() else None

    def on_generated(self, examples: int, seed: int, sizes: Sizes) -> None:
        families, seeds = self._families(), Random(seed)

        def consume(drawn: Case) -> None:
            case = as_run(drawn, replace(self.baseline.header, seed=seeds.getrandbits(32)))
            if self.played >= examples:
                raise OverError
            if case and case.instance.clients and sizes.admit(case):
                self._play(replace(case, solutions={}))

        for number in count():
            if number > 20 * len(families) + examples:  # hardly any case fits the sizes
                return
            family = families[number % len(families)]
            feed(family, f"{seed}/{number}", _TURN, self.baseline.header.constants, sizes, consume)

    def _families(self) -> list[Family]:
        """Those that both can run. Generated input for a later stage needs one algorithm."""
        ours, theirs = self.change.header, self.baseline.header
        algorithms = [named(ours.algorithm), named(theirs.algorithm)]
        replaced = {*self.change.stages.replaced(), *self.baseline.stages.replaced()}
        with_lp = any("lp" in algorithm.stages for algorithm in algorithms)
        found = [f for f in FAMILIES if f.start == "lp" and f.solves_lp == with_lp]
        found = [family for family in found if not family.demands]
        if ours.algorithm == theirs.algorithm:
            found += [
                family
                for family in FAMILIES
                if family.start != "lp"
                and family.suits(algorithms[0])
                and not family.bare
                and (not replaced or replaced.intersection(family.stages))
                and (family.start != "splitting" or ours.constants == theirs.constants)
            ]
        return found

    def _shares_lp(self) -> bool:
        return "lp" not in {*self.change.stages.replaced(), *self.baseline.stages.replaced()}

    def _play(self, case: Run) -> Run:
        """Run both on the case. A run is returned that has the LP, if either solved it."""
        if self._is_over():
            raise OverError
        before = self._judged(self.baseline, case, ())
        solved = replace(case, lp=before.run.lp) if self._shares_lp() and before.run.lp else case
        after = self._judged(self.change, solved, self.claims)
        if self._is_over():  # the LP may have been cut short, and that is no fair case
            raise OverError
        self.played += 1
        self._score(before, after)
        if self.progress:
            self.progress(self.played)
        return before.run if before.run.lp else after.run

    def _judged(self, side: _Side, case: Run, claims: OwnClaims) -> Verdict:
        header = side.header
        lp = case.lp if "lp" in named(header.algorithm).stages else None
        case = replace(case, algorithm=header.algorithm, constants=header.constants, lp=lp)
        watch = self.watchdog.watch
        run = complete(case, side.stages, watch=watch, stop=self._is_over)
        return judge(run, claims=claims, guarantees=True, watch=watch)

    def _score(self, before: Verdict, after: Verdict) -> None:
        size = len(after.run.instance.ids)
        if not (after.holds or timed_out(after)):
            self.broken += 1
            if self.first_broken is None or size < len(self.first_broken.run.instance.ids):
                self.first_broken = after
        was, now = measures.cost(before), measures.cost(after)
        if was is None or now is None:
            self.unmatched += was is None or timed_out(after)
            return
        self.matches.append(match := Match(was, now))
        loss = (inf if match.ratio is None else match.ratio, -size)
        if now > was and (not self.worst or loss > self.worst[0]):
            self.worst = loss, after.run
        earlier = {result.id: result for result in before.claims}
        for result in after.claims:
            old = earlier.get(result.id)
            pair = (least_slack([old]), least_slack([result])) if old else (None, None)
            if pair[0] is not None and pair[1] is not None:
                self.slacks[result.id].append((pair[0], pair[1]))

    def result(self) -> Comparison:
        shifts = {}
        for name, pairs in self.slacks.items():
            before, after = zip(*pairs, strict=True)
            shifts[name] = Shift(len(pairs), fmean(before), fmean(after), min(before), min(after))
        return Comparison(
            self.change.words,
            self.baseline.words,
            tuple(self.matches),
            shifts,
            self.broken,
            self.first_broken,
            self.worst[1] if self.worst else None,
            self.unmatched,
            self.stop(),
        )

    def _is_over(self) -> bool:
        return monotonic() > self.deadline or self.stop()
