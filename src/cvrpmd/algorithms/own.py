"""A user's algorithm: any function from an instance to tours."""

from functools import partial

from cvrpmd.algorithms.definition import Algorithm
from cvrpmd.claims.common import ratio
from cvrpmd.claims.scope import Part
from cvrpmd.running.bench import Bench
from cvrpmd.solution import Solution

RATIO = Part(ratio, ("algorithm",), says={"ratio": "The tours are within the claimed ratio"})


def own_algorithm(name: str) -> Algorithm:
    """The value for a user's function. Only the bench holds the function, so a file runs none."""
    return Algorithm(name, _run, parts=(RATIO,))


def label(function: object) -> str:
    """``MODULE:FUNCTION``, as a run names a user's algorithm."""
    while isinstance(function, partial):
        function = function.func
    named = function if hasattr(function, "__qualname__") else type(function)
    return f"{named.__module__}:{getattr(named, '__qualname__', '')}"


def _run(bench: Bench) -> None:
    bench.answer(bench.run.algorithm, bench.call("algorithm", Solution, bench.instance).tours)
