"""Running a change and its baseline side by side."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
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
from cvrpmd.decision import Grounds
from cvrpmd.errors import InputError, UndecidedError
from cvrpmd.instance import Instance
from cvrpmd.judging import judge
from cvrpmd.own_claims import OwnClaims, gathered
from cvrpmd.report import measures
from cvrpmd.report.facts import describe_algorithm
from cvrpmd.report.tables import least_slack
from cvrpmd.run import Run
from cvrpmd.running.functions import OURS, Stages
from cvrpmd.running.guard import Guard, OverError, patience_for
from cvrpmd.search.families import FAMILIES, NOWHERE, Case, Family, as_run
from cvrpmd.search.feeding import feed
from cvrpmd.search.plan import guarantees_of
from cvrpmd.search.results import Totals
from cvrpmd.search.sizes import Sizes
from cvrpmd.search.trial import TOO_SLOW, cut_short, set_patience
from cvrpmd.setting import AlgorithmLike, case_for, chosen, require, whole_seed
from cvrpmd.verdict import UNKNOWN_LAW, Verdict

DEFAULT_EXAMPLES = 500
DEFAULT_SEEDS = 10
SIZES = Sizes(clients=200, depots=20)
# Cases from one family, before the next has its turn. From its eleventh case on, Hypothesis varies
# earlier ones, and the confidence interval needs cases that are independent.
_TURN = 10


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
    with suppress(OverError), contest.guard.running():
        if given:
            contest.on_instances(given, examples, whole_seed(seed), time_limit)
        else:
            contest.on_generated(examples or DEFAULT_EXAMPLES, whole_seed(seed), sizes)
    cautions = filter(None, (instance.another_problem for instance in given))
    return replace(contest.result(), another_problem=next(cautions, None))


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


class _Broken:
    """The cases on which one side went wrong."""

    def __init__(self) -> None:
        self.cases = 0
        self.first: Verdict | None = None

    def add(self, verdict: Verdict) -> None:
        """Keep the smallest, and a refutation before any other."""
        self.cases += 1
        known = [verdict] if self.first is None else [self.first, verdict]
        self.first = min(known, key=lambda v: (not v.refutations, len(v.run.instance.ids)))


def _is_wrong(verdict: Verdict) -> bool:
    return bool(verdict.refutations or verdict.errors)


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
        self.guard = Guard(deadline=deadline, stop=stop)
        self.matches: list[Match] = []
        self.slacks: defaultdict[str, list[tuple[Fraction, Fraction]]] = defaultdict(list)
        self.played = 0
        self.totals = Totals()  # of the change
        self.broken, self.baseline_broken = _Broken(), _Broken()
        self.too_slow: float = inf  # the fewest clients on which a generated case was given up
        self.remedy = ""
        self.worst: tuple[tuple[Fraction | float, int], Run] | None = None

    def on_instances(
        self, instances: list[Instance], seeds: int | None, first: int, time_limit: float
    ) -> None:
        sides = self.change, self.baseline
        tosses = any(named(s.header.algorithm).is_random or s.stages.replaced() for s in sides)
        seeds = seeds or (DEFAULT_SEEDS if tosses else 1)
        for number, instance in enumerate(instances):
            case, played = Run(instance), self.played
            set_patience(self.guard, case, None)
            if not self.guard.is_small:
                limit = None if time_limit == inf else time_limit
                self.guard.patience = patience_for(len(instance.clients), limit)
            try:
                for seed in range(first, first + seeds):
                    before, after = self._play(replace(case, seed=seed))
                    self._score(before, after)
                    if self._shares_lp():
                        case = replace(case, lp=before.run.lp or after.run.lp)
            except OverError:
                unplayed = len(instances) - number - (self.played > played)
                if unplayed and monotonic() > self.deadline:
                    self._lose(seeds * unplayed, "time was up before every instance had its turn")
                raise

    def on_generated(self, examples: int, seed: int, sizes: Sizes) -> None:
        families, seeds = self._families(), Random(seed)

        def consume(family: Family, drawn: Case) -> None:
            case = as_run(drawn, replace(self.baseline.header, seed=seeds.getrandbits(32)))
            if self.played >= examples:
                raise OverError
            if case and case.instance.clients and sizes.admit(case):
                is_own = any(side.header.by_own_algorithm for side in (self.change, self.baseline))
                set_patience(self.guard, case, None if is_own else family)
                self._try(replace(case, solutions={}))

        for number in count():
            if number > 20 * len(families) + examples:  # hardly any case fits the sizes
                return
            family = families[number % len(families)]
            constants = self.baseline.header.constants
            feed(family, f"{seed}/{number}", _TURN, constants, sizes, partial(consume, family))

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

    def _try(self, case: Run) -> None:
        """Play a generated case, unless it is too large for the user's code or for a solver."""
        clients = len(case.instance.clients)
        if clients < self.too_slow:
            try:
                before, after = self._play(case)
            except UndecidedError as error:
                self._lose(1, str(error))
                return
            is_slow = "slow" in (cut_short(before), cut_short(after))
            if self.guard.is_small or after.refutations or not is_slow:
                self._score(before, after)
                return
            self.too_slow = clients
        self._lose(1, TOO_SLOW.format(self.too_slow))

    def _lose(self, cases: int, remedy: str) -> None:
        self.played += cases
        self.totals.lost += cases
        self.remedy = remedy

    def _play(self, case: Run) -> tuple[Verdict, Verdict]:
        """The verdicts on the baseline and on the change."""
        if self._is_over():
            raise OverError
        before = self._judged(self.baseline, case, ())
        solved = replace(case, lp=before.run.lp) if self._shares_lp() and before.run.lp else case
        after = self._judged(self.change, solved, self.claims)
        # The time limit may have cut the LP short, and that is no fair case.
        if self._is_over() and not (_is_wrong(before) or _is_wrong(after)):
            raise OverError
        return before, after

    def _judged(self, side: _Side, case: Run, claims: OwnClaims) -> Verdict:
        header = side.header
        lp = case.lp if "lp" in named(header.algorithm).stages else None
        case = replace(case, algorithm=header.algorithm, constants=header.constants, lp=lp)
        watch = self.guard.watch
        run = complete(case, side.stages, watch=watch, stop=self._is_over)
        return judge(run, claims=claims, guarantees=True, watch=watch)

    def _score(self, before: Verdict, after: Verdict) -> None:
        self.played += 1
        self.totals.count(after)
        was, now = measures.cost(before), measures.cost(after)
        if _is_wrong(after):
            self.broken.add(after)
        if was is None and _is_wrong(before):
            self.baseline_broken.add(before)
        if was is not None and now is not None:
            self._match(before, after, Match(was, now))
        elif not (_is_wrong(before) or _is_wrong(after)):
            self.totals.lost += 1
            self.remedy = "one side made no tours that could be checked"
        if self.progress:
            self.progress(self.played)
        if cut_short(before) or cut_short(after):  # each further one would cost as much
            raise OverError

    def _match(self, before: Verdict, after: Verdict, match: Match) -> None:
        size = len(after.run.instance.ids)
        self.matches.append(match)
        loss = (inf if match.ratio is None else match.ratio, -size)
        if match.change > match.baseline and (not self.worst or loss > self.worst[0]):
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
            change=self.change.words,
            baseline=self.baseline.words,
            matches=tuple(self.matches),
            shifts=shifts,
            broken=self.broken.cases,
            first_broken=self.broken.first,
            worst=self.worst[1] if self.worst else None,
            unmatched=self.totals.lost + self.baseline_broken.cases,
            interrupted=self.stop(),
            baseline_broken=self.baseline_broken.cases,
            first_baseline_broken=self.baseline_broken.first,
            grounds=self._grounds(),
        )

    def _grounds(self) -> Grounds:
        wrong = [v for v in (self.broken.first, self.baseline_broken.first) if v is not None]
        judged = frozenset(name for name, times in self.totals.arose.items() if times)
        replaced = self.change.stages.replaced()
        guarantees = [claim for claim in self.claims if claim.kind == "guarantee"]
        return Grounds(
            refuted=any(verdict.refutations for verdict in wrong),
            errors=tuple(result.doubt for verdict in wrong for result in verdict.errors),
            judged=judged,
            own=tuple(claim.id for claim in guarantees or self.claims),
            unjudged_stages=tuple(name for name in replaced if not guarantees_of(name) & judged),
            cases=len(self.matches),
            sampled=self.totals.sampled,
            untraced=self.totals.skipped[UNKNOWN_LAW],
            lost=self.totals.lost,
            remedy=self.remedy,
            interrupted=self.stop(),
        )

    def _is_over(self) -> bool:
        return monotonic() > self.deadline or self.stop()
