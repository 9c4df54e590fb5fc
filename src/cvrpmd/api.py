"""Solving, verifying and checking: the pipeline, the claims and the reports put together."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from math import inf
from numbers import Real
from os import PathLike
from time import monotonic
from typing import TYPE_CHECKING, Any, TypeAlias

from frozendict import frozendict

from cvrpmd.algorithms.catalogue import ALGORITHMS, default_for
from cvrpmd.algorithms.pipeline import complete
from cvrpmd.claims.common.reference import with_cautions_of
from cvrpmd.claims.facts.optimum_bounds import NO_OPTIMUM
from cvrpmd.constants import PAPER, Constants
from cvrpmd.errors import InputError, StageError, UndecidedError
from cvrpmd.formats.saved_run import load_run, save_run
from cvrpmd.instance import Instance, NodeId
from cvrpmd.judging import judge, select
from cvrpmd.own_claims import OwnClaims, gathered
from cvrpmd.rationals import Number
from cvrpmd.report import measures
from cvrpmd.report.document import verdict_document
from cvrpmd.report.terminal import failure_text, verdict_text
from cvrpmd.report.text import notices_text
from cvrpmd.run import GIVEN, Run
from cvrpmd.running.functions import OURS, Stages
from cvrpmd.running.guard import DEFAULT_TIME_LIMIT, Guard, patience_for
from cvrpmd.setting import AlgorithmLike, case_for, require
from cvrpmd.solution import Solution, Tour
from cvrpmd.verdict import Verdict

if TYPE_CHECKING:
    from cvrpmd.lp import Progress

NamedTours: TypeAlias = Iterable[tuple[NodeId, Iterable[NodeId]]]

_CHECKED_BY_SOLVE = select(["lp", "tours.feasible", "tours.bound", "stages"])
_CHECKED_BY_SOLVE |= select(name for a in ALGORITHMS.values() if a.bound for name in a.bound.proofs)


@dataclass(frozen=True, repr=False)
class Result(Verdict):
    """A run and the claims judged on it. Figures are in the source's units and ids."""

    @property
    def tours(self) -> list[tuple[NodeId, list[NodeId]]]:
        """Each tour as its depot and its clients. Empty if there is no feasible answer."""
        return measures.tours_by_id(self)

    @property
    def cost(self) -> Fraction | None:
        """The cost of the tours, if there is a feasible answer."""
        return measures.cost(self)

    @property
    def lower_bound(self) -> Fraction | None:
        """A proven lower bound on the optimum, which allows for any rounding of distances."""
        return measures.lower_bound(self)

    @property
    def gap(self) -> Fraction | None:
        """(cost − lower bound) / lower bound."""
        return measures.gap(self.cost, self.lower_bound)

    def summary(self, *, every_claim: bool = False) -> str:
        """What the command line prints: the figures, the paper's statements and the verdict."""
        return notices_text(self.run.instance) + verdict_text(self, every_claim=every_claim)

    def as_json(self) -> dict[str, Any]:
        """What ``--json`` prints."""
        return verdict_document(self)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the run as a certificate that :func:`check` can verify with no solver."""
        save_run(self.run, path)

    def write_report(self, path: str | PathLike[str]) -> None:
        """Write one self-contained HTML page with the claims and a drawing of each stage."""
        from cvrpmd.report.html import write_report

        write_report(self, path)


def solve(
    instance: Instance,
    *,
    algorithm: AlgorithmLike | None = None,
    constants: Constants = PAPER,
    seed: int = 0,
    time_limit: float = DEFAULT_TIME_LIMIT,
    polish: float = 0,
    stages: Stages = OURS,
    progress: "Callable[[Progress], None] | None" = None,
    stop: Callable[[], bool] | None = None,
    ratio: Number | None = None,
) -> Result:
    """Feasible tours, at most 3.9365 times the optimum in expectation, and a proven lower bound.

    Args:
        algorithm: The name of one of ours, or your own function from an instance to tours.
            By default it is the paper's, and ``"best"`` where demands are unequal.
        seed: The same seed gives the same tours, unless a time limit cuts the work short.
        time_limit: Seconds for the LP. At the limit its best solution so far is rounded, and the
            guarantee grows by the LP's gap. Each call of your own code may take as long.
        polish: Seconds for PyVRP to improve the tours. They never get dearer.
        stages: Functions to use in place of ours.
        progress: Called with the LP's value and bound as they close in.
        stop: Polled while solvers run. Returning true acts like reaching their time limits.
        ratio: A factor over the optimum that you claim for the algorithm's tours.

    Raises:
        StageError: A stage raised, or its tours or its bound failed their exact check.
        UndecidedError: No tours were made and checked. If only the bound could not be checked, the
            result has the tours and no bound, and is false.
    """
    case, stages = case_for(instance, algorithm, constants, seed, stages, ratio)
    guard = _guard(instance, time_limit)
    with guard.running(bool(stages.replaced())):
        run = _run(case, stages, guard, time_limit, polish, progress, stop)
        result = _result(judge(run, only=_CHECKED_BY_SOLVE, made_here=True))
    if result.failures:
        raise StageError(" ".join(failure_text(result.failures[0], instance).split()))
    if result.errors and result.cost is None:  # tours that passed their own check are kept
        raise UndecidedError(f"{result.errors[0].id} was not judged: {result.errors[0].reason}")
    return result


def verify(
    instance: Instance,
    *,
    algorithm: AlgorithmLike | None = None,
    constants: Constants = PAPER,
    seed: int = 0,
    time_limit: float = DEFAULT_TIME_LIMIT,
    polish: float = 0,
    stages: Stages = OURS,
    progress: "Callable[[Progress], None] | None" = None,
    stop: Callable[[], bool] | None = None,
    exact: bool = True,
    solution: Solution | NamedTours | None = None,
    ratio: Number | None = None,
    claims: OwnClaims = (),
    guarantees: bool = False,
) -> Result:
    """Solve as :func:`solve` does, then judge every claim. A failure is reported, not raised.

    Args:
        exact: Whether to compute the optimum of a tiny instance, and certify ratios against it.
            That shares the time limit. If it is not reached, the claims that need it are skipped.
        solution: Another solver's tours, to be checked and measured against our lower bound.
            They may be given by id, in the form of :attr:`Result.tours`.
        claims: Your own claims, or modules that define them.
        guarantees: Whether to judge only what the stages must deliver, and not their method.
    """
    from cvrpmd.exact.limits import within_limit

    started, own = monotonic(), gathered(claims)
    case, stages = case_for(instance, algorithm, constants, seed, stages, ratio)
    given = None if solution is None else _solution(instance, solution)
    guard, no_optimum = _guard(instance, time_limit), NO_OPTIMUM
    with guard.running(bool(stages.replaced() or own)):
        run = _run(case, stages, guard, time_limit, polish, progress, stop)
        if exact and within_limit(instance):
            try:
                seconds = started + time_limit + polish - monotonic()
                run = replace(run, optimum=_optimum(run.instance, seconds, stop))
            except Exception as error:  # whatever stops the exact solvers must not cost the tours
                cause = error if isinstance(error, UndecidedError) else repr(error)
                no_optimum = f"there is no exact optimum ({cause})"
        if given is not None:
            run = replace(run, solutions=frozendict({**run.solutions, GIVEN: given}))
        verdict = judge(
            run, claims=own, guarantees=guarantees, watch=guard.watch, made_here=given is None
        )
    explained = (
        replace(result, reason=no_optimum) if result.reason == NO_OPTIMUM else result
        for result in verdict.claims
    )
    return _result(replace(verdict, claims=tuple(explained)))


def check(
    saved: Run | str | PathLike[str],
    *,
    instance: Instance | None = None,
    claims: OwnClaims = (),
    guarantees: bool = False,
) -> Result:
    """Judge a saved run or counterexample again. No solver is loaded and no stage is run.

    Args:
        instance: The instance that the run should be about. A file cannot vouch for its own.
        claims: Your own claims. Those that the file lists are judged only if they are given here.
        guarantees: Whether to judge only what the stages must deliver, and not their method.
    """
    if instance is not None:
        require(instance, Instance, "instance")
    run = saved if isinstance(saved, Run) else load_run(saved)
    if instance is not None:
        run = replace(run, instance=with_cautions_of(run.instance, instance))
    guard, own = _guard(run.instance, DEFAULT_TIME_LIMIT), gathered(claims)
    with guard.running(bool(own)):
        verdict = judge(
            run,
            claims=own,
            guarantees=guarantees,
            from_file=True,
            instance=instance,
            watch=guard.watch,
        )
    return _result(verdict)


def check_solution(instance: Instance, solution: Solution | NamedTours) -> Result:
    """Whether anyone's tours are feasible, and what they cost."""
    require(instance, Instance, "instance")
    solution = _solution(instance, solution)
    run = Run(
        instance,
        algorithm=default_for(instance),
        solutions=frozendict({"listed": solution}),
        solution=solution,
    )
    return _result(judge(run, only=["tours.feasible"]))


