"""One batch of a search: cases from one family, or the pressing of one goal.

A batch depends on its plan and number alone, so it gives the same result on any worker.
"""

import gc
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from fractions import Fraction
from math import inf
from time import monotonic

from cvrpmd.algorithms.catalogue import named
from cvrpmd.claims.facts.optimum_bounds import cheapest_known
from cvrpmd.claims.language import YOURS
from cvrpmd.errors import UndecidedError
from cvrpmd.judging import PART_OF, judge
from cvrpmd.report.tables import least_slack
from cvrpmd.run import Run
from cvrpmd.running.guard import Guard, OverError
from cvrpmd.search.boundary import press
from cvrpmd.search.cases.dice import Dice
from cvrpmd.search.cases.few_places import few_places
from cvrpmd.search.families import Case, as_run
from cvrpmd.search.feeding import feed
from cvrpmd.search.hard_cases import hard_cases
from cvrpmd.search.outcomes import EXPECTED_COST, ratios
from cvrpmd.search.plan import Goal, Search, Turn
from cvrpmd.search.results import Batch, Finding, Totals, WorstRatio
from cvrpmd.search.sizes import extents
from cvrpmd.search.sketch import Sketch
from cvrpmd.search.trial import cut_short, last_needed, set_patience, trial
from cvrpmd.verdict import ClaimResult, Verdict

_SURELY_METRIC = 60  # nodes; checking the generators' metrics is cubic, and has its own test
_WITNESS_PLACES = 13
_TOP_UPS = 12
_ROUND = 60  # examples from which one descent starts
_STEPS = 8  # at most, for each example
_MOST_PRESSED = {"lp": 8, "branchings": 16, "forest": 300, "splitting": 60}


def run_batch(
    search: Search,
    number: int,
    size: int,
    seconds: float = inf,
    stop: Callable[[], bool] = lambda: False,
    *,
    turn: Turn | None = None,
    origin: Callable[[Dice], Sketch] | None = None,
) -> Batch:
    """Try ``size`` cases, or stop at the first that refutes a claim.

    Args:
        turn: What to do, if not what the search has planned for this number.
        origin: Where pressing a goal sets out from, if not from random places.
    """
    deadline = monotonic() + seconds
    probe = _Probe(search, number, turn or search.turn(number), deadline, stop)
    with suppress(OverError), probe.guard.running(search.has_guests), _few_collections():
        for extra in range(_TOP_UPS):  # some cases that are made do not fit, and are not tried
            family, goal, missing = probe.turn.family, probe.turn.goal, size - probe.tried
            if family and missing:
                key, plan = probe.key + "+" * extra, search.plan
                feed(family, key, missing, plan.constants, plan.sizes, probe.examine)
            elif goal and missing:
                probe.press(goal, origin, missing)
    totals = probe.totals
    return Batch(
        number=number,
        size=size,
        tried=probe.tried,
        finished=not (probe.out_of_time or stop()),
        arose=dict(totals.arose),
        closest=totals.closest,
        hard=dict(totals.hard),
        records=totals.records,
        finding=probe.finding,
        departure=probe.departure,
        tightest=totals.tightest,
        reached=dict(totals.reached),
        skipped=dict(totals.skipped),
        too_slow=probe.too_slow,
        sampled=totals.sampled,
        lost=totals.lost,
        trouble=probe.trouble,
    )


@contextmanager
def _few_collections() -> Iterator[None]:
    """Cases make many small objects and few cycles."""
    usual = gc.get_threshold()
    gc.set_threshold(usual[0] and max(usual[0], 50_000))
    try:
        yield
    finally:
        gc.set_threshold(*usual)


