"""From a run to its algorithm, and to all that there is to judge in it."""

from dataclasses import replace

from cvrpmd.algorithms import NAMES, best, matching
from cvrpmd.algorithms.definition import Algorithm
from cvrpmd.algorithms.own import RATIO, own_algorithm
from cvrpmd.algorithms.setbacks import setbacks_of
from cvrpmd.claims.common import (
    complete,
    faults,
    given,
    optimum,
    polished,
    premises,
    reference,
    tours,
)
from cvrpmd.claims.paper import case_input
from cvrpmd.claims.scope import Part, Scope
from cvrpmd.errors import InputError
from cvrpmd.instance import Instance
from cvrpmd.run import GIVEN, POLISHED, Run

ALGORITHMS = {algorithm.name: algorithm for algorithm in (*best.MEMBERS, best.ALGORITHM)}

_FIRST = (Part(premises), Part(complete))
_REFERENCE = Part(reference)
_CASE_INPUT = Part(case_input)
_TOURS = Part(tours, records=("solution", "bound"))
_ON_REQUEST = {POLISHED: Part(polished), GIVEN: Part(given, drawing=GIVEN)}
_OPTIMUM = Part(optimum)
FAULTS = Part(faults)
ON_ANY_TOURS = (_TOURS, _OPTIMUM)

PARTS = tuple(
    dict.fromkeys(
        [
            *(_REFERENCE, *_FIRST, _CASE_INPUT),
            *(part for each in (*best.MEMBERS, matching.ALGORITHM) for part in each.parts),
            *(_TOURS, *_ON_REQUEST.values(), _OPTIMUM, RATIO, FAULTS),
        ]
    )
)
"""Every part, in the order in which they are judged."""


def named(name: str) -> Algorithm:
    """One of ours, or a user's if the name has the form ``MODULE:FUNCTION``."""
    if name in ALGORITHMS:
        return ALGORITHMS[name]
    if isinstance(name, str) and ":" in name:
        return own_algorithm(name)
    raise InputError(
        f"algorithm is one of {', '.join(NAMES)}, or your own function, not {name!r:.60}"
    )


def algorithm_of(run: Run) -> Algorithm:
    """The algorithm that makes the run's tours."""
    chosen = named(run.algorithm)
    if run.by_matching:
        return matching.ALGORITHM
    if run.instance.demands is not None:
        chosen = _for_demands(chosen)
    chosen = best.without(chosen, setbacks_of(run))
    absent = [m for m in chosen.members if m.is_recent and m.name not in run.solutions]
    if absent and run.bound is not None:  # a finished run that an earlier release saved
        return replace(chosen, members=tuple(m for m in chosen.members if m not in absent))
    return chosen


def default_for(instance: Instance) -> str:
    """The paper's algorithm, or with unequal demands the best of those that take them."""
    return NAMES[0] if instance.demands is None else best.ALGORITHM.name


def _for_demands(algorithm: Algorithm) -> Algorithm:
    if algorithm.with_demands:
        raise InputError(
            f"{algorithm.name} counts every client as one, but the demands differ: pass "
            "--capacity K to ignore them, or leave out --algorithm to respect them"
        )
    if not algorithm.only_chooses:
        return algorithm
    members = dict.fromkeys(member.with_demands or member for member in algorithm.members)
    return replace(algorithm, members=tuple(members), has_constants=False, is_random=False)


def inputs_of(run: Run) -> tuple[str, ...] | None:
    """The records that a test case is given, or ``None`` if its algorithm cannot start there."""
    if run.start == "lp":
        return ()
    if run.start == "branchings" and run.lp is None:
        return ("preflows",)
    starting = [each.inputs for each in algorithm_of(run).recorded if run.start in each.inputs]
    return starting[0][run.start] if starting else None


def scope_of(run: Run, *, from_file: bool = False, compared: bool = False) -> Scope:
    """What concerns the run. A test case's input is judged only if it comes from a file."""
    algorithm, inputs = algorithm_of(run), inputs_of(run)
    due = {*_FIRST, FAULTS, *[_REFERENCE] * compared}
    answers = {}
    if inputs == ("preflows",):  # these have no instance worth the name, and lead to no tours
        due.update(part for part in PARTS if "branchings" in part.records)
    else:
        for member in algorithm.recorded:
            late = run.start in member.inputs
            due.update(part for part in member.parts if not late or run.starts_by(part.since))
        answers = {
            member.name: member.tours if member in algorithm.recorded else None
            for member in algorithm.each
            if member.has_answer
        }
        due.update(ON_ANY_TOURS, (_ON_REQUEST[n] for n in run.solutions if n in _ON_REQUEST))
        due.update([RATIO] * (run.ratio is not None), [_CASE_INPUT] * bool(from_file and inputs))
    return Scope(
        parts=tuple(part for part in PARTS if part in due),
        made=frozenset(record for part in due for record in part.records),
        given=frozenset(inputs or ()),
        answers=answers,
        extras=algorithm.extras,
        bounds=tuple(member.bound for member in algorithm.each if member.bound),
        startable=inputs is not None,
    )