def _guard(instance: Instance, time_limit: float) -> Guard:
    if not (isinstance(time_limit, Real) and time_limit >= 0):
        raise InputError(f"the time limit must be at least 0 seconds, not {time_limit}")
    return Guard(patience_for(len(instance.clients), time_limit))


def _run(
    case: Run,
    stages: Stages,
    guard: Guard,
    time_limit: float,
    polish: float,
    progress: "Callable[[Progress], None] | None",
    stop: Callable[[], bool] | None,
) -> Run:
    if not (isinstance(polish, Real) and 0 <= polish < inf):
        raise InputError(f"the time to polish must be finite and at least 0 seconds, not {polish}")
    if polish:
        from cvrpmd.algorithms import polish as polishing

        polishing.require_pyvrp()

    def report(state: "Progress") -> None:
        with suppress(OSError):  # a display that cannot be written to is no reason to stop
            if progress:
                progress(state)

    run = complete(
        case,
        stages,
        watch=guard.watch,
        keep_going=True,
        time_limit=time_limit,
        progress=progress and report,
        stop=stop,
    )
    if polish and run.solution and not run.by_matching and judge(run, only=_CHECKED_BY_SOLVE):
        run = polishing.polished(run, polish, stop)
    return run


def _optimum(instance: Instance, seconds: float, stop: Callable[[], bool] | None) -> Solution:
    from cvrpmd.exact import SolverUnavailableError, solve_exactly
    from cvrpmd.exact.dynamic_programme import optimal_solution

    if seconds <= 0:
        raise UndecidedError("the time limit was reached")
    try:
        return solve_exactly(instance, time_limit=seconds, stop=stop)
    except SolverUnavailableError:  # the claim optimum.proven checks the programme's tours too
        return optimal_solution(instance, time_limit=seconds, stop=stop)


def _result(verdict: Verdict) -> Result:
    return Result(**vars(verdict))


def _solution(instance: Instance, tours: Solution | NamedTours) -> Solution:
    if isinstance(tours, Solution):
        return tours
    node = {name: position for position, name in enumerate(instance.ids)}.__getitem__
    try:
        return Solution(
            tuple(Tour.through(instance, node(r), map(node, stops)) for r, stops in tours)
        )
    except KeyError as error:
        raise InputError(f"the tours name {error}, which is not a node's id") from None
    except (TypeError, ValueError):
        raise InputError(
            f"tours must be a cvrpmd.Solution or pairs of a depot and clients, not {tours!r:.60}"
        ) from None