class _Probe:
    """Tries the cases of one batch, and keeps count."""

    def __init__(
        self,
        search: Search,
        number: int,
        turn: Turn,
        deadline: float,
        stop: Callable[[], bool],
    ) -> None:
        self.search, self.turn = search, turn
        self.key = f"{search.plan.seed}/{number}"
        self.dice = Dice(self.key, search.plan.sizes)
        self.is_over: Callable[[], bool] = lambda: monotonic() > deadline or stop()
        self.guard = Guard(deadline=deadline, stop=stop)
        self.totals = Totals()
        self.tried = self.too_slow = 0
        self.out_of_time = False
        self.trouble = ""
        self.finding: Finding | None = None
        self.departure: Finding | None = None

    def press(self, goal: Goal, origin: Callable[[Dice], Sketch] | None, size: int) -> None:
        """Cases of few places, of which the most promising are moved toward the goal."""
        plan, dice = self.search.plan, self.dice
        seen: dict[tuple[Sketch, bytes], Fraction | None] = {}
        most = _MOST_PRESSED.get(goal.start, 700)
        if goal.start == "lp" and "lp" not in named(goal.algorithm).stages:
            most = dice.choice([8, 150])
        most = min(most, plan.sizes.clients)

        def score(sketch: Sketch) -> Fraction | None:
            key = sketch, sketch.distances.tobytes()
            if key not in seen and len(seen) < _STEPS * size:
                seen[key] = self.examine(sketch, pressed=True, counted=False)
            return seen.get(key)

        for first in range(0, size, _ROUND):
            starts = []
            for _ in range(min(_ROUND, size - first)):
                made = (
                    origin(dice) if origin else few_places(dice, plan.constants, goal.start, most)
                )
                made = dice.loaded(made) if plan.demands else made
                sketch = replace(made, seed=dice.getrandbits(32))
                if (slack := self.examine(sketch, pressed=True)) is not None:
                    starts.append((sketch, slack))
            press(starts, score, dice, most, exactly=self.search.has_guests)

    def examine(
        self, drawn: Case, *, pressed: bool = False, counted: bool = True
    ) -> Fraction | None:
        """Run and judge a case, and return how far it is from the goal.

        The steps by which an example is pressed are not counted as further examples.
        """
        if self.is_over():
            self.out_of_time = True
            raise OverError
        seed = drawn.seed if pressed else self.dice.getrandbits(32)
        case = as_run(drawn, self.search.header(self.dice.choice(self.turn.algorithms), seed))
        sketch = replace(drawn, seed=seed) if isinstance(drawn, Sketch) else None
        if case is None or not self.search.plan.sizes.admit(case):
            return None
        verdict = self._pressed_trial(case) if pressed else self._trial(case)
        if verdict is None:
            self.totals.lost += counted
            return None
        if counted or verdict.refutations or verdict.errors:
            self.tried += counted
            self.totals.count(verdict)
        is_small = sketch is not None and (pressed or len(sketch.counts) <= _WITNESS_PLACES)
        slack = self._tally(verdict, sketch if is_small else None, counted)
        if grave := (*verdict.refutations, *verdict.errors):
            self.finding = Finding.of(verdict, grave[0], sketch)
            raise OverError
        if verdict.departures and self.departure is None:
            self.departure = Finding.of(verdict, verdict.departures[0], sketch)
        return slack

    def _pressed_trial(self, case: Run) -> Verdict | None:
        """Only as far as the goal needs, unless that shows something wrong."""
        assert self.turn.goal
        part = PART_OF.get(self.turn.goal.name)
        if not (part and part.stages and part.since == case.start != "lp"):
            return self._trial(case)
        siblings = named(case.algorithm).pressed
        only = {name for name in siblings if PART_OF[name].stages == part.stages}
        until = last_needed(self.turn.goal.name, case)
        verdict = self._trial(case, {*only, self.turn.goal.name, "stages.return"}, until)
        if verdict is None:
            return None
        if cut_short(verdict):  # a second trial would wait or crash again
            return verdict
        is_news = (
            verdict.refutations or verdict.errors or (verdict.departures and not self.departure)
        )
        return self._trial(case) if is_news else verdict

    def _trial(
        self, case: Run, only: set[str] | None = None, until: str | None = None
    ) -> Verdict | None:
        """The verdict, unless the case is lost: to a slow stage, or to a solver that gives up."""
        search, clients = self.search, len(case.instance.clients)
        if 0 < self.too_slow <= clients:
            return None
        judged = set(search.claims) if only is None else only & search.claims.keys()
        if len(case.instance.ids) > _SURELY_METRIC:
            judged.discard("instance.metric")
        guard = self.guard
        set_patience(guard, case, self.turn.family)
        try:
            verdict = trial(
                case, search.stages, judged, claims=search.own, guard=guard, until=until
            )
        except UndecidedError as error:
            self.trouble = self.trouble or str(error)
            return None
        except MemoryError:
            if guard.is_small:
                raise
            verdict = None
        is_slow = verdict is None or (cut_short(verdict) == "slow" and not verdict.refutations)
        if is_slow and not guard.is_small:
            self.too_slow = clients
            return None
        return verdict

    def _tally(self, verdict: Verdict, witness: Sketch | None, counted: bool) -> Fraction | None:
        run, totals, goal = verdict.run, self.totals, self.turn.goal
        scores = {}
        for result in verdict.claims:
            if (slack := self._slack(result, run)) is not None:
                totals.note_slack(result.id, slack, witness)
                scores[result.id] = slack
        if not (verdict.refutations or verdict.errors):
            scores.update(self._describe(run, as_printed=counted and not verdict.departures))
        return scores.get(goal.name) if goal else None

    def _slack(self, result: ClaimResult, run: Run) -> Fraction | None:
        """How near the claim came to failing.

        Slack against a lower bound on the optimum says nothing of that. Against the cheapest tours
        at hand, the claim came at least as near as it seems to.
        """
        if result.status == "fails":
            return result.closest.relative_slack if result.closest else Fraction(-1)
        needs = self.search.claims[result.id].needs
        if run.optimum or "optimum_bounds" not in needs:
            return least_slack([result])
        is_users = result.own or result.source == YOURS
        if not is_users or result.status == "error" or "opt" in needs or "optimum" in needs:
            return None
        if (tours := cheapest_known(run)) is None:
            return None
        against = replace(run, optimum=tours)
        again = judge(against, [result.id], claims=self.search.own, watch=self.guard.watch)
        return least_slack(each for each in again if each.status == "holds")

    def _describe(self, run: Run, *, as_printed: bool) -> dict[str, Fraction]:
        """Note what a sound run reached. A ratio's score is its inverse."""
        plan, goal = self.search.plan, self.turn.goal
        found: dict[str, Fraction] = {}
        with suppress(LookupError, ValueError):  # under --claim, a record may not have been judged
            self.totals.reached |= Counter(extents(run))
            if as_printed and not (plan.claims or (plan.guarantees and plan.replaced)):
                self.totals.hard.update(hard_cases(run))
            if not plan.claims or plan.ratio:
                found = ratios(run, enumerated=bool(goal and goal.name == EXPECTED_COST))
        for name, value in found.items():
            tours = None if run.optimum else cheapest_known(run)
            self.totals.note_ratio(name, WorstRatio(value, run.instance, tours))
        return {name.removesuffix(" with demands"): 1 / value for name, value in found.items()}
