"""Running the algorithm that a case names."""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

from cvrpmd.algorithms.catalogue import algorithm_of, inputs_of
from cvrpmd.algorithms.own import label
from cvrpmd.algorithms.setbacks import run_all_that_can
from cvrpmd.errors import InputError
from cvrpmd.run import GIVEN, Run
from cvrpmd.running.bench import Bench, StoppedError, Watch, unwatched
from cvrpmd.running.functions import OURS, Stages
from cvrpmd.stages import cheapest_forest


def complete(
    case: Run,
    functions: Stages = OURS,
    *,
    watch: Watch = unwatched,
    until: str | None = None,
    keep_going: bool = False,
    **lp_options: Any,
) -> Run:
    """Run every stage whose record ``case`` lacks. A stage that raises ends it, as its fault.

    Args:
        watch: Entered around each call of a user's function.
        until: A field of the run. Once it is filled, no further stage is run.
        keep_going: Whether to go on without one of our algorithms that fails, and note that as a
            setback. It has no effect if any stage is the user's.
        lp_options: For our own LP solver. A replacement gets the instance alone.
    """
    if case.by_own_algorithm and functions.algorithm is None:
        raise InputError(f"the case is for your {case.algorithm}: pass Stages(algorithm=...) too")
    if functions.algorithm is not None and not case.by_own_algorithm:
        case = Run(
            case.instance, case.constants, label(functions.algorithm), case.seed, ratio=case.ratio
        )
    bench = Bench(case, functions, lp_options, watch, until)
    with suppress(StoppedError):
        members = algorithm_of(case).each
        if keep_going and not functions.replaced():
            run_all_that_can(members, bench)
        else:
            for member in members:
                member.run(bench)
        if bench.run.solution is not None:
            instance = bench.instance
            forest = cheapest_forest(instance, frozenset(instance.clients))
            radial = instance.radial_share(instance.clients)
            bench.keep(bound=max(bench.bound, radial, Fraction(forest.cost)))
    return bench.run


def case_of(run: Run) -> Run:
    """The run without what its stages made."""
    given: dict[str, Any] = {name: getattr(run, name) for name in inputs_of(run) or ()}
    case = Run(run.instance, run.constants, run.algorithm, run.seed, run.start, **given)
    if GIVEN in run.solutions:
        case = replace(case, solutions={GIVEN: run.solutions[GIVEN]})
    return replace(case, ratio=run.ratio)
